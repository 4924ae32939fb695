/* What several tables of faults use. */
#pragma once

#include "simulator/faults/injector.h"

/* The target of a row, for every PDO of a direction. */
#define TPDOS(sub) .target = {OD_TPDO_COMMUNICATION, sub, OD_TPDO_MAPPING - 1}
#define RPDOS(sub) .target = {OD_RPDO_COMMUNICATION, sub, OD_RPDO_MAPPING - 1}

enum profile_object_index {
    OD_CONFIGURATION_WORD = 0x6010,
    OD_CONTROL_WORD = 0x6020,
    OD_STATUS_WORD = 0x6030,
};

enum {
    SAW_PROGRAM_ON = 1 << 0, /* of the control word */
};

/* Edits of the target. Each takes the row's `value` where it needs one. */
void edit_remove(const struct fault *fault, struct dictionary *dictionary);
void edit_default(const struct fault *fault, struct dictionary *dictionary);
/* Also removes 1010h and 1011h: a device that can store may have stored the wrong value, and is only warned. */
void edit_default_without_storage(const struct fault *fault, struct dictionary *dictionary);
/* Adds sub-index FFh. */
void edit_structure(const struct fault *fault, struct dictionary *dictionary);
void edit_type(const struct fault *fault, struct dictionary *dictionary);
void edit_access(const struct fault *fault, struct dictionary *dictionary);

/* The device acts as if the target held `value`, lacked its bits, or held that percentage of what it does. */
int64_t misread_as(const struct injector *injector, int64_t value);
int64_t misread_without_bits(const struct injector *injector, int64_t value);
int64_t misread_by_percent(const struct injector *injector, int64_t value);

/* An expedited write that is refused with the abort code `value` takes effect and is confirmed instead. */
bool overlook_refusal(struct injector *injector, struct frame *frame);
/* The same, whatever the code, for writes to the target. */
bool overlook_target(struct injector *injector, struct frame *frame);
/* An expedited write to the target is confirmed and never reaches the device. */
bool forget_write(struct injector *injector, struct frame *frame);
/* Each request for the target is refused with the abort code `value`. */
bool refuse_target(struct injector *injector, struct frame *frame);
/* Reads of the target and the PDOs that map it show `value`, or have the bits of `value` set. */
bool report_value(struct injector *injector, struct frame *frame);
bool report_bits(struct injector *injector, struct frame *frame);

/* Each read is answered twice, the second time with another value. */
bool answer_twice(struct injector *injector, struct frame *frame);
bool drop_sync(struct injector *injector, struct frame *frame);
/* Every TPDO comes `value` late. */
bool delay_tpdos(struct injector *injector, struct frame *frame);
/* Each happens to one TPDO 1 in `value`. */
bool lose_tpdo(struct injector *injector, struct frame *frame);
bool repeat_tpdo(struct injector *injector, struct frame *frame);
bool shorten_tpdo(struct injector *injector, struct frame *frame);

/* The device takes the frame as it would in that state, and stays in its own. */
void deliver_in_state(struct injector *injector, const struct frame *frame, enum nmt_state state);

bool is_tpdo(const struct injector *injector, const struct frame *frame);
bool is_first_tpdo(const struct injector *injector, const struct frame *frame);
bool is_boot_up(const struct injector *injector, const struct frame *frame);
bool is_heartbeat(const struct injector *injector, const struct frame *frame);
bool is_sync(const struct frame *frame);
/* Whether the last SDO request named the target, or the row has no target. */
bool requests_target(const struct injector *injector);
bool requests_expedited_write(const struct injector *injector);
/* Whether this incoming frame is an expedited write to the target. */
bool is_write_to_target(const struct injector *injector, const struct frame *frame);

/* For the faults of a line. One that happens once does so at the onset. */
#define ONSET (4 * SECOND)
#define LINE(check_id, machine) check_id, machine, .kind = FAULT_OF_LINE

/* For `value` from the onset. */
static inline bool is_active(const struct injector *injector)
{
    return injector_is_between(injector, ONSET, ONSET + injector->fault->value);
}

static inline bool is_onset(struct injector *injector)
{
    return injector_is_between(injector, ONSET, NEVER) && injector->count++ == 0;
}
