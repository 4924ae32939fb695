#include "profiles/recognise.h"

#include "canopen/pdo.h"

#include <stdio.h>

/* How well a dictionary has a table's shape. A faulty device must still be recognised, so no single trait decides. */
struct fit {
    const struct profile *profile;
    int score;
    int objects;
    int objects_matched;
    int mappings;
    int mappings_matched;
};

enum weight {
    WEIGHT_OPTIONAL = 1,
    WEIGHT_MANDATORY = 2,
    WEIGHT_MAPPING = 3,
};

static bool has_shape(const struct profile_object *row, const struct dictionary *dictionary)
{
    const struct object *object = dictionary_object(dictionary, row->index);
    if (object == NULL || object_code_has_subs(object->code) != object_code_has_subs(row->code)) {
        return false;
    }
    if (object_code_has_subs(row->code)) {
        return true;
    }
    const struct entry *entry = dictionary_entry(dictionary, row->index, 0);
    const uint16_t type = row->entries[0].type;
    if (entry == NULL || !dictionary->from_device) {
        return entry != NULL && entry->type == type;
    }
    return datatype_size(entry->type) == datatype_size(type) || entry->type == TYPE_UNKNOWN;
}

static void weigh_object(struct fit *fit, const struct profile_object *row, const struct dictionary *dictionary)
{
    const bool matches = has_shape(row, dictionary);
    if (row->category == CATEGORY_MANDATORY) {
        fit->objects++;
        fit->objects_matched += matches;
        fit->score += matches ? WEIGHT_MANDATORY : -WEIGHT_MANDATORY;
    } else if (dictionary_object(dictionary, row->index) != NULL) {
        fit->score += matches ? WEIGHT_MANDATORY : -WEIGHT_OPTIONAL;
    }
}

static void weigh_mapping(struct fit *fit, const struct profile_object *row, const struct dictionary *dictionary)
{
    if (row->category != CATEGORY_MANDATORY && dictionary_object(dictionary, row->index) == NULL) {
        return;
    }
    for (size_t i = 0; i < row->entry_count; i++) {
        const struct profile_entry *entry = &row->entries[i];
        int64_t value = 0;
        const bool present = dictionary_integer(dictionary, row->index, entry->sub, 0, &value);
        if (entry->sub == 0) {
            fit->score -= present && range_contains(&entry->range, 0, value) ? 0 : WEIGHT_OPTIONAL;
        } else if (entry->initial.kind == VALUE_INTEGER) {
            const bool matches =
                present && (value == entry->initial.integer || profile_entry_is_misprint(entry, value));
            fit->mappings++;
            fit->mappings_matched += matches;
            fit->score += matches ? WEIGHT_MAPPING : -WEIGHT_MAPPING;
        }
    }
    int64_t surplus = 0;
    dictionary_integer(dictionary, row->index, (uint8_t)row->entry_count, 0, &surplus);
    fit->score -= surplus != 0 ? WEIGHT_MAPPING : 0;
}

static struct fit measure_fit(const struct profile *profile, const struct dictionary *dictionary)
{
    struct fit fit = {.profile = profile};
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct profile_object *row = &profile->objects[i];
        if (row->index >= OD_PROFILE_AREA) {
            weigh_object(&fit, row, dictionary);
        } else if (index_is_pdo_mapping(row->index) && row->last_index == row->index) {
            weigh_mapping(&fit, row, dictionary);
        }
    }
    FOR_EACH_OBJECT (object, dictionary) {
        const bool foreign = object->index >= OD_PROFILE_AREA && profile_object(profile, object->index) == NULL;
        fit.score -= foreign ? WEIGHT_MAPPING : 0;
    }
    return fit;
}

/* More than two thirds of the mandatory objects, or of the fixed mapping entries with half the objects. */
static bool is_convincing(const struct fit *fit)
{
    return fit->profile != NULL &&
           (3 * fit->objects_matched > 2 * fit->objects ||
            (3 * fit->mappings_matched > 2 * fit->mappings && 2 * fit->objects_matched >= fit->objects));
}

static void find_best_two(struct catalog *catalog, const struct dictionary *dictionary, struct fit best[2])
{
    for (size_t i = 0; catalog_builtin(catalog, i) != NULL; i++) {
        const struct profile *profile = catalog_builtin(catalog, i);
        const struct fit fit = profile->recognisable ? measure_fit(profile, dictionary) : (struct fit){0};
        if (!is_convincing(&fit)) {
            continue;
        }
        if (best[0].profile == NULL || fit.score > best[0].score) {
            best[1] = best[0];
            best[0] = fit;
        } else if (best[1].profile == NULL || fit.score > best[1].score) {
            best[1] = fit;
        }
    }
}

PRINTF_LIKE(2, 3) static struct recognition conclude(const struct profile *profile, const char *format, ...)
{
    struct recognition recognition = {.profile = profile};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(recognition.reason, sizeof recognition.reason, format, arguments);
    va_end(arguments);
    return recognition;
}

struct recognition profile_recognise(struct catalog *catalog, const struct dictionary *dictionary)
{
    struct error error;
    struct fit best[2] = {0};
    int64_t device_type = 0;
    const bool typed = dictionary_integer(dictionary, OD_DEVICE_TYPE, 0, 0, &device_type);
    const unsigned number = (unsigned)(device_type & DEVICE_TYPE_PROFILE_MASK);
    const struct label origin =
        typed ? label_format("1000h names profile %u", number) : label_format("1000h gives no profile number");
    find_best_two(catalog, dictionary, best);
    const struct profile *profile = best[0].profile;
    if (number != CIA420_PROFILE_NUMBER && (typed || profile == NULL)) {
        const struct label hint =
            profile != NULL ? label_format("; but its objects fit --profile %s", profile->name) : (struct label){""};
        struct recognition recognition = conclude(catalog_find(catalog, "cia301", &error),
                                                  "%s, so this is not a CiA 420 device%s", origin.text, hint.text);
        recognition.lookalike = profile;
        return recognition;
    }
    if (profile == NULL) {
        return conclude(catalog_find(catalog, "generic", &error),
                        "%s, but its objects fit none of the device profiles of CiA 420", origin.text);
    }
    if (best[1].profile != NULL && best[1].score == best[0].score) {
        return conclude(NULL, "%s and %s fit equally well; name one with --profile", profile->name,
                        best[1].profile->name);
    }
    return conclude(profile, "%s, and %d of %d mandatory objects and %d of %d PDO mapping entries fit%s%s", origin.text,
                    best[0].objects_matched, best[0].objects, best[0].mappings_matched, best[0].mappings,
                    profile->note != NULL ? "; " : "", profile->note != NULL ? profile->note : "");
}
