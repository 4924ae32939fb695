/* A corrugator, a puller or a co-extruder: a drive that ramps to its set speed. */
#include "simulator/machine/model.h"

#include "profiles/allowed.h"

#define USUAL_RAMP (2 * SECOND)
#define SLOW_RAMP (20 * SECOND)
#define CUT_PULSE_TIME (200 * MILLISECOND)
#define TOO_SLOW 0.8

enum {
    COUNTS_PER_MM_PER_MINUTE = 10,
    BREAKAWAY_LOAD = 1200, /* in 0.01 % */
    LOAD_NOISE = 20,
    LEAST_KEY_STEP = 100, /* in 0.01 % */
    ECHO_OFFSET = -300,
    MM_PER_CUT_PULSE = 700,
};

static int64_t ramp_time(const struct machine *machine)
{
    const struct machine_value *ramp = machine->by_role[ROLE_RAMP];
    const uint32_t milliseconds = (uint32_t)machine_read(machine, ROLE_RAMP);
    if (ramp == NULL || profile_entry_is_special(ramp->row, milliseconds) || has_defect(machine, DRIVE_IGNORES_RAMP)) {
        return has_defect(machine, DRIVE_SLOW_RAMP) ? SLOW_RAMP : USUAL_RAMP;
    }
    return milliseconds * MILLISECOND;
}

/* The keys of an advanced co-extruder act locally (CiA 420-5, 6.3), until the master sends another set value. */
static void take_set_speed(struct machine *machine)
{
    struct drive_state *drive = &machine->state.drive;
    const int64_t set_speed = machine_read(machine, ROLE_SET_SPEED);
    if (set_speed != drive->set_speed) {
        drive->trim = has_defect(machine, DRIVE_ECHO_OFFSET) && set_speed > -ECHO_OFFSET ? ECHO_OFFSET : 0;
        drive->set_speed = set_speed;
    }
    const int64_t direction = key_went_down(machine, ROLE_INCREASE) - key_went_down(machine, ROLE_DECREASE);
    if (direction != 0 && keys_act_locally(machine->setup.profile) && !has_defect(machine, DRIVE_IGNORES_KEYS)) {
        const int64_t step = direction * later(machine_read(machine, ROLE_SPEED_STEP), LEAST_KEY_STEP);
        drive->trim = later(-FULL_SPEED, earlier(FULL_SPEED, set_speed + drive->trim + step)) - set_speed;
    }
}

/* The set value counts in the set maximum, and the actual one in the real maximum (CiA 420-3, 6.1 to 6.5). */
static double target_speed(const struct machine *machine)
{
    const double set_maximum = (uint32_t)machine_read(machine, ROLE_SPEED_SET_MAXIMUM);
    const double maximum = (uint32_t)machine_read(machine, ROLE_SPEED_MAXIMUM);
    double target = (double)(machine->state.drive.set_speed + machine->state.drive.trim);
    target *= set_maximum != 0 && maximum != 0 ? set_maximum / maximum : 1;
    target = target > FULL_SPEED ? FULL_SPEED : target < -FULL_SPEED ? -FULL_SPEED : target;
    if (target < 0 && (has_defect(machine, DRIVE_ONE_WAY) || has_defect(machine, DRIVE_IGNORES_DIRECTION))) {
        return has_defect(machine, DRIVE_ONE_WAY) ? 0 : -target;
    }
    return has_defect(machine, DRIVE_TOO_SLOW) ? target * TOO_SLOW : target;
}

/* Returns whether the drive may be started. */
static bool switch_drive(struct machine *machine)
{
    struct machine_state *state = &machine->state;
    /* Where the bits are unknown, as a puller's are, the model runs on any control word but 0. */
    const bool has_bits = machine->bits[WORD_CONTROL][ROLE_DRIVE_START] != 0;
    const bool is_started = has_bits ? is_commanded(machine, ROLE_DRIVE_START) : state->control != 0;
    const bool is_stopped = is_commanded(machine, ROLE_DRIVE_STOP) && !has_defect(machine, DRIVE_IGNORES_STOP) &&
                            !(is_started && has_defect(machine, DRIVE_STARTS_AGAINST_STOP));
    const bool is_ready =
        !state->has_fault && !is_stopped && !is_withdrawn(machine, ROLE_READY) && !has_defect(machine, DRIVE_NOT_READY);
    const bool starts = is_started && is_ready && !has_defect(machine, DRIVE_IGNORES_START) &&
                        !has_defect(machine, DRIVE_ALARM_PREVENTS_START);
    state->is_on = starts || (state->is_on && !is_stopped && (has_bits || is_started));
    state->drive.is_enabled = state->is_on || (state->drive.is_enabled && !state->has_fault && state->speed != 0 &&
                                               has_defect(machine, DRIVE_RAMPS_DOWN));
    return is_ready;
}

static bool asks_for_cut(struct machine *machine, double mm_per_minute)
{
    struct drive_state *drive = &machine->state.drive;
    drive->millimetres += mm_per_minute * (double)machine->state.elapsed / (double)MINUTE;
    if (drive->millimetres >= MM_PER_CUT_PULSE) {
        drive->millimetres = 0;
        drive->pulse_ends = machine->state.now + CUT_PULSE_TIME;
    }
    return machine->state.now < drive->pulse_ends;
}

uint32_t drive_step(struct machine *machine)
{
    const struct machine_state *state = &machine->state;
    const bool is_ready = switch_drive(machine);
    take_set_speed(machine);
    machine_ramp(machine, state->is_on ? target_speed(machine) : 0, ramp_time(machine));

    const double mm_per_minute = state->speed / FULL_SPEED * (uint32_t)machine_read(machine, ROLE_SPEED_MAXIMUM);
    const double load = state->is_on ? BREAKAWAY_LOAD + state->speed / 2 : 0;
    machine_write(machine, ROLE_SPEED, state->speed);
    machine_write(machine, ROLE_LOAD, load + machine_noise(machine, LOAD_NOISE));
    machine_write(machine, ROLE_PRODUCT_SPEED,
                  mm_per_minute * (has_defect(machine, DRIVE_PRODUCT_SPEED_TENTH) ? 1 : COUNTS_PER_MM_PER_MINUTE));
    return status_if(machine, ROLE_READY, is_ready) | status_if(machine, ROLE_EXTRUDER_ENABLED, !state->has_fault) |
           status_if(machine, ROLE_RUNNING, state->drive.is_enabled) |
           status_if(machine, ROLE_CUT_PULSE,
                     has_defect(machine, DRIVE_SENDS_CUT_PULSES) && asks_for_cut(machine, mm_per_minute));
}
