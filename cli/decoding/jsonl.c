#include "cli/decoding/formats.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "canopen/emcy.h"
#include "canopen/nmt.h"
#include "canopen/sdo.h"
#include "support/json.h"

#include <math.h>

enum {
    FRAME_ROOM = 3 * NUMBER_ROOM + 2 * FRAME_FD_SIZE,
    SIGNAL_ROOM = sizeof(struct variable) + (size_t)4 * NUMBER_ROOM,
};

/* Every object starts with a member that is always there, so each further one brings its own comma. */
static inline char *put_key(char *at, const char *name)
{
    return put_string(put_string(put_string(at, ",\""), name), "\":");
}

static inline void key(struct text *out, const char *name)
{
    append_end(out, put_key(append_begin(out, strlen(name) + sizeof ",\"\":"), name));
}

static inline void add_number(struct text *out, const char *name, uint64_t number)
{
    key(out, name);
    append_fixed(out, number, 0);
}

static inline void add_string(struct text *out, const char *name, const char *string)
{
    if (string != NULL) {
        key(out, name);
        json_append_string(out, string);
    }
}

static inline void add_flag(struct text *out, const char *name, bool flag)
{
    if (flag) {
        key(out, name);
        append_string(out, "true");
    }
}

static void add_data(struct text *out, const uint8_t *bytes, size_t size)
{
    key(out, "data");
    append_string(out, "\"");
    append_data(out, bytes, size);
    append_string(out, "\"");
}

static void add_scratch(struct printer *printer)
{
    json_append_bytes(&printer->out, text_string(&printer->scratch), printer->scratch.length);
    text_clear(&printer->scratch);
}

static void open_with_object(struct text *out, const struct variable *variable)
{
    append_string(out, "{\"object\":\"");
    append_string(out, variable->address);
    append_string(out, "\"");
}

/* A table's schema allows nothing in the name of a bit that would need escaping. */
static inline void add_bits(struct text *out, const char *name, const struct profile_word *word, uint32_t bits)
{
    key(out, name);
    append_string(out, "[");
    for (uint32_t left = bits; left != 0; left &= left - 1) {
        append_string(out, "\"");
        describe_bit(out, word, (unsigned)__builtin_ctz(left));
        append_string(out, "\",");
    }
    out->length -= bits != 0;
    append_string(out, "]");
}

static void add_word(struct text *out, const struct profile_word *word, uint32_t value, const int64_t *before)
{
    const uint32_t inferred = value & (word->inferred | word->reserved_inferred);
    add_bits(out, "bits", word, value);
    if (inferred != 0) {
        add_bits(out, "inferred_bits", word, inferred);
    }
    if (before != NULL) {
        add_bits(out, "rose", word, value & ~(uint32_t)*before);
        add_bits(out, "fell", word, (uint32_t)*before & ~value);
    }
}

static void add_quantity(struct text *out, const struct variable *variable, int64_t raw)
{
    key(out, "raw");
    append_end(out, put_integer(append_begin(out, NUMBER_ROOM), variable, raw, 0));
    key(out, "value");
    if (isfinite(variable_scale(variable, raw))) {
        describe_number(out, variable, raw);
    } else {
        append_string(out, "null");
    }
    add_string(out, "unit", variable->entry != NULL ? variable->entry->unit : NULL);
    add_string(out, "special", variable_special(variable, raw));
}

/* The same as add_value() for most signals, but faster. */
static void add_bare_quantity(struct text *out, const struct variable *variable, int64_t raw)
{
    char *at = put_padded(put_string(append_begin(out, SIGNAL_ROOM), "\""), variable->name, variable->name_length);
    at = put_address(put_string(at, "\":{\"object\":\""), variable);
    at = put_integer(put_string(at, "\",\"raw\":"), variable, raw, 0);
    at = put_integer(put_string(at, ",\"value\":"), variable, raw, variable->decimals);
    if (variable->suffix_length > 0) {
        at = put_string(put_unit(put_string(at, ",\"unit\":\""), variable), "\"");
    }
    append_end(out, at);
}

