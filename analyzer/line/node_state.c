#include "analyzer/line/node_state.h"

#include "analyzer/line/pdo_deviation.h"
#include "analyzer/line/pdo_frames.h"
#include "canopen/emcy.h"
#include "canopen/nmt.h"

enum {
    MOST_BOOT_UPS_DUE = 2,
};

/* A boot-up this long after a reset command is not its answer, unless the user allows more. */
#define LONGEST_BOOT (60 * SECOND)

static int64_t now_of(const struct line_node *node)
{
    return node->sync->context->clock->now;
}

static void note(const struct line_node *node, enum severity severity, const char *first, const char *second)
{
    timeline_note(node->sync->context->timeline,
                  (struct timeline_entry){now_of(node), TIMELINE_NOTE, node->id, severity}, "%s%s", first, second);
}

bool nmt_command_is_reset(uint8_t command)
{
    return command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION;
}

uint8_t nmt_command_target(uint8_t command)
{
    if (command == NMT_START || command == NMT_STOP) {
        return command == NMT_START ? NMT_OPERATIONAL : NMT_STOPPED;
    }
    return nmt_command_is_reset(command) ? NMT_BOOT_UP : NMT_PRE_OPERATIONAL;
}

void reset_commands_add(struct reset_commands *resets, int64_t now)
{
    resets->count += resets->count < MOST_BOOT_UPS_DUE;
    resets->time = now;
}

static void halt(struct line_node *node)
{
    pdos_halt(node);
    node->sync->running_nodes -= node->is_running;
    node->sync->any_node_halted = true;
    node->is_running = false;
    node->quiet_until = node->sync->count + LEFTOVER_CYCLES;
}

static void take_start(struct line_node *node)
{
    /* The node may have left Operational unseen; if so, this command ends a silence that was its right. */
    for (size_t i = 0; i < node->pdo_count; i++) {
        const struct pdo_cycle *cycle = &node->pdos[i]->cycle;
        if (node->sync->count > cycle->last_cycle + cycle->every + 1 && !cycle->timeout_was_told) {
            pdo_release(node->pdos[i]);
        }
    }
    if (!node->is_running) {
        pdos_expire(node);
    }
    node->quiet_until = 0;
}

bool node_take_command(struct line_node *node, uint8_t command)
{
    const bool was_started = node->is_started || node->is_running;
    node_tell(node, LINE_NMT_COMMAND);
    node->is_started = command == NMT_START;
    node->expected_state = nmt_command_target(command);
    if (command == NMT_START) {
        take_start(node);
        return !was_started;
    }
    halt(node);
    if (nmt_command_is_reset(command)) {
        reset_commands_add(&node->resets, now_of(node));
        node->unanswered_reset = earlier(node->unanswered_reset, now_of(node));
        node->state = NMT_STATE_UNKNOWN;
        node->request.is_waiting = false;
        heartbeat_forget(&node->heartbeat, false);
        pdos_unbind(node);
    }
    return true;
}

static void take_report(struct line_node *node, uint8_t state)
{
    node_show_canopen(node);
    node->state = node->expected_state = state;
    node->state_reports++;
    node->last_state_report = now_of(node);
}

void node_take_state(struct line_node *node, uint8_t state)
{
    const uint8_t before = node->state;
    node_tell(node, LINE_STATE);
    heartbeat_take(&node->heartbeat);
    /* A command would have ended `is_running` before the heartbeat shows it. */
    if (node->is_running && before == NMT_OPERATIONAL && state != NMT_OPERATIONAL) {
        note(node, SEVERITY_ALARM, "went from Operational to ",
             label_format("%s without a command", nmt_state_name(state)).text);
    } else if (state != before) {
        note(node, SEVERITY_ROUTINE, before == NMT_STATE_UNKNOWN ? "is " : "is now ", nmt_state_name(state));
    }
    node->is_started &= state == before || before != NMT_OPERATIONAL;
    take_report(node, state);
    if (state != NMT_OPERATIONAL) {
        halt(node);
    } else if (node->sync->count >= node->quiet_until || before != NMT_OPERATIONAL) {
        if (!node->is_running) {
            pdos_expire(node);
        }
        node_show_running(node);
    }
}

bool node_was_reset(const struct line_node *node)
{
    const int64_t longest = later(LONGEST_BOOT, node->sync->context->limits->boot_timeout);
    return node->resets.count > 0 && now_of(node) - node->resets.time <= longest;
}

bool node_would_reboot(const struct line_node *node)
{
    return !node_was_reset(node) && !node->may_be_reset &&
           (node->has_shown_canopen || (node->is_running && node_profile_is_certain(node)));
}

void node_take_boot_up(struct line_node *node)
{
    node_tell(node, LINE_BOOT_UP);
    if (!node_would_reboot(node)) {
        note(node, SEVERITY_ROUTINE, "boot-up", "");
    }
    node->resets.count = node_was_reset(node) ? node->resets.count - 1 : 0;
    node->unanswered_reset = NEVER;
    take_report(node, NMT_PRE_OPERATIONAL);
    halt(node);
    pdos_unbind(node);
    heartbeat_forget(&node->heartbeat, true);
    node->sync_window = 0;
    node->request.is_waiting = node->is_started = node->has_error = false;
}

void node_take_emcy(struct line_node *node, uint16_t code)
{
    node_tell(node, LINE_EMCY);
    if (code == EMCY_NO_ERROR && !node->has_cleared_error) {
        note(node, SEVERITY_ROUTINE, "EMCY 0000h (error cleared)", "");
    }
    node->heard = true;
    node->has_error = code != EMCY_NO_ERROR;
    node->has_cleared_error = code == EMCY_NO_ERROR;
}

bool node_outlived_reset(const struct line_node *node, int64_t time)
{
    int64_t last = node->last_shown;
    for (size_t i = 0; i < node->pdo_count; i++) {
        const struct line_pdo *pdo = node->pdos[i];
        last = pdo->is_tpdo && pdo->count > 0 ? later(last, pdo->last.time) : last;
    }
    return node->heard && last > time + node->sync->context->limits->boot_timeout / 2;
}

bool node_boot_up_is_overdue(const struct line_node *node)
{
    return node->unanswered_reset < now_of(node) - node->sync->context->limits->boot_timeout &&
           !node_outlived_reset(node, node->unanswered_reset);
}
