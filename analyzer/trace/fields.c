#include "analyzer/trace/fields.h"

enum {
    MOST_WHOLE_DIGITS = 18,
};

const uint8_t digits_plus_one[256] = {
    ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,  ['6'] = 7,  ['7'] = 8,
    ['8'] = 9,  ['9'] = 10, ['A'] = 11, ['B'] = 12, ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16,
    ['a'] = 11, ['b'] = 12, ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16,
};

/* Reads at most `most` decimal digits and gives their count. */
static inline size_t take_digits(struct span *line, size_t most, int64_t *value)
{
    const size_t limit = span_length(*line) < most ? span_length(*line) : most;
    const char *digits = line->at;
    int64_t sum = 0;
    size_t count = 0;
    for (; count < limit && (uint8_t)(digits[count] - '0') <= 9; count++) {
        sum = sum * 10 + (digits[count] - '0');
    }
    line->at += count;
    *value = sum;
    return count;
}

bool take_timestamp(struct span *line, int64_t unit, struct timestamp *timestamp)
{
    static const int64_t nanoseconds[] = {1000000000, 100000000, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1};
    const size_t unit_place = unit == SECOND ? 0 : unit == MILLISECOND ? 3 : 6;
    int64_t whole = 0;
    int64_t fraction = 0;
    size_t places = 0;
    if (take_digits(line, MOST_WHOLE_DIGITS, &whole) == 0 || __builtin_mul_overflow(whole, unit, &whole) ||
        whole > LONGEST_TIME) {
        return false;
    }
    if (take_character(line, '.') || take_character(line, ',')) {
        int64_t too_fine = 0;
        places = take_digits(line, 9 - unit_place, &fraction);
        take_digits(line, MOST_WHOLE_DIGITS, &too_fine);
    }
    timestamp->step = nanoseconds[unit_place + places];
    timestamp->time = whole + fraction * timestamp->step;
    return timestamp->time <= LONGEST_TIME;
}

bool take_time_of_day(struct span *line, struct timestamp *timestamp)
{
    int64_t minutes = 0;
    for (int part = 0; part < 2; part++) {
        struct span rest = *line;
        int64_t value = 0;
        if (take_digits(&rest, 5, &value) == 0 || !take_character(&rest, ':')) {
            break;
        }
        minutes = minutes * 60 + value;
        *line = rest;
    }
    if (!take_timestamp(line, SECOND, timestamp)) {
        return false;
    }
    timestamp->time += minutes * 60 * SECOND;
    return timestamp->time <= LONGEST_TIME;
}

bool take_date(struct span *line, char separator, struct tm *date)
{
    int64_t day = 0;
    int64_t month = 0;
    int64_t year = 0;
    const bool found = take_digits(line, 2, &day) > 0 && take_character(line, separator) &&
                       take_digits(line, 2, &month) > 0 && take_character(line, separator) &&
                       take_digits(line, 4, &year) == 4;
    *date = (struct tm){.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    return found;
}

bool parse_iso_date(struct span word, struct tm *date)
{
    int64_t year = 0;
    int64_t month = 0;
    int64_t day = 0;
    const bool found = take_digits(&word, 4, &year) == 4 && take_character(&word, '-') &&
                       take_digits(&word, 2, &month) > 0 && take_character(&word, '-') &&
                       take_digits(&word, 2, &day) > 0;
    *date = (struct tm){.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    return found && span_is_empty(word);
}

static bool parse_pair(struct span word, uint32_t *value)
{
    if (span_length(word) != 2) {
        return false;
    }
    *value = digit_value(word.at[0]) << 4 | digit_value(word.at[1]);
    return (digit_value(word.at[0]) | digit_value(word.at[1])) <= 0xF;
}

bool take_bytes(struct span *line, unsigned base, size_t count, uint8_t *bytes)
{
    struct span rest = *line;
    for (size_t i = 0; i < count; i++) {
        const struct span word = take_word(&rest);
        uint32_t value = 0;
        if (!(base == 16 ? parse_pair(word, &value) : span_number(word, base, &value)) || value > UINT8_MAX) {
            return false;
        }
        bytes[i] = (uint8_t)value;
    }
    *line = rest;
    return true;
}

bool take_through(struct span *line, const char *part)
{
    for (struct span rest = *line; !span_is_empty(rest); rest.at++) {
        if (lower_case(*rest.at) == lower_case(*part) && take_prefix(&rest, part)) {
            *line = rest;
            return true;
        }
    }
    return false;
}
