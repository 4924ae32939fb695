/* One node under a master that a person commands: finding it, and reading and writing its values. */
#pragma once

#include "master/guard/guard.h"
#include "master/master_bus.h"
#include "master/node_scan.h"
#include "profiles/catalog.h"
#include "profiles/recognise.h"

enum manual_state {
    MANUAL_NOT_STARTED, /* the node is not Operational by our command, and gets no RPDO */
    MANUAL_STARTED,
    MANUAL_STOP_NOT_SEEN, /* the machine may still be running; only another stop is accepted */
};

/* A set value or a parameter that the node has. */
struct manual_value {
    const struct profile_entry *row;
    int64_t found;
    int64_t value; /* as last read or sent */
};

struct manual_session {
    struct master_bus host; /* all frames pass its bus, and then the guard */
    struct guard *guard;
    struct master *master;
    struct sdo_client client;
    struct permissions allow;
    struct node_scan heard;
    bool hears_requests; /* by SDO, from another client */
    uint8_t node;
    const struct profile *profile;
    struct manual_value *values;
    size_t value_count, value_capacity;

    enum manual_state state;
    bool has_changed_node;
    bool has_consumer;
    uint32_t found_consumer; /* 1016h, sub-index 1 */
    int64_t started_at;
    int64_t looked_at;
    uint64_t unsent; /* the host's count when we last looked */
};

/* Puts a guard and a master on `real`. Nothing is sent yet. */
struct manual_session *manual_create(struct bus *real, const struct permissions *allow, uint8_t node,
                                     int64_t sdo_timeout);
void manual_free(struct manual_session *session);

/* Listens for another master and finds the node. Unless `what` has a profile, the node is recognised. */
bool manual_find(struct manual_session *session, struct catalog *catalog, const struct dictionary *described,
                 struct recognition *what, struct error *error);
/* Reads the values that can be set. They are listed once, and the list stays in place. */
void manual_list_values(struct manual_session *session);
/* Whether another master has been heard; never under --force. */
bool manual_sees_other_master(struct manual_session *session);

/* The master runs meanwhile. False if the bus has failed. */
bool manual_pause(struct manual_session *session, int64_t duration);
bool manual_command_node(struct manual_session *session, enum nmt_command command, struct error *error);
bool manual_read(struct manual_session *session, uint16_t index, uint8_t sub, int64_t *number);
bool manual_write(struct manual_session *session, uint16_t index, uint8_t sub, int64_t number, struct error *error);
/* Always false. Adds the flag, unless the reason names it. */
bool manual_refuse(struct refusal refusal, struct error *error);
/* The name under which `decode` prints the entry. */
const char *manual_value_name(const struct manual_value *value);
