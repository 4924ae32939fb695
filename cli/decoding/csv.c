/* A row per signal, so that a spreadsheet can filter and plot one; a frame without signals has one row. */
#include "cli/decoding/formats.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "support/csv.h"

#include <math.h>

enum {
    FRAME_ROOM = 2 * NUMBER_ROOM + 2 * FRAME_FD_SIZE,
    SIGNAL_ROOM = sizeof(struct variable) + (size_t)2 * NUMBER_ROOM,
};

static void add_cell(struct text *out, const char *string)
{
    append_string(out, ",");
    if (string != NULL) {
        csv_append_cell(out, string);
    }
}

static void describe_node(struct text *text, const struct node_facts *facts)
{
    text_format(text, ",%u", facts->id);
    add_cell(text, facts->profile != NULL ? facts->profile->name : NULL);
}

/* The cells that all rows of a frame share. */
static void add_frame(struct printer *printer, const struct printed *printed)
{
    const struct message *message = printed->message;
    const struct frame *frame = message->frame;
    struct text *out = &printer->out;
    char *at = append_begin(out, FRAME_ROOM);
    at = (frame->flags & FRAME_UNTIMED) == 0 ? put_time(at, printed->time) : at;
    append_end(out, put_fixed(put_string(at, ","), printed->number, 0));
    add_cell(out, printed->channel);
    at = put_fixed(put_string(append_begin(out, FRAME_ROOM), ","), frame->id, 0);
    at = put_hex_bytes(put_string(at, ","), frame->data, (frame->flags & FRAME_REMOTE) != 0 ? 0 : frame->length);
    append_end(out, put_string(put_string(at, ","), message_kind_name(message->kind)));
    if (message->facts != NULL) {
        print_node(printer, message->facts, describe_node);
    } else {
        append_string(out, ",,");
    }
}

static void add_signal(struct text *out, const struct signal *signal, const struct transfer *transfer)
{
    const struct variable *variable = signal->variable;
    const bool is_number = transfer == NULL || variable_is_number(variable, transfer->size);
    if (!variable->is_bare) {
        add_cell(out, variable->name);
    }
    char *at = append_begin(out, SIGNAL_ROOM);
    at = variable->is_bare ? put_padded(put_string(at, ","), variable->name, variable->name_length) : at;
    at = put_string(put_address(put_string(at, ","), variable), ",");
    at = put_string(is_number ? put_integer(at, variable, signal->raw, 0) : at, ",");
    if (is_number && variable->is_bare && variable->is_quantity) {
        append_end(out,
                   put_unit(put_string(put_integer(at, variable, signal->raw, variable->decimals), ","), variable));
        return;
    }
    append_end(out, at);
    if (is_number && isfinite(variable_scale(variable, signal->raw))) {
        describe_number(out, variable, signal->raw);
    }
    add_cell(out, variable->entry != NULL ? variable->entry->unit : NULL);
}

static inline char *put_flag(char *at, const char *name, bool flag)
{
    return flag ? put_string(put_string(at, name), " ") : at;
}

static void add_flags(struct text *out, const struct message *message, const struct signal *signal)
{
    const unsigned flags = message->frame->flags;
    char *const start =
        put_string(append_begin(out, sizeof ",extended remote error fd irregular learned inferred ignored "), ",");
    char *at = put_flag(start, "extended", (flags & FRAME_EXTENDED) != 0);
    at = put_flag(at, "remote", (flags & FRAME_REMOTE) != 0);
    at = put_flag(at, "error", (flags & FRAME_ERROR) != 0);
    at = put_flag(at, "fd", (flags & FRAME_FD) != 0);
    at = put_flag(at, "irregular", message->remarks != 0);
    at = put_flag(at, "learned", message->facts != NULL && message->facts->origin == ORIGIN_LEARNED);
    at = put_flag(at, "guessed", message->facts != NULL && message->facts->origin == ORIGIN_GUESSED);
    at = put_flag(at, "inferred", signal != NULL && signal->variable->inferred);
    at = put_flag(at, "ignored", signal != NULL && signal->ignored);
    append_end(out, put_string(at - (at > start), ","));
}

static void add_text(struct printer *printer, const struct printed *printed, size_t position)
{
    const struct message *message = printed->message;
    const int64_t *before = printed->before != NULL ? &printed->before[position] : NULL;
    const bool is_of_pdo = message->pdo != NULL && position < message->signal_count;
    if (is_of_pdo && message->signals[position].variable->is_bare) {
        describe_signals(&printer->out, &message->signals[position], before, 1);
        return;
    }
    text_clear(&printer->scratch);
    if (is_of_pdo) {
        describe_signals(&printer->scratch, &message->signals[position], before, 1);
    } else {
        print_content(&printer->scratch, printed);
    }
    csv_append_cell(&printer->out, text_string(&printer->scratch));
}

static void finish_row(struct printer *printer, const struct printed *printed, size_t position)
{
    const struct message *message = printed->message;
    const struct signal *signal = position < message->signal_count ? &message->signals[position] : NULL;
    struct text *out = &printer->out;
    if (signal != NULL) {
        add_signal(out, signal, message->transfer);
    } else {
        append_string(out, ",,,,,");
    }
    add_flags(out, message, signal);
    add_text(printer, printed, position);
    append_string(out, "," DECODE_FORMAT_VERSION);
    if (printed->clock != NULL) {
        add_cell(out, printed->clock);
    }
    append_string(out, "\n");
}

static void print_rows(struct printer *printer, const struct printed *printed)
{
    struct text *out = &printer->out;
    const size_t start = out->length;
    add_frame(printer, printed);
    const size_t shared = out->length - start;
    for (size_t i = 0; i == 0 || i < printed->message->signal_count; i++) {
        if (i > 0) {
            char *at = append_begin(out, shared); /* this may move the text */
            append_end(out, put_bytes(at, out->data + start, shared));
        }
        finish_row(printer, printed, i);
    }
}

const struct output_format csv_output = {
    "csv",
    "time,frame,channel,id,data,kind,node,profile,signal,object,raw,value,unit,flags,text,format",
    print_rows,
};
