/* What a line tells its listener as it happens. These are facts; conformance/rules/ judges them. */
#pragma once

#include "analyzer/line/clock.h"
#include "analyzer/line/timeline.h"

enum line_event_kind {
    /* A frame, which is `line->message`. The node's state is still as it was before that frame. */
    LINE_MALFORMED, /* an NMT, SYNC, TIME, EMCY or error control frame breaks its layout */
    LINE_SYNC,
    LINE_TIME,
    LINE_NMT_COMMAND, /* for each known node that it addresses */
    LINE_BOOT_UP,
    LINE_STATE, /* a heartbeat or a guarding reply */
    LINE_GUARD_REQUEST,
    LINE_EMCY,
    LINE_SDO,
    LINE_SDO_VALUE, /* a transfer is done, and `signals[0]` has its value */
    LINE_PDO,       /* with `pdo`; left out while the PDO keeps its length and its node may be Operational */
    LINE_ERROR_FRAME,

    /* With `value`, which has changed, is seen for the first time since LINE_HALT, or came by SDO. */
    LINE_VALUE, /* see `is_watched` */
    LINE_WORD,  /* a status, control or configuration word */

    /* With `deviation`. */
    LINE_SYNC_MEAN, /* no deviation in itself: the mean period, `observed`, of `expected` intervals */
    LINE_SYNC_GAP,
    LINE_PDO_MISSING, /* these five also with `pdo` */
    LINE_PDO_DOUBLED,
    LINE_PDO_LATE,
    LINE_PDO_LENGTH,
    LINE_RPDO_PAUSE,
    LINE_HEARTBEAT_LOSS,
    LINE_GUARDING_LOSS,
    LINE_TIME_UNDONE, /* a jump of the timestamps shows that `observed` from `time` on never passed */

    /* Of a machine that is in sight: see machine.h. */
    LINE_MACHINE,        /* it has come into sight, or a whole frame has changed its words */
    LINE_MACHINE_SAMPLE, /* about every 200 ms */
    LINE_MACHINE_LOST,
    LINE_CUT, /* with `cut`, when it has ended; LINE_MACHINE follows */

    LINE_PDO_COUNTED, /* `pdo` was held against its cycle; left out once it keeps step */
    LINE_LOAD,        /* a second has been measured, from `load.window_start` on */
    LINE_PROFILE,     /* the node is new or has another profile; its earlier values are gone */
    LINE_HALT,        /* what was known of the node's values no longer holds: it stops, starts or is remapped */
    LINE_HOLE,        /* frames are missing or the timestamps jump, so nothing may be judged across this point */
    LINE_TICK,        /* about every 20 ms on the line's clock */
    LINE_END,
    LINE_EVENT_KIND_COUNT,
};

/* A classic frame in brief, kept in case it becomes evidence. */
struct kept_frame {
    int64_t time;  /* on the line's clock */
    uint64_t data; /* little-endian, zero past `length` */
    uint16_t id;
    uint8_t length;
    uint8_t kind; /* enum message_kind; MESSAGE_UNKNOWN where there is no frame */
    uint8_t node;
    uint8_t sub; /* these two name the entry of an SDO frame */
    uint16_t index;
};

enum {
    DEVIATION_MOST_FRAMES = 4,
};

/* Something did not come as it used to. One that lasts is told again, with the same `time`, when more is known. */
struct deviation {
    int64_t time;
    int64_t expected; /* a duration, or a number of SYNCs, frames or bytes */
    int64_t observed;
    bool is_ongoing;
    bool is_update;      /* it has been told before */
    bool is_refuted;     /* it has been told before, and later frames show that it was none */
    bool is_certain;     /* neither the recorder nor a guess about the node can explain it */
    bool bus_was_silent; /* altogether, while it lasted */
    struct kept_frame frames[DEVIATION_MOST_FRAMES];
};

struct line_event {
    enum line_event_kind kind;
    uint8_t node;   /* 0 if it concerns the whole bus */
    bool is_first;  /* of a value: it is not known what it was just before */
    int64_t before; /* of a value, unless `is_first` */
    const struct line_value *value;
    const struct line_pdo *pdo;
    const struct deviation *deviation;
    const struct cut *cut;
    /*
     * The listener of LINE_VALUE may clear this. The changes of that value in a PDO are then no events while it stays
     * within one interval of the profile's range, up to LINE_HALT or values_watch_all().
     */
    bool *is_watched;
};

typedef void line_listener(void *data, const struct line_event *event);

/* The tolerances that no standard defines. */
struct line_limits {
    int64_t sync_period;         /* 0: that of the nodes' profiles */
    int64_t jitter;              /* by how much the recording host may delay a timestamp */
    int64_t pdo_window;          /* from SYNC to TPDO; 0: 1007h, else half the period for a PDO that is usually early */
    int64_t heartbeat_tolerance; /* in percent of the period */
    int64_t boot_timeout;
    int64_t status_gap;       /* a machine whose status word pauses for longer is out of sight */
    int64_t reaction_limit;   /* a command that has had no reaction for this long gets none */
    int64_t length_tolerance; /* in percent */
};

#define LINE_DEFAULT_LIMITS                                                                  \
    {                                                                                        \
        .jitter = 10 * MILLISECOND, .heartbeat_tolerance = 50, .boot_timeout = 5 * SECOND,   \
        .status_gap = 250 * MILLISECOND, .reaction_limit = 5 * SECOND, .length_tolerance = 1 \
    }

/* What a part of a line reads, and where it tells what it sees. */
struct line_context {
    const struct line_limits *limits;
    const struct line_clock *clock;
    const struct kept_frame *frame; /* the latest */
    struct timeline *timeline;
    line_listener *listener;
    void *listener_data;
};

static inline void line_tell(const struct line_context *context, const struct line_event *event)
{
    if (context->listener != NULL) {
        context->listener(context->listener_data, event);
    }
}
