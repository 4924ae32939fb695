/* What a node may send in each NMT state: TPDOs only in Operational, and no SDO reply or EMCY in Stopped. */
#include "canopen/nmt.h"
#include "canopen/pdo.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#define STATES "CiA 301, 7.3.2.2.5"

/* A time in which the node is Pre-operational or Stopped, by its own report or by a command. */
struct halt_period {
    uint8_t state; /* 0 outside such a time */
    bool is_reported;
    int64_t quiet_from;      /* frames that were queued before have gone out by then */
    struct kept_frame cause; /* the latest report, or the command */
    uint64_t unconfirmed;    /* frames since then, which wait for the next report */
    struct kept_frame first; /* of those */
    uint16_t first_index;    /* of its PDO, or 0 */
    bool was_put_to_the_test;
};

static void begin(struct rule_context *context, uint8_t state, bool is_reported)
{
    struct halt_period *period = context->state;
    const struct line *line = context->line;
    const bool is_halt = state == NMT_PRE_OPERATIONAL || state == NMT_STOPPED;
    if (is_halt ? state == period->state && !is_reported : period->state == 0) {
        return;
    }
    int64_t quiet_from =
        line->clock.now + clock_uncertainty(&line->clock) + (is_reported ? 0 : context->limits->nmt_timeout);
    if (state == period->state || line->frame.kind == MESSAGE_BOOT_UP) {
        quiet_from = state == period->state ? earlier(period->quiet_from, quiet_from) : line->clock.now;
    }
    *period = (struct halt_period){is_halt ? state : 0, is_reported, quiet_from, line->frame,
                                   .was_put_to_the_test = period->was_put_to_the_test};
}

static bool is_quiet(const struct rule_context *context)
{
    const struct halt_period *period = context->state;
    return period->state != 0 && context->line->clock.now >= period->quiet_from;
}

static void report(struct rule_context *context, const struct kept_frame *confirmation)
{
    struct halt_period *period = context->state;
    const bool is_pdo = period->first_index != 0;
    /* Without a word from the node, it may have started itself, which it may do from Pre-operational. */
    const bool may_have_started = period->state == NMT_PRE_OPERATIONAL && confirmation == NULL;
    const struct incident incident = {place_of_object(period->first_index),
                                      .detail = period->state,
                                      .basis = may_have_started ? BASIS_ADVICE : BASIS_SHALL,
                                      .count = period->unconfirmed,
                                      .time = &period->first.time,
                                      .frames = {&period->cause, &period->first, confirmation}};
    const char *name = period->first.kind == MESSAGE_EMCY ? "an EMCY" : "an SDO reply";
    period->unconfirmed = 0;
    rule_report(context, &incident, "the node sent %s %s %s", is_pdo ? pdo_name(period->first_index).text : name,
                period->is_reported || confirmation != NULL ? "while it was" : "after it was commanded to be",
                nmt_state_name(period->state));
}

/* Only a command ends Stopped. For all else the node's next report decides, where it sends any. */
static void take_forbidden_frame(struct rule_context *context, uint16_t index)
{
    struct halt_period *period = context->state;
    const struct line_heartbeat *heartbeat = &context->node->heartbeat;
    if (period->unconfirmed++ == 0) {
        period->first = context->line->frame;
        period->first_index = index;
    }
    if (period->is_reported ? period->state == NMT_STOPPED : !heartbeat->is_watched && !heartbeat->is_guarded) {
        report(context, NULL);
    }
}

static void take_report(struct rule_context *context, const struct line_event *event)
{
    const struct halt_period *period = context->state;
    const uint8_t state = event->kind == LINE_BOOT_UP ? NMT_PRE_OPERATIONAL : (uint8_t)context->line->message->code;
    if (period->unconfirmed > 0 && state == period->state && event->kind != LINE_BOOT_UP) {
        report(context, &context->line->frame);
    }
    begin(context, state, true);
}

/* No later report can speak for frames that came while the node was to be Stopped. */
static void end_stop(struct rule_context *context, const struct line_event *event)
{
    const struct halt_period *period = context->state;
    (void)event;
    if (period->state == NMT_STOPPED && period->unconfirmed > 0) {
        report(context, NULL);
    }
}

