#include "tests/conformance/file/edits.h"

#include "profiles/template.h"

#include <stdlib.h>
#include <string.h>

struct catalog *catalog(void)
{
    static struct catalog *shared;
    shared = shared != NULL ? shared : catalog_create();
    return shared;
}

const struct profile *table(const char *name)
{
    struct error error;
    const struct profile *profile = catalog_find(catalog(), name, &error);
    REQUIRE(profile != NULL);
    return profile;
}

const char *written(const struct dictionary *dictionary)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    REQUIRE(stream != NULL);
    eds_write(dictionary, "device.eds", stream);
    fclose(stream);
    const char *copy = arena_string(test_arena(), text);
    free(text);
    return copy;
}

static struct eds_file *parsed(const char *eds)
{
    struct error error;
    struct eds_file *file = eds_read_memory("device.eds", eds, strlen(eds), &error);
    REQUIRE(file != NULL);
    return file;
}

struct run *judged(const char *eds, const char *profile)
{
    struct eds_file *file = parsed(eds);
    struct run *run = run_create(RUN_FILE, "device.eds");
    const struct recognition recognition =
        profile != NULL ? (struct recognition){table(profile)} : profile_recognise(catalog(), eds_dictionary(file));
    REQUIRE(recognition.profile != NULL);
    run->profile = recognition.profile->name;
    file_suite_run_recognised(run, file, &recognition, 0);
    eds_free(file);
    return run;
}

static const char *splice(const char *text, const char *from, const char *to, const char *insert)
{
    return arena_format(test_arena(), "%.*s%s%s", (int)(from - text), text, insert, to);
}

static const char *section_end(const char *section)
{
    const char *next = strstr(section, "\n[");
    return next != NULL ? next + 1 : strchr(section, '\0');
}

static const char *edit_key(const char *eds, const char *edit)
{
    const char *key = strchr(edit, ' ') + 1;
    const char *heading = arena_format(test_arena(), "[%.*s]\n", (int)(key - 1 - edit), edit);
    const char *section = strstr(eds, heading);
    const bool removes = key[0] == '-';
    const char *line = removes ? "" : arena_format(test_arena(), "\n%s", key);
    if (section == NULL) {
        return arena_format(test_arena(), "%s%s%s\n", eds, heading, key);
    }
    key += removes;
    const char *old = strstr(section, arena_format(test_arena(), "\n%.*s=", (int)strcspn(key, "="), key));
    if (old != NULL && old < section_end(section)) {
        return splice(eds, old, strchr(old + 1, '\n'), line);
    }
    REQUIRE(!removes);
    return splice(eds, strchr(section, '\n'), strchr(section, '\n'), line);
}

static struct place parse_place(const char *text)
{
    const uint16_t index = (uint16_t)strtoul(text, NULL, 16);
    return text[4] == ':' ? place_of_entry(index, (uint8_t)strtoul(text + 5, NULL, 16)) : place_of_object(index);
}

static void copy_entries(struct dictionary *dictionary, struct place from, struct place to)
{
    const struct object *source = dictionary_object(dictionary, from.index);
    REQUIRE(source != NULL);
    struct object *object = dictionary_add_object(dictionary, to.index, source->code, source->name);
    for (unsigned sub = 0; sub <= UINT8_MAX; sub++) {
        const struct entry *model = dictionary_entry(dictionary, from.index, (uint8_t)sub);
        if (model != NULL && (!from.has_sub || sub == from.sub)) {
            const uint8_t target = from.has_sub ? to.sub : model->sub;
            struct entry *entry = dictionary_add_entry(dictionary, object, target, model->name);
            *entry = *model;
            entry->index = to.index;
            entry->sub = target;
        }
    }
}

static const char *edit_objects(const char *eds, const char *edit)
{
    struct eds_file *file = parsed(eds);
    struct dictionary *dictionary = dictionary_copy(eds_dictionary(file));
    const struct place place = parse_place(strchr(edit, ' ') + 1);
    if (edit[0] == 'c') {
        copy_entries(dictionary, place, parse_place(strrchr(edit, ' ') + 1));
    } else if (place.has_sub) {
        dictionary_remove_entry(dictionary, place.index, place.sub);
    } else {
        dictionary_remove_object(dictionary, place.index);
    }
    const char *result = written(dictionary);
    dictionary_free(dictionary);
    eds_free(file);
    return result;
}

static const char *apply(const char *eds, const char *edit)
{
    if (edit[0] == '+') {
        return arena_format(test_arena(), "%s%s\n", eds, edit + 1);
    }
    if (edit[0] == '-') {
        const char *section = strstr(eds, arena_format(test_arena(), "[%s]\n", edit + 1));
        REQUIRE(section != NULL);
        return splice(eds, section, section_end(section), "");
    }
    return strncmp(edit, "drop ", 5) == 0 || strncmp(edit, "copy ", 5) == 0 ? edit_objects(eds, edit)
                                                                            : edit_key(eds, edit);
}

const char *edited(const char *profile, const char *edits)
{
    struct dictionary *dictionary = profile_template(table(profile));
    const char *eds = written(dictionary);
    dictionary_free(dictionary);
    for (char *rest = arena_string(test_arena(), edits); rest != NULL && rest[0] != '\0';) {
        eds = apply(eds, strsep(&rest, "|"));
    }
    return eds;
}

const char *findings(const struct run *run)
{
    const char *list = "";
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->verdict == VERDICT_FAIL || result->verdict == VERDICT_WARN) {
            list = arena_format(test_arena(), "%s%s%s %s%s%s", list, list[0] != '\0' ? ", " : "",
                                verdict_name(result->verdict), result->check->id, result->place.index != 0 ? " " : "",
                                place_label(result->place).text);
        }
    }
    return list;
}

struct run *judged_case(const struct edit_case *edit_case)
{
    struct run *run = judged(edited(edit_case->profile, edit_case->edits), edit_case->profile);
    const char *found = findings(run);
    EXPECT_THAT(strcmp(found, edit_case->findings) == 0, "%s after '%s': found '%s', not '%s'", edit_case->profile,
                edit_case->edits, found, edit_case->findings);
    return run;
}

void expect_cases(const struct edit_case *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        run_free(judged_case(&cases[i]));
    }
}
