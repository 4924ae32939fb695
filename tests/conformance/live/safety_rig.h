/* A run against a simulated device, watched from outside. */
#pragma once

#include "conformance/live/live_suite.h"

/* What the bench sent. */
struct traffic {
    unsigned frames, reads, nmt, starts, broadcasts, syncs, rpdos;
    unsigned frames_before_nmt;
    unsigned storage_writes, manufacturer_writes;
    unsigned changes;      /* confirmed writes in the profile area of another value than was last read */
    unsigned attempts;     /* the same, confirmed or not */
    uint32_t control_bits; /* all that were ever set, by SDO or RPDO */
    uint32_t last_read[0x100][0x10];
    bool change_pending;
};

struct rig {
    struct catalog *catalog;
    struct bus *bus;
    struct live_settings settings;
    struct traffic traffic;
    unsigned nmt_when_joined;
    struct run *run;
    struct error error;
};

/* The run is interrupted once the bench has sent so many frames; 0 for never. */
extern unsigned interrupt_at;

/* There is one at a time. `fault` may be NULL. */
struct rig *rig_open(const char *profile, const char *fault);
/* Counts the traffic, unless the bus has a tap already. */
bool rig_run(struct rig *rig);
void rig_close(struct rig *rig);
/* A tap whose context is a struct traffic. */
void rig_note(void *context, const struct frame *frame);
uint32_t rig_get(struct rig *rig, uint16_t index, uint8_t sub);
void rig_set(struct rig *rig, uint16_t index, uint8_t sub, size_t size, uint32_t value);
/* From the next heartbeat, or -1. */
int rig_next_state(struct rig *rig);
/* The first of that check. */
const struct result *rig_result(const struct rig *rig, const char *id);
