#include "conformance/scenario/expectations.h"

#include "analyzer/line/labels.h"
#include "canopen/nmt.h"
#include "conformance/scenario/arguments.h"
#include "conformance/scenario/signals.h"

#include <math.h>

enum {
    LONGEST_NOTES = 1 << 16,
    MOST_MARKS = 40,
};

struct expectation {
    struct signal_name signal;
    struct interval allowed;
    struct label words; /* "true", "from 10.0 mm to 12.0 mm" */
    int64_t duration;
    int64_t began;
    bool has_seen;
    int64_t seen;
};

/* A bound that lies beyond the type, such as a measured value less a tolerance, is no fault of the script. */
static bool take_bound(struct play *play, const struct datum *bound, const struct signal_name *signal, int64_t *count)
{
    if (bound->kind != DATUM_NUMBER || !(fabs(bound->number) < (double)UINT32_MAX * UINT16_MAX)) {
        return take_count(play, bound, signal, count);
    }
    const struct profile_entry *row = signal->target.row;
    *count = llround(bound->number * (row != NULL && row->unit != NULL ? pow(10, row->decimals) : 1));
    return true;
}

static bool take_range(struct play *play, const struct datum *range, struct expectation *expectation)
{
    const struct signal_name *signal = &expectation->signal;
    struct interval *allowed = &expectation->allowed;
    const struct datum low = datum_field(range, "min");
    const struct datum high = datum_field(range, "max");
    const bool has_low = low.kind != DATUM_NIL;
    const bool has_high = high.kind != DATUM_NIL;
    *allowed = (struct interval){INT64_MIN, INT64_MAX};
    if (range->length == 0 || range->length != (size_t)has_low + has_high) {
        return play_end(play, PLAY_BROKEN, "write a range as {min = ..., max = ...}; one of the two may be left out");
    }
    if ((has_low && !take_bound(play, &low, signal, &allowed->low)) ||
        (has_high && !take_bound(play, &high, signal, &allowed->high))) {
        return false;
    }
    if (has_low) {
        label_append(&expectation->words, "%s %s%s", has_high ? "from" : "at least",
                     signal_value_label(signal, allowed->low).text, has_high ? " " : "");
    }
    if (has_high) {
        label_append(&expectation->words, "%s %s", has_low ? "to" : "at most",
                     signal_value_label(signal, allowed->high).text);
    }
    return allowed->low <= allowed->high || play_end(play, PLAY_BROKEN, "the range is empty: min is above max");
}

static bool take_watched(struct play *play, const struct datum *name, struct expectation *expectation)
{
    *expectation = (struct expectation){.began = play_now(play)};
    return take_signal(play, name, play->side->is_master ? SENT_BY_DEVICE : SENT_BY_MASTER, &expectation->signal) &&
           is_countable(play, &expectation->signal);
}

static bool take_expectation(struct play *play, const struct datum *arguments, int64_t usual,
                             struct expectation *expectation)
{
    const struct signal_name *signal = &expectation->signal;
    if (!take_watched(play, &arguments[0], expectation) ||
        !take_duration(play, &arguments[2], usual, &expectation->duration)) {
        return false;
    }
    if (arguments[1].kind == DATUM_TABLE && signal->mask == 0) {
        return take_range(play, &arguments[1], expectation);
    }
    const bool fits = take_count(play, &arguments[1], signal, &expectation->allowed.low);
    expectation->allowed.high = expectation->allowed.low;
    expectation->words = signal_value_label(signal, expectation->allowed.low);
    return fits;
}

/* True as soon as a new value is within the allowed ones, or outside them. False at the end of the time. */
static bool watch(struct play *play, struct expectation *expectation, bool until_allowed)
{
    const int64_t end = expectation->began + expectation->duration;
    int64_t since = bus_now(play->bus);
    plot_signal(play, &expectation->signal, NULL);
    do {
        int64_t raw = 0;
        if (play->side->look(play, &expectation->signal, &since, &raw)) {
            plot_signal(play, &expectation->signal, &raw);
            expectation->has_seen = true;
            expectation->seen = signal_count(&expectation->signal, raw);
            if ((expectation->seen >= expectation->allowed.low && expectation->seen <= expectation->allowed.high) ==
                until_allowed) {
                return true;
            }
        }
    } while (play_now(play) < end && play_step(play, end));
    return false;
}

