/* Building strings, and making strings from files and devices safe to show. */
#pragma once

#include "support/memory.h"

#include <stdbool.h>
#include <stdint.h>

/* Formats into a buffer of `size` bytes, from `offset` on. Text that does not fit ends in dots, after a whole
 * character. */
PRINTF_LIKE(4, 0) void string_vformat(char *string, size_t size, size_t offset, const char *format, va_list arguments);

/*
 * A short string returned by value: `printf("%s", label_format(...).text)`. It lives until the statement ends. A longer
 * one is cut and ends in dots, so paths and sentences belong in a struct text or an arena.
 */
struct label {
    char text[160];
};

PRINTF_LIKE(1, 2) struct label label_format(const char *format, ...);
PRINTF_LIKE(2, 3) void label_append(struct label *label, const char *format, ...);
/* "0A 1B", cut short with "..." when it does not fit. */
struct label label_bytes(const uint8_t *bytes, size_t size);

/* A growing string. A zeroed one is empty and ready for use. */
struct text {
    char *data;
    size_t length;
    size_t capacity;
};

/* Makes room for `extra` more bytes and a NUL. */
void text_reserve(struct text *text, size_t extra);
void text_append_bytes(struct text *text, const void *bytes, size_t size);
void text_append(struct text *text, const char *string);
PRINTF_LIKE(2, 3) void text_format(struct text *text, const char *format, ...);
PRINTF_LIKE(2, 0) void text_vformat(struct text *text, const char *format, va_list arguments);
/* Appends valid UTF-8 without control codes: each offending byte becomes the four characters \xNN. */
void text_append_printable(struct text *text, const char *bytes, size_t size);
/* Appends `word` so that a POSIX shell reads it as one argument. */
void text_append_shell_word(struct text *text, const char *word);
/* Never NULL. */
const char *text_string(const struct text *text);
void text_clear(struct text *text);
void text_free(struct text *text);

/* The number of characters in valid UTF-8. */
size_t utf8_count(const char *string);
/* The length of the valid UTF-8 sequence that starts `bytes`, or 0 if there is none. */
size_t utf8_decode(const char *bytes, size_t size, uint32_t *code_point);
/* The same, but also 0 for a character that is not safe to show. */
size_t printable_length(const char *bytes, size_t size);

/* The length of the longest start of `string` that has at most `size` bytes and splits no character. */
size_t utf8_fit(const char *string, size_t size);

/* "s" unless the count is 1. */
const char *plural(uint64_t count);
