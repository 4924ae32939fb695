/* Follows the transfers on one SDO channel, to tell what each request writes and what each reply reveals. */
#pragma once

#include "canopen/sdo.h"
#include "master/guard/write.h"

enum channel_state {
    CHANNEL_IDLE,
    CHANNEL_UPLOAD,
    CHANNEL_UPLOAD_SEGMENTS,
    CHANNEL_BLOCK_UPLOAD,
    CHANNEL_DOWNLOAD, /* expedited or segmented */
    CHANNEL_BLOCK_ASKED,
    CHANNEL_BLOCK_SEGMENTS,
    CHANNEL_BLOCK_END,
};

/* A zeroed one is idle. */
struct sdo_channel {
    enum channel_state state;
    uint16_t index; /* of the latest transfer, to which a node may also add a stray segment */
    uint8_t sub;
    size_t announced; /* the size of a download, or 0 */
    size_t offset;
    size_t block_offset; /* of the first segment of this block */
    uint8_t sequence;    /* of the last segment sent in it */
    uint64_t head;       /* the first bytes of a download */
    bool is_whole;       /* a download in the entry's own size is complete, so a confirmation makes it current */
    struct text upload;
};

enum request_kind {
    REQUEST_READS,     /* or aborts */
    REQUEST_OPENS,     /* or closes a download, but has no data; the write names the entry only */
    REQUEST_WRITES,    /* has data */
    REQUEST_UNORDERED, /* a block segment out of turn, which a node may take for a command */
};

enum request_kind channel_classify(const struct sdo_channel *channel, const struct frame *request, struct write *write);
void channel_note_request(struct sdo_channel *channel, struct known_node *node, const struct frame *request);
void channel_note_reply(struct sdo_channel *channel, struct known_node *node, const struct frame *reply, int64_t now);
