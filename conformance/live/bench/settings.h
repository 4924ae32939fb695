/* What the user asks of a live run. */
#pragma once

#include "conformance/rules/rule.h"
#include "eds/eds.h"
#include "master/guard/permissions.h"

/* Limits that no text fixes. */
struct tolerances {
    int64_t sdo_timeout;
    int64_t boot_timeout;
    int64_t grace;       /* for frames that were queued before a command */
    int64_t max_latency; /* from SYNC to TPDO; 0: the SYNC period */
    int64_t max_jitter;  /* of that latency; 0: half the SYNC period */
    int64_t period_percent;
    struct rule_limits machine; /* for the run of the machine */
};

/* What the user must learn of the end of a run, whatever the reports say. */
struct live_ending {
    uint8_t node;
    bool may_be_running;
    struct error queued; /* what to do about frames that still wait to be sent; else empty */
    struct dictionary
        *as_found; /* the settings that were not put back, as a DCF has them, or NULL; the caller frees it */
};

struct bench;

/* They follow the built-in checks, on the same bench. `run` is also called if the run is halted, to say so. */
struct users_checks {
    void (*run)(struct bench *bench, void *context); /* or NULL */
    void *context;
};

struct live_settings {
    uint8_t node;                  /* 0: the only one that answers */
    const struct eds_file *eds;    /* or NULL */
    const struct profile *profile; /* NULL: recognise it */
    const char *profile_reason;    /* why that one; NULL if the user asked for it */
    struct permissions allow;
    struct tolerances tolerate;
    struct users_checks users_checks;
    bool probe_all;
    int64_t cycles;
    int64_t sync_period; /* 0: that of the profile table, else USUAL_SYNC_PERIOD */
    int64_t bus_load;    /* percent */
    /* These may be NULL. */
    struct live_ending *ending;
    bool (*interrupted)(void);
    void (*progress)(void *context, size_t done, size_t total, const char *activity);
    void (*announce)(void *context, const char *message); /* what the user should know before a long wait */
    void *context;
};

#define USUAL_SYNC_PERIOD (20 * MILLISECOND)

#define LIVE_DEFAULTS                                 \
    {                                                 \
        .tolerate = {.sdo_timeout = SECOND,           \
                     .boot_timeout = 5 * SECOND,      \
                     .grace = 100 * MILLISECOND,      \
                     .period_percent = 20,            \
                     .machine = RULE_DEFAULT_LIMITS}, \
        .cycles = 250,                                \
    }
