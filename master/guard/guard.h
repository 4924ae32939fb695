/*
 * The one gate for outgoing frames: a bus that wraps the real one and sends only what the safety rules allow.
 *
 * It judges raw frames, so it makes no difference who made one or by which protocol it writes. It trusts no caller for
 * facts: it learns a node's values, PDOs and SDO channels from the replies and TPDOs that pass through it.
 */
#pragma once

#include "canopen/bus/bus.h"
#include "canopen/sdo_client.h"
#include "master/guard/known_node.h"
#include "master/guard/permissions.h"

struct guard;

/* `allow` is copied, but not its list of objects. The guard does not own `real`. */
struct guard *guard_open(struct bus *real, const struct permissions *allow);
/*
 * Call it before bus_finish(), which throws away what is seen to wait. It keeps a stop from that, and it throws away a
 * command that may wait unseen in an adapter that echoes early. False if that fails; `advice` then says what to do.
 */
bool guard_finish(struct guard *guard, struct error *advice);
void guard_close(struct guard *guard);
/*
 * Use this in place of the real bus. A frame that is refused gives BUS_FAILED, with the reason in the bus's `error`.
 * A write or an NMT command first waits until our earlier frames are on the wire, and fails if they stay queued.
 */
struct bus *guard_bus(struct guard *guard);
/* Why the latest frame was not sent; no reason if it was, or if the bus itself failed. */
struct refusal guard_last_refusal(const struct guard *guard);

/* Only an adopted node is written to or commanded. `described` may be NULL. Both must outlive the guard. */
void guard_adopt(struct guard *guard, uint8_t node, const struct profile *profile, const struct dictionary *described);
/* For a run in which built-in checks and a user's scenarios take turns. */
void guard_set_sender(struct guard *guard, enum sender sender);
/* `tell` is called before a user first sends a bit of an inferred stop/start pair. Without it that is refused. */
void guard_set_notice(struct guard *guard, void (*tell)(void *context, const char *notice), void *context);

/* Whether it would be sent now, and if not why. Nothing is sent. */
struct refusal guard_judge_frame(struct guard *guard, const struct frame *frame);
struct refusal guard_judge_value(struct guard *guard, uint8_t node, uint16_t index, uint8_t sub, int64_t value);
/* What the mode says of the entry, whatever the value and the state of the machine. */
struct refusal guard_judge_entry(struct guard *guard, uint8_t node, uint16_t index, uint8_t sub, bool changes);

/* What is known of the node; never NULL. */
const struct known_node *guard_node(struct guard *guard, uint8_t node);
/* Whether another master has commanded the node within the last second. */
bool guard_sees_other_master(struct guard *guard, uint8_t node);
/*
 * Ends what we started if the node was seen to stand at `since` or later, with its control word at the default or in
 * the hands of another master. True if nothing is left to stop.
 */
bool guard_confirm_stop(struct guard *guard, uint8_t node, int64_t since);

/* The reads that the rules ask for, through a client on the guard's bus or on one above it. */

/* The control word, the status word and the speeds, before a set value changes or a machine is started. */
void guard_read_state(struct guard *guard, uint8_t node, struct sdo_client *client);
/* The COB-ID, the mapping and the mapped values of an RPDO, as far as they may have changed. */
void guard_read_rpdo(struct guard *guard, uint8_t node, uint16_t index, struct sdo_client *client);
