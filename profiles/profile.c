#include "profiles/profile.h"

#include "canopen/pdo.h"

#include <inttypes.h>
#include <string.h>

static size_t count_objects_up_to(const struct profile *profile, uint16_t index)
{
    size_t low = 0;
    for (size_t high = profile->object_count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (profile->objects[middle].index <= index) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* A row of its own comes before a run of objects, and of the runs the last one counts. */
const struct profile_object *profile_object(const struct profile *profile, uint16_t index)
{
    const struct profile_object *run = NULL;
    for (size_t i = profile != NULL ? count_objects_up_to(profile, index) : 0; i-- > 0;) {
        const struct profile_object *object = &profile->objects[i];
        if (object->index == index && object->last_index == index) {
            return object;
        }
        run = run == NULL && index <= object->last_index ? object : run;
        if (run != NULL && object->index < index) {
            break;
        }
    }
    return run;
}

const struct profile_entry *profile_entry(const struct profile *profile, uint16_t index, uint8_t sub)
{
    const struct profile_object *object = profile_object(profile, index);
    for (size_t i = 0; object != NULL && i < object->entry_count; i++) {
        if (object->entries[i].sub == sub) {
            return &object->entries[i];
        }
    }
    return NULL;
}

const struct behaviour *profile_next_behaviour(const struct profile *profile, const char *check, size_t *cursor)
{
    while (*cursor < profile->behaviour_count) {
        const struct behaviour *rule = &profile->behaviours[(*cursor)++];
        if (rule->is_complete && rule->check != NULL && strcmp(rule->check, check) == 0) {
            return rule;
        }
    }
    return NULL;
}

const struct profile_word *profile_word_at(const struct profile *profile, uint16_t index)
{
    for (size_t kind = 0; profile != NULL && kind < WORD_KIND_COUNT; kind++) {
        if (profile->words[kind].index == index && profile->words[kind].width > 0) {
            return &profile->words[kind];
        }
    }
    return NULL;
}

const struct profile_entry *profile_entry_by_role(const struct profile *profile, enum role role)
{
    return profile != NULL && role != ROLE_NONE ? profile->entries_by_role[role] : NULL;
}

uint32_t profile_bit_by_role(const struct profile *profile, enum word_kind kind, enum role role)
{
    for (unsigned bit = 0; profile != NULL && role != ROLE_NONE && bit < profile->words[kind].width; bit++) {
        if (profile->words[kind].bits[bit].role == role) {
            return UINT32_C(1) << bit;
        }
    }
    return 0;
}

int profile_bit_by_name(const struct profile_word *word, const char *name)
{
    for (int bit = 0; name != NULL && bit < word->width; bit++) {
        if (word->bits[bit].name != NULL && strcmp(word->bits[bit].name, name) == 0) {
            return bit;
        }
    }
    return -1;
}

uint32_t word_uncertain_bits(const struct profile_word *word)
{
    return word->width > 0 ? word->inferred | word->reserved_inferred : UINT32_MAX;
}

const char *word_kind_name(enum word_kind kind)
{
    static const char *const names[WORD_KIND_COUNT] = {"status", "control", "configuration"};
    return names[kind];
}

bool profile_object_required(const struct profile_object *object, const struct dictionary *dictionary)
{
    return object->category == CATEGORY_MANDATORY ||
           (object->required_with != 0 && dictionary_object(dictionary, object->required_with) != NULL);
}

bool fact_binds(struct fact_basis basis, enum fact fact)
{
    return ((basis.inferred | basis.lenient) & fact) == 0;
}

bool fact_is_inferred(struct fact_basis basis, enum fact fact)
{
    return (basis.inferred & fact) != 0;
}

bool clause_is_cia301(const char *clause)
{
    return clause != NULL && strncmp(clause, "CiA 301", strlen("CiA 301")) == 0;
}

const char *clause_authority(const char *clause)
{
    return clause_is_cia301(clause) ? "CiA 301" : "the profile";
}

bool profile_entry_is_misprint(const struct profile_entry *row, int64_t value)
{
    return row != NULL && row->misprint.kind == VALUE_INTEGER && row->misprint.integer == value;
}

unsigned profile_misprinted_length(const struct profile *profile, uint16_t index)
{
    const struct profile_object *mapping = profile_object(profile, index);
    unsigned bits = 0;
    bool found = false;
    for (size_t i = 1; mapping != NULL && i < mapping->entry_count; i++) {
        const struct profile_entry *row = &mapping->entries[i];
        const bool is_misprinted = row->misprint.kind == VALUE_INTEGER;
        bits += mapped_unpack((uint32_t)(is_misprinted ? row->misprint : row->initial).integer).bits;
        found |= is_misprinted;
    }
    return found ? (bits + 7) / 8 : 0;
}

bool profile_entry_bounds_writes(const struct profile_entry *row)
{
    return row->range.count > 0 && !(index_is_pdo_mapping(row->index) && row->access == ACCESS_UNKNOWN);
}

bool range_contains(const struct range *range, uint8_t node, int64_t value)
{
    const int64_t offset = range->plus_node ? node : 0;
    for (size_t i = 0; i < range->count; i++) {
        if (value >= range->intervals[i].low + offset && value <= range->intervals[i].high + offset) {
            return true;
        }
    }
    return range->count == 0;
}

bool entry_is_hexadecimal(uint16_t index, uint8_t sub)
{
    if (index_is_pdo_communication(index)) {
        return sub == PDO_SUB_COB_ID;
    }
    if (index >= OD_SDO_SERVER && index < OD_SDO_END) {
        return sub == 1 || sub == 2;
    }
    if (index_is_pdo_mapping(index) || index == OD_IDENTITY || index == OD_ERROR_HISTORY ||
        index == OD_HEARTBEAT_CONSUMER || index == OD_EMCY_CONSUMER) {
        return sub > 0;
    }
    return index == OD_DEVICE_TYPE || index == OD_SYNC_COB_ID || index == OD_TIME_COB_ID || index == OD_EMCY_COB_ID;
}

static struct label bound_label(const struct profile_entry *entry, uint8_t node, int64_t bound)
{
    if (entry->range.plus_node && node == 0) {
        return label_format("$NODEID+0x%08" PRIX64, (uint64_t)bound);
    }
    bound += entry->range.plus_node ? node : 0;
    return entry_is_hexadecimal(entry->index, entry->sub) ? label_format("0x%08" PRIX64, (uint64_t)bound)
                                                          : integer_label(entry->type, bound);
}

struct label profile_range_label(const struct profile_entry *entry, uint8_t node)
{
    struct label label = {""};
    for (size_t i = 0; i < entry->range.count; i++) {
        const struct interval *interval = &entry->range.intervals[i];
        label_append(&label, "%s%s", i > 0 ? " or " : "", bound_label(entry, node, interval->low).text);
        if (interval->high != interval->low) {
            label_append(&label, " to %s", bound_label(entry, node, interval->high).text);
        }
    }
    return entry->range.count > 0 ? label : label_format("any %s", datatype_label(entry->type).text);
}

struct label profile_quantity_label(const struct profile_entry *entry, int64_t value)
{
    if (entry->special.kind == VALUE_INTEGER && entry->special.integer == value && entry->special_text != NULL) {
        return label_format("%s", entry->special_text);
    }
    struct label label = integer_label(entry->type, value);
    if (entry->decimals > 0) {
        uint64_t scale = 1;
        for (unsigned i = 0; i < entry->decimals; i++) {
            scale *= 10;
        }
        const uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
        label = label_format("%s%" PRIu64 ".%0*" PRIu64, value < 0 ? "-" : "", magnitude / scale, entry->decimals,
                             magnitude % scale);
    }
    if (entry->unit != NULL) {
        label_append(&label, " %s", entry->unit);
    }
    return label;
}

struct label entry_value_label(uint16_t index, uint8_t sub, uint16_t type, const struct value *value)
{
    if (value->kind == VALUE_INTEGER && entry_is_hexadecimal(index, sub)) {
        return label_format("%s0x%08" PRIX64, value->plus_node ? "$NODEID+" : "", (uint64_t)value->integer);
    }
    return value_label(value, type, 0);
}

struct label profile_entry_label(const struct profile_entry *row)
{
    if (row->category == CATEGORY_FORBIDDEN) {
        return label_format("must not exist");
    }
    struct label cell = datatype_label(row->type);
    if (row->access != ACCESS_UNKNOWN) {
        label_append(&cell, " %s", access_name(row->access));
    }
    if (row->mapping == MAPPING_DEFAULT) {
        label_append(&cell, ", mappable");
    }
    const struct interval *first = &row->range.intervals[0];
    if (row->range.count > 1 || (row->range.count == 1 && first->low != first->high)) {
        label_append(&cell, ", %s", profile_range_label(row, 0).text);
    }
    if (value_is_known(&row->initial)) {
        label_append(&cell, ", default %s", entry_value_label(row->index, row->sub, row->type, &row->initial).text);
    }
    if ((row->basis.inferred & ~(FACT_UNIT | FACT_BEHAVIOUR)) != 0) {
        label_append(&cell, " (inferred)");
    }
    return cell;
}
