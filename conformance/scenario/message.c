#include "conformance/scenario/message.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

/* Both ends are the same program, so a datum travels as it lies in memory. A message begins with its size. */
struct header {
    uint64_t kind;
    double number;
    uint64_t length;
};

void message_put(struct text *message, struct datum datum)
{
    const struct header header = {datum.kind, datum.number, datum.length};
    text_append_bytes(message, &header, sizeof header);
    if (datum.kind == DATUM_STRING) {
        text_append_bytes(message, datum.string, datum.length);
    }
}

void message_put_string(struct text *message, const char *string)
{
    message_put(message, (struct datum){DATUM_STRING, .string = string, .length = strlen(string)});
}

void message_put_number(struct text *message, double number)
{
    message_put(message, (struct datum){DATUM_NUMBER, number});
}

bool message_send(int socket, struct text *message)
{
    struct text whole = {0};
    text_append_bytes(&whole, &message->length, sizeof message->length);
    text_append_bytes(&whole, text_string(message), message->length);
    size_t sent = 0;
    for (ssize_t count = 0; sent < whole.length && (count >= 0 || errno == EINTR);) {
        count = send(socket, whole.data + sent, whole.length - sent, MSG_NOSIGNAL);
        sent += count > 0 ? (size_t)count : 0;
    }
    const bool is_sent = sent == whole.length;
    text_free(&whole);
    text_clear(message);
    return is_sent;
}

enum arrival message_receive(int socket, struct text *inbox)
{
    char bytes[4096];
    const ssize_t count = recv(socket, bytes, sizeof bytes, 0);
    if (count <= 0) {
        return count < 0 && errno == EINTR ? ARRIVAL_PARTIAL : ARRIVAL_NEVER;
    }
    text_append_bytes(inbox, bytes, (size_t)count);
    size_t size = 0;
    if (inbox->length < sizeof size) {
        return ARRIVAL_PARTIAL;
    }
    memcpy(&size, inbox->data, sizeof size);
    if (size > LONGEST_MESSAGE) {
        return ARRIVAL_NEVER;
    }
    return inbox->length >= sizeof size + size ? ARRIVAL_WHOLE : ARRIVAL_PARTIAL;
}

/* Without its fields. A nil once the message has ended. */
static struct datum take(const struct text *inbox, size_t *at, struct arena *arena)
{
    struct header header;
    if (inbox->length - *at < sizeof header) {
        return (struct datum){.string = ""};
    }
    memcpy(&header, inbox->data + *at, sizeof header);
    *at += sizeof header;
    const size_t left = inbox->length - *at;
    struct datum datum = {(enum datum_kind)header.kind, header.number, "", header.length < left ? header.length : left};
    if (datum.kind == DATUM_STRING) {
        datum.string = arena_copy(arena, inbox->data + *at, datum.length);
        *at += datum.length;
    }
    return datum;
}

size_t message_unpack(struct text *inbox, struct arena *arena, struct datum data[MOST_DATA])
{
    size_t at = sizeof(size_t);
    size_t count = 0;
    for (struct datum *datum = data; datum < data + MOST_DATA; datum++) {
        count += at < inbox->length;
        *datum = take(inbox, &at, arena);
        if (datum->kind == DATUM_TABLE) {
            struct datum *fields = arena_allocate(arena, (2 * datum->length + 1) * sizeof *fields);
            for (size_t i = 0; i < 2 * datum->length; i++) {
                fields[i] = take(inbox, &at, arena);
            }
            datum->fields = fields;
        }
    }
    text_clear(inbox);
    return count;
}

struct datum datum_field(const struct datum *table, const char *key)
{
    for (size_t i = 0; table->kind == DATUM_TABLE && i < table->length; i++) {
        if (strcmp(table->fields[2 * i].string, key) == 0) {
            return table->fields[2 * i + 1];
        }
    }
    return (struct datum){.string = ""};
}

struct label datum_label(const struct datum *datum)
{
    switch (datum->kind) {
    case DATUM_NIL:
        return label_format("nil");
    case DATUM_BOOLEAN:
        return label_format("%s", datum->number != 0 ? "true" : "false");
    case DATUM_NUMBER:
        return label_format("%.15g", datum->number);
    case DATUM_STRING:
        return label_format("\"%s\"", datum->string);
    case DATUM_DEVICE:
        return label_format("a device");
    default:
        return label_format("a table or function");
    }
}
