/* The output formats of `decode`. docs/decoding.md describes them. */
#pragma once

#include "analyzer/decoder/describe.h"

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

/* What a format prints about a node. It stays the same until the node gets another profile. */
struct node_text {
    const struct profile *profile;
    enum profile_origin origin;
    struct text text;
};

struct printer {
    struct text out;
    struct text scratch;
    struct node_text nodes[NODE_ID_MAX + 1];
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

enum {
    TIME_DECIMALS = 6,
};

/* In seconds, to the microsecond. */
static inline char *put_time(char *at, int64_t time)
{
    return put_signed(at, time / MICROSECOND, TIME_DECIMALS);
}

/* Appends what `describe` makes of the node. That is called only if the node has changed. */
static inline void print_node(struct printer *printer, const struct node_facts *facts,
                              void (*describe)(struct text *text, const struct node_facts *facts))
{
    struct node_text *node = &printer->nodes[facts->id];
    if (node->text.length == 0 || node->profile != facts->profile || node->origin != facts->origin) {
        node->profile = facts->profile;
        node->origin = facts->origin;
        text_clear(&node->text);
        describe(&node->text, facts);
    }
    append_bytes(&printer->out, node->text.data, node->text.length);
}

void printer_free(struct printer *printer);
/* What follows the node's name in the text format. */
void print_content(struct text *text, const struct printed *printed);
