/* A row per signal, so that a spreadsheet can filter and plot one; a frame without signals has one row. */
#include "cli/decoding/formats.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "support/csv.h"

#include <math.h>

static void put_cell(struct text *out, const char *string)
{
    append_string(out, ",");
    csv_append_cell(out, string);
}

static void put_flag(struct text *out, size_t start, const char *name, bool flag)
{
    if (flag) {
        append_string(out, out->length > start ? " " : "");
        append_string(out, name);
    }
}

static void put_frame(struct text *out, const struct printed *printed)
{
    const struct message *message = printed->message;
    const struct frame *frame = message->frame;
    if ((frame->flags & FRAME_UNTIMED) == 0) {
        print_time(out, printed->time);
    }
    append_string(out, ",");
    append_fixed(out, printed->number, 0);
    put_cell(out, printed->channel);
    append_string(out, ",");
    append_fixed(out, frame->id, 0);
    append_string(out, ",");
    append_data(out, frame->data, (frame->flags & FRAME_REMOTE) != 0 ? 0 : frame->length);
    put_cell(out, message_kind_name(message->kind));
    append_string(out, ",");
    if (message->facts != NULL) {
        append_fixed(out, message->node, 0);
    }
    put_cell(out, message->facts != NULL && message->facts->profile != NULL ? message->facts->profile->name : NULL);
}

static void put_signal(struct text *out, const struct signal *signal, const struct transfer *transfer)
{
    const struct variable *variable = signal->variable;
    const bool is_number = transfer == NULL || variable_is_number(variable, transfer->size);
    put_cell(out, variable->name);
    append_string(out, ",");
    append_object(out, variable->index, variable->sub);
    append_string(out, ",");
    if (is_number) {
        describe_raw(out, variable, signal->raw);
    }
    append_string(out, ",");
    if (is_number && isfinite(variable_scale(variable, signal->raw))) {
        describe_number(out, variable, signal->raw);
    }
    put_cell(out, variable->entry != NULL ? variable->entry->unit : NULL);
}

static void put_flags(struct text *out, const struct message *message, const struct signal *signal)
{
    const unsigned flags = message->frame->flags;
    append_string(out, ",");
    const size_t start = out->length;
    put_flag(out, start, "extended", (flags & FRAME_EXTENDED) != 0);
    put_flag(out, start, "remote", (flags & FRAME_REMOTE) != 0);
    put_flag(out, start, "error", (flags & FRAME_ERROR) != 0);
    put_flag(out, start, "fd", (flags & FRAME_FD) != 0);
    put_flag(out, start, "irregular", message->remarks != 0);
    put_flag(out, start, "learned", message->facts != NULL && message->facts->origin == ORIGIN_LEARNED);
    put_flag(out, start, "guessed", message->facts != NULL && message->facts->origin == ORIGIN_GUESSED);
    put_flag(out, start, "inferred", signal != NULL && signal->variable->inferred);
    put_flag(out, start, "ignored", signal != NULL && signal->ignored);
}

static void print_row(struct printer *printer, const struct printed *printed, size_t position)
{
    const struct message *message = printed->message;
    const struct signal *signal = position < message->signal_count ? &message->signals[position] : NULL;
    struct text *out = &printer->out;
    put_frame(out, printed);
    if (signal != NULL) {
        put_signal(out, signal, message->transfer);
    } else {
        append_string(out, ",,,,,");
    }
    put_flags(out, message, signal);
    text_clear(&printer->scratch);
    if (signal != NULL && message->pdo != NULL) {
        describe_signals(&printer->scratch, signal, printed->before != NULL ? &printed->before[position] : NULL, 1);
    } else {
        print_content(&printer->scratch, printed);
    }
    put_cell(out, text_string(&printer->scratch));
    append_string(out, "," DECODE_FORMAT_VERSION);
    if (printed->clock != NULL) {
        put_cell(out, printed->clock);
    }
    append_string(out, "\n");
}

static void print_rows(struct printer *printer, const struct printed *printed)
{
    for (size_t i = 0; i == 0 || i < printed->message->signal_count; i++) {
        print_row(printer, printed, i);
    }
}

const struct output_format csv_output = {
    "csv",
    "time,frame,channel,id,data,kind,node,profile,signal,object,raw,value,unit,flags,text,format",
    print_rows,
};