static void mark(struct play *play, struct plot_mark new_mark)
{
    size_t count = 0;
    for (const struct plot_mark *known = play->plot->marks; known != NULL; known = known->next) {
        count++;
    }
    if (count < MOST_MARKS || new_mark.is_breach) {
        plot_add_mark(play->plot, new_mark);
    }
}

static void mark_time(struct play *play, const char *what, int64_t elapsed, bool is_breach)
{
    const int64_t now = bus_now(play->bus);
    mark(play, (struct plot_mark){now - elapsed, now, what, to_milliseconds(elapsed), "ms", is_breach});
}

void reply_elapsed(struct play *play, const char *what, int64_t elapsed)
{
    mark_time(play, what, elapsed, false);
    message_put_number(&play->reply, to_milliseconds(elapsed));
}

/* What was never seen can neither pass nor be said to have a wrong value. */
static void end_unseen(struct play *play, const struct expectation *expectation)
{
    const char *name = expectation->signal.name.text;
    if (expectation->duration < play->resolution) {
        play_end(play, PLAY_BROKEN,
                 "%s cannot be observed within %s; allow at least %s, or give a shorter --sync-period", name,
                 span_label(expectation->duration).text, span_label(play->resolution).text);
    }
    play_end(play, PLAY_FAILED, "no value of %s came within %s", name, span_label(expectation->duration).text);
}

static void end_with_breach(struct play *play, const struct expectation *expectation, const char *sentence)
{
    if (play->state == PLAY_RUNNING) {
        play->expected = expectation->words;
        play->observed = signal_value_label(&expectation->signal, expectation->seen);
        mark_time(play, label_format("%s is not %s", expectation->signal.name.text, expectation->words.text).text,
                  play_now(play) - expectation->began, true);
        play_end(play, PLAY_FAILED, "%s %s", expectation->signal.name.text, sentence);
    }
}

static void expect(struct play *play, const struct datum *arguments)
{
    struct expectation expectation;
    if (!take_expectation(play, arguments, USUAL_WAIT, &expectation)) {
        return;
    }
    if (watch(play, &expectation, true)) {
        reply_elapsed(play, label_format("%s is %s", expectation.signal.name.text, expectation.words.text).text,
                      play_now(play) - expectation.began);
    } else if (!expectation.has_seen) {
        end_unseen(play, &expectation);
    } else {
        end_with_breach(
            play, &expectation,
            label_format("did not become %s within %s", expectation.words.text, span_label(expectation.duration).text)
                .text);
    }
}

static void expect_for(struct play *play, const struct datum *arguments)
{
    struct expectation expectation;
    if (!take_expectation(play, arguments, REQUIRED, &expectation)) {
        return;
    }
    if (watch(play, &expectation, false)) {
        end_with_breach(play, &expectation,
                        label_format("did not stay %s for %s: it differed after %s", expectation.words.text,
                                     span_label(expectation.duration).text,
                                     span_label(play_now(play) - expectation.began).text)
                            .text);
    } else if (!expectation.has_seen) {
        end_unseen(play, &expectation);
    } else { /* a device that fell silent on the way has not shown that the value held */
        expectation.began = play_now(play);
        expectation.duration = later(USUAL_WAIT, play->resolution);
        expectation.allowed = (struct interval){INT64_MIN, INT64_MAX};
        if (!watch(play, &expectation, true)) {
            play_end(play, PLAY_FAILED, "the values of %s stopped coming", expectation.signal.name.text);
        }
    }
}

