/*
 * What the user has asked of a replay and is still waiting for. Keys only add to this queue, and the player takes one
 * request when the one before it is done. So quick keys lead to the same place as slow ones.
 */
#pragma once

#include "analyzer/trace/time_window.h"
#include "monitor/model/query.h"

enum {
    MOST_REPLAY_REQUESTS = 64,
};

enum replay_request_kind {
    REQUEST_TOGGLE_PAUSE,
    REQUEST_PAUSE,
    REQUEST_TOGGLE_RECORDING,
    REQUEST_STEP,
    REQUEST_NEXT_EVENT,
    REQUEST_SKIP,
    REQUEST_PREVIOUS_FAULT,
    REQUEST_NEXT_FAULT,
    /* These do not depend on the place of the replay, so they wait for no move. */
    REQUEST_FRAME_TIME,
    REQUEST_TYPED_TIME,
    REQUEST_STOP,
};

struct replay_request {
    enum replay_request_kind kind;
    int64_t time; /* the distance of a skip, or a frame time */
    struct time_bound typed;
    struct query filter; /* for the faults */
    uint64_t repeats;    /* of a key that is held down */
};

/* A zeroed one is empty. */
struct request_queue {
    struct replay_request requests[MOST_REPLAY_REQUESTS];
    size_t count;
};

/* False if the queue is full. */
bool requests_add(struct request_queue *queue, struct replay_request request);
/* NULL if there is none. */
const struct replay_request *requests_first(const struct request_queue *queue);
struct replay_request requests_take(struct request_queue *queue);
bool request_waits_for_move(const struct replay_request *request);
