#include "cli/check_choice.h"

#include "reports/stored_report.h"

#include <string.h>

struct chooser {
    const char *command;
    check_lister *const *suites;
    struct arena *arena;
    struct error *error;
};

/* Our own lists put "(3)" or "6005:00" behind an id. */
static bool is_remark(const char *word)
{
    return word[0] == '(' || (strspn(word, "0123456789ABCDEF") == 4 && (word[4] == '\0' || word[4] == ':'));
}

static bool split_patterns(const struct chooser *chooser, const char *option, const struct string_list *given,
                           struct string_list *patterns)
{
    size_t most = 0;
    for (size_t i = 0; i < given->count; i++) {
        most += strlen(given->items[i]);
    }
    *patterns = (struct string_list){arena_allocate(chooser->arena, (most + 1) * sizeof *patterns->items)};
    for (size_t i = 0; i < given->count; i++) {
        const size_t before = patterns->count;
        for (char *rest = arena_string(chooser->arena, given->items[i]); rest != NULL;) {
            const char *pattern = strsep(&rest, ", \t\r\n");
            if (pattern[0] == '\0' || (patterns->count > before && is_remark(pattern))) {
                continue;
            }
            if (!pattern_matches_a_check(pattern, chooser->suites, NULL)) {
                return error_set(chooser->error, "--%s '%s' matches no check of '%s'%s (see 'cia420 list checks')",
                                 option, pattern, chooser->command, pattern_hint(pattern, chooser->suites).text);
            }
            patterns->items[patterns->count++] = pattern;
        }
        if (patterns->count == before) {
            return error_set(chooser->error, "--%s '%s' matches no check: give an id or a pattern such as 'sdo.*'",
                             option, given->items[i]);
        }
    }
    return true;
}

static const struct check *find_check(check_lister *const *suites, const char *id)
{
    for (check_lister *const *suite = suites; *suite != NULL; suite++) {
        for (size_t i = 0; (*suite)(i) != NULL; i++) {
            if (strcmp((*suite)(i)->id, id) == 0) {
                return (*suite)(i);
            }
        }
    }
    return NULL;
}

static void add_once(struct string_list *list, const char *id)
{
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->items[i], id) == 0) {
            return;
        }
    }
    list->items[list->count++] = id;
}

/* Narrows the selection. A run that was cut short, or whose failure rests on the other checks, is repeated whole. */
static bool choose_failed(const struct chooser *chooser, const struct stored_report *report, const char *path,
                          struct selection *selection)
{
    size_t most = 1;
    for (size_t i = 0; i < report->runs.count; i++) {
        most += report->runs.items[i].results.count;
    }
    struct string_list ids = {arena_allocate(chooser->arena, most * sizeof *ids.items)};
    bool repeats_all = false;
    for (size_t i = 0; i < report->runs.count; i++) {
        const struct stored_run *run = &report->runs.items[i];
        repeats_all = repeats_all || run->error != NULL;
        for (size_t at = 0; at < run->results.count; at++) {
            const struct stored_result *result = &run->results.items[at];
            if (!stored_result_fails(result, report->strict) && result->verdict != VERDICT_INCONCLUSIVE) {
                continue;
            }
            const struct check *check = find_check(chooser->suites, result->check);
            if (check == NULL) {
                return error_set(chooser->error,
                                 "--rerun %s: '%s' has no check '%s'; use the command that wrote the report", path,
                                 chooser->command, result->check);
            }
            repeats_all = repeats_all || check->judges_run;
            if (selection_includes(selection, check->id)) {
                add_once(&ids, check->id);
            }
        }
    }
    if (!repeats_all) {
        *selection = (struct selection){ids.items, ids.count};
    }
    return repeats_all || ids.count > 0 ||
           error_set(chooser->error,
                     "--rerun %s: no selected check failed in this report, so there is nothing to repeat", path);
}

bool check_choice_make(struct check_choice *choice, const struct choice_settings *settings, const char *command,
                       check_lister *const *suites, struct arena *arena, struct error *error)
{
    const struct chooser chooser = {command, suites, arena, error};
    struct string_list only;
    struct string_list skip;
    if (!split_patterns(&chooser, "only", &settings->only, &only) ||
        !split_patterns(&chooser, "skip", &settings->skip, &skip) ||
        !split_patterns(&chooser, "require", &settings->require, &choice->required)) {
        return false;
    }
    choice->selection = (struct selection){only.items, only.count, skip.items, skip.count};
    struct stored_report report = {0};
    const bool chosen =
        settings->rerun == NULL || (stored_report_read(&report, settings->rerun, error) &&
                                    choose_failed(&chooser, &report, settings->rerun, &choice->selection));
    stored_report_free(&report);
    return chosen;
}
