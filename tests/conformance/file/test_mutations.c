/* Every attribute of every table entry, changed alone in a conforming file. */
#include "canopen/pdo.h"
#include "profiles/template.h"
#include "tests/conformance/file/edits.h"

#include <string.h>

/* Each gives false if the table says nothing that the change could break. */
typedef bool mutation(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row);

static bool change_type(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    (void)dictionary, (void)row;
    entry->type = TYPE_INTEGER64;
    return true;
}

static bool change_access(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    (void)dictionary;
    entry->access = access_writable(row->access) ? ACCESS_RO : ACCESS_RW;
    return row->access != ACCESS_UNKNOWN;
}

static bool change_mapping(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    (void)dictionary;
    entry->mappable = !entry->mappable;
    return row->mapping != MAPPING_OPTIONAL;
}

static bool change_default(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    (void)dictionary;
    entry->initial.integer ^= 4;
    return value_is_known(&row->initial) || row->initial_from != 0;
}

static bool lower_limit(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    (void)dictionary;
    entry->low = value_of_integer(row->range.intervals[0].low - 1);
    return profile_entry_bounds_writes(row) && !clause_is_cia301(row->clause) &&
           entry->low.integer >= integer_minimum(row->type);
}

static bool raise_limit(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    (void)dictionary;
    entry->high = value_of_integer(row->range.count > 0 ? row->range.intervals[row->range.count - 1].high + 1 : 0);
    entry->high.plus_node = row->range.plus_node;
    return profile_entry_bounds_writes(row) && !clause_is_cia301(row->clause) &&
           entry->high.integer <= integer_maximum(row->type);
}

static bool remove_entry(struct dictionary *dictionary, struct entry *entry, const struct profile_entry *row)
{
    const bool has_subs = object_code_has_subs(dictionary_object(dictionary, entry->index)->code);
    dictionary_remove_entry(dictionary, entry->index, entry->sub);
    return has_subs && row->category == CATEGORY_MANDATORY;
}

static const struct {
    mutation *apply;
    const char *check;
    enum fact fact;
} mutations[] = {
    {change_type, "profile.data-type", FACT_TYPE},
    {change_access, "profile.access", FACT_ACCESS},
    {change_mapping, "profile.pdo-mapping", FACT_MAPPING},
    {change_default, "profile.default", FACT_DEFAULT},
    {lower_limit, "profile.range", FACT_RANGE},
    {raise_limit, "profile.range", FACT_RANGE},
    {remove_entry, "profile.presence", FACT_PRESENCE},
};

static const char *const profiles[] = {"saw",    "corrugator",        "corrugator-3.0",      "corrugator-1.0",
                                       "puller", "coextruder-simple", "coextruder-advanced", "cia301"};

static void add_entries(struct dictionary *dictionary, const struct profile_object *row)
{
    struct object *object = dictionary_add_object(dictionary, row->index, row->code, row->name);
    for (size_t i = 0; i < row->entry_count; i++) {
        const struct profile_entry *model = &row->entries[i];
        if (model->category == CATEGORY_FORBIDDEN || dictionary_entry(dictionary, row->index, model->sub) != NULL) {
            continue;
        }
        struct entry *entry = dictionary_add_entry(dictionary, object, model->sub, model->name);
        entry->type = model->type;
        entry->access = model->access != ACCESS_UNKNOWN ? model->access : ACCESS_CONST;
        entry->mappable = model->mapping == MAPPING_DEFAULT;
        entry->initial = model->initial;
    }
    struct entry *zero = object->entries[0];
    if (object_code_has_subs(row->code) && !index_is_pdo_mapping(row->index)) {
        zero->initial = value_of_integer(object->entries[object->entry_count - 1]->sub);
    }
}

static bool is_own(const struct profile *profile, const struct profile_object *row)
{
    return clause_is_cia301(row->clause) == (strcmp(profile->name, "cia301") == 0);
}

/* The template with every optional entry that the device part has. */
static struct dictionary *complete_device(const struct profile *profile)
{
    struct dictionary *dictionary = profile_template(profile);
    for (size_t i = 0; i < profile->object_count; i++) {
        if (!clause_is_cia301(profile->objects[i].clause)) {
            add_entries(dictionary, &profile->objects[i]);
        }
    }
    return dictionary;
}

