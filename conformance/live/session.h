/* The beginning of a live run. Private to conformance/live/. */
#pragma once

#include "conformance/live/bench/bench.h"

/*
 * Listens for another master, finds the node, reads its dictionary and settles the profile. False if it cannot.
 * Unless `last_index` is 0, it reads above that only what it needs to recognise the profile.
 */
bool session_open(struct bench *bench, uint16_t last_index);
/* Resets the node, so that every check that writes starts from the same values. */
void session_take_control(struct bench *bench);
