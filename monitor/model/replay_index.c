#include "monitor/model/replay_index.h"

#include "canopen/nmt.h"
#include "canopen/pdo.h"
#include "canopen/sdo.h"

#include <stdlib.h>

enum {
    FIRST_DISTANCE = 512, /* in frames */
};

static bool is_setup(const struct frame *frame)
{
    const uint32_t base = frame->id & ~(uint32_t)ID_NODE_MASK;
    if (!frame_is_plain(frame) || frame->length == 0) {
        return false;
    }
    if (base == ID_SDO_REQUEST || base == ID_SDO_REPLY) {
        const uint16_t index = sdo_index(frame);
        return index_is_pdo_communication(index) || index_is_pdo_mapping(index) || index == OD_SYNC_COB_ID ||
               index == OD_EMCY_COB_ID;
    }
    if (frame->id == ID_NMT) {
        return frame->data[0] == NMT_RESET_NODE || frame->data[0] == NMT_RESET_COMMUNICATION;
    }
    return base == ID_HEARTBEAT && frame->data[0] == NMT_BOOT_UP;
}

void replay_index_note_early(struct replay_index *index, const struct frame *frame)
{
    if (!is_setup(frame)) {
        return;
    }
    index->lacks_setup = index->setup_count == INDEX_MOST_SETUP_FRAMES;
    if (!index->lacks_setup) {
        index->setup = array_grow(index->setup, index->setup_count, &index->setup_capacity, sizeof *index->setup);
        index->setup[index->setup_count++] = *frame;
    }
}

static void halve(struct replay_index *index)
{
    for (size_t i = 0; i < index->count; i++) {
        if (i % 2 == 0) {
            index->places[i / 2] = index->places[i];
        } else {
            source_mark_free(index->places[i].mark);
        }
    }
    index->count /= 2;
    index->halvings++;
}

void replay_index_note(struct replay_index *index, const struct source *source, const struct frame *frame)
{
    if (index->frames % ((uint64_t)FIRST_DISTANCE << index->halvings) == 0) {
        if (index->count == INDEX_MOST_PLACES) {
            halve(index);
        }
        index->places = array_grow(index->places, index->count, &index->capacity, sizeof *index->places);
        index->places[index->count++] =
            (struct replay_place){source_mark(source), *frame, index->frames, index->setup_count};
    }
    index->frames++;
    replay_index_note_early(index, frame);
}

const struct replay_place *replay_index_find(const struct replay_index *index, int64_t time)
{
    size_t at = 0;
    while (at + 1 < index->count && index->places[at + 1].frame.time <= time) {
        at++;
    }
    return &index->places[at];
}

void replay_index_teach(const struct replay_index *index, const struct replay_place *place, struct decoder *decoder)
{
    for (size_t i = 0; i < place->setup_count; i++) {
        decoder_feed(decoder, &index->setup[i]);
    }
}

void replay_index_free(struct replay_index *index)
{
    for (size_t i = 0; i < index->count; i++) {
        source_mark_free(index->places[i].mark);
    }
    free(index->places);
    free(index->setup);
}
