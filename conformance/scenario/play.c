#include "conformance/scenario/play.h"

#include "conformance/scenario/process.h"
#include "support/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REAL_SLICE (MILLISECOND / 2)
#define VIRTUAL_SLICE (5 * MILLISECOND)

enum {
    MOST_CALLS_AT_ONCE = 1000, /* after these, each call takes time, or a loop that polls would stop virtual time */
};

bool play_end(struct play *play, enum play_state state, const char *format, ...)
{
    if (play->state == PLAY_RUNNING) {
        va_list arguments;
        va_start(arguments, format);
        string_vformat(play->reason.message, sizeof play->reason.message, 0, format, arguments);
        va_end(arguments);
        play->state = state;
    }
    return false;
}

int64_t play_now(struct play *play)
{
    return play->side->now(play);
}

bool play_step(struct play *play, int64_t until)
{
    const int64_t limit = play->began + play->test->timeout;
    if (play->state == PLAY_RUNNING) {
        play->side->step(play, earlier(until, limit + 1));
    }
    if (play->after_step != NULL) {
        play->after_step(play);
    }
    if (play_now(play) > limit) {
        play_end(play, PLAY_BROKEN,
                 "the test did not end within %g s; look for an endless loop, or give it more time with "
                 "test(\"title\", {timeout = \"1h\"}, ...)",
                 to_seconds(play->test->timeout));
    }
    return play->state == PLAY_RUNNING;
}

bool play_wait(struct play *play, int64_t duration)
{
    const int64_t end = play_now(play) + duration;
    while (play_step(play, end) && play_now(play) < end) {
    }
    return play->state == PLAY_RUNNING;
}

bool play_await_input(struct play *play, int descriptor, bool *is_ready)
{
    const bool is_virtual = play->bus->kind == BUS_VIRTUAL_TIME;
    const int64_t before = clock_read(CLOCK_MONOTONIC);
    *is_ready = input_is_ready(descriptor, is_virtual ? VIRTUAL_SLICE : 0);
    return play_wait(play, is_virtual ? clock_read(CLOCK_MONOTONIC) - before : REAL_SLICE);
}

/* Virtual time stands still while the script computes, so that each run gives the same frames. */
static bool await_message(struct play *play, int socket, struct text *inbox)
{
    const int64_t patience = play->scenarios->longest_silence;
    const int64_t deadline = clock_read(CLOCK_MONOTONIC) + patience;
    const bool has_clock = play->test != NULL && play->bus->kind != BUS_VIRTUAL_TIME;
    while (play->state == PLAY_RUNNING) {
        if (input_is_ready(socket, has_clock ? 0 : 10 * VIRTUAL_SLICE)) {
            const enum arrival arrival = message_receive(socket, inbox);
            if (arrival != ARRIVAL_PARTIAL) {
                return arrival == ARRIVAL_WHOLE ||
                       play_end(play, PLAY_BROKEN, "the process of the script ended unexpectedly after this line");
            }
        } else if (clock_read(CLOCK_MONOTONIC) > deadline) {
            play_end(play, PLAY_BROKEN,
                     "after this line the script made no call to the device for %g s; look for an endless loop, and "
                     "use wait(), run() or ask() for anything that takes time",
                     to_seconds(patience));
        } else if (play->test != NULL) {
            play_wait(play, has_clock ? REAL_SLICE : 0);
        }
    }
    return false;
}

static const struct method *find_in(const struct method *table, struct suggestion *suggestion)
{
    for (const struct method *method = table; method->name != NULL; method++) {
        if (strcmp(method->name, suggestion->typed) == 0) {
            return method;
        }
        suggestion_offer(suggestion, method->name);
    }
    return NULL;
}

static void call_method(struct play *play, const struct datum *data, size_t count)
{
    const struct side *side = play->side;
    struct suggestion suggestion = {.typed = data[AT_SUBJECT].string};
    const struct method *method = find_in(side->methods, &suggestion);
    for (size_t i = 0; method == NULL && side->shared != NULL && side->shared[i] != NULL; i++) {
        method = find_in(side->shared[i], &suggestion);
    }
    if (method == NULL) {
        play_end(play, PLAY_BROKEN, "a scenario that acts as %s has no method '%s'%s",
                 side->is_master ? "the master" : "the devices", suggestion.typed, suggestion_hint(&suggestion).text);
    } else if (count > AT_ARGUMENTS + method->most_arguments) {
        play_end(play, PLAY_BROKEN, "%s() takes at most %zu argument%s", method->name, method->most_arguments,
                 plural(method->most_arguments));
    } else {
        if (side->turn_to != NULL) {
            side->turn_to(play, (uint8_t)data[AT_DEVICE].number);
        }
        method->call(play, data + AT_ARGUMENTS);
    }
}

