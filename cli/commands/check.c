#include "cli/reporting.h"
#include "conformance/file/file_suite.h"
#include "profiles/recognise.h"

struct check_settings {
    const char *profile;
    int64_t node;
    struct report_settings reports;
};

static const struct option_spec options[] = {
    {"profile", "P", "a profile name or table file (default: recognise it)", OPTION_STRING,
     offsetof(struct check_settings, profile)},
    {"node", "N", "the node-ID that $NODEID stands for", OPTION_INTEGER, offsetof(struct check_settings, node), 1,
     NODE_ID_MAX},
    {0},
};

static const struct option_group groups[] = {
    {options, 0},
    {report_options, offsetof(struct check_settings, reports)},
    {0},
};

struct check_job {
    struct reporting *reporting;
    struct catalog *catalog;
    const struct profile *profile; /* NULL: recognise it */
    uint8_t node;
};

/* A table of the user's own has the shape of the one that it extends, which is worth no remark. */
static bool is_builtin(const struct check_job *job)
{
    for (size_t i = 0; catalog_builtin(job->catalog, i) != NULL; i++) {
        if (catalog_builtin(job->catalog, i) == job->profile) {
            return true;
        }
    }
    return false;
}

static struct recognition choose_profile(const struct check_job *job, const struct dictionary *dictionary)
{
    const struct recognition found = profile_recognise(job->catalog, dictionary);
    if (job->profile == NULL) {
        return found;
    }
    struct recognition asked = {job->profile, "as requested"};
    const bool rivals = job->profile->recognisable && found.profile != NULL && found.profile->recognisable;
    if (rivals && found.profile != job->profile && is_builtin(job)) {
        snprintf(asked.reason, sizeof asked.reason, "as requested, although its objects fit %s", found.profile->name);
    }
    return asked;
}

static void check_file(const struct check_job *job, const char *path)
{
    struct error error;
    struct eds_file *file = eds_read(path, &error);
    if (file == NULL) {
        reporting_no_verdict(job->reporting, path, error.message);
        return;
    }
    struct run *run = reporting_start_run(job->reporting, RUN_FILE, path, path);
    struct recognition recognition = choose_profile(job, eds_dictionary(file));
    const bool undecided = recognition.profile == NULL;
    if (undecided) { /* what the two profiles have in common can still be judged */
        recognition.profile = catalog_find(job->catalog, "generic", &error);
    }
    run->profile = arena_string(&run->arena, recognition.profile->name);
    run->profile_reason = arena_string(&run->arena, recognition.reason);
    file_suite_run_recognised(run, file, &recognition, job->node);
    if (undecided) {
        reporting_no_verdict(job->reporting, path, arena_format(&run->arena, "%s: %s", path, recognition.reason));
    }
    eds_free(file);
}

static int run_check(const void *data, const struct invocation *invocation)
{
    static check_lister *const suites[] = {file_check_at, NULL};
    const struct check_settings *settings = data;
    const struct string_list *paths = invocation->operands;
    if (paths->count == 0) {
        return complain_of_usage(invocation, "name at least one EDS, DCF, XDD or XDC file");
    }
    struct error error;
    struct check_job job = {.catalog = catalog_create(), .node = (uint8_t)settings->node};
    job.profile = settings->profile != NULL ? catalog_find(job.catalog, settings->profile, &error) : NULL;
    if (settings->profile != NULL && job.profile == NULL) {
        complain("%s", error.message);
    } else {
        job.reporting = reporting_open(&settings->reports, invocation, suites);
    }
    for (size_t i = 0; job.reporting != NULL && i < paths->count; i++) {
        reporting_progress(job.reporting, i, paths->count, paths->items[i]);
        check_file(&job, paths->items[i]);
    }
    const int status = job.reporting != NULL ? reporting_close(job.reporting) : EXIT_NO_VERDICT;
    catalog_free(job.catalog);
    return status;
}

const struct command check_command = {
    .name = "check",
    .job = JOB_TEST,
    .summary = "check EDS, DCF, XDD or XDC files",
    .usage = "FILE... [OPTION]...",
    .description = "Checks the format of each file (CiA 306, CiA 311), its object dictionary\n"
                   "(CiA 301), and whether it follows a CiA 420 profile. A damaged file is read as\n"
                   "far as possible. A file of another device profile is checked against CiA 301\n"
                   "only (profile cia301). Each finding names the file and the line.\n"
                   "Exit status: 0 nothing failed, 1 something failed, 2 a file got no verdict.",
    .example = "cia420 check saw.eds --junit report.xml",
    .groups = groups,
    .settings_size = sizeof(struct check_settings),
    .run = run_check,
};
