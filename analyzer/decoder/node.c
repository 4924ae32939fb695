#include "analyzer/decoder/node.h"

#include "canopen/pdo.h"

bool object_is_prescribed(const struct profile_object *object)
{
    return object != NULL && object->index == object->last_index && object->category != CATEGORY_FORBIDDEN;
}

static struct parameter profile_parameter(const struct node_facts *facts, uint16_t index, uint8_t sub)
{
    const struct profile_entry *entry = profile_entry(facts->profile, index, sub);
    if (entry == NULL || !object_is_prescribed(profile_object(facts->profile, index))) {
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
