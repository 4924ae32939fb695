#include "analyzer/line/labels.h"

#include "analyzer/decoder/describe.h"

#include <string.h>

struct label span_label(int64_t duration)
{
    const double milliseconds = to_milliseconds(duration);
    if (milliseconds < 999.5) {
        return label_format("%.3g ms", milliseconds);
    }
    return milliseconds < 100000 ? label_format("%.3g s", to_seconds(duration))
                                 : label_format("%.0f s", to_seconds(duration));
}

struct label bit_label(const struct profile_word *word, unsigned bit)
{
    struct text text = {0};
    describe_bit(&text, word, bit);
    return label_of_text(&text);
}

bool user_name_check(const char *name, struct error *error)
{
    const size_t size = strlen(name);
    for (size_t at = 0, length = 0; at < size; at += length) {
        length = printable_length(name + at, size - at);
        if (length == 0) {
            return error_set(error, "the name '%s' has a character that cannot be shown; remove it", name);
        }
    }
    return size <= LONGEST_USER_NAME ||
           error_set(error, "the name '%s' is too long; use at most %d letters (an accented one counts as two)", name,
                     LONGEST_USER_NAME);
}

struct label node_label(const struct node_facts *facts)
{
    return facts->user_name != NULL ? label_format("%s", facts->name) : label_format("node %u", facts->id);
}

struct label variable_label(const struct variable *variable)
{
    return label_format("%s%s", variable->name, variable->inferred ? "?" : "");
}

void copy_shortened(char *field, size_t size, const char *string)
{
    static const char ellipsis[] = "...";
    const size_t length = strlen(string);
    if (length < size) {
        memcpy(field, string, length + 1);
        return;
    }
    const size_t kept = utf8_fit(string, size - sizeof ellipsis);
    memcpy(field, string, kept);
    memcpy(field + kept, ellipsis, sizeof ellipsis);
}

struct label label_of_text(struct text *text)
{
    struct label label;
    copy_shortened(label.text, sizeof label.text, text_string(text));
    text_free(text);
    return label;
}

struct label safe_label(const char *string)
{
    struct text text = {0};
    text_append_printable(&text, string, strlen(string));
    return label_of_text(&text);
}
