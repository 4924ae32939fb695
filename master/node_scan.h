/* Who is on a bus: by listening, and by asking every node-ID for its device type. */
#pragma once

#include "canopen/bus/bus.h"

struct scanned_node {
    bool heard;   /* a frame came on one of its predefined identifiers */
    bool answers; /* an SDO request */
    bool has_state;
    uint8_t state; /* from its latest heartbeat */
    unsigned open_reads;
    struct frame reply;      /* to the latest read; empty if another request has come since */
    struct frame replies[2]; /* the first two that answered one read; they differ if any such two did */
    bool has_answered_twice;
};

/* A zeroed one is empty. */
struct node_scan {
    struct scanned_node nodes[NODE_ID_MAX + 1];
    bool has_master;
    struct frame master_frame; /* the first that only a master sends */
    uint64_t error_frames;
};

/* Takes in a frame that was received. */
void node_scan_note(struct node_scan *node_scan, const struct frame *frame);
/* Both give BUS_OK, or how the bus failed. */
enum bus_result node_scan_listen(struct node_scan *node_scan, struct bus *bus, int64_t duration);
/* Sends each node-ID but `except` one SDO read, then listens for `patience`. */
enum bus_result node_scan_ask(struct node_scan *node_scan, struct bus *bus, uint8_t except, int64_t patience);
/* Notes the frames of that time in the scan. False if the bus has failed. */
typedef bool node_scan_listener(void *context, int64_t duration);
/* The wait before the first frame is sent. `has_master` then tells whether the bus has a master. False as `listen`. */
bool node_scan_listen_for_master(struct node_scan *heard, bool may_share, node_scan_listener *listen, void *context);
/* Whether the node has sent a heartbeat or an SDO reply. */
bool node_scan_has_node(const struct node_scan *node_scan, uint8_t node);
bool scanned_replies_differ(const struct scanned_node *node);
/* "3, 10", or "" if there are none. */
struct label node_scan_nodes_label(const struct node_scan *node_scan);
/* What to check when a node does not answer. */
const char *node_scan_silence_hint(const struct node_scan *node_scan);
