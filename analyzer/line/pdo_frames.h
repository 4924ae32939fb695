/* The frames of each PDO: their length, then their values and their cycle. */
#pragma once

#include "analyzer/line/pdo_cycle.h"

/* Whether the frame is one of `pdo` with the layout and length as before, which is most frames. */
static inline bool pdo_is_steady(const struct line_pdo *pdo, const struct message *message)
{
    return pdo != NULL && pdo->steady_layout == message->pdo && message->frame->length == pdo->last.length &&
           (message->frame->flags & FRAME_REMOTE) == 0 && message->facts->profile == pdo->node->profile &&
           message->pdo->index == pdo->index;
}

static inline void pdo_take_values(struct line_pdo *pdo, const struct message *message, int64_t now)
{
    const size_t count = message->signal_count < pdo->value_count ? message->signal_count : pdo->value_count;
    for (size_t i = 0; i < count; i++) {
        const struct signal *signal = &message->signals[i];
        struct line_value *value = pdo->values[i];
        if (value == NULL) {
            continue;
        }
        const bool goes_on = value->is_current && value->pdo != NULL && value->is_ignored == signal->ignored;
        if (goes_on && value->raw == signal->raw) {
            continue;
        }
        if (goes_on && signal->raw >= value->untold.low && signal->raw <= value->untold.high) {
            value_change(value, signal->raw, pdo, now);
        } else {
            values_take(&pdo->node->values, value, signal, pdo);
        }
        value->frame = &pdo->last;
    }
    pdo->is_current = true;
}

/* True if the frame is like the last. */
static inline bool pdo_note_repeat(struct line_pdo *pdo, const struct kept_frame *frame)
{
    if (frame->data != pdo->last.data || frame->length != pdo->last.length) {
        return false;
    }
    pdo->cycle.repeats |= pdo->count > 0 && pdo->last_cycle != pdo->sync->count;
    return true;
}

static inline void pdo_take_time(struct line_pdo *pdo, const struct kept_frame *frame)
{
    pdo_cycle_take(pdo, frame);
    pdo->last = *frame;
    pdo->last_cycle = pdo->sync->count;
    pdo->count++;
}

static inline void pdo_take_steady(struct line_pdo *pdo, const struct message *message, const struct kept_frame *frame)
{
    if (!pdo_note_repeat(pdo, frame) || !pdo->is_current) {
        pdo_take_values(pdo, message, frame->time);
    }
    pdo_take_time(pdo, frame);
}

void pdo_take(struct line_pdo *pdo, const struct message *message, const struct kept_frame *frame);

/* The next frame of each is taken in full, even if it is like the last. */
void pdos_reread(struct line_node *node);
/* Likewise, and its values are told as if they were new. */
void pdos_expire(struct line_node *node);
/* The node has left Operational. */
void pdos_halt(struct line_node *node);
/* The node's PDOs may be other ones from here on. */
void pdos_unbind(struct line_node *node);
