#include "analyzer/decoder/append.h"

enum {
    MOST_DIGITS = 20,
};

/* clang-format off */
#define ONES(s) s "0" s "1" s "2" s "3" s "4" s "5" s "6" s "7" s "8" s "9"
#define TENS(s) ONES(s "0") ONES(s "1") ONES(s "2") ONES(s "3") ONES(s "4") \
                ONES(s "5") ONES(s "6") ONES(s "7") ONES(s "8") ONES(s "9")
#define HUNDREDS(s) TENS(s "0") TENS(s "1") TENS(s "2") TENS(s "3") TENS(s "4") \
                    TENS(s "5") TENS(s "6") TENS(s "7") TENS(s "8") TENS(s "9")

const char four_digits[] = HUNDREDS("0") HUNDREDS("1") HUNDREDS("2") HUNDREDS("3") HUNDREDS("4")
                           HUNDREDS("5") HUNDREDS("6") HUNDREDS("7") HUNDREDS("8") HUNDREDS("9");

#define HEX(s) ONES(s) s "A" s "B" s "C" s "D" s "E" s "F"

const char two_hex_digits[] = HEX("0") HEX("1") HEX("2") HEX("3") HEX("4") HEX("5") HEX("6") HEX("7")
                              HEX("8") HEX("9") HEX("A") HEX("B") HEX("C") HEX("D") HEX("E") HEX("F");
/* clang-format on */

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

char *put_long_fixed(char *at, uint64_t magnitude, unsigned decimals)
{
    if (decimals >= GROUP_DIGITS || magnitude >= (uint64_t)GROUP_END * GROUP_END) {
        return put_digit_by_digit(at, magnitude, decimals);
    }
    const uint64_t high = group_digits((uint32_t)(magnitude / GROUP_END));
    at = put_group(at, high, leading_zeros(high, 1), 0);
    return put_group(at, group_digits((uint32_t)(magnitude % GROUP_END)), 0, decimals);
}

void append_spaced_data(struct text *text, const uint8_t *bytes, size_t size)
{
    char *at = append_begin(text, 3 * size);
    for (size_t i = 0; i < size; i++) {
        at = put_bytes(put_hex(at, bytes[i], 2), " ", 1);
    }
    append_end(text, at - (size > 0));
}
