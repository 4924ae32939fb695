/* All that the views draw: the analyser's state of the line, and the recent past that the monitor adds to it. */
#pragma once

#include "conformance/rules/engine.h"
#include "monitor/model/node_model.h"
#include "monitor/model/query.h"
#include "monitor/model/traffic.h"

struct line_model {
    struct catalog *catalog;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *rules;
    struct traffic *traffic;
    struct node_model *nodes[NODE_ID_MAX + 1]; /* NULL for a node that no frame has concerned */
    struct history notes;                      /* about the source: damaged records, the link */
    struct history events;                     /* the timeline and the notes, as of line_model_refresh_events() */
    uint64_t events_revision;
    uint64_t events_ended_pulses;
};

struct node_list {
    uint8_t ids[NODE_ID_MAX];
    int count;
};

struct finding_counts {
    size_t failures;
    size_t warnings;
};

/* `limits` NULL gives the default tolerances. The model takes over `frames`, for its traffic. */
struct line_model *line_model_create(struct decoder *decoder, struct catalog *catalog, const struct rule_limits *limits,
                                     struct history frames);
void line_model_free(struct line_model *model);

void line_model_feed(struct line_model *model, const struct frame *frame);
void line_model_note(struct line_model *model, enum level level, const char *text);
/* Gives the node another profile and keeps its description, if it has one. `reason` is NULL for the user's choice. */
void line_model_name_node(struct line_model *model, uint8_t node, const struct profile *profile, const char *reason);

/* Grows whenever there is a new event or note. */
uint64_t line_model_revision(const struct line_model *model);
void line_model_refresh_events(struct line_model *model);
/* The nearest fault, alarm or finding after or before `time` that the filter passes, or NULL. Refreshes the events. */
const struct row *line_model_find_fault(struct line_model *model, const struct query *filter, int64_t time, bool after);
struct finding_counts line_model_count_findings(const struct line_model *model);

/* Those that are on the bus or have a profile, by rising node-ID. */
struct node_list line_model_nodes(const struct line_model *model);
/* 0 if it is not in the list. */
int node_list_position(const struct node_list *nodes, uint8_t node);
const struct node_facts *line_model_facts(const struct line_model *model, uint8_t node);
/* Never NULL: a node that no frame has concerned has an empty one. */
const struct node_model *line_model_node(const struct line_model *model, uint8_t node);
