#include "monitor/model/traffic.h"

#include "analyzer/decoder/describe.h"
#include "analyzer/line/labels.h"
#include "canopen/emcy.h"

#include <stdlib.h>
#include <string.h>

struct traffic *traffic_create(struct history frames)
{
    struct traffic *traffic = allocate(1, sizeof *traffic);
    traffic->frames = frames;
    traffic->identifiers = allocate(TRAFFIC_IDENTIFIERS, sizeof *traffic->identifiers);
    return traffic;
}

struct history traffic_take_frames(struct traffic *traffic)
{
    const struct history frames = traffic->frames;
    traffic->frames = (struct history){0};
    return frames;
}

struct traffic *traffic_copy(const struct traffic *traffic)
{
    struct traffic *copy = traffic_create(history_copy(&traffic->frames));
    copy->identifier_count = traffic->identifier_count;
    copy->unlisted = traffic->unlisted;
    for (size_t i = 0; i < traffic->identifier_count; i++) {
        copy->identifiers[i] = allocate(1, sizeof(struct identifier));
        *copy->identifiers[i] = *traffic->identifiers[i];
    }
    return copy;
}

void traffic_free(struct traffic *traffic)
{
    if (traffic == NULL) {
        return;
    }
    for (size_t i = 0; i < traffic->identifier_count; i++) {
        free(traffic->identifiers[i]);
    }
    free(traffic->identifiers);
    history_free(&traffic->frames);
    text_free(&traffic->scratch);
    free(traffic);
}

/* 11-bit identifiers, then 29-bit ones, each before its remote frames; error frames last. */
static uint32_t key_of(const struct frame *frame)
{
    if ((frame->flags & FRAME_ERROR) != 0) {
        return UINT32_MAX;
    }
    const uint32_t extended = (frame->flags & FRAME_EXTENDED) != 0 ? UINT32_C(1) << 30 : 0;
    return extended | frame->id << 1 | ((frame->flags & FRAME_REMOTE) != 0);
}

/* NULL if it is new and the table is full. Other kinds of frame never crowd out CANopen's. */
static struct identifier *find_identifier(struct traffic *traffic, const struct frame *frame)
{
    const uint32_t key = key_of(frame);
    size_t low = 0;
    for (size_t high = traffic->identifier_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (traffic->identifiers[middle]->key < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    struct identifier **place = &traffic->identifiers[low];
    if (low < traffic->identifier_count && (*place)->key == key) {
        return *place;
    }
    if (traffic->identifier_count >= (frame_is_plain(frame) ? TRAFFIC_IDENTIFIERS : FRAME_ID_COUNT)) {
        return NULL;
    }
    memmove(place + 1, place, (traffic->identifier_count++ - low) * sizeof *place);
    *place = allocate(1, sizeof **place);
    (*place)->key = key;
    return *place;
}

static enum level level_of(const struct message *message)
{
    switch (message->kind) {
    case MESSAGE_ERROR:
        return LEVEL_BAD;
    case MESSAGE_EMCY:
        return message->code != EMCY_NO_ERROR ? LEVEL_BAD : LEVEL_PLAIN;
    case MESSAGE_BOOT_UP:
        return LEVEL_WARNING;
    case MESSAGE_SDO_REQUEST:
    case MESSAGE_SDO_REPLY:
        return message->step == STEP_ABORT || message->remarks != 0 ? LEVEL_WARNING : LEVEL_PLAIN;
    case MESSAGE_SYNC:
    case MESSAGE_HEARTBEAT:
        return message->remarks != 0 ? LEVEL_WARNING : LEVEL_QUIET;
    default:
        return message->remarks != 0 ? LEVEL_WARNING : LEVEL_PLAIN;
    }
}

/* An SDO, NMT, EMCY or error frame is news even when it equals the last one. */
static bool is_cyclic(enum message_kind kind)
{
    return kind == MESSAGE_SYNC || kind == MESSAGE_TPDO || kind == MESSAGE_RPDO || kind == MESSAGE_HEARTBEAT ||
           kind == MESSAGE_GUARD_REQUEST || kind == MESSAGE_GUARD_REPLY || kind == MESSAGE_UNKNOWN;
}

void traffic_word_row(struct traffic *traffic, const struct message *message, struct row *row)
{
    struct text *scratch = &traffic->scratch;
    text_clear(scratch);
    describe_title(scratch, message);
    copy_shortened(row->title, sizeof row->title, text_string(scratch));
    text_clear(scratch);
    describe_content(scratch, message);
    copy_shortened(row->text, sizeof row->text, text_string(scratch));
    copy_shortened(row->who, sizeof row->who, message->facts != NULL ? message->facts->name : "");
}

const struct row *traffic_add(struct traffic *traffic, const struct message *message, int64_t time)
{
    struct row *row = history_append(&traffic->frames);
    *row = (struct row){.frame = *message->frame, .level = level_of(message), .node = message->node};
    row->frame.time = time;
    traffic_word_row(traffic, message, row);
    struct identifier *identifier = find_identifier(traffic, message->frame);
    if (identifier == NULL) {
        traffic->unlisted++;
        return row;
    }
    if (identifier->count++ > 0) {
        identifier->period = row->frame.time - identifier->last.frame.time;
        row->repeats = is_cyclic(message->kind) &&
                       (message->kind == MESSAGE_SYNC || strcmp(row->text, identifier->last.text) == 0);
    }
    identifier->is_pdo = message->pdo != NULL;
    identifier->last = *row;
    return row;
}
