#include "simulator/machine/machine.h"

#include "canopen/pdo.h"
#include "profiles/allowed.h"
#include "simulator/machine/model.h"

#include <stdlib.h>

#define HEATING_TIME (2 * SECOND)
#define ALARM_HEAT 0.65
/* A defect that needs a fault, an alarm or a key brings it about, this long after the machine is first switched on. */
#define TROUBLE_BEGINS (3 * SECOND)
#define TROUBLE_ENDS (13 * SECOND)
#define BRIEF_PRESS (40 * MILLISECOND)
#define USUAL_PRESS (200 * MILLISECOND)

/* Slow measurements, in the counts of the profiles. The role of an array's first entry stands for all of it. */
static const struct sensor {
    enum role role;
    double at_rest;
    double at_full_heat;
    unsigned noise;
} sensors[] = {
    {ROLE_TEMPERATURE_1, 450, 900, 3},
    {ROLE_MELT_TEMPERATURE, 1900, 2400, 3},
    {ROLE_MELT_PRESSURE_1, 0, 2800, 2},
    {ROLE_OUTPUT, 0, 1200, 0},
};

static const struct auxiliary_function {
    enum role available, stop, start, ready, running;
} functions[AUXILIARY_FUNCTIONS] = {
    {ROLE_F1, ROLE_F1_STOP, ROLE_F1_START, ROLE_F1_READY, ROLE_F1_RUNNING},
    {ROLE_F2, ROLE_F2_STOP, ROLE_F2_START, ROLE_F2_READY, ROLE_F2_RUNNING},
    {ROLE_F3, ROLE_F3_STOP, ROLE_F3_START, ROLE_F3_READY, ROLE_F3_RUNNING},
};

static uint32_t swap_pair(const struct profile *profile, uint32_t control, enum role stop, enum role start)
{
    const uint32_t pair =
        profile_bit_by_role(profile, WORD_CONTROL, stop) | profile_bit_by_role(profile, WORD_CONTROL, start);
    return (control & pair) == 0 || (control & pair) == pair ? control : control ^ pair;
}

uint32_t swap_stop_and_start(const struct profile *profile, uint32_t control)
{
    for (size_t i = 0; i < AUXILIARY_FUNCTIONS; i++) {
        control = swap_pair(profile, control, functions[i].stop, functions[i].start);
    }
    return swap_pair(profile, control, ROLE_DRIVE_STOP, ROLE_DRIVE_START);
}

static bool is_switched_off(const struct machine *machine, const struct profile_entry *row)
{
    const struct profile *profile = machine->setup.profile;
    const struct enabling_bit bit = profile_enabling_bit(profile, row);
    if (bit.word == NULL || has_defect(machine, REPORTS_UNANNOUNCED_VALUES)) {
        return false;
    }
    return (machine_word(machine, (enum word_kind)(bit.word - profile->words)) >> bit.number & 1U) == 0;
}

void machine_follow(struct machine *machine)
{
    for (const struct machine_value *value = machine->values; value != END_OF(machine->values, machine->value_count);
         value++) {
        if (value->row->echoes != 0) {
            const int64_t set = machine->setup.read(machine->setup.context, value->row->echoes, 0);
            const struct drive_state *drive = &machine->state.drive;
            const bool is_trimmed = value->row->role == ROLE_SET_SPEED_BACK && set == drive->set_speed;
            machine_write_value(value, (double)(set + (is_trimmed ? drive->trim : 0)));
        }
        if (is_switched_off(machine, value->row)) {
            machine_write_value(value, 0);
        }
    }
}

static void measure(const struct machine *machine, const struct sensor *sensor)
{
    const struct machine_value *first = machine->by_role[sensor->role];
    const double rise = (sensor->at_full_heat - sensor->at_rest) * machine->state.heat;
    for (const struct machine_value *value = first;
         value != NULL && value < machine->values + machine->value_count && value->entry->index == first->entry->index;
         value++) {
        /* Each further zone of an array stays a little lower. */
        machine_write_value(value, sensor->at_rest + rise / (1 + 0.05 * value->entry->sub) +
                                       machine_noise(machine, sensor->noise));
    }
}

