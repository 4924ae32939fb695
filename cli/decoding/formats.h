/* The output formats of `decode`. docs/decoding.md describes them. */
#pragma once

#include "analyzer/decoder/message.h"

#define DECODE_FORMAT_VERSION "1"

/* A message as it is to be printed. */
struct printed {
    const struct message *message; /* with only the signals that are wanted */
    const int64_t *before;         /* what those signals were, if changes are shown; else NULL */
    uint64_t number;               /* of the frame in its source, from 1 */
    int64_t time;
    const char *clock;   /* its date and time of day with --clock, empty if it has none; else NULL */
    const char *channel; /* NULL while the source has shown only one */
};

struct printer {
    struct text out;
    struct text scratch;
};

struct output_format {
    const char *name;
    const char *header; /* without its line end, or NULL */
    /* Appends whole lines to `out`. */
    void (*print)(struct printer *printer, const struct printed *printed);
};

extern const struct output_format text_output;
extern const struct output_format jsonl_output;
extern const struct output_format csv_output;

/* In seconds, to the microsecond. */
void print_time(struct text *text, int64_t time);
/* What follows the node's name in the text format. */
void print_content(struct text *text, const struct printed *printed);
