/*
 * The output of `decode --format wide`: a column for each signal and bit. The columns are known only at the end, so
 * the values wait in a temporary file until then.
 */
#pragma once

#include "cli/decoding/filter.h"

#include <stdio.h>

struct wide_options {
    int64_t every;      /* the time between rows; 0 for a row at each wide_add_row() */
    bool decimal_comma; /* and semicolons between the cells */
};

/* How frame times are printed. */
struct time_scale {
    int64_t start_time; /* of the source's facts */
    int64_t zero;       /* the frame time that is printed as 0 */
};

struct wide;

struct wide *wide_open(const struct wide_options *options, struct error *error);
/* For each frame, before its values are taken: adds the rows of `every` that lie before it. */
void wide_advance(struct wide *wide, const struct frame *frame, const struct time_scale *scale);
/* Takes the signals that `filter` wants. `channel` must outlive the table. False if the message has none. */
bool wide_take(struct wide *wide, const char *channel, const struct message *message, const struct filter *filter);
/* Does nothing under `every`. */
void wide_add_row(struct wide *wide, const struct frame *frame);
/* Prints the heading and the rows. False if rows or columns are missing. */
bool wide_print(struct wide *wide, const struct time_scale *scale, FILE *stream, struct error *error);
/* NULL is ignored. */
void wide_free(struct wide *wide);
