/* SYNC and TIME, which the master sends to all. */
#include "canopen/objects.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#include <stdlib.h>

#define TOO_FEW "there were too few SYNC frames to measure"

enum {
    HIGHEST_COUNTER = 240,
};

static void judge_period(struct rule_context *context, const struct line_event *event)
{
    bool *was_wrong = context->state;
    const struct deviation *mean = event->deviation;
    const int64_t period = context->line->sync.expected_period;
    const int64_t uncertainty = clock_uncertainty(&context->line->clock) / mean->expected;
    if (period == 0 || uncertainty > period / 2) {
        return;
    }
    rule_exercise(context, event);
    const bool is_wrong = llabs(mean->observed - period) > period * context->limits->sync_tolerance / 100 + uncertainty;
    if (is_wrong && !*was_wrong) {
        const struct label expected = span_label(period);
        const struct label observed = span_label(mean->observed);
        rule_report(context,
                    &(struct incident){.expected = expected.text,
                                       .observed = label_format("%s on average", observed.text).text,
                                       .timing = &context->line->sync.interval,
                                       .deviation = mean},
                    "the SYNC period is %s, not %s", observed.text, expected.text);
    }
    *was_wrong = is_wrong;
}

static const char *lacks_period(const struct line *line)
{
    return line->sync.expected_period == 0 && line->sync.count > 1
               ? "no node's profile names a SYNC period; give --device or --sync-period"
               : NULL;
}

static void count_interval(struct rule_context *context, const struct line_event *event)
{
    if (context->line->sync.anchored && context->line->clock.timed) {
        rule_exercise(context, event);
    }
}

static void report_gap(struct rule_context *context, const struct line_event *event)
{
    const struct deviation *gap = event->deviation;
    const struct label length = span_label(gap->observed);
    const struct label expected = label_format("a SYNC every %s", span_label(gap->expected).text);
    const struct label observed =
        label_format("none for %s%s", length.text,
                     gap->bus_was_silent ? "; the whole bus was silent, or the recorder missed it" : "");
    const struct incident incident = {.expected = expected.text,
                                      .observed = observed.text,
                                      .timing = &context->line->sync.interval,
                                      .deviation = gap};
    if (gap->observed == 0) {
        rule_report(context, &(struct incident){.deviation = gap},
                    "a SYNC is missing: every TPDO came twice between two SYNCs");
    } else if (gap->is_ongoing) {
        rule_report(context, &incident, "SYNC stopped while the line was running");
    } else {
        rule_report(context, &incident, "SYNC gap of %s", length.text);
    }
}

static void judge_sync_length(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    if (context->line->message->kind == MESSAGE_SYNC) {
        report_frame_length(context, "a SYNC frame", NULL);
    }
}

static void judge_time_length(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    if (context->line->message->kind == MESSAGE_TIME) {
        report_frame_length(context, "a TIME frame", NULL);
    }
}

struct sync_counter {
    uint8_t highest; /* after which it has wrapped, or 0 */
    bool may_restart;
    uint8_t producer;                   /* by 1005h, or 0 */
    uint8_t overflows[NODE_ID_MAX + 1]; /* 1019h, or 0 */
};

static void take_counter_setting(struct rule_context *context, const struct line_event *event)
{
    struct sync_counter *counter = context->state;
    const struct signal *signal = &context->line->message->signals[0];
    if (signal->variable->index == OD_SYNC_OVERFLOW) {
        counter->overflows[event->node] = (uint8_t)signal->raw;
    } else if (signal->variable->index == OD_SYNC_COB_ID && (signal->raw & COB_ID_PRODUCER) != 0) {
        counter->producer = event->node;
    } else if (signal->variable->index == OD_SYNC_COB_ID && counter->producer == event->node) {
        counter->producer = 0;
    } else if (signal->variable->index != OD_SYNC_PERIOD) {
        return;
    }
    counter->highest = 0;
    counter->may_restart = true;
}

/* A producer starts again at 1 when it boots or leaves Stopped. */
static void allow_restart(struct rule_context *context, const struct line_event *event)
{
    struct sync_counter *counter = context->state;
    counter->may_restart = true;
    if (event->kind == LINE_BOOT_UP) {
        counter->overflows[event->node] = 0;
    }
}

