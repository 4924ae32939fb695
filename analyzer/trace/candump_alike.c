#include "analyzer/trace/candump_alike.h"

#include <endian.h>

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

enum {
    FRACTION_DIGITS = 6,
    /* With this much text nothing below needs to look for its end. */
    LONGEST_ALIKE = 2 * PATTERN_PART_SIZE + FRACTION_DIGITS + sizeof "123#1122334455667788 R\r\n",
};

/* The compiler turns these into the vector instructions of whatever processor it builds for. */
typedef uint8_t characters_16 __attribute__((vector_size(16)));
typedef uint16_t pairs_8 __attribute__((vector_size(16)));
typedef uint64_t words_2 __attribute__((vector_size(16)));
typedef uint8_t bytes_8 __attribute__((vector_size(8)));

static uint64_t load(const char *characters)
{
    uint64_t word = 0;
    memcpy(&word, characters, sizeof word);
    return le64toh(word);
}

static struct pattern_part part_of(const char *characters, size_t size)
{
    char text[PATTERN_PART_SIZE] = {0};
    char mask[PATTERN_PART_SIZE] = {0};
    memcpy(text, characters, size);
    memset(mask, UINT8_MAX, size);
    return (struct pattern_part){{load(text), load(text + 8)}, {load(mask), load(mask + 8)}};
}

static bool matches(const struct pattern_part *part, const char *text)
{
    return (((load(text) & part->masks[0]) ^ part->words[0]) | ((load(text + 8) & part->masks[1]) ^ part->words[1])) ==
           0;
}

void candump_learn_pattern(struct candump_pattern *pattern, struct span line, const struct candump_line *parts)
{
    if (parts->screen_form || parts->timestamp.step != MICROSECOND || !span_is_empty(parts->date) || *line.at != '(') {
        return;
    }
    const char *middle = memchr(line.at, ')', span_length(line));
    const size_t head_size = (size_t)(middle - line.at) - FRACTION_DIGITS;
    const size_t middle_size = span_length(parts->channel) + strlen(")  ");
    if (head_size > PATTERN_PART_SIZE || middle_size > PATTERN_PART_SIZE || parts->channel.at != middle + 2 ||
        parts->timestamp.time < SECOND || parts->timestamp.time >= LONGEST_TIME - SECOND) {
        return;
    }
    *pattern =
        (struct candump_pattern){head_size, middle_size, part_of(line.at, head_size), part_of(middle, middle_size),
                                 parts->timestamp.time - parts->timestamp.time % SECOND};
}

/* Six decimal digits, summed in pairs within one word; -1 if they are not. */
static int64_t parse_microseconds(const char *text)
{
    const uint64_t digits = (load(text) ^ EACH_BYTE('0')) << 16;
    if (((digits | (digits + EACH_BYTE(6))) & EACH_BYTE(0xF0)) != 0) {
        return -1;
    }
    const uint64_t pairs = digits * 10 + (digits >> 8);
    return (int64_t)((pairs >> 16 & 0xFF) * 10000 + (pairs >> 32 & 0xFF) * 100 + (pairs >> 48 & 0xFF));
}

/* Sixteen characters as eight bytes, all at once. Gives how many of them, from the first, are hexadecimal digits. */
static unsigned parse_hexadecimal(const char *text, uint64_t *bytes)
{
    characters_16 characters;
    memcpy(&characters, text, sizeof characters);
    const characters_16 is_letter = (characters_16)((characters_16)((characters | ('a' - 'A')) - 'a') <= 'f' - 'a');
    const characters_16 is_digit = (characters_16)((characters_16)(characters - '0') <= 9);
    const pairs_8 nibbles = (pairs_8)((characters & 0x0F) + (is_letter & 9));
    const pairs_8 pairs = BYTE_ORDER == LITTLE_ENDIAN ? nibbles << 4 | nibbles >> 8 : nibbles >> 4 | nibbles;
    *bytes = le64toh((uint64_t) __builtin_convertvector(pairs, bytes_8));
    const words_2 others = (words_2) ~(is_letter | is_digit);
    if (others[0] != 0) {
        return (unsigned)__builtin_ctzll(le64toh(others[0])) / 8;
    }
    return others[1] != 0 ? 8 + (unsigned)__builtin_ctzll(le64toh(others[1])) / 8 : 16;
}

/* Past the line end, which a direction may precede; NULL if something else is at `at`. */
static const char *pass_line_end(const char *at)
{
    if (*at != '\n') {
        at += at[0] == ' ' && (at[1] == 'R' || at[1] == 'T') ? 2 : 0;
        at += *at == '\r';
    }
    return *at == '\n' ? at + 1 : NULL;
}

/* Gives the start of the next line, or NULL if this one is unlike. */
static inline const char *parse_line(const struct candump_pattern *pattern, const char *line, struct frame *frame)
{
    const char *at = line + pattern->head_size;
    const int64_t microseconds = parse_microseconds(at);
    if (!matches(&pattern->head, line) || microseconds < 0 || !matches(&pattern->middle, at + FRACTION_DIGITS)) {
        return NULL;
    }
    at += FRACTION_DIGITS + pattern->middle_size;
    const unsigned digits[] = {digit_value(at[0]), digit_value(at[1]), digit_value(at[2])};
    if (digits[0] > 7 || (digits[1] | digits[2]) > 0xF || at[3] != '#') {
        return NULL;
    }
    uint64_t data = 0;
    const unsigned count = parse_hexadecimal(at + 4, &data);
    const unsigned length = count / 2;
    at = pass_line_end(at + 4 + count);
    if (at == NULL || count % 2 != 0) {
        return NULL;
    }
    data = htole64(length < sizeof data ? data & ((UINT64_C(1) << 8 * length) - 1) : data);
    frame->time = pattern->second + microseconds * MICROSECOND;
    frame->id = digits[0] << 8 | digits[1] << 4 | digits[2];
    frame->length = (uint8_t)length;
    frame->flags = 0;
    memcpy(frame->data, &data, sizeof data);
    memset(frame->data + sizeof data, 0, sizeof frame->data - sizeof data);
    return at;
}

size_t candump_parse_alike(const struct candump_pattern *restrict pattern, struct span *restrict text,
                           struct frame *restrict frames, size_t most)
{
    size_t count = 0;
    for (; count < most && pattern->head_size != 0 && span_length(*text) >= LONGEST_ALIKE; count++) {
        const char *next = parse_line(pattern, text->at, &frames[count]);
        if (next == NULL) {
            break;
        }
        text->at = next;
    }
    return count;
}
