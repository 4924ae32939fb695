/* What a master has read from one node and written to it by SDO, and what the node refused. */
#pragma once

#include "analyzer/decoder/message.h"
#include "conformance/run.h"

enum {
    MOST_LOGGED_ACCESSES = 256,
};

struct logged_access {
    uint16_t index;
    uint8_t sub;
    bool is_write;
    uint32_t abort_code; /* or 0 */
    char value[48];      /* that was written last */
};

/* Each access once, in the order in which they first came. A zeroed one is empty. */
struct access_log {
    size_t count;
    bool is_full;
    struct logged_access accesses[MOST_LOGGED_ACCESSES];
};

/* Takes the transfer that this message ends, if it does. */
void access_log_take(struct access_log *log, const struct message *message);
/* An object that was read and that the profile does not ask for, or 0. */
uint16_t access_log_optional_object(const struct access_log *log, const struct profile *profile);
/* Adds "Node 10 read", "Node 10 written" and "Node 10 refused" to the report's head. */
void access_log_report(const struct access_log *log, uint8_t node, struct run *run);
