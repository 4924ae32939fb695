#include "monitor/model/line_model.h"

#include "analyzer/line/labels.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    KEPT_NOTES = 256,
    KEPT_EVENTS = 8192,
};

struct line_model *line_model_create(struct decoder *decoder, struct catalog *catalog, const struct rule_limits *limits,
                                     struct history frames)
{
    struct line_model *model = allocate(1, sizeof *model);
    model->catalog = catalog;
    model->decoder = decoder;
    model->line = line_create(decoder, limits != NULL ? &limits->line : NULL);
    model->rules = rule_engine_create(model->line, limits);
    model->traffic = traffic_create(frames);
    model->notes = history_create(KEPT_NOTES);
    model->events = history_create(KEPT_EVENTS);
    return model;
}

void line_model_free(struct line_model *model)
{
    for (size_t i = 0; i < COUNT_OF(model->nodes); i++) {
        node_model_free(model->nodes[i]);
    }
    history_free(&model->events);
    history_free(&model->notes);
    traffic_free(model->traffic);
    rule_engine_free(model->rules);
    line_free(model->line);
    free(model);
}

void line_model_feed(struct line_model *model, const struct frame *frame)
{
    const struct message *message = line_feed(model->line, frame);
    const struct row *row = traffic_add(model->traffic, message, model->line->clock.now);
    if (message->facts != NULL) {
        struct node_model **node_model = &model->nodes[message->node];
        *node_model = *node_model != NULL ? *node_model : node_model_create();
        if ((*node_model)->profile != message->facts->profile ||
            (*node_model)->is_master != message->facts->is_master) {
            model->events_revision = UINT64_MAX; /* the events bear the node's name */
        }
        node_model_note(*node_model, message, row);
    }
}

void line_model_note(struct line_model *model, enum level level, const char *text)
{
    struct row *row = history_append(&model->notes);
    *row = (struct row){.frame.time = model->line->clock.now, .level = level};
    copy_shortened(row->text, sizeof row->text, text);
}

/* So that a new profile shows at once, also while a replay is paused or over. The line has seen these frames. */
static void decode_last_pdos_again(struct line_model *model, uint8_t node)
{
    for (size_t i = 0; i < model->traffic->identifier_count; i++) {
        struct identifier *identifier = model->traffic->identifiers[i];
        struct row *row = &identifier->last;
        const struct message *message =
            identifier->is_pdo && row->node == node ? decoder_feed(model->decoder, &row->frame) : NULL;
        if (message != NULL && message->node == node) {
            row->query_serial = 0;
            traffic_word_row(model->traffic, message, row);
            node_model_note(model->nodes[node], message, row);
        }
    }
}

void line_model_name_node(struct line_model *model, uint8_t node, const struct profile *profile, const char *reason)
{
    struct named_device named = {profile, line_model_facts(model, node)->dictionary, .recognised = reason != NULL};
    snprintf(named.reason, sizeof named.reason, "%s", reason != NULL ? reason : "");
    decoder_name_node(model->decoder, node, &named);
    line_rename_node(model->line, node);
    if (model->nodes[node] != NULL) {
        node_model_set_profile(model->nodes[node], profile);
        decode_last_pdos_again(model, node);
    }
    model->events_revision = UINT64_MAX; /* the events bear the node's name */
}

uint64_t line_model_revision(const struct line_model *model)
{
    return model->line->timeline.revision + model->notes.end;
}

static void list_event(struct line_model *model, const struct timeline_entry *event)
{
    static const enum level levels[] = {
        [SEVERITY_ROUTINE] = LEVEL_PLAIN, [SEVERITY_ALARM] = LEVEL_WARNING, [SEVERITY_FAULT] = LEVEL_BAD};
    struct row *row = history_append(&model->events);
    *row = (struct row){.frame.time = event->time, .level = levels[event->severity], .node = event->node};
    copy_shortened(row->who, sizeof row->who, event->node != 0 ? line_model_facts(model, event->node)->name : "");
    struct text text = {0};
    timeline_describe(&text, event);
    copy_shortened(row->text, sizeof row->text, text_string(&text));
    text_free(&text);
}

void line_model_refresh_events(struct line_model *model)
{
    if (model->events_revision == line_model_revision(model) &&
        model->events_ended_pulses == model->line->timeline.ended_pulses) {
        return;
    }
    model->events_ended_pulses = model->line->timeline.ended_pulses;
    model->events_revision = line_model_revision(model);
    model->events.end = 0;
    const struct history *notes = &model->notes;
    uint64_t note = history_first(notes);
    size_t cursor = 0;
    for (const struct timeline_entry *event = rule_engine_next_entry(model->rules, &cursor);
         event != NULL || note < notes->end;) {
        if (event == NULL || (note < notes->end && history_row(notes, note)->frame.time < event->time)) {
            *history_append(&model->events) = *history_row(notes, note++);
            continue;
        }
        if (event->kind != TIMELINE_LOSS) { /* a note says the same, with its place and cause */
            list_event(model, event);
        }
        event = rule_engine_next_entry(model->rules, &cursor);
    }
}

const struct row *line_model_find_fault(struct line_model *model, const struct query *filter, int64_t time, bool after)
{
    const struct history *events = &model->events;
    line_model_refresh_events(model);
    for (uint64_t i = 0; i < events->end - history_first(events); i++) {
        struct row *row = history_row(events, after ? history_first(events) + i : events->end - 1 - i);
        if (row->level >= LEVEL_WARNING && (after ? row->frame.time > time : row->frame.time < time) &&
            query_matches(filter, row)) {
            return row;
        }
    }
    return NULL;
}

struct finding_counts line_model_count_findings(const struct line_model *model)
{
    struct finding_counts counts = {0};
    size_t cursor = 0;
    for (const struct finding *finding; (finding = rule_engine_next_finding(model->rules, &cursor)) != NULL;) {
        *(finding_verdict(finding) == VERDICT_FAIL ? &counts.failures : &counts.warnings) += 1;
    }
    return counts;
}

struct node_list line_model_nodes(const struct line_model *model)
{
    struct node_list nodes = {0};
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const uint8_t node = (uint8_t)id;
        if (line_model_facts(model, node)->profile != NULL || node_is_real(model->line->nodes[node])) {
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

const struct node_facts *line_model_facts(const struct line_model *model, uint8_t node)
{
    return decoder_node(model->decoder, node);
}

const struct node_model *line_model_node(const struct line_model *model, uint8_t node)
{
    static const struct node_model empty;
    return model->nodes[node] != NULL ? model->nodes[node] : &empty;
}
