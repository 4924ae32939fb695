/* Sending an RPDO that gives each set value another plausible value, and holds the control word at its default. */
#pragma once

#include "conformance/live/bench/sync_producer.h"

struct rpdo_probe {
    struct bench *bench;
    struct sync_producer producer;
    struct pdo pdo;
    struct changed_value changes[FRAME_CLASSIC_SIZE];
    size_t count;  /* 0 sends the starting values */
    bool extended; /* sends a 29-bit identifier of the same number */
};

/* False, with the check's reason to skip, if the node has no RPDO of that type that the safety rules allow. */
bool rpdo_prepare(struct rpdo_probe *probe, struct bench *bench, uint8_t type);
/* The same for the first such RPDO at or above `*index`; sets `*index` past that. */
bool rpdo_prepare_next(struct rpdo_probe *probe, struct bench *bench, uint16_t *index, uint8_t type);
/* Adds the change if the safety rules allow it; else gives the check its reason to skip. */
bool rpdo_add_change(struct rpdo_probe *probe, struct changed_value change);
/* `extra` bytes longer than the mapping, or shorter if negative. The node is reset after the check. */
void rpdo_send(struct rpdo_probe *probe, int extra);
