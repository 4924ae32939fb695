/* The dictionary against the profile table: which objects there are, and their attributes. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"

enum {
    FIRST_DEVICE_END = 0x6800, /* further logical devices may follow other profiles */
};

static bool has_most_profile_objects(const struct checker *checker)
{
    int balance = 0;
    for (size_t i = 0; i < checker->profile->object_count; i++) {
        const struct profile_object *row = &checker->profile->objects[i];
        if (row->index >= OD_PROFILE_AREA && row->category == CATEGORY_MANDATORY) {
            balance += dictionary_object(checker->dictionary, row->index) != NULL ? 1 : -1;
        }
    }
    return balance >= 0;
}

/* A device of another profile is no failure, but one with a CiA 420 shape more likely has a slip in 1000h. */
static void check_similar_profile(struct checker *checker, const struct entry *entry)
{
    if (checker->lookalike != NULL && entry != NULL) {
        checker_report(
            checker, CHECK_DEVICE_TYPE, BASIS_ADVICE, place_in_entry(entry, effective_value(entry)->line),
            "the objects are those of the profile %s, but the low word of the device type is not %u (%04Xh), so "
            "the file was not compared with it",
            checker->lookalike->name, checker->lookalike->number, checker->lookalike->number);
    }
}

bool check_device_type(struct checker *checker)
{
    const unsigned wanted = checker->profile->number;
    const struct entry *entry = dictionary_entry(checker->dictionary, OD_DEVICE_TYPE, 0);
    if (wanted == 0) {
        check_similar_profile(checker, entry);
        return true;
    }
    const struct value *value = entry != NULL ? &entry->initial : &(const struct value){0};
    value = entry != NULL && value->kind == VALUE_ABSENT ? &entry->configured : value;
    struct place place = place_of_entry(OD_DEVICE_TYPE, 0);
    place.line = entry != NULL ? place_in_entry(entry, value->line).line : eds_list_line(checker->file, OD_DEVICE_TYPE);
    const struct label expected = label_format("%u (%04Xh) in the low word", wanted, wanted);
    const struct label observed = entry_value_label(OD_DEVICE_TYPE, 0, TYPE_UNSIGNED32, value);
    const unsigned number = (unsigned)(value->integer & DEVICE_TYPE_PROFILE_MASK);
    if (!checker_exercise(checker, CHECK_DEVICE_TYPE, value->kind != VALUE_INTEGER || number != wanted)) {
        return true;
    }
    if (value->kind != VALUE_INTEGER && has_most_profile_objects(checker)) {
        checker_compare(
            checker,
            checker_report(checker, CHECK_DEVICE_TYPE, BASIS_ADVICE, place, "the device type gives no profile number"),
            expected, observed);
        return true;
    }
    const struct label named =
        value->kind == VALUE_INTEGER ? label_format("profile %u", number) : label_format("no profile");
    checker_compare(checker,
                    checker_report(checker, CHECK_DEVICE_TYPE, BASIS_SHALL, place,
                                   "the device type names %s, not %u, so the file was not compared with the profile %s",
                                   named.text, wanted, checker->profile->name),
                    expected, observed);
    return false;
}

static void check_type(struct checker *checker, const struct entry *entry, const struct profile_entry *row)
{
    /* An entry without a readable type has been reported by the reader. */
    if (row->type == TYPE_UNKNOWN || (entry->type == TYPE_UNKNOWN && entry->lines.type == 0) ||
        !checker_exercise(checker, CHECK_TYPE, entry->type != row->type)) {
        return;
    }
    struct result *result = checker_report(checker, CHECK_TYPE, basis_of_facts(row->basis, FACT_TYPE),
                                           place_in_entry(entry, entry->lines.type), "%s is %s, but %s prescribes %s",
                                           checker_key_name(checker, "DataType"), datatype_label(entry->type).text,
                                           clause_authority(row->clause), datatype_label(row->type).text);
    checker_compare(checker, result, datatype_label(row->type), datatype_label(entry->type));
}

/* Whether the profile's own mappings put the entry into a PDO of that direction. */
static bool is_mapped_by_profile(const struct profile *profile, const struct entry *entry, bool in_tpdo)
{
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct profile_object *row = &profile->objects[i];
        if (!index_is_pdo_mapping(row->index) || index_is_tpdo(row->index) != in_tpdo) {
            continue;
        }
        for (size_t j = 0; j < row->entry_count; j++) {
            const struct mapped mapped = mapped_unpack((uint32_t)row->entries[j].initial.integer);
            if (row->entries[j].sub > 0 && mapped.index == entry->index && mapped.sub == entry->sub) {
                return true;
            }
        }
    }
    return false;
}

static bool runs_against_profile(const struct profile *profile, const struct entry *entry)
{
    const bool is_input = entry->access == ACCESS_RWR;
    return (is_input || entry->access == ACCESS_RWW) && is_mapped_by_profile(profile, entry, !is_input) &&
           !is_mapped_by_profile(profile, entry, is_input);
}