static void add_value(struct text *out, const struct signal *signal, const struct transfer *transfer, bool is_number)
{
    const struct variable *variable = signal->variable;
    json_append_bytes(out, variable->name, variable->name_length);
    append_string(out, ":");
    open_with_object(out, variable);
    if (is_number) {
        add_quantity(out, variable, signal->raw);
    } else if (variable_is_text(variable, transfer->data, transfer_kept_size(transfer))) {
        key(out, "value");
        json_append_bytes(out, (const char *)transfer->data,
                          strnlen((const char *)transfer->data, transfer_kept_size(transfer)));
    }
}

static void add_signal(struct text *out, const struct signal *signal, const struct transfer *transfer,
                       const int64_t *before)
{
    const struct variable *variable = signal->variable;
    const bool is_number = transfer == NULL || variable_is_number(variable, transfer->size);
    if (is_number && variable->is_bare && variable->is_quantity) {
        add_bare_quantity(out, variable, signal->raw);
    } else {
        add_value(out, signal, transfer, is_number);
    }
    if (is_number && variable->word != NULL) {
        add_word(out, variable->word, (uint32_t)signal->raw, before);
    }
    add_flag(out, "inferred", variable->inferred);
    add_flag(out, "ignored", signal->ignored);
}

static void add_signals(struct text *out, const struct printed *printed)
{
    const struct message *message = printed->message;
    append_string(out, ",\"signals\":{");
    for (size_t i = 0; i < message->signal_count; i++) {
        add_signal(out, &message->signals[i], message->transfer, printed->before != NULL ? &printed->before[i] : NULL);
        append_bytes(out, i + 1 < message->signal_count ? "}," : "}}", 2);
    }
}

static void add_transfer(struct text *out, const char *name, const struct transfer *transfer)
{
    static const char *const modes[] = {"expedited", "segmented", "block"};
    static const char *const states[] = {"open", "done", "aborted", "dropped"};
    const bool aborted = transfer->state == TRANSFER_ABORTED;
    key(out, name);
    open_with_object(out, &transfer->variable);
    add_string(out, "name", transfer->variable.title);
    add_string(out, "direction", transfer->is_write ? "write" : "read");
    add_string(out, "mode", modes[transfer->mode]);
    add_string(out, "state", states[transfer->state]);
    add_flag(out, "unanswered", transfer->unanswered && transfer->state != TRANSFER_OPEN);
    if (aborted) {
        add_string(out, "aborted_by", transfer->aborted_by_client ? "client" : "node");
    }
    if (transfer->state == TRANSFER_DONE) {
        add_number(out, "size", transfer->size);
        add_data(out, transfer->data, transfer_kept_size(transfer));
    }
    append_string(out, "}");
}

static void add_emergency(struct text *out, const struct message *message)
{
    add_number(out, "code", message->code);
    add_string(out, "meaning", emcy_code_text((uint16_t)message->code));
    add_number(out, "register", message->error_register);
}

static void add_particulars(struct text *out, const struct message *message)
{
    if (message->pdo != NULL) {
        add_number(out, "pdo", message->pdo->number);
    } else if (message->kind == MESSAGE_SYNC && message->frame->length > 0) {
        add_number(out, "counter", message->code);
    } else if (message->kind == MESSAGE_NMT) {
        add_string(out, "command", nmt_command_name((uint8_t)message->code));
    } else if (message->kind == MESSAGE_HEARTBEAT || message->kind == MESSAGE_GUARD_REPLY) {
        add_string(out, "state",
                   message->remarks & REMARK_COMMAND ? "unknown" : nmt_state_name((uint8_t)message->code));
    } else if (message->kind == MESSAGE_EMCY && message->frame->length > EMCY_REGISTER_AT) {
        add_emergency(out, message);
    } else if (message->step == STEP_ABORT) {
        add_number(out, "code", message->code);
        add_string(out, "meaning", sdo_abort_text(message->code));
    }
    if (message->transfer != NULL) {
        add_transfer(out, "transfer", message->transfer);
    }
    if (message->dropped != NULL) {
        add_transfer(out, "dropped_transfer", message->dropped);
    }
}

