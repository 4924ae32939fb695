/* What `check`, `test` and `analyze` share: choosing checks, progress, writing reports, and the exit status. */
#pragma once

#include "cli/check_choice.h"
#include "cli/command.h"
#include "conformance/run.h"

struct report_settings {
    const char *junit;
    const char *html;
    const char *json;
    struct string_list waive;
    struct string_list properties;
    struct choice_settings choice;
    bool strict;
    bool verbose;
};

extern const struct option_spec report_options[];

struct reporting;

/*
 * Call before any work starts. Complains and gives NULL if a report path is unwritable, the waivers are unreadable,
 * or a pattern matches none of the checks that `suites` (ending in NULL) list.
 */
struct reporting *reporting_open(const struct report_settings *settings, const struct invocation *invocation,
                                 check_lister *const *suites);
/* A new run with its selection and command set; `operand` is its file or trace, or NULL. `reporting` owns it. */
struct run *reporting_start_run(struct reporting *reporting, enum run_kind kind, const char *subject,
                                const char *operand);
/* Shown on a terminal only. */
void reporting_progress(struct reporting *reporting, size_t done, size_t total, const char *activity);
/* A line on standard error that stays, also where that is no terminal. */
void reporting_announce(struct reporting *reporting, const char *message);
/* Says why a subject got no verdict, now and in the reports. The exit status becomes 2 unless something failed. */
void reporting_no_verdict(struct reporting *reporting, const char *subject, const char *reason);
/* Prints every run, writes the reports, frees everything and returns the exit status. */
int reporting_close(struct reporting *reporting);
