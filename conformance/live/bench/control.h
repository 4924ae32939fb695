/* Commanding the node, following its state, and putting it back as it was. */
#pragma once

#include "conformance/live/bench/bench.h"

#define NOT_STARTED "the node does not enter Operational"

/* control.c */

/* Any command but NMT_START and the resets. Evidence begins with it. */
void bench_command(struct bench *bench, enum nmt_command command);
/* False, with the check's reason to skip, if the safety rules do not allow the node to be started. */
bool bench_start(struct bench *bench);
/* Waits until the node is back, and leaves it Pre-operational. */
struct reset_result bench_reset(struct bench *bench, enum nmt_command command);
/* Whether a read of 1000h gets any reply. */
bool bench_answers(struct bench *bench);
/* Halts the run if the node no longer answers and nothing brings it back. */
void bench_confirm_life(struct bench *bench);
/* Lifts a halt, and winds up the reset or transfer that it cut off. It waits for a link that has failed.
 * The halt stays if that does not come back, if the node is gone, or if another master stays. */
void bench_recover(struct bench *bench);

/* Makes the node show its state, by a quick heartbeat or by guarding; else gives the check its reason to skip. */
bool bench_show_state(struct bench *bench);
/* The next state shown, or NMT_STATE_UNKNOWN. */
uint8_t bench_next_state(struct bench *bench);
/* `wanted` as soon as it is shown; else the last state shown while the node had time to react. */
uint8_t bench_await_state(struct bench *bench, uint8_t wanted);
/* Whether the node is seen to stay Pre-operational when started. The first call tries it. */
bool bench_ignores_start(struct bench *bench);
struct frame bench_guard_request(const struct bench *bench, uint8_t node);
/* Sends a guarding request; NULL if nothing came of it in time. */
const struct logged_frame *bench_guard(struct bench *bench, uint8_t node, int64_t timeout);

/* restore.c */

/* Brings the node back to where every check starts: Pre-operational, with the values of its items. */
void bench_restore(struct bench *bench);
/* Leaves the node as docs/testing.md promises, as far as it can. False if it stays in another NMT state. */
bool bench_restore_finally(struct bench *bench);
/* Whether the entry gives these bytes. */
bool bench_holds(struct bench *bench, const struct item *item, const uint8_t *wanted);
/* Whether the entry can be read and keeps what is written to it, as opposed to a state, a command or a measurement. */
bool item_may_be_setting(const struct item *item);
/* The control word, and the set values that a master sends in every cycle. They end at their defaults. */
bool bench_is_command(const struct bench *bench, const struct item *item);
