/* Which checks a command runs and requires: --only, --skip, --require and --rerun. */
#pragma once

#include "cli/options.h"
#include "conformance/selection.h"

/* As typed. Each item may be a list with commas. */
struct choice_settings {
    struct string_list only;
    struct string_list skip;
    struct string_list require;
    const char *rerun;
};

struct check_choice {
    struct selection selection;
    struct string_list required;
};

/* False if a pattern matches none of the checks that `suites` (ending in NULL) list, or nothing can be repeated. */
bool check_choice_make(struct check_choice *choice, const struct choice_settings *settings, const char *command,
                       check_lister *const *suites, struct arena *arena, struct error *error);
