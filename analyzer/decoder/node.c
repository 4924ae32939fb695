#include "analyzer/decoder/node.h"

#include "analyzer/decoder/layout.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The rows that every CANopen device shares describe a run of records and prescribe nothing. */
static bool is_prescribed(const struct profile_object *object)
{
    return object != NULL && object->index == object->last_index && object->category != CATEGORY_FORBIDDEN;
}

static struct parameter profile_parameter(const struct node_facts *facts, uint16_t index, uint8_t sub)
{
    const struct profile_entry *entry = profile_entry(facts->profile, index, sub);
    if (entry == NULL || !is_prescribed(profile_object(facts->profile, index))) {
        return (struct parameter){PARAMETER_UNKNOWN};
    }
    /* Where the manufacturer chooses the number of mapped entries, the example is the number that all have. */
    const bool takes_example = entry->initial.kind != VALUE_INTEGER && index_is_pdo_mapping(index) && sub == 0;
    const struct value *value = takes_example ? &entry->example : &entry->initial;
    if (value->kind != VALUE_INTEGER) {
        return (struct parameter){PARAMETER_UNKNOWN};
    }
    return (struct parameter){fact_is_inferred(entry->basis, FACT_DEFAULT) ? PARAMETER_INFERRED : PARAMETER_DEFAULT,
                              (uint32_t)value_integer(value, facts->id)};
}

struct parameter node_parameter(const struct node *node, uint16_t index, uint8_t sub)
{
    const struct observation *observation = observations_find(&node->observations, index, sub);
    if (observation != NULL && observation->has_current) {
        return (struct parameter){observation->confirmed ? PARAMETER_SEEN : PARAMETER_DEFAULT, observation->current};
    }
    int64_t value = 0;
    if (dictionary_integer(node->facts.dictionary, index, sub, node->facts.id, &value)) {
        return (struct parameter){PARAMETER_DEFAULT, (uint32_t)value};
    }
    return profile_parameter(&node->facts, index, sub);
}

struct pdo_layout *node_pdo(struct node *node, uint16_t index)
{
    size_t place = 0;
    while (place < node->pdo_count && node->pdos[place]->index < index) {
        place++;
    }
    if (place == node->pdo_count || node->pdos[place]->index != index) {
        node->pdos = array_grow(node->pdos, node->pdo_count, &node->pdo_capacity, sizeof *node->pdos);
        memmove(node->pdos + place + 1, node->pdos + place, (node->pdo_count++ - place) * sizeof *node->pdos);
        node->pdos[place] = allocate(1, sizeof **node->pdos);
        node->pdos[place]->index = index;
        layout_refresh(node->pdos[place], node);
    }
    return node->pdos[place];
}

void node_refresh_pdos(struct node *node)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        layout_refresh(node->pdos[i], node);
    }
}

static void add_stated_pdos(struct node *node)
{
    const struct node_facts *facts = &node->facts;
    if (facts->dictionary != NULL) {
        FOR_EACH_OBJECT (object, facts->dictionary) {
            if (index_is_pdo_communication(object->index)) {
                node_pdo(node, object->index);
            }
        }
        return;
    }
    for (size_t i = 0; facts->profile != NULL && i < facts->profile->object_count; i++) {
        const struct profile_object *object = &facts->profile->objects[i];
        if (index_is_pdo_communication(object->index) && is_prescribed(object)) {
            node_pdo(node, object->index);
        }
    }
}

void node_set_profile(struct node *node, const struct profile *profile, enum profile_origin origin)
{
    struct node_facts *facts = &node->facts;
    const bool names_a_machine = profile != NULL && profile->words[WORD_STATUS].index != 0;
    facts->profile = profile;
    facts->origin = profile != NULL ? origin : ORIGIN_NONE;
    facts->has_control = false;
    snprintf(facts->name, sizeof facts->name, "%.40s %u", names_a_machine ? profile->name : "node", facts->id);
    facts->name_length = (uint8_t)strlen(facts->name);
    node_refresh_pdos(node);
    add_stated_pdos(node);
}

void node_clear(struct node *node, uint8_t id)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        free(node->pdos[i]->variables);
        free(node->pdos[i]);
    }
    free(node->pdos);
    free(node->observations.items);
    free(node->sdo);
    *node = (struct node){.facts = {.id = id, .state = NMT_STATE_UNKNOWN, .reason = node->reason}};
    node_set_profile(node, NULL, ORIGIN_NONE);
}
