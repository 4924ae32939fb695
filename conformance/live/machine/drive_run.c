#include "conformance/live/machine/drive_run.h"

#include "conformance/live/bench/items.h"
#include "conformance/rules/engine.h"
#include "conformance/rules/machine_watch.h"
#include "master/guard/control_rules.h"

#include <stdlib.h>

#define LOOK_INTERVAL (100 * MILLISECOND)
#define STEADY_TIME (1500 * MILLISECOND) /* at the set speed, for the rules to judge it */
#define LONGEST_RAMP (2 * MINUTE)

enum {
    SPEED_NOISE = 10,      /* in 0.01 % */
    NEAR_ONE_IN = 50,      /* of the speed */
    OVERSPEED_TIMES = 2,   /* of --run-speed */
    LEAST_OVERSPEED = 200, /* in 0.01 % */
    COUNTS_PER_PERCENT = 100,
};

struct drive_run {
    struct machine_run *run;
    uint32_t start_bit;
    uint32_t stop_bit;
    bool is_stop_proven;
};

static const struct lane lanes[] = {
    {LANE_CONTROL_BIT, ROLE_DRIVE_START},
    {LANE_CONTROL_BIT, ROLE_DRIVE_STOP},
    {LANE_SET_VALUE, ROLE_SET_SPEED},
    {LANE_STATUS_BIT, ROLE_READY},
    {LANE_STATUS_BIT, ROLE_RUNNING},
    {LANE_STATUS_BIT, ROLE_FAULT},
    {LANE_VALUE, ROLE_SPEED},
    {LANE_END},
};

/* The same with each name on the bit that the drive has shown it to be. */
static const struct lane swapped_lanes[] = {
    {LANE_CONTROL_BIT, ROLE_DRIVE_START, ROLE_DRIVE_STOP},
    {LANE_CONTROL_BIT, ROLE_DRIVE_STOP, ROLE_DRIVE_START},
    {LANE_SET_VALUE, ROLE_SET_SPEED},
    {LANE_STATUS_BIT, ROLE_READY},
    {LANE_STATUS_BIT, ROLE_RUNNING},
    {LANE_STATUS_BIT, ROLE_FAULT},
    {LANE_VALUE, ROLE_SPEED},
    {LANE_END},
};

static bool is_swapped(const struct drive_run *drive)
{
    return drive->start_bit != machine_control_bit(drive->run, ROLE_DRIVE_START);
}

static void begin_step(struct drive_run *drive, enum machine_step step, const char *title)
{
    machine_begin_step(drive->run, step, title, is_swapped(drive) ? swapped_lanes : lanes);
}

/* A drive that reports a fault gets speed 0, and the time to switch itself off. */
static bool is_sound(struct machine_run *run)
{
    const char *advice = machine_fault_advice(run);
    if (advice != NULL) {
        machine_set(run, ROLE_SET_SPEED, 0);
        machine_await(run, ROLE_RUNNING, false, machine_patience(run) + STEADY_TIME);
        machine_give_up(run, "%s", advice);
    }
    return machine_goes_on(run);
}

static bool await_readiness(struct machine_run *run)
{
    const bool is_ready = machine_await(run, ROLE_READY, true, machine_patience(run)) && machine_settle(run);
    return is_sound(run) &&
           (is_ready ||
            machine_give_up(run, "the drive is not ready to start; make it ready at the machine, and test again"));
}

/* Holds the bit until the drive has reacted. */
static bool switch_drive(struct machine_run *run, uint32_t bit, bool runs)
{
    const bool has_reacted =
        machine_command(run, bit) && machine_hold(run) && machine_await(run, ROLE_RUNNING, runs, machine_patience(run));
    return machine_command(run, 0) && machine_hold(run) && has_reacted;
}

/*
 * The standard shows the pair, but not which bit is which. At speed 0 each is tried alone, and the other must then stop
 * the drive. If neither starts it, the table's order is as wrong as the other.
 */
static void learn_order(struct drive_run *drive)
{
    struct machine_run *run = drive->run;
    struct rule_engine *engine = frame_rules_engine(run->rules);
    rule_engine_suspend(engine, NULL, true);
    if (!switch_drive(run, drive->start_bit, true) && await_readiness(run) &&
        switch_drive(run, drive->stop_bit, true)) {
        *drive = (struct drive_run){run, drive->stop_bit, drive->start_bit};
    }
    if (machine_shows(run, ROLE_RUNNING)) {
        drive->is_stop_proven = switch_drive(run, drive->stop_bit, false);
        run_add_property(run->bench->run, "Drive start", "bit %d of the control word, found by trial",
                         __builtin_ctz(drive->start_bit));
    }
    rule_engine_machines(engine)->drive_order[run->bench->node] =
        is_swapped(drive) ? DRIVE_ORDER_SWAPPED : DRIVE_ORDER_AS_TABLE;
    rule_engine_suspend(engine, NULL, false);
}

/* A drive that runs away, or backwards without leave, is not watched any longer. */
static bool keeps_within_limits(struct machine_run *run)
{
    const struct permissions *allow = &run->bench->settings->allow;
    const int64_t speed = machine_value(run, ROLE_SPEED);
    if (llabs(speed) > OVERSPEED_TIMES * permissions_run_speed(allow) + LEAST_OVERSPEED ||
        (speed < -LEAST_OVERSPEED && !allow->reverse)) {
        return machine_give_up(run,
                               "the drive reported a speed of %g %%, which was not commanded, so it was stopped at "
                               "once; check how it scales its speeds",
                               (double)speed / COUNTS_PER_PERCENT);
    }
    return true;
}

