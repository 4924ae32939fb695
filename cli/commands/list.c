#include "cli/command.h"
#include "cli/suites.h"
#include "profiles/catalog.h"
#include "simulator/faults/fault.h"
#include "support/suggest.h"

#include <string.h>

struct list_settings {
    bool markdown;
};

static const struct option_spec options[] = {
    {"markdown", NULL, "print the checks as the manual's reference page", OPTION_FLAG,
     offsetof(struct list_settings, markdown)},
    {0},
};

static const struct option_group groups[] = {{options, 0}, {0}};

static void print_suite_as_markdown(const struct suite *suite)
{
    printf("\n## %s\n\n| Check | Rule | Source |%s\n|---|---|---|%s\n", suite->title,
           suite->is_live ? " Minimum mode |" : "", suite->is_live ? "---|" : "");
    for (size_t i = 0; suite->check_at(i) != NULL; i++) {
        const struct check *check = suite->check_at(i);
        printf("| `%s` | %s | %s |%s\n", check->id, check->title, check->source,
               suite->is_live ? label_format(" %s |", check_mode(check)).text : "");
    }
}

static void print_suite(const struct suite *suite)
{
    printf("%s%s\n", suite > suites ? "\n" : "", suite->title);
    for (size_t i = 0; suite->check_at(i) != NULL; i++) {
        const struct check *check = suite->check_at(i);
        const bool needs_flag = (check->needs & (NEEDS_MOTION | NEEDS_RUN | NEEDS_STORE)) != 0;
        printf("  %-30s %s (%s)%s\n", check->id, check->title, check->source,
               needs_flag ? label_format(", with %s", check_mode(check)).text : "");
    }
}

static void list_checks(const struct list_settings *settings)
{
    if (settings->markdown) {
        puts(
            "# Checks\n\nThis page is the output of `cia420 list checks --markdown`. The ids are stable: use them with "
            "`--only`,\n`--skip` and in waivers. [Testing a device](testing.md) explains the modes and the "
            "tolerances.");
    }
    for (const struct suite *suite = suites; suite->title != NULL; suite++) {
        (settings->markdown ? print_suite_as_markdown : print_suite)(suite);
    }
}

static void list_profiles(const struct list_settings *settings)
{
    (void)settings;
    struct catalog *catalog = catalog_create();
    for (size_t i = 0; catalog_builtin(catalog, i) != NULL; i++) {
        const struct profile *profile = catalog_builtin(catalog, i);
        printf("%-20s %-24s %s\n", profile->name, profile->title, profile->source);
    }
    catalog_free(catalog);
}

static void list_faults(const struct list_settings *settings)
{
    static const char *const headings[] = {
        [FAULT_OF_DEVICE] = "Faults of a device, each with the check of 'test' that finds it",
        [FAULT_OF_LINE] = "Faults of a line, each with the check of 'analyze' that finds it",
        [FAULT_VARIANT] = "Legal variants, which fail no check",
        [FAULT_OF_BUS] = "Faults of the bus, which end a test early",
        [FAULT_OF_MACHINE] = "Faults of a machine",
        [FAULT_OF_MASTER] = "Faults of the master-extruder",
        [FAULT_LEGAL_BEHAVIOUR] = "Legal behaviour of a machine or the master-extruder",
    };
    (void)settings;
    for (size_t kind = 0; kind < COUNT_OF(headings); kind++) {
        printf("%s%s\n", kind > 0 ? "\n" : "", headings[kind]);
        for (size_t i = 0; fault_at(i) != NULL; i++) {
            const struct fault *fault = fault_at(i);
            if (fault->kind == kind) {
                printf("  %-30s %s%s%s\n", fault->name, fault->description,
                       fault->profile != NULL ? label_format(" (%s only)", fault->profile).text : "",
                       fault->check != NULL ? label_format(" [%s]", fault->check).text : "");
            }
        }
    }
}

static int run_list(const void *data, const struct invocation *invocation)
{
    static const struct {
        const char *name;
        void (*print)(const struct list_settings *settings);
    } lists[] = {{"profiles", list_profiles}, {"checks", list_checks}, {"faults", list_faults}};
    const struct list_settings *settings = data;
    struct suggestion suggestion = {.typed = invocation->operands->count == 1 ? invocation->operands->items[0] : ""};
    if (settings->markdown && strcmp(suggestion.typed, "checks") != 0) {
        return complain_of_usage(invocation, "--markdown works only with 'list checks'");
    }
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        if (strcmp(lists[i].name, suggestion.typed) == 0) {
            lists[i].print(settings);
            return EXIT_PASSED;
        }
        suggestion_offer(&suggestion, lists[i].name);
    }
    return complain_of_usage(invocation, "name a list: profiles, checks or faults%s",
                             suggestion_hint(&suggestion).text);
}

const struct command list_command = {
    .name = "list",
    .job = JOB_LOOK_UP,
    .summary = "list the profiles, the checks or the simulator's faults",
    .usage = "profiles|checks|faults",
    .description = "Prints the names that --profile takes, the check ids that --only, --skip and\n"
                   "waivers take, or the names that --fault takes.",
    .example = "cia420 list checks",
    .groups = groups,
    .settings_size = sizeof(struct list_settings),
    .run = run_list,
};
