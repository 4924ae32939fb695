/* PDO mappings against the objects that they map. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"

#include <inttypes.h>

enum {
    FIRST_MULTIPLEXED_COUNT = 254, /* 254 and 255 in sub-index 0 mark an MPDO */
};

/* How many mappings can be changed: not at all, as a whole, or in part. */
struct mapping_tally {
    unsigned fixed;
    unsigned variable;
    unsigned mixed;
    bool has_pdo[2]; /* by index_is_tpdo() */
};

static struct place place_of_value(const struct entry *entry)
{
    return place_in_entry(entry, effective_value(entry)->line);
}

static void check_length(struct checker *checker, const struct entry *slot, struct mapped mapped, uint16_t type)
{
    const unsigned bits = datatype_of(type)->bits;
    const bool boolean_byte = type == TYPE_BOOLEAN && mapped.bits == 8;
    const bool fits = mapped_is_dummy(mapped) ? mapped.bits <= bits : mapped.bits == bits;
    /* A misprint of the profile has its own finding. */
    const bool is_misprint =
        profile_entry_is_misprint(profile_entry(checker->profile, slot->index, slot->sub), mapped_pack(mapped));
    if (bits > 0 && !is_misprint && checker_exercise(checker, CHECK_MAPPING_LENGTH, !fits && !boolean_byte)) {
        struct result *result = checker_report(checker, CHECK_MAPPING_LENGTH, BASIS_SHALL, place_of_value(slot),
                                               "the mapping has %u bits of %04X:%02X, but its type %s has %u",
                                               mapped.bits, mapped.index, mapped.sub, datatype_label(type).text, bits);
        checker_compare(checker, result, label_format("%u bits", bits), label_format("%u bits", mapped.bits));
    }
    const struct value *granularity = &checker->dictionary->info.granularity;
    if (granularity->integer > 0 && !checker_prescribes(checker, slot->index) &&
        checker_exercise(checker, CHECK_GRANULARITY, mapped.bits < granularity->integer)) {
        checker_report(checker, CHECK_GRANULARITY, BASIS_SHALL, place_of_value(slot),
                       "the mapping has %u bit%s, less than the Granularity of %" PRId64 " on line %u", mapped.bits,
                       plural(mapped.bits), granularity->integer, granularity->line);
    }
}

static void check_dummy(struct checker *checker, const struct entry *slot, struct mapped mapped)
{
    if (checker_exercise(checker, CHECK_MAPPED_OBJECTS, index_is_tpdo(slot->index))) {
        checker_report(checker, CHECK_MAPPED_OBJECTS, BASIS_SHALL, place_of_value(slot),
                       "the mapping contains the dummy %04Xh, but only an RPDO may have gaps", mapped.index);
    } else if (mapped.index <= PDO_LAST_DUMMY && (checker->dictionary->info.dummies >> mapped.index & 1) == 0) {
        checker_report(checker, CHECK_MAPPED_OBJECTS, BASIS_SHALL, place_of_value(slot),
                       "the mapping contains the dummy %04Xh, but the dummy usage does not say Dummy%04X=1",
                       mapped.index, mapped.index)
            ->clause = "CiA 306";
    }
    check_length(checker, slot, mapped, mapped.index);
}

static void check_direction(struct checker *checker, const struct entry *slot, const struct entry *target)
{
    const bool sends = index_is_tpdo(slot->index);
    const bool wrong = sends ? target->access == ACCESS_WO || target->access == ACCESS_RWW
                             : !access_writable(target->access) || target->access == ACCESS_RWR;
    if (target->access == ACCESS_UNKNOWN) {
        return;
    }
    if (checker_exercise(checker, CHECK_MAPPING_DIRECTION, wrong)) {
        struct result *result =
            checker_report(checker, CHECK_MAPPING_DIRECTION, BASIS_SHALL, place_of_value(slot),
                           "%s maps %04X:%02X, which is %s on line %u", pdo_name(slot->index).text, target->index,
                           target->sub, access_name(target->access), target->lines.access);
        checker_compare(checker, result, label_format("%s", sends ? "ro, const, rwr or rw" : "rww, wo or rw"),
                        label_format("%s", access_name(target->access)));
    } else if (target->access == ACCESS_RW && !checker_prescribes(checker, target->index)) {
        checker_report(checker, CHECK_MAPPING_DIRECTION, BASIS_ADVICE, place_in_entry(target, target->lines.access),
                       "%s maps this entry, whose access is only rw; %s would tell tools its direction",
                       pdo_name(slot->index).text, sends ? "rwr" : "rww");
    }
}

