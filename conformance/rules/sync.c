/* SYNC and TIME, which the master sends to all. */
#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#include <stdlib.h>

#define TOO_FEW "there were too few SYNC frames to measure"

enum {
    HIGHEST_COUNTER = 240,
};

/* The breaches of the counter that are findings of their own. */
enum {
    DETAIL_STEP,
    DETAIL_RANGE,
    DETAIL_LENGTH,
    DETAIL_START,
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
               ? "no node's profile defines a SYNC period; give --device or --sync-period"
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
                     gap->bus_was_silent ? "; the whole bus was silent, or the recorder lost frames" : "");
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

/* SYNC and TIME do not name their sender. It is the master, unless SDO has shown bit 30 in a node's COB-ID. */
static void follow_producer(uint8_t *producer, const struct rule_context *context, const struct line_event *event,
                            uint16_t cob_id_index)
{
    const struct signal *signal = context->line->message->signals;
    const bool is_cob_id = event->kind == LINE_SDO_VALUE && signal->variable->index == cob_id_index;
    if (is_cob_id && (signal->raw & COB_ID_PRODUCER) != 0) {
        *producer = event->node;
    } else if ((is_cob_id || event->kind == LINE_BOOT_UP) && *producer == event->node) {
        *producer = 0;
    }
}

static struct incident incident_of_producer(uint8_t producer, uint16_t index)
{
    struct incident incident = {place_of_entry(index, 0), PARTY_DEVICE};
    incident.place.node = producer;
    return producer != 0 ? incident : (struct incident){0};
}

static void judge_sync_length(struct rule_context *context, const struct line_event *event)
{
    uint8_t *producer = context->state;
    if (event->kind != LINE_MALFORMED) {
        follow_producer(producer, context, event, OD_SYNC_COB_ID);
    } else if (context->line->message->kind == MESSAGE_SYNC) {
        report_length_as(context, "a SYNC frame", incident_of_producer(*producer, OD_SYNC_COB_ID));
    }
}

static void judge_time_length(struct rule_context *context, const struct line_event *event)
{
    uint8_t *producer = context->state;
    if (event->kind != LINE_MALFORMED) {
        follow_producer(producer, context, event, OD_TIME_COB_ID);
    } else if (context->line->message->kind == MESSAGE_TIME) {
        report_length_as(context, "a TIME frame", incident_of_producer(*producer, OD_TIME_COB_ID));
    }
}

/* What the frames have shown of a node as the producer of SYNC. */
struct sync_settings {
    bool has_overflow, has_period;
    bool is_off; /* bit 30 of 1005h is clear */
    bool is_stopped;
    uint8_t overflow;       /* 1019h */
    int64_t period;         /* 1006h */
    uint64_t count_at_idle; /* of SYNC frames, when it last ceased to produce */
};

struct sync_counter {
    uint8_t highest; /* after which it has wrapped, or 0 */
    bool may_restart;
    uint8_t producer;        /* by 1005h, or 0 */
    const char *start_cause; /* why the next counter must be 1, or NULL */
    struct sync_settings nodes[NODE_ID_MAX + 1];
};

static bool is_idle(const struct sync_settings *node)
{
    return node->is_off || node->is_stopped || (node->has_period && node->period == 0);
}