static void check_access(struct checker *checker, const struct entry *entry, const struct profile_entry *row)
{
    if (row->access == ACCESS_UNKNOWN && row->must_be_readable && entry->access != ACCESS_UNKNOWN &&
        checker_exercise(checker, CHECK_ACCESS, !access_readable(entry->access))) {
        checker_report(checker, CHECK_ACCESS, basis_of_facts(row->basis, FACT_ACCESS),
                       place_in_entry(entry, entry->lines.access),
                       "%s is wo, but %s prescribes that the entry can be read",
                       checker_key_name(checker, "AccessType"), clause_authority(row->clause));
    }
    /* A compact array has no say in the access of its sub-index 0. */
    if (row->access == ACCESS_UNKNOWN || entry->access == ACCESS_UNKNOWN || (entry->implied && entry->sub == 0) ||
        !checker_exercise(checker, CHECK_ACCESS, entry->access != row->access)) {
        return;
    }
    const struct place place = place_in_entry(entry, entry->lines.access);
    const char *key = checker_key_name(checker, "AccessType");
    const char *given = access_name(entry->access);
    struct result *result = &checker->folded;
    if (access_readable(entry->access) != access_readable(row->access) ||
        access_writable(entry->access) != access_writable(row->access)) {
        result = checker_report(checker, CHECK_ACCESS, basis_of_facts(row->basis, FACT_ACCESS), place,
                                "%s is %s, but %s prescribes %s", key, given, clause_authority(row->clause),
                                access_name(row->access));
    } else if (runs_against_profile(checker->profile, entry)) {
        result = checker_report(checker, CHECK_ACCESS, basis_of_facts(row->basis, FACT_ACCESS), place,
                                "%s is %s, but the profile maps the entry into %s", key, given,
                                entry->access == ACCESS_RWR ? "an RPDO, which needs rw or rww"
                                                            : "a TPDO, which needs rw or rwr");
    } else if (!access_writable(entry->access) && !clause_is_cia301(row->clause) &&
               !fact_is_inferred(row->basis, FACT_ACCESS)) {
        result = checker_report(checker, CHECK_ACCESS, advice_on(row->basis, FACT_ACCESS), place,
                                "%s is %s, but the profile says %s; on the bus they are the same", key, given,
                                access_name(row->access));
    }
    checker_compare(checker, result, label_format("%s", access_name(row->access)), label_format("%s", given));
}

static void check_mappability(struct checker *checker, const struct entry *entry, const struct profile_entry *row)
{
    if (row->mapping == MAPPING_OPTIONAL ||
        !checker_exercise(checker, CHECK_PDO_MAPPING, entry->mappable != (row->mapping == MAPPING_DEFAULT))) {
        return;
    }
    const struct place place = place_in_entry(entry, entry->lines.mappable);
    const struct label words[] = {{"not mappable"}, {"mappable"}};
    struct result *result =
        entry->mappable
            ? checker_report(checker, CHECK_PDO_MAPPING, basis_of_facts(row->basis, FACT_MAPPING), place,
                             "the entry is mappable, but %s does not allow it in PDOs", clause_authority(row->clause))
            : checker_report(checker, CHECK_PDO_MAPPING, basis_of_facts(row->basis, FACT_MAPPING), place,
                             "the entry is not mappable, but the profile maps it by default");
    checker_compare(checker, result, words[!entry->mappable], words[entry->mappable]);
}

static void check_unknown_sub(struct checker *checker, const struct entry *entry, const struct profile_object *row)
{
    const struct profile_entry *zero = &row->entries[0];
    const struct place place = place_in_entry(entry, 0);
    if (zero->range.count > 0 && entry->sub > zero->range.intervals[zero->range.count - 1].high) {
        checker_report(checker, CHECK_SUB_INDICES, basis_of_facts(zero->basis, FACT_RANGE), place,
                       "the sub-index is too high: %s ends this object at %02Xh", clause_authority(row->clause),
                       (unsigned)zero->range.intervals[zero->range.count - 1].high);
    } else {
        checker_report(checker, CHECK_SUB_INDICES, advice_on(row->basis, FACT_PRESENCE), place,
                       "%s defines no such sub-index for this object", clause_authority(row->clause));
    }
}

static void check_entry(struct checker *checker, const struct entry *entry, const struct profile_object *object_row)
{
    const struct profile_entry *row = profile_entry(checker->profile, entry->index, entry->sub);
    if (object_code_has_subs(object_row->code)) {
        checker_exercise(checker, CHECK_SUB_INDICES, row == NULL);
    }
    if (row == NULL) {
        if (entry->sub != SUB_STRUCTURE) {
            check_unknown_sub(checker, entry, object_row);
        }
    } else if (row->category == CATEGORY_FORBIDDEN) {
        checker_report(checker, CHECK_SUB_INDICES, basis_of_facts(row->basis, FACT_PRESENCE), place_in_entry(entry, 0),
                       "the sub-index is described, but %s says that it must not exist", clause_authority(row->clause));
    } else {
        check_type(checker, entry, row);
        check_access(checker, entry, row);
        check_mappability(checker, entry, row);
        if (datatype_is_integer(entry->type) && datatype_is_integer(row->type)) {
            check_profile_values(checker, entry, row);
        }
    }
}

