#include "conformance/scenario/scenarios.h"

#include "canopen/frame.h"
#include "conformance/scenario/arguments.h"
#include "support/text_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define USUAL_TIMEOUT (5 * MINUTE)
#define LONGEST_COMPUTING (2 * SECOND)
#define LONGEST_SILENCE (10 * SECOND)

enum {
    LARGEST_FILE = 4 << 20,
    MOST_TESTS = 1000,
};

static const struct scenarios *latest;

struct test_listing {
    struct play play; /* first, so that the method can find the listing */
    struct scenarios *all;
    struct scenario *scenario;
};

static bool read_option(struct test_listing *listing, struct scenario_test *test, const struct datum *key,
                        const struct datum *value)
{
    enum {
        NEEDS,
        PROFILE,
        NODE,
        START,
        TIMEOUT
    };
    static const char *const options[] = {"needs", "profile", "node", "start", "timeout", NULL};
    static const char *const modes[] = {"motion", "run", "store", NULL};
    static const unsigned needs[] = {NEEDS_MOTION, NEEDS_RUN, NEEDS_STORE};
    struct play *play = &listing->play;
    size_t choice = 0;
    int64_t node = 0;
    if (!take_choice(play, key, "an option of a test", options, &choice)) {
        return false;
    }
    switch (choice) {
    case NEEDS:
        test->needs = take_choice(play, value, "what a test needs", modes, &choice) ? needs[choice] : 0;
        break;
    case PROFILE:
        test->profile =
            take_string(play, value, "the profile") ? arena_string(&listing->all->arena, value->string) : NULL;
        break;
    case NODE:
        test->node = take_integer(play, value, "the node-ID", 1, NODE_ID_MAX, &node) ? (uint8_t)node : 0;
        break;
    case START:
        return take_boolean(play, value, "start", &test->starts_node);
    default:
        return take_duration(play, value, REQUIRED, &test->timeout);
    }
    return play->state == PLAY_RUNNING;
}

static void declare_test(struct play *play, const struct datum *arguments)
{
    struct test_listing *listing = (struct test_listing *)play;
    struct scenario *scenario = listing->scenario;
    struct scenario_test test = {arena_string(&listing->all->arena, arguments[0].string), play->line,
                                 .starts_node = true, .timeout = USUAL_TIMEOUT};
    if (scenario->test_count == MOST_TESTS) {
        play_end(play, PLAY_BROKEN, "a file may have at most %d tests; look for an endless loop", MOST_TESTS);
    }
    for (size_t i = 0; i < arguments[1].length; i++) {
        read_option(listing, &test, &arguments[1].fields[2 * i], &arguments[1].fields[2 * i + 1]);
    }
    scenario->tests = array_grow(scenario->tests, scenario->test_count, &scenario->test_capacity, sizeof test);
    scenario->tests[scenario->test_count++] = test;
}

static bool judge_listing(const struct play *play, struct error *error)
{
    const char *path = play->scenario->path;
    const char *reason = play->reason.message;
    if (play->state == PLAY_PASSED) {
        return play->scenario->test_count > 0 ||
               error_set(error, "%s has no test; write test(\"title\", function(device) ... end)", path);
    }
    if (play->line != 0) {
        return error_set(error, "%s:%u: %s", play->file, (unsigned)play->line, reason);
    }
    /* Lua names the place of a syntax error, but shortens a long path. */
    return strncmp(reason, path, strlen(path)) == 0 ? error_set(error, "%s", reason)
                                                    : error_set(error, "%s: %s", path, reason);
}

static bool list_tests(struct scenarios *all, struct scenario *scenario, struct error *error)
{
    static const struct method methods[] = {{SUBJECT_TEST, 2, declare_test}, {0}};
    static const struct side side = {.methods = methods};
    struct test_listing listing = {{.side = &side, .scenarios = all, .scenario = scenario}, all, scenario};
    play_script(&listing.play);
    const bool is_sound = judge_listing(&listing.play, error);
    play_free(&listing.play);
    return is_sound;
}

/* "tests/stop.lua" gives "scenario.stop". No character of an id may have a meaning in --only. */
static const char *id_of(struct arena *arena, const char *path)
{
    const char *name = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    const char *ending = strrchr(name, '.');
    const size_t length = ending != NULL && ending != name ? (size_t)(ending - name) : strlen(name);
    char *id = arena_format(arena, "scenario.%.*s", (int)length, name);
    for (char *at = id; *at != '\0'; at++) {
        if (isascii(*at) && !isalnum((unsigned char)*at) && strchr("._", *at) == NULL) {
            *at = '-';
        }
    }
    return id;
}

static bool load(struct scenarios *all, const char *path, struct error *error)
{
    struct scenario *scenario = &all->items[all->count++];
    scenario->path = arena_string(&all->arena, path);
    scenario->check = (struct check){id_of(&all->arena, path), NULL, scenario->path, NEEDS_WRITE, .basis = BASIS_USER};
    for (const struct scenario *other = all->items; other < scenario; other++) {
        if (strcmp(other->check.id, scenario->check.id) == 0) {
            return error_set(error, "%s and %s would both be the check %s; rename one of them", other->path, path,
                             other->check.id);
        }
    }
    if (!text_file_read(path, LARGEST_FILE, &scenario->source, error) || !list_tests(all, scenario, error)) {
        return false;
    }
    scenario->check.title =
        scenario->test_count == 1 ? scenario->tests[0].title : arena_format(&all->arena, "The tests of %s pass", path);
    return true;
}

struct scenarios *scenarios_load(const char *const *paths, size_t count, struct error *error)
{
    struct scenarios *all = allocate(1, sizeof *all);
    all->items = arena_allocate(&all->arena, (count + 1) * sizeof *all->items);
    all->longest_computing = LONGEST_COMPUTING;
    all->longest_silence = LONGEST_SILENCE;
    for (size_t i = 0; i < count; i++) {
        if (!load(all, paths[i], error)) {
            scenarios_free(all);
            return NULL;
        }
    }
    latest = all;
    return all;
}

void scenarios_free(struct scenarios *scenarios)
{
    if (scenarios == NULL) {
        return;
    }
    for (size_t i = 0; i < scenarios->count; i++) {
        text_free(&scenarios->items[i].source);
        free(scenarios->items[i].tests);
    }
    latest = latest == scenarios ? NULL : latest;
    arena_free(&scenarios->arena);
    free(scenarios);
}

const struct check *scenario_check_at(size_t position)
{
    return latest != NULL && position < latest->count ? &latest->items[position].check : NULL;
}
