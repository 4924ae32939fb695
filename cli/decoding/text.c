#include "cli/decoding/formats.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"

#define GAP "  "
#define TITLE_BLANKS "           " /* as wide as "heartbeat" and a gap */

enum {
    TIME_DECIMALS = 6,
    TIME_WIDTH = sizeof "1000.000000" - 1,
    SHORT_ID_DIGITS = 3,
    LONG_ID_DIGITS = 8, /* of 29-bit identifiers and error frames */
};

void print_time(struct text *text, int64_t time)
{
    append_signed(text, time / MICROSECOND, TIME_DECIMALS);
}

void print_content(struct text *text, const struct printed *printed)
{
    if (printed->before == NULL) {
        describe_content(text, printed->message);
    } else {
        describe_signals(text, printed->message->signals, printed->before, printed->message->signal_count);
    }
}

static void print_time_column(struct text *out, const struct printed *printed)
{
    char *start = append_begin(out, NUMBER_ROOM + strlen(GAP));
    char *end = (printed->message->frame->flags & FRAME_UNTIMED) != 0
                    ? put_bytes(start, "-", 1)
                    : put_signed(start, printed->time / MICROSECOND, TIME_DECIMALS);
    const size_t length = (size_t)(end - start);
    if (length < TIME_WIDTH) {
        memmove(start + TIME_WIDTH - length, start, length);
        memset(start, ' ', TIME_WIDTH - length);
        end = start + TIME_WIDTH;
    }
    append_end(out, put_bytes(end, GAP, strlen(GAP)));
}

static void print_id_column(struct text *out, const struct frame *frame)
{
    char *at = append_begin(out, LONG_ID_DIGITS + strlen(GAP));
    const bool is_long = (frame->flags & (FRAME_EXTENDED | FRAME_ERROR)) != 0 || frame->id >= FRAME_ID_COUNT;
    at = is_long ? put_hex(at, frame->id, LONG_ID_DIGITS) : put_hex(at, frame->id, SHORT_ID_DIGITS);
    append_end(out, put_bytes(at, GAP, strlen(GAP)));
}

/* Gives the length of the text without the blanks that follow. */
static size_t print_title_and_node(struct text *out, const struct message *message)
{
    const size_t start = out->length;
    describe_title(out, message);
    size_t end = out->length;
    char *at = append_begin(out, strlen(TITLE_BLANKS) + sizeof message->facts->name + strlen(GAP));
    at = put_bytes(at, TITLE_BLANKS, strlen(TITLE_BLANKS)) - (end - start);
    if (message->facts != NULL) {
        at = put_padded(at, message->facts->name, message->facts->name_length);
        end = (size_t)(at - out->data);
        at = put_bytes(at, GAP, strlen(GAP));
    }
    append_end(out, at);
    return end;
}

static void print_line(struct printer *printer, const struct printed *printed)
{
    struct text *out = &printer->out;
    if (printed->clock != NULL && printed->clock[0] != '\0') {
        append_string(out, printed->clock);
        append_string(out, GAP);
    } else {
        print_time_column(out, printed);
    }
    if (printed->channel != NULL) {
        text_append_printable(out, printed->channel, strlen(printed->channel));
        append_string(out, GAP);
    }
    print_id_column(out, printed->message->frame);
    const size_t end = print_title_and_node(out, printed->message);
    const size_t content = out->length;
    print_content(out, printed);
    out->length = out->length > content ? out->length : end;
    append_string(out, "\n");
}

const struct output_format text_output = {"text", NULL, print_line};
