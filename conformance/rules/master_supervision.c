/* The master-extruder watches its nodes: it brings back one that reboots, and notices one that falls silent. */
#include "canopen/nmt.h"
#include "canopen/objects.h"
#include "conformance/rules/master_common.h"
#include "conformance/rules/subjects.h"

#define OVERVIEW "CiA 420-1, as CiA's overview describes it"

enum restart_phase {
    RESTART_NONE,
    RESTART_AWAITED,
    RESTART_WATCHED, /* the node runs again; its set-up and its RPDOs may follow the start */
};

enum restart_breach {
    RESTART_MISSING,
    RESTART_GIVEN_UP,
    RESTART_WITHOUT_SETUP,
    RESTART_WITHOUT_RPDO,
};

/* What follows one reboot. */
struct restart_attempt {
    enum restart_phase phase;
    bool is_set_up;
    bool starts_over;  /* the set-up has come back to its first entry, so further requests are no progress */
    int64_t busy_time; /* of the latest progress, or of the start */
    struct kept_frame boot_up;
    struct kept_frame first_request;
    struct kept_frame abort;
    struct kept_frame start;
};

struct restart {
    bool is_parked; /* the master has taken the node out of Operational on purpose */
    bool was_stored;
    struct kept_frame setting; /* a communication parameter that the master wrote, and that a reboot loses */
    struct restart_attempt attempt;
};

static bool is_machine(const struct profile *profile)
{
    return profile->words[WORD_STATUS].index != 0;
}

/* The latest RPDO, or NULL if the node has had none. */
static const struct kept_frame *last_rpdo(const struct line_node *node)
{
    const struct kept_frame *last = NULL;
    for (size_t i = 0; i < node->pdo_count; i++) {
        const struct line_pdo *pdo = node->pdos[i];
        last = !pdo->is_tpdo && pdo->count > 0 && (last == NULL || pdo->last.time > last->time) ? &pdo->last : last;
    }
    return last;
}

static void report_restart(struct rule_context *context, enum restart_breach breach, const struct kept_frame *cause,
                           const char *words)
{
    const struct restart_attempt *attempt = &((struct restart *)context->state)->attempt;
    rule_report(context,
                &(struct incident){.detail = breach,
                                   .time = &attempt->boot_up.time,
                                   .frames = {&attempt->boot_up, cause, &attempt->start}},
                "after its reboot the node %s", words);
}

static struct label entry_of(const struct kept_frame *frame)
{
    return place_label(place_of_entry(frame->index, frame->sub));
}

static void judge_missing_start(struct rule_context *context)
{
    const struct restart_attempt *attempt = &((struct restart *)context->state)->attempt;
    if (attempt->abort.kind != MESSAGE_UNKNOWN) {
        report_restart(
            context, RESTART_GIVEN_UP, &attempt->abort,
            label_format("aborted a request for %s, and was not started again", entry_of(&attempt->abort).text).text);
    } else {
        report_restart(context, RESTART_MISSING, NULL,
                       attempt->start.kind != MESSAGE_UNKNOWN ? "was started, but taken out of Operational again"
                                                              : "was not started again");
    }
}

static void judge_new_start(struct rule_context *context)
{
    const struct restart *restart = context->state;
    const struct kept_frame *rpdo = last_rpdo(context->node);
    if (restart->setting.kind != MESSAGE_UNKNOWN && !restart->was_stored && !restart->attempt.is_set_up) {
        report_restart(context, RESTART_WITHOUT_SETUP, &restart->setting,
                       label_format("ran without being configured again; before the reboot, the master had written %s",
                                    entry_of(&restart->setting).text)
                           .text);
    }
    if (rpdo->time < restart->attempt.start.time) {
        report_restart(context, RESTART_WITHOUT_RPDO, rpdo, "was started, but received no more RPDOs");
    }
}

static void review_restart(struct rule_context *context, const struct line_event *event)
{
    struct restart_attempt *attempt = &((struct restart *)context->state)->attempt;
    const bool is_watched = attempt->phase == RESTART_WATCHED;
    const int64_t patience = is_watched ? 2 * context->limits->reaction_time : context->limits->line.reaction_limit;
    if (attempt->phase == RESTART_NONE || !rule_has_waited(context, attempt->busy_time, patience)) {
        return;
    }
    /* Nobody can start a node that has gone again, and without SYNC the master itself is gone. */
    if (!context->node->heartbeat.is_lost && context->line->sync.last.time > attempt->boot_up.time) {
        rule_exercise(context, event);
        (is_watched ? judge_new_start : judge_missing_start)(context);
    }
    attempt->phase = RESTART_NONE;
}

