#include "cli/command.h"
#include "cli/suites.h"
#include "reports/explanation.h"
#include "reports/wording.h"
#include "support/suggest.h"

#include <fnmatch.h>
#include <string.h>

enum {
    HEADING_WIDTH = 16,
    TEXT_WIDTH = 64,
};

static const struct option_group groups[] = {{0}};

/* Broken between words, so that it fits 80 columns. */
static void print_field(const char *heading, const char *text)
{
    while (text != NULL && *text != '\0') {
        size_t length = strlen(text);
        if (length > TEXT_WIDTH) {
            const char *blank = memrchr(text, ' ', TEXT_WIDTH + 1);
            length = blank != NULL ? (size_t)(blank - text) : strcspn(text, " ");
        }
        printf("  %-*s%.*s\n", HEADING_WIDTH - 2, heading, (int)length, text);
        text += length + strspn(text + length, " ");
        heading = "";
    }
}

static void explain(const struct suite *suite, const struct check *check)
{
    struct arena arena = {0};
    const struct explanation explanation = check_explain(&arena, check);
    const bool fails = verdict_of_breach(check->basis) == VERDICT_FAIL;
    printf("%s\n", check->id);
    print_field("Rule", arena_format(&arena, "%s.", check->title));
    print_field("Source", check->source);
    print_field("Violation", fails ? "This is a failure where a standard states the rule, and a warning elsewhere."
                                   : arena_format(&arena, "This is a warning. %s", basis_sentence(check->basis)));
    print_field("Party", party_name(check->party));
    print_field("Minimum mode", suite->is_live ? check_mode(check) : NULL);
    print_field("Test sends", explanation.stimulus);
    print_field("Passes if",
                explanation.passes != NULL ? explanation.passes : "The case occurred, and the rule was followed.");
    print_field("Usual cause", explanation.cause);
    arena_free(&arena);
}

static int run_explain(const void *settings, const struct invocation *invocation)
{
    (void)settings;
    if (invocation->operands->count != 1) {
        return complain_of_usage(invocation, "name one check; 'cia420 list checks' prints their ids");
    }
    struct suggestion suggestion = {.typed = invocation->operands->items[0]};
    size_t count = 0;
    for (const struct suite *suite = suites; suite->title != NULL; suite++) {
        for (size_t i = 0; suite->check_at(i) != NULL; i++) {
            const struct check *check = suite->check_at(i);
            if (fnmatch(suggestion.typed, check->id, 0) == 0) {
                fputs(count++ > 0 ? "\n" : "", stdout);
                explain(suite, check);
            }
            suggestion_offer(&suggestion, check->id);
        }
    }
    if (count == 0) {
        return complain("there is no check '%s' in 'cia420 list checks'%s", suggestion.typed,
                        suggestion_hint(&suggestion).text);
    }
    return EXIT_PASSED;
}

const struct command explain_command = {
    .name = "explain",
    .job = JOB_LOOK_UP,
    .summary = "explain what a check does, and what usually makes it fail",
    .usage = "CHECK",
    .description = "Prints the rule of a check, its clause, what the test sends, when the check\n"
                   "passes, and the usual cause of a violation. CHECK is the id in brackets after a\n"
                   "finding, or a pattern such as 'sdo.*'.",
    .example = "cia420 explain sdo.toggle",
    .groups = groups,
    .run = run_explain,
};
