#include "conformance/file/compare.h"

#include "canopen/pdo.h"
#include "conformance/file/checker.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAJOR_REVISION_SHIFT = 16,
};

struct entry_pair {
    const struct dictionary *old_file;
    const struct dictionary *new_file;
    const struct entry *before;
    const struct entry *after;
    struct differences *found;
};

static struct difference *add(struct differences *found, enum difference_kind kind, struct place place,
                              const char *name, const char *breaks)
{
    struct difference *difference = RUN_APPEND(found->list);
    *difference = (struct difference){kind, place, arena_string(&found->arena, name), .breaks = breaks};
    return difference;
}

static void add_change(const struct entry_pair *pair, const char *what, const char *before, const char *after,
                       const char *breaks)
{
    add(pair->found, DIFFERENCE_CHANGED, place_in_entry(pair->after, 0), pair->after->name, breaks)->change =
        arena_format(&pair->found->arena, "%s changed from %s to %s", what, before, after);
}

static void add_value_change(const struct entry_pair *pair, const char *what, const struct value *before,
                             const struct value *after, const char *breaks)
{
    add_change(pair, what, before->kind == VALUE_ABSENT ? "not given" : label_in_entry(pair->before, before).text,
               after->kind == VALUE_ABSENT ? "not given" : label_in_entry(pair->after, after).text, breaks);
}

/* A file without a node-ID takes that of the other. */
static uint8_t node_of(const struct dictionary *file, const struct dictionary *other)
{
    return file->info.node != 0 ? file->info.node : other->info.node;
}

static bool is_equal(const struct entry_pair *pair, const struct value *before, const struct value *after)
{
    const uint8_t old_node = node_of(pair->old_file, pair->new_file);
    if (before->kind != after->kind) {
        return false;
    }
    if (before->kind == VALUE_INTEGER) {
        return value_integer(before, old_node) == value_integer(after, node_of(pair->new_file, pair->old_file)) &&
               (old_node != 0 || before->plus_node == after->plus_node);
    }
    if (before->kind == VALUE_REAL) {
        return !(before->real < after->real || before->real > after->real);
    }
    return before->size == after->size && (before->size == 0 || memcmp(before->bytes, after->bytes, before->size) == 0);
}

static const char *effect_of_access(enum access before, enum access after)
{
    if (access_writable(before) && !access_writable(after)) {
        return "a write is now refused";
    }
    if (access_readable(before) && !access_readable(after)) {
        return "a read is now refused";
    }
    const bool turned = (before == ACCESS_RWW && after == ACCESS_RWR) || (before == ACCESS_RWR && after == ACCESS_RWW);
    return turned ? "the entry now belongs in PDOs of the other direction" : NULL;
}

/* `sign` is 1 for the low limit and -1 for the high one. */
static bool is_narrower(uint16_t type, const struct value *before, const struct value *after, int sign)
{
    if (after->kind == VALUE_REAL) {
        return before->kind != VALUE_REAL || sign * (after->real - before->real) > 0;
    }
    if (after->kind != VALUE_INTEGER || !datatype_is_integer(type)) {
        return false;
    }
    const int64_t end_of_type = sign > 0 ? integer_minimum(type) : integer_maximum(type);
    const int64_t old_limit = before->kind == VALUE_INTEGER ? value_integer(before, 1) : end_of_type;
    return sign * integer_compare(type, value_integer(after, 1), old_limit) > 0;
}

static void compare_limit(const struct entry_pair *pair, const char *what, const struct value *before,
                          const struct value *after, int sign)
{
    if (!is_equal(pair, before, after)) {
        const bool refuses =
            access_writable(pair->before->access) && is_narrower(pair->after->type, before, after, sign);
        add_value_change(pair, what, before, after, refuses ? "some values that were allowed are now refused" : NULL);
    }
}

static const char *effect_on_pdo(const struct entry_pair *pair, int64_t before, int64_t after)
{
    const uint16_t index = pair->before->index;
    const uint8_t sub = pair->before->sub;
    const bool is_mapping = index_is_pdo_mapping(index);
    struct pdo pdo;
    if (!pdo_from_dictionary(pair->old_file, is_mapping ? pdo_communication_index(index) : index, 0, &pdo) ||
        !pdo_is_valid(&pdo)) {
        return NULL; /* the PDO was off */
    }
    if (!is_mapping) {
        if (sub != PDO_SUB_COB_ID) {
            return sub != 0 ? "the PDO has another timing" : NULL;
        }
        const bool only_unused_bit = is_rpdo_cob_id(index, sub) && (before ^ after) == COB_ID_NO_RTR;
        return only_unused_bit ? NULL : "the PDO has another COB-ID";
    }
    /* Of a TPDO that has grown, a master uses the leading bytes (CiA 301, 7.5.2.36). */
    const bool keeps_layout =
        sub == 0 ? index_is_tpdo(index) && after > before && after <= PDO_MAX_ENTRIES : sub > pdo.count;
    return keeps_layout ? NULL : "the PDO carries other data";
}

