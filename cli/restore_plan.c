#include "cli/restore_plan.h"

#include "profiles/allowed.h"

#include <string.h>

static bool refuse(const struct restore_plan *plan, const struct entry *entry, struct error *error, struct label why)
{
    return error_set(error, "%s:%u: %04X:%02X %s", eds_facts(plan->file)->name, entry->configured.line, entry->index,
                     entry->sub, why.text);
}

/* A predefined COB-ID follows the node-ID. */
static struct value value_for_node(const struct restore_plan *plan, const struct entry *entry)
{
    struct value value = entry->configured;
    const uint8_t saved = eds_dictionary(plan->file)->info.node;
    const uint32_t id = (uint32_t)value.integer & COB_ID_MASK;
    const bool is_cob_id =
        entry->index == OD_EMCY_COB_ID || (index_is_pdo_communication(entry->index) && entry->sub == PDO_SUB_COB_ID);
    if (is_cob_id && !value.plus_node && id > ID_EMCY && id < ID_SDO_REPLY && (id & ID_NODE_MASK) == saved) {
        value.integer += plan->settings.node - saved;
    }
    return value;
}

static bool is_within_limits(const struct restore_plan *plan, const struct entry *entry, const struct value *value)
{
    const uint8_t node = plan->settings.node;
    const struct profile_entry *row = profile_entry(plan->profile, entry->index, entry->sub);
    const int64_t number = value_integer(value, node);
    if (value->kind != VALUE_INTEGER || (row != NULL && profile_entry_is_special(row, number))) {
        return true;
    }
    const int64_t low =
        entry->low.kind == VALUE_INTEGER ? value_integer(&entry->low, node) : integer_minimum(entry->type);
    const int64_t high =
        entry->high.kind == VALUE_INTEGER ? value_integer(&entry->high, node) : integer_maximum(entry->type);
    return integer_compare(entry->type, number, low) >= 0 && integer_compare(entry->type, number, high) <= 0;
}

/* Many nodes refuse 0 as a mapping entry, and one beyond the count has no effect. */
static bool is_unused_mapping(struct restore_plan *plan, const struct entry *entry)
{
    return index_is_pdo_mapping(entry->index) && entry->sub > 0 && entry->configured.integer == 0 &&
           entry->sub > settings_final_number(&plan->settings, entry->index, 0);
}

static void mention_exclusion(const struct restore_plan *plan, const struct entry *entry, const char *exclusion)
{
    const bool is_plain_state = entry->index <= OD_TIME_STAMP || entry->index == OD_SDO_SERVER;
    if (!is_plain_state && (entry->configured.kind != VALUE_INTEGER || entry->configured.integer != 0)) {
        complain("%s:%u: entry %04X:%02X is left out, because %s", eds_facts(plan->file)->name, entry->configured.line,
                 entry->index, entry->sub, exclusion);
    }
}

static bool add_entry(struct restore_plan *plan, const struct entry *entry, struct error *error)
{
    struct node_settings *settings = &plan->settings;
    const struct value value = value_for_node(plan, entry);
    uint8_t bytes[READING_MAX_SIZE];
    if (!value_is_known(&value) || datatype_of(entry->type)->class == CLASS_UNKNOWN) {
        return refuse(plan, entry, error,
                      label_format("has a value that is not a valid %s", datatype_label(entry->type).text));
    }
    const size_t size = value_encode(&value, entry->type, settings->node, bytes, sizeof bytes);
    const struct reading *found = dictionary_scan_read(settings->scan, entry->index, entry->sub);
    if (found != NULL && found->outcome.status != SDO_DONE) {
        return refuse(plan, entry, error,
                      label_format("cannot be read from node %u: the read was %s", settings->node,
                                   sdo_outcome_label(&found->outcome).text));
    }
    if (size > sizeof bytes || !reading_has_value(found)) {
        return refuse(plan, entry, error, label_format("is longer than %d bytes", READING_MAX_SIZE));
    }
    const bool is_padded = (settings->scan->pads || found->outcome.size_unknown) && size < found->outcome.size;
    if (datatype_size(entry->type) > 0 && size != found->outcome.size && !is_padded) {
        return refuse(plan, entry, error,
                      label_format("is %s, but has %zu byte%s in node %u", datatype_label(entry->type).text,
                                   found->outcome.size, plural(found->outcome.size), settings->node));
    }
    settings_add(settings, found, entry->type, bytes, size);
    if (setting_differs(&settings->items[settings->count - 1]) && !is_within_limits(plan, entry, &value)) {
        return refuse(plan, entry, error, label_format("has a value outside its limits"));
    }
    return true;
}

static bool check_mapping(struct restore_plan *plan, uint16_t index, struct error *error)
{
    struct node_settings *settings = &plan->settings;
    const char *path = eds_facts(plan->file)->name;
    const uint64_t count = settings_final_number(settings, index, 0);
    unsigned bits = 0;
    for (uint8_t sub = 1; sub <= count && count <= PDO_MAX_ENTRIES; sub++) {
        const struct mapped mapped = mapped_unpack((uint32_t)settings_final_number(settings, index, sub));
        const struct reading *target = mapped.index < OD_DEVICE_TYPE || mapped.bits == 0
                                           ? NULL
                                           : dictionary_scan_read(settings->scan, mapped.index, mapped.sub);
        if (mapped.bits == 0 || (target != NULL && !target->exists)) {
            return error_set(error, "%s: entry %u of %s maps %04X:%02X, which node %u does not have", path, sub,
                             pdo_name(index).text, mapped.index, mapped.sub, settings->node);
        }
        bits += mapped.bits;
    }
    return bits <= PDO_MAX_BITS ||
           error_set(error, "%s: %s maps %u bits, but a frame has %d", path, pdo_name(index).text, bits, PDO_MAX_BITS);
}

bool restore_plan_fill(struct restore_plan *plan, struct error *error)
{
    struct node_settings *settings = &plan->settings;
    FOR_EACH_ENTRY (entry, eds_dictionary(plan->file)) {
        if (entry->configured.kind == VALUE_ABSENT || !access_writable(entry->access)) {
            continue;
        }
        const char *exclusion = settings_exclusion(plan->profile, entry);
        if (exclusion != NULL) {
            mention_exclusion(plan, entry, exclusion);
        } else if (!is_unused_mapping(plan, entry) && !add_entry(plan, entry, error)) {
            return false;
        }
    }
    settings_complete(settings);
    for (size_t i = 0; i < settings->count; i++) {
        const struct setting *setting = &settings->items[i];
        if (index_is_pdo_mapping(setting->index) && setting_differs(setting) &&
            !check_mapping(plan, setting->index, error)) {
            return false;
        }
    }
    return settings->count > 0 || error_set(error,
                                            "%s has no ParameterValue for any writable entry, so there is nothing to "
                                            "restore; 'cia420 backup' writes a file with values",
                                            eds_facts(plan->file)->name);
}

struct entry_target restore_plan_target(const struct restore_plan *plan, const struct setting *setting)
{
    return (struct entry_target){
        .index = setting->index,
        .sub = setting->sub,
        .row = profile_entry(plan->profile, setting->index, setting->sub),
        .described = dictionary_entry(eds_dictionary(plan->file), setting->index, setting->sub),
        .type = setting->type,
    };
}
