/* A saw (CiA 420-4): it measures the product that passes, and cuts it to length while its program is on. */
#include "simulator/machine/model.h"

#define LINE_RAMP (2 * SECOND)
#define CUT_TIME (600 * MILLISECOND)
#define CUT_DELAY (100 * MILLISECOND) /* of a late cut */
#define DISABLED_FROM (3 * SECOND)
#define DISABLED_UNTIL (13 * SECOND)
#define COUNTER_RANGE 4294967296.0
#define SLIP 0.98
#define MEASURING_ERROR 1.05

enum {
    COUNTS_PER_MM = 10,
    LENGTH_NOISE = 5,
    MM_PER_GROOVE = 10,
    MM_PER_METRE = 1000,
    PULSES_BEFORE_WRAP = 6000,
};

static double parameter(const struct machine *machine, enum role role)
{
    return (uint32_t)machine_read(machine, role);
}

static double error_if(const struct machine *machine, enum defect defect)
{
    return has_defect(machine, defect) ? MEASURING_ERROR : 1;
}

/* Returns how fast the wheel turns, in mm/min. */
static double move_product(struct machine *machine)
{
    const int64_t sync_speed = machine_read(machine, ROLE_SYNC_SPEED);
    const double least = (double)machine->inputs.least_product_speed;
    machine_ramp(machine, sync_speed <= FULL_SPEED ? (double)sync_speed : 0, LINE_RAMP);
    machine->state.speed = machine->state.speed > least ? machine->state.speed : least;
    machine->state.speed = has_defect(machine, SAW_NO_PRODUCT) ? 0 : machine->state.speed;
    const double set_maximum = parameter(machine, ROLE_SPEED_SET_MAXIMUM);
    const double maximum = set_maximum != 0 ? set_maximum : parameter(machine, ROLE_SPEED_MAXIMUM);
    return machine->state.speed / FULL_SPEED * maximum * (has_defect(machine, SAW_WHEEL_SLIPS) ? SLIP : 1);
}

/* The saw knows the product only by the wheel's pulses, which tremble by one even when the product stands. */
static void measure_product(struct machine *machine)
{
    struct saw_state *saw = &machine->state.saw;
    const double minutes = (double)machine->state.elapsed / (double)MINUTE;
    const double scaling = parameter(machine, ROLE_SCALING_FACTOR);
    const double wheel = machine->wheel_pulses_per_metre;
    const double turning = move_product(machine);
    const double mm_per_minute = scaling != 0 && wheel != 0 ? turning * wheel / scaling : turning;
    const bool counts = machine->state.is_on || has_defect(machine, SAW_CUTS_WHILE_OFF);
    saw->millimetres = counts ? saw->millimetres + mm_per_minute * minutes * error_if(machine, SAW_LENGTH_FAST) : 0;
    saw->pulses += turning * minutes * wheel / MM_PER_METRE * error_if(machine, SAW_COUNTER_FAST);
    if (machine->state.steps == 0 && has_defect(machine, SAW_COUNTER_WRAPS)) {
        saw->pulses = COUNTER_RANGE - PULSES_BEFORE_WRAP;
    }
    saw->pulses = saw->pulses < COUNTER_RANGE       ? saw->pulses
                  : saw->pulses < 2 * COUNTER_RANGE ? saw->pulses - COUNTER_RANGE
                                                    : 0;
    machine_write(machine, ROLE_COUNTER, saw->pulses + (turning == 0 ? machine_noise(machine, 1) : 0));
    machine_write(machine, ROLE_PRODUCT_SPEED, mm_per_minute * error_if(machine, SAW_SPEED_HIGH));
}

/* A length is taken over on either edge of its bit and is in force after the next cut (6.15). The first needs none. */
static void take_length(struct machine *machine)
{
    struct saw_state *saw = &machine->state.saw;
    const bool is_set = is_commanded(machine, ROLE_NEW_LENGTH);
    const bool has_edge = is_set != was_commanded(machine, ROLE_NEW_LENGTH) &&
                          (is_set || !has_defect(machine, SAW_RISING_EDGE_ONLY)) &&
                          !has_defect(machine, SAW_IGNORES_NEW_LENGTH);
    if (has_edge || (saw->next_length == 0 && machine->state.is_on) || has_defect(machine, SAW_LENGTH_WITHOUT_EDGE)) {
        saw->next_length = (uint32_t)machine_read(machine, ROLE_SET_LENGTH);
    }
    if (!was_commanded(machine, ROLE_PROGRAM_ON) || saw->cut_length == 0 || has_defect(machine, SAW_LENGTH_AT_ONCE)) {
        saw->cut_length = saw->next_length;
    }
}

