/*
 * A CANopen device that keeps every rule, built from a dictionary and a profile table.
 *
 * The device owns a copy of the dictionary and keeps each entry's present value in `configured`. Each service has a
 * file of its own and the same three steps: reset, receive (true if the frame was for it) and advance (returns when it
 * is next due).
 */
#pragma once

#include "canopen/bus/station.h"
#include "canopen/lss.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"
#include "profiles/profile.h"

#define INHIBIT_TIME_UNIT (100 * MICROSECOND)

enum {
    EMCY_QUEUE_SIZE = 8,
    DEVICE_MAX_VALUE_SIZE = 4096, /* of a string or domain that is written */
};

struct error_control {
    int64_t next_heartbeat;
    int64_t life_ends; /* NEVER until guarding begins */
    bool life_lost;
    uint8_t toggle;
    struct consumer_state {
        int64_t deadline; /* NEVER until the first heartbeat */
        bool lost;
    } consumers[NODE_ID_MAX + 1]; /* by sub-index of 1016h */
};

struct emcy_producer {
    unsigned active; /* a bit for each error that is present */
    struct frame queue[EMCY_QUEUE_SIZE];
    size_t queue_length;
    int64_t inhibited_until;
};

struct sync_service {
    int64_t next; /* of the producer */
    uint8_t counter;
    int64_t window_closes;
};

struct pdo_channel {
    struct pdo pdo;
    bool usable;
    bool pending; /* TPDO: it has an event to report. RPDO: `data` waits for the next SYNC */
    bool started; /* a TPDO has met its SYNC start value */
    unsigned syncs_left;
    int64_t inhibited_until;
    int64_t timer;
    uint8_t data[FRAME_CLASSIC_SIZE]; /* as last sent, sampled or received */
};

struct lss_slave {
    bool is_unconfigured; /* the device waits for a node-ID, and serves nothing but LSS */
    bool is_configuring;
    uint8_t pending_node;
    unsigned parts_met;  /* of a selection */
    unsigned bounds_met; /* of an identification */
    uint8_t scanned_part;
};

/* The one way into the device for a fault that neither a dictionary nor a change of frames can express. */
struct misreading {
    int64_t (*apply)(void *context, const struct entry *entry, int64_t value);
    void *context;
};

struct device {
    struct station station;
    struct dictionary *dictionary;
    struct dictionary *stored; /* non-volatile memory: `configured` is what a reset loads */
    const struct profile *profile;
    uint8_t node;
    enum nmt_state state; /* NMT_BOOT_UP until it is first advanced */
    int64_t now;
    int64_t due;
    struct error_control error_control;
    struct emcy_producer emcy;
    struct sync_service sync;
    struct lss_slave lss;
    struct pdo_channel *channels;
    size_t channel_count;
    struct sdo_server *servers;
    size_t server_count;
    struct machine *machine;
    struct misreading misreading;
};

/* device.c: the station and its NMT state machine. `profile` must outlive the device. */
struct device *device_create(const struct dictionary *dictionary, const struct profile *profile, uint8_t node);
/* The NMT command that this frame gives the device, or 0. */
uint8_t device_command_in(const struct device *device, const struct frame *frame);
void device_enter(struct device *device, enum nmt_state state);

/* values.c: present and stored values. An entry that is absent reads as 0 and ignores what is set. */
void device_values_create(struct device *device, const struct dictionary *dictionary);
void device_values_free(struct device *device);
int64_t device_value(const struct device *device, uint16_t index, uint8_t sub);
/* The value as the device acts on it. */
int64_t device_setting(const struct device *device, uint16_t index, uint8_t sub);
void device_set(struct device *device, uint16_t index, uint8_t sub, int64_t value);
void device_assign(struct entry *entry, const struct value *value);
/* Gives the device another node-ID. The defaults that depend on it follow at the next reset. */
void device_renumber(struct device *device, uint8_t node);
/* Each works on the objects from `first` to `last`. */
void device_load(struct device *device, uint16_t first, uint16_t last);
void device_store(struct device *device, uint16_t first, uint16_t last);
void device_forget(struct device *device, uint16_t first, uint16_t last);

/* access.c: the dictionary as the bus sees it. Each returns 0 or an SDO abort code. */
uint32_t device_find_readable(const struct device *device, uint16_t index, uint8_t sub, struct entry **entry);
uint32_t device_find_writable(const struct device *device, uint16_t index, uint8_t sub, struct entry **entry);
uint32_t device_check_size(const struct entry *entry, size_t size);
uint32_t device_check_range(const struct device *device, const struct entry *entry, const struct value *value);
uint32_t device_write(struct device *device, struct entry *entry, const uint8_t *bytes, size_t size);
/* Takes a value that has passed the checks, and acts on it. */
void device_accept(struct device *device, struct entry *entry, const struct value *value);

/* parameters.c: the rules of CiA 301 for new values of communication objects. */
uint32_t device_check_parameter(const struct device *device, const struct entry *entry, uint32_t value);
/* Whether a configurable object with this COB-ID is switched on, with an identifier that it may use. */
bool cob_id_is_usable(uint32_t cob_id);

/* error_control.c: heartbeat and guarding. */
void error_control_reset(struct device *device);
void error_control_configure(struct device *device, const struct entry *changed);
bool error_control_receive(struct device *device, const struct frame *frame);
int64_t error_control_advance(struct device *device);

/* emcy_producer.c: emergencies, the error register and the error history. */
struct frame emcy_frame(uint32_t id, uint16_t code, uint8_t error_register);
void emcy_producer_report(struct device *device, uint16_t code, bool present);
bool emcy_producer_has(const struct device *device, uint16_t code);
int64_t emcy_producer_advance(struct device *device);

/* sync_service.c: SYNC consumer and producer. */
void sync_service_reset(struct device *device);
bool sync_service_receive(struct device *device, const struct frame *frame);
int64_t sync_service_advance(struct device *device);

/* lss_slave.c: only for a description that declares LSS. One with the node-ID 255 starts unconfigured. */
void lss_slave_create(struct device *device);
bool lss_slave_receive(struct device *device, const struct frame *frame);

/* pdo_service.c */
void pdo_service_create(struct device *device);
/* Starts every PDO afresh from its parameters. */
void pdo_service_reset(struct device *device);
void pdo_service_configure(struct device *device, const struct entry *changed);
bool pdo_service_receive(struct device *device, const struct frame *frame);
/* `counter` is 0 for a SYNC without one. */
void pdo_service_sync(struct device *device, uint8_t counter);
int64_t pdo_service_advance(struct device *device);

/* sdo_server.c */
void sdo_servers_create(struct device *device);
void sdo_servers_free(struct device *device);
void sdo_servers_reset(struct device *device);
bool sdo_servers_receive(struct device *device, const struct frame *frame);
int64_t sdo_servers_advance(struct device *device);

/* The time after `last` in a steady cycle. Beats that a stalled host has missed are not made up for. */
static inline int64_t next_beat(int64_t last, int64_t period, int64_t now)
{
    return last + period > now ? last + period : now + period;
}
