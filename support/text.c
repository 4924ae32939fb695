#include "support/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void string_vformat(char *string, size_t size, size_t offset, const char *format, va_list arguments)
{
    const int length = vsnprintf(string + offset, size - offset, format, arguments);
    if (length > 0 && (size_t)length >= size - offset) {
        /* The dots fill the buffer, so that nothing can be appended behind them. */
        const size_t kept = utf8_fit(string, size - sizeof "...");
        memset(string + kept, '.', size - 1 - kept);
    }
}

struct label label_format(const char *format, ...)
{
    struct label label;
    va_list arguments;
    va_start(arguments, format);
    string_vformat(label.text, sizeof label.text, 0, format, arguments);
    va_end(arguments);
    return label;
}

void label_append(struct label *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    string_vformat(label->text, sizeof label->text, strlen(label->text), format, arguments);
    va_end(arguments);
}

struct label label_bytes(const uint8_t *bytes, size_t size)
{
    enum {
        MOST_BYTES = 32
    };
    struct label label = {""};
    for (size_t i = 0; i < size && i < MOST_BYTES; i++) {
        label_append(&label, "%s%02X", i > 0 ? " " : "", bytes[i]);
    }
    if (size > MOST_BYTES) {
        label_append(&label, " ...");
    }
    return label;
}

void text_reserve(struct text *text, size_t extra)
{
    if (text->length + extra >= text->capacity) {
        const size_t capacity = 2 * (text->length + extra) + 64;
        text->data = reallocate(text->data, capacity, 1);
        text->capacity = capacity;
    }
}

void text_append_bytes(struct text *text, const void *bytes, size_t size)
{
    text_reserve(text, size);
    if (size > 0) {
        memcpy(text->data + text->length, bytes, size);
    }
    text->length += size;
    text->data[text->length] = '\0';
}

void text_append(struct text *text, const char *string)
{
    text_append_bytes(text, string, strlen(string));
}

void text_vformat(struct text *text, const char *format, va_list arguments)
{
    struct label attempt; /* most results are short, and formatting twice costs more than copying */
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(attempt.text, sizeof attempt.text, format, arguments);
    if (length > 0 && (size_t)length < sizeof attempt.text) {
        text_append_bytes(text, attempt.text, (size_t)length);
    } else if (length > 0) {
        text_reserve(text, (size_t)length);
        vsnprintf(text->data + text->length, (size_t)length + 1, format, again);
        text->length += (size_t)length;
    }
    va_end(again);
}

void text_format(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, format, arguments);
    va_end(arguments);
}

static bool is_continuation(uint8_t byte)
{
    return (byte & 0xC0) == 0x80;
}

size_t utf8_count(const char *string)
{
    size_t count = 0;
    for (; *string != '\0'; string++) {
        count += !is_continuation((uint8_t)*string);
    }
    return count;
}

static size_t utf8_length(uint8_t lead)
{
    if (lead < 0x80) {
        return 1;
    }
    if (lead < 0xC2 || lead > 0xF4) {
        return 0;
    }
    return 2U + (lead >= 0xE0) + (lead >= 0xF0);
}

size_t utf8_decode(const char *bytes, size_t size, uint32_t *code_point)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *octets = (const uint8_t *)bytes;
    const size_t length = size > 0 ? utf8_length(octets[0]) : 0;
    if (length == 0 || length > size) {
        return 0;
    }
    uint32_t code = length == 1 ? octets[0] : octets[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!is_continuation(octets[i])) {
            return 0;
        }
        code = code << 6 | (octets[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    *code_point = code;
    return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

size_t utf8_fit(const char *string, size_t size)
{
    size_t length = strnlen(string, size);
    while (length > 0 && is_continuation((uint8_t)string[length])) {
        length--;
    }
    return length;
}

static bool is_printable(uint32_t code)
{
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool reorders_text = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    const bool barred_from_xml = code == 0xFFFE || code == 0xFFFF;
    return !control && !reorders_text && !barred_from_xml;
}

size_t printable_length(const char *bytes, size_t size)
{
    uint32_t code = 0;
    const size_t length = utf8_decode(bytes, size, &code);
    return length > 0 && is_printable(code) ? length : 0;
}

void text_append_printable(struct text *text, const char *bytes, size_t size)
{
    size_t start = 0; /* of what is printable and not yet appended */
    for (size_t at = 0; at < size;) {
        const size_t length = bytes[at] >= ' ' && bytes[at] <= '~' ? 1 : printable_length(bytes + at, size - at);
        at += length;
        if (length == 0) {
            text_append_bytes(text, bytes + start, at - start);
            text_format(text, "\\x%02X", (uint8_t)bytes[at++]);
            start = at;
        }
    }
    if (start < size) {
        text_append_bytes(text, bytes + start, size - start);
    }
}

void text_append_shell_word(struct text *text, const char *word)
{
    static const char plain[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+=:,./@%";
    if (word[0] != '\0' && word[strspn(word, plain)] == '\0') {
        text_append(text, word);
        return;
    }
    text_append(text, "'");
    for (const char *at = word; *at != '\0'; at++) {
        if (*at == '\'') {
            text_append(text, "'\\''");
        } else {
            text_append_bytes(text, at, 1);
        }
    }
    text_append(text, "'");
}

const char *text_string(const struct text *text)
{
    return text->data != NULL ? text->data : "";
}

void text_clear(struct text *text)
{
    text->length = 0;
    if (text->data != NULL) {
        text->data[0] = '\0';
    }
}

void text_free(struct text *text)
{
    free(text->data);
    *text = (struct text){0};
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
