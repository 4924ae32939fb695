/* SDO frames and transfers in words. */
#include "analyzer/decoder/describe.h"

#include "analyzer/decoder/append.h"
#include "canopen/sdo.h"

enum {
    LONGEST_NAME = 200,
};

static void describe_name(struct text *text, const char *separator, const char *name)
{
    if (name != NULL) {
        append_string(text, separator);
        text_append_printable(text, name, strnlen(name, LONGEST_NAME));
    }
}

static void describe_object(struct text *text, const struct variable *variable)
{
    const char *group = variable->object_title;
    const bool repeats =
        group != NULL && variable->title != NULL && strncmp(group, variable->title, strlen(group)) == 0;
    append_string(text, variable->address);
    describe_name(text, " ", repeats ? NULL : group);
    describe_name(text, group != NULL && !repeats ? "/" : " ", variable->title);
    if (variable->inferred) {
        append_string(text, "?");
    }
}

static void describe_abort(struct text *text, uint32_t code)
{
    append_hex(text, code, 8);
    append_string(text, "h (");
    append_string(text, sdo_abort_text(code));
    append_string(text, ")");
}

static void describe_count(struct text *text, const char *before, uint64_t count, const char *noun)
{
    append_string(text, before);
    append_fixed(text, count, 0);
    append_string(text, noun);
    append_string(text, plural(count));
}

void describe_transfer(struct text *text, const struct transfer *transfer)
{
    const bool done = transfer->state == TRANSFER_DONE;
    if (transfer->is_write) {
        append_string(text, done ? "wrote " : "write ");
    } else {
        append_string(text, "read ");
    }
    describe_object(text, &transfer->variable);
    if (done || (transfer->is_write && transfer->mode == TRANSFER_EXPEDITED && transfer->state != TRANSFER_DROPPED)) {
        append_string(text, " = ");
        describe_data(text, &transfer->variable, transfer->data, transfer->size);
    }
    if (transfer->state == TRANSFER_ABORTED) {
        append_string(text, transfer->unanswered ? ": unanswered, aborted by the " : ": aborted by the ");
        append_string(text, transfer->aborted_by_client ? "client, " : "node, ");
        describe_abort(text, transfer->abort_code);
    } else if (transfer->state == TRANSFER_DROPPED) {
        append_string(text, transfer->unanswered ? ": unanswered" : ": not finished");
    }
}

static void describe_segment(struct text *text, const struct message *message)
{
    const uint8_t command = message->frame->data[0];
    if ((command & SDO_SPECIFIER_MASK) != SDO_REQUEST_DOWNLOAD_SEGMENT) {
        append_string(text, message->kind == MESSAGE_SDO_REQUEST ? "next segment" : "segment taken");
        return;
    }
    append_string(text, (command & SDO_LAST) != 0 ? "last segment " : "segment ");
    append_spaced_data(text, message->frame->data + 1, sdo_segment_size(command));
}

static void describe_step(struct text *text, const struct message *message)
{
    const struct frame *frame = message->frame;
    switch (message->step) {
    case STEP_SEGMENT:
        describe_segment(text, message);
        break;
    case STEP_BLOCK_START:
        append_string(text, "block start");
        break;
    case STEP_BLOCK_SEGMENT:
        append_string(text, (frame->data[0] & SDO_BLOCK_LAST) != 0 ? "last block segment " : "block segment ");
        append_fixed(text, frame->data[0] & (unsigned)~SDO_BLOCK_LAST, 0);
        append_string(text, ", ");
        append_spaced_data(text, frame->data + 1, frame->length - 1U);
        break;
    case STEP_BLOCK_ACKNOWLEDGE:
        describe_count(text, "acknowledges ", frame->data[1], " segment");
        break;
    case STEP_BLOCK_END:
        append_string(text, "block end");
        break;
    case STEP_ABORT:
        append_string(text, "abort ");
        describe_abort(text, message->code);
        break;
    default:
        append_spaced_data(text, frame->data, frame->length);
    }
}

static void describe_progress(struct text *text, const struct message *message)
{
    const struct transfer *transfer = message->transfer;
    if (message->step != STEP_INITIATE) {
        append_string(text, ": ");
        describe_step(text, message);
    } else if (transfer->mode != TRANSFER_EXPEDITED) {
        append_string(text, transfer->mode == TRANSFER_BLOCK ? ": in blocks" : ": in segments");
        if (transfer->has_announced_size) {
            describe_count(text, ", ", transfer->announced_size, " byte");
        }
    }
}

static void describe_unmatched_reply(struct text *text, const struct message *message)
{
    const struct frame *frame = message->frame;
    const uint8_t command = frame->data[0];
    append_string(text, "reply for ");
    describe_object(text, message->object);
    if ((command & SDO_SPECIFIER_MASK) == SDO_REPLY_UPLOAD && (command & SDO_EXPEDITED) != 0 &&
        frame->length >= SDO_DATA_AT + sdo_expedited_size(command)) {
        append_string(text, " = ");
        describe_data(text, message->object, frame->data + SDO_DATA_AT, sdo_expedited_size(command));
    }
}

void describe_sdo(struct text *text, const struct message *message)
{
    if (message->transfer != NULL) {
        describe_transfer(text, message->transfer);
        if (message->transfer->state == TRANSFER_OPEN) {
            describe_progress(text, message);
        } else if (message->signal_count > 0 && message->signals[0].ignored) {
            append_string(text, " (ignored)");
        }
    } else if (message->step == STEP_INITIATE) {
        describe_unmatched_reply(text, message);
    } else {
        if (message->object != NULL) {
            describe_object(text, message->object);
            append_string(text, ": ");
        }
        describe_step(text, message);
    }
}
