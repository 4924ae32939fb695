/*
 * The lowest part of the SDO client: one request and its reply. It does no I/O and never waits. Its user hands it
 * frames with sdo_client_receive() and time with sdo_client_advance(), for as long as sdo_is_busy().
 */
#pragma once

#include "canopen/sdo.h"

#define SDO_DEFAULT_TIMEOUT SECOND

enum sdo_status {
    SDO_DONE,
    SDO_ABORTED, /* by the server; see `abort_code` */
    SDO_SILENT,
    SDO_BROKEN, /* the server broke the protocol; see `violation` */
    SDO_NO_BUS, /* see the bus's `error` */
};

struct sdo_outcome {
    enum sdo_status status;
    uint32_t abort_code;
    const char *violation; /* "the toggle bit does not alternate" */
    size_t size;           /* bytes uploaded */
    bool expedited;
    bool size_unknown; /* four bytes came, and the server did not say how many of them count */
    bool cut_short;    /* the value is longer than the room given for it */
    bool checksummed;  /* a block transfer with CRC */
};

/* Departures that do not keep a transfer from succeeding. */
enum sdo_quirk {
    SDO_QUIRK_SHORT_FRAME, /* fewer than eight bytes */
    SDO_QUIRK_SURPLUS,     /* a reply to no open request */
    SDO_QUIRK_ABORT_MUX,   /* an abort that names another entry */
    SDO_QUIRK_COUNT,
};

enum sdo_client_phase {
    SDO_IDLE,
    SDO_REQUESTING, /* the request leaves at the next sdo_client_advance(); a reply until then is stale */
    SDO_AWAITING,
    SDO_AFTER_DUPLICATE, /* the previous reply came again: it is the answer unless another follows */
    SDO_AFTER_STRAGGLER, /* a reply for another entry came: the same holds */
};

struct sdo_client;
/* What a transfer does when a step has ended. */
typedef void sdo_sequel(struct sdo_client *client, struct sdo_outcome step);

struct sdo_client_step {
    enum sdo_client_phase phase;
    bool has_request;
    bool names_entry; /* the reply must repeat the index and sub-index */
    struct frame request;
    struct frame previous;       /* the reply before this step */
    struct sdo_outcome doubtful; /* what the duplicate or straggler would mean */
    int64_t since, deadline;
    sdo_sequel *sequel; /* or NULL */
};

/* The progress of a whole transfer; see canopen/sdo_transfer.h. */
struct sdo_client_transfer {
    uint16_t index;
    uint8_t sub;
    uint8_t *room;        /* of an upload */
    const uint8_t *data;  /* of a download */
    size_t size;          /* of either */
    size_t done;          /* bytes; in a block transfer whole segments, so it may pass `size` by part of one */
    struct frame opening; /* the server's first reply */
    uint8_t toggle;
    uint8_t sequence;
    uint8_t crc_offer;
    bool spoils_crc;
    unsigned idle; /* segments or blocks without progress */
};

struct sdo_client {
    bool (*send)(void *context, const struct frame *frame); /* false if the bus has failed */
    void *context;
    uint32_t request_id;
    uint32_t reply_id;
    int64_t timeout; /* for each reply */
    int64_t slowest; /* reply so far */
    uint64_t timeouts;
    struct frame request, reply; /* the latest of each; `reply.length` is 0 while there is none */
    struct {
        uint64_t count;
        struct frame first;
    } quirks[SDO_QUIRK_COUNT];
    struct sdo_outcome outcome; /* of the step or transfer that ended last */
    int64_t now;
    struct sdo_client_step step;
    struct sdo_client_transfer transfer;
    struct bus *bus; /* only for the waiting calls of canopen/sdo_client.h */
};

/* For the node's default channel. */
struct sdo_client sdo_client_for(uint8_t node, int64_t timeout, bool (*send)(void *, const struct frame *),
                                 void *context);
/* Takes any frame of the bus. Call sdo_client_advance() after it. */
void sdo_client_receive(struct sdo_client *client, const struct frame *frame, int64_t now);
/* Sends a request that is ready, or gives up on an overdue reply. Returns when to be called next, or NEVER. */
int64_t sdo_client_advance(struct sdo_client *client, int64_t now);

static inline bool sdo_is_busy(const struct sdo_client *client)
{
    return client->step.phase != SDO_IDLE;
}

/* Each step leaves the server's frame in `client->reply`; any but an abort is SDO_DONE. */

/* A request with an index and sub-index, which the reply must repeat. */
void sdo_step_initiate(struct sdo_client *client, unsigned command, uint16_t index, uint8_t sub, uint32_t data,
                       sdo_sequel *sequel);
/* A request of a command byte and up to seven more. */
void sdo_step_exchange(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size,
                       sdo_sequel *sequel);
/* The two halves of such an exchange. The first is done at once. */
struct sdo_outcome sdo_step_send(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size);
void sdo_step_await(struct sdo_client *client, sdo_sequel *sequel);
/* Ends the step from outside, such as when the bus has failed. */
void sdo_step_end(struct sdo_client *client, struct sdo_outcome outcome);

void sdo_send_abort(struct sdo_client *client, uint16_t index, uint8_t sub, uint32_t code);
/* Tells the server if the transfer ended in silence or a violation, so that it is ready for the next. */
struct sdo_outcome sdo_conclude(struct sdo_client *client, uint16_t index, uint8_t sub, struct sdo_outcome outcome);

static inline struct sdo_outcome sdo_violation(const char *violation)
{
    return (struct sdo_outcome){.status = SDO_BROKEN, .violation = violation};
}

/* Makes a violation of a step whose reply does not have `command` in the bits of `mask`. */
struct sdo_outcome sdo_expect(const struct sdo_client *client, struct sdo_outcome step, unsigned mask,
                              unsigned command);
/* "aborted with 06020000h (no such object)", "not answered", ... to follow "the read was". */
struct label sdo_outcome_label(const struct sdo_outcome *outcome);

/* Ends the transfer in `client->transfer`. */
static inline void sdo_transfer_end(struct sdo_client *client, struct sdo_outcome outcome)
{
    client->outcome = sdo_conclude(client, client->transfer.index, client->transfer.sub, outcome);
}
