#include "canopen/bus/unconfirmed.h"

#define CLOCK_TOLERANCE MILLISECOND /* the kernel stamps an echo by another clock than we stamp the sending */

static const struct sent_frame *frame_at(const struct unconfirmed *list, size_t position)
{
    return &list->frames[(list->first + position) % UNCONFIRMED_CAPACITY];
}

static void remove_oldest(struct unconfirmed *list, size_t count)
{
    list->first = (list->first + count) % UNCONFIRMED_CAPACITY;
    list->count -= count;
}

/* `count` if there is none. */
static size_t position_of(const struct unconfirmed *list, uint32_t id, int64_t time)
{
    for (size_t i = 0; i < list->count && frame_at(list, i)->time <= time; i++) {
        if (frame_at(list, i)->id == id) {
            return i;
        }
    }
    return list->count;
}

void unconfirmed_add(struct unconfirmed *list, uint32_t id, int64_t time)
{
    remove_oldest(list, list->count == UNCONFIRMED_CAPACITY);
    list->frames[(list->first + list->count++) % UNCONFIRMED_CAPACITY] = (struct sent_frame){id, time};
}

bool unconfirmed_has(const struct unconfirmed *list, uint32_t id, int64_t time)
{
    return position_of(list, id, time) < list->count;
}

void unconfirmed_confirm(struct unconfirmed *list, const struct frame *echo)
{
    const size_t position = position_of(list, echo->id, echo->time + CLOCK_TOLERANCE);
    if (position < list->count) {
        list->discarded += position;
        remove_oldest(list, position + 1);
    }
}

void unconfirmed_discard(struct unconfirmed *list, int64_t time)
{
    while (list->count > 0 && frame_at(list, 0)->time <= time) {
        list->discarded++;
        remove_oldest(list, 1);
    }
}