static const char *effect_of_value(const struct entry_pair *pair, const struct value *before, const struct value *after)
{
    const uint16_t index = pair->before->index;
    const uint8_t sub = pair->before->sub;
    if (!value_is_known(before) || !value_is_known(after)) {
        return NULL;
    }
    if (index_is_pdo_communication(index) || index_is_pdo_mapping(index)) {
        return effect_on_pdo(pair, before->integer, after->integer);
    }
    if (index == OD_DEVICE_TYPE || index == OD_IDENTITY) {
        const bool is_checked =
            index == OD_DEVICE_TYPE || sub == IDENTITY_VENDOR || sub == IDENTITY_PRODUCT ||
            (sub == IDENTITY_REVISION && (before->integer ^ after->integer) >> MAJOR_REVISION_SHIFT != 0);
        return is_checked ? "a check of the identity at boot-up fails" : NULL;
    }
    if (index == OD_ERROR_HISTORY || index == OD_STORE || index == OD_RESTORE || index == OD_VERIFY_CONFIGURATION) {
        return NULL; /* these report, and set nothing */
    }
    const bool is_fixed_setting = entry_is_hexadecimal(index, sub) || index == OD_HEARTBEAT_PRODUCER;
    return access_writable(pair->before->access) || is_fixed_setting ? "the device starts with another setting" : NULL;
}

static void compare_entry(const struct entry_pair *pair)
{
    static const char *const mappability[] = {"not mappable", "mappable"};
    const struct entry *before = pair->before;
    const struct entry *after = pair->after;
    if (strcmp(before->name, after->name) != 0) {
        add_change(pair, "the name", label_format("'%s'", before->name).text, label_format("'%s'", after->name).text,
                   NULL);
    }
    if (before->type != after->type) {
        add_change(pair, "the type", datatype_label(before->type).text, datatype_label(after->type).text,
                   "the value has another size or meaning");
    }
    if (before->access != after->access) {
        add_change(pair, "the access", access_name(before->access), access_name(after->access),
                   effect_of_access(before->access, after->access));
    }
    if (before->mappable != after->mappable) {
        add_change(pair, "it", mappability[before->mappable], mappability[after->mappable],
                   before->mappable ? "mapping the entry is now refused" : NULL);
    }
    compare_limit(pair, "the low limit", &before->low, &after->low, 1);
    compare_limit(pair, "the high limit", &before->high, &after->high, -1);
    const bool is_configured = before->configured.kind != VALUE_ABSENT || after->configured.kind != VALUE_ABSENT;
    if (!is_equal(pair, &before->initial, &after->initial)) {
        add_value_change(pair, "the default", &before->initial, &after->initial,
                         is_configured ? NULL : effect_of_value(pair, &before->initial, &after->initial));
    }
    const struct value *old_value = effective_value(before);
    const struct value *new_value = effective_value(after);
    if (is_configured && !is_equal(pair, old_value, new_value)) {
        add_value_change(pair, "the configured value", old_value, new_value,
                         effect_of_value(pair, old_value, new_value));
    }
}

static void compare_entries(struct entry_pair pair, uint16_t index)
{
    for (unsigned sub = 0; sub <= UINT8_MAX; sub++) {
        pair.before = dictionary_entry(pair.old_file, index, (uint8_t)sub);
        pair.after = dictionary_entry(pair.new_file, index, (uint8_t)sub);
        if (pair.before != NULL && pair.after != NULL) {
            compare_entry(&pair);
        } else if (pair.before != NULL) {
            add(pair.found, DIFFERENCE_REMOVED, place_in_entry(pair.before, 0), pair.before->name,
                "an access is now refused");
        } else if (pair.after != NULL) {
            add(pair.found, DIFFERENCE_ADDED, place_in_entry(pair.after, 0), pair.after->name, NULL);
        }
    }
}

void compare_dictionaries(const struct dictionary *before, const struct dictionary *after, struct differences *found)
{
    *found = (struct differences){0};
    for (unsigned index = 0; index <= UINT16_MAX; index++) {
        const struct object *old_object = dictionary_object(before, (uint16_t)index);
        const struct object *new_object = dictionary_object(after, (uint16_t)index);
        if (old_object != NULL && new_object != NULL) {
            if (old_object->code != new_object->code) {
                add(found, DIFFERENCE_CHANGED, place_in_object(new_object, 0), new_object->name, NULL)->change =
                    arena_format(&found->arena, "the object code changed from %s to %s",
                                 object_code_name(old_object->code), object_code_name(new_object->code));
            }
            compare_entries((struct entry_pair){before, after, .found = found}, (uint16_t)index);
        } else if (old_object != NULL) {
            add(found, DIFFERENCE_REMOVED, place_in_object(old_object, 0), old_object->name,
                "an access is now refused");
        } else if (new_object != NULL) {
            add(found, DIFFERENCE_ADDED, place_in_object(new_object, 0), new_object->name, NULL);
        }
    }
}

void differences_free(struct differences *differences)
{
    free(differences->list.items);
    arena_free(&differences->arena);
}
