#include "cli/record_triggers.h"

#include "support/suggest.h"

#include <string.h>

static const enum word_kind watched_words[] = {WORD_STATUS, WORD_CONTROL};

static bool has_bit(const struct profile *profile, struct suggestion *suggestion)
{
    for (size_t i = 0; i < COUNT_OF(watched_words); i++) {
        const struct profile_word *word = &profile->words[watched_words[i]];
        if (profile_bit_by_name(word, suggestion->typed) >= 0) {
            return true;
        }
        for (unsigned bit = 0; bit < word->width; bit++) {
            if (word->bits[bit].name != NULL) {
                suggestion_offer(suggestion, word->bits[bit].name);
            }
        }
    }
    return false;
}

static bool parse_bit(struct record_triggers *triggers, const char *value, const struct profile *const *profiles,
                      struct error *error)
{
    const char *colon = strchr(value, ':');
    int64_t node = 0;
    if (colon != NULL && (!parse_integer(label_format("%.*s", (int)(colon - value), value).text, &node) || node < 1 ||
                          node > NODE_ID_MAX)) {
        return error_set(error, "--trigger %s: a node-ID is a number from 1 to %d", value, NODE_ID_MAX);
    }
    if (triggers->bit_count == MOST_BIT_TRIGGERS) {
        return error_set(error, "--trigger accepts at most %d bits; name fewer, or use 'fault'", MOST_BIT_TRIGGERS);
    }
    struct suggestion suggestion = {.typed = colon != NULL ? colon + 1 : value};
    for (; *profiles != NULL; profiles++) {
        if (has_bit(*profiles, &suggestion)) {
            triggers->bits[triggers->bit_count++] = (struct bit_trigger){(uint8_t)node, suggestion.typed};
            return true;
        }
    }
    return error_set(error,
                     "--trigger takes finding, failure, fault, stop, signal, or a bit of a status or control word as "
                     "in alarm or 10:limit_switch, not '%s'%s",
                     value, suggestion_hint(&suggestion).text);
}

bool record_triggers_parse(struct record_triggers *triggers, const struct string_list *values,
                           const struct profile *const *profiles, struct error *error)
{
    triggers->on_finding = triggers->on_fault = triggers->on_stop = values->count == 0;
    for (size_t i = 0; i < values->count; i++) {
        const char *value = values->items[i];
        if (strcmp(value, "finding") == 0) {
            triggers->on_finding = true;
        } else if (strcmp(value, "failure") == 0) {
            triggers->on_failure = true;
        } else if (strcmp(value, "fault") == 0) {
            triggers->on_fault = true;
        } else if (strcmp(value, "stop") == 0) {
            triggers->on_stop = true;
        } else if (strcmp(value, "signal") != 0 && !parse_bit(triggers, value, profiles, error)) {
            return false;
        }
    }
    return true;
}

static bool is_named(const struct record_triggers *triggers, uint8_t node, const char *name)
{
    for (const struct bit_trigger *bit = triggers->bits; bit < triggers->bits + triggers->bit_count; bit++) {
        if ((bit->node == 0 || bit->node == node) && strcmp(bit->name, name) == 0) {
            return true;
        }
    }
    return false;
}

static void review_word(struct record_triggers *triggers, const struct line_node *node, enum word_kind kind)
{
    const struct line_value *value = node->values.words[kind];
    if (value == NULL || !value->is_known || node->profile == NULL) {
        return;
    }
    const struct profile_word *word = &node->profile->words[kind];
    const uint32_t bits = (uint32_t)value->raw;
    const uint32_t risen = triggers->words[node->id][kind].is_known ? bits & ~triggers->words[node->id][kind].bits : 0;
    triggers->words[node->id][kind].is_known = true;
    triggers->words[node->id][kind].bits = bits;
    for (unsigned number = 0; risen != 0 && number < word->width; number++) {
        const struct profile_bit *bit = &word->bits[number];
        if ((risen >> number & 1) != 0 && bit->name != NULL &&
            ((triggers->on_fault && bit->kind == BIT_FAULT) || is_named(triggers, node->id, bit->name))) {
            triggers->fire(triggers->context, bit->name,
                           label_format("%s: the %s bit %s rose%s", node_label(node->facts).text, word_kind_name(kind),
                                        bit->name, bit->inferred ? " (its position is inferred)" : "")
                               .text);
        }
    }
}

void record_triggers_review(struct record_triggers *triggers, struct rule_engine *engine, const struct stops *stops,
                            const struct message *message)
{
    const struct line_node *node = message != NULL ? rule_engine_line(engine)->nodes[message->node] : NULL;
    for (size_t i = 0; node != NULL && i < COUNT_OF(watched_words); i++) {
        review_word(triggers, node, watched_words[i]);
    }
    const struct stop *stop =
        stops->total != triggers->stop_count && stops->count > 0 ? stops->items[stops->count - 1] : NULL;
    triggers->stop_count = stops->total;
    if (triggers->on_stop && stop != NULL && !stop->was_there_first) {
        triggers->fire(triggers->context, "stop",
                       label_format("%s: production stopped: %s",
                                    node_label(stops->line->nodes[stop->node]->facts).text,
                                    hindrance_words(stop->reason)->event)
                           .text);
    }
    for (const struct finding *finding; (finding = finding_news_next(&triggers->news, engine)) != NULL;) {
        const bool fails = finding_verdict(finding) == VERDICT_FAIL;
        if (triggers->on_finding || (triggers->on_failure && fails)) {
            struct text text = {0};
            finding_news_say(&text, finding);
            triggers->fire(triggers->context, fails ? "failure" : "finding", text_string(&text));
            text_free(&text);
        }
    }
}
