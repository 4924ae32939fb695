/* Appending to a text without printf(), which would take most of the time that decoding a recording does. */
#pragma once

#include "support/text.h"

#include <endian.h>
#include <string.h>

/*
 * The fastest way: append_begin() makes room once, each put_...() writes at a place and gives the next one, and
 * append_end() takes what was written into the text.
 */

enum {
    NUMBER_ROOM = 32,    /* what put_fixed() and put_signed() need */
    PADDED_PORTION = 32, /* put_padded() reads and writes this much at least */
    GROUP_DIGITS = 8,
    GROUP_END = 100000000,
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

static inline char *put_string(char *at, const char *string)
{
    return put_bytes(at, string, strlen(string));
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

/* "000102" up to "FF" */
extern const char two_hex_digits[];

/* "0A1B" */
static inline char *put_hex_bytes(char *at, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        at = put_bytes(at, two_hex_digits + (size_t)2 * bytes[i], 2);
    }
    return at;
}

/* "000000010002" up to "9999" */
extern const char four_digits[];

/* The eight characters of a value below GROUP_END, the first in the lowest byte. */
static inline uint64_t group_digits(uint32_t value)
{
    uint32_t high = 0;
    uint32_t low = 0;
    memcpy(&high, four_digits + sizeof high * (value / 10000), sizeof high);
    memcpy(&low, four_digits + sizeof low * (value % 10000), sizeof low);
    return le32toh(high) | (uint64_t)le32toh(low) << 32;
}

/* Leaves `kept` digits, even if they are zeros. */
static inline unsigned leading_zeros(uint64_t digits, unsigned kept)
{
    const uint64_t zeros = UINT64_C(0x3030303030303030);
    return (unsigned)__builtin_ctzll((digits ^ zeros) | UINT64_C(1) << 8 * (GROUP_DIGITS - kept)) / 8;
}

/* The digits from position `first` on, with a point before the last `decimals`. */
static inline char *put_group(char *at, uint64_t digits, unsigned first, unsigned decimals)
{
    const uint64_t whole = htole64(digits >> 8 * first);
    memcpy(at, &whole, sizeof whole);
    at += GROUP_DIGITS - first;
    if (decimals == 0) {
        return at;
    }
    const uint64_t fraction = htole64(digits >> 8 * (GROUP_DIGITS - decimals));
    *(at - decimals) = '.';
    memcpy(at - decimals + 1, &fraction, sizeof fraction);
    return at + 1;
}

char *put_long_fixed(char *at, uint64_t magnitude, unsigned decimals);

/* `magnitude` / 10^`decimals`, with that many decimals; there are at most 9. */
static inline char *put_fixed(char *at, uint64_t magnitude, unsigned decimals)
{
    if (magnitude >= GROUP_END || decimals >= GROUP_DIGITS) {
        return put_long_fixed(at, magnitude, decimals);
    }
    const uint64_t digits = group_digits((uint32_t)magnitude);
    return put_group(at, digits, leading_zeros(digits, decimals + 1), decimals);
}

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

static inline void append_data(struct text *text, const uint8_t *bytes, size_t size)
{
    append_end(text, put_hex_bytes(append_begin(text, 2 * size), bytes, size));
}

/* "0A 1B" */
void append_spaced_data(struct text *text, const uint8_t *bytes, size_t size);