static void enter_phase(struct rule_context *context, const struct line_event *event, enum restart_phase phase)
{
    struct restart_attempt *attempt = &((struct restart *)context->state)->attempt;
    attempt->phase = phase;
    attempt->busy_time = clock_busy_time(&context->line->clock);
    review_restart(context, event);
}

static void take_boot_up(struct rule_context *context, const struct line_event *event)
{
    struct restart *restart = context->state;
    if (node_would_reboot(context->node) && !restart->is_parked && last_rpdo(context->node) != NULL) {
        restart->attempt = (struct restart_attempt){.boot_up = context->line->frame};
        enter_phase(context, event, RESTART_AWAITED);
    } else if (restart->attempt.phase == RESTART_WATCHED) {
        enter_phase(context, event, RESTART_AWAITED);
    }
}

/* A node may start itself. */
static void take_state(struct rule_context *context, const struct line_event *event)
{
    struct restart_attempt *attempt = &((struct restart *)context->state)->attempt;
    const struct message *message = context->line->message;
    const bool starts = message->code == (event->kind == LINE_STATE ? (uint32_t)NMT_OPERATIONAL : (uint32_t)NMT_START);
    if (starts && attempt->phase == RESTART_AWAITED) {
        attempt->start = context->line->frame;
        enter_phase(context, event, RESTART_WATCHED);
    }
}

static void take_command(struct rule_context *context, const struct line_event *event)
{
    struct restart *restart = context->state;
    const uint8_t command = (uint8_t)context->line->message->code;
    if (command == NMT_START) {
        restart->is_parked = false;
        take_state(context, event);
    } else if (restart->attempt.phase == RESTART_WATCHED) {
        enter_phase(context, event, RESTART_AWAITED);
    } else if (restart->attempt.phase == RESTART_NONE && !nmt_command_is_reset(command)) {
        restart->is_parked = !context->node->heartbeat.is_lost;
    }
}

static void take_request(struct restart_attempt *attempt, const struct line *line)
{
    const struct kept_frame *first = &attempt->first_request;
    if (first->kind == MESSAGE_UNKNOWN) {
        attempt->first_request = line->frame;
    } else if (line->message->step == STEP_INITIATE) {
        attempt->starts_over |= first->index == line->frame.index && first->sub == line->frame.sub;
    }
    attempt->busy_time = attempt->starts_over ? attempt->busy_time : clock_busy_time(&line->clock);
}

static void take_sdo(struct rule_context *context, const struct line_event *event)
{
    struct restart_attempt *attempt = &((struct restart *)context->state)->attempt;
    const struct message *message = context->line->message;
    (void)event;
    if (attempt->phase == RESTART_AWAITED && message->kind == MESSAGE_SDO_REQUEST) {
        take_request(attempt, context->line);
    } else if (attempt->phase == RESTART_AWAITED && message->step == STEP_ABORT) {
        attempt->abort = context->line->frame;
    }
}

/* A master may first read whether its settings are still there. */
static void take_transfer(struct rule_context *context, const struct line_event *event)
{
    struct restart *restart = context->state;
    const struct kept_frame *frame = &context->line->frame;
    const bool is_write = context->line->message->transfer->is_write;
    (void)event;
    restart->attempt.is_set_up |=
        is_write || frame->index == OD_VERIFY_CONFIGURATION || frame->index == restart->setting.index;
    if (is_write && (frame->index == OD_STORE || frame->index == OD_RESTORE)) {
        restart->was_stored = frame->index == OD_STORE;
    } else if (is_write && frame->index >= OD_SYNC_COB_ID && frame->index < OD_MANUFACTURER_AREA) {
        restart->setting = *frame;
    }
}

static void end_attempt(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    ((struct restart *)context->state)->attempt.phase = RESTART_NONE;
}

/* From the loss of a running machine's heartbeat. */
struct silence {
    bool is_open;
    bool was_asked; /* the master has turned to the node */
    bool had_speed;
    int64_t busy_time;
    struct kept_frame last_heartbeat;
};

static bool stops_machine(const struct profile *profile, const struct word_change *change)
{
    const uint32_t levels = profile_bit_by_role(profile, WORD_CONTROL, ROLE_EXTRUDER_RUNNING) |
                            profile_bit_by_role(profile, WORD_CONTROL, ROLE_PROGRAM_ON);
    const uint32_t stops = profile_bit_by_role(profile, WORD_CONTROL, ROLE_DRIVE_STOP) |
                           profile_bit_by_role(profile, WORD_CONTROL, ROLE_STOP_IMMEDIATELY);
    return (change->before & ~change->after & levels) != 0 || (change->after & ~change->before & stops) != 0;
}

