/* Reading the source into the receiver, for a bus and a replay alike. Only the receiving thread calls these. */
#pragma once

#include "monitor/receiver.h"

/* The longest that the thread goes without a look at the clock and at requests. */
#define READ_TIMEOUT (50 * MILLISECOND)
/* Waking for each frame would cost more than all else. Frames keep their kernel timestamps while they wait. */
#define BATCH_PERIOD (10 * MILLISECOND)

/* Takes in all that is no SOURCE_FRAME. Both unlock for as long as they wait. */
enum source_result read_source(struct receiver *receiver, struct frame *frame, int64_t timeout);
void wait_at_most(struct receiver *receiver, int64_t duration);
