#include "analyzer/line/values.h"

#include "canopen/objects.h"

#include <stdlib.h>

static struct line_value *find(const struct node_values *values, const struct variable *variable)
{
    for (size_t i = 0; i < values->count; i++) {
        const struct variable *known = &values->items[i]->variable;
        if (known->index == variable->index && known->sub == variable->sub) {
            return values->items[i];
        }
    }
    return NULL;
}

struct line_value *values_add(struct node_values *values, const struct variable *variable)
{
    struct line_value *value = find(values, variable);
    if (value != NULL || values->count == LINE_MOST_VALUES) {
        values->overflowed |= value == NULL;
        return value;
    }
    value = allocate(1, sizeof *value);
    value->variable = *variable;
    value->count_size = entry_count_size(variable->entry);
    if (variable->word != NULL) {
        value->word_kind = (enum word_kind)(variable->word - values->facts->profile->words);
        values->words[value->word_kind] = value;
    }
    if (variable->entry != NULL && variable->entry->role != ROLE_NONE) {
        values->by_role[variable->entry->role] = value;
    }
    values->items[values->count++] = value;
    return value;
}

const struct line_value *values_setting(const struct node_values *values, const struct line_value *value)
{
    if (value == NULL || !value->is_known) {
        return NULL;
    }
    const bool may_be_set_back =
        values->has_booted && value_shown(value) < values->boot_time && access_writable(value->variable.entry->access);
    return may_be_set_back ? NULL : value;
}

double entry_count_size(const struct profile_entry *entry)
{
    double counts = 1;
    for (unsigned i = 0; entry != NULL && i < entry->decimals; i++) {
        counts *= 10;
    }
    return 1 / counts;
}

uint32_t word_bits_of_kind(const struct profile_word *word, enum bit_kind kind)
{
    uint32_t bits = 0;
    for (unsigned bit = 0; bit < word->width; bit++) {
        bits |= (uint32_t)(word->bits[bit].name != NULL && word->bits[bit].kind == kind) << bit;
    }
    return bits;
}

static void note_word(const struct node_values *values, const struct line_value *value, uint32_t bits)
{
    const struct profile_word *word = value->variable.word;
    const struct word_change change = {word, !value->is_known, (uint32_t)value->raw & ~word->reserved,
                                       bits & ~word->reserved};
    const bool is_status = value->word_kind == WORD_STATUS;
    const uint32_t changed = change.before ^ change.after;
    if (value->word_kind == WORD_CONFIGURATION || (changed == 0 && !(is_status && change.is_first))) {
        return;
    }
    struct timeline_entry entry = {values->context->clock->now, is_status ? TIMELINE_STATUS : TIMELINE_CONTROL,
                                   values->facts->id, .change = change};
    const uint32_t risen = changed & change.after;
    const uint32_t pulses = word_bits_of_kind(word, BIT_BUTTON) | word_bits_of_kind(word, BIT_EVENT);
    if (changed != 0 && risen == 0 && (changed & ~pulses) == 0 &&
        timeline_end_pulse(values->context->timeline, entry.node, word, changed, entry.time)) {
        return;
    }
    if (is_status && (risen & word_bits_of_kind(word, BIT_FAULT)) != 0) {
        entry.kind = TIMELINE_FAULT;
        entry.severity = SEVERITY_FAULT;
    } else if (is_status && (risen & word_bits_of_kind(word, BIT_ALARM)) != 0) {
        entry.severity = SEVERITY_ALARM;
    }
    timeline_add(values->context->timeline, entry);
}

#define NO_INTERVAL ((struct interval){1, 0})

/* The interval of the profile's range in which the value lies. */
static struct interval interval_around(const struct line_value *value)
{
    const struct profile_entry *entry = value->variable.entry;
    if (entry == NULL || entry->range.count == 0) {
        return (struct interval){INT64_MIN, INT64_MAX};
    }
    for (size_t i = 0; i < entry->range.count && !entry->range.plus_node; i++) {
        if (value->raw >= entry->range.intervals[i].low && value->raw <= entry->range.intervals[i].high) {
            return entry->range.intervals[i];
        }
    }
    return NO_INTERVAL;
}

void values_take(struct node_values *values, struct line_value *value, const struct signal *signal,
                 const struct line_pdo *pdo)
{
    const bool is_word = value->variable.word != NULL;
    const bool is_first = !value->is_current || pdo == NULL || value->is_ignored != signal->ignored;
    bool is_watched = true;
    const struct line_event event = {
        is_word ? LINE_WORD : LINE_VALUE, values->facts->id, is_first, value->raw, value, pdo,
        .is_watched = &is_watched};
    if (is_word) {
        value->bits_set |= (uint32_t)signal->raw;
        note_word(values, value, (uint32_t)signal->raw);
        values->has_new_word = true;
    }
    value_change(value, signal->raw, pdo, values->context->clock->now);
    value->frame = pdo != NULL ? value->frame : NULL;
    value->is_known = value->is_current = true;
    value->is_ignored = signal->ignored;
    line_tell(values->context, &event);
    value->untold = is_watched ? NO_INTERVAL : interval_around(value);
}

bool values_take_transfer(struct node_values *values, const struct message *message)
{
    const struct variable *variable = message->signals[0].variable;
    /* A value of another size than its type's says nothing sure, and the communication objects are not the line's. */
    if (variable->entry == NULL || variable->index < OD_PROFILE_AREA || !datatype_is_integer(variable->type) ||
        message->transfer->size < datatype_size(variable->type)) {
        return false;
    }
    const bool is_wanted = variable->word != NULL || variable->entry->role != ROLE_NONE;
    struct line_value *value = is_wanted ? values_add(values, variable) : find(values, variable);
    if (value != NULL) {
        values_take(values, value, &message->signals[0], NULL);
    } else if (variable->word == NULL) {
        values_take(values, &(struct line_value){.variable = *variable}, &message->signals[0], NULL);
    }
    return value != NULL;
}

void values_watch_all(const struct node_values *values)
{
    for (size_t i = 0; i < values->count; i++) {
        values->items[i]->untold = NO_INTERVAL;
    }
}

void values_expire(struct node_values *values)
{
    for (size_t i = 0; i < values->count; i++) {
        struct line_value *value = values->items[i];
        value->is_current = value->is_current && value->word_kind == WORD_CONFIGURATION;
    }
}

void values_forget(struct node_values *values)
{
    for (size_t i = 0; i < values->count; i++) {
        free(values->items[i]);
    }
    *values = (struct node_values){values->context, values->facts, values->overflowed};
}
