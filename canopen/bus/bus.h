/*
 * The bus interface: the only source of frames and of time for protocol code.
 *
 * Every frame sent comes back from bus_receive() marked FRAME_OWN, at its place and time on the wire, so a user of
 * the bus sees one ordered stream.
 */
#pragma once

#include "canopen/frame.h"
#include "support/error.h"

enum bus_result {
    BUS_OK,
    BUS_TIMEOUT,     /* the deadline passed */
    BUS_INTERRUPTED, /* a signal arrived */
    BUS_DOWN,        /* the link went down and may return; see `error` */
    BUS_FAILED,      /* see `error` */
};

enum link_state {
    LINK_UP, /* error-active, or a link without a controller */
    LINK_WARNING,
    LINK_PASSIVE,
    LINK_BUS_OFF,
    LINK_DOWN,
};

struct link_status {
    enum link_state state;
    uint32_t bit_rate; /* 0 where the link has none and the user gave none */
    bool has_counters;
    uint16_t transmit_errors;
    uint16_t receive_errors;
};

/* What has become of the frames that we sent. Unlike bus_status(), it is cheap to ask before each frame. */
struct transmit_status {
    /* At least so many may still reach the wire, even after we exit. It falls only as the echoes are received. */
    size_t unconfirmed;
    uint64_t discarded; /* so far; the link threw them away, or their echo was lost */
    uint64_t outages;   /* how often our controller went bus-off or our link went down */
    /* An echo shows only that the adapter has the frame (slcan, USB). Only a reply shows that the wire had it. */
    bool echoes_early;
};

enum bus_kind {
    BUS_VIRTUAL_TIME, /* in memory; waiting takes no time */
    BUS_PACED,        /* in memory, following the clock */
    BUS_SOCKETCAN,
};

struct frame_sink {
    void (*accept)(void *context, const struct frame *frame);
    void *context;
};

struct bus;
struct echo_state;

struct bus_operations {
    enum bus_result (*send)(struct bus *bus, const struct frame *frame);
    enum bus_result (*receive)(struct bus *bus, struct frame *frame, int64_t deadline);
    int64_t (*now)(struct bus *bus);
    struct link_status (*status)(struct bus *bus);
    void (*close)(struct bus *bus);
    /* Only for a bus that is a link of its own. */
    bool (*flush)(struct bus *bus, struct error *advice);
    bool (*has_queued_frames)(struct bus *bus); /* beyond those without an echo; may be NULL */
};

/* The first member of each kind of bus. */
struct bus {
    const struct bus_operations *operations;
    char name[64];
    enum bus_kind kind;
    uint64_t sent;         /* frames handed to bus_send() */
    uint64_t dropped;      /* frames that this host lost before they were read */
    struct error error;    /* why the last call gave BUS_DOWN or BUS_FAILED */
    struct frame_sink tap; /* if set, sees every frame received */
    struct bus *inner;     /* of a bus that wraps another: it answers bus_transmit_status() and bus_flush() */
    bool listen_only;      /* bus_send() fails */
    /* Of a bus that is a link of its own. */
    struct echo_state *echoes; /* from echo_state_create(); bus_close() frees it */
    bool is_virtual_link;      /* vcan or vxcan */
    bool holds_stop;           /* see bus_keep_queue() */
    bool echoes_early;
    bool may_echo_late; /* after the reply; bus_receive() then puts the two in order */
};

struct echo_state *echo_state_create(void);

enum bus_result bus_send(struct bus *bus, const struct frame *frame);
/*
 * A frame that is already waiting is returned even if the deadline has passed. BUS_DOWN comes once when the link goes
 * down; later calls wait as on a silent bus, and frames come again when the link is back.
 */
enum bus_result bus_receive(struct bus *bus, struct frame *frame, int64_t deadline);
/* On the same scale as frame times. It never steps back. */
int64_t bus_now(struct bus *bus);
struct link_status bus_status(struct bus *bus);
struct transmit_status bus_transmit_status(struct bus *bus);
/*
 * Throws away all that waits to be sent, a stop too, by taking the link down and up. False if frames may be left, as
 * without the privilege; `advice` then says what to do before the bus is connected again.
 */
bool bus_flush(struct bus *bus, struct error *advice);
/* Says that a stop waits to be sent, so that bus_finish() leaves the queue alone. */
void bus_keep_queue(struct bus *bus);
/* Before closing: waits a moment for our last frames to leave, and flushes those that do not. As bus_flush(). */
bool bus_finish(struct bus *bus, struct error *advice);
/* Waits until the link is neither down nor bus-off; a signal does not end that. Frames reach only the tap meanwhile. */
bool bus_await_link(struct bus *bus, int64_t deadline);
void bus_close(struct bus *bus);
const char *link_state_name(enum link_state state);
