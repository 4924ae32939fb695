#include "monitor/model/query.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct label identifier_label(const struct frame *frame)
{
    if ((frame->flags & FRAME_ERROR) != 0) {
        return label_format("err");
    }
    return label_format("%0*X", (frame->flags & FRAME_EXTENDED) != 0 ? 8 : 3, frame->id);
}

bool query_is_empty(const struct query *query)
{
    return query->text.text[strspn(query->text.text, " ")] == '\0';
}

static bool is_number(const char *digits, int base, unsigned long number)
{
    char *end = NULL;
    return strtoul(digits, &end, base) == number && end != digits && *end == '\0';
}

static bool has_term(const struct row *row, const char *term)
{
    static const char node[] = "node:";
    static const char id[] = "id:";
    const bool is_frame = row->title[0] != '\0';
    if (strncasecmp(term, node, strlen(node)) == 0) {
        return is_number(term + strlen(node), 10, row->node);
    }
    if (strncasecmp(term, id, strlen(id)) == 0) {
        return is_frame && (row->frame.flags & FRAME_ERROR) == 0 && is_number(term + strlen(id), 16, row->frame.id);
    }
    return strcasestr(row->text, term) != NULL || strcasestr(row->who, term) != NULL ||
           strcasestr(row->title, term) != NULL ||
           (is_frame && strcasecmp(identifier_label(&row->frame).text, term) == 0);
}

static bool has_any_term(const struct row *row, char *terms)
{
    char *rest = NULL;
    for (const char *term = strtok_r(terms, "|", &rest); term != NULL; term = strtok_r(NULL, "|", &rest)) {
        if (has_term(row, term)) {
            return true;
        }
    }
    return false;
}

static bool has_every_word(const struct row *row, struct label words)
{
    char *rest = NULL;
    for (char *word = strtok_r(words.text, " ", &rest); word != NULL; word = strtok_r(NULL, " ", &rest)) {
        const bool negated = word[0] == '!';
        if (has_any_term(row, word + negated) == negated) {
            return false;
        }
    }
    return true;
}

bool query_matches(const struct query *query, struct row *row)
{
    if (query->text.text[0] == '\0') {
        return true;
    }
    if (query->serial == 0) {
        return has_every_word(row, query->text);
    }
    if (row->query_serial != query->serial) {
        row->query_serial = query->serial;
        row->matches = has_every_word(row, query->text);
    }
    return row->matches;
}
