#include "cli/command.h"
#include "cli/compare_descriptions.h"

static const struct option_group groups[] = {{0}};

static int run_compare(const void *data, const struct invocation *invocation)
{
    const struct string_list *paths = invocation->operands;
    (void)data;
    if (paths->count != 2) {
        return complain_of_usage(invocation, "name two files, the old one first");
    }
    return compare_descriptions(paths->items[0], paths->items[1]);
}

const struct command compare_command = {
    .name = "compare",
    .job = JOB_TEST,
    .summary = "show what changed between two descriptions",
    .usage = "OLD NEW",
    .description = "Compares two EDS, DCF, XDD or XDC files: which entries were added, removed and\n"
                   "changed, and which changes can break a master that was made for the old one.\n"
                   "Exit status: 0 nothing got worse, 1 something did, 2 a file cannot be read.",
    .example = "cia420 compare saw-1.1.eds saw-1.2.eds",
    .groups = groups,
    .run = run_compare,
};
