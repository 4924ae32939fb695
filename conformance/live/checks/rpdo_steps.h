/* The steps that the checks of RPDOs are made of. */
#pragma once

#include "conformance/live/bench/rpdo.h"
#include "conformance/live/checks/pdo_checks.h"

#define NEEDS_RPDO (NEEDS_WRITE | NEEDS_MOTION)
#define NOT_APPLIED "the node does not apply even a correct RPDO; see rpdo.applied"

#define FOR_EACH_CHANGE(name, probe) \
    for (const struct changed_value *(name) = (probe)->changes; (name) < (probe)->changes + (probe)->count; (name)++)

/* Gives each RPDO that may be sent that type, tests it, and puts the node back. */
void for_each_rpdo(struct bench *bench, uint8_t type, void (*test)(struct rpdo_probe *probe));
/* Starts the node and gives it a first SYNC. */
bool rpdo_start(struct rpdo_probe *probe);
/* Both give the node time to act. `extra` is as for rpdo_send(). */
void rpdo_send_and_wait(struct rpdo_probe *probe, int extra);
void rpdo_send_with_sync(struct rpdo_probe *probe, int extra);
bool entry_holds(struct bench *bench, const struct item *item, int64_t wanted);
/* Both report "RPDO 1 `what`: the value is ..., not ...", and then give false. The second earns no pass. */
bool rpdo_expect_applied(struct rpdo_probe *probe, struct citation citation, const char *what);
bool rpdo_expect_ignored(struct rpdo_probe *probe, struct citation citation, const char *what);
/* Earns the pass for a frame that was ignored, if the same values are applied when they are sent as they should be. */
void rpdo_prove_applied(struct rpdo_probe *probe);
