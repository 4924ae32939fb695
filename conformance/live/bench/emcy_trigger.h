/* Harmless errors that make a node send an emergency. */
#pragma once

#include "conformance/live/bench/monitoring.h"

enum emcy_trigger {
    TRIGGER_HEARTBEAT_LOSS,
    TRIGGER_GUARDING_LOSS,
    TRIGGER_SHORT_RPDO,
    TRIGGER_SYNC_LENGTH,
    TRIGGER_COUNT,
};

/* Finds a way to an emergency. False, with the check's reason to skip, if there is none. */
bool bench_trigger_emcy(struct bench *bench, struct frame *emergency, enum emcy_trigger *way);
/* Does it in one given way, with `prepare` (may be NULL) called just before. NULL if no emergency came. */
const struct logged_frame *bench_trigger_emcy_by(struct bench *bench, enum emcy_trigger way,
                                                 void (*prepare)(struct bench *bench));
