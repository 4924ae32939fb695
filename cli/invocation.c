#include "cli/invocation.h"

#include "reports/destination.h"
#include "support/file.h"

#include <fnmatch.h>
#include <string.h>
#include <unistd.h>

/* Files such as a table that another one extends are known as inputs only when they are read. */
static const struct invocation *guarded;
static bool has_refused_input;

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

static bool replaces_file_of(const struct given_option *output, const struct given_option *other)
{
    if (other->spec == output->spec || other->value == NULL) {
        return false;
    }
    if (other->spec->kind == OPTION_OUTPUT) {
        return destination_replaces(output->value, other->value);
    }
    const char *argument = other->spec->argument;
    const char *after_node = strchr(other->value, '='); /* as in --device 10=saw.eds */
    const bool takes_file = strstr(argument, "FILE") != NULL || strcmp(argument, "P") == 0;
    return takes_file && exists(output->value) &&
           (destination_replaces(output->value, other->value) ||
            (after_node != NULL && destination_replaces(output->value, after_node + 1)));
}

static bool spares_other_files(const struct invocation *invocation, const struct given_option *output,
                               struct error *error)
{
    const char *path = output->value;
    /* With "--html *.eds" the shell makes the first EDS the option's value. */
    bool is_input = exists(path) && fnmatch("*.@(eds|dcf|xdd|xdc)", path, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
    is_input = is_input || destination_replaces(path, "/dev/stdin");
    for (size_t i = 0; i < invocation->operands->count; i++) {
        is_input = is_input || destination_replaces(path, invocation->operands->items[i]);
    }
    if (is_input) {
        return error_set(error, "--%s %s would overwrite an input file; choose another name", output->spec->name, path);
    }
    for (size_t i = 0; i < invocation->given_count; i++) {
        if (replaces_file_of(output, &invocation->given[i])) {
            return error_set(error, "--%s %s would overwrite the file of --%s; choose another name", output->spec->name,
                             path, invocation->given[i].spec->name);
        }
    }
    return true;
}

static bool is_no_output(const char *input, struct error *error)
{
    for (size_t i = 0; guarded != NULL && i < guarded->given_count; i++) {
        const struct given_option *given = &guarded->given[i];
        if (given->spec->kind == OPTION_OUTPUT && exists(input) && destination_replaces(given->value, input)) {
            has_refused_input = true;
            return error_set(error, "--%s %s would overwrite an input file; choose another name", given->spec->name,
                             given->value);
        }
    }
    return true;
}

void invocation_guard_inputs(const struct invocation *invocation)
{
    guarded = invocation;
    file_set_guard(is_no_output);
}

bool invocation_has_refused_input(void)
{
    return has_refused_input;
}

bool invocation_spares_files(const struct invocation *invocation, struct error *error)
{
    for (size_t i = invocation->given_count; i-- > 0;) { /* of two that collide, the later is named */
        const struct given_option *given = &invocation->given[i];
        if (given->spec->kind == OPTION_OUTPUT && !spares_other_files(invocation, given, error)) {
            return false;
        }
    }
    return true;
}

const char *invocation_line(const struct invocation *invocation, const char *const *operands, size_t operand_count,
                            bool (*keeps)(const struct option_spec *spec), struct arena *arena)
{
    struct text line = {0};
    text_format(&line, "cia420 %s", invocation->command);
    for (size_t i = 0; i < operand_count; i++) {
        text_append(&line, operands[i][0] == '-' && operands[i][1] != '\0' ? " ./" : " ");
        text_append_shell_word(&line, operands[i]);
    }
    for (size_t i = 0; i < invocation->given_count; i++) {
        const struct given_option *given = &invocation->given[i];
        if (keeps != NULL && !keeps(given->spec)) {
            continue;
        }
        text_format(&line, " --%s", given->spec->name);
        if (given->value != NULL) {
            text_append(&line, strncmp(given->value, "--", 2) == 0 ? "=" : " ");
            text_append_shell_word(&line, given->value);
        }
    }
    const char *copy = arena_string(arena, text_string(&line));
    text_free(&line);
    return copy;
}
