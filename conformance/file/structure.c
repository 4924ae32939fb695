/* The shape of objects and the sense of their values, whatever the profile. */
#include "conformance/file/groups.h"

#include "canopen/pdo.h"

#include <inttypes.h>

enum type_code {
    FIRST_STANDARD_RECORD = 0x20,
    LAST_STANDARD_RECORD = 0x25,
    FIRST_MANUFACTURER_RECORD = 0x40,
    FIRST_PROFILE_TYPE = 0x60, /* then blocks of 20h basic and 20h complex types, for each of eight logical devices */
    PROFILE_TYPE_BLOCK = 0x20,
    LAST_PROFILE_TYPE = 0x25F,
};

static void check_data_type(struct checker *checker, const struct entry *entry)
{
    const uint16_t type = entry->type;
    /* The reader has reported a type that is missing or unreadable. */
    if (entry->lines.type == 0 ||
        !checker_exercise(checker, CHECK_DATA_TYPES, datatype_of(type)->class == CLASS_UNKNOWN)) {
        return;
    }
    const struct place place = place_in_entry(entry, entry->lines.type);
    const char *key = checker_key_name(checker, "DataType");
    const bool of_profile = type >= FIRST_PROFILE_TYPE && type <= LAST_PROFILE_TYPE;
    if (of_profile && (type - FIRST_PROFILE_TYPE) / PROFILE_TYPE_BLOCK % 2 == 0) {
        checker_report(checker, CHECK_DATA_TYPES, BASIS_ADVICE, place,
                       "%s 0x%04X is specific to a device profile, so its values were not checked", key, type);
    } else if (of_profile || (type >= FIRST_STANDARD_RECORD && type <= LAST_STANDARD_RECORD) ||
               (type >= FIRST_MANUFACTURER_RECORD && type < FIRST_PROFILE_TYPE)) {
        checker_report(checker, CHECK_DATA_TYPES, BASIS_SHALL, place,
                       "%s 0x%04X is a complex type, but an entry needs a basic type", key, type);
    } else {
        checker_report(checker, CHECK_DATA_TYPES, BASIS_SHALL, place,
                       "%s 0x%04X is reserved: no data type has that number", key, type);
    }
}

/* Whether `a` lies below `b`, whichever node-ID the device gets. */
static bool is_below(const struct checker *checker, uint16_t type, const struct value *a, const struct value *b)
{
    if (a->kind == VALUE_REAL && b->kind == VALUE_REAL) {
        return a->real < b->real;
    }
    const uint8_t lowest = checker_lowest_node(checker);
    const uint8_t highest = checker_highest_node(checker);
    return a->kind == VALUE_INTEGER && b->kind == VALUE_INTEGER &&
           integer_compare(type, value_integer(a, lowest), value_integer(b, lowest)) < 0 &&
           integer_compare(type, value_integer(a, highest), value_integer(b, highest)) < 0;
}

static void check_within_limits(struct checker *checker, const struct entry *entry, const struct value *value,
                                const char *key)
{
    const bool too_low = is_below(checker, entry->type, value, &entry->low);
    if (!too_low && !is_below(checker, entry->type, &entry->high, value)) {
        return;
    }
    const struct label limit = label_in_entry(entry, too_low ? &entry->low : &entry->high);
    struct result *result = checker_report(checker, CHECK_LIMITS, BASIS_SHALL, place_in_entry(entry, value->line),
                                           "%s is %s, %s its own %s of %s", checker_key_name(checker, key),
                                           label_in_entry(entry, value).text, too_low ? "below" : "above",
                                           checker_key_name(checker, too_low ? "LowLimit" : "HighLimit"), limit.text);
    checker_compare(checker, result, label_format("at %s %s", too_low ? "least" : "most", limit.text),
                    label_in_entry(entry, value));
}

static void check_limits(struct checker *checker, const struct entry *entry)
{
    const int limits = value_is_known(&entry->low) + value_is_known(&entry->high);
    if (limits + (value_is_known(&entry->initial) || value_is_known(&entry->configured)) < 2) {
        return;
    }
    if (checker_exercise(checker, CHECK_LIMITS, is_below(checker, entry->type, &entry->high, &entry->low))) {
        checker_report(checker, CHECK_LIMITS, BASIS_SHALL, place_in_entry(entry, entry->low.line),
                       "%s is %s, above the %s of %s", checker_key_name(checker, "LowLimit"),
                       label_in_entry(entry, &entry->low).text, checker_key_name(checker, "HighLimit"),
                       label_in_entry(entry, &entry->high).text);
        return;
    }
    check_within_limits(checker, entry, &entry->initial, "DefaultValue");
    check_within_limits(checker, entry, &entry->configured, "ParameterValue");
}

