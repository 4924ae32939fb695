/* Our frames that have been sent and whose echo has not come, oldest first. */
#pragma once

#include "canopen/frame.h"

enum {
    UNCONFIRMED_CAPACITY = 1024, /* beyond it the oldest are forgotten */
};

/* A zeroed one is empty. */
struct unconfirmed {
    struct sent_frame {
        uint32_t id;
        int64_t time;
    } frames[UNCONFIRMED_CAPACITY];
    size_t first;
    size_t count;
    uint64_t discarded;
};

void unconfirmed_add(struct unconfirmed *list, uint32_t id, int64_t time);
/* Whether one with this identifier had been sent by `time`. */
bool unconfirmed_has(const struct unconfirmed *list, uint32_t id, int64_t time);
/* Frames leave in order, so those before the one echoed count as discarded. */
void unconfirmed_confirm(struct unconfirmed *list, const struct frame *echo);
/* The link has thrown away what had been sent by `time`. */
void unconfirmed_discard(struct unconfirmed *list, int64_t time);
