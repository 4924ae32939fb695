#include "analyzer/line/machine.h"

#include <string.h>

#define SAMPLE_PERIOD (200 * MILLISECOND)

static void tell(const struct node_values *values, enum line_event_kind kind)
{
    line_tell(values->context, &(struct line_event){kind, values->facts->id});
}

void machine_begin(struct line_machine *machine, const struct node_values *values)
{
    const struct profile *profile = values->facts->profile;
    *machine = (struct line_machine){.next_sample = INT64_MIN,
                                     .next_review = INT64_MIN,
                                     .cut_pulse_bit = profile_bit_by_role(profile, WORD_STATUS, ROLE_CUT_PULSE)};
    pair_order_begin(&machine->order, profile);
    cuts_begin(&machine->saw, profile);
}

void machine_lose_sight(struct line_machine *machine, const struct node_values *values)
{
    if (machine->is_in_sight) {
        machine->is_in_sight = false;
        machine->next_review = INT64_MIN;
        machine->words = (struct machine_words){0};
        cuts_interrupt(&machine->saw);
        tell(values, LINE_MACHINE_LOST);
    }
}

static struct machine_words words_of(const struct node_values *values, uint32_t line_bits)
{
    struct machine_words words = {.bits[WORD_OF_LINE] = line_bits, .known = 1U << WORD_OF_LINE};
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        const struct line_value *word = values->words[kind];
        if (word != NULL && word->is_current) {
            words.bits[kind] = (uint32_t)word->raw;
            words.known |= 1U << kind;
        }
    }
    return words;
}

static bool take_words(struct line_machine *machine, const struct node_values *values, uint32_t line_bits)
{
    const struct machine_words before = machine->words;
    machine->words = words_of(values, line_bits);
    machine->is_in_sight = true;
    if (memcmp(&before, &machine->words, sizeof before) == 0) {
        return false;
    }
    pair_order_take_words(&machine->order, &before, &machine->words, values->context->clock->now);
    const bool has_cut = machine->saw.is_saw && cuts_take_words(&machine->saw, values, &before, &machine->words);
    if (has_cut) {
        line_tell(values->context, &(struct line_event){LINE_CUT, values->facts->id, .cut = &machine->saw.last_cut});
    }
    tell(values, LINE_MACHINE);
    return has_cut;
}

bool machine_review(struct line_machine *machine, struct node_values *values, bool is_running, uint32_t line_bits)
{
    const struct line_context *context = values->context;
    const struct line_value *status = values->words[WORD_STATUS];
    const bool has_new_word = values->has_new_word;
    values->has_new_word = false;
    if (status == NULL || !status->is_current || !is_running || !context->clock->timed) {
        machine_lose_sight(machine, values);
        return false;
    }
    /* A status word that is read by SDO shows the machine as well, if that is done often enough. */
    machine->shown = value_shown(status);
    if (context->clock->now - machine->shown > context->limits->status_gap) {
        machine_lose_sight(machine, values);
        return false;
    }
    if (machine->saw.is_saw) {
        cuts_measure(&machine->saw, values);
    }
    const bool has_cut = (has_new_word || !machine->is_in_sight || line_bits != machine->words.bits[WORD_OF_LINE]) &&
                         take_words(machine, values, line_bits);
    if (context->clock->now >= machine->next_sample && !has_new_word) {
        machine->next_sample = context->clock->now + SAMPLE_PERIOD;
        tell(values, LINE_MACHINE_SAMPLE);
    }
    if (!machine->saw.is_saw) { /* a saw's product is followed with each tick */
        machine->next_review = earlier(machine->next_sample, machine->shown + context->limits->status_gap);
    }
    return has_cut;
}
