#include "analyzer/line/hindrance.h"

#include "analyzer/line/pdo.h"
#include "canopen/nmt.h"

#include <stdlib.h>

/* A drive may ramp down for this long before its status word shows the stop. */
#define RAMP_TIME (10 * SECOND)
/* The slowest product gives a few pulses of the measuring wheel within this time. */
#define STANDSTILL_TIME (5 * SECOND)

enum {
    TREMBLE = 2,         /* the pulses by which the counter of a wheel at rest may differ */
    SILENT_CYCLES = 250, /* more than the slowest synchronous TPDO takes */
    SILENT_CYCLES_WITHOUT_HEARTBEAT = 10,
};

static uint32_t mask_of(const struct line_node *node, enum word_kind kind, enum role role)
{
    return node->values.words[kind] != NULL ? profile_bit_by_role(node->profile, kind, role) : 0;
}

/* Both are false for a bit that the machine lacks, or that has not been seen. */
static bool is_set(const struct line_node *node, enum word_kind kind, enum role role)
{
    const uint32_t mask = mask_of(node, kind, role);
    return mask != 0 && (node->values.words[kind]->raw & mask) != 0;
}

static bool is_clear(const struct line_node *node, enum word_kind kind, enum role role)
{
    const uint32_t mask = mask_of(node, kind, role);
    return mask != 0 && (node->values.words[kind]->raw & mask) == 0;
}

void hindrance_take_silence(struct machine_memory *memory, const struct line_node *node)
{
    memory->is_silent = true;
    memory->silent_cycle = node->alive_cycle;
}

static bool is_silent(struct machine_memory *memory, const struct line_node *node)
{
    const struct line_pdo *pdo = node->values.words[WORD_STATUS]->pdo;
    const uint64_t missed = node->sync->count - node->alive_cycle;
    memory->is_silent &= memory->silent_cycle == node->alive_cycle;
    return memory->is_silent || (node->heartbeat.is_lost ? missed > SILENT_CYCLES_WITHOUT_HEARTBEAT
                                                         : missed > SILENT_CYCLES && pdo != NULL && pdo->counted > 0);
}

static void remember(struct machine_memory *memory, const struct line_node *node, int64_t now)
{
    const struct line_value *set_speed = node->values.by_role[ROLE_SET_SPEED];
    const struct line_value *counter = node->values.by_role[ROLE_COUNTER];
    memory->had_speed |= set_speed != NULL && set_speed->raw != 0;
    if (is_set(node, WORD_CONTROL, ROLE_DRIVE_STOP)) {
        memory->stop_command_until = now + RAMP_TIME;
    }
    if (counter != NULL && counter->pdo != NULL) {
        if (llabs(counter->raw - memory->counter) > TREMBLE || !counter->is_current || !memory->has_counter) {
            memory->has_moved |= memory->has_counter && counter->is_current;
            memory->last_move = now;
            memory->counter = counter->raw;
        }
        memory->has_counter = true;
    }
}

static enum hindrance hindrance_in_words(struct machine_memory *memory, const struct line_node *node, int64_t now)
{
    const bool is_enabled = is_set(node, WORD_STATUS, ROLE_ENABLED) || is_set(node, WORD_STATUS, ROLE_EXTRUDER_ENABLED);
    const bool is_off = is_clear(node, WORD_STATUS, ROLE_RUNNING);
    memory->was_enabled |= is_enabled;
    if (is_set(node, WORD_STATUS, ROLE_FAULT)) {
        return HINDRANCE_FAULT;
    }
    if (is_set(node, WORD_CONTROL, ROLE_STOP_IMMEDIATELY) || (is_off && now < memory->stop_command_until)) {
        return HINDRANCE_STOP_COMMAND;
    }
    if (memory->was_enabled && !is_enabled) {
        return HINDRANCE_NOT_ENABLED;
    }
    if (is_clear(node, WORD_CONTROL, ROLE_PROGRAM_ON)) {
        return HINDRANCE_PROGRAM_OFF;
    }
    return is_off ? HINDRANCE_DRIVE_OFF : HINDRANCE_NONE;
}

enum hindrance hindrance_of(struct machine_memory *memory, const struct line_node *node, int64_t *since)
{
    const int64_t now = node->sync->context->clock->now;
    const struct line_value *set_speed = node->values.by_role[ROLE_SET_SPEED];
    remember(memory, node, now);
    if (!node->is_running && node->expected_state != NMT_OPERATIONAL && node->expected_state != NMT_STATE_UNKNOWN) {
        return HINDRANCE_NOT_OPERATIONAL;
    }
    if (is_silent(memory, node)) {
        *since = now - (int64_t)(node->sync->count - node->alive_cycle) * node->sync->period;
        return HINDRANCE_SILENT;
    }
    const enum hindrance hindrance = hindrance_in_words(memory, node, now);
    if (hindrance != HINDRANCE_NONE) {
        memory->last_move = now;
        return hindrance;
    }
    if (memory->had_speed && set_speed != NULL && set_speed->raw == 0) {
        *since = set_speed->changed;
        return HINDRANCE_SPEED_ZERO;
    }
    if (memory->has_moved && now - memory->last_move >= STANDSTILL_TIME) {
        *since = memory->last_move;
        return HINDRANCE_NO_PRODUCT;
    }
    return HINDRANCE_NONE;
}

const struct hindrance_words *hindrance_words(enum hindrance hindrance)
{
    static const struct hindrance_words words[HINDRANCE_COUNT] = {
        [HINDRANCE_NONE] = {"none", "it produces", "no status word yet", ""},
        [HINDRANCE_NOT_OPERATIONAL] = {"not-operational", "it left Operational", "not Operational",
                                       "Look for an NMT command of the master, a lost heartbeat or a power dip."},
        [HINDRANCE_SILENT] =
            {"silent", "it went silent", "silent",
             "Check the power supply and the CAN cable. The bus does not show whether the machine stopped."},
        [HINDRANCE_FAULT] = {"fault", "the fault bit rose", "fault bit set",
                             "Read the machine's display and its error list (1003h)."},
        [HINDRANCE_STOP_COMMAND] = {"stop-command", "the master commanded a stop", "stopped by the master",
                                    "Look in the master's log for the reason."},
        [HINDRANCE_NOT_ENABLED] = {"not-enabled", "it withdrew its enable bit", "enable bit clear",
                                   "Check the machine's guards, interlocks and mode switch."},
        [HINDRANCE_PROGRAM_OFF] = {"program-off", "the master switched the saw program off", "program off",
                                   "Look in the master's log for the reason."},
        [HINDRANCE_DRIVE_OFF] = {"drive-off", "the drive went off", "drive off",
                                 "Ask whether it was stopped at the machine."},
        [HINDRANCE_SPEED_ZERO] = {"speed-zero", "the master set the speed to 0", "set speed 0",
                                  "Look in the master's log for the reason."},
        [HINDRANCE_NO_PRODUCT] = {"no-product", "the counter stopped", "counter does not move",
                                  "Check that the product moves and that the measuring wheel touches it."},
    };
    return &words[hindrance];
}