static bool stopped_a_machine(const struct line *line, int64_t since)
{
    for (size_t i = line->timeline.count; i > 0 && line->timeline.entries[i - 1].time >= since; i--) {
        const struct timeline_entry *entry = &line->timeline.entries[i - 1];
        if (entry->kind == TIMELINE_CONTROL && stops_machine(line->nodes[entry->node]->profile, &entry->change)) {
            return true;
        }
    }
    return false;
}

/* No standard says how a master reacts, so any sign will do. Its own node is one that is no machine. */
static bool has_noticed(const struct rule_context *context)
{
    const struct silence *silence = context->state;
    const struct line *line = context->line;
    const struct line_value *speed = context->node->values.by_role[ROLE_SET_SPEED];
    const bool has_dropped_rpdos = last_rpdo(context->node)->time > silence->last_heartbeat.time &&
                                   line->clock.now - last_rpdo(context->node)->time > context->limits->reaction_time;
    bool has_emergency = false;
    for (size_t i = 0; i < line->node_count; i++) {
        has_emergency |= line->known_nodes[i]->has_error && !node_is_machine(line->known_nodes[i]);
    }
    return silence->was_asked || has_dropped_rpdos || has_emergency ||
           (speed != NULL && speed->raw == 0 && silence->had_speed) ||
           stopped_a_machine(line, silence->last_heartbeat.time);
}

static void review_silence(struct rule_context *context, const struct line_event *event)
{
    struct silence *silence = context->state;
    const int64_t limit = context->limits->line.reaction_limit;
    const bool is_back = event->kind == LINE_HEARTBEAT_LOSS && !event->deviation->is_ongoing;
    if (!silence->is_open || !(is_back || rule_has_waited(context, silence->busy_time, limit))) {
        return;
    }
    silence->is_open = false;
    if (has_noticed(context)) {
        rule_exercise(context, event);
    } else if (!is_back && context->node->heartbeat.is_lost) {
        rule_report(context,
                    &(struct incident){.expected = "an emergency, a stop, the end of its RPDOs, or a request to it",
                                       .observed = label_format("none in %s", span_label(limit).text).text,
                                       .hint = "a message on the master's screen is not visible on the bus",
                                       .time = &silence->last_heartbeat.time,
                                       .frames = {&silence->last_heartbeat, last_rpdo(context->node)}},
                    "the node's heartbeat was lost, but the master did not react");
    }
}

static void take_loss(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    const struct line_value *speed = node->values.by_role[ROLE_SET_SPEED];
    if (event->deviation->is_ongoing && !event->deviation->is_update && node->is_running && last_rpdo(node) != NULL) {
        *(struct silence *)context->state = (struct silence){true, .had_speed = speed != NULL && speed->raw != 0,
                                                             .busy_time = clock_busy_time(&context->line->clock),
                                                             .last_heartbeat = node->heartbeat.last};
    }
    review_silence(context, event);
}

/* Some masters repeat "start all" without end. */
static void take_attention(struct rule_context *context, const struct line_event *event)
{
    const struct message *message = context->line->message;
    ((struct silence *)context->state)->was_asked |=
        event->kind != LINE_NMT_COMMAND || message->code != NMT_START || message->node != NMT_ALL_NODES;
}

const struct rule master_supervision_rules[] = {
    {{"master.restart", "The master configures and starts a machine again after its reboot", OVERVIEW,
      .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "the node was configured and started again after its reboot",
     "no machine rebooted while the master was running it",
     RULE_NEEDS_TIME,
     sizeof(struct restart),
     .on = {[LINE_BOOT_UP] = take_boot_up,
            [LINE_NMT_COMMAND] = take_command,
            [LINE_STATE] = take_state,
            [LINE_SDO] = take_sdo,
            [LINE_SDO_VALUE] = take_transfer,
            [LINE_TICK] = review_restart,
            [LINE_HOLE] = end_attempt},
     .applies = is_machine},
    {{"master.lost-heartbeat", "The master notices that a machine's heartbeat is lost", OVERVIEW, .basis = BASIS_ADVICE,
      .party = PARTY_MASTER},
     "the master reacted to the loss of the node's heartbeat",
     "no running machine lost its heartbeat for long enough; this needs a heartbeat time in its 1017h",
     RULE_NEEDS_TIME,
     sizeof(struct silence),
     .on = {[LINE_HEARTBEAT_LOSS] = take_loss,
            [LINE_NMT_COMMAND] = take_attention,
            [LINE_SDO] = take_attention,
            [LINE_GUARD_REQUEST] = take_attention,
            [LINE_TICK] = review_silence,
            [LINE_HOLE] = rule_forget},
     .applies = is_machine},
    {{0}},
};
