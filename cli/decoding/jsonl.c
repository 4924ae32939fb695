#include "cli/decoding/formats.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "canopen/emcy.h"
#include "canopen/nmt.h"
#include "canopen/sdo.h"
#include "support/json.h"

#include <math.h>

/* Every object starts with a member that is always there, so each further one brings its own comma. */
static inline void key(struct text *out, const char *name)
{
    append_string(out, ",\"");
    append_string(out, name);
    append_string(out, "\":");
}

static inline void put_number(struct text *out, const char *name, uint64_t number)
{
    key(out, name);
    append_fixed(out, number, 0);
}

static inline void put_string(struct text *out, const char *name, const char *string)
{
    if (string != NULL) {
        key(out, name);
        json_append_string(out, string);
    }
}

static inline void put_flag(struct text *out, const char *name, bool flag)
{
    if (flag) {
        key(out, name);
        append_string(out, "true");
    }
}

static void put_data(struct text *out, const uint8_t *bytes, size_t size)
{
    key(out, "data");
    append_string(out, "\"");
    append_data(out, bytes, size);
    append_string(out, "\"");
}

static void put_scratch(struct printer *printer)
{
    json_append_bytes(&printer->out, text_string(&printer->scratch), printer->scratch.length);
    text_clear(&printer->scratch);
}

static void open_with_object(struct text *out, const struct variable *variable)
{
    append_string(out, "{\"object\":\"");
    append_object(out, variable->index, variable->sub);
    append_string(out, "\"");
}

/* A table's schema allows nothing in the name of a bit that would need escaping. */
static void put_bits(struct text *out, const char *name, const struct profile_word *word, uint32_t bits)
{
    key(out, name);
    append_string(out, "[");
    for (uint32_t left = bits; left != 0; left &= left - 1) {
        append_string(out, left == bits ? "\"" : ",\"");
        describe_bit(out, word, (unsigned)__builtin_ctz(left));
        append_string(out, "\"");
    }
    append_string(out, "]");
}

static void put_word(struct text *out, const struct profile_word *word, uint32_t value, const int64_t *before)
{
    const uint32_t inferred = value & (word->inferred | word->reserved_inferred);
    put_bits(out, "bits", word, value);
    if (inferred != 0) {
        put_bits(out, "inferred_bits", word, inferred);
    }
    if (before != NULL) {
        put_bits(out, "rose", word, value & ~(uint32_t)*before);
        put_bits(out, "fell", word, (uint32_t)*before & ~value);
    }
}

static void put_quantity(struct text *out, const struct variable *variable, int64_t raw)
{
    key(out, "raw");
    describe_raw(out, variable, raw);
    key(out, "value");
    if (isfinite(variable_scale(variable, raw))) {
        describe_number(out, variable, raw);
    } else {
        append_string(out, "null");
    }
    put_string(out, "unit", variable->entry != NULL ? variable->entry->unit : NULL);
    put_string(out, "special", variable_special(variable, raw));
}

static void put_signal(struct text *out, const struct message *message, size_t position, const int64_t *before)
{
    const struct signal *signal = &message->signals[position];
    const struct variable *variable = signal->variable;
    const struct transfer *transfer = message->transfer;
    json_append_bytes(out, variable->name, variable->name_length);
    append_string(out, ":");
    open_with_object(out, variable);
    if (transfer == NULL || variable_is_number(variable, transfer->size)) {
        put_quantity(out, variable, signal->raw);
        if (variable->word != NULL) {
            put_word(out, variable->word, (uint32_t)signal->raw, before);
        }
    } else if (variable_is_text(variable, transfer->data, transfer_kept_size(transfer))) {
        key(out, "value");
        json_append_bytes(out, (const char *)transfer->data,
                          strnlen((const char *)transfer->data, transfer_kept_size(transfer)));
    }
    put_flag(out, "inferred", variable->inferred);
    put_flag(out, "ignored", signal->ignored);
    append_string(out, "}");
}

static void put_signals(struct text *out, const struct printed *printed)
{
    key(out, "signals");
    for (size_t i = 0; i < printed->message->signal_count; i++) {
        append_string(out, i == 0 ? "{" : ",");
        put_signal(out, printed->message, i, printed->before != NULL ? &printed->before[i] : NULL);
    }
    append_string(out, "}");
}

