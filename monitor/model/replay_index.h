/* What the first pass over a file notes, so that a replay can begin again anywhere. Its memory is bounded. */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "analyzer/trace/source.h"

enum {
    INDEX_MOST_PLACES = 2048,
    INDEX_MOST_SETUP_FRAMES = 16384,
};

struct replay_place {
    struct source_mark *mark; /* after `frame` */
    struct frame frame;
    uint64_t frames_before;
    size_t setup_count; /* of the set-up frames before it */
};

/* A zeroed one is empty. */
struct replay_index {
    struct replay_place *places;
    size_t count, capacity;
    unsigned halvings; /* of the number of places, each of which doubles their distance */
    uint64_t frames;
    struct frame *setup; /* those that tell a decoder how the nodes are set up */
    size_t setup_count, setup_capacity;
    bool lacks_setup; /* there were more than it keeps */
};

/* Call it for each frame of the first pass, directly after source_read() has given it. */
void replay_index_note(struct replay_index *index, const struct source *source, const struct frame *frame);
/* For a frame from before --from. */
void replay_index_note_early(struct replay_index *index, const struct frame *frame);
/* The last place at or before the time, else the first. A frame must have been noted. */
const struct replay_place *replay_index_find(const struct replay_index *index, int64_t time);
/* Shows a new decoder what it would have learnt before the place. */
void replay_index_teach(const struct replay_index *index, const struct replay_place *place, struct decoder *decoder);
void replay_index_free(struct replay_index *index);
