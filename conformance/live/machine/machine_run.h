/*
 * One run of the machine under --allow-run, which all checks of its behaviour share. It commands, waits and plots.
 * The rules that judge a recording judge its frames.
 */
#pragma once

#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/machine/machine_plot.h"

/* Each has its own plot. A step is left out if no selected check needs it. */
enum machine_step {
    STEP_START, /* never left out */
    STEP_PRODUCE,
    STEP_GROOVES,
    STEP_STOP,
    STEP_STAY_OFF,
    STEP_COUNT,
};

struct machine_run {
    struct bench *bench;
    bool wants[STEP_COUNT];
    struct frame_rules *rules; /* NULL unless the machine is being run */
    const struct line *line;   /* likewise */
    uint32_t control;          /* as last commanded */
    enum machine_step step;
    bool is_in_sight;
    unsigned gaps; /* in its status words, across which the rules judge nothing */
    struct machine_plot plots[STEP_COUNT];

    const char *obstacle;              /* why the run ended early, or NULL */
    const char *obstacles[STEP_COUNT]; /* why that step could not show what it should, or NULL */
    const char *limitation;            /* of STEP_PRODUCE, which a pass must name; or NULL */
    const char *doubt;                 /* why a failure cannot be trusted, or NULL */
    int64_t duration;                  /* until the first check has taken it */
    const struct rule_outcomes *outcomes;
};

/* Plays the master, and waits for a status word. False, like all that follow, if the run cannot go on. */
bool machine_run_begin(struct machine_run *run);
/* Leaves the outcomes, or the obstacle. bench_restore() stops the machine. */
void machine_run_end(struct machine_run *run);
/* Ends the run early. The first reason is kept. It should say what to do. */
PRINTF_LIKE(2, 3) bool machine_give_up(struct machine_run *run, const char *format, ...);
bool machine_goes_on(const struct machine_run *run);
/* `lanes` is in static memory. */
void machine_begin_step(struct machine_run *run, enum machine_step step, const char *title, const struct lane *lanes);

uint32_t machine_control_bit(const struct machine_run *run, enum role role);
bool machine_command(struct machine_run *run, uint32_t control);
/* Adds the bits to the control word for as long as a button is pressed. */
bool machine_press(struct machine_run *run, uint32_t bits);
bool machine_set(struct machine_run *run, enum role role, int64_t value);

/* A bit of the latest status word. */
bool machine_shows(const struct machine_run *run, enum role role);
/* The latest value; 0 if the node has none. */
int64_t machine_value(const struct machine_run *run, enum role role);
/* Reads it by SDO, for an entry that no TPDO may carry. */
int64_t machine_upload(struct machine_run *run, enum role role);
/* NULL unless the machine shows a fault. */
const char *machine_fault_advice(const struct machine_run *run);

/* Keeps the commands for as long as a button must be pressed. */
bool machine_hold(struct machine_run *run);
/* Lets a state last before a command relies on it, as the rules ask. */
bool machine_settle(struct machine_run *run);
bool machine_wait(struct machine_run *run, int64_t duration);
/* Whether the status bit comes to that level in time. */
bool machine_await(struct machine_run *run, enum role role, bool level, int64_t patience);
/* So long that the rules call a reaction missing. */
int64_t machine_patience(const struct machine_run *run);
/* So long that a reaction which must not come would have come. */
int64_t machine_reaction_time(const struct machine_run *run);
