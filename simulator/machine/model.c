#include "simulator/machine/model.h"

int64_t machine_read(const struct machine *machine, enum role role)
{
    const struct machine_value *value = machine->by_role[role];
    return value != NULL ? machine->setup.read(machine->setup.context, value->entry->index, value->entry->sub) : 0;
}

uint32_t machine_word(const struct machine *machine, enum word_kind kind)
{
    return (uint32_t)machine->setup.read(machine->setup.context, machine->setup.profile->words[kind].index, 0);
}

static double within(double number, int64_t low, int64_t high)
{
    if (number < (double)low) {
        return (double)low;
    }
    return number > (double)high ? (double)high : number;
}

void machine_write_value(const struct machine_value *value, double number)
{
    if (value == NULL || value->entry->configured.kind != VALUE_INTEGER) {
        return;
    }
    struct entry *entry = value->entry;
    const struct range *range = &value->row->range;
    number = within(number, INT32_MIN, UINT32_MAX);
    if (range->count > 0) {
        number = within(number, range->intervals[0].low, range->intervals[range->count - 1].high);
    }
    number = within(number, entry->low.kind == VALUE_INTEGER ? entry->low.integer : INT32_MIN,
                    entry->high.kind == VALUE_INTEGER ? entry->high.integer : UINT32_MAX);
    entry->configured.integer = integer_from_bits(entry->type, (uint64_t)(int64_t)number);
}

void machine_write(const struct machine *machine, enum role role, double number)
{
    machine_write_value(machine->by_role[role], number);
}

void machine_ramp(struct machine *machine, double target, int64_t ramp)
{
    struct machine_state *state = &machine->state;
    const double step = FULL_SPEED * (double)state->elapsed / (double)later(ramp, MACHINE_STEP);
    if (target > state->speed + step) {
        state->speed += step;
    } else {
        state->speed = target < state->speed - step ? state->speed - step : target;
    }
}

double machine_noise(const struct machine *machine, unsigned amplitude)
{
    const uint64_t moment = machine->state.steps / STEPS_PER_NOISE + machine->setup.node;
    return (double)((moment * UINT64_C(0x9E3779B97F4A7C15) >> 40) % (amplitude + 1));
}

bool machine_has_run_for(const struct machine *machine, int64_t from, int64_t to)
{
    const int64_t time = machine->state.now - machine->state.first_on;
    return machine->state.has_run && time >= from && time < to;
}
