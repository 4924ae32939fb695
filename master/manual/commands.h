/* What a person commands, and what makes us stop the machine unasked. A command that is refused changes nothing. */
#pragma once

#include "master/manual/session.h"

/* CiA 420-4, 6.15 asks for at least 100 ms. */
#define MANUAL_PULSE_TIME (200 * MILLISECOND)

enum bit_action {
    BIT_TOGGLE,
    BIT_PULSE,
};

/* The bits that are held; a pulse is not among them. */
uint32_t manual_held_bits(const struct manual_session *session);
/* Whether the command would be sent. Nothing is. */
bool manual_may_command_bit(struct manual_session *session, unsigned bit, enum bit_action action, struct error *error);
bool manual_command_bit(struct manual_session *session, unsigned bit, enum bit_action action, struct error *error);
/* By the RPDO that carries it, else by SDO. */
bool manual_set_value(struct manual_session *session, struct manual_value *value, int64_t number, struct error *error);

/* Stops what we started, and takes back the control word and the set speed. False if no standstill was seen. */
bool manual_stop(struct manual_session *session);
/* The same, also for a machine that was started by its own keys. False if it may be running; `error` says why. */
bool manual_stop_everything(struct manual_session *session, struct error *error);
/* Call it often. False if our commands no longer reach the node: `error` says why, and the caller must stop. */
bool manual_supervise(struct manual_session *session, struct error *error);
