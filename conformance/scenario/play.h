/*
 * One test while it runs. Private to conformance/scenario/.
 *
 * The script is a process of its own, which asks for each method. So nothing that it does can hold up the master or
 * keep the machine from being stopped, and no pcall() can catch the end of a test.
 */
#pragma once

#include "canopen/bus/bus.h"
#include "conformance/run.h"
#include "conformance/scenario/message.h"
#include "conformance/scenario/scenario.h"
#include "profiles/profile.h"

enum play_state {
    PLAY_RUNNING,
    PLAY_PASSED,
    PLAY_FAILED,
    PLAY_NOT_TESTED,
    PLAY_DOES_NOT_APPLY,
    PLAY_BROKEN, /* the script has a fault, or our bench may be the cause */
};

struct play;
struct signal_name;

struct method {
    const char *name;
    size_t most_arguments;
    void (*call)(struct play *play, const struct datum *arguments); /* those that were left out are nil */
};

/* What differs between playing the master and playing devices. Only `methods` is needed to list tests. */
struct side {
    const struct method *methods;       /* ends with {0} */
    const struct method *const *shared; /* more such tables; ends with NULL */
    bool is_master;
    int64_t (*now)(struct play *play);
    /* Serves the bus, until `until` at most. It ends the test if the run cannot go on. */
    void (*step)(struct play *play, int64_t until);
    /* The latest value of an entry of a node, without asking for it. False if there is none. */
    bool (*peek)(struct play *play, uint8_t node, const struct signal_name *signal, int64_t *raw);
    /* A value from the other side that is newer than `*since`, which moves on. False if there is none yet. */
    bool (*look)(struct play *play, const struct signal_name *signal, int64_t *since, int64_t *raw);
    /* Makes it the device of the present call. May be NULL. */
    void (*turn_to)(struct play *play, uint8_t node);
    /* The type of an entry that neither the profile nor the EDS knows. May be NULL. */
    uint16_t (*guess_type)(struct play *play, uint16_t index, uint8_t sub);
    /* Before a command is run or the operator is asked. May be NULL. */
    void (*before_outside)(struct play *play);
};

struct play {
    const struct side *side;
    const struct scenarios *scenarios;
    const struct scenario *scenario;
    const struct scenario_test *test; /* NULL while the tests are listed */
    struct run *run;
    struct bus *bus;
    int64_t resolution; /* a value may take this long to be seen */

    /* The device of the present call, and the place of that call. */
    uint8_t node;
    const struct profile *profile;
    const struct dictionary *dictionary; /* or NULL */
    const char *file;
    uint32_t line;
    struct text reply;

    enum play_state state;
    struct error reason;
    struct label expected, observed;
    int64_t began;
    struct arena arena;
    struct text notes;
    struct plot *plot;
    void (*after_step)(struct play *play); /* draws the plot; or NULL */
    struct plotted *plotted;
    RUN_LIST(const char *) last_commands;
};

/* Runs the script until the test has ended. */
void play_script(struct play *play);
/* Only the first end counts. Always returns false. */
PRINTF_LIKE(3, 4) bool play_end(struct play *play, enum play_state state, const char *format, ...);
/* Each lets time pass, and is false once the test has ended. The first may return early, with every frame. */
bool play_step(struct play *play, int64_t until);
bool play_wait(struct play *play, int64_t duration);
/* The same for a short while, or until there is input. A simulated bus follows the clock meanwhile. */
bool play_await_input(struct play *play, int descriptor, bool *is_ready);
int64_t play_now(struct play *play);
/* Whether the test is meant for that device. */
bool test_suits(const struct scenario_test *test, uint8_t node, const struct profile *profile);
/* Adds the result to the run, without frames. */
struct result *play_report(struct play *play, uint8_t node);
void play_free(struct play *play);
