/* The values that PDOs and SDO transfers carry, and their ranges. */
#include "analyzer/line/parts.h"

#include "canopen/objects.h"

#include <stdlib.h>

static struct tracked_value *value_at(const struct node *node, size_t position)
{
    return (struct tracked_value *)node->shown.values[position];
}

static struct tracked_value *find_value(const struct node *node, const struct variable *variable)
{
    for (size_t i = 0; i < node->shown.value_count; i++) {
        const struct variable *known = &node->shown.values[i]->variable;
        if (known->index == variable->index && known->sub == variable->sub) {
            return value_at(node, i);
        }
    }
    return NULL;
}

/* NULL if the node has no room for another. */
static struct tracked_value *value_of(struct node *node, const struct variable *variable)
{
    struct tracked_value *value = find_value(node, variable);
    if (value != NULL) {
        return value;
    }
    if (node->shown.value_count == LINE_MOST_VALUES) {
        node->shown.overflowed = true;
        return NULL;
    }
    value = allocate(1, sizeof *value);
    value->shown.variable = *variable;
    if (variable->word != NULL) {
        word_prepare(value, node->profile);
    }
    node->shown.values[node->shown.value_count++] = &value->shown;
    return value;
}

void values_forget(struct node *node)
{
    for (size_t i = 0; i < node->shown.value_count; i++) {
        free(value_at(node, i)->pulses);
        free(value_at(node, i));
    }
    node->shown.value_count = 0;
}

static bool is_confirmed_value(const struct node *node, const struct variable *variable)
{
    return node->confirmation.entry != NULL && variable->index == node->confirmation.entry->echoes;
}

void values_bind(struct stream *stream, const struct pdo_layout *layout)
{
    const struct profile_entry *echo = stream->node->confirmation.entry;
    stream->value_count = layout->variable_count < STREAM_MOST_VALUES ? layout->variable_count : STREAM_MOST_VALUES;
    stream->node->shown.overflowed |= layout->variable_count > STREAM_MOST_VALUES;
    stream->echo = NULL;
    stream->set_value_at = SIZE_MAX;
    for (size_t i = 0; i < stream->value_count; i++) {
        stream->values[i] = value_of(stream->node, &layout->variables[i]);
        if (stream->values[i] != NULL) {
            stream->values[i]->shown.in_pdo = true;
        }
        if (echo != NULL && layout->variables[i].entry == echo && stream->is_tpdo) {
            stream->echo = stream->values[i];
        } else if (!stream->is_tpdo && is_confirmed_value(stream->node, &layout->variables[i])) {
            stream->set_value_at = i;
        }
    }
}

static bool has_range(const struct profile_entry *entry)
{
    return entry != NULL && entry->range.count > 0;
}

static bool is_out_of_range(const struct node *node, const struct signal *signal)
{
    const struct profile_entry *entry = signal->variable->entry;
    return !range_contains(&entry->range, node->id, signal->raw) && !signal->ignored &&
           !(entry->special.kind == VALUE_INTEGER && entry->special.integer == signal->raw);
}

__attribute__((noinline)) static void report_range(struct line *line, const struct node *node,
                                                   const struct signal *signal)
{
    const struct variable *variable = signal->variable;
    const struct fact_basis basis = variable->entry->basis;
    const struct pdo_layout *layout = line->message->pdo;
    const bool inferred = fact_is_inferred(basis, FACT_RANGE) || fact_is_inferred(basis, FACT_TYPE) ||
                          (layout != NULL && layout->inferred) || !profile_is_certain(node);
    const struct incident incident = {
        .kind = ANOMALY_RANGE,
        .node = node->id,
        .index = variable->index,
        .sub = variable->sub,
        .time = line->stamp.time,
        .fails = !inferred && fact_binds(basis, FACT_RANGE),
        .inferred = inferred,
        .circumstance = message_is_from_master(line->message) ? CIRCUMSTANCE_FROM_MASTER : CIRCUMSTANCE_NONE,
        .observed = signal->raw,
        .entry = variable->entry,
    };
    cite_present(line, findings_raise(line, &incident));
}

static void take_value(struct line *line, struct node *node, const struct stream *stream, struct tracked_value *value,
                       const struct signal *signal)
{
    if (value->shown.variable.word != NULL) {
        word_take(line, node, stream, value, (uint32_t)signal->raw);
    } else if (has_range(signal->variable->entry)) {
        const bool was_faulty = value->is_faulty;
        node->shown.chances[ANOMALY_RANGE]++;
        value->is_faulty = is_out_of_range(node, signal);
        if (value->is_faulty && !was_faulty) {
            report_range(line, node, signal);
        }
    }
    value->shown.known = true;
    value->shown.raw = signal->raw;
    swing_add(&value->shown.swing, signal->raw);
}

void values_take(struct line *line, struct stream *stream)
{
    const struct message *message = line->message;
    const size_t count = message->signal_count < stream->value_count ? message->signal_count : stream->value_count;
    for (size_t i = 0; i < count; i++) {
        const struct signal *signal = &message->signals[i];
        struct tracked_value *value = stream->values[i];
        if (value != NULL && (value->shown.raw != signal->raw || !value->shown.known)) {
            take_value(line, stream->node, stream, value, signal);
        }
    }
    if (stream->set_value_at < count) {
        confirmation_take_set_value(line, stream->node, stream, &message->signals[stream->set_value_at]);
    }
}

void values_judge_transfer(struct line *line, struct node *node)
{
    const struct signal *signal = &line->message->signals[0];
    const struct variable *variable = signal->variable;
    /* A value of another size than its type's says nothing sure, and the communication objects are not the line's. */
    if (variable->entry == NULL || variable->index < OD_PROFILE_AREA || !datatype_is_integer(variable->type) ||
        line->message->transfer->size < datatype_size(variable->type)) {
        return;
    }
    struct tracked_value *value = variable->word != NULL ? value_of(node, variable) : NULL;
    if (value != NULL) {
        take_value(line, node, NULL, value, signal);
        streams_reread(node);
    } else if (has_range(variable->entry)) {
        node->shown.chances[ANOMALY_RANGE]++;
        if (is_out_of_range(node, signal)) {
            report_range(line, node, signal);
        }
    }
    if (line->message->transfer->is_write && is_confirmed_value(node, variable)) {
        confirmation_take_set_value(line, node, NULL, signal);
        streams_reread(node);
    }
}
