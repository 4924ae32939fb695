#include "cli/line_file.h"

#include "analyzer/line/labels.h"
#include "profiles/catalog.h"
#include "support/suggest.h"
#include "support/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_SETTINGS = 512,
};

struct line_reader {
    const struct line_file_use *use;
    struct parsed_arguments *given;
    struct string_list *options;
};

/* No other option, so that a file can never give a permission or name an output. */
static bool is_setting(const struct option_spec *spec)
{
    return spec->kind == OPTION_DURATION || spec->kind == OPTION_INTEGER || strcmp(spec->name, "bus") == 0 ||
           strcmp(spec->name, "bitrate") == 0 || strcmp(spec->name, "device") == 0 || strcmp(spec->name, "name") == 0;
}

static const struct option_spec *find_setting(const struct option_group *groups, struct suggestion *key)
{
    for (size_t i = 0; option_at(groups, i) != NULL; i++) {
        const struct option_spec *spec = option_at(groups, i);
        if (is_setting(spec)) {
            if (strcmp(spec->name, key->typed) == 0) {
                return spec;
            }
            suggestion_offer(key, spec->name);
        }
    }
    return NULL;
}

static bool is_given_device(const struct parsed_arguments *given, int64_t node)
{
    for (const struct given_option *option = given->given; option != END_OF(given->given, given->given_count);
         option++) {
        int64_t named = 0;
        if (strcmp(option->spec->name, "device") == 0 &&
            parse_integer(label_format("%.*s", (int)strcspn(option->value, "="), option->value).text, &named) &&
            named == node) {
            return true;
        }
    }
    return false;
}

static bool is_builtin(const char *name)
{
    return strpbrk(name, "./") == NULL && catalog_knows(name);
}

/* False unless the line begins with a node-ID and goes on after it. */
static bool take_node(struct text_line *line, int64_t *node)
{
    return parse_integer(text_line_take_word(line), node) && *node >= 1 && *node <= NODE_ID_MAX &&
           line->text[0] != '\0';
}

/* "10 Big saw" as "10=Big saw". */
static bool read_name(const struct line_reader *reader, struct text_line *line, const char **value, struct error *error)
{
    int64_t node = 0;
    struct error cause;
    if (!take_node(line, &node)) {
        return text_line_error(line, error, "'name' takes a node-ID from 1 to %d and a name, as in 'name 10 Big saw'",
                               NODE_ID_MAX);
    }
    *value = arena_format(&reader->given->arena, "%d=%s", (int)node, line->text);
    return user_name_check(line->text, &cause) || text_line_error(line, error, "%s", cause.message);
}

/* "10 saw.eds" as "10=FOLDER/saw.eds". `*value` is NULL for a node that the command line names. */
static bool read_device(const struct line_reader *reader, struct text_line *line, const char **value,
                        struct error *error)
{
    int64_t node = 0;
    if (!take_node(line, &node)) {
        return text_line_error(line, error,
                               "'device' takes a node-ID from 1 to %d and a profile or file, as in "
                               "'device 10 saw'",
                               NODE_ID_MAX);
    }
    const char *slash = strrchr(line->path, '/');
    const bool is_relative = slash != NULL && line->text[0] != '/' && !is_builtin(line->text);
    struct arena *arena = &reader->given->arena;
    const char *name =
        arena_format(arena, "%.*s%s", is_relative ? (int)(slash + 1 - line->path) : 0, line->path, line->text);
    if (!is_builtin(name) && access(name, R_OK) != 0) {
        return text_line_error(line, error, "'%s' is neither a profile of 'cia420 list profiles' nor a readable file",
                               name);
    }
    *value = is_given_device(reader->given, node) ? NULL : arena_format(arena, "%d=%s", (int)node, name);
    return true;
}

static bool check_value(const struct line_file_use *use, char *option, const struct text_line *line,
                        struct error *error)
{
    struct parsed_arguments parsed = {0};
    struct error cause;
    char *arguments[] = {option, option};
    const bool is_sound = options_parse(use->known, arena_allocate(&parsed.arena, use->known_size), COUNT_OF(arguments),
                                        arguments, &parsed, &cause);
    arena_free(&parsed.arena);
    return is_sound || text_line_error(line, error, "%s", cause.message + strspn(cause.message, "-"));
}

/* A command that sends gets its bus only from the command line, since the file names a line in production. */
static bool takes_setting(const struct line_reader *reader, const char *key)
{
    const bool is_of_link = strcmp(key, "bus") == 0 || strcmp(key, "bitrate") == 0;
    if ((is_of_link && !reader->use->only_listens) || (strcmp(key, "bus") == 0 && reader->given->operands.count > 0)) {
        return false;
    }
    return find_setting(reader->use->taken, &(struct suggestion){.typed = key}) != NULL;
}

static bool read_setting(void *context, struct text_line *line, struct error *error)
{
    const struct line_reader *reader = context;
    struct suggestion key = {.typed = text_line_take_word(line)};
    const char *value = line->text;
    if (find_setting(reader->use->known, &key) == NULL) {
        return text_line_error(line, error, "'%s' is not bus, bitrate, device, name or a tolerance of 'analyze'%s",
                               key.typed, suggestion_hint(&key).text);
    }
    if (value[0] == '\0') {
        return text_line_error(line, error, "'%s' needs a value", key.typed);
    }
    if ((strcmp(key.typed, "device") == 0 && !read_device(reader, line, &value, error)) ||
        (strcmp(key.typed, "name") == 0 && !read_name(reader, line, &value, error))) {
        return false;
    }
    char *option = value != NULL ? arena_format(&reader->given->arena, "--%s=%s", key.typed, value) : NULL;
    if (option != NULL && !check_value(reader->use, option, line, error)) {
        return false;
    }
    if (option != NULL && takes_setting(reader, key.typed)) {
        if (reader->options->count == MOST_SETTINGS) {
            return text_line_error(line, error, "a line file can contain at most %d settings; remove the repeated ones",
                                   MOST_SETTINGS);
        }
        reader->options->items[reader->options->count++] = option;
    }
    return true;
}

bool line_file_read(const char *path, const struct line_file_use *use, struct parsed_arguments *given,
                    struct string_list *options, struct error *error)
{
    static const struct line_format format = {"line file", 1, read_setting};
    struct line_reader reader = {use, given, options};
    *options = (struct string_list){arena_allocate(&given->arena, MOST_SETTINGS * sizeof *options->items)};
    return text_file_parse(path, &format, &reader, error);
}

bool line_file_write(const char *path, const char *bus, uint32_t bit_rate, const char *const profiles[NODE_ID_MAX + 1],
                     const char *const *names, struct error *error)
{
    struct text text = {0};
    text_append(&text, "format 1\n");
    if (bus != NULL) {
        text_format(&text, "bus %s\n", bus);
    }
    if (bit_rate != 0) {
        text_format(&text, "# With this setting, a command also sets the link to that rate.\n# bitrate %u\n", bit_rate);
    }
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (profiles[node] != NULL) {
            text_format(&text, "device %u %s\n", node, profiles[node]);
        }
        if (names != NULL && names[node] != NULL) {
            text_format(&text, "name %u %s\n", node, names[node]);
        }
    }
    FILE *stream = fopen(path, "wx");
    bool is_written = stream != NULL && fputs(text_string(&text), stream) >= 0;
    is_written = stream != NULL && fclose(stream) == 0 && is_written;
    text_free(&text);
    return is_written || error_set(error, "cannot write the line file %s: %s%s", path, strerror(errno),
                                   errno == EEXIST ? "; remove it, or choose another name" : "");
}
