/* The test stand for a master: our devices on the bus, and the rules that hear all of it. */
#pragma once

#include "conformance/master/access_log.h"
#include "conformance/master/strangers.h"
#include "conformance/traffic/traffic_suite.h"
#include "simulator/cue.h"

struct stand_settings {
    struct bus *bus;
    const struct network *network;
    bool is_simulated; /* the bus runs the stations itself, and a master among them */
    uint8_t master_node;
    struct catalog *catalog;
    const struct rule_limits *limits;
    bool (*is_interrupted)(void);
    void (*show_progress)(void *context, size_t done, size_t total, const char *activity);
    void *context;
};

struct played_node {
    uint8_t id;
    struct cue *cue;
    const struct profile *profile;
    struct dictionary *as_built; /* with the values that the device has, which the rules then know */
    struct access_log log;
    uint16_t aborted_index; /* by our provocation, so that it is no refusal */
    bool was_started;
    bool has_rpdo;
    uint32_t control_bits; /* all that the master has ever set */
};

struct stand {
    struct stand_settings settings;
    struct run *run;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *engine;
    struct plots *plots;
    struct strangers strangers;
    struct frame_sink other_tap;
    bool devices_are_on;
    bool has_heard_master;
    int64_t deadline; /* of the whole test */
    int64_t next_sample;
    uint64_t dropped;
    uint64_t outages;
    bool has_failed; /* for the reason in `error` */
    struct error error;
    size_t node_count;
    struct played_node *nodes;
};

#define FOR_EACH_PLAYED(name, stand) \
    for (struct played_node * (name) = (stand)->nodes; (name) < (stand)->nodes + (stand)->node_count; (name)++)

struct stand *stand_create(const struct stand_settings *settings, struct run *run);
void stand_free(struct stand *stand);

/* Each of these gives false when the test must end: it has failed, was interrupted, or is out of time. */
/* Makes sure that the bus has no real downstream device. Our devices come on with the first stand_run_until(). */
bool stand_survey(struct stand *stand, int64_t deadline);
bool stand_run_until(struct stand *stand, int64_t time);
bool stand_run_for(struct stand *stand, int64_t duration);
/* Runs until the master has started every device, or for `patience`. */
bool stand_await_start(struct stand *stand, int64_t patience);

size_t stand_running_nodes(const struct stand *stand);
/* Takes back every cue. The devices show it once they run. */
void stand_withdraw(struct stand *stand);
/* Withdraws, and runs the devices until the master must have seen that, whatever has happened. */
void stand_finish(struct stand *stand);
