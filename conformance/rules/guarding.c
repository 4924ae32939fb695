/* Node guarding: the master keeps asking, and the replies alternate their toggle bit. */
#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "conformance/rules/subjects.h"

enum {
    USUAL_LIFE_TIME_FACTOR = 3, /* where 100Dh was not seen */
    LEAST_REQUESTS = 3,         /* show a master that guards */
};

struct toggle {
    bool is_known;
    bool is_first; /* since the boot-up */
    bool expected;
};

static void expect_first_reply(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    *(struct toggle *)context->state = (struct toggle){true, true, false};
}

static void judge_toggle(struct rule_context *context, const struct line_event *event)
{
    struct toggle *toggle = context->state;
    const struct line_heartbeat *heartbeat = &context->node->heartbeat;
    const struct kept_frame *frame = &context->line->frame;
    const bool bit = (frame->data & NMT_GUARD_TOGGLE) != 0;
    /* A heartbeat may follow a request by chance, and a request without a reply may have had one that was missed. */
    const bool is_reply =
        frame->kind == MESSAGE_GUARD_REPLY && heartbeat->open_guard_requests > 0 && heartbeat->period == 0;
    const bool is_judged = is_reply && toggle->is_known && heartbeat->open_guard_requests == 1 &&
                           (toggle->is_first ||
                            !clock_was_silent_since(&context->line->clock, heartbeat->last.time, heartbeat->last_busy));
    if (is_judged) {
        rule_exercise(context, event);
    }
    if (is_judged && bit != toggle->expected) {
        rule_report(context,
                    &(struct incident){.detail = toggle->is_first,
                                       .expected = bit ? "0" : "1",
                                       .observed = bit ? "1" : "0",
                                       .frames = {toggle->is_first ? NULL : &heartbeat->last, frame}},
                    toggle->is_first ? "the first guarding reply after a boot-up has the toggle bit 1"
                                     : "the toggle bit of the guarding replies does not alternate");
    }
    *toggle = (struct toggle){is_reply, false, !bit};
}

struct guard_requests {
    int64_t guard_time; /* 100Ch and 100Dh, or 0 */
    int64_t life_time_factor;
    unsigned count; /* in a row, and answered */
    int64_t longest_interval;
    int64_t busy_time;
    bool has_stopped;
    struct kept_frame last;
};

static int64_t life_time(const struct guard_requests *requests)
{
    const int64_t configured = requests->guard_time * requests->life_time_factor;
    return configured != 0 ? configured : USUAL_LIFE_TIME_FACTOR * requests->longest_interval;
}

static void report_pause(struct rule_context *context, bool has_ended)
{
    struct guard_requests *requests = context->state;
    const struct label length = span_label(context->line->clock.now - requests->last.time);
    rule_report(
        context,
        &(struct incident){.expected = label_format("a request within %s", span_label(life_time(requests)).text).text,
                           .observed = label_format("none for %s", length.text).text,
                           .time = &requests->last.time,
                           .is_update = requests->has_stopped,
                           .frames = {&requests->last, has_ended ? &context->line->frame : NULL}},
        "the master's guarding requests %s%s", has_ended ? "paused for " : "ended", has_ended ? length.text : "");
    requests->has_stopped = !has_ended;
}

static void review_requests(struct rule_context *context, const struct line_event *event)
{
    const struct guard_requests *requests = context->state;
    const struct line_heartbeat *heartbeat = &context->node->heartbeat;
    const bool is_configured = requests->guard_time * requests->life_time_factor != 0;
    /* A master may give up a node that no longer answers, or change over to its heartbeat. */
    if (requests->count < (is_configured ? 1 : LEAST_REQUESTS) || !context->line->clock.timed ||
        (event->kind == LINE_TICK && (!heartbeat->is_guarded || heartbeat->open_guard_requests > 0))) {
        return;
    }
    rule_exercise(context, event);
    if (rule_has_waited(context, requests->busy_time, life_time(requests) + clock_uncertainty(&context->line->clock))) {
        report_pause(context, false);
    }
}

static void take_request(struct rule_context *context, const struct line_event *event)
{
    struct guard_requests *requests = context->state;
    const struct line *line = context->line;
    if (requests->has_stopped) {
        report_pause(context, true);
    } else if (requests->count > 0) {
        requests->longest_interval = later(requests->longest_interval, line->frame.time - requests->last.time);
    }
    requests->count += requests->count < LEAST_REQUESTS;
    requests->last = line->frame;
    requests->busy_time = clock_busy_time(&line->clock);
    review_requests(context, event);
}

static void measure_to_end(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    if (((struct guard_requests *)context->state)->has_stopped) {
        report_pause(context, false);
    }
}

static void take_setting(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct guard_requests *requests = context->state;
    const struct message *message = context->line->message;
    const struct signal *signal = &message->signals[0];
    if (signal->variable->index == OD_GUARD_TIME) {
        requests->guard_time = (uint16_t)signal->raw * MILLISECOND;
    } else if (signal->variable->index == OD_LIFE_TIME_FACTOR) {
        requests->life_time_factor = (uint8_t)signal->raw;
    } else {
        return;
    }
    requests->count = message->transfer->is_write ? 0 : requests->count;
}

static void take_command(struct rule_context *context, const struct line_event *event)
{
    if (nmt_command_is_reset((uint8_t)context->line->message->code)) {
        rule_forget(context, event);
    }
}

const struct rule guarding_rules[] = {
    {{"traffic.guarding-toggle", "The toggle bit of guarding replies starts at 0 and alternates",
      "CiA 301, 7.2.8.3.2.1"},
     "the toggle bit alternated",
     "no node answered guarding requests",
     RULE_OF_OPTIONAL_SERVICE,
     sizeof(struct toggle),
     .on = {[LINE_STATE] = judge_toggle, [LINE_BOOT_UP] = expect_first_reply, [LINE_HOLE] = rule_forget}},
    {{"traffic.guarding-requests", "A master that guards a node sends each request within the node's life time",
      "CiA 301, 7.2.8.3.2.1", .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "the guarding requests kept coming",
     "no node was guarded",
     RULE_OF_OPTIONAL_SERVICE | RULE_NEEDS_TIME | RULE_RESTS_ON_TIME,
     sizeof(struct guard_requests),
     .on = {[LINE_GUARD_REQUEST] = take_request,
            [LINE_TICK] = review_requests,
            [LINE_SDO_VALUE] = take_setting,
            [LINE_NMT_COMMAND] = take_command,
            [LINE_BOOT_UP] = rule_forget,
            [LINE_HOLE] = rule_forget,
            [LINE_END] = measure_to_end}},
    {{0}},
};
