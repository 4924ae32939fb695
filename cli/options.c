#include "cli/options.h"

#include "support/duration.h"
#include "support/suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/*
 * getopt_long() is not used: it takes any prefix of a name, so "--allow-m" would permit motion and each new option
 * could break a script, and it reads a negative operand as an option.
 */
struct parser {
    const struct option_group *groups;
    unsigned char *settings;
    size_t argument_count;
    struct parsed_arguments *parsed;
    struct error *error;
};

const struct option_spec *option_at(const struct option_group *groups, size_t position)
{
    for (const struct option_group *group = groups; group != NULL && group->options != NULL; group++) {
        for (const struct option_spec *spec = group->options; spec->name != NULL; spec++) {
            if (position-- == 0) {
                return spec;
            }
        }
    }
    return NULL;
}

static void append(const struct parser *parser, struct string_list *list, const char *item)
{
    if (list->items == NULL) {
        list->items = arena_allocate(&parser->parsed->arena, parser->argument_count * sizeof *list->items);
    }
    list->items[list->count++] = item;
}

static bool store_number(const struct parser *parser, const struct option_spec *spec, const char *value, int64_t *field)
{
    const bool takes_auto = spec->kind == OPTION_INTEGER_OR_AUTO;
    if (takes_auto && strcmp(value, "auto") == 0) {
        *field = OPTION_AUTO;
        return true;
    }
    const bool is_duration = spec->kind != OPTION_INTEGER && !takes_auto;
    const int64_t unit = spec->kind == OPTION_SECONDS ? SECOND : MILLISECOND;
    if ((is_duration ? parse_duration(value, unit, field) : parse_integer(value, field)) && *field >= spec->minimum &&
        *field <= spec->maximum) {
        return true;
    }
    if (is_duration) {
        return error_set(parser->error, "--%s takes a time from %.10g to %.10g %s, not '%s'", spec->name,
                         (double)spec->minimum / (double)unit, (double)spec->maximum / (double)unit,
                         unit == SECOND ? "s" : "ms", value);
    }
    return error_set(parser->error, "--%s takes a number from %" PRId64 " to %" PRId64 "%s, not '%s'", spec->name,
                     spec->minimum, spec->maximum, takes_auto ? " or auto" : "", value);
}

static bool store(const struct parser *parser, const struct option_spec *spec, void *field, const char *value)
{
    parser->parsed->given[parser->parsed->given_count++] = (struct given_option){spec, value};
    switch (spec->kind) {
    case OPTION_FLAG:
        *(bool *)field = true;
        return true;
    case OPTION_STRING:
    case OPTION_OUTPUT:
        *(const char **)field = value;
        return true;
    case OPTION_LIST:
    case OPTION_COMMA_LIST:
        append(parser, field, value);
        return true;
    default:
        return store_number(parser, spec, value, field);
    }
}

static const struct option_spec *find(const struct parser *parser, const char *argument, void **field)
{
    const char *name = argument + strspn(argument, "-");
    struct suggestion suggestion = {.typed = arena_copy(&parser->parsed->arena, name, strcspn(name, "="))};
    for (const struct option_group *group = parser->groups; group != NULL && group->options != NULL; group++) {
        for (const struct option_spec *spec = group->options; spec->name != NULL; spec++) {
            if (name == argument + 2 && strcmp(spec->name, suggestion.typed) == 0) {
                *field = parser->settings + group->offset + spec->offset;
                return spec;
            }
            suggestion_offer(&suggestion, spec->name);
        }
    }
    suggestion.best = suggestion.best ? arena_format(&parser->parsed->arena, "--%s", suggestion.best) : NULL;
    error_set(parser->error, "unknown option '%s'%s", argument, suggestion_hint(&suggestion).text);
    return NULL;
}

/* Reads the option at `argv[*at]`, and its value, which may be the next argument. */
static bool parse_option(const struct parser *parser, char **argv, size_t *at)
{
    void *field = NULL;
    const struct option_spec *spec = find(parser, argv[*at], &field);
    const char *equals = strchr(argv[*at], '=');
    if (spec == NULL) {
        return false;
    }
    if (spec->kind == OPTION_FLAG) {
        return equals == NULL ? store(parser, spec, field, NULL)
                              : error_set(parser->error, "--%s takes no value", spec->name);
    }
    if (equals != NULL) {
        return store(parser, spec, field, equals + 1);
    }
    if (*at + 1 == parser->argument_count || strncmp(argv[*at + 1], "--", 2) == 0) {
        return error_set(parser->error, "--%s needs a value (%s)", spec->name, spec->argument);
    }
    const char *value = argv[++*at];
    while (spec->kind == OPTION_COMMA_LIST && value[0] != '\0' && value[strlen(value) - 1] == ',' &&
           *at + 1 < parser->argument_count && argv[*at + 1][0] != '-') {
        value = arena_format(&parser->parsed->arena, "%s%s", value, argv[++*at]);
    }
    return store(parser, spec, field, value);
}

static bool is_option(const char *argument)
{
    return argument[0] == '-' && argument[1] != '\0' && !isdigit((unsigned char)argument[1]);
}

bool options_parse(const struct option_group *groups, void *settings, int argc, char **argv,
                   struct parsed_arguments *parsed, struct error *error)
{
    const struct parser parser = {groups, settings, (size_t)argc, parsed, error};
    bool options_ended = false;
    parsed->given = arena_allocate(&parsed->arena, parser.argument_count * sizeof *parsed->given);
    for (size_t at = 1; at < parser.argument_count; at++) {
        if (options_ended || !is_option(argv[at])) {
            append(&parser, &parsed->operands, argv[at]);
        } else if (strcmp(argv[at], "--") == 0) {
            options_ended = true;
        } else if (strcmp(argv[at], "--help") == 0 || strcmp(argv[at], "-h") == 0) {
            parsed->wants_help = true;
        } else if (!parse_option(&parser, argv, &at)) {
            return false;
        }
    }
    return true;
}