static void check_required_entries(struct checker *checker, const struct object *object,
                                   const struct profile_object *row)
{
    /* CompactPDO implies a mapping record without saying what is in it. */
    const bool is_implied = index_is_pdo_mapping(object->index) && clause_is_cia301(row->clause) &&
                            object->entry_count > 0 && object->entries[0]->implied;
    for (size_t i = 0; i < row->entry_count && !is_implied; i++) {
        const struct profile_entry *entry = &row->entries[i];
        if (entry->category == CATEGORY_MANDATORY &&
            checker_exercise(checker, CHECK_PRESENCE,
                             dictionary_entry(checker->dictionary, object->index, entry->sub) == NULL)) {
            struct place place = place_of_entry(object->index, entry->sub);
            place.line = object->line;
            checker_report(checker, CHECK_PRESENCE, basis_of_facts(entry->basis, FACT_PRESENCE), place,
                           "the mandatory entry '%s' is missing", entry->name);
        }
    }
}

/* False if the object is of so different a kind that its entries cannot be compared. */
static bool check_code(struct checker *checker, const struct object *object, const struct profile_object *row)
{
    if (object->code == OBJECT_DOMAIN && row->entries[0].type == TYPE_DOMAIN) {
        return true;
    }
    const bool comparable = object_code_has_subs(object->code) == object_code_has_subs(row->code);
    /* Of a guessed code, only whether there are sub-objects is certain. */
    if ((object->code_line == 0 && comparable) ||
        !checker_exercise(checker, CHECK_OBJECT_CODE, object->code != row->code)) {
        return true;
    }
    /* ARRAY and RECORD are the same on the bus, and widely mixed up in the communication objects. */
    const struct fact_basis facts = {.inferred = row->basis.inferred, .lenient = comparable ? row->basis.lenient : 0};
    const enum basis basis =
        comparable && clause_is_cia301(row->clause) ? advice_on(facts, FACT_TYPE) : basis_of_facts(facts, FACT_TYPE);
    struct result *result =
        checker_report(checker, CHECK_OBJECT_CODE, basis, place_in_object(object, object->code_line),
                       "%s is %s, but %s prescribes %s", checker_key_name(checker, "ObjectType"),
                       object_code_name(object->code), clause_authority(row->clause), object_code_name(row->code));
    checker_compare(checker, result, label_format("%s", object_code_name(row->code)),
                    label_format("%s", object_code_name(object->code)));
    return comparable;
}

static void check_object(struct checker *checker, const struct object *object, const struct profile_object *row)
{
    if (row->category == CATEGORY_FORBIDDEN) {
        checker_report(checker, CHECK_PRESENCE, basis_of_facts(row->basis, FACT_PRESENCE), place_in_object(object, 0),
                       "the object is described, but the profile says that it must not exist");
    } else if (check_code(checker, object, row)) {
        check_required_entries(checker, object, row);
        for (size_t i = 0; i < object->entry_count; i++) {
            check_entry(checker, object->entries[i], row);
        }
    }
}

static void check_required_object(struct checker *checker, const struct profile_object *row)
{
    if (!profile_object_required(row, checker->dictionary) ||
        !checker_exercise(checker, CHECK_PRESENCE, dictionary_object(checker->dictionary, row->index) == NULL)) {
        return;
    }
    const struct place place = {.index = row->index, .line = eds_list_line(checker->file, row->index)};
    if (row->category == CATEGORY_MANDATORY) {
        checker_report(checker, CHECK_PRESENCE, basis_of_facts(row->basis, FACT_PRESENCE), place,
                       "the mandatory object '%s' is missing", row->name);
    } else {
        checker_report(checker, CHECK_PRESENCE, basis_of_facts(row->basis, FACT_PRESENCE), place,
                       "the object '%s' is missing; a device with %04Xh must have it", row->name, row->required_with);
    }
}

void check_profile(struct checker *checker)
{
    const struct profile *profile = checker->profile;
    bool fills_profile_area = false;
    bool is_excerpt = false; /* a table that has to guess at objects cannot know them all */
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct profile_object *row = &profile->objects[i];
        check_required_object(checker, row);
        fills_profile_area |= row->index >= OD_PROFILE_AREA;
        is_excerpt |= row->index >= OD_PROFILE_AREA && fact_is_inferred(row->basis, FACT_PRESENCE);
    }
    FOR_EACH_OBJECT (object, checker->dictionary) {
        const struct profile_object *row = profile_object(profile, object->index);
        if (fills_profile_area && !is_excerpt && object->index >= OD_PROFILE_AREA && object->index < FIRST_DEVICE_END &&
            checker_exercise(checker, CHECK_UNKNOWN_OBJECTS, row == NULL)) {
            struct result *result = checker_report(
                checker, CHECK_UNKNOWN_OBJECTS, BASIS_ADVICE, place_in_object(object, 0),
                "the profile %s has no such object; manufacturer-specific objects belong in 2000h to 5FFFh",
                profile->name);
            result->clause = "CiA 301, 7.4.1";
        }
        if (row != NULL) {
            check_object(checker, object, row);
        }
    }
}
