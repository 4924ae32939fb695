/*
 * profile_recognise() takes what a dictionary lacks as absent, but here it may only not have been read. So the PDO
 * mappings that were read rule tables out, and recognition decides only among those left, or once enough was asked.
 */
#include "analyzer/decoder/identify.h"

#include "canopen/frame.h"
#include "canopen/pdo.h"

#include <stdio.h>

enum {
    TELLING_OBJECTS = 0x100,
    MOST_TABLES = 32,
    /* Mapping entries that must fit, with and without 1000h to say that it is a CiA 420 device. */
    ENOUGH_WITH_TYPE = 2,
    ENOUGH_WITHOUT_TYPE = 4,
};

struct candidate {
    const struct profile *profile;
    bool contradicted;
    int matches;      /* prescribed mapping entries that were read as prescribed */
    bool tpdo1_known; /* all those of TPDO 1 among them */
    int mandatory;    /* objects of the profile area */
    int unasked;      /* ...that the traffic has not touched */
};

struct mapped_field {
    struct candidate candidates[MOST_TABLES]; /* those not contradicted */
    size_t count;
    int most_matches;
};

bool identify_uses(uint16_t index, uint8_t sub)
{
    if (index_is_pdo_mapping(index)) {
        return index % PDO_MAPPING_OFFSET < PREDEFINED_PDOS && sub <= PDO_MAX_ENTRIES;
    }
    return (index == OD_DEVICE_TYPE && sub == 0) ||
           (index >= OD_PROFILE_AREA && index < OD_PROFILE_AREA + TELLING_OBJECTS && sub <= 1);
}

static void weigh_mapping(struct candidate *candidate, const struct profile_object *row,
                          const struct observations *observations)
{
    for (size_t i = 0; i < row->entry_count; i++) {
        const struct profile_entry *entry = &row->entries[i];
        const struct observation *seen = observations_find(observations, row->index, entry->sub);
        const bool read = seen != NULL && seen->has_original;
        if (entry->sub == 0) {
            candidate->contradicted |= read && !range_contains(&entry->range, 0, seen->original);
        } else if (entry->initial.kind == VALUE_INTEGER) {
            const bool matches = read && seen->original == entry->initial.integer;
            const bool missed = seen != NULL && seen->absent && row->category == CATEGORY_MANDATORY;
            candidate->matches += matches;
            candidate->contradicted |= missed || (read && !matches);
            candidate->tpdo1_known &= matches || row->index != OD_TPDO_MAPPING;
        }
    }
}

static struct candidate weigh(const struct profile *profile, const struct observations *observations)
{
    struct candidate candidate = {.profile = profile, .tpdo1_known = true};
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct profile_object *row = &profile->objects[i];
        if (index_is_pdo_mapping(row->index) && row->last_index == row->index) {
            weigh_mapping(&candidate, row, observations);
        } else if (row->index >= OD_PROFILE_AREA && row->category == CATEGORY_MANDATORY) {
            candidate.mandatory++;
            candidate.unasked += observations_find(observations, row->index, 0) == NULL;
        }
    }
    return candidate;
}

static void gather(struct mapped_field *field, struct catalog *catalog, const struct observations *observations)
{
    const struct profile *profile = NULL;
    for (size_t i = 0; field->count < MOST_TABLES && (profile = catalog_builtin(catalog, i)) != NULL; i++) {
        const struct candidate candidate = weigh(profile, observations);
        if (profile->recognisable && !candidate.contradicted) {
            field->candidates[field->count++] = candidate;
            field->most_matches = candidate.matches > field->most_matches ? candidate.matches : field->most_matches;
        }
    }
}

static struct recognition recognise(struct catalog *catalog, const struct observations *observations)
{
    struct dictionary *dictionary = dictionary_create();
    dictionary->from_device = true;
    for (size_t i = 0; i < observations->count; i++) {
        const struct observation *seen = &observations->items[i];
        if (seen->absent || !identify_uses(seen->index, seen->sub)) {
            continue;
        }
        struct object *object = dictionary_add_object(dictionary, seen->index, OBJECT_VAR, "");
        struct entry *entry = dictionary_add_entry(dictionary, object, seen->sub, "");
        /* No variable of these profiles has one byte, so such an entry is the count of an array. */
        object->code = seen->sub > 0 || seen->size == 1 ? OBJECT_RECORD : object->code;
        entry->type = datatype_unsigned_of_size(seen->size);
        entry->initial = seen->has_original ? value_of_integer(seen->original) : entry->initial;
    }
    const struct recognition recognition = profile_recognise(catalog, dictionary);
    dictionary_free(dictionary);
    return recognition;
}

/* Of the tables with the most matches: the recognised one, else the one that assumes least. NULL if it is too soon. */
static const struct candidate *choose(const struct mapped_field *field, const struct profile *recognised)
{
    const struct candidate *chosen = NULL;
    for (size_t i = 0; i < field->count; i++) {
        const struct candidate *candidate = &field->candidates[i];
        if (candidate->matches < field->most_matches) {
            continue;
        }
        if (!candidate->tpdo1_known && field->count > 1) {
            return NULL;
        }
        if (chosen == NULL || candidate->profile == recognised ||
            (chosen->profile != recognised && candidate->mandatory < chosen->mandatory)) {
            chosen = candidate;
        }
    }
    return chosen;
}

static struct recognition explain(const struct mapped_field *field, const struct candidate *chosen, bool typed)
{
    struct recognition recognition = {.profile = chosen->profile};
    struct label rivals = {""};
    for (size_t i = 0; i < field->count; i++) {
        const struct candidate *rival = &field->candidates[i];
        if (rival != chosen && rival->matches == chosen->matches) {
            label_append(&rivals, "%s%s", rivals.text[0] == '\0' ? "; the mappings do not rule out " : " or ",
                         rival->profile->name);
        }
    }
    const char *note = chosen->profile->note;
    snprintf(recognition.reason, sizeof recognition.reason, "%s, and %d PDO mapping entries that were read fit%s%s%s",
             typed ? "1000h names profile 420" : "1000h was not read", chosen->matches, rivals.text,
             note != NULL ? "; " : "", note != NULL ? note : "");
    return recognition;
}

bool identify_rules_out(const struct observations *observations)
{
    const struct observation *type = observations_find(observations, OD_DEVICE_TYPE, 0);
    return type != NULL && type->has_original && (type->original & DEVICE_TYPE_PROFILE_MASK) != CIA420_PROFILE_NUMBER;
}

struct recognition identify(struct catalog *catalog, const struct observations *observations)
{
    const struct observation *type = observations_find(observations, OD_DEVICE_TYPE, 0);
    const bool typed = type != NULL && type->has_original;
    if (identify_rules_out(observations)) {
        return (struct recognition){NULL, ""};
    }
    struct mapped_field field = {0};
    gather(&field, catalog, observations);
    const struct recognition by_shape = recognise(catalog, observations);
    const bool is_sure = by_shape.profile != NULL && by_shape.profile->recognisable &&
                         weigh(by_shape.profile, observations).unasked == 0;
    const struct candidate *chosen = choose(&field, is_sure ? by_shape.profile : NULL);
    if (chosen != NULL && chosen->matches >= (typed ? ENOUGH_WITH_TYPE : ENOUGH_WITHOUT_TYPE)) {
        return explain(&field, chosen, typed);
    }
    if (!typed) {
        return (struct recognition){NULL, ""};
    }
    struct error unused;
    return is_sure ? by_shape
                   : (struct recognition){
                         catalog_find(catalog, "generic", &unused),
                         "1000h names profile 420, but the values that were read do not identify the machine"};
}
