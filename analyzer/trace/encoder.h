/* What the writer of a format defines. Private to analyzer/trace/. */
#pragma once

#include "canopen/frame.h"

/* The recording as a whole. */
struct encoding {
    int64_t start;          /* the Unix time that frame times count from, in whole milliseconds; 0 if there is none */
    int64_t end;            /* the Unix time of the last frame */
    uint64_t frames;        /* so far, with the one at hand */
    uint64_t file_size;     /* 0 until all frames so far are in the file */
    uint64_t unpacked_size; /* of all that went through `pack` */
};

struct written_channel {
    char name[48];     /* one word, as an interface has it */
    unsigned number;   /* from 1 */
    unsigned position; /* in the order of their first frames, from 0 */
};

/* Each function appends to `out`. All but `frame` may be NULL. */
struct encoder {
    const char *ending;
    bool counts_from_start; /* otherwise frames have Unix time */
    bool keeps_errors;      /* it holds SocketCAN's error frames as they are */
    bool renews_header;     /* the header has counts and a fixed size, and is written again */
    void (*header)(struct text *out, const struct encoding *encoding);
    void (*channel)(struct text *out, const struct written_channel *channel); /* before its first frame */
    void (*frame)(struct text *out, const struct encoding *encoding, const struct written_channel *channel,
                  const struct frame *frame);
    /* Wraps whole frames for the file. False if memory ran out. */
    bool (*pack)(struct text *out, struct encoding *encoding, const struct text *frames);
    const char *footer;
};

extern const struct encoder candump_encoder;
extern const struct encoder asc_encoder;
extern const struct encoder trc_encoder;
extern const struct encoder blf_encoder;
extern const struct encoder pcapng_encoder;
