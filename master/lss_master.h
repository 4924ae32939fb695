/* The master of the layer setting services. Each call waits for its replies. */
#pragma once

#include "canopen/bus/bus.h"
#include "canopen/lss.h"

/* CiA 305 leaves all time-outs to the implementation. */
#define LSS_DEFAULT_WINDOW (100 * MILLISECOND)

struct lss_master {
    struct bus *bus;
    int64_t timeout;           /* for a reply that must come */
    int64_t window;            /* for a question to which silence is an answer, and for a second node's reply */
    bool (*interrupted)(void); /* if set, may end a fast scan */
    bool has_failed;           /* the bus did, so nothing more is sent; see its `error` */
    uint64_t replies;          /* so far, late ones too */
    struct frame reply;        /* the first one to the last request */
};

/* Those that give a number give the number of replies. Equal replies that start together are one frame on a wire. */

/* Sends `request`, and waits up to `patience` for the first reply with the command `awaited`. */
unsigned lss_ask(struct lss_master *lss, struct frame request, unsigned awaited, int64_t patience);
/* A configuration or inquiry service, which the node in configuration mode confirms. */
unsigned lss_request(struct lss_master *lss, unsigned command, uint32_t argument);
/* A request that has no reply. */
void lss_send(struct lss_master *lss, unsigned command, uint32_t argument);
/* Brings the node with that address into configuration mode. */
unsigned lss_select(struct lss_master *lss, const struct lss_address *address, int64_t patience);
/* Asks whether a node has that address, by the range of its major revision and its one serial number. */
unsigned lss_identify(struct lss_master *lss, const struct lss_address *address);
/* Of the node in configuration mode: the most replies that a part got, or 0 if one got none. */
unsigned lss_inquire_address(struct lss_master *lss, struct lss_address *address);

/* How many nodes without a node-ID answer each of the two questions. Many stacks know only one of them. */
struct lss_count {
    unsigned by_identify;
    unsigned by_fast_scan;
};

struct lss_count lss_count_unconfigured(struct lss_master *lss);

enum lss_scan_result {
    LSS_SCAN_DONE,
    LSS_SCAN_SHARED, /* more than one node has the last address that was found */
    LSS_SCAN_LOST,   /* the answers do not fit together, or the scan was ended */
};

struct lss_addresses {
    struct lss_address items[NODE_ID_MAX];
    size_t count;
};

/* Finds the unconfigured nodes by rising address. It selects none of them. */
enum lss_scan_result lss_fast_scan(struct lss_master *lss, struct lss_addresses *found);