static void report_missing_target(struct checker *checker, const struct entry *slot, struct mapped mapped)
{
    const struct place place = place_of_value(slot);
    if (eds_facts(checker->file)->has_modules) {
        checker_report(checker, CHECK_MAPPED_OBJECTS, BASIS_ADVICE, place,
                       "the mapping contains %04X:%02X, which only a module can supply", mapped.index, mapped.sub);
    } else {
        checker_report(checker, CHECK_MAPPED_OBJECTS, BASIS_SHALL, place,
                       "the mapping contains %04X:%02X, which is not described", mapped.index, mapped.sub);
    }
}

static void check_target(struct checker *checker, const struct entry *slot, struct mapped mapped)
{
    const struct entry *target = dictionary_entry(checker->dictionary, mapped.index, mapped.sub);
    const struct place place = place_of_value(slot);
    if (mapped_is_dummy(mapped)) {
        check_dummy(checker, slot, mapped);
        return;
    }
    if (mapped.index != 0 && mapped.index < OD_DEVICE_TYPE) {
        checker_report(checker, CHECK_MAPPED_OBJECTS, BASIS_SHALL, place,
                       "the mapping contains the data type %s, but only BOOLEAN and the integer types may fill a gap",
                       datatype_label(mapped.index).text)
            ->clause = "CiA 301, 7.4.7.1";
        return;
    }
    if (target == NULL) {
        report_missing_target(checker, slot, mapped);
        return;
    }
    if (checker_exercise(checker, CHECK_MAPPED_OBJECTS, !target->mappable)) {
        checker_report(checker, CHECK_MAPPED_OBJECTS, BASIS_SHALL, place,
                       "the mapping contains %04X:%02X, which is not mappable (line %u)", mapped.index, mapped.sub,
                       place_in_entry(target, target->lines.mappable).line);
    }
    check_length(checker, slot, mapped, target->type);
    check_direction(checker, slot, target);
}

static bool is_switched_on(const struct checker *checker, const struct object *mapping)
{
    int64_t cob_id = COB_ID_INVALID;
    dictionary_integer(checker->dictionary, pdo_communication_index(mapping->index), PDO_SUB_COB_ID, 0, &cob_id);
    return (cob_id & COB_ID_INVALID) == 0;
}

static void check_entries(struct checker *checker, const struct object *mapping, const struct entry *zero,
                          unsigned count)
{
    unsigned bits = 0;
    for (size_t i = 1; i < mapping->entry_count && mapping->entries[i]->sub <= count; i++) {
        const struct entry *slot = mapping->entries[i];
        const struct value *value = effective_value(slot);
        if (value->kind == VALUE_INTEGER && value->integer != 0) {
            check_target(checker, slot, mapped_unpack((uint32_t)value->integer));
            bits += mapped_unpack((uint32_t)value->integer).bits;
        } else if (value->kind != VALUE_INVALID && !zero->implied && is_switched_on(checker, mapping)) {
            checker_report(checker, CHECK_MAPPING_COUNT, BASIS_ADVICE, place_of_value(slot),
                           "the entry is empty, although %s is valid and sub-index 0 counts it",
                           pdo_name(mapping->index).text);
        }
    }
    if (bits > 0 && checker_exercise(checker, CHECK_MAPPING_LENGTH, bits > PDO_MAX_BITS)) {
        struct result *result = checker_report(checker, CHECK_MAPPING_LENGTH, BASIS_SHALL, place_of_value(zero),
                                               "the %u mapped entries add up to %u bits, but a PDO has at most %d",
                                               count, bits, PDO_MAX_BITS);
        checker_compare(checker, result, label_format("at most %d bits", PDO_MAX_BITS), label_format("%u bits", bits));
    }
}

