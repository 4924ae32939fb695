/* What the user allows us to send, and the guard's answer. docs/testing.md has the rules. */
#pragma once

#include "profiles/profile.h"

enum {
    DEFAULT_RUN_SPEED = 1000, /* 10 % */
    ID_BUS_LOAD = 0x6E0,      /* may carry anything: CiA 301 restricts it, so that no device takes it for a PDO */
};

/* Who chooses what is sent. */
enum sender {
    SENDER_BUILT_IN,    /* our own checks */
    SENDER_USER,        /* a scenario or a key press */
    SENDER_NAMED_VALUE, /* `sdo write`: the user names the very entry and value */
};

/* A zeroed one is the default mode of the built-in checks. */
struct permissions {
    bool read_only;
    bool motion;
    bool run;          /* includes `motion` */
    bool reverse;      /* with `run` */
    int64_t run_speed; /* in 0.01 %; 0 for DEFAULT_RUN_SPEED */
    bool store;
    bool shared_bus;                /* go on although another master is active */
    const struct interval *objects; /* those that --allow-object names */
    size_t object_count;
    bool profile_is_named; /* the user has said what the machine is, so a drive's stop and start may be tried */
    enum sender sender;
};

struct refusal {
    const char *reason; /* a clause in static memory, such as "it needs --allow-motion"; NULL if nothing is refused */
    const char *flag;   /* the option that would lift it, or NULL if none would */
};

#define ALLOWED ((struct refusal){0})

static inline bool permissions_allow_motion(const struct permissions *allow)
{
    return allow->motion || allow->run;
}

static inline int64_t permissions_run_speed(const struct permissions *allow)
{
    return allow->run_speed != 0 ? allow->run_speed : DEFAULT_RUN_SPEED;
}
