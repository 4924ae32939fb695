/* What the models of a drive and a saw share. They find their values and bits by role. */
#pragma once

#include "simulator/machine/inputs.h"
#include "support/duration.h"

#define MACHINE_STEP (10 * MILLISECOND)

enum {
    FULL_SPEED = 10000, /* in 0.01 % */
    STEPS_PER_NOISE = 30,
    AUXILIARY_FUNCTIONS = 3,
    LATE_REACTION_STEPS = 150,
};

/* An entry of the device that the profile table describes. */
struct machine_value {
    struct entry *entry;
    const struct profile_entry *row;
};

struct saw_state {
    double pulses;
    double millimetres;  /* since the last cut */
    int64_t next_length; /* taken over, and in force from the next cut; in 0.1 mm */
    int64_t cut_length;
    int64_t cut_due; /* of a length that is reached, or 0 */
    int64_t cut_ends;
};

struct drive_state {
    bool is_enabled;   /* the controller, which may outlast `is_on` */
    int64_t set_speed; /* the master's latest */
    int64_t trim;      /* by the local keys */
    double millimetres;
    int64_t pulse_ends;
};

/* All of it is 0 at power-on. */
struct machine_state {
    int64_t now;
    int64_t elapsed; /* since the step before */
    int64_t next_step;
    uint64_t steps;
    uint32_t control, previous_control; /* as the machine acts on them */
    uint32_t stale;                     /* commands from before a halt */
    uint32_t keys, previous_keys;       /* status bits that are set from outside the model */
    uint32_t late_controls[LATE_REACTION_STEPS];
    bool is_on; /* the drive, or the saw's program */
    int64_t first_on;
    bool has_run;
    bool lost_master;
    bool has_fault;
    double speed; /* in 0.01 % */
    double heat;  /* follows the speed slowly, from 0 to 1 */
    bool functions[AUXILIARY_FUNCTIONS];
    struct saw_state saw;
    struct drive_state drive;
};

struct machine {
    struct machine_setup setup;
    struct machine_inputs inputs;
    struct machine_value *values;
    size_t value_count;
    const struct machine_value *by_role[ROLE_COUNT]; /* NULL where the device lacks it */
    uint32_t bits[WORD_KIND_COUNT][ROLE_COUNT];      /* 0 where the profile lacks it */
    double wheel_pulses_per_metre;
    struct machine_state state;
};

static inline bool has_defect(const struct machine *machine, enum defect defect)
{
    return machine->inputs.defects[defect];
}

static inline bool is_commanded(const struct machine *machine, enum role role)
{
    return (machine->state.control & machine->bits[WORD_CONTROL][role]) != 0;
}

static inline bool was_commanded(const struct machine *machine, enum role role)
{
    return (machine->state.previous_control & machine->bits[WORD_CONTROL][role]) != 0;
}

static inline uint32_t status_if(const struct machine *machine, enum role role, bool condition)
{
    return condition ? machine->bits[WORD_STATUS][role] : 0;
}

static inline bool key_is_down(const struct machine *machine, enum role role)
{
    return (machine->state.keys & machine->bits[WORD_STATUS][role]) != 0;
}

static inline bool key_went_down(const struct machine *machine, enum role role)
{
    return key_is_down(machine, role) && (machine->state.previous_keys & machine->bits[WORD_STATUS][role]) == 0;
}

/* Whether the status bit is held clear from outside. */
static inline bool is_withdrawn(const struct machine *machine, enum role role)
{
    return (machine->inputs.held & ~machine->inputs.held_levels & machine->bits[WORD_STATUS][role]) != 0;
}

/* 0 if the device lacks the value. */
int64_t machine_read(const struct machine *machine, enum role role);
uint32_t machine_word(const struct machine *machine, enum word_kind kind);
/* Both keep the number within the profile's range and the entry's limits. */
void machine_write(const struct machine *machine, enum role role, double number);
void machine_write_value(const struct machine_value *value, double number);
/* Moves the speed one step towards `target`; `ramp` is the time from standstill to full speed. */
void machine_ramp(struct machine *machine, double target, int64_t ramp);
/* A sensor's noise: from 0 to `amplitude`, changing a few times a second, and the same in every run. */
double machine_noise(const struct machine *machine, unsigned amplitude);
/* Whether it is between these times since the machine was first switched on. */
bool machine_has_run_for(const struct machine *machine, int64_t from, int64_t to);

/* Each returns its bits of the status word. */
uint32_t drive_step(struct machine *machine);
uint32_t saw_step(struct machine *machine);
