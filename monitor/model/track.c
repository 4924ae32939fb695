#include "monitor/model/track.h"

#include "analyzer/decoder/variable.h"

#include <stdlib.h>
#include <string.h>

struct track *track_create(void)
{
    struct track *track = allocate(1, sizeof *track);
    track->emergencies = history_create(TRACK_RECENT);
    track->transfers = history_create(TRACK_RECENT);
    return track;
}

static void forget_values(struct track *track)
{
    for (size_t i = 0; i < track->gauge_count; i++) {
        free(track->gauges[i]);
    }
    track->gauge_count = 0;
    track->gauges_left_out = false;
    memset(track->words, 0, sizeof track->words);
}

void track_free(struct track *track)
{
    if (track != NULL) {
        forget_values(track);
        history_free(&track->emergencies);
        history_free(&track->transfers);
        free(track);
    }
}

void track_set_profile(struct track *track, const struct profile *profile)
{
    if (track->profile != profile) {
        track->profile = profile;
        forget_values(track);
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
static struct gauge *find_gauge(struct track *track, const struct variable *variable)
{
    size_t at = 0;
    while (at < track->gauge_count && order_of(&track->gauges[at]->variable) < order_of(variable)) {
        at++;
    }
    struct gauge **place = &track->gauges[at];
    if (at < track->gauge_count && order_of(&(*place)->variable) == order_of(variable)) {
        return *place;
    }
    if (track->gauge_count == TRACK_GAUGES) {
        track->gauges_left_out = true;
        return NULL;
    }
    memmove(place + 1, place, (track->gauge_count++ - at) * sizeof *place);
    *place = allocate(1, sizeof **place);
    return *place;
}

static void note_gauge(struct track *track, const struct message *message, const struct signal *signal, int64_t time)
{
    const struct variable *variable = signal->variable;
    struct gauge *gauge = find_gauge(track, variable);
    if (gauge == NULL) {
        return;
    }
    gauge->variable = *variable;
    gauge->raw = signal->raw;
    gauge->ignored = signal->ignored;
    gauge->is_set_value =
        message->pdo != NULL ? message->kind == MESSAGE_RPDO : access_writable(variable->entry->access);
    gauge->is_mapped |= message->pdo != NULL;
    gauge->time = time;
    trend_add(&gauge->trend, gauge->time, variable_scale(variable, signal->raw));
}

static void note_signal(struct track *track, const struct message *message, const struct signal *signal, int64_t time)
{
    const struct variable *variable = signal->variable;
    for (size_t kind = 0; track->profile != NULL && kind < WORD_KIND_COUNT; kind++) {
        if (track->profile->words[kind].index == variable->index) {
            note_word(&track->words[kind], (uint32_t)signal->raw, time);
            return;
        }
    }
    if (message->pdo != NULL || (variable->entry != NULL && variable->entry->signal != NULL)) {
        note_gauge(track, message, signal, time);
    }
}

void track_note(struct track *track, const struct message *message, const struct row *row)
{
    track_set_profile(track, message->facts->profile);
    for (size_t i = 0; i < message->signal_count; i++) {
        note_signal(track, message, &message->signals[i], row->frame.time);
    }
    if (message->kind == MESSAGE_EMCY) {
        *history_append(&track->emergencies) = *row;
    }
    if (message->transfer != NULL && message->transfer->state != TRANSFER_OPEN) {
        *history_append(&track->transfers) = *row;
    }
}

static bool sets(const struct gauge *set, const struct gauge *actual)
{
    static const char prefix[] = "set_";
    return set->is_set_value && !actual->is_set_value && strncmp(set->variable.name, prefix, strlen(prefix)) == 0 &&
           strcmp(set->variable.name + strlen(prefix), actual->variable.name) == 0;
}

size_t track_pairs(const struct track *track, struct gauge_pair pairs[TRACK_GAUGES])
{
    struct gauge *const *gauges = track->gauges;
    bool paired[TRACK_GAUGES] = {false};
    size_t count = 0;
    for (size_t actual = 0; actual < track->gauge_count; actual++) {
        for (size_t set = 0; set < track->gauge_count; set++) {
            if (!paired[actual] && !paired[set] && sets(gauges[set], gauges[actual])) {
                pairs[count++] = (struct gauge_pair){gauges[actual], gauges[set]};
                paired[actual] = paired[set] = true;
            }
        }
    }
    for (int mapped = 1; mapped >= 0; mapped--) {
        for (size_t i = 0; i < track->gauge_count; i++) {
            if (!paired[i] && gauges[i]->is_mapped == mapped) {
                pairs[count++] = (struct gauge_pair){gauges[i], NULL};
            }
        }
    }
    return count;
}
