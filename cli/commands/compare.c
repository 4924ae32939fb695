#include "cli/command.h"
#include "cli/compare_descriptions.h"
#include "cli/compare_reports.h"

struct compare_settings {
    struct time_tolerance time;
};

static const struct compare_settings defaults = {.time = {20, MILLISECOND}};

static const struct option_spec options[] = {
    {"tolerance", "PERCENT", "how far a timing may move (default 20)", OPTION_INTEGER,
     offsetof(struct compare_settings, time.percent), 0, 100000},
    {"time-tolerance", "TIME", "a timing may always move this far (default 1ms)", OPTION_DURATION,
     offsetof(struct compare_settings, time.least), 0, HOUR},
    {0},
};

static const struct option_group groups[] = {{options, 0}, {0}};

static int run_compare(const void *data, const struct invocation *invocation)
{
    const struct string_list *paths = invocation->operands;
    const struct compare_settings *settings = data;
    if (paths->count != 2) {
        return complain_of_usage(invocation, "name two files, the old one first");
    }
    if (stored_report_recognise(paths->items[0]) || stored_report_recognise(paths->items[1])) {
        return compare_report_files(paths->items[0], paths->items[1], settings->time);
    }
    return compare_descriptions(paths->items[0], paths->items[1]);
}

const struct command compare_command = {
    .name = "compare",
    .job = JOB_TEST,
    .summary = "show what changed between two reports or descriptions",
    .usage = "OLD NEW [OPTION]...",
    .description = "Of two JSON reports it shows the new failures, the mended ones, the checks that\n"
                   "no longer run, and the timings that moved.\n"
                   "Of two EDS, DCF, XDD or XDC files it shows which entries were added, removed and\n"
                   "changed, and which changes can break a master that was made for the old one.\n"
                   "Exit status: 0 nothing got worse, 1 something did, 2 a file cannot be read.",
    .example = "cia420 compare saw-1.1.eds saw-1.2.eds",
    .groups = groups,
    .settings_size = sizeof(struct compare_settings),
    .defaults = &defaults,
    .run = run_compare,
};
