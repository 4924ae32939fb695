/* All that the views draw: the analyser's state of the line, and the recent past that the monitor adds to it. */
#pragma once

#include "analyzer/line/line.h"
#include "monitor/model/track.h"
#include "monitor/model/traffic.h"

struct watch {
    struct catalog *catalog;
    struct decoder *decoder;
    struct line *line;
    const struct line_status *status;
    struct traffic *traffic;
    struct track *tracks[NODE_ID_MAX + 1]; /* NULL for a node that no frame has concerned */
    struct history notes;                  /* about the source: damaged records, the link */
    struct history events;                 /* the timeline and the notes, as of watch_refresh_events() */
    uint64_t events_revision;
};

struct node_list {
    uint8_t ids[NODE_ID_MAX];
    int count;
};

struct finding_tally {
    size_t failures;
    size_t warnings;
};

struct watch *watch_create(struct decoder *decoder, struct catalog *catalog);
void watch_free(struct watch *watch);

void watch_feed(struct watch *watch, const struct frame *frame);
void watch_note(struct watch *watch, enum level level, const char *text);
/* Gives the node another profile and keeps its description, if it has one. `reason` is NULL for the user's choice. */
void watch_name_node(struct watch *watch, uint8_t node, const struct profile *profile, const char *reason);

/* Grows whenever there is a new event or note. */
uint64_t watch_revision(const struct watch *watch);
void watch_refresh_events(struct watch *watch);
struct finding_tally watch_tally(const struct watch *watch);

/* Those that are on the bus or have a profile, by rising node-ID. */
struct node_list watch_nodes(const struct watch *watch);
/* 0 if it is not in the list. */
int node_list_position(const struct node_list *nodes, uint8_t node);
const struct node_facts *watch_facts(const struct watch *watch, uint8_t node);
/* Never NULL: a node that no frame has concerned has an empty one. */
const struct track *watch_track(const struct watch *watch, uint8_t node);
