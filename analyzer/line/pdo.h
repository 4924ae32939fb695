/* What a PDO is doing. */
#pragma once

#include "analyzer/line/node.h"

enum {
    PDO_MOST_VALUES = 16,
};

enum slip_kind {
    SLIP_NONE,
    SLIP_SHORTFALL,
    SLIP_EXTRA,
    SLIP_SLOW,
};

/* A frame out of its turn, until the next one shows which deviation that was, if any. */
struct pdo_slip {
    enum slip_kind kind;
    uint64_t count;      /* frames too few or too many */
    uint64_t repaid;     /* of those too few, the ones that came late */
    bool was_told;       /* while it lasted */
    bool is_one_of_many; /* while the cycle was being learnt */
    unsigned every;      /* the cycle that it departs from */
    struct kept_frame before;
    struct kept_frame sync;
    struct kept_frame next_sync; /* the one that `frame` followed */
    struct kept_frame frame;
};

/* How a PDO keeps step with SYNC. */
struct pdo_cycle {
    bool is_acyclic;    /* by its transmission type */
    bool is_configured; /* `every` was seen in SDO traffic */
    bool is_trusted;
    bool anchored;     /* the next frame is due `every` cycles after `last_cycle` */
    bool repeats;      /* it has carried the same data twice running, so it is not sent on change */
    bool in_step;      /* nothing has slipped, so a frame in its turn and within `prompt_latency` is only counted */
    bool is_requested; /* by a remote frame, and not yet sent */
    bool is_cyclic_rpdo;
    bool timeout_was_told;
    unsigned every;
    unsigned default_every; /* by a profile or a description, else 0 */
    unsigned departures;    /* from the cycle, while learning */
    uint64_t pauses;
    uint64_t streak;
    uint64_t hits; /* while learning: intervals like the one before, and unlike it */
    uint64_t misses;
    uint64_t first_cycle; /* of an RPDO */
    uint64_t last_cycle;
    uint64_t irregular_at_last;
    int64_t usual_latency;
    int64_t prompt_latency;
    int64_t usual_interval;
    struct kept_frame due_sync;
    struct pdo_slip slip;
};

struct line_pdo {
    struct line_node *node;
    struct line_sync *sync;
    uint16_t index; /* of the communication record */
    bool is_tpdo;
    uint64_t count;
    struct kept_frame last;
    uint64_t last_cycle;
    uint64_t counted;      /* frames that were held against its cycle */
    int64_t window;        /* the latency above which it is late, or 0 */
    struct timing latency; /* after SYNC, of a synchronous TPDO */
    bool mapping_binds;    /* its length follows from its mapping */
    bool mapping_is_inferred;
    bool length_is_known;

    bool is_bound;                          /* `values` and `cycle` follow the present layout */
    bool is_current;                        /* `values` are those of `last` */
    const struct pdo_layout *steady_layout; /* set while frames of the length of `last` need no second look */
    unsigned frame_bits;
    uint8_t usual_length;
    unsigned usual_count;
    unsigned unusual_count;
    size_t value_count;
    struct line_value *values[PDO_MOST_VALUES]; /* NULL where the node has no room */
    struct pdo_cycle cycle;
};

static inline void pdo_tell(const struct line_pdo *pdo, enum line_event_kind kind, const struct deviation *deviation)
{
    line_tell(pdo->sync->context, &(struct line_event){kind, pdo->node->id, .pdo = pdo, .deviation = deviation});
}
