#include "conformance/scenario/arguments.h"

#include "support/parse.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#define LONGEST_DURATION (HOUR * 24 * 365)

static bool refuse(struct play *play, const struct datum *datum, const char *what, const char *wanted)
{
    return play_end(play, PLAY_BROKEN, "%s must be %s, not %s", what, wanted, datum_label(datum).text);
}

bool take_string(struct play *play, const struct datum *datum, const char *what)
{
    return datum->kind == DATUM_STRING || refuse(play, datum, what, "a string");
}

bool take_boolean(struct play *play, const struct datum *datum, const char *what, bool *value)
{
    *value = datum->number != 0;
    return datum->kind == DATUM_BOOLEAN || refuse(play, datum, what, "true or false");
}

bool take_integer(struct play *play, const struct datum *datum, const char *what, int64_t low, int64_t high,
                  int64_t *value)
{
    const double number = datum->number;
    const bool fits =
        datum->kind == DATUM_NUMBER && number >= (double)low && number <= (double)high && number == floor(number);
    *value = fits ? (int64_t)number : low;
    return fits ||
           refuse(play, datum, what, label_format("a whole number from %" PRId64 " to %" PRId64, low, high).text);
}

bool take_settings_table(struct play *play, const struct datum *datum)
{
    return (datum->kind == DATUM_TABLE && datum->length > 0) ||
           play_end(play, PLAY_BROKEN, "set() takes a table of names and values, as in set{name = value}");
}

bool take_choice(struct play *play, const struct datum *datum, const char *what, const char *const *words,
                 size_t *choice)
{
    struct label known = {""};
    for (size_t i = 0; words[i] != NULL; i++) {
        if (strcmp(words[i], datum->string) == 0) {
            *choice = i;
            return true;
        }
        label_append(&known, "%s\"%s\"", i == 0 ? "" : words[i + 1] == NULL ? " or " : ", ", words[i]);
    }
    *choice = 0;
    return refuse(play, datum, what, known.text);
}

/* The parser of options takes no blank before the unit. */
static bool parse_spaced_duration(const char *text, int64_t *duration)
{
    const size_t digits = strcspn(text, " ");
    const char *unit = text + digits + strspn(text + digits, " ");
    return !isdigit((unsigned char)unit[0]) &&
           parse_duration(label_format("%.*s%s", (int)digits, text, unit).text, MILLISECOND, duration);
}

bool take_duration(struct play *play, const struct datum *datum, int64_t usual, int64_t *duration)
{
    *duration = datum->kind == DATUM_NIL ? usual : REQUIRED;
    if (datum->kind == DATUM_NUMBER && datum->number >= 0 && datum->number <= to_milliseconds(LONGEST_DURATION)) {
        *duration = llround(datum->number * (double)MILLISECOND);
    } else if (datum->kind == DATUM_STRING && !parse_spaced_duration(datum->string, duration)) {
        *duration = REQUIRED;
    }
    return (*duration >= 0 && *duration <= LONGEST_DURATION) ||
           refuse(play, datum, "a time", "a string such as \"150ms\", \"2s\" or \"1min\", or a number of milliseconds");
}
