/* Words and numbers in a line of a text trace, without copying. Private to analyzer/trace/. */
#pragma once

#include "support/duration.h"

#include <stdbool.h>
#include <string.h>
#include <time.h>

#define LONGEST_TIME (NEVER / 2) /* about 146 years; the sum or difference of two times cannot overflow */

struct span {
    const char *at;
    const char *end;
};

/* Each hexadecimal digit's value plus one, so that other characters are zero. */
extern const uint8_t digits_plus_one[256];

static inline unsigned digit_value(char character)
{
    return (uint8_t)(digits_plus_one[(uint8_t)character] - 1);
}

/* NUL is not blank: a run of them is what a power cut leaves in a file. */
static inline bool is_blank(char character)
{
    return (uint8_t)(character - 1) < ' ';
}

static inline struct span span_of(const char *string)
{
    return (struct span){string, string + strlen(string)};
}

static inline size_t span_length(struct span span)
{
    return (size_t)(span.end - span.at);
}

static inline bool span_is_empty(struct span span)
{
    return span.at == span.end;
}

static inline int lower_case(char character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

/* Both ignore case. */
static inline bool span_starts(struct span span, const char *prefix)
{
    const size_t length = strlen(prefix);
    if (span_length(span) < length) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        if (lower_case(span.at[i]) != lower_case(prefix[i])) {
            return false;
        }
    }
    return true;
}

static inline bool span_is(struct span span, const char *word)
{
    return span_length(span) == strlen(word) && span_starts(span, word);
}

static inline void skip_blanks(struct span *line)
{
    while (line->at < line->end && is_blank(*line->at)) {
        line->at++;
    }
}

static inline struct span span_trim(struct span span)
{
    skip_blanks(&span);
    while (span.end > span.at && is_blank(span.end[-1])) {
        span.end--;
    }
    return span;
}

/* Each take_ function consumes what it reads from the start of `line`. */
static inline bool take_character(struct span *line, char character)
{
    const bool found = line->at < line->end && *line->at == character;
    line->at += found;
    return found;
}

static inline bool take_prefix(struct span *line, const char *prefix)
{
    const bool found = span_starts(*line, prefix);
    line->at += found ? strlen(prefix) : 0;
    return found;
}

/* Empty at the end of the line. */
static inline struct span take_word(struct span *line)
{
    skip_blanks(line);
    struct span word = {line->at, line->at};
    while (word.end < line->end && !is_blank(*word.end)) {
        word.end++;
    }
    line->at = word.end;
    return word;
}

/* Consumes from the end of the line. */
static inline struct span take_last_word(struct span *line)
{
    *line = span_trim(*line);
    struct span word = {line->end, line->end};
    while (word.at > line->at && !is_blank(word.at[-1])) {
        word.at--;
    }
    line->end = word.at;
    return word;
}

static inline bool is_direction(struct span word)
{
    return span_is(word, "Rx") || span_is(word, "Tx");
}

static inline struct span peek_word(struct span line)
{
    return take_word(&line);
}

/* False without a digit, or past 32 bits. */
static inline bool take_number(struct span *line, unsigned base, uint32_t *value)
{
    const char *at = line->at;
    uint64_t sum = 0;
    for (; at < line->end && digit_value(*at) < base && sum <= UINT32_MAX; at++) {
        sum = sum * base + digit_value(*at);
    }
    const bool found = at > line->at && sum <= UINT32_MAX;
    line->at = at;
    *value = (uint32_t)sum;
    return found;
}

/* The whole of `word` as a number. */
static inline bool span_number(struct span word, unsigned base, uint32_t *value)
{
    return take_number(&word, base, value) && span_is_empty(word);
}

struct timestamp {
    int64_t time;
    int64_t step; /* the worth of its last digit */
};

static inline int64_t add_times(int64_t a, int64_t b)
{
    return earlier(a + b, LONGEST_TIME);
}

/* A count of `unit`, from SECOND to MICROSECOND, with or without a decimal point or comma. False past LONGEST_TIME. */
bool take_timestamp(struct span *line, int64_t unit, struct timestamp *timestamp);
/* "12:04:45.485", "04:45.485" or "45.485". */
bool take_time_of_day(struct span *line, struct timestamp *timestamp);
/* "17.05.2024", with `separator` for the points. */
bool take_date(struct span *line, char separator, struct tm *date);
/* The whole of `word` as in "2024-05-17". */
bool parse_iso_date(struct span word, struct tm *date);
/* `count` words, each one byte. In hexadecimal each has two digits, so that a cut-off one is noticed. */
bool take_bytes(struct span *line, unsigned base, size_t count, uint8_t *bytes);
/* Consumes up to the end of the first `part`, in any case. */
bool take_through(struct span *line, const char *part);

static inline bool span_contains(struct span span, const char *part)
{
    return take_through(&span, part);
}
