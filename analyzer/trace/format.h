/* What the reader of a format defines, and what it is given. Private to analyzer/trace/. */
#pragma once

#include "analyzer/trace/fields.h"
#include "analyzer/trace/input.h"
#include "analyzer/trace/trace_facts.h"
#include "canopen/frame.h"
#include "support/calendar.h"

enum {
    CHANNEL_NAME_SIZE = 48,
    MOST_CHANNELS = 64,
    LONGEST_LINE = 64 << 10,
};

enum line_result {
    LINE_FRAME,
    LINE_OTHER,   /* a header, a comment or an event that is no frame */
    LINE_DAMAGED, /* after line_damaged() */
};

struct trace;

/* A text format has `owns_line` and `parse_line`; a binary one has `owns_magic`. */
struct trace_format {
    const char *name;
    size_t state_size; /* of `trace->state`, which starts zeroed */
    /* Whether this line, trimmed and not empty, shows that the file is in this format. */
    bool (*owns_line)(struct span line);
    /* `frame` is zeroed. */
    enum line_result (*parse_line)(struct trace *trace, struct span line, struct frame *frame);
    bool (*owns_magic)(uint32_t first_bytes_little_endian);
    enum trace_result (*read)(struct trace *trace, struct frame *frame); /* for text, read_text_record() */
    void (*release)(struct trace *trace);                                /* may be NULL */
    /* Whether this line is a frame that cannot be read without the header of its file. May be NULL. */
    bool (*is_row)(struct span line);
    /* Of a reader with a buffer of its own: empties it, and gives the offset of the next record. May be NULL. */
    uint64_t (*drop_read_ahead)(struct trace *trace);
    size_t (*read_alike)(struct trace *trace, struct frame *frames, size_t most); /* see trace.h; may be NULL */
};

extern const struct trace_format candump_format;
extern const struct trace_format asc_format;
extern const struct trace_format trc_format;
extern const struct trace_format ixxat_format;
extern const struct trace_format savvycan_format;
extern const struct trace_format python_csv_format;
extern const struct trace_format python_text_format;
extern const struct trace_format kvaser_format;
extern const struct trace_format busmaster_format;
extern const struct trace_format blf_format;
extern const struct trace_format pcap_format;
extern const struct trace_format pcapng_format;

struct channel {
    char name[CHANNEL_NAME_SIZE];
    size_t length;
    bool wanted;
};

/* For a line that had to be tidied. */
struct line_buffer {
    char text[1024];
};

struct lines {
    struct line_buffer buffer;
    char terminator;
    uint64_t number;
    struct span current;
    bool unterminated; /* the current line is the last and lacks its terminator */
    uint64_t overlong; /* bytes passed over of a line that does not fit */
    bool holds_frame;  /* a damaged line still gave `frame`, which comes next */
    struct frame frame;
};

struct trace {
    struct trace_facts facts;
    struct origin origin;
    struct input *input;
    bool unzipped;
    bool narrowed;
    const struct trace_format *format; /* NULL until recognised */
    void *state;
    struct lines lines;
    struct channel channels[MOST_CHANNELS];
    const struct channel *channel; /* of the record at hand; NULL if there are too many */
    const char *wanted_channel;
    uint64_t frames; /* given so far */
    uint64_t damaged_in_a_row;
    bool finished;
    struct arena arena;
};

/* recognise.c: stacks the layers that the content calls for and sets `trace->format`. */
enum input_result trace_recognise(struct trace *trace);

/* lines.c */
enum trace_result read_text_record(struct trace *trace, struct frame *frame);
/* Without the blanks around it, colour codes and byte-order marks, and with plain blanks for no-break ones. */
struct span line_content(struct span line, struct line_buffer *buffer);
/* Takes the content of the next terminated line from `rest`. */
bool take_line(struct span *rest, char terminator, struct line_buffer *buffer, struct span *line);
/* Reports the current line with its number. */
enum line_result line_damaged(struct trace *trace, const char *cause);
/* Reports a classic frame whose length code is above 8 and that is written with as many bytes. It is read next. */
enum line_result line_has_surplus(struct trace *trace, const struct frame *frame);

/* format.c */
void trace_find_channel(struct trace *trace, struct span name);
void trace_set_channel_number(struct trace *trace, uint32_t number);
/* Reports a record of a binary format, and gives TRACE_DAMAGED. */
PRINTF_LIKE(3, 4) enum trace_result record_damaged(struct trace *trace, uint64_t offset, const char *format, ...);
/* The result of a read that could not get the rest of the record at `offset`: at the end of input it is cut off. */
enum trace_result record_unfinished(struct trace *trace, enum input_result result, uint64_t offset);
/* For any result but INPUT_OK. */
enum trace_result trace_result_of(enum input_result result);

static inline struct span buffered_text(const struct input *input)
{
    const char *text = (const char *)input_bytes(input);
    return (struct span){text, text + input_available(input)};
}

static inline bool line_gave_frame(const struct trace *trace, enum line_result result)
{
    return result == LINE_FRAME || trace->lines.holds_frame;
}

/* Only for a record that gives a frame: a channel is announced when it is first counted. */
static inline void trace_set_channel(struct trace *trace, struct span name)
{
    const struct channel *channel = trace->channel;
    if (channel == NULL || channel->length != span_length(name) ||
        memcmp(channel->name, name.at, channel->length) != 0) {
        trace_find_channel(trace, name);
    }
}

static inline void trace_note_step(struct trace *trace, int64_t step)
{
    if (trace->facts.resolution == 0 || step < trace->facts.resolution) {
        trace->facts.resolution = step;
    }
}
