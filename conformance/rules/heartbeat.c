/* Heartbeats keep coming, and every error control frame has its layout. */
#include "canopen/nmt.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#include <inttypes.h>

static void count_heartbeat(struct rule_context *context, const struct line_event *event)
{
    const struct line_heartbeat *heartbeat = &context->node->heartbeat;
    if (context->line->frame.kind == MESSAGE_GUARD_REPLY ||
        (heartbeat->measurable && context->line->clock.timed && heartbeat_expected_period(heartbeat) != 0)) {
        rule_exercise(context, event);
    }
}

/* The master is the node that others listen for, and that does nothing which a device does. */
static enum party producer_of(const struct line_node *node)
{
    const bool is_master =
        node->heartbeat.consumer_time != 0 && node->profile == NULL && !node->has_served_sdo && node->pdo_count == 0;
    return is_master ? PARTY_MASTER : PARTY_DEVICE;
}

static void report_loss(struct rule_context *context, const struct line_event *event)
{
    enum party *party = context->state; /* it must not change while a loss lasts */
    const struct deviation *loss = event->deviation;
    const struct label length = span_label(loss->observed);
    *party = loss->is_update ? *party : producer_of(context->node);
    rule_report(
        context,
        &(struct incident){.party = *party,
                           .basis = loss->is_certain ? BASIS_SHALL : BASIS_ADVICE,
                           .expected = label_format("a heartbeat every %s", span_label(loss->expected).text).text,
                           .observed = label_format("none for %s", length.text).text,
                           .timing = loss->is_ongoing ? NULL : &context->node->heartbeat.interval,
                           .deviation = loss},
        "heartbeat lost%s%s", loss->is_ongoing ? "" : " for ", loss->is_ongoing ? "" : length.text);
}

static void report_unanswered_guarding(struct rule_context *context, const struct line_event *event)
{
    rule_report(
        context,
        &(struct incident){
            .detail = true,
            .basis = BASIS_ADVICE,
            .clause = "CiA 301, 7.2.8.3.2.1",
            .expected = "a reply to each request",
            .observed = label_format("no reply to %" PRId64 " requests in a row", event->deviation->observed).text,
            .deviation = event->deviation},
        "the node stopped answering guarding requests");
}

static void report_layout(struct rule_context *context, const struct line_event *event)
{
    const struct message *message = context->line->message;
    const bool is_reply = message->kind == MESSAGE_GUARD_REPLY || context->node->heartbeat.open_guard_requests > 0;
    const char *name = is_reply ? "a guarding reply" : "a heartbeat";
    const char *clause = is_reply ? "CiA 301, 7.2.8.3.2.1" : NULL;
    if (message->kind == MESSAGE_BOOT_UP) {
        report_frame_length(context, "a boot-up", "CiA 301, 7.2.8.3.3");
    } else if (message->kind != MESSAGE_EMCY && event->node != 0 && !report_frame_length(context, name, clause)) {
        rule_report(context,
                    &(struct incident){.detail = message->code, .clause = clause, .expected = "04h, 05h or 7Fh"},
                    "%s has the state %02" PRIX32 "h, which does not exist", name, message->code);
    }
}

static void judge_reserved_bit(struct rule_context *context, const struct line_event *event)
{
    bool *is_guarded = context->state;
    const struct line_heartbeat *heartbeat = &context->node->heartbeat;
    rule_exercise(context, event);
    /* The request for a first reply may lie before the recording, and some recorders keep no remote frames at all. */
    if ((context->line->frame.data & NMT_GUARD_TOGGLE) != 0 && !*is_guarded &&
        (heartbeat->last.kind != MESSAGE_UNKNOWN || heartbeat->period_seen)) {
        const bool is_certain = heartbeat->period_seen && heartbeat->period != 0;
        rule_report(
            context,
            &(struct incident){.detail = NMT_GUARD_TOGGLE,
                               .basis = is_certain ? BASIS_SHALL : BASIS_INFERRED,
                               .hint = is_certain ? NULL : "it may be a guarding reply whose request was not recorded"},
            "a heartbeat has the reserved bit 7 set");
    }
}

static void note_guarding(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    *(bool *)context->state = true;
}

const struct rule heartbeat_rules[] = {
    {{"traffic.heartbeat", "Heartbeats and guarding replies keep coming", "CiA 301, 7.2.8.3.2.2"},
     "the heartbeat was never lost",
     "no node sent enough heartbeats to measure its period",
     RULE_NEEDS_TIME | RULE_RESTS_ON_TIME,
     sizeof(enum party),
     .on = {[LINE_STATE] = count_heartbeat,
            [LINE_HEARTBEAT_LOSS] = report_loss,
            [LINE_GUARDING_LOSS] = report_unanswered_guarding}},
    {{"traffic.heartbeat-frame", "A heartbeat, guarding reply or boot-up is one byte with a valid state",
      "CiA 301, 7.2.8.3.2.2"},
     "every heartbeat, guarding reply and boot-up had the correct format",
     "no node sent a heartbeat, a guarding reply or a boot-up",
     .state_size = sizeof(bool),
     .on = {[LINE_MALFORMED] = report_layout,
            [LINE_STATE] = judge_reserved_bit,
            [LINE_GUARD_REQUEST] = note_guarding,
            [LINE_BOOT_UP] = rule_exercise}},
    {{0}},
};
