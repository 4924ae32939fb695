/* Other people's files, from the folders eds/ and xdd/ of $CIA420_SAMPLES. */
#include "tests/eds/reading.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

/* The objects and sub-objects that a plain text search finds, as "1018 " and "1018 A". */
static const char *places_in(const char *path)
{
    return shell(
               "export LC_ALL=C; tr -d '\\r' <'%s' | sed -nE 's/^\\[([0-9a-f]{4})(sub([0-9a-f]+))?\\].*/\\1 \\3/Ip'; "
               "grep -aoiE '<([a-z0-9]+:)?CANopenObject [^>]*' '%s' | sed -nE 's/.* index=\"([0-9a-f]{4})\".*/\\1 /Ip'",
               path, path)
        .out;
}

static void expect_all_objects(const char *path, const struct dictionary *dictionary)
{
    size_t count = 0;
    for (const char *line = places_in(path); *line != '\0'; line = strchr(line, '\n') + 1, count++) {
        const uint16_t index = (uint16_t)strtoul(line, NULL, 16);
        const char *sub = line + strlen("1018 ");
        const bool found = *sub == '\n' ? dictionary_object(dictionary, index) != NULL
                                        : dictionary_entry(dictionary, index, (uint8_t)strtoul(sub, NULL, 16)) != NULL;
        EXPECT_THAT(found, "%s has %.*s", path, (int)strcspn(line, "\n"), line);
    }
    EXPECT_THAT(count > 0, "%s describes objects", path);
}

static void every_sample_is_read_with_all_its_objects(void)
{
    const char *folder = getenv("CIA420_SAMPLES");
    glob_t paths;
    if (folder == NULL) {
        skip_case("CIA420_SAMPLES is not set, so no sample was read");
        return;
    }
    REQUIRE(glob(arena_format(test_arena(), "%s/{eds,xdd}/*", folder), GLOB_BRACE, NULL, &paths) == 0);
    for (size_t i = 0; i < paths.gl_pathc; i++) {
        const char *path = paths.gl_pathv[i];
        struct error error = {""};
        struct eds_file *file = eds_read(path, &error);
        const struct outcome outcome = shell("cia420 check '%s'", path);
        if (strstr(path, "/not311-") != NULL) {
            EXPECT_CONTAINS(error.message, "another format");
            EXPECT_INT(outcome.status, 2);
        } else if (EXPECT_STRING(error.message, "")) {
            expect_all_objects(path, eds_dictionary(file));
            EXPECT_THAT(outcome.status == (strstr(outcome.out, ": fail: ") != NULL),
                        "%s exits with 1 only for a failure that it names", path);
        }
        eds_free(file);
    }
    globfree(&paths);
}

const struct test_case test_cases[] = {
    TEST(every_sample_is_read_with_all_its_objects),

    {0},
};
