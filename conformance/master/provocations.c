#include "conformance/master/provocations.h"

#include "canopen/emcy.h"
#include "canopen/sdo.h"

#define SHORT_PRESS (300 * MILLISECOND)
#define LONG_PRESS (2500 * MILLISECOND) /* a ramp begins after 1 s (CiA 420-3, 6.15) */
#define STATE_TIME (3 * SECOND)         /* of an alarm or a fault, and of a withdrawal beyond the reaction limit */
#define MARGIN (300 * MILLISECOND)      /* for a rule to come to its verdict */
#define SDO_DELAY (60 * MILLISECOND)    /* three cycles, and less than a client's time-out */

static int64_t reaction_time(const struct stand *stand)
{
    return stand->settings.limits->reaction_time;
}

static int64_t reaction_limit(const struct stand *stand)
{
    return stand->settings.limits->line.reaction_limit;
}

static uint32_t status_bit(const struct played_node *node, enum role role)
{
    return profile_bit_by_role(node->profile, WORD_STATUS, role);
}

static void press(struct stand *stand, enum role role, int64_t duration, int64_t watched)
{
    FOR_EACH_PLAYED (node, stand) {
        cue_press(node->cue, status_bit(node, role), duration);
    }
    stand_run_for(stand, watched);
}

static void press_key(struct stand *stand, enum role role, int64_t duration)
{
    press(stand, role, duration, later(reaction_limit(stand), duration + reaction_time(stand)) + MARGIN);
}

static void tap_increase(struct stand *stand)
{
    press_key(stand, ROLE_INCREASE, SHORT_PRESS);
}

static void tap_decrease(struct stand *stand)
{
    press_key(stand, ROLE_DECREASE, SHORT_PRESS);
}

static void hold_increase(struct stand *stand)
{
    press_key(stand, ROLE_INCREASE, LONG_PRESS);
}

static void hold_decrease(struct stand *stand)
{
    press_key(stand, ROLE_DECREASE, LONG_PRESS);
}

/* Each device presses the next of its other request bits, until none has one left. */
static void press_requests(struct stand *stand)
{
    uint32_t pressed[NODE_ID_MAX + 1] = {0};
    for (bool has_more = true; has_more && stand_run_for(stand, SHORT_PRESS + MARGIN);) {
        has_more = false;
        FOR_EACH_PLAYED (node, stand) {
            const uint32_t buttons = word_bits_of_kind(&node->profile->words[WORD_STATUS], BIT_BUTTON) |
                                     status_bit(node, ROLE_CUT_PULSE) | status_bit(node, ROLE_LIMIT_SWITCH);
            const uint32_t left = buttons & ~(pressed[node->id] | status_bit(node, ROLE_INCREASE) |
                                              status_bit(node, ROLE_DECREASE) | status_bit(node, ROLE_START_PROGRAM));
            const uint32_t next = left & (~left + 1);
            cue_press(node->cue, next, SHORT_PRESS);
            pressed[node->id] |= next;
            has_more |= next != 0;
        }
    }
}

static void raise_alarm(struct stand *stand)
{
    FOR_EACH_PLAYED (node, stand) {
        cue_alarm(node->cue, true);
    }
    stand_run_for(stand, STATE_TIME);
}

static void withdraw_enable(struct stand *stand)
{
    FOR_EACH_PLAYED (node, stand) {
        cue_hold(node->cue, status_bit(node, ROLE_EXTRUDER_ENABLED), false);
    }
    stand_run_for(stand, reaction_limit(stand) + STATE_TIME);
}

static void raise_fault(struct stand *stand)
{
    FOR_EACH_PLAYED (node, stand) {
        cue_fault(node->cue, EMCY_GENERIC);
    }
    stand_run_for(stand, STATE_TIME);
}

/* The fault before it has stopped the saw, so the request has a cause. */
static void request_start(struct stand *stand)
{
    press(stand, ROLE_START_PROGRAM, SHORT_PRESS, 2 * reaction_time(stand));
}

static void silence_all(struct stand *stand, bool is_silent)
{
    FOR_EACH_PLAYED (node, stand) {
        cue_silence(node->cue, is_silent);
    }
}

