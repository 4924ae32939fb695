/*
 * The monitor's device view with us as the master.
 *
 * The calling thread is the master, and takes the signals. The screen has a thread of its own, which holds the
 * receiver's lock only to draw in memory. So a terminal that stalls delays no frame, no end of a pulse and no stop.
 */
#pragma once

#include "analyzer/decoder/named_device.h"
#include "master/manual/session.h"

struct drive_options {
    int64_t sync_period;
    bool ascii;
    bool (*interrupted)(void); /* by a signal that came before the screen was opened */
};

/*
 * Starts the node that manual_find() has found, and runs until the user quits, a signal comes or the terminal is lost.
 * Then it stops the machine and puts the node back; the session's state says whether the stop was seen, and `left`
 * names what is not as found. False, with `error`, if it ended for another reason or the node could not be put back.
 */
bool drive_run(struct manual_session *session, const struct named_device *device, struct catalog *catalog,
               const struct drive_options *options, struct text *left, struct error *error);
