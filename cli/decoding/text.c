#include "cli/decoding/formats.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"

#define GAP "  "
#define TITLE_BLANKS "           " /* as wide as "heartbeat" and a gap */

enum {
    TIME_WIDTH = sizeof "1000.000000" - 1,
    SHORT_ID_DIGITS = 3,
    LONG_ID_DIGITS = 8, /* of 29-bit identifiers and error frames */
    COLUMNS_ROOM = (size_t)2 * NUMBER_ROOM + sizeof(struct node_facts),
};

void printer_free(struct printer *printer)
{
    text_free(&printer->out);
    text_free(&printer->scratch);
    for (size_t i = 0; i < COUNT_OF(printer->nodes); i++) {
        text_free(&printer->nodes[i].text);
    }
}

void print_content(struct text *text, const struct printed *printed)
{
    if (printed->before == NULL) {
        describe_content(text, printed->message);
    } else {
        describe_signals(text, printed->message->signals, printed->before, printed->message->signal_count);
    }
}

static char *put_time_column(char *start, const struct printed *printed)
{
    char *end =
        (printed->message->frame->flags & FRAME_UNTIMED) != 0 ? put_string(start, "-") : put_time(start, printed->time);
    const size_t length = (size_t)(end - start);
    if (length < TIME_WIDTH) {
        memmove(start + TIME_WIDTH - length, start, length);
        memset(start, ' ', TIME_WIDTH - length);
        end = start + TIME_WIDTH;
    }
    return put_string(end, GAP);
}

static char *put_id_column(char *at, const struct frame *frame)
{
    const bool is_long = (frame->flags & (FRAME_EXTENDED | FRAME_ERROR)) != 0 || frame->id >= FRAME_ID_COUNT;
    at = is_long ? put_hex(at, frame->id, LONG_ID_DIGITS) : put_hex(at, frame->id, SHORT_ID_DIGITS);
    return put_string(at, GAP);
}

static void print_line(struct printer *printer, const struct printed *printed)
{
    const struct message *message = printed->message;
    struct text *out = &printer->out;
    if (printed->clock != NULL && printed->clock[0] != '\0') {
        append_string(out, printed->clock);
        append_string(out, GAP);
    } else {
        append_end(out, put_time_column(append_begin(out, COLUMNS_ROOM), printed));
    }
    if (printed->channel != NULL) {
        text_append_printable(out, printed->channel, strlen(printed->channel));
        append_string(out, GAP);
    }
    char *title = put_id_column(append_begin(out, COLUMNS_ROOM), message->frame);
    char *end = put_title(title, message);
    char *at = put_string(end, TITLE_BLANKS) - (end - title);
    if (message->facts != NULL) {
        end = put_padded(at, message->facts->name, message->facts->name_length);
        at = put_string(end, GAP);
    }
    append_end(out, at);
    const size_t content = out->length;
    const size_t blanks = (size_t)(at - end);
    print_content(out, printed);
    out->length -= out->length == content ? blanks : 0;
    append_string(out, "\n");
}

const struct output_format text_output = {"text", NULL, print_line};