static void fall_silent(struct stand *stand)
{
    int64_t period = 0;
    FOR_EACH_PLAYED (node, stand) {
        const struct line_node *seen = stand->line->nodes[node->id];
        period = later(period, seen != NULL ? heartbeat_expected_period(&seen->heartbeat) : 0);
    }
    silence_all(stand, true);
    stand_run_for(stand, earlier(2 * period, STATE_TIME) + reaction_limit(stand) + MARGIN);
    silence_all(stand, false);
    if (stand_run_for(stand, earlier(period, SECOND) + MARGIN)) {
        stand_await_start(stand, reaction_time(stand));
    }
}

static int64_t last_request(const struct stand *stand)
{
    int64_t last = INT64_MIN;
    FOR_EACH_PLAYED (node, stand) {
        const struct line_node *seen = stand->line->nodes[node->id];
        last = seen != NULL ? later(last, seen->request.frame.time) : last;
    }
    return last;
}

/* A set-up that is still going on gets the time of one more reaction limit. */
static void reboot(struct stand *stand)
{
    const int64_t limit = reaction_limit(stand);
    FOR_EACH_PLAYED (node, stand) {
        cue_reboot(node->cue);
    }
    stand_await_start(stand, limit + MARGIN);
    if (stand_running_nodes(stand) < stand->node_count && last_request(stand) > stand->line->clock.now - limit) {
        stand_await_start(stand, last_request(stand) + limit + MARGIN - stand->line->clock.now);
    }
    if (stand_running_nodes(stand) > 0) {
        stand_run_for(stand, 2 * reaction_time(stand) + MARGIN);
    }
}

static void reboot_with_poor_sdo(struct stand *stand)
{
    bool aborts = false;
    FOR_EACH_PLAYED (node, stand) {
        node->aborted_index = access_log_optional_object(&node->log, node->profile);
        cue_abort_object(node->cue, node->aborted_index, ABORT_NO_OBJECT);
        cue_delay_sdo(node->cue, SDO_DELAY);
        aborts |= node->aborted_index != 0;
    }
    if (!aborts) {
        run_add_note(stand->run, "an SDO abort for an optional object: the master reads no optional object");
    }
    reboot(stand);
}

#define CHECKS(...) ((const char *const[]){__VA_ARGS__, NULL})
/* What must hold whatever the devices report. */
#define RPDO_CHECKS                                                                                               \
    "traffic.pdo-length", "traffic.range", "traffic.reserved-bits", "traffic.stop-start", "traffic.button-pulse", \
        "traffic.rpdo-pause", "master.move-in-out", "master.announced", "master.length-edge", "master.minimum-length"
#define SYNC_CHECKS "traffic.sync-period", "traffic.sync-gap"
#define KEY_CHECKS CHECKS("master.speed-keys", "traffic.range")

/* Those after which a master may stop the line come last. */
const struct provocation provocations[] = {
    {"a short press of increase", KEY_CHECKS, tap_increase, ROLE_INCREASE},
    {"a short press of decrease", KEY_CHECKS, tap_decrease, ROLE_DECREASE},
    {"a long press of increase", KEY_CHECKS, hold_increase, ROLE_INCREASE},
    {"a long press of decrease", KEY_CHECKS, hold_decrease, ROLE_DECREASE},
    {"the presses of the other request bits", CHECKS(RPDO_CHECKS), press_requests},
    {"an alarm", CHECKS(RPDO_CHECKS), raise_alarm, ROLE_ALARM},
    {"the withdrawal of extruder_enabled", CHECKS("master.start-disabled", "master.stop-disabled"), withdraw_enable,
     ROLE_EXTRUDER_ENABLED},
    {"a fault with its EMCY", CHECKS(RPDO_CHECKS, SYNC_CHECKS), raise_fault},
    {"a press of start_program", CHECKS(RPDO_CHECKS), request_start, ROLE_START_PROGRAM},
    {"a silence", CHECKS("master.lost-heartbeat", SYNC_CHECKS), fall_silent},
    {"a reboot", CHECKS("master.restart", SYNC_CHECKS), reboot},
    {"a reboot with slow SDO replies and an SDO abort for an optional object", CHECKS("master.restart", SYNC_CHECKS),
     reboot_with_poor_sdo},
    {0},
};