static void judge_counter(struct rule_context *context, const struct line_event *event)
{
    struct sync_counter *counter = context->state;
    const struct line *line = context->line;
    const struct kept_frame *last = &line->sync.last;
    if (line->frame.length == 0) {
        return;
    }
    const unsigned value = (unsigned)line->frame.data;
    const unsigned overflow = counter->overflows[counter->producer];
    const unsigned highest = overflow > 1 ? overflow : counter->highest;
    const unsigned expected = last->data == highest || last->data == HIGHEST_COUNTER ? 1 : (unsigned)last->data + 1;
    const bool may_restart = counter->may_restart;
    counter->may_restart = false;
    if (value == 0 || value > HIGHEST_COUNTER) {
        rule_report(context, &(struct incident){.detail = true, .clause = "CiA 301, 7.5.2.22"},
                    "the SYNC counter is %u, but it counts from 1 to at most %d", value, HIGHEST_COUNTER);
        return;
    }
    /* A SYNC that the recording lacks is a gap, and no fault of the counter. */
    if (!line->sync.anchored || last->length == 0 || last->data == 0 || last->data > HIGHEST_COUNTER ||
        sync_cycle_is_irregular(&line->sync) || (value == 1 && may_restart)) {
        return;
    }
    rule_exercise(context, event);
    if (value == 1 && last->data > 1 && highest == 0) {
        counter->highest = (uint8_t)last->data;
    } else if (value != expected) {
        const bool may_be_legal = overflow <= 1 && (value == 1 ? last->data > 1 : value == last->data + 1);
        const bool is_certain = !may_be_legal && (sync_is_resolved(&line->sync) || value == last->data);
        counter->highest = 0;
        rule_report(context,
                    &(struct incident){.basis = is_certain ? BASIS_SHALL : BASIS_ADVICE,
                                       .expected = label_format("%u", expected).text,
                                       .observed = label_format("%u", value).text,
                                       .frames = {last, &line->frame}},
                    "the SYNC counter went from %u to %u, not to %u", (unsigned)last->data, value, expected);
    }
}

const struct rule sync_rules[] = {
    {{"traffic.sync-period", "The SYNC period is the profile's", "CiA 420-1", .basis = BASIS_INFERRED,
      .party = PARTY_MASTER},
     "the mean SYNC period stayed within its tolerance",
     TOO_FEW,
     RULE_OF_BUS | RULE_NEEDS_TIME | RULE_NEEDS_FINE_TIME,
     sizeof(bool),
     .on = {[LINE_SYNC_MEAN] = judge_period},
     .obstacle = lacks_period},
    {{"traffic.sync-gap", "SYNC comes without gaps while the line runs", "CiA 301, 7.2.5.1", .basis = BASIS_ADVICE,
      .party = PARTY_MASTER},
     "SYNC came without a gap",
     TOO_FEW,
     RULE_OF_BUS | RULE_NEEDS_TIME | RULE_RESTS_ON_TIME,
     .on = {[LINE_SYNC] = count_interval, [LINE_SYNC_GAP] = report_gap}},
    {{"traffic.sync-frame", "A SYNC frame has no data, or one byte", "CiA 301, 7.2.5.3.1", .party = PARTY_MASTER},
     "every SYNC frame had its length",
     "there was no SYNC frame",
     RULE_OF_BUS,
     .on = {[LINE_SYNC] = rule_exercise, [LINE_MALFORMED] = judge_sync_length},
     .stands = stands_on_canopen_bus},
    {{"traffic.sync-counter", "The SYNC counter rises by 1 and wraps to 1", "CiA 301, 7.2.5.2.2",
      .party = PARTY_MASTER},
     "the SYNC counter counted without a fault",
     "no SYNC frames with a counter followed each other",
     RULE_OF_BUS | RULE_OF_OPTIONAL_SERVICE,
     sizeof(struct sync_counter),
     .on = {[LINE_SYNC] = judge_counter,
            [LINE_SDO_VALUE] = take_counter_setting,
            [LINE_BOOT_UP] = allow_restart,
            [LINE_NMT_COMMAND] = allow_restart}},
    {{"traffic.time-frame", "A TIME frame has six bytes", "CiA 301, 7.2.6.3.1", .party = PARTY_MASTER},
     "every TIME frame had its length",
     "there was no TIME frame",
     RULE_OF_BUS | RULE_OF_OPTIONAL_SERVICE,
     .on = {[LINE_TIME] = rule_exercise, [LINE_MALFORMED] = judge_time_length},
     .stands = stands_on_canopen_bus},
    {{0}},
};
