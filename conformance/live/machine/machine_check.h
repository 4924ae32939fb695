/* What makes a live check one of the machine's behaviour. It has no stimulus of its own, and judges by shared rules. */
#pragma once

#include "conformance/live/machine/machine_run.h"

enum machine_kind {
    MACHINE_SAW,
    MACHINE_DRIVE,
};

enum {
    MOST_RULES = 3,
    MOST_CITED_ENTRIES = 3,
};

struct machine_check {
    enum machine_kind kind;
    enum machine_step step;
    /* The first must be exercised for a pass. The others need something that no master can bring about. */
    const char *rules[MOST_RULES];
    /* The clauses of these are cited, as the profile's table numbers them. */
    enum role entries[MOST_CITED_ENTRIES];
    bool cites_control_word;
    bool cites_status_word;
    const char *excuse;      /* for a finding, which the bus cannot rule out; or NULL */
    bool needs_whole_step;   /* its title says more than a part of the step can show */
    enum role needs_feature; /* the bit of the configuration word without which it does not apply, or ROLE_NONE */
};