static uint8_t highest_sub(const struct object *object)
{
    const size_t last = object->entry_count - 1;
    return object->entries[last > 0 && object->entries[last]->sub == SUB_STRUCTURE ? last - 1 : last]->sub;
}

static void check_highest_sub(struct checker *checker, const struct object *object, const struct entry *zero)
{
    const struct value *stated = &zero->initial;
    const uint8_t highest = highest_sub(object);
    const struct place place = place_in_entry(zero, stated->line);
    const char *key = checker_key_name(checker, "DefaultValue");
    /* There sub-index 0 counts what is in use. */
    if (object->index == OD_ERROR_HISTORY || (object->index == OD_MODULE_LIST && stated->integer < highest) ||
        index_is_pdo_mapping(object->index) || stated->kind == VALUE_INVALID ||
        !checker_exercise(checker, CHECK_HIGHEST_SUB, stated->kind != VALUE_INTEGER || stated->integer != highest)) {
        return;
    }
    if (stated->kind == VALUE_INTEGER && stated->integer == highest + 1 &&
        checker_allows_absence(checker, object->index, highest + 1U)) {
        return;
    }
    struct result *result = NULL;
    if (stated->kind != VALUE_INTEGER) {
        result = checker_report(checker, CHECK_HIGHEST_SUB, BASIS_ADVICE, place,
                                "there is no %s; it should be the highest sub-index, %u", key, highest);
    } else if (zero->configured.kind == VALUE_INTEGER && zero->configured.integer == highest) {
        result = checker_report(checker, CHECK_HIGHEST_SUB, BASIS_ADVICE, place,
                                "%s is %" PRId64 "; only the configured value is the highest sub-index, %u", key,
                                stated->integer, highest);
    } else if (access_writable(zero->access) && stated->integer < highest) {
        result = checker_report(checker, CHECK_HIGHEST_SUB, BASIS_ADVICE, place,
                                "%s is %" PRId64
                                ", below the highest sub-index, %u; this is correct only for a count that can change",
                                key, stated->integer, highest);
    } else {
        result = checker_report(checker, CHECK_HIGHEST_SUB, BASIS_SHALL, place,
                                "%s is %" PRId64 ", but the highest sub-index described is %u", key, stated->integer,
                                highest);
    }
    checker_compare(checker, result, label_format("%u", highest), label_in_entry(zero, stated));
}

/* The type that most elements have, if any has the majority, so that the odd one out is the one reported. */
static uint16_t prevailing_type(const struct object *object)
{
    uint16_t type = TYPE_UNKNOWN;
    size_t lead = 0;
    for (size_t i = 0; i < object->entry_count; i++) {
        const struct entry *entry = object->entries[i];
        if (entry->sub != 0 && entry->sub != SUB_STRUCTURE && entry->type != TYPE_UNKNOWN) {
            type = lead == 0 ? entry->type : type;
            lead = entry->type == type ? lead + 1 : lead - 1;
        }
    }
    return type;
}

static void check_array_types(struct checker *checker, const struct object *object)
{
    const struct profile_entry *row = profile_entry(checker->profile, object->index, 1);
    const struct entry *first = dictionary_entry(checker->dictionary, object->index, 1);
    const struct entry *second = dictionary_entry(checker->dictionary, object->index, 2);
    uint16_t type = prevailing_type(object);
    if (row != NULL && first != NULL && second != NULL && (first->type == row->type || second->type == row->type)) {
        type = row->type;
    }
    for (size_t i = 0; i < object->entry_count && object->entry_count > 2; i++) {
        const struct entry *entry = object->entries[i];
        if (entry->sub != 0 && entry->sub != SUB_STRUCTURE && entry->type != TYPE_UNKNOWN &&
            checker_exercise(checker, CHECK_ARRAY_TYPES, entry->type != type)) {
            struct result *result =
                checker_report(checker, CHECK_ARRAY_TYPES, BASIS_SHALL, place_in_entry(entry, entry->lines.type),
                               "the type is %s, but other elements of this ARRAY are %s",
                               datatype_label(entry->type).text, datatype_label(type).text);
            checker_compare(checker, result, datatype_label(type), datatype_label(entry->type));
            return;
        }
    }
}

static void check_structure_entry(struct checker *checker, const struct object *object)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, object->index, SUB_STRUCTURE);
    if (entry != NULL && entry->type != TYPE_UNKNOWN &&
        (entry->type != TYPE_UNSIGNED32 ||
         (entry->initial.kind == VALUE_INTEGER && (uint8_t)entry->initial.integer != object->code))) {
        checker_report(checker, CHECK_STRUCTURE, BASIS_SHALL, place_in_entry(entry, 0),
                       "sub-index FFh is reserved for the object's structure; it must be an UNSIGNED32 with the object "
                       "code %u in its low byte",
                       object->code)
            ->clause = "CiA 301, 7.4.7.2";
    }
}

