/* Appending to a text without printf(), which would take most of the time that decoding a recording does. */
#pragma once

#include "support/text.h"

#include <string.h>

/*
 * The fastest way: append_begin() makes room once, each put_...() writes at a place and gives the next one, and
 * append_end() takes what was written into the text.
 */

enum {
    NUMBER_ROOM = 32,    /* what put_fixed() and put_signed() need */
    PADDED_PORTION = 32, /* put_padded() reads and writes this much at least */
};

static inline char *append_begin(struct text *text, size_t most)
{
    if (text->length + most >= text->capacity) {
        text_reserve(text, most);
    }
    return text->data + text->length;
}

static inline void append_end(struct text *text, char *end)
{
    text->length = (size_t)(end - text->data);
    *end = '\0';
}

static inline char *put_bytes(char *at, const char *bytes, size_t size)
{
    memcpy(at, bytes, size);
    return at + size;
}

/* For a short string in a roomy array: a copy of fixed size needs no call. */
static inline char *put_padded(char *at, const char *bytes, size_t size)
{
    memcpy(at, bytes, PADDED_PORTION);
    return size > PADDED_PORTION ? put_bytes(at, bytes, size) : at + size;
}

/* In upper case, with leading zeros. */
static inline char *put_hex(char *at, uint64_t value, size_t digits)
{
    for (size_t i = digits; i-- > 0; value >>= 4) {
        at[i] = "0123456789ABCDEF"[value & 0xF];
    }
    return at + digits;
}

/* `magnitude` / 10^`decimals`, with that many decimals; there are at most 9. */
char *put_fixed(char *at, uint64_t magnitude, unsigned decimals);

static inline char *put_signed(char *at, int64_t value, unsigned decimals)
{
    *at = '-';
    return put_fixed(at + (value < 0), value < 0 ? 0 - (uint64_t)value : (uint64_t)value, decimals);
}

/* The convenient way. */

static inline void append_bytes(struct text *text, const char *bytes, size_t size)
{
    append_end(text, put_bytes(append_begin(text, size), bytes, size));
}

static inline void append_string(struct text *text, const char *string)
{
    append_bytes(text, string, strlen(string));
}

static inline void append_hex(struct text *text, uint64_t value, size_t digits)
{
    append_end(text, put_hex(append_begin(text, digits), value, digits));
}

static inline void append_fixed(struct text *text, uint64_t magnitude, unsigned decimals)
{
    append_end(text, put_fixed(append_begin(text, NUMBER_ROOM), magnitude, decimals));
}

static inline void append_signed(struct text *text, int64_t value, unsigned decimals)
{
    append_end(text, put_signed(append_begin(text, NUMBER_ROOM), value, decimals));
}

/* "0A1B" */
void append_data(struct text *text, const uint8_t *bytes, size_t size);
/* "0A 1B" */
void append_spaced_data(struct text *text, const uint8_t *bytes, size_t size);
/* "1018:01" */
void append_object(struct text *text, uint16_t index, uint8_t sub);
