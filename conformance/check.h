/* A check is a row. `cia420 list checks` and docs/checks.md come from these rows. */
#pragma once

#include "conformance/verdict.h"

/* What a check does to a live device, and so which mode it needs. */
enum check_need {
    NEEDS_NOTHING = 0,     /* a file, listening, or SDO reads */
    NEEDS_WRITE = 1 << 0,  /* NMT, SYNC, communication parameters, harmless writes */
    NEEDS_MOTION = 1 << 1, /* --allow-motion */
    NEEDS_STORE = 1 << 2,  /* --allow-store */
    NEEDS_RUN = 1 << 3,    /* --allow-run */
};

struct check {
    const char *id;     /* stable, "group.name"; the group becomes a JUnit suite */
    const char *title;  /* the rule, stated as what holds */
    const char *source; /* the standard or clause; a result may name a closer one */
    unsigned needs;
    bool judges_run;  /* its verdict rests on the other checks, so --only cannot repeat it */
    enum basis basis; /* the strongest that a breach can have; a finding may rest on less */
    enum party party; /* unless a finding names another */
};

/* Each suite lists its rows through a function of this type, which gives NULL past the last. */
typedef const struct check *check_lister(size_t position);