static void take_counter_setting(struct rule_context *context, const struct line_event *event)
{
    struct sync_counter *counter = context->state;
    struct sync_settings *node = &counter->nodes[event->node];
    const struct line_sync *sync = &context->line->sync;
    const struct signal *signal = &context->line->message->signals[0];
    const uint16_t index = signal->variable->index;
    const bool was_idle = is_idle(node);
    if (index == OD_SYNC_OVERFLOW) {
        node->overflow = (uint8_t)signal->raw;
        node->has_overflow = node->overflow != 1 && node->overflow <= HIGHEST_COUNTER;
    } else if (index == OD_SYNC_PERIOD) {
        node->period = (int64_t)(uint32_t)signal->raw * MICROSECOND;
        node->has_period = true;
    } else if (index == OD_SYNC_COB_ID) {
        node->is_off = (signal->raw & COB_ID_PRODUCER) == 0;
    } else {
        return;
    }
    follow_producer(&counter->producer, context, event, OD_SYNC_COB_ID);
    counter->highest = 0;
    counter->may_restart = true;
    /* One SYNC may have been queued when it ceased, and the first new one may overtake the reply. */
    const uint64_t meanwhile = sync->count - node->count_at_idle;
    if (!was_idle) {
        node->count_at_idle = sync->count;
    } else if (!is_idle(node) && counter->producer == event->node) {
        const char *cause = index == OD_SYNC_PERIOD ? "1006h was set" : "bit 30 of 1005h was set";
        const bool is_write = context->line->message->transfer->is_write;
        counter->start_cause = is_write && meanwhile <= (sync->last.data != 1) ? cause : NULL;
    }
}

/* A producer starts again at 1 when it boots or leaves Stopped. Its silence shows that it was Stopped. */
static void take_state_change(struct rule_context *context, const struct line_event *event)
{
    struct sync_counter *counter = context->state;
    struct sync_settings *node = &counter->nodes[event->node];
    const struct line *line = context->line;
    const bool was_stopped = node->is_stopped;
    const uint8_t command = event->kind == LINE_BOOT_UP ? NMT_RESET_NODE : (uint8_t)line->message->code;
    const bool is_producer = counter->producer == event->node;
    counter->may_restart = true;
    node->is_stopped = command == NMT_STOP;
    if (command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION) {
        *node = (struct sync_settings){0};
        counter->producer = is_producer ? 0 : counter->producer;
    } else if (is_producer && was_stopped && !is_idle(node) && node->has_period &&
               line->clock.now - line->sync.last.time > node->period * 3 / 2 + clock_uncertainty(&line->clock)) {
        counter->start_cause = "the node left Stopped";
    }
}

/* The SYNC of a node whose 1019h is known. True if it has been judged in full. */
static bool judge_by_settings(struct rule_context *context, const struct sync_settings *node, struct incident incident,
                              const char *start_cause)
{
    const struct kept_frame *frame = &context->line->frame;
    const bool counts = node->overflow > 0;
    if (frame->length != counts) {
        incident.detail = DETAIL_LENGTH;
        incident.clause = "CiA 301, 7.5.2.22";
        rule_report(context, &incident, "the SYNC has %s counter, though 1019h is %u", counts ? "no" : "a",
                    node->overflow);
        return true;
    }
    if (counts && start_cause != NULL && frame->data != 1) {
        incident.detail = DETAIL_START;
        incident.clause = "CiA 301, 7.2.5.2.2, 7.5.2.5, 7.5.2.6";
        rule_report(context, &incident, "the SYNC counter is %u, not 1, after %s", (unsigned)frame->data, start_cause);
        return true;
    }
    return !counts;
}

/* A SYNC that the recording lacks is a gap, and no fault of the counter. */
static bool follows_last_sync(const struct line *line, int64_t known_period)
{
    const struct kept_frame *last = &line->sync.last;
    const bool is_regular = known_period > 0 && line->clock.timed && clock_resolves(&line->clock, known_period)
                                ? line->clock.now - last->time < known_period * 3 / 2
                                : !sync_cycle_is_irregular(&line->sync);
    return line->sync.anchored && last->length > 0 && last->data > 0 && last->data <= HIGHEST_COUNTER && is_regular;
}

