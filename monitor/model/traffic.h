/* The frames that the traffic view lists: the latest ones, and the last of each identifier. */
#pragma once

#include "analyzer/decoder/message.h"
#include "monitor/model/history.h"

enum {
    TRAFFIC_HISTORY = 32768,
    TRAFFIC_IDENTIFIERS = 2 * FRAME_ID_COUNT, /* room for all 11-bit ones and as many others */
};

struct identifier {
    uint32_t key; /* orders the table; remote and error frames have rows of their own */
    bool is_pdo;
    uint64_t count;
    int64_t period; /* between its last two frames, or 0 */
    struct row last;
};

struct traffic {
    struct history frames;
    struct identifier **identifiers; /* by rising key */
    size_t identifier_count;
    uint64_t unlisted; /* frames whose identifier found the table full */
    struct text scratch;
};

/* It takes over `frames`. */
struct traffic *traffic_create(struct history frames);
/* The list is large, so the two models of a replay share one. No frame may be added until it is given back. */
struct history traffic_take_frames(struct traffic *traffic);
struct traffic *traffic_copy(const struct traffic *traffic);
/* NULL is ignored. */
void traffic_free(struct traffic *traffic);
/* Returns the row that it became. `time` is that of the frame on the line's clock. */
const struct row *traffic_add(struct traffic *traffic, const struct message *message, int64_t time);
/* Puts the message into the words of an existing row. */
void traffic_word_row(struct traffic *traffic, const struct message *message, struct row *row);
