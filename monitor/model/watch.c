#include "monitor/model/watch.h"

#include "analyzer/line/phrases.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    KEPT_NOTES = 256,
    KEPT_EVENTS = 8192,
};

struct watch *watch_create(struct decoder *decoder, struct catalog *catalog)
{
    struct watch *watch = allocate(1, sizeof *watch);
    watch->catalog = catalog;
    watch->decoder = decoder;
    watch->line = line_create(decoder, NULL);
    watch->status = line_status(watch->line);
    watch->traffic = traffic_create();
    watch->notes = history_create(KEPT_NOTES);
    watch->events = history_create(KEPT_EVENTS);
    return watch;
}

void watch_free(struct watch *watch)
{
    for (size_t i = 0; i < COUNT_OF(watch->tracks); i++) {
        track_free(watch->tracks[i]);
    }
    history_free(&watch->events);
    history_free(&watch->notes);
    traffic_free(watch->traffic);
    line_free(watch->line);
    free(watch);
}

void watch_feed(struct watch *watch, const struct frame *frame)
{
    const struct message *message = line_feed(watch->line, frame);
    const struct row *row = traffic_add(watch->traffic, message, watch->status->clock.now);
    if (message->facts != NULL) {
        struct track **track = &watch->tracks[message->node];
        *track = *track != NULL ? *track : track_create();
        track_note(*track, message, row);
    }
}

void watch_note(struct watch *watch, enum level level, const char *text)
{
    struct row *row = history_append(&watch->notes);
    *row = (struct row){.frame.time = watch->status->clock.now, .level = level};
    copy_shortened(row->text, sizeof row->text, text);
}

/* So that a new profile shows at once, also while a replay is paused or over. The line has seen these frames. */
static void decode_last_pdos_again(struct watch *watch, uint8_t node)
{
    for (size_t i = 0; i < watch->traffic->identifier_count; i++) {
        struct identifier *identifier = watch->traffic->identifiers[i];
        struct row *row = &identifier->last;
        const struct message *message =
            identifier->is_pdo && row->node == node ? decoder_feed(watch->decoder, &row->frame) : NULL;
        if (message != NULL && message->node == node) {
            row->asker = 0;
            traffic_word_row(watch->traffic, message, row);
            track_note(watch->tracks[node], message, row);
        }
    }
}

void watch_name_node(struct watch *watch, uint8_t node, const struct profile *profile, const char *reason)
{
    struct named_device named = {profile, watch_facts(watch, node)->dictionary, .recognised = reason != NULL};
    snprintf(named.reason, sizeof named.reason, "%s", reason != NULL ? reason : "");
    decoder_name_node(watch->decoder, node, &named);
    line_rename_node(watch->line, node);
    if (watch->tracks[node] != NULL) {
        track_set_profile(watch->tracks[node], profile);
        decode_last_pdos_again(watch, node);
    }
    watch->events_revision = UINT64_MAX; /* the events bear the node's name */
}

uint64_t watch_revision(const struct watch *watch)
{
    return line_timeline_revision(watch->line) + watch->notes.end;
}

static void list_event(struct watch *watch, const struct event *event)
{
    static const enum level levels[] = {
        [TONE_ROUTINE] = LEVEL_PLAIN, [TONE_ALARM] = LEVEL_WARNING, [TONE_FAULT] = LEVEL_BAD};
    struct row *row = history_append(&watch->events);
    *row = (struct row){.frame.time = event->time, .level = levels[event->tone], .node = event->node};
    copy_shortened(row->who, sizeof row->who, event->node != 0 ? watch_facts(watch, event->node)->name : "");
    copy_shortened(row->text, sizeof row->text, event_text(event).text);
}

void watch_refresh_events(struct watch *watch)
{
    if (watch->events_revision == watch_revision(watch)) {
        return;
    }
    watch->events_revision = watch_revision(watch);
    watch->events.end = 0;
    const struct history *notes = &watch->notes;
    uint64_t note = history_first(notes);
    size_t cursor = 0;
    for (const struct event *event = line_next_event(watch->line, &cursor); event != NULL || note < notes->end;) {
        if (event == NULL || (note < notes->end && history_row(notes, note)->frame.time < event->time)) {
            *history_append(&watch->events) = *history_row(notes, note++);
            continue;
        }
        if (event->kind != EVENT_LOSS) { /* a note says the same, with its place and cause */
            list_event(watch, event);
        }
        event = line_next_event(watch->line, &cursor);
    }
}

struct finding_tally watch_tally(const struct watch *watch)
{
    struct finding_tally tally = {0};
    size_t cursor = 0;
    for (const struct anomaly *anomaly; (anomaly = line_next_anomaly(watch->line, &cursor)) != NULL;) {
        *(anomaly->first.fails ? &tally.failures : &tally.warnings) += 1;
    }
    return tally;
}

struct node_list watch_nodes(const struct watch *watch)
{
    struct node_list nodes = {0};
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const uint8_t node = (uint8_t)id;
        if (watch_facts(watch, node)->profile != NULL ||
            (watch->status->nodes[node] != NULL && line_node_is_real(watch->line, node))) {
            nodes.ids[nodes.count++] = node;
        }
    }
    return nodes;
}

int node_list_position(const struct node_list *nodes, uint8_t node)
{
    for (int i = 0; i < nodes->count; i++) {
        if (nodes->ids[i] == node) {
            return i;
        }
    }
    return 0;
}

const struct node_facts *watch_facts(const struct watch *watch, uint8_t node)
{
    return decoder_node(watch->decoder, node);
}

const struct track *watch_track(const struct watch *watch, uint8_t node)
{
    static const struct track empty;
    return watch->tracks[node] != NULL ? watch->tracks[node] : &empty;
}
