#include "analyzer/decoder/append.h"

#include <endian.h>

enum {
    GROUP_DIGITS = 8,
    GROUP_END = 100000000,
    MOST_DIGITS = 20,
};

#define ASCII_ZEROS UINT64_C(0x3030303030303030)

/* The eight digits of a value below GROUP_END, one a byte, the first lowest. Each step halves all parts at once. */
static inline uint64_t split_digits(uint32_t value)
{
    const uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & UINT64_C(0x0000007F0000007F); /* 10486 / 2^20 is 1 / 100 */
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (twos * 103 >> 10) & UINT64_C(0x000F000F000F000F); /* 103 / 2^10 is 1 / 10 */
    return tens | (twos - 10 * tens) << 8;
}

/* Writes eight bytes, of which the digits from `first` to before `end` count. */
static inline char *put_digits(char *at, uint64_t digits, unsigned first, unsigned end)
{
    const uint64_t characters = htole64((digits | ASCII_ZEROS) >> 8 * first);
    memcpy(at, &characters, sizeof characters);
    return at + end - first;
}

/* Leaves `kept` digits, even if they are zeros. */
static inline unsigned leading_zeros(uint64_t digits, unsigned kept)
{
    return (unsigned)__builtin_ctzll(digits | UINT64_C(1) << 8 * (GROUP_DIGITS - kept)) / 8;
}

static char *put_digit_by_digit(char *at, uint64_t magnitude, unsigned decimals)
{
    char digits[MOST_DIGITS];
    size_t count = 0;
    for (; magnitude > 0 || count <= decimals; magnitude /= 10) {
        digits[count++] = (char)('0' + magnitude % 10);
    }
    for (; count > 0; count--) {
        if (count == decimals) {
            *at++ = '.';
        }
        *at++ = digits[count - 1];
    }
    return at;
}

char *put_fixed(char *at, uint64_t magnitude, unsigned decimals)
{
    if (decimals >= GROUP_DIGITS || magnitude >= (uint64_t)GROUP_END * GROUP_END) {
        return put_digit_by_digit(at, magnitude, decimals);
    }
    const bool has_high = magnitude >= GROUP_END;
    if (has_high) {
        const uint64_t high = split_digits((uint32_t)(magnitude / GROUP_END));
        at = put_digits(at, high, leading_zeros(high, 1), GROUP_DIGITS);
        magnitude %= GROUP_END;
    }
    const uint64_t low = split_digits((uint32_t)magnitude);
    at = put_digits(at, low, has_high ? 0 : leading_zeros(low, decimals + 1), GROUP_DIGITS - decimals);
    if (decimals == 0) {
        return at;
    }
    *at = '.';
    return put_digits(at + 1, low, GROUP_DIGITS - decimals, GROUP_DIGITS);
}

void append_data(struct text *text, const uint8_t *bytes, size_t size)
{
    char *at = append_begin(text, 2 * size);
    for (size_t i = 0; i < size; i++) {
        at = put_hex(at, bytes[i], 2);
    }
    append_end(text, at);
}

void append_spaced_data(struct text *text, const uint8_t *bytes, size_t size)
{
    char *at = append_begin(text, 3 * size);
    for (size_t i = 0; i < size; i++) {
        at = put_bytes(put_hex(at, bytes[i], 2), " ", 1);
    }
    append_end(text, at - (size > 0));
}

void append_object(struct text *text, uint16_t index, uint8_t sub)
{
    char *at = put_hex(append_begin(text, sizeof "1018:01"), index, 4);
    append_end(text, put_hex(put_bytes(at, ":", 1), sub, 2));
}
