/* The times at which production stopped, and what came just before, in bounded memory. Nothing here judges. */
#pragma once

#include "analyzer/line/hindrance.h"
#include "analyzer/line/inputs.h"

enum {
    MOST_STOPS = 200, /* more than there are nodes, so that one has always ended and can make way */
    STOP_MOST_CAUSES = 10,
};

#define STOP_LOOK_BACK (10 * SECOND)

/* An event near the beginning of a stop. It shows order, not cause. */
struct stop_cause {
    int64_t time;
    uint8_t node; /* or 0 */
    char *text;
};

/* It begins with one machine, takes in those that follow, and ends when they all produce again. */
struct stop {
    int64_t time;
    int64_t end; /* NEVER while it lasts */
    uint8_t node;
    enum hindrance reason;
    bool was_there_first; /* the machine's first status word showed it */
    uint64_t number;      /* from 1, as they were noticed */
    bool has_node[NODE_ID_MAX + 1];
    unsigned standing; /* machines */
    bool has_causes;   /* they are gathered a little later, since a finding takes time */
    size_t cause_count;
    struct stop_cause causes[STOP_MOST_CAUSES];
};

struct stop_machine {
    const struct profile *profile;
    struct machine_memory memory;
    bool is_known;
    bool is_producing;
    enum hindrance hindrance;
    struct stop *stop; /* that it stands in, or NULL */
};

struct stops {
    struct line *line;
    size_t count;
    struct stop *items[MOST_STOPS]; /* as they were noticed; the shortest make way */
    uint64_t total;
    bool has_machines;
    bool has_produced;
    struct stop_machine machines[NODE_ID_MAX + 1];

    struct inputs inputs;
    uint64_t revision; /* these two as they were at the last review */
    uint64_t losses;
    int64_t last_heard; /* the time of the frame before this one, or of a loss of frames */
    int64_t next_review;
    int64_t next_causes;
};

/* `line` must outlive them. */
struct stops *stops_create(struct line *line);
void stops_free(struct stops *stops);
void stops_review(struct stops *stops);
/* After line_finish(). */
void stops_finish(struct stops *stops);

/* With what line_feed() gave. */
static inline void stops_take(struct stops *stops, const struct message *message)
{
    struct line *line = stops->line;
    if (message->kind == MESSAGE_TPDO && !node_is_machine(line->nodes[message->node])) {
        inputs_take(&stops->inputs, line, message);
    }
    if (line->clock.now >= stops->next_review || line->timeline.revision != stops->revision) {
        stops_review(stops);
    }
    if (message->kind != MESSAGE_ERROR) {
        stops->last_heard = line->clock.now;
    }
}

/* Up to now, for one that lasts. */
static inline int64_t stop_duration(const struct stops *stops, const struct stop *stop)
{
    return earlier(stop->end, stops->line->clock.now) - stop->time;
}