static void expect_reported(const struct profile *profile, const struct dictionary *dictionary, const char *check,
                            struct place place, bool binds)
{
    struct run *run = judged(written(dictionary), profile->name);
    const struct label wanted = label_format("%s %s %s", binds ? "fail" : "warn", check, place_label(place).text);
    const char *found = findings(run);
    EXPECT_THAT(strstr(found, wanted.text) != NULL, "%s: '%s' in '%s'", profile->name, wanted.text, found);
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        const bool of_profile = strncmp(result->check->id, "profile.", strlen("profile.")) == 0;
        EXPECT_THAT(!of_profile || result->verdict != VERDICT_FAIL || result->place.index == place.index,
                    "%s: only '%s' in '%s'", profile->name, wanted.text, found);
    }
    run_free(run);
}

static size_t mutate_entry(const struct profile *profile, const struct dictionary *device, const struct entry *entry)
{
    const struct profile_entry *row = profile_entry(profile, entry->index, entry->sub);
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(mutations); i++) {
        struct dictionary *copy = dictionary_copy(device);
        if (mutations[i].apply(copy, dictionary_entry(copy, entry->index, entry->sub), row)) {
            /* A range rests on the type too, which says how the value is read. */
            const bool is_guess = mutations[i].fact == FACT_RANGE && fact_is_inferred(row->basis, FACT_TYPE);
            expect_reported(profile, copy, mutations[i].check, place_of_entry(entry->index, entry->sub),
                            fact_binds(row->basis, mutations[i].fact) && !is_guess);
            count++;
        }
        dictionary_free(copy);
    }
    return count;
}

static void mutate_object(const struct profile *profile, const struct dictionary *device,
                          const struct profile_object *row)
{
    struct dictionary *copy = dictionary_copy(device);
    struct object *object = dictionary_object(copy, row->index);
    if (object_code_has_subs(row->code)) {
        object->entry_count = 1;
    }
    object->code = object_code_has_subs(row->code) ? OBJECT_VAR : OBJECT_ARRAY;
    expect_reported(profile, copy, "profile.object-code", place_of_object(row->index),
                    !fact_is_inferred(row->basis, FACT_TYPE));
    dictionary_remove_object(copy, row->index);
    if (profile_object_required(row, copy)) {
        expect_reported(profile, copy, "profile.presence", place_of_object(row->index),
                        fact_binds(row->basis, FACT_PRESENCE));
    }
    dictionary_free(copy);
}

static void each_change_is_reported_on_its_entry(void)
{
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        const struct profile *profile = table(profiles[i]);
        struct dictionary *device = complete_device(profile);
        struct run *clean = judged(written(device), profile->name);
        size_t count = 0;
        EXPECT_LACKS(findings(clean), "fail");
        run_free(clean);
        FOR_EACH_OBJECT (object, device) {
            const struct profile_object *row = profile_object(profile, object->index);
            if (row == NULL || !is_own(profile, row)) {
                continue;
            }
            mutate_object(profile, device, row);
            for (size_t j = 0; j < object->entry_count; j++) {
                count += mutate_entry(profile, device, object->entries[j]);
            }
        }
        printf("\n    %s: %zu changes", profile->name, count);
        EXPECT(count > 80);
        dictionary_free(device);
    }
}

static void no_single_change_misleads_recognition(void)
{
    static const char *const recognisable[] = {"saw", "corrugator", "corrugator-1.0", "coextruder-simple",
                                               "coextruder-advanced"};
    for (size_t i = 0; i < COUNT_OF(recognisable); i++) {
        const struct profile *profile = table(recognisable[i]);
        struct dictionary *device = profile_template(profile);
        FOR_EACH_ENTRY (entry, device) {
            const struct profile_entry *row = profile_entry(profile, entry->index, entry->sub);
            for (size_t j = 0; j < COUNT_OF(mutations) && row != NULL && entry->index >= OD_RPDO_COMMUNICATION; j++) {
                struct dictionary *copy = dictionary_copy(device);
                /* Without the third entry of its RPDO, an advanced co-extruder is a simple one. */
                const bool changes_class =
                    mutations[j].apply == remove_entry && entry->index == OD_RPDO_MAPPING && entry->sub == 3;
                if (!changes_class && mutations[j].apply(copy, dictionary_entry(copy, entry->index, entry->sub), row)) {
                    const struct profile *found = profile_recognise(catalog(), copy).profile;
                    EXPECT_THAT(found == profile, "%s with %s broken at %04X:%02X is taken for %s", profile->name,
                                mutations[j].check, entry->index, entry->sub, found != NULL ? found->name : "none");
                }
                dictionary_free(copy);
            }
        }
        dictionary_free(device);
    }
}

const struct test_case test_cases[] = {
    TEST(each_change_is_reported_on_its_entry),
    TEST(no_single_change_misleads_recognition),
    {0},
};