static void check_string(struct checker *checker, const struct entry *entry, const struct value *value, const char *key)
{
    for (size_t i = 0; entry->type == TYPE_VISIBLE_STRING && value->kind == VALUE_BYTES && i < value->size; i++) {
        const uint8_t byte = value->bytes[i];
        if (checker_exercise(checker, CHECK_STRINGS, !is_visible_char(byte))) {
            checker_report(
                checker, CHECK_STRINGS, BASIS_SHALL, place_in_entry(entry, value->line),
                "character %zu of %s is not visible ASCII; a VISIBLE_STRING may contain only 00h and 20h to 7Eh", i + 1,
                checker_key_name(checker, key));
            return;
        }
    }
}

static void check_area(struct checker *checker, const struct object *object)
{
    const uint16_t index = object->index;
    if (checker_exercise(checker, CHECK_AREAS,
                         index >= OD_RESERVED_AREA || (index > LAST_PROFILE_TYPE && index < OD_DEVICE_TYPE))) {
        checker_report(checker, CHECK_AREAS, BASIS_SHALL, place_in_object(object, 0),
                       "the index lies in a reserved area; manufacturer-specific objects belong in 2000h to 5FFFh");
    }
}

static void check_sub_objects(struct checker *checker, const struct object *object)
{
    const struct entry *zero = dictionary_entry(checker->dictionary, object->index, 0);
    if (checker_exercise(checker, CHECK_STRUCTURE, object->entry_count == 0)) {
        checker_report(checker, CHECK_STRUCTURE, BASIS_SHALL, place_in_object(object, 0), "the %s has no sub-objects",
                       object_code_name(object->code));
        return;
    }
    if (zero == NULL) {
        struct place place = place_in_object(object, 0);
        place.has_sub = true;
        checker_report(checker, CHECK_STRUCTURE, BASIS_SHALL, place, "sub-index 0 is missing");
    } else if (zero->type != TYPE_UNSIGNED8 && zero->type != TYPE_UNKNOWN) {
        struct result *result =
            checker_report(checker, CHECK_STRUCTURE, BASIS_SHALL, place_in_entry(zero, zero->lines.type),
                           "sub-index 0 is %s, not UNSIGNED8", datatype_label(zero->type).text);
        checker_compare(checker, result, datatype_label(TYPE_UNSIGNED8), datatype_label(zero->type));
    } else {
        check_highest_sub(checker, object, zero);
    }
    check_structure_entry(checker, object);
    if (object->code == OBJECT_ARRAY) {
        check_array_types(checker, object);
    }
}

static void check_identity(struct checker *checker, uint8_t sub, const struct value *stated, const char *key)
{
    const struct entry *entry = dictionary_entry(checker->dictionary, OD_IDENTITY, sub);
    if (entry == NULL || entry->initial.kind != VALUE_INTEGER || stated->kind != VALUE_INTEGER ||
        !checker_exercise(checker, CHECK_IDENTITY, entry->initial.integer != stated->integer)) {
        return;
    }
    struct result *result =
        checker_report(checker, CHECK_IDENTITY, BASIS_SHALL, place_in_entry(entry, entry->initial.line),
                       "%s is %s, but %s on line %u is %s", checker_key_name(checker, "DefaultValue"),
                       label_in_entry(entry, &entry->initial).text, checker_key_name(checker, key), stated->line,
                       label_in_entry(entry, stated).text);
    checker_compare(checker, result, label_in_entry(entry, stated), label_in_entry(entry, &entry->initial));
}

void check_structure(struct checker *checker)
{
    const struct device_info *info = &checker->dictionary->info;
    FOR_EACH_OBJECT (object, checker->dictionary) {
        check_area(checker, object);
        if (object_code_has_subs(object->code)) {
            check_sub_objects(checker, object);
        }
        for (size_t i = 0; i < object->entry_count; i++) {
            const struct entry *entry = object->entries[i];
            if (!entry->implied || entry->sub == 1) { /* the elements of a compact array share one description */
                check_data_type(checker, entry);
            }
            check_limits(checker, entry);
            check_string(checker, entry, &entry->initial, "DefaultValue");
            check_string(checker, entry, &entry->configured, "ParameterValue");
        }
    }
    check_identity(checker, IDENTITY_VENDOR, &info->vendor_number, "VendorNumber");
    check_identity(checker, IDENTITY_PRODUCT, &info->product_number, "ProductNumber");
    check_identity(checker, IDENTITY_REVISION, &info->revision_number, "RevisionNumber");
}
