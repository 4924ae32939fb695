#include "cli/compare_reports.h"

#include "cli/command.h"

#include <string.h>

int compare_report_files(const char *old_path, const char *new_path, struct time_tolerance tolerance)
{
    struct stored_report old = {0};
    struct stored_report new = {0};
    struct text differences = {0};
    struct error error;
    int status = EXIT_NO_VERDICT;
    if (!stored_report_read(&old, old_path, &error) || !stored_report_read(&new, new_path, &error)) {
        complain("%s", error.message);
    } else if (old.runs.count == 0 || new.runs.count == 0) {
        complain("%s contains no run, so there is nothing to compare; write it again with --json",
                 old.runs.count == 0 ? old_path : new_path);
    } else if (strcmp(old.runs.items[0].kind, new.runs.items[0].kind) != 0) {
        complain("%s is of the kind '%s' and %s of the kind '%s'; compare two reports of the same command", old_path,
                 old.runs.items[0].kind, new_path, new.runs.items[0].kind);
    } else {
        status = compare_reports(&old, &new, tolerance, &differences) ? EXIT_FAILED : EXIT_PASSED;
        fputs(text_string(&differences), stdout);
    }
    text_free(&differences);
    stored_report_free(&old);
    stored_report_free(&new);
    return status;
}
