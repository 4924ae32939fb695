/* Making the node monitor a heartbeat or our guarding, and seeing whether it reacts to a loss. */
#pragma once

#include "conformance/live/bench/monitoring.h"
#include "conformance/live/checks/checks.h"

struct loss_trial {
    struct bench *bench;
    struct monitoring monitoring;
    uint8_t sub;       /* of 1016h; 0 for guarding */
    uint8_t state;     /* that the node has until it reacts; NMT_STATE_UNKNOWN if that cannot be seen */
    int64_t behaviour; /* 1029h:01 */
    uint64_t cursor;
    bool is_kept_alive; /* there is no time to wait for the state, so the last one shown counts */
};

struct place loss_place(const struct loss_trial *trial);
const char *loss_sign_name(const struct loss_trial *trial);
bool is_loss_code(unsigned code);
bool loss_changes_state(const struct loss_trial *trial);
/* Makes the node show its state if it can, and gives 1029h that value if it takes it. Nothing is monitored yet. */
bool loss_prepare(struct loss_trial *trial, struct bench *bench, uint8_t sub, int64_t behaviour);
/* A node need not send emergencies, so its state is the other way to see that it has noticed a loss. */
bool loss_start(struct loss_trial *trial);
/* For guarding, `second` is the life time factor; else it is the node-ID to monitor. */
bool loss_arm(struct loss_trial *trial, uint16_t milliseconds, uint8_t second);
bool loss_arm_for(struct loss_trial *trial, uint16_t milliseconds);
bool loss_expect_no_reaction(struct loss_trial *trial, struct citation citation, int64_t wait, struct label when);