static bool may_run_on(struct machine_run *run)
{
    return machine_wait(run, LOOK_INTERVAL) && keeps_within_limits(run) && is_sound(run);
}

/* Until the speed has stayed at `target` for a while, or elsewhere for so long that it will not get there. */
static void await_steady_speed(struct machine_run *run, int64_t target)
{
    int64_t level = machine_value(run, ROLE_SPEED);
    int64_t steady = 0;
    for (int64_t waited = 0; waited < LONGEST_RAMP && may_run_on(run); waited += LOOK_INTERVAL) {
        const int64_t speed = machine_value(run, ROLE_SPEED);
        steady = llabs(speed - level) > SPEED_NOISE ? 0 : steady + LOOK_INTERVAL;
        level = steady == 0 ? speed : level;
        const bool is_there = llabs(speed - target) <= llabs(target) / NEAR_ONE_IN + (target == 0 ? SPEED_NOISE : 0);
        if (steady >= (!is_there ? machine_patience(run) + STEADY_TIME : target != 0 ? STEADY_TIME : 0)) {
            return;
        }
    }
}

/* The set value counts in 6003h, and the actual one in 6001h (CiA 420-3, 6.1 to 6.4). */
static void run_at(struct machine_run *run, int direction)
{
    const int64_t set_maximum = machine_value(run, ROLE_SPEED_SET_MAXIMUM);
    const int64_t maximum = machine_value(run, ROLE_SPEED_MAXIMUM);
    const bool is_scaled = set_maximum > 0 && maximum > 0;
    const struct bench *bench = run->bench;
    const int64_t set_speed =
        direction * highest_set_speed(guard_node(bench->guard, bench->node), &bench->settings->allow);
    machine_set(run, ROLE_SET_SPEED, set_speed);
    await_steady_speed(run, is_scaled ? set_speed * set_maximum / maximum : set_speed);
}

static void try_speeds(struct drive_run *drive)
{
    struct machine_run *run = drive->run;
    const bool reverses = run->bench->settings->allow.reverse;
    begin_step(drive, STEP_PRODUCE, reverses ? "The set speed, backwards and forwards" : "The set speed");
    if (reverses) {
        run_at(run, -1);
        run_at(run, 0);
    } else {
        run->limitation = "forwards only, since running backwards needs --allow-reverse";
    }
    run_at(run, 1);
    /* A product speed that disagrees must do so for a while. */
    const struct rule *rule = rule_by_id("drive.product-speed");
    for (int64_t waited = 0;
         waited < machine_patience(run) && machine_value(run, ROLE_PRODUCT_SPEED) != 0 &&
         !rule_engine_exercised(frame_rules_engine(run->rules), rule, run->bench->node) && may_run_on(run);
         waited += LOOK_INTERVAL) {
    }
}

/* With the set speed still there, so that only the bit can stop the drive. */
static void stop_drive(struct drive_run *drive)
{
    struct machine_run *run = drive->run;
    begin_step(drive, STEP_STOP, "Stop");
    machine_command(run, drive->stop_bit);
    machine_hold(run);
    await_steady_speed(run, 0);
    machine_await(run, ROLE_RUNNING, false, machine_patience(run));
    machine_set(run, ROLE_SET_SPEED, 0);
    machine_hold(run);
}

static void start_against_stop(struct drive_run *drive)
{
    struct machine_run *run = drive->run;
    begin_step(drive, STEP_STAY_OFF, "A start while stop is held");
    machine_wait(run, machine_reaction_time(run));
    machine_command(run, drive->stop_bit | drive->start_bit);
    machine_wait(run, machine_reaction_time(run));
    machine_command(run, drive->stop_bit);
    machine_wait(run, machine_reaction_time(run));
}

static bool may_start(struct drive_run *drive)
{
    struct bench *bench = drive->run->bench;
    const struct item *control = bench_item(bench, bench_control_index(bench), 0);
    const char *obstacle = control != NULL ? bench_value_obstacle(bench, control, drive->start_bit) : NULL;
    return obstacle == NULL || machine_give_up(drive->run, "the start command is not sent, because %s", obstacle);
}

void run_drive(struct machine_run *run)
{
    struct drive_run drive = {run, machine_control_bit(run, ROLE_DRIVE_START),
                              machine_control_bit(run, ROLE_DRIVE_STOP)};
    drive.is_stop_proven =
        ((drive.start_bit | drive.stop_bit) & run->bench->profile->words[WORD_CONTROL].inferred) == 0;
    if (drive.start_bit == 0 || drive.stop_bit == 0) {
        machine_give_up(run, "the bits that start and stop this drive are not known; if you have the standard, state "
                             "them in a table for --profile");
        return;
    }
    if (!machine_run_begin(run) || !machine_set(run, ROLE_SET_SPEED, 0) || !machine_hold(run) || !may_start(&drive) ||
        !await_readiness(run)) {
        return;
    }
    if (!drive.is_stop_proven) {
        learn_order(&drive);
    }
    if (machine_shows(run, ROLE_RUNNING) && !drive.is_stop_proven) {
        stop_drive(&drive);
        machine_give_up(run, "the drive did not stop, so it was not started again");
        return;
    }
    begin_step(&drive, STEP_START, "Start");
    if (!await_readiness(run) || !switch_drive(run, drive.start_bit, true)) {
        is_sound(run);
        machine_give_up(run, "the drive did not start");
        return;
    }
    if (run->wants[STEP_PRODUCE]) {
        try_speeds(&drive);
    }
    stop_drive(&drive);
    if (run->wants[STEP_STAY_OFF] && !machine_shows(run, ROLE_RUNNING)) {
        start_against_stop(&drive);
    }
}
