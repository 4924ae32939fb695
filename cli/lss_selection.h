/* Finding the LSS slave that a user means, and bringing it alone into configuration mode. */
#pragma once

#include "cli/node_control.h"
#include "master/lss_master.h"

struct lss_node {
    struct lss_address address;
    uint8_t node; /* or LSS_NO_NODE_ID */
};

struct lss_session {
    struct node_reader reader;
    struct node_scan heard;
    struct lss_master lss;
    struct lss_node *found;
    size_t count;
    size_t capacity;
};

/* Each fills `found`. If that has one node, the node is in configuration mode. Each complains if it gives false. */

/* It is no error to find none. */
bool lss_select_unconfigured(struct lss_session *session);
bool lss_select_by_address(struct lss_session *session, const struct lss_address *address);
/* Reads the address from 1018h. */
bool lss_select_by_node_id(struct lss_session *session, uint8_t node);

/* Whether exactly one node gave the last reply. If not, it complains; `service` is as in "does not answer `service`".
 */
bool lss_has_one_reply(struct lss_session *session, unsigned count, const char *service);
/* Reads 1018h of a node that has a node-ID. */
bool lss_read_identity(struct node_reader *reader, uint8_t node, struct lss_address *address);
