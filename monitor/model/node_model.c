#include "monitor/model/node_model.h"

#include "analyzer/decoder/variable.h"

#include <stdlib.h>
#include <string.h>

struct node_model *node_model_create(void)
{
    struct node_model *node_model = allocate(1, sizeof *node_model);
    node_model->emergencies = history_create(NODE_MODEL_RECENT);
    node_model->transfers = history_create(NODE_MODEL_RECENT);
    return node_model;
}

static void forget_values(struct node_model *node_model)
{
    for (size_t i = 0; i < node_model->value_count; i++) {
        free(node_model->values[i]);
    }
    node_model->value_count = 0;
    node_model->values_left_out = false;
    memset(node_model->words, 0, sizeof node_model->words);
}

void node_model_free(struct node_model *node_model)
{
    if (node_model != NULL) {
        forget_values(node_model);
        history_free(&node_model->emergencies);
        history_free(&node_model->transfers);
        free(node_model);
    }
}

void node_model_set_profile(struct node_model *node_model, const struct profile *profile)
{
    if (node_model->profile != profile) {
        node_model->profile = profile;
        forget_values(node_model);
    }
}

static void note_word(struct word_state *word, uint32_t value, int64_t time)
{
    const uint32_t changed = word->known ? word->value ^ value : 0;
    for (unsigned bit = 0; bit < WORD_MAX_BITS && changed >> bit != 0; bit++) {
        struct bit_change *change = &word->changes[bit];
        if ((changed >> bit & 1) != 0) {
            *change = (struct bit_change){change->count + 1, time, time - change->time};
        }
    }
    word->known = true;
    word->time = time;
    word->value = value;
}

static uint32_t order_of(const struct variable *variable)
{
    return (uint32_t)variable->index << 8 | variable->sub;
}

/* NULL if it is new and there is no room. */
static struct node_value *find_value(struct node_model *node_model, const struct variable *variable)
{
    size_t at = 0;
    while (at < node_model->value_count && order_of(&node_model->values[at]->variable) < order_of(variable)) {
        at++;
    }
    struct node_value **place = &node_model->values[at];
    if (at < node_model->value_count && order_of(&(*place)->variable) == order_of(variable)) {
        return *place;
    }
    if (node_model->value_count == NODE_MODEL_VALUES) {
        node_model->values_left_out = true;
        return NULL;
    }
    memmove(place + 1, place, (node_model->value_count++ - at) * sizeof *place);
    *place = allocate(1, sizeof **place);
    return *place;
}

static void note_value(struct node_model *node_model, const struct message *message, const struct signal *signal,
                       int64_t time)
{
    const struct variable *variable = signal->variable;
    struct node_value *value = find_value(node_model, variable);
    if (value == NULL) {
        return;
    }
    value->variable = *variable;
    value->raw = signal->raw;
    value->ignored = signal->ignored;
    value->is_set_value =
        message->pdo != NULL ? message->kind == MESSAGE_RPDO : access_writable(variable->entry->access);
    value->is_mapped |= message->pdo != NULL;
    value->time = time;
    const double scaled = variable_scale(variable, signal->raw);
    trend_add(&value->trend, time, scaled);
    long_trend_add(&value->long_trend, time, scaled);
}

static void note_signal(struct node_model *node_model, const struct message *message, const struct signal *signal,
                        int64_t time)
{
    const struct variable *variable = signal->variable;
    for (size_t kind = 0; node_model->profile != NULL && kind < WORD_KIND_COUNT; kind++) {
        if (node_model->profile->words[kind].index == variable->index) {
            note_word(&node_model->words[kind], (uint32_t)signal->raw, time);
            return;
        }
    }
    if (message->pdo != NULL || (variable->entry != NULL && variable->entry->signal != NULL)) {
        note_value(node_model, message, signal, time);
    }
}

void node_model_note(struct node_model *node_model, const struct message *message, const struct row *row)
{
    node_model_set_profile(node_model, message->facts->profile);
    node_model->is_master = message->facts->is_master;
    for (size_t i = 0; i < message->signal_count; i++) {
        note_signal(node_model, message, &message->signals[i], row->frame.time);
    }
    if (message->kind == MESSAGE_EMCY) {
        *history_append(&node_model->emergencies) = *row;
    }
    if (message->transfer != NULL && message->transfer->state != TRANSFER_OPEN) {
        *history_append(&node_model->transfers) = *row;
    }
}

static enum role role_of(const struct variable *variable)
{
    return variable->entry != NULL ? variable->entry->role : ROLE_NONE;
}

/* A table can give no role to a value of its maker's own, so there the signal "set_x" goes with "x". */
static bool sets(const struct variable *set, const struct variable *actual)
{
    static const enum role set_roles[ROLE_COUNT] = {
        [ROLE_LENGTH] = ROLE_SET_LENGTH, [ROLE_GROOVES] = ROLE_SET_GROOVES, [ROLE_SPEED] = ROLE_SET_SPEED};
    static const char prefix[] = "set_";
    if (set_roles[role_of(actual)] != ROLE_NONE) {
        return role_of(set) == set_roles[role_of(actual)];
    }
    return strncmp(set->name, prefix, strlen(prefix)) == 0 && strcmp(set->name + strlen(prefix), actual->name) == 0;
}

size_t node_model_pairs(const struct node_model *node_model, struct value_pair pairs[NODE_MODEL_VALUES])
{
    struct node_value *const *values = node_model->values;
    bool paired[NODE_MODEL_VALUES] = {false};
    size_t count = 0;
    for (size_t actual = 0; actual < node_model->value_count; actual++) {
        for (size_t set = 0; set < node_model->value_count; set++) {
            if (!paired[actual] && !paired[set] && values[set]->is_set_value && !values[actual]->is_set_value &&
                sets(&values[set]->variable, &values[actual]->variable)) {
                pairs[count++] = (struct value_pair){values[actual], values[set]};
                paired[actual] = paired[set] = true;
            }
        }
    }
    for (int mapped = 1; mapped >= 0; mapped--) {
        for (size_t i = 0; i < node_model->value_count; i++) {
            if (!paired[i] && values[i]->is_mapped == mapped) {
                pairs[count++] = (struct value_pair){values[i], NULL};
            }
        }
    }
    return count;
}
