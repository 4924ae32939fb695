#include "analyzer/line/timeline.h"

#include "analyzer/decoder/describe.h"
#include "analyzer/line/labels.h"

#include <stdlib.h>
#include <string.h>

enum {
    CAPACITY = 2048,
    KEPT_AT_START = CAPACITY / 8, /* the first entries that are not routine show how trouble began */
    BATCH = CAPACITY / 4,
    PULSE_SEARCH = 16, /* entries; after more, the end of a pulse gets its own */
};

void timeline_free(struct timeline *timeline)
{
    for (size_t i = 0; i < timeline->count; i++) {
        free(timeline->entries[i].text);
    }
    free(timeline->entries);
}

/* Drops up to `most` of the oldest entries that weigh no more than `severity`, and gives their number. */
static size_t drop(struct timeline *timeline, enum severity severity, bool faults_too, size_t most)
{
    size_t kept = 0;
    size_t weighty = 0;
    for (size_t i = 0; i < timeline->count; i++) {
        const struct timeline_entry *entry = &timeline->entries[i];
        const bool is_early = entry->severity != SEVERITY_ROUTINE && weighty++ < KEPT_AT_START;
        const bool is_spared = entry->severity > severity || is_early || (entry->kind == TIMELINE_FAULT && !faults_too);
        if (is_spared || i - kept == most) {
            timeline->entries[kept++] = *entry;
        } else {
            free(entry->text);
        }
    }
    const size_t dropped = timeline->count - kept;
    timeline->count = kept;
    return dropped;
}

static void make_room(struct timeline *timeline)
{
    size_t dropped = drop(timeline, SEVERITY_ROUTINE, false, BATCH);
    if (dropped < BATCH) {
        dropped += drop(timeline, SEVERITY_FAULT, false, BATCH - dropped);
    }
    if (dropped < BATCH) {
        dropped += drop(timeline, SEVERITY_FAULT, true, BATCH - dropped);
    }
    timeline->forgotten += dropped;
}

void timeline_add(struct timeline *timeline, struct timeline_entry entry)
{
    if (timeline->entries == NULL) {
        timeline->entries = allocate(CAPACITY, sizeof *timeline->entries);
    } else if (timeline->count == CAPACITY) {
        make_room(timeline);
    }
    size_t at = timeline->count++;
    for (; at > 0 && timeline->entries[at - 1].time > entry.time; at--) {
        timeline->entries[at] = timeline->entries[at - 1];
    }
    timeline->entries[at] = entry;
    timeline->revision++;
}

void timeline_note(struct timeline *timeline, struct timeline_entry entry, const char *format, ...)
{
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    entry.text = text.data;
    timeline_add(timeline, entry);
}

bool timeline_end_pulse(struct timeline *timeline, uint8_t node, const struct profile_word *word, uint32_t bits,
                        int64_t time)
{
    for (size_t age = 1; age <= PULSE_SEARCH && age <= timeline->count; age++) {
        struct timeline_entry *entry = &timeline->entries[timeline->count - age];
        struct word_change *change = &entry->change;
        if (entry->node != node || change->word != word) {
            continue;
        }
        if (change->is_first || change->ended != 0 || (change->after & ~change->before & bits) != bits) {
            return false;
        }
        change->ended = bits;
        change->lasted = time - entry->time;
        timeline->ended_pulses++;
        return true;
    }
    return false;
}

static void remove_at(struct timeline *timeline, size_t at)
{
    free(timeline->entries[at].text);
    timeline->count--;
    memmove(&timeline->entries[at], &timeline->entries[at + 1], (timeline->count - at) * sizeof *timeline->entries);
    timeline->revision++;
}

void timeline_remove(struct timeline *timeline, const void *source, int64_t time)
{
    for (size_t i = timeline->count; i > 0 && timeline->entries[i - 1].time >= time; i--) {
        if (timeline->entries[i - 1].time == time && timeline->entries[i - 1].source == source) {
            remove_at(timeline, i - 1);
            return;
        }
    }
}

void timeline_remove_findings(struct timeline *timeline)
{
    for (size_t i = timeline->count; i > 0; i--) {
        if (timeline->entries[i - 1].kind == TIMELINE_FINDING) {
            remove_at(timeline, i - 1);
        }
    }
}

void timeline_describe(struct text *text, const struct timeline_entry *entry)
{
    const struct word_change *change = &entry->change;
    if (entry->text != NULL) {
        text_append(text, entry->text);
        return;
    }
    if (entry->kind == TIMELINE_FAULT) {
        text_append(text, change->is_first ? "fault bit is already set; " : "fault bit rose; ");
    }
    text_append(text, entry->kind == TIMELINE_CONTROL ? "control: " : "status: ");
    if (change->is_first) {
        describe_bits(text, change->word, change->after);
    } else {
        describe_bit_changes(text, change->word, change->before, change->after);
    }
    if (change->ended != 0) {
        text_append(text, ", then ");
        describe_bit_changes(text, change->word, change->ended, 0);
        text_format(text, " after %s", span_label(change->lasted).text);
    }
}
