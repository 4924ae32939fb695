/* The live checks by subject. Each table ends with a row whose id is NULL. */
#pragma once

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"

#define CIA_301 "CiA 301"
#define CIA_301_AT(clause) "CiA 301, " clause
#define OFFICIAL_TEST(name) "CiA's test tool, " name
#define PROFILE_TABLE "the profile table"
#define NEEDS_CHANGE (NEEDS_WRITE | NEEDS_MOTION)
#define TIMED true
#define QUICK_TIMER (20 * MILLISECOND)
#define INHIBIT_UNIT (100 * MICROSECOND)
#define NO_SYNC_COUNTER "the node does not accept a SYNC counter (1019h)"

extern const struct live_check entry_checks[];
extern const struct live_check value_checks[];
extern const struct live_check sdo_checks[];
extern const struct live_check sdo_access_checks[];
extern const struct live_check sdo_transfer_checks[];
extern const struct live_check sdo_block_checks[];
extern const struct live_check sdo_channel_checks[];
extern const struct live_check boot_up_checks[];
extern const struct live_check nmt_checks[];
extern const struct live_check nmt_reset_checks[];
extern const struct live_check heartbeat_checks[];
extern const struct live_check guarding_checks[];
extern const struct live_check monitoring_checks[];
extern const struct live_check interference_checks[];
extern const struct live_check lost_request_checks[];
extern const struct live_check sync_run_checks[];
extern const struct live_check transmission_checks[];
extern const struct live_check event_timing_checks[];
extern const struct live_check pdo_checks[];
extern const struct live_check tpdo_payload_checks[];
extern const struct live_check tpdo_remote_checks[];
extern const struct live_check pdo_cob_id_checks[];
extern const struct live_check found_mapping_checks[];
extern const struct live_check pdo_parameter_checks[];
extern const struct live_check mapping_checks[];
extern const struct live_check mapping_count_checks[];
extern const struct live_check sync_checks[];
extern const struct live_check time_checks[];
extern const struct live_check emcy_checks[];
extern const struct live_check error_history_checks[];
extern const struct live_check default_checks[];
extern const struct live_check rpdo_checks[];
extern const struct live_check rpdo_value_checks[];
extern const struct live_check behaviour_checks[];
extern const struct live_check probing_checks[];
extern const struct live_check machine_checks[];
extern const struct live_check store_checks[];
extern const struct live_check lss_checks[];

/* A 16-bit communication parameter that takes its own value back, for checks of the SDO protocol; else NULL. */
const struct item *scratch_item(struct bench *bench);
/* A value that the scratch item does not start with, and that does no harm. */
int64_t scratch_value(const struct item *item);
/* Whether the device keeps changed parameters over a reset without being told to. */
bool saves_by_itself(const struct bench *bench);
/* Whether the entry is a set value or an application parameter that the user lets the bench change. */
bool is_changeable_value(const struct bench *bench, const struct item *item);
/* The same, and it has a unit or a range of numbers; any other entry may be a set of switches. */
bool is_changeable_quantity(const struct bench *bench, const struct item *item);
/* Whether the safety rules allow the value now. If not, a pass or a skip names the object. */
bool may_probe(struct bench *bench, const struct item *item, int64_t value);

enum {
    MOST_CHANGED_VALUES = 16,
    RESTRICTED_ID = 0x6E1, /* no service uses it, so a node that takes it disturbs none */
};

/* Gives harmless other values to a few communication parameters, so that it shows what becomes of them. */
size_t alter_parameters(struct bench *bench, struct changed_value *altered);

/* Sends the frame, and waits as long as a reply on `reply_id` may take. */
bool is_answered_on(struct bench *bench, struct frame request, uint32_t reply_id);
/* Switches the heartbeat and life guarding off. False, with the check's reason to skip, if guarding does not work. */
bool guarding_is_answered(struct bench *bench);

/* Gives the command for that state. False, with the check's reason to skip, if the node may not be started. */
bool nmt_command_state(struct bench *bench, uint8_t state);
/* The same, and sees that the node obeys. The node must show its state. */
bool nmt_bring_into(struct bench *bench, uint8_t state);
/* Reports "after `after` the node is ..., not ..." and gives false if the two differ. */
bool nmt_expect_state(struct bench *bench, struct citation citation, uint8_t state, uint8_t wanted, const char *after);
