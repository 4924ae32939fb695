#include "conformance/waivers.h"

#include "support/text_file.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define NODE_PREFIX "node="

enum {
    INDEX_DIGITS = 4,
    SUB_DIGITS = 2,
};

struct waiver {
    const char *check;  /* a shell pattern */
    const char *object; /* as written */
    bool any_object;
    struct place place; /* without a sub-index it covers the whole object */
    const char *path;
    uint32_t line;
    const char *reason;
    bool used;
    const struct check *refused; /* that of a failure which it names, but which cannot be waived */
};

struct waivers {
    struct arena arena;
    RUN_LIST(struct waiver) list;
};

static const struct check unused_check = {"waiver.unused", "Every waiver matches a finding", "--waive",
                                          .judges_run = true, .basis = BASIS_ADVICE};

const struct check *waiver_check_at(size_t position)
{
    return position == 0 ? &unused_check : NULL;
}

static bool parse_object(struct waiver *waiver)
{
    const char *word = waiver->object;
    if (strcmp(word, "*") == 0 || strcmp(word, "-") == 0) {
        waiver->any_object = word[0] == '*';
        return true;
    }
    if (strspn(word, HEX_DIGITS) != INDEX_DIGITS) {
        return false;
    }
    char *rest = NULL;
    waiver->place.index = (uint16_t)strtoul(word, &rest, 16);
    if (rest[0] == ':') {
        const size_t digits = strspn(++rest, HEX_DIGITS);
        if (digits == 0 || digits > SUB_DIGITS) {
            return false;
        }
        waiver->place.has_sub = true;
        waiver->place.sub = (uint8_t)strtoul(rest, NULL, 16);
        rest += digits;
    }
    return rest[0] == '\0' && waiver->place.index != 0;
}

static bool parse_node(const char *digits, uint8_t *node)
{
    char *end = NULL;
    const long number = strtol(digits, &end, 10);
    *node = (uint8_t)number;
    return *end == '\0' && number >= 1 && number <= NODE_ID_MAX;
}

static bool parse_line(void *context, struct text_line *line, struct error *error)
{
    struct waivers *waivers = context;
    line->text = arena_string(&waivers->arena, line->text);
    struct waiver waiver = {.check = text_line_take_word(line), .path = line->path, .line = line->number};
    waiver.object = text_line_take_word(line);
    if (!parse_object(&waiver)) {
        return text_line_error(line, error,
                               "write a waiver as CHECK OBJECT REASON; OBJECT is like 6005:00 or 6005, - for none or * "
                               "for any, not '%.40s'",
                               waiver.object);
    }
    if (strncasecmp(line->text, NODE_PREFIX, strlen(NODE_PREFIX)) == 0 &&
        !parse_node(text_line_take_word(line) + strlen(NODE_PREFIX), &waiver.place.node)) {
        return text_line_error(line, error, "node= takes a number from 1 to %d", NODE_ID_MAX);
    }
    waiver.reason = line->text;
    *RUN_APPEND(waivers->list) = waiver;
    return waiver.reason[0] != '\0' || text_line_error(line, error, "a waiver needs a reason after the object");
}

struct waivers *waivers_read(const char *const *paths, size_t count, struct error *error)
{
    static const struct line_format format = {"waiver", 1, parse_line};
    struct waivers *waivers = allocate(1, sizeof *waivers);
    for (size_t i = 0; i < count; i++) {
        if (!text_file_parse(arena_string(&waivers->arena, paths[i]), &format, waivers, error)) {
            waivers_free(waivers);
            return NULL;
        }
    }
    return waivers;
}

void waivers_free(struct waivers *waivers)
{
    if (waivers != NULL) {
        free(waivers->list.items);
        arena_free(&waivers->arena);
        free(waivers);
    }
}

/* `found` is the result's own place, or one that is folded into it. */
static bool covers(const struct waiver *waiver, const struct result *result, struct place found)
{
    const struct place wanted = waiver->place;
    const bool same_entry =
        wanted.index == found.index && (!wanted.has_sub || (found.has_sub && wanted.sub == found.sub));
    return (waiver->any_object || same_entry) && (wanted.node == 0 || wanted.node == result->place.node) &&
           fnmatch(waiver->check, result->check->id, 0) == 0;
}

/* A node that falls silent leaves other checks undone, so with that failure waived any new fault would pass. */
static bool is_waivable(const struct result *result)
{
    return result->verdict == VERDICT_WARN || !result->check->judges_run;
}

/* The reason of the first waiver that covers the place, or NULL. Each that does counts as used. */
static const char *use_waivers(struct waivers *waivers, const struct result *result, struct place place)
{
    const char *reason = NULL;
    for (size_t i = 0; i < waivers->list.count; i++) {
        struct waiver *waiver = &waivers->list.items[i];
        if (!covers(waiver, result, place)) {
            continue;
        }
        if (is_waivable(result)) {
            waiver->used = true;
            reason = reason != NULL ? reason : waiver->reason;
        } else {
            waiver->refused = result->check;
        }
    }
    return reason;
}

void waivers_apply(struct waivers *waivers, struct run *run)
{
    for (size_t i = 0; i < run->results.count; i++) {
        struct result *result = run->results.items[i];
        if (result->verdict != VERDICT_FAIL && result->verdict != VERDICT_WARN) {
            continue;
        }
        const char *reason = use_waivers(waivers, result, result->place);
        for (const struct folded_place *other = result->elsewhere; other != NULL; other = other->next) {
            reason = use_waivers(waivers, result, other->place) != NULL ? reason : NULL;
        }
        result->waiver = arena_string(&run->arena, reason);
    }
}

static void report_unused(const struct waiver *waiver, check_lister *const *suites, const struct selection *selection,
                          struct run *run)
{
    const struct place nowhere = {0};
    if (waiver->refused != NULL) {
        run_breach(run, &unused_check, BASIS_ADVICE, nowhere,
                   "the waiver at %s:%u has no effect: a failure of %s prevents other checks, so it cannot be waived",
                   waiver->path, waiver->line, waiver->refused->id);
    } else if (!pattern_matches_a_check(waiver->check, suites, NULL)) {
        run_breach(run, &unused_check, BASIS_ADVICE, nowhere,
                   "the waiver at %s:%u matches nothing: this command has no check '%s'%s", waiver->path, waiver->line,
                   waiver->check, pattern_hint(waiver->check, suites).text);
    } else if (pattern_matches_a_check(waiver->check, suites, selection)) {
        run_breach(run, &unused_check, BASIS_ADVICE, nowhere,
                   "the waiver at %s:%u (%s %s) matches nothing; remove it if the deviation has been corrected",
                   waiver->path, waiver->line, waiver->check, waiver->object);
    }
}

void waivers_report_unused(const struct waivers *waivers, check_lister *const *suites, struct run *run)
{
    const struct selection selection = run->selection;
    run->selection.only_count = 0; /* --skip can silence these warnings, but --only does not */
    for (size_t i = 0; i < waivers->list.count; i++) {
        if (!waivers->list.items[i].used) {
            report_unused(&waivers->list.items[i], suites, &selection, run);
        }
    }
    run->selection = selection;
}