/* Nothing is known of a manufacturer's input. One that opens TPDO 1 by default trembles, so that a value is live. */
static void vary_manufacturer_input(const struct machine *machine)
{
    const struct entry *first = dictionary_entry(machine->setup.dictionary, OD_TPDO_MAPPING, 1);
    const struct mapped mapped = mapped_unpack(first != NULL ? (uint32_t)first->initial.integer : 0);
    struct entry *entry = dictionary_entry(machine->setup.dictionary, mapped.index, mapped.sub);
    if (entry != NULL && index_is_manufacturer(entry->index) && entry->access == ACCESS_RO &&
        entry->configured.kind == VALUE_INTEGER && !value_is_known(&entry->low) && !value_is_known(&entry->high)) {
        const int64_t value = value_integer(&entry->initial, machine->setup.node) ^ (int64_t)machine_noise(machine, 3);
        entry->configured.integer = integer_from_bits(entry->type, (uint64_t)value);
    }
}

static uint32_t step_function(struct machine *machine, size_t number)
{
    const struct auxiliary_function *function = &functions[number];
    bool *is_on = &machine->state.functions[number];
    if ((machine_word(machine, WORD_CONFIGURATION) & machine->bits[WORD_CONFIGURATION][function->available]) == 0) {
        return status_if(machine, function->running,
                         has_defect(machine, FUNCTION_RUNS_UNANNOUNCED) && machine->state.is_on);
    }
    const bool is_blocked = machine->state.has_fault || is_withdrawn(machine, function->ready) ||
                            (is_commanded(machine, function->stop) && !has_defect(machine, FUNCTION_IGNORES_STOP));
    *is_on = !is_blocked && (*is_on || is_commanded(machine, function->start));
    return status_if(machine, function->ready, !is_blocked && !has_defect(machine, FUNCTION_STARTS_BLOCKED)) |
           status_if(machine, function->running, *is_on);
}

static uint32_t control_word(const struct machine *machine)
{
    const uint32_t word = machine_word(machine, WORD_CONTROL);
    return has_defect(machine, SWAPS_STOP_AND_START) ? swap_stop_and_start(machine->setup.profile, word) : word;
}

void machine_halt(struct machine *machine)
{
    const uint32_t *bits = machine->bits[WORD_CONTROL];
    uint32_t commands = bits[ROLE_PROGRAM_ON] | bits[ROLE_DRIVE_START];
    commands = commands != 0 ? commands : UINT32_MAX; /* see drive_step() */
    for (size_t i = 0; i < AUXILIARY_FUNCTIONS; i++) {
        commands |= bits[functions[i].start];
        machine->state.functions[i] = false;
    }
    machine->state.stale = control_word(machine) & commands;
    machine->state.is_on = false;
    machine->state.saw.cut_ends = 0;
}

static void take_keys(struct machine *machine)
{
    const bool is_troubled = machine_has_run_for(machine, TROUBLE_BEGINS, TROUBLE_ENDS);
    const bool faults = has_defect(machine, FAULTS_WHILE_RUNNING) || has_defect(machine, SAW_CUTS_UNDER_FAULT) ||
                        has_defect(machine, DRIVE_RUNS_UNDER_FAULT);
    const bool alarms = has_defect(machine, ALARMS_WHILE_RUNNING) || has_defect(machine, SAW_ALARM_STOPS_CUTS);
    const int64_t press = has_defect(machine, PRESSES_KEY_BRIEFLY)  ? BRIEF_PRESS
                          : has_defect(machine, DRIVE_IGNORES_KEYS) ? USUAL_PRESS
                                                                    : 0;
    const bool is_pressed = machine_has_run_for(machine, TROUBLE_BEGINS, TROUBLE_BEGINS + press);
    machine->state.previous_keys = machine->state.keys;
    machine->state.keys =
        (machine->inputs.held & machine->inputs.held_levels) |
        status_if(machine, ROLE_FAULT, has_defect(machine, STAYS_IN_FAULT) || (faults && is_troubled)) |
        status_if(machine, ROLE_ALARM, has_defect(machine, DRIVE_ALARM_PREVENTS_START) || (alarms && is_troubled)) |
        status_if(machine, ROLE_SAMPLE, is_pressed) | status_if(machine, ROLE_INCREASE, is_pressed);
}

