#include "cli/command.h"

#include "cli/line_file.h"
#include "command_list.h"

#include <stdlib.h>
#include <string.h>

#define DECLARE(name) extern const struct command name##_command;
#define ADDRESS(name) &name##_command,

FOR_ALL_COMMANDS(DECLARE)

const struct command *command_at(size_t position)
{
    static const struct command *const commands[] = {FOR_ALL_COMMANDS(ADDRESS) NULL};
    return position < COUNT_OF(commands) ? commands[position] : NULL;
}

PRINTF_LIKE(2, 0) static void print_complaint(const char *ending, const char *format, va_list arguments)
{
    struct arena arena = {0};
    struct text line = {0};
    const char *message = arena_vformat(&arena, format, arguments);
    text_append_printable(&line, message, strlen(message));
    fflush(stdout);
    fprintf(stderr, "cia420: %s%s\n", text_string(&line), ending);
    text_free(&line);
    arena_free(&arena);
}

int complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_complaint("", format, arguments);
    va_end(arguments);
    return EXIT_NO_VERDICT;
}

int complain_of_usage(const struct invocation *invocation, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_complaint(label_format(" (see 'cia420 %s --help')", invocation->command).text, format, arguments);
    va_end(arguments);
    return EXIT_NO_VERDICT;
}

void command_print_help(const struct command *command, FILE *stream)
{
    fprintf(stream, "Usage: cia420 %s %s\n\n%s\n\nOptions:\n", command->name, command->usage, command->description);
    for (size_t i = 0; option_at(command->groups, i) != NULL; i++) {
        const struct option_spec *option = option_at(command->groups, i);
        const struct label form = label_format("--%s %s", option->name, option->argument ? option->argument : "");
        fprintf(stream, "  %-26s %s\n", form.text, option->help);
    }
    fprintf(stream, "  %-26s %s\n\nExample:\n  %s\n", "--help", "show this help", command->example);
}

static void reset_settings(const struct command *command, void *settings)
{
    if (command->defaults != NULL) {
        memcpy(settings, command->defaults, command->settings_size);
    } else {
        memset(settings, 0, command->settings_size);
    }
}

/* Reads the options again, behind those of the line file, so that they overrule it. */
static bool add_line_file(const struct command *command, void *settings, int argc, char **argv,
                          struct parsed_arguments *parsed, struct error *error)
{
    const char *path = NULL;
    for (size_t i = 0; i < parsed->given_count; i++) {
        path = strcmp(parsed->given[i].spec->name, "line") == 0 ? parsed->given[i].value : path;
    }
    const struct line_file_use use = {analyze_command.groups, analyze_command.settings_size, command->groups,
                                      command->job == JOB_WATCH};
    struct string_list options = {0};
    if (path == NULL || !line_file_read(path, &use, parsed, &options, error)) {
        return path == NULL;
    }
    char **arguments = arena_allocate(&parsed->arena, (options.count + (size_t)argc) * sizeof *arguments);
    memcpy(arguments + 1, options.items, options.count * sizeof *arguments);
    memcpy(arguments + 1 + options.count, argv + 1, ((size_t)argc - 1) * sizeof *arguments);
    *parsed = (struct parsed_arguments){.arena = parsed->arena};
    reset_settings(command, settings);
    return options_parse(command->groups, settings, argc + (int)options.count, arguments, parsed, error);
}

int command_execute(const struct command *command, int argc, char **argv)
{
    struct parsed_arguments parsed = {0};
    struct error error;
    void *settings = arena_allocate(&parsed.arena, command->settings_size);
    reset_settings(command, settings);
    const bool understood = options_parse(command->groups, settings, argc, argv, &parsed, &error);
    const bool is_complete =
        understood && (parsed.wants_help || add_line_file(command, settings, argc, argv, &parsed, &error));
    const struct invocation invocation = {command->name, &parsed.operands, parsed.given, parsed.given_count};
    int status = EXIT_PASSED;
    if (parsed.wants_help) {
        command_print_help(command, stdout);
    } else if (!understood) {
        status = complain_of_usage(&invocation, "%s", error.message);
    } else if (!is_complete || !invocation_spares_files(&invocation, &error)) {
        status = complain("%s", error.message);
    } else {
        invocation_guard_inputs(&invocation);
        status = command->run(settings, &invocation);
        invocation_guard_inputs(NULL);
    }
    arena_free(&parsed.arena);
    return status;
}