/* Returns the highest sub-index. */
static unsigned check_gaps(struct checker *checker, const struct object *mapping)
{
    unsigned highest = 0;
    for (size_t i = 1; i < mapping->entry_count && mapping->entries[i]->sub != SUB_STRUCTURE; i++) {
        const struct entry *entry = mapping->entries[i];
        if (checker_exercise(checker, CHECK_MAPPING_COUNT, entry->sub != highest + 1)) {
            struct place place = place_in_entry(entry, 0);
            place.sub = (uint8_t)(highest + 1);
            checker_report(checker, CHECK_MAPPING_COUNT, BASIS_SHALL, place,
                           "the entry is missing, but the mapping continues at sub-index %02Xh", entry->sub);
        }
        highest = entry->sub;
    }
    return highest;
}

static void check_count(struct checker *checker, const struct object *mapping, const struct entry *zero)
{
    const struct value *count = effective_value(zero);
    const unsigned highest = check_gaps(checker, mapping);
    const struct place place = place_of_value(zero);
    if (count->kind != VALUE_INTEGER) {
        if (count->kind == VALUE_ABSENT && !zero->implied) {
            checker_report(checker, CHECK_MAPPING_COUNT, BASIS_ADVICE, place,
                           "there is no %s, so the mapping was not checked", checker_key_name(checker, "DefaultValue"));
        }
        return;
    }
    if (checker_exercise(checker, CHECK_MAPPING_COUNT, count->integer >= FIRST_MULTIPLEXED_COUNT)) {
        if (checker->dictionary->info.group_messaging.integer == 0) {
            checker_report(checker, CHECK_MAPPING_COUNT, BASIS_SHALL, place,
                           "the count %" PRId64 " makes this a multiplexed PDO, but GroupMessaging is not 1",
                           count->integer);
        }
        return;
    }
    const bool is_allowed =
        count->integer == highest + 1 && checker_allows_absence(checker, mapping->index, highest + 1);
    if (count->integer > highest && !is_allowed) {
        struct result *result = checker_report(checker, CHECK_MAPPING_COUNT, BASIS_SHALL, place,
                                               "the count is %" PRId64 ", but the mapping ends at sub-index %02Xh",
                                               count->integer, highest);
        checker_compare(checker, result, label_format("at most %u", highest), label_format("%" PRId64, count->integer));
    } else if (count->integer < highest && !access_writable(zero->access) &&
               !checker_prescribes(checker, mapping->index)) {
        checker_report(checker, CHECK_MAPPING_COUNT, BASIS_ADVICE, place,
                       "the count is fixed at %" PRId64 ", so the entries from there to %02Xh can never be used",
                       count->integer, highest);
    }
    check_entries(checker, mapping, zero, count->integer > 0 ? (unsigned)count->integer : 0);
}

static void check_access(struct checker *checker, const struct object *mapping, const struct entry *zero,
                         struct mapping_tally *tally)
{
    size_t writable = 0;
    size_t known = 0;
    for (size_t i = 1; i < mapping->entry_count; i++) {
        writable += access_writable(mapping->entries[i]->access);
        known += mapping->entries[i]->access != ACCESS_UNKNOWN;
    }
    if (known == 0 || zero->access == ACCESS_UNKNOWN) {
        return;
    }
    /* A compact array cannot say that its sub-index 0 is writable. */
    const bool countable = zero->implied ? writable > 0 : access_writable(zero->access);
    const struct entry *cob_id =
        dictionary_entry(checker->dictionary, pdo_communication_index(mapping->index), PDO_SUB_COB_ID);
    const struct place place = place_in_entry(zero, zero->lines.access);
    if (checker_exercise(checker, CHECK_MAPPING_ACCESS, !countable && writable > 0)) {
        checker_report(
            checker, CHECK_MAPPING_ACCESS, BASIS_SHALL, place,
            "the count is %s, but the entries are writable; to change them, a master must first write 0 to the count",
            access_name(zero->access));
    } else if (countable && writable < known) {
        checker_report(
            checker, CHECK_MAPPING_ACCESS, BASIS_ADVICE, place,
            "the count is writable, but the entries are not; this is usual only where a profile prescribes it");
    } else if (countable && cob_id != NULL && cob_id->access != ACCESS_UNKNOWN && !access_writable(cob_id->access)) {
        checker_report(checker, CHECK_MAPPING_ACCESS, BASIS_ADVICE, place_in_entry(cob_id, cob_id->lines.access),
                       "the COB-ID is %s, so %s cannot be switched off to change its writable mapping",
                       access_name(cob_id->access), pdo_name(mapping->index).text);
    }
    tally->fixed += !countable && writable == 0;
    tally->variable += countable && writable == known;
    tally->mixed += countable ? writable < known : writable > 0;
}