/* A running machine that misses a heartbeat has a fault until the heartbeat is back. */
static void take_commands(struct machine *machine, bool misses_heartbeat)
{
    struct machine_state *state = &machine->state;
    const bool defies_fault = has_defect(machine, SAW_CUTS_UNDER_FAULT) || has_defect(machine, DRIVE_RUNS_UNDER_FAULT);
    state->lost_master = misses_heartbeat && (state->lost_master || state->is_on);
    state->has_fault = state->lost_master || (key_is_down(machine, ROLE_FAULT) && !defies_fault);
    if (state->has_fault) {
        machine_halt(machine);
    }
    uint32_t word = control_word(machine);
    state->stale &= word;
    if (has_defect(machine, REACTS_LATE)) {
        uint32_t *oldest = &state->late_controls[state->steps % LATE_REACTION_STEPS];
        const uint32_t due = *oldest;
        *oldest = word & ~state->stale;
        word = due;
    }
    state->previous_control = state->control;
    state->control = word & ~state->stale;
}

static void step(struct machine *machine, bool misses_heartbeat)
{
    struct machine_state *state = &machine->state;
    take_keys(machine);
    take_commands(machine, misses_heartbeat);
    uint32_t status = machine->bits[WORD_CONTROL][ROLE_PROGRAM_ON] != 0 ? saw_step(machine) : drive_step(machine);
    state->first_on = state->has_run ? state->first_on : state->now;
    state->has_run |= state->is_on;
    for (size_t i = 0; i < AUXILIARY_FUNCTIONS; i++) {
        status |= step_function(machine, i);
    }
    const double effort = (state->speed < 0 ? -state->speed : state->speed) / FULL_SPEED;
    state->heat += (effort - state->heat) * (double)MACHINE_STEP / (double)HEATING_TIME;
    status |=
        state->keys | status_if(machine, ROLE_FAULT, state->has_fault) |
        status_if(machine, ROLE_ALARM, machine->by_role[ROLE_MELT_TEMPERATURE] != NULL && state->heat > ALARM_HEAT);
    struct entry *word =
        dictionary_entry(machine->setup.dictionary, machine->setup.profile->words[WORD_STATUS].index, 0);
    if (word != NULL && word->configured.kind == VALUE_INTEGER) {
        status &= ~machine->inputs.held | machine->inputs.held_levels;
        word->configured.integer = integer_from_bits(word->type, status);
    }
    if (state->steps++ % STEPS_PER_NOISE == 0) {
        for (size_t i = 0; i < COUNT_OF(sensors); i++) {
            measure(machine, &sensors[i]);
        }
        vary_manufacturer_input(machine);
        machine_follow(machine);
    }
}

int64_t machine_advance(struct machine *machine, int64_t now, bool misses_heartbeat)
{
    struct machine_state *state = &machine->state;
    if (now >= state->next_step) {
        state->elapsed = now - state->now;
        state->now = now;
        step(machine, misses_heartbeat);
        state->next_step += ((now - state->next_step) / MACHINE_STEP + 1) * MACHINE_STEP;
    }
    return state->next_step;
}

void machine_reset(struct machine *machine, int64_t now)
{
    machine->state = (struct machine_state){.now = now, .next_step = now};
}

struct machine_inputs *machine_inputs(struct machine *machine)
{
    return &machine->inputs;
}

static void find_roles(struct machine *machine)
{
    for (size_t i = 0; i < machine->value_count; i++) {
        machine->by_role[machine->values[i].row->role] = &machine->values[i];
    }
    for (int kind = 0; kind < WORD_KIND_COUNT; kind++) {
        for (int role = ROLE_NONE + 1; role < ROLE_COUNT; role++) {
            machine->bits[kind][role] =
                profile_bit_by_role(machine->setup.profile, (enum word_kind)kind, (enum role)role);
        }
    }
}

struct machine *machine_create(const struct machine_setup *setup)
{
    struct machine *machine = allocate(1, sizeof *machine);
    size_t capacity = 0;
    machine->setup = *setup;
    FOR_EACH_ENTRY (entry, setup->dictionary) {
        const struct profile_entry *row = profile_entry(setup->profile, entry->index, entry->sub);
        if (row != NULL && !index_is_communication(entry->index)) {
            machine->values = array_grow(machine->values, machine->value_count, &capacity, sizeof *machine->values);
            machine->values[machine->value_count++] = (struct machine_value){entry, row};
        }
    }
    find_roles(machine);
    /* The factory's scaling factor is the true one of the measuring wheel. */
    const struct machine_value *scaling = machine->by_role[ROLE_SCALING_FACTOR];
    if (scaling != NULL) {
        const struct entry *entry = scaling->entry;
        machine->wheel_pulses_per_metre =
            (uint32_t)(entry->initial.integer != 0 ? entry->initial : entry->configured).integer;
    }
    return machine;
}

void machine_free(struct machine *machine)
{
    free(machine->values);
    free(machine);
}
