/* The rules that the COB-IDs of SYNC, TIME and EMCY have in common. */
#pragma once

#include "conformance/live/checks/checks.h"

struct service_id {
    uint16_t index;
    const char *name;
    uint32_t default_id;
    /* Bits 30 and 31 in each state. */
    uint32_t idle;   /* the CAN-ID may be changed */
    uint32_t in_use; /* the node sends or receives on it */
    uint32_t locked; /* it may not be changed */
    /* Makes the node use the service, and tells whether it did so with 11 bits. NULL if nothing can make it. */
    bool (*uses_base_frame)(struct bench *bench);
};

/* NULL, with the check's reason to skip, if the node lacks the object. */
const struct item *service_id_item(struct bench *bench, const struct service_id *service);
/* Judges the value after a reset, but for `free_bits`. */
void expect_default_id(struct bench *bench, const struct item *item, uint32_t wanted, uint32_t free_bits,
                       bool is_excused);
/* Tries a change while the CAN-ID is locked, a restricted CAN-ID, and bit 29. */
void test_id_changes(struct bench *bench, const struct service_id *service);
/* Sets bit 30. False, with the check's reason to skip, if the node refuses it; `judges` the abort code. */
bool make_producer(struct bench *bench, const struct service_id *service, bool judges);
/* Stops a node that is seen to send on `id` at that period, and judges its silence. False if it was not silent. */
bool expect_silence_in_stopped(struct bench *bench, const struct service_id *service, uint32_t id, int64_t period);
