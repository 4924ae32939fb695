/*
 * Going back in a stream of layers. Private to analyzer/trace/.
 *
 * A packed stream cannot be entered at any byte. So each layer keeps a bounded number of copies of its own state,
 * evenly spread, and unpacks again from the nearest one.
 */
#pragma once

#include "analyzer/trace/input.h"

/* For input_fill(), before the layer produces more. Only the first copy is made until the origin `may_seek`. */
void input_note_restart(struct input *input);
void input_free_restarts(struct input *input);
/* To a byte that has been read before. False with the cause in the origin's `error`. */
bool input_seek(struct input *input, uint64_t offset);