static void judge_step(struct rule_context *context, const struct sync_settings *node, struct incident incident)
{
    struct sync_counter *counter = context->state;
    const struct line *line = context->line;
    const struct kept_frame *last = &line->sync.last;
    const unsigned value = (unsigned)line->frame.data;
    const unsigned highest = node->overflow > 1 ? node->overflow : counter->highest;
    const unsigned expected = last->data == highest || last->data == HIGHEST_COUNTER ? 1 : (unsigned)last->data + 1;
    if (value == 1 && last->data > 1 && highest == 0) {
        counter->highest = (uint8_t)last->data;
    } else if (value != expected) {
        const bool may_be_legal = node->overflow <= 1 && (value == 1 ? last->data > 1 : value == last->data + 1);
        const bool is_resolved = node->period > 0 ? line->clock.timed && clock_resolves(&line->clock, node->period)
                                                  : sync_is_resolved(&line->sync);
        const struct label labels[] = {label_format("%u", expected), label_format("%u", value)};
        counter->highest = 0;
        incident.basis = !may_be_legal && (is_resolved || value == last->data) ? BASIS_SHALL : BASIS_ADVICE;
        incident.expected = labels[0].text;
        incident.observed = labels[1].text;
        incident.frames[0] = last;
        incident.frames[1] = &line->frame;
        rule_report(context, &incident, "the SYNC counter went from %u to %u, not to %u", (unsigned)last->data, value,
                    expected);
    }
}

static void judge_counter(struct rule_context *context, const struct line_event *event)
{
    struct sync_counter *counter = context->state;
    const struct line *line = context->line;
    const uint8_t producer = is_idle(&counter->nodes[counter->producer]) ? 0 : counter->producer;
    const struct sync_settings *node = &counter->nodes[producer];
    struct incident incident = incident_of_producer(producer, OD_SYNC_OVERFLOW);
    const unsigned value = (unsigned)line->frame.data;
    const bool may_restart = counter->may_restart;
    const char *start_cause = counter->start_cause;
    counter->may_restart = false;
    counter->start_cause = NULL;
    if (line->frame.length > 1 || (node->has_overflow && judge_by_settings(context, node, incident, start_cause)) ||
        line->frame.length == 0) {
        return;
    }
    if (value == 0 || value > HIGHEST_COUNTER) {
        incident.detail = DETAIL_RANGE;
        incident.clause = "CiA 301, 7.5.2.22";
        rule_report(context, &incident, "the SYNC counter is %u, but it must be between 1 and %d", value,
                    HIGHEST_COUNTER);
    } else if (follows_last_sync(line, node->period) && !(value == 1 && may_restart)) {
        rule_exercise(context, event);
        judge_step(context, node, incident);
    }
}

const struct rule sync_rules[] = {
    {{"traffic.sync-period", "The SYNC period is the one that the profile defines", "CiA 420-1",
      .basis = BASIS_INFERRED, .party = PARTY_MASTER},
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
     "every SYNC frame had the correct length",
     "there was no SYNC frame",
     RULE_OF_BUS,
     sizeof(uint8_t),
     .on = {[LINE_SYNC] = rule_exercise,
            [LINE_MALFORMED] = judge_sync_length,
            [LINE_SDO_VALUE] = judge_sync_length,
            [LINE_BOOT_UP] = judge_sync_length},
     .stands = stands_on_canopen_bus},
    {{"traffic.sync-counter", "The SYNC counter rises by 1 and wraps to 1", "CiA 301, 7.2.5.2.2",
      .party = PARTY_MASTER},
     "the SYNC counter counted correctly",
     "no two SYNC frames in a row had a counter",
     RULE_OF_BUS | RULE_OF_OPTIONAL_SERVICE,
     sizeof(struct sync_counter),
     .on = {[LINE_SYNC] = judge_counter,
            [LINE_SDO_VALUE] = take_counter_setting,
            [LINE_BOOT_UP] = take_state_change,
            [LINE_NMT_COMMAND] = take_state_change}},
    {{"traffic.time-frame", "A TIME frame has six bytes", "CiA 301, 7.2.6.3.1", .party = PARTY_MASTER},
     "every TIME frame had the correct length",
     "there was no TIME frame",
     RULE_OF_BUS | RULE_OF_OPTIONAL_SERVICE,
     sizeof(uint8_t),
     .on = {[LINE_TIME] = rule_exercise,
            [LINE_MALFORMED] = judge_time_length,
            [LINE_SDO_VALUE] = judge_time_length,
            [LINE_BOOT_UP] = judge_time_length},
     .stands = stands_on_canopen_bus},
    {{0}},
};