static void take_message(struct play *play, struct text *inbox)
{
    struct arena arena = {0};
    struct datum data[MOST_DATA];
    const size_t count = message_unpack(inbox, &arena, data);
    const char *subject = data[AT_SUBJECT].string;
    if (data[AT_LINE].number > 0) {
        play->line = (uint32_t)data[AT_LINE].number;
        play->file = strcmp(play->file, data[AT_FILE].string) == 0 ? play->file
                                                                   : arena_string(&play->arena, data[AT_FILE].string);
    }
    if (strcmp(subject, SUBJECT_DONE) == 0) {
        play->state = PLAY_PASSED;
    } else if (strcmp(subject, SUBJECT_ERROR) == 0) {
        play_end(play, PLAY_BROKEN, "%s", data[AT_ARGUMENTS].string);
    } else if (strcmp(subject, SUBJECT_ASSERTION) == 0) {
        play_end(play, PLAY_FAILED, "%s", data[AT_ARGUMENTS].string);
    } else {
        call_method(play, data, count);
    }
    arena_free(&arena);
}

static void serve(struct play *play, int socket)
{
    struct text inbox = {0};
    int64_t latest = 0;
    unsigned calls_at_once = 0;
    while (await_message(play, socket, &inbox)) {
        take_message(play, &inbox);
        if (play->test != NULL && play->state == PLAY_RUNNING) {
            calls_at_once = play_now(play) == latest ? calls_at_once + 1 : 0;
            play_wait(play, calls_at_once > MOST_CALLS_AT_ONCE ? VIRTUAL_SLICE : 0);
            latest = play_now(play);
        }
        if (play->state == PLAY_RUNNING) {
            message_send(socket, &play->reply);
        }
    }
    text_free(&inbox);
}

void play_script(struct play *play)
{
    const struct scenario *scenario = play->scenario;
    const struct script_job job = {scenario->path, &scenario->source,
                                   play->test != NULL ? (size_t)(play->test - scenario->tests) + 1 : LIST_TESTS,
                                   play->node, play->scenarios->longest_computing};
    struct process process;
    struct error error;
    play->file = scenario->path;
    if (play->test != NULL) {
        play->line = play->test->line;
        play->began = play_now(play);
        play->plot = plot_create(&play->run->arena, play->test->title);
    }
    if (process_start_script(&process, &job, &error)) {
        serve(play, process.channel);
        process_close(&process);
    } else {
        play_end(play, PLAY_BROKEN, "%s", error.message);
    }
}

bool test_suits(const struct scenario_test *test, uint8_t node, const struct profile *profile)
{
    if (test->node != 0 && test->node != node) {
        return false;
    }
    const size_t length = test->profile != NULL ? strlen(test->profile) : 0; /* "corrugator" suits "corrugator-1.0" */
    return test->profile == NULL || (strncmp(profile->name, test->profile, length) == 0 &&
                                     (profile->name[length] == '\0' || profile->name[length] == '-'));
}

static const char *excerpt(struct play *play)
{
    const char *at = text_string(&play->scenario->source);
    for (uint32_t line = 1; line < play->line && strchr(at, '\n') != NULL; line++) {
        at = strchr(at, '\n') + 1;
    }
    return strcmp(play->file, play->scenario->path) == 0 ? arena_copy(&play->run->arena, at, strcspn(at, "\n")) : NULL;
}

struct result *play_report(struct play *play, uint8_t node)
{
    static const enum verdict verdicts[] = {[PLAY_PASSED] = VERDICT_PASS,
                                            [PLAY_NOT_TESTED] = VERDICT_SKIP,
                                            [PLAY_DOES_NOT_APPLY] = VERDICT_SKIP,
                                            [PLAY_BROKEN] = VERDICT_INCONCLUSIVE};
    struct run *run = play->run;
    const struct check *check = &play->scenario->check;
    const bool has_passed = play->state == PLAY_PASSED;
    const char *more = has_passed ? text_string(&play->notes) : play->reason.message;
    const struct place place = {.node = node, .line = has_passed ? 0 : play->line};
    const enum verdict verdict = play->state == PLAY_FAILED ? verdict_of_breach(check->basis) : verdicts[play->state];
    struct result *result =
        run_report(run, check, verdict, place, "%s%s%s", play->test->title, *more ? ": " : "", more);
    result->does_not_apply = play->state == PLAY_DOES_NOT_APPLY;
    result->party = play->side->is_master ? PARTY_DEVICE : PARTY_MASTER;
    result->plot = play->plotted != NULL ? play->plot : NULL;
    result->duration = play->plot != NULL ? play_now(play) - play->began : 0;
    if (place.line != 0) {
        result->file = arena_string(&run->arena, play->file);
        result->excerpt = excerpt(play);
    }
    if (play->expected.text[0] != '\0') {
        run_set_comparison(run, result, play->expected.text, play->observed.text);
    }
    if (!has_passed && play->notes.length > 0) {
        result->message =
            arena_format(&run->arena, "%s; notes before that: %s", result->message, text_string(&play->notes));
    }
    return result;
}

void play_free(struct play *play)
{
    text_free(&play->reply);
    text_free(&play->notes);
    free((void *)play->last_commands.items);
    arena_free(&play->arena);
}
