/* Sending an RPDO that changes each set value by one count, and holds the control word at its default. */
#pragma once

#include "conformance/live/bench/sync_producer.h"

struct rpdo_probe {
    struct bench *bench;
    struct sync_producer producer;
    struct pdo pdo;
    struct changed_value changes[FRAME_CLASSIC_SIZE];
    size_t count; /* 0 sends the starting values */
};

/* False, with the check's reason to skip, if the node has no RPDO of that type that the safety rules allow. */
bool rpdo_prepare(struct rpdo_probe *probe, struct bench *bench, uint8_t type);
/* `extra` bytes longer than the mapping, or shorter if negative. The node is reset after the check. */
void rpdo_send(struct rpdo_probe *probe, int extra);