static void put_transfer(struct text *out, const char *name, const struct transfer *transfer)
{
    static const char *const modes[] = {"expedited", "segmented", "block"};
    static const char *const states[] = {"open", "done", "aborted", "dropped"};
    const bool aborted = transfer->state == TRANSFER_ABORTED;
    key(out, name);
    open_with_object(out, &transfer->variable);
    put_string(out, "name", transfer->variable.title);
    put_string(out, "direction", transfer->is_write ? "write" : "read");
    put_string(out, "mode", modes[transfer->mode]);
    put_string(out, "state", states[transfer->state]);
    put_flag(out, "unanswered", transfer->unanswered && transfer->state != TRANSFER_OPEN);
    if (aborted) {
        put_string(out, "aborted_by", transfer->aborted_by_client ? "client" : "node");
    }
    if (transfer->state == TRANSFER_DONE) {
        put_number(out, "size", transfer->size);
        put_data(out, transfer->data, transfer_kept_size(transfer));
    }
    append_string(out, "}");
}

static void put_emergency(struct text *out, const struct message *message)
{
    put_number(out, "code", message->code);
    put_string(out, "meaning", emcy_code_text((uint16_t)message->code));
    put_number(out, "register", message->error_register);
}

static void put_particulars(struct text *out, const struct message *message)
{
    if (message->pdo != NULL) {
        put_number(out, "pdo", message->pdo->number);
    } else if (message->kind == MESSAGE_SYNC && message->frame->length > 0) {
        put_number(out, "counter", message->code);
    } else if (message->kind == MESSAGE_NMT) {
        put_string(out, "command", nmt_command_name((uint8_t)message->code));
    } else if (message->kind == MESSAGE_HEARTBEAT || message->kind == MESSAGE_GUARD_REPLY) {
        put_string(out, "state",
                   message->remarks & REMARK_COMMAND ? "unknown" : nmt_state_name((uint8_t)message->code));
    } else if (message->kind == MESSAGE_EMCY && message->frame->length > EMCY_REGISTER_AT) {
        put_emergency(out, message);
    } else if (message->step == STEP_ABORT) {
        put_number(out, "code", message->code);
        put_string(out, "meaning", sdo_abort_text(message->code));
    }
    if (message->transfer != NULL) {
        put_transfer(out, "transfer", message->transfer);
    }
    if (message->dropped != NULL) {
        put_transfer(out, "dropped_transfer", message->dropped);
    }
}

static void put_remarks(struct printer *printer, const struct message *message)
{
    key(&printer->out, "remarks");
    for (unsigned left = message->remarks; left != 0; left &= left - 1) {
        append_string(&printer->out, left == message->remarks ? "[" : ",");
        describe_remark(&printer->scratch, message, (enum remark)(left & ~(left - 1)));
        put_scratch(printer);
    }
    append_string(&printer->out, "]");
}

static void put_frame(struct text *out, const struct printed *printed)
{
    const struct frame *frame = printed->message->frame;
    const bool remote = (frame->flags & FRAME_REMOTE) != 0;
    append_string(out, "{\"time\":");
    print_time(out, printed->time);
    put_flag(out, "untimed", (frame->flags & FRAME_UNTIMED) != 0);
    put_string(out, "channel", printed->channel);
    put_number(out, "id", frame->id);
    put_data(out, frame->data, remote ? 0 : frame->length);
    put_flag(out, "extended", (frame->flags & FRAME_EXTENDED) != 0);
    put_flag(out, "remote", remote);
    put_flag(out, "error", (frame->flags & FRAME_ERROR) != 0);
    put_flag(out, "fd", (frame->flags & FRAME_FD) != 0);
}

static void print_object(struct printer *printer, const struct printed *printed)
{
    const struct message *message = printed->message;
    struct text *out = &printer->out;
    put_frame(out, printed);
    if (printed->clock != NULL && printed->clock[0] != '\0') {
        put_string(out, "clock", printed->clock);
    }
    put_string(out, "kind", message_kind_name(message->kind));
    if (message->facts != NULL) {
        put_number(out, "node", message->node);
        put_string(out, "node_name", message->facts->user_name);
        put_string(out, "profile", message->facts->profile != NULL ? message->facts->profile->name : NULL);
        put_flag(out, "learned", message->facts->origin == ORIGIN_LEARNED);
        put_flag(out, "guessed", message->facts->origin == ORIGIN_GUESSED);
    }
    put_particulars(out, message);
    if (message->signal_count > 0) {
        put_signals(out, printed);
    }
    if (message->remarks != 0) {
        put_remarks(printer, message);
    }
    key(out, "text");
    print_content(&printer->scratch, printed);
    put_scratch(printer);
    append_string(out, ",\"format\":" DECODE_FORMAT_VERSION "}\n");
}

const struct output_format jsonl_output = {"jsonl", NULL, print_object};