static bool counts_grooves(const struct machine *machine)
{
    return is_commanded(machine, ROLE_GROOVE_MODE) && !has_defect(machine, SAW_IGNORES_GROOVES);
}

static bool length_is_reached(const struct machine *machine)
{
    const struct saw_state *saw = &machine->state.saw;
    double wanted = counts_grooves(machine) ? parameter(machine, ROLE_SET_GROOVES) * MM_PER_GROOVE
                                            : (double)saw->cut_length / COUNTS_PER_MM;
    wanted *= has_defect(machine, SAW_LENGTH_TIMES_TEN) ? 10 : has_defect(machine, SAW_LENGTH_TENTH) ? 0.1 : 1;
    return wanted > 0 && saw->millimetres >= wanted &&
           saw->millimetres * COUNTS_PER_MM >= parameter(machine, ROLE_MINIMUM_LENGTH);
}

static bool is_due_by_length(struct machine *machine, bool is_enabled)
{
    struct saw_state *saw = &machine->state.saw;
    if (!length_is_reached(machine) || has_defect(machine, SAW_NEVER_CUTS) ||
        (!is_enabled && !has_defect(machine, SAW_CUTS_WHILE_DISABLED)) ||
        (key_is_down(machine, ROLE_ALARM) && has_defect(machine, SAW_ALARM_STOPS_CUTS))) {
        saw->cut_due = 0;
        return false;
    }
    if (saw->cut_due == 0) {
        saw->cut_due = machine->state.now + (has_defect(machine, SAW_CUTS_LATE) ? CUT_DELAY : 0);
    }
    return machine->state.now >= saw->cut_due;
}

static bool is_asked_to_cut(const struct machine *machine)
{
    return (is_commanded(machine, ROLE_MANUAL_CUT) && !was_commanded(machine, ROLE_MANUAL_CUT) &&
            !has_defect(machine, SAW_IGNORES_MANUAL_CUT)) ||
           key_went_down(machine, ROLE_MANUAL_CUT) || key_went_down(machine, ROLE_LIMIT_SWITCH);
}

/* A saw that waits for a new command to run says so: its program is stopped and may not restart (6.16). */
static bool program_is_enabled(const struct machine *machine)
{
    return !machine->state.has_fault && (machine->state.stale & machine->bits[WORD_CONTROL][ROLE_PROGRAM_ON]) == 0 &&
           !is_withdrawn(machine, ROLE_ENABLED) && !has_defect(machine, SAW_NOT_ENABLED) &&
           !(has_defect(machine, SAW_CUTS_WHILE_DISABLED) &&
             machine_has_run_for(machine, DISABLED_FROM, DISABLED_UNTIL));
}

static void report_length(const struct machine *machine)
{
    const struct machine_state *state = &machine->state;
    const double trembling = state->speed == 0 ? 1 + machine_noise(machine, LENGTH_NOISE) : 0;
    const bool shows_length = state->is_on && !has_defect(machine, SAW_LENGTH_STUCK) &&
                              (machine_word(machine, WORD_CONTROL) & machine->bits[WORD_CONTROL][ROLE_PROGRAM_ON]) != 0;
    machine_write(machine, ROLE_LENGTH, shows_length ? state->saw.millimetres * COUNTS_PER_MM + trembling : 0);
    machine_write(machine, ROLE_GROOVES, counts_grooves(machine) ? state->saw.millimetres / MM_PER_GROOVE : 0);
}

uint32_t saw_step(struct machine *machine)
{
    struct machine_state *state = &machine->state;
    struct saw_state *saw = &state->saw;
    const bool is_stopped =
        state->has_fault || (is_commanded(machine, ROLE_STOP_IMMEDIATELY) && !has_defect(machine, SAW_IGNORES_STOP));
    const bool is_ready = !is_stopped && !is_withdrawn(machine, ROLE_READY);
    const bool is_enabled = program_is_enabled(machine);
    state->is_on = is_commanded(machine, ROLE_PROGRAM_ON);
    measure_product(machine);
    take_length(machine);
    if (!is_ready) {
        saw->cut_ends = 0;
    } else if (state->now >= saw->cut_ends && (is_asked_to_cut(machine) || is_due_by_length(machine, is_enabled))) {
        *saw = (struct saw_state){saw->pulses, 0, saw->next_length, saw->next_length, 0, state->now + CUT_TIME};
    }
    report_length(machine);
    const bool is_cutting = state->now < saw->cut_ends;
    return status_if(machine, ROLE_READY, is_ready && !(is_cutting && has_defect(machine, SAW_NOT_READY_IN_CUT))) |
           status_if(machine, ROLE_ENABLED, is_enabled) | status_if(machine, ROLE_CUTTING, is_cutting);
}
