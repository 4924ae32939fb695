#include "conformance/rules/machine_common.h"

#include <math.h>

static uint32_t drive_pair(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_CONTROL, ROLE_DRIVE_STOP) |
           profile_bit_by_role(profile, WORD_CONTROL, ROLE_DRIVE_START);
}

struct machine_words words_as_meant(const struct rule_context *context)
{
    const struct line_machine *machine = &context->node->machine;
    const enum drive_order proven = context->machines->drive_order[context->node->id];
    struct machine_words words = machine->words;
    for (size_t i = 0; i < STOP_START_PAIRS; i++) {
        const struct stop_start_pair *pair = &machine->order.pairs[i];
        if (i == 0 && proven != DRIVE_ORDER_UNPROVEN ? proven == DRIVE_ORDER_SWAPPED : pair->is_swapped) {
            words.bits[WORD_CONTROL] = pair_swapped_in(pair, words.bits[WORD_CONTROL]);
        }
    }
    return words;
}

enum basis basis_for_condition(const struct rule_context *context, const struct condition *condition, enum basis basis)
{
    const struct line_node *node = context->node;
    const bool is_proven = context->machines->drive_order[node->id] != DRIVE_ORDER_UNPROVEN;
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        const struct line_value *word = node->values.words[kind];
        const uint32_t proven = kind == WORD_CONTROL && is_proven ? drive_pair(node->profile) : 0;
        if ((condition->mask[kind] & node->profile->words[kind].inferred & ~proven) != 0) {
            return BASIS_INFERRED;
        }
        basis = condition->mask[kind] != 0 && word != NULL ? basis_for_value(context, word, basis) : basis;
    }
    return basis;
}

struct label condition_label(const struct rule_context *context, const struct condition *condition)
{
    struct text text = {0};
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        for (uint32_t bits = condition->mask[kind]; bits != 0; bits &= bits - 1) {
            const unsigned bit = (unsigned)__builtin_ctz(bits);
            text_format(&text, "%s%s%s is %s", text.length > 0 ? " and " : "",
                        kind == WORD_CONFIGURATION ? "the configuration bit " : "",
                        bit_label(&context->node->profile->words[kind], bit).text,
                        (condition->levels[kind] >> bit & 1U) != 0 ? "set" : "clear");
        }
    }
    if (condition->mask[WORD_OF_LINE] != 0) {
        text_format(&text, "%sthe corrugator's cut_pulse is %s", text.length > 0 ? " and " : "",
                    condition->levels[WORD_OF_LINE] != 0 ? "set" : "clear");
    }
    return label_of_text(&text);
}

const struct kept_frame *status_frame(const struct rule_context *context)
{
    return context->node->values.words[WORD_STATUS]->frame;
}

bool machine_has_shown_after(const struct rule_context *context, int64_t since, int64_t duration)
{
    return context->node->machine.shown - since > duration + context->line->clock.resolution;
}

struct label quantity_label(const struct profile_entry *entry, double quantity)
{
    const double shown = fabs(quantity) < entry_count_size(entry) / 2 ? 0 : quantity;
    return label_format("%.*f%s%s", entry->decimals, shown, entry->unit != NULL ? " " : "",
                        entry->unit != NULL ? entry->unit : "");
}
