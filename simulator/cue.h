/*
 * Plays a simulated device's side on cue: what an operator, a sensor or a defect would do to it. Each call returns at
 * once and takes effect within CUE_DELAY of bus time. What is set lasts through a reboot of the node.
 *
 * A `mask` holds bits of the status word: see profile_bit_by_role() and profile_bit_by_name().
 */
#pragma once

#include "simulator/device/device.h"

#define CUE_DELAY (10 * MILLISECOND)

struct cue;

/* Stands between `inner`, which it owns and which leads to `device`, and the bus. The station owns the cue. */
struct cue *cue_create(struct station *inner, struct device *device);
struct station *cue_station(struct cue *cue);
const struct device *cue_device(const struct cue *cue);

/* Sets the fault bit, stops the machine, and sends an emergency with the code; 0 clears both. */
void cue_fault(struct cue *cue, uint16_t emcy_code);
void cue_alarm(struct cue *cue, bool present);
/* Holds bits at a level. The machine obeys `fault`, its keys, and a withdrawn `ready` or `enabled`. */
void cue_hold(struct cue *cue, uint32_t mask, bool level);
/* Gives the bits back to the machine. */
void cue_release(struct cue *cue, uint32_t mask);
/* Holds the bits set, and releases them after `duration`. */
void cue_press(struct cue *cue, uint32_t mask, int64_t duration);
void cue_reboot(struct cue *cue);
/* While silent, the node sends and hears nothing, as with its cable pulled. */
void cue_silence(struct cue *cue, bool is_silent);
/* 0 ends it. */
void cue_delay_sdo(struct cue *cue, int64_t delay);
/* Aborts each SDO request for the object with the code. It replaces the one before; index 0 ends it. */
void cue_abort_object(struct cue *cue, uint16_t index, uint32_t abort_code);
/* The least speed of a saw's product, in 0.01 % of its maximum. With 0 the product only follows the sync speed. */
void cue_move_product(struct cue *cue, int64_t speed);