static void check_granularity(struct checker *checker, const struct mapping_tally *tally)
{
    const struct value *granularity = &checker->dictionary->info.granularity;
    const struct place place = {.line = granularity->line};
    if (granularity->kind != VALUE_INTEGER || tally->fixed + tally->variable == 0) {
        return;
    }
    if (checker_exercise(checker, CHECK_GRANULARITY, granularity->integer == 0 && tally->fixed + tally->mixed == 0)) {
        checker_report(checker, CHECK_GRANULARITY, BASIS_SHALL, place,
                       "Granularity is 0, which says that mappings cannot be changed, but they are writable");
    } else if (granularity->integer != 0 && tally->variable + tally->mixed == 0) {
        checker_report(checker, CHECK_GRANULARITY, BASIS_ADVICE, place,
                       "Granularity is %" PRId64 ", but no mapping can be changed; set Granularity to 0",
                       granularity->integer);
    }
}

static void check_mappable(struct checker *checker, const struct entry *entry, const struct mapping_tally *tally)
{
    const bool is_output = entry->access == ACCESS_WO || entry->access == ACCESS_RWW;
    const bool has_pdo =
        entry->access == ACCESS_RW ? tally->has_pdo[false] || tally->has_pdo[true] : tally->has_pdo[!is_output];
    if (checker_exercise(checker, CHECK_MAPPABLE, !has_pdo)) {
        const char *kind = is_output ? "RPDO" : "TPDO";
        checker_report(checker, CHECK_MAPPABLE, BASIS_ADVICE, place_in_entry(entry, entry->lines.mappable),
                       "the entry is mappable, but the device has no %s", entry->access == ACCESS_RW ? "PDO" : kind);
    } else if (entry->access == ACCESS_RW && !checker_prescribes(checker, entry->index)) {
        checker_report(checker, CHECK_MAPPABLE, BASIS_ADVICE, place_in_entry(entry, entry->lines.access),
                       "the entry is mappable and its access is only rw; rww (output) or rwr (input) would tell tools "
                       "its direction");
    }
}

void check_mappings(struct checker *checker)
{
    struct mapping_tally tally = {0};
    FOR_EACH_OBJECT (object, checker->dictionary) {
        if (!index_is_pdo_mapping(object->index)) {
            continue;
        }
        const struct entry *zero = dictionary_entry(checker->dictionary, object->index, 0);
        tally.has_pdo[index_is_tpdo(object->index)] = true;
        if (zero == NULL || !object_code_has_subs(object->code)) {
            continue;
        }
        check_count(checker, object, zero);
        if (checker_prescribes(checker, object->index)) {
            tally.mixed += access_writable(zero->access);
        } else {
            check_access(checker, object, zero, &tally);
        }
    }
    check_granularity(checker, &tally);
    FOR_EACH_ENTRY (entry, checker->dictionary) {
        const struct profile_entry *row =
            entry->mappable ? profile_entry(checker->profile, entry->index, entry->sub) : NULL;
        const bool is_barred = row != NULL && row->mapping == MAPPING_NO; /* which has its own finding */
        if (entry->mappable && !is_barred && entry->index >= OD_DEVICE_TYPE && entry->access != ACCESS_UNKNOWN) {
            check_mappable(checker, entry, &tally);
        }
    }
}
