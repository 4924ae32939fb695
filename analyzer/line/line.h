/*
 * What a line is doing, fed frame by frame in bounded memory. All of it may be read at any moment, and a listener hears
 * of each event. Nothing here judges. Times are on the line's own clock.
 */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "analyzer/line/load.h"
#include "analyzer/line/node_state.h"
#include "analyzer/line/pdo.h"

enum loss {
    LOSS_DAMAGED_RECORD,
    LOSS_DROPPED_FRAMES,
    LOSS_LINK_DOWN,
};

struct line {
    struct decoder *decoder;
    struct line_limits limits;
    const struct message *message; /* the one being fed, or NULL */
    struct kept_frame frame;       /* the latest */
    struct line_clock clock;
    struct line_load load;
    struct line_sync sync;
    struct timeline timeline;
    struct cut_list cuts;
    bool is_canopen;                          /* something on the bus is unmistakably CANopen */
    struct line_node *nodes[NODE_ID_MAX + 1]; /* NULL for a node that no frame has concerned */
    size_t node_count;
    struct line_node *known_nodes[NODE_ID_MAX]; /* in the order of appearance */

    struct line_context context;
    int64_t next_tick;
    bool is_interrupted; /* frames were lost or the time jumped since the last frame */
    bool has_lost_frames;
    bool link_is_down;
    uint32_t machine_bits;                  /* what its machines signal to each other: WORD_OF_LINE */
    struct reset_commands broadcast_resets; /* they also hold for nodes that appear later */
    size_t pdo_count;
    struct line_pdo *pdos[NODE_ID_MAX * LINE_MOST_PDOS];
    struct line_pdo *pdo_by_id[FRAME_ID_COUNT]; /* a hint that must be checked */
};

/* `decoder` must outlive the line, which feeds it. `limits` may be NULL. */
struct line *line_create(struct decoder *decoder, const struct line_limits *limits);
void line_free(struct line *line);
/* There is one listener, or none. */
void line_listen(struct line *line, line_listener *listener, void *data);
/* Without it the load has no percentage. */
void line_set_bit_rate(struct line *line, uint32_t bit_rate);
/* Gives the node, which is added if it is new. */
struct line_node *line_add_node(struct line *line, uint8_t id);
/* Call after decoder_name_node() once frames have been fed. */
void line_rename_node(struct line *line, uint8_t id);

/* Gives what decoder_feed() gives. */
const struct message *line_feed(struct line *line, const struct frame *frame);
/* A live bus has been silent until `time`, which is on the scale of its frames. */
void line_advance(struct line *line, int64_t time);
/* Frames are missing here through no fault of the line. */
void line_lose(struct line *line, enum loss loss);
/* While the link is down, silence shows nothing, even after the frames that were still waiting have been fed. */
void line_set_link(struct line *line, bool is_up);
/* At the end of a recording, or of a live check: settles what was waiting for further frames. More may follow. */
void line_finish(struct line *line);

/* Whether a client has asked so many absent nodes that it was scanning the bus. */
bool line_was_scanned(const struct line *line);

/* For a listener that starts afresh: each node is told again, and each PDO and value with its next frame. */
void line_tell_again(struct line *line);
/* For a plot that has read them: begins every `min_max` and `bits_set` anew. */
void line_restart_min_max(struct line *line);
