/* NMT commands have their layout, and nodes obey them. */
#include "canopen/nmt.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

enum {
    MOST_OPEN_COMMANDS = 8,
    REPORTS_THAT_MAY_BE_QUEUED = 1,
};

static void report_layout(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct message *message = context->line->message;
    const uint8_t *data = message->frame->data;
    if (message->kind != MESSAGE_NMT || report_frame_length(context, "an NMT command", NULL)) {
        return;
    }
    if (data[1] > NODE_ID_MAX) {
        rule_report(context, &(struct incident){.detail = UINT32_MAX, .expected = "0 to 127"},
                    "an NMT command addresses node %u, which cannot exist", data[1]);
    } else {
        rule_report(context, &(struct incident){.detail = data[0], .expected = "01h, 02h, 80h, 81h or 82h"},
                    "the NMT command %02Xh does not exist", data[0]);
    }
}

/* Like commands that the node has not yet been seen to obey. */
struct open_commands {
    bool is_open;
    uint8_t command;
    int64_t time;      /* of the first */
    int64_t busy_time; /* likewise */
    unsigned reports;  /* of another state, since then */
    bool had_error;
    size_t count; /* that have not been reported */
    struct kept_frame frames[MOST_OPEN_COMMANDS];
};

static void take_command(struct rule_context *context, const struct line_event *event)
{
    struct open_commands *open = context->state;
    const struct line *line = context->line;
    const uint8_t command = (uint8_t)line->message->code;
    if (!open->is_open || open->command != command) {
        rule_forget(context, event);
        open->is_open = !nmt_command_is_reset(command) && line->clock.timed && command_binds_node(context);
        open->command = command;
        open->time = line->clock.now;
        open->busy_time = clock_busy_time(&line->clock);
    }
    if (open->count < MOST_OPEN_COMMANDS) {
        open->frames[open->count++] = line->frame;
    }
}

static void note_error(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    ((struct open_commands *)context->state)->had_error = true;
}

/* A node may be started and fall back between two heartbeats. Its TPDOs then show that it obeyed. */
static bool has_run_since(const struct line_node *node, int64_t time)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        if (node->pdos[i]->is_tpdo && node->pdos[i]->count > 0 && node->pdos[i]->last.time > time) {
            return true;
        }
    }
    return node->is_running;
}

static void judge_state(struct rule_context *context, const struct line_event *event)
{
    struct open_commands *open = context->state;
    const struct line *line = context->line;
    const uint8_t state = (uint8_t)line->message->code;
    const uint8_t target = nmt_command_target(open->command);
    if (!open->is_open) {
        return;
    }
    if (state == target || (target == NMT_OPERATIONAL && has_run_since(context->node, open->time))) {
        rule_exercise(context, event);
        rule_forget(context, event);
        return;
    }
    const int64_t waited = clock_busy_time(&line->clock) - open->busy_time;
    if (++open->reports <= REPORTS_THAT_MAY_BE_QUEUED ||
        waited <= context->limits->nmt_timeout + clock_uncertainty(&line->clock)) {
        return;
    }
    /* An error may take a node out of Operational before any frame shows that it was there (1029h). */
    const bool may_have_left = target == NMT_OPERATIONAL && (open->had_error || context->node->has_error);
    for (const struct kept_frame *command = open->frames; command < open->frames + open->count; command++) {
        const bool may_be_master = command->node == NMT_ALL_NODES && !node_is_machine(context->node);
        rule_report(
            context,
            &(struct incident){.detail = open->command,
                               .basis = may_have_left || may_be_master ? BASIS_ADVICE : BASIS_SHALL,
                               .expected = nmt_state_name(target),
                               .observed = nmt_state_name(state),
                               .hint = may_have_left ? "the node has reported an error, which may be the reason" : NULL,
                               .time = &command->time,
                               .frames = {command, &line->frame}},
            "the node stays %s after NMT %s", nmt_state_name(state), nmt_command_name(open->command));
    }
    open->count = 0;
}

const struct rule nmt_rules[] = {
    {{"traffic.nmt-frame", "An NMT command has two bytes: a known command and a node-ID", "CiA 301, 7.2.8.3.1",
      .party = PARTY_MASTER},
     "every NMT command had the correct format",
     "there was no NMT command",
     RULE_OF_BUS,
     .on = {[LINE_NMT_COMMAND] = rule_exercise, [LINE_MALFORMED] = report_layout},
     .stands = stands_on_canopen_bus},
    {{"traffic.nmt-command", "A node obeys start, stop and enter Pre-operational", "CiA 301, 7.2.8.2.1"},
     "the node obeyed every NMT command",
     "no heartbeat showed the effect of an NMT command",
     RULE_NEEDS_TIME,
     sizeof(struct open_commands),
     .on = {[LINE_NMT_COMMAND] = take_command,
            [LINE_STATE] = judge_state,
            [LINE_EMCY] = note_error,
            [LINE_BOOT_UP] = rule_forget,
            [LINE_HOLE] = rule_forget}},
    {{0}},
};
