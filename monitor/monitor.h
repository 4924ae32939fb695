/*
 * The full-screen monitor.
 *
 * receiver_thread.c reads frames in a thread of its own and keeps model/ up to date. Five times a second the main
 * thread locks that state, lets views/ draw it on a canvas in memory, unlocks, and only then writes to the terminal. So
 * a slow or stalled terminal costs no frame.
 */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "analyzer/trace/source.h"
#include "conformance/rules/rule.h"

struct monitor_options {
    const struct rule_limits *limits;
    const char *record; /* a file to record to from the start, or NULL */
    double speed;       /* of a replay; infinite for as fast as it can be read */
    bool paused;
    bool ascii;
};

/*
 * Runs until the user quits. False if it could not start, the source failed, or a recording is incomplete.
 * `summary` gets a line for each recording made.
 */
bool monitor_run(struct source *source, struct decoder *decoder, struct catalog *catalog,
                 const struct monitor_options *options, struct text *summary, struct error *error);