static void add_remarks(struct printer *printer, const struct message *message)
{
    key(&printer->out, "remarks");
    for (unsigned left = message->remarks; left != 0; left &= left - 1) {
        append_string(&printer->out, left == message->remarks ? "[" : ",");
        describe_remark(&printer->scratch, message, (enum remark)(left & ~(left - 1)));
        add_scratch(printer);
    }
    append_string(&printer->out, "]");
}

static void add_frame(struct text *out, const struct printed *printed)
{
    const struct frame *frame = printed->message->frame;
    const bool remote = (frame->flags & FRAME_REMOTE) != 0;
    append_end(out, put_time(put_string(append_begin(out, FRAME_ROOM), "{\"time\":"), printed->time));
    add_flag(out, "untimed", (frame->flags & FRAME_UNTIMED) != 0);
    add_string(out, "channel", printed->channel);
    char *at = put_fixed(put_key(append_begin(out, FRAME_ROOM), "id"), frame->id, 0);
    at = put_hex_bytes(put_string(at, ",\"data\":\""), frame->data, remote ? 0 : frame->length);
    append_end(out, put_string(at, "\""));
    add_flag(out, "extended", (frame->flags & FRAME_EXTENDED) != 0);
    add_flag(out, "remote", remote);
    add_flag(out, "error", (frame->flags & FRAME_ERROR) != 0);
    add_flag(out, "fd", (frame->flags & FRAME_FD) != 0);
}

static void describe_node(struct text *text, const struct node_facts *facts)
{
    add_number(text, "node", facts->id);
    add_string(text, "node_name", facts->user_name);
    add_string(text, "profile", facts->profile != NULL ? facts->profile->name : NULL);
    add_flag(text, "learned", facts->origin == ORIGIN_LEARNED);
    add_flag(text, "guessed", facts->origin == ORIGIN_GUESSED);
}

/* Only names from tables, descriptions and devices can bring characters that need an escape. */
static bool has_bare_text(const struct message *message)
{
    bool is_bare = message->pdo != NULL && !message->identified;
    for (size_t i = 0; i < message->signal_count; i++) {
        is_bare &= message->signals[i].variable->is_bare;
    }
    return is_bare;
}

static void add_text(struct printer *printer, const struct printed *printed)
{
    if (has_bare_text(printed->message)) {
        append_string(&printer->out, ",\"text\":\"");
        print_content(&printer->out, printed);
        append_string(&printer->out, "\"");
    } else {
        key(&printer->out, "text");
        print_content(&printer->scratch, printed);
        add_scratch(printer);
    }
}

static void print_object(struct printer *printer, const struct printed *printed)
{
    const struct message *message = printed->message;
    struct text *out = &printer->out;
    add_frame(out, printed);
    if (printed->clock != NULL && printed->clock[0] != '\0') {
        add_string(out, "clock", printed->clock);
    }
    char *at = put_string(append_begin(out, FRAME_ROOM), ",\"kind\":\"");
    append_end(out, put_string(put_string(at, message_kind_name(message->kind)), "\""));
    if (message->facts != NULL) {
        print_node(printer, message->facts, describe_node);
    }
    add_particulars(out, message);
    if (message->signal_count > 0) {
        add_signals(out, printed);
    }
    if (message->remarks != 0) {
        add_remarks(printer, message);
    }
    add_text(printer, printed);
    append_string(out, ",\"format\":" DECODE_FORMAT_VERSION "}\n");
}

const struct output_format jsonl_output = {"jsonl", NULL, print_object};
