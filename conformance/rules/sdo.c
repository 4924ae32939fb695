/* SDO transfers that are aborted or go unanswered. What this program asks for itself is no finding about the line. */
#include "canopen/sdo.h"
#include "canopen/nmt.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#define NO_SDO "there was no SDO transfer"

enum {
    ASKED_TO_WRITE = 1 << 0,
    NEVER_HEARD = 1 << 1,
};

static bool is_own(const struct rule_context *context)
{
    const struct message *message = context->line->message;
    return message->kind == MESSAGE_SDO_REQUEST ? (message->frame->flags & FRAME_OWN) != 0
                                                : context->node->request.is_own;
}

static bool answers_request(const struct rule_context *context)
{
    const struct message *message = context->line->message;
    return message->kind == MESSAGE_SDO_REPLY && context->node->request.is_waiting &&
           (message->transfer != NULL || (message->remarks & REMARK_WRONG_OBJECT) != 0);
}

/* The client's abort only ends a wait in vain. */
static bool gives_up(const struct rule_context *context)
{
    const struct message *message = context->line->message;
    return message->kind == MESSAGE_SDO_REQUEST && message->step == STEP_ABORT && message->transfer != NULL &&
           message->transfer->unanswered &&
           (message->code == ABORT_TIMEOUT ||
            context->line->clock.now - context->node->request.frame.time > context->limits->sdo_timeout);
}

static void judge_abort(struct rule_context *context, const struct line_event *event)
{
    const struct line *line = context->line;
    const struct message *message = line->message;
    const struct open_request *request = &context->node->request;
    const bool by_client = message->kind == MESSAGE_SDO_REQUEST;
    if (is_own(context)) {
        return;
    }
    if (answers_request(context)) {
        rule_exercise(context, event);
    }
    if (message->step != STEP_ABORT || (by_client && message->remarks != 0) || gives_up(context)) {
        return;
    }
    const struct incident incident = {
        line->frame.index != 0 ? place_of_entry(line->frame.index, line->frame.sub) : (struct place){0},
        by_client ? PARTY_MASTER : PARTY_DEVICE, message->code,
        .frames = {request->is_waiting && message->transfer != NULL ? &request->frame : NULL, &line->frame}};
    if (!rule_count_repeat(context, &incident)) {
        rule_report(context, &incident, "the %s aborted an SDO transfer: %s", by_client ? "client" : "node",
                    sdo_abort_label(message->code).text);
    }
}

struct request_wait {
    int64_t busy_time;
    bool is_write;
    bool was_stopped; /* the node, when it was asked */
    bool was_reported;
    struct incident reported;
};

static void report_unanswered(struct rule_context *context)
{
    struct request_wait *wait = context->state;
    const struct line_node *node = context->node;
    const struct line_clock *clock = &context->line->clock;
    const struct kept_frame *request = &node->request.frame;
    const bool is_stopped = wait->was_stopped || node->expected_state == NMT_STOPPED;
    const bool is_absent = !node->heard || node->heartbeat.is_lost;
    const int64_t waited = clock->timed ? clock_busy_time(clock) - wait->busy_time : 0;
    const struct label observed =
        waited > 0 ? label_format("none in %s", span_label(waited).text) : label_format("none");
    const char *reason = is_absent ? ": the node was not on the bus" : "";
    wait->was_reported = true;
    wait->reported = (struct incident){place_of_entry(request->index, request->sub),
                                       is_stopped || !node->heard ? PARTY_MASTER : PARTY_DEVICE,
                                       (wait->is_write ? ASKED_TO_WRITE : 0U) | (node->heard ? 0U : NEVER_HEARD),
                                       .time = &request->time, .frames = {request}};
    struct incident incident = wait->reported;
    incident.expected = is_stopped ? "no request to a Stopped node" : "a reply or an abort";
    incident.observed = observed.text;
    rule_report(context, &incident, "an SDO %s was not answered%s", wait->is_write ? "write" : "read",
                is_stopped ? ": the node is Stopped, and a stopped node does not answer SDO requests" : reason);
}

static bool is_waiting(const struct rule_context *context)
{
    const struct open_request *request = &context->node->request;
    return request->is_waiting && !request->is_own && !((const struct request_wait *)context->state)->was_reported;
}

static void review_request(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct request_wait *wait = context->state;
    const struct line_clock *clock = &context->line->clock;
    const struct transfer *transfer = decoder_open_transfer(context->line->decoder, context->node->id);
    if (is_waiting(context) && clock->timed && transfer != NULL && transfer->unanswered &&
        rule_has_waited(context, wait->busy_time, context->limits->sdo_timeout + clock_uncertainty(clock))) {
        report_unanswered(context);
    }
}

static void follow_requests(struct rule_context *context, const struct line_event *event)
{
    struct request_wait *wait = context->state;
    const struct line *line = context->line;
    const struct message *message = line->message;
    if (answers_request(context) && !is_own(context)) {
        rule_exercise(context, event);
        if (wait->was_reported) { /* slow, but the client was still waiting */
            wait->reported.is_refuted = true;
            rule_report(context, &wait->reported, "answered");
        }
    }
    if (message->kind != MESSAGE_SDO_REQUEST) {
        return;
    }
    if (is_waiting(context) && !is_own(context) &&
        (gives_up(context) || (message->dropped != NULL && message->dropped->unanswered))) {
        report_unanswered(context);
    }
    wait->busy_time = clock_busy_time(&line->clock);
    wait->is_write = message->transfer != NULL && message->transfer->is_write;
    wait->was_stopped = context->node->expected_state == NMT_STOPPED;
    wait->was_reported = false;
    rule_wake_at(context, line->clock.now + context->limits->sdo_timeout);
}

static bool stands_unless_scan(const struct finding *finding)
{
    return stands_on_canopen_bus(finding) &&
           ((finding->detail & NEVER_HEARD) == 0 || !line_was_scanned(finding->context->line));
}

/* CiA 301 leaves every SDO time-out to the implementation (annex A), so no wait in vain fails a node. */
const struct rule sdo_rules[] = {
    {{"traffic.sdo-abort", "No SDO transfer is aborted", "CiA 301, 7.2.4.3.17", .basis = BASIS_ADVICE},
     "no SDO transfer was aborted",
     NO_SDO,
     RULE_NAMES_ENTRY,
     .on = {[LINE_SDO] = judge_abort}},
    {{"traffic.sdo-unanswered", "Every SDO request is answered", "CiA 301, 7.2.4.2", .basis = BASIS_ADVICE},
     "every SDO request was answered",
     NO_SDO,
     RULE_NAMES_ENTRY | RULE_RESTS_ON_TIME,
     sizeof(struct request_wait),
     .on = {[LINE_SDO] = follow_requests, [LINE_TICK] = review_request},
     .stands = stands_unless_scan},
    {{0}},
};
