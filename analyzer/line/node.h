/* What a node is doing. */
#pragma once

#include "analyzer/line/heartbeat.h"
#include "analyzer/line/machine.h"

enum {
    LINE_MOST_PDOS = 16, /* per node */
    LEFTOVER_CYCLES = 3, /* for which queued TPDOs may follow the end of Operational */
};

/* The client's latest frame, until the node answers it. */
struct open_request {
    bool is_waiting;
    bool is_own; /* this program sent it */
    struct kept_frame frame;
};

/* Reset commands that a boot-up may yet answer. */
struct reset_commands {
    unsigned count;
    int64_t time; /* of the latest */
};

struct line_node {
    uint8_t id;
    const struct node_facts *facts;
    const struct profile *profile; /* that its values were made for */
    struct line_sync *sync;
    bool heard;             /* it has sent a frame */
    bool has_shown_canopen; /* by a heartbeat, a boot-up, an SDO reply or a TPDO in step with SYNC */
    bool has_served_sdo;
    int64_t last_shown;     /* the time of the latest of those, but for TPDOs */
    uint8_t state;          /* as last reported since a reset command, else NMT_STATE_UNKNOWN */
    uint8_t expected_state; /* by the latest report or command, else NMT_STATE_UNKNOWN */
    uint64_t state_reports; /* heartbeats, guarding replies and boot-ups */
    int64_t last_state_report;
    bool is_running;      /* it is Operational, as far as can be told */
    bool is_started;      /* by a command, since it last left Operational */
    uint64_t quiet_until; /* the cycle before which its TPDOs may be leftovers from Operational */
    uint64_t alive_cycle; /* the last in which it showed that it is Operational */
    int64_t sync_window;  /* 1007h, or 0 */
    bool has_error;       /* by its last EMCY */
    bool has_cleared_error;
    bool may_be_reset; /* by a command among lost frames; it has not shown life since */
    struct reset_commands resets;
    int64_t unanswered_reset; /* the time of the first such command, or NEVER */
    struct line_heartbeat heartbeat;
    struct open_request request;
    struct timing sdo_reply;
    struct node_values values;
    bool has_unfollowed_pdos;
    size_t pdo_count;
    struct line_pdo *pdos[LINE_MOST_PDOS];
    struct line_machine machine;
};

/* A profile that was only guessed fails no device. */
static inline bool node_profile_is_certain(const struct line_node *node)
{
    return node->facts->origin == ORIGIN_NAMED || node->facts->origin == ORIGIN_RECOGNISED;
}

/* Whether it is a CANopen node, rather than other traffic that uses its identifiers. False for NULL. */
static inline bool node_is_real(const struct line_node *node)
{
    return node != NULL && (node->has_shown_canopen || node_profile_is_certain(node));
}

/* Whether its profile gives it a status word. Any other node may be the master. */
static inline bool node_is_machine(const struct line_node *node)
{
    return node->profile != NULL && node->profile->words[WORD_STATUS].index != 0;
}

static inline void node_show_canopen(struct line_node *node)
{
    node->heard = node->has_shown_canopen = true;
    node->last_shown = node->sync->context->clock->now;
    node->may_be_reset = false;
}

static inline void node_show_running(struct line_node *node)
{
    node->alive_cycle = node->sync->count;
    node->may_be_reset = false;
    node->sync->running_nodes += !node->is_running;
    node->is_running = true;
}

static inline void node_tell(const struct line_node *node, enum line_event_kind kind)
{
    line_tell(node->sync->context, &(struct line_event){kind, node->id});
}
