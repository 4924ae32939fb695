#include "cli/command.h"
#include "cli/compare_descriptions.h"
#include "cli/compare_recordings.h"
#include "cli/compare_reports.h"

struct compare_settings {
    struct time_tolerance time;
    struct recording_comparison recordings;
};

static const struct compare_settings defaults = {.time = {20, MILLISECOND}, .recordings.tolerance.length = 1};

static const struct option_spec options[] = {
    {"tolerance", "PERCENT", "how much a timing or a mean value may change (default 20)", OPTION_INTEGER,
     offsetof(struct compare_settings, time.percent), 0, 100000},
    {"time-tolerance", "TIME", "a timing may always change by this much (default 1ms)", OPTION_DURATION,
     offsetof(struct compare_settings, time.least), 0, HOUR},
    {"length-tolerance", "PERCENT", "how much a cause may change the length of a piece (default 1)", OPTION_INTEGER,
     offsetof(struct compare_settings, recordings.tolerance.length), 0, 100},
    {"new-from", "TIME", "read NEW from this time; --from and --to then apply only to OLD", OPTION_STRING,
     offsetof(struct compare_settings, recordings.new_from)},
    {"new-to", "TIME", "read NEW up to this time; --from and --to then apply only to OLD", OPTION_STRING,
     offsetof(struct compare_settings, recordings.new_to)},
    {0},
};

static const struct option_group groups[] = {
    {recording_options, offsetof(struct compare_settings, recordings.source)},
    {options, 0},
    {device_options, offsetof(struct compare_settings, recordings.devices)},
    {name_options, offsetof(struct compare_settings, recordings.devices)},
    {0},
};

static int run_compare(const void *data, const struct invocation *invocation)
{
    const struct string_list *paths = invocation->operands;
    const struct compare_settings *settings = data;
    if (paths->count != 2) {
        return complain_of_usage(invocation, "name two files, the old one first");
    }
    const bool are_reports = stored_report_recognise(paths->items[0]) || stored_report_recognise(paths->items[1]);
    struct recording_comparison recordings = settings->recordings;
    if (!are_reports && (is_recording(paths->items[0]) || is_recording(paths->items[1]))) {
        recordings.tolerance.signal = settings->time.percent;
        return compare_recordings(paths->items[0], paths->items[1], &recordings);
    }
    if (recordings.source.from != NULL || recordings.source.to != NULL || recordings.new_from != NULL ||
        recordings.new_to != NULL) {
        return complain_of_usage(
            invocation, "a time window can be used only with recordings, and %s is not a recording", paths->items[0]);
    }
    if (are_reports) {
        return compare_report_files(paths->items[0], paths->items[1], settings->time);
    }
    return compare_descriptions(paths->items[0], paths->items[1]);
}

const struct command compare_command = {
    .name = "compare",
    .job = JOB_TEST,
    .summary = "show what changed between reports, recordings or EDS files",
    .usage = "OLD NEW [OPTION]...",
    .description = "For two JSON reports, it shows the new failures, the corrected failures, the\n"
                   "checks that no longer run, and the timings that changed.\n"
                   "For two recordings, it shows what differs in production. Causes of a wrong\n"
                   "length come first: a slipping wheel, a changed scaling factor, another set\n"
                   "length or a late cut. OLD and NEW can be two time windows of one file.\n"
                   "For two EDS, DCF, XDD or XDC files, it shows the added, removed and changed\n"
                   "entries. It marks the changes that can break a master made for the old file.\n"
                   "Exit status: 0 nothing got worse, 1 something did, 2 a file cannot be read.",
    .example = "cia420 compare saw-1.1.eds saw-1.2.eds",
    .groups = groups,
    .settings_size = sizeof(struct compare_settings),
    .defaults = &defaults,
    .run = run_compare,
};