static void get(struct play *play, const struct datum *arguments)
{
    struct expectation expectation;
    if (!take_watched(play, &arguments[0], &expectation)) {
        return;
    }
    expectation.allowed = (struct interval){INT64_MIN, INT64_MAX};
    expectation.duration = later(USUAL_WAIT, play->resolution);
    if (watch(play, &expectation, true)) {
        reply_count(play, &expectation.signal, expectation.seen);
    } else {
        end_unseen(play, &expectation);
    }
}

bool take_state(struct play *play, const struct datum *name, uint8_t *state)
{
    static const char *const words[] = {"operational", "pre-operational", "stopped", NULL};
    static const uint8_t states[] = {NMT_OPERATIONAL, NMT_PRE_OPERATIONAL, NMT_STOPPED};
    size_t choice = 0;
    const bool fits = take_choice(play, name, "the NMT state", words, &choice);
    *state = states[choice];
    return fits;
}

void judge_state(struct play *play, uint8_t wanted, uint8_t seen, int64_t within, int64_t began)
{
    if (seen == wanted) {
        reply_elapsed(play, nmt_state_name(wanted), play_now(play) - began);
    } else if (play->state == PLAY_RUNNING) {
        play->expected = label_format("%s", nmt_state_name(wanted));
        play->observed = label_format("%s", nmt_state_name(seen));
        play_end(play, PLAY_FAILED, "the node was not %s within %s", play->expected.text, span_label(within).text);
    }
}

static void wait_for(struct play *play, const struct datum *arguments)
{
    int64_t duration = 0;
    if (take_duration(play, &arguments[0], REQUIRED, &duration)) {
        play_wait(play, duration);
    }
}

static void now(struct play *play, const struct datum *arguments)
{
    (void)arguments;
    message_put_number(&play->reply, to_milliseconds(play_now(play) - play->began));
}

static void node_id(struct play *play, const struct datum *arguments)
{
    (void)arguments;
    message_put_number(&play->reply, play->node);
}

static void note(struct play *play, const struct datum *arguments)
{
    const struct datum *value = &arguments[1];
    const char *unit = arguments[2].string;
    if (!take_string(play, &arguments[0], "a note") ||
        (arguments[2].kind != DATUM_NIL && !take_string(play, &arguments[2], "a unit"))) {
        return;
    }
    if (play->notes.length + arguments[0].length + value->length + arguments[2].length > LONGEST_NOTES) {
        play_end(play, PLAY_BROKEN, "the notes of this test are too long; write them to a file with io.open()");
        return;
    }
    text_format(&play->notes, "%s%s", play->notes.length > 0 ? "; " : "", arguments[0].string);
    if (value->kind == DATUM_NUMBER && isfinite(value->number)) {
        const int64_t time = bus_now(play->bus);
        text_format(&play->notes, " %.10g", round(value->number * 1e3) / 1e3);
        mark(play, (struct plot_mark){time, time, arguments[0].string, value->number, unit});
    } else if (value->kind != DATUM_NIL) {
        text_format(&play->notes, " %s", value->kind == DATUM_STRING ? value->string : datum_label(value).text);
    }
    text_format(&play->notes, "%s%s", unit[0] != '\0' ? " " : "", unit);
}

static void fail(struct play *play, const struct datum *arguments)
{
    if (take_string(play, &arguments[0], "the reason")) {
        play_end(play, PLAY_FAILED, "%s", arguments[0].string);
    }
}

static void skip(struct play *play, const struct datum *arguments)
{
    if (take_string(play, &arguments[0], "the reason")) {
        play_end(play, PLAY_NOT_TESTED, "%s", arguments[0].string);
    }
}

const struct method expectation_methods[] = {
    {"expect", 3, expect}, {"expect_for", 3, expect_for},
    {"get", 1, get},       {"wait", 1, wait_for},
    {"now", 0, now},       {"node_id", 0, node_id},
    {"note", 3, note},     {"fail", 1, fail},
    {"skip", 1, skip},     {0},
};