static void take_command(struct rule_context *context, const struct line_event *event)
{
    const uint8_t target = nmt_command_target((uint8_t)context->line->message->code);
    if (target != NMT_STOPPED) {
        end_stop(context, event);
    }
    begin(context, command_binds_node(context) ? target : NMT_STATE_UNKNOWN, false);
}

static void take_pdo(struct rule_context *context, const struct line_event *event)
{
    const struct halt_period *period = context->state;
    if (!event->pdo->is_tpdo) {
        return;
    }
    if (is_quiet(context)) {
        take_forbidden_frame(context, event->pdo->index);
    } else if (period->was_put_to_the_test) {
        rule_exercise(context, event);
    }
}

/* Only a node that has TPDOs passes, and only by a SYNC that would have called for them. */
static void follow_state_for_pdos(struct rule_context *context, const struct line_event *event)
{
    struct halt_period *period = context->state;
    const struct line_sync *sync = &context->line->sync;
    if (is_quiet(context) && sync->count > 0 && sync->last.time >= period->quiet_from) {
        period->was_put_to_the_test = true;
        for (size_t i = 0; i < context->node->pdo_count; i++) {
            if (context->node->pdos[i]->is_tpdo && period->unconfirmed == 0) {
                rule_exercise(context, event);
            }
        }
    }
    if (event->kind != LINE_END) {
        (event->kind == LINE_STATE ? take_report : take_command)(context, event);
    } else {
        end_stop(context, event);
    }
}

static bool is_stopped(const struct rule_context *context)
{
    return ((const struct halt_period *)context->state)->state == NMT_STOPPED && is_quiet(context);
}

static void take_sdo(struct rule_context *context, const struct line_event *event)
{
    if (is_stopped(context) && context->line->frame.kind == MESSAGE_SDO_REPLY) {
        take_forbidden_frame(context, 0);
    } else if (is_stopped(context)) {
        rule_exercise(context, event);
    }
}

/* An EMCY that is raised in Stopped is held back, and may come once the node has left it. */
static void take_emcy(struct rule_context *context, const struct line_event *event)
{
    struct halt_period *period = context->state;
    if (is_stopped(context)) {
        take_forbidden_frame(context, 0);
    } else if (period->was_put_to_the_test) {
        rule_exercise(context, event);
    }
}

static void take_report_for_emcy(struct rule_context *context, const struct line_event *event)
{
    ((struct halt_period *)context->state)->was_put_to_the_test |= is_stopped(context);
    take_report(context, event);
}

#define START_ANEW [LINE_BOOT_UP] = take_report, [LINE_HOLE] = rule_forget

const struct rule nmt_state_rules[] = {
    {{"traffic.pdo-state", "A node sends TPDOs only while it is Operational", STATES},
     "the node sent no TPDO outside Operational",
     "no SYNC came while a node with TPDOs was Pre-operational or Stopped",
     .state_size = sizeof(struct halt_period),
     .on = {START_ANEW, [LINE_STATE] = follow_state_for_pdos, [LINE_NMT_COMMAND] = follow_state_for_pdos,
            [LINE_END] = follow_state_for_pdos, [LINE_PDO] = take_pdo}},
    {{"traffic.stopped-sdo", "A node that is Stopped answers no SDO request", STATES},
     "the node answered no SDO request while it was Stopped",
     "no SDO request went to a node that was Stopped",
     .state_size = sizeof(struct halt_period),
     .on = {START_ANEW, [LINE_STATE] = take_report, [LINE_NMT_COMMAND] = take_command, [LINE_SDO] = take_sdo,
            [LINE_END] = end_stop}},
    {{"traffic.stopped-emcy", "A node that is Stopped sends no EMCY", STATES},
     "the node sent its EMCY only after it had left Stopped",
     "no node sent an EMCY after it had been Stopped",
     .state_size = sizeof(struct halt_period),
     .on = {START_ANEW, [LINE_STATE] = take_report_for_emcy, [LINE_NMT_COMMAND] = take_command, [LINE_EMCY] = take_emcy,
            [LINE_END] = end_stop}},
    {{0}},
};
