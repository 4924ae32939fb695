#include "analyzer/decoder/node_setup.h"

#include "analyzer/decoder/layout.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pdo_layout *node_pdo(struct node *node, uint16_t index)
{
    size_t place = 0;
    for (size_t end = node->pdo_count; place < end;) {
        const size_t middle = (place + end) / 2;
        if (node->pdos[middle]->index < index) {
            place = middle + 1;
        } else {
            end = middle;
        }
    }
    if (place == node->pdo_count || node->pdos[place]->index != index) {
        node->pdos = array_grow(node->pdos, node->pdo_count, &node->pdo_capacity, sizeof *node->pdos);
        struct pdo_layout *added = allocate(1, sizeof *added); /* before the list changes, in case memory runs out */
        memmove(node->pdos + place + 1, node->pdos + place, (node->pdo_count++ - place) * sizeof *node->pdos);
        node->pdos[place] = added;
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
        if (index_is_pdo_communication(object->index) && object_is_prescribed(object)) {
            node_pdo(node, object->index);
        }
    }
}

void node_refresh_name(struct node_facts *facts)
{
    if (facts->user_name != NULL) {
        snprintf(facts->name, sizeof facts->name, "%.*s (node %u)", LONGEST_USER_NAME, facts->user_name, facts->id);
    } else if (facts->profile != NULL && facts->profile->words[WORD_STATUS].index != 0) {
        snprintf(facts->name, sizeof facts->name, "%.40s %u", facts->profile->name, facts->id);
    } else {
        snprintf(facts->name, sizeof facts->name, "%s %u", facts->is_master ? "master" : "node", facts->id);
    }
    facts->name_length = (uint8_t)strlen(facts->name);
}

void node_set_profile(struct node *node, const struct profile *profile, enum profile_origin origin)
{
    struct node_facts *facts = &node->facts;
    facts->profile = profile;
    facts->origin = profile != NULL ? origin : ORIGIN_NONE;
    facts->is_master = false;
    facts->has_control = false;
    node_refresh_name(facts);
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
    *node = (struct node){
        .facts = {.id = id, .state = NMT_STATE_UNKNOWN, .reason = node->reason, .user_name = node->facts.user_name}};
    node_set_profile(node, NULL, ORIGIN_NONE);
}
