#include "cli/reporting.h"

#include "conformance/required.h"
#include "conformance/waivers.h"
#include "reports/destination.h"
#include "reports/formats.h"
#include "reports/wording.h"
#include "support/file.h"
#include "support/sha256.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"
#define SETTING(field) offsetof(struct report_settings, field)

const struct option_spec report_options[] = {
    {"junit", "FILE", "write a JUnit XML report", OPTION_OUTPUT, SETTING(junit)},
    {"html", "FILE", "write a self-contained HTML report", OPTION_OUTPUT, SETTING(html)},
    {"json", "FILE", "write a JSON report; - is standard output", OPTION_OUTPUT, SETTING(json)},
    {"only", "GLOB", "run only the checks that match, such as 'sdo.*,pdo.length'", OPTION_COMMA_LIST,
     SETTING(choice.only)},
    {"skip", "GLOB", "leave out the checks that match", OPTION_COMMA_LIST, SETTING(choice.skip)},
    {"require", "GLOB", "fail the checks that match if they do not run", OPTION_COMMA_LIST, SETTING(choice.require)},
    {"rerun", "FILE", "run only the checks that failed in this JSON report", OPTION_STRING, SETTING(choice.rerun)},
    {"property", "NAME=VALUE", "add a line to the header of every report; may be repeated", OPTION_LIST,
     SETTING(properties)},
    {"waive", "FILE", "accept the deviations that FILE lists; may be repeated", OPTION_LIST, SETTING(waive)},
    {"strict", NULL, "treat warnings as failures", OPTION_FLAG, SETTING(strict)},
    {"verbose", NULL, "show every result, not only the findings", OPTION_FLAG, SETTING(verbose)},
    {0},
};

enum {
    FORMAT_COUNT = 3,
    USUAL_COLUMNS = 80,
    MOST_CHECKSUM_BYTES = 64 << 20,
};

struct output {
    const char *path; /* NULL if this report is not wanted */
    void (*render)(const struct report *report, struct text *out);
    struct destination destination;
};

struct reporting {
    struct arena arena;
    const struct report_settings *settings;
    const struct invocation *invocation;
    check_lister **suites;
    struct check_choice choice;
    struct waivers *waivers;
    struct output outputs[FORMAT_COUNT];
    FILE *console; /* stderr when a report goes to standard output */
    bool shows_progress;
    struct report report;
};

static bool properties_are_valid(const struct string_list *properties, struct error *error)
{
    for (size_t i = 0; i < properties->count; i++) {
        const char *property = properties->items[i];
        const size_t length = strcspn(property, "=");
        if (length == strspn(property, " ") || property[length] == '\0') {
            return error_set(error, "--property takes NAME=VALUE, such as Order=4711, not '%s'", property);
        }
        for (size_t before = 0; before < i; before++) {
            if (strncmp(properties->items[before], property, length + 1) == 0) {
                return error_set(error, "--property gives '%.*s' twice; give each name once", (int)length, property);
            }
        }
    }
    return true;
}

static bool prepare_outputs(struct reporting *reporting, struct error *error)
{
    for (struct output *output = reporting->outputs; output < reporting->outputs + FORMAT_COUNT; output++) {
        if (output->path == NULL) {
            continue;
        }
        if (!destination_prepare(&output->destination, output->path, error)) {
            return false;
        }
        if (output->destination.stream == stdout) {
            if (reporting->console != stdout) {
                return error_set(error, "only one report can go to standard output; name a file for the others");
            }
            reporting->console = stderr;
        }
    }
    return true;
}

static bool read_waivers(struct reporting *reporting, struct error *error)
{
    const struct string_list *paths = &reporting->settings->waive;
    reporting->waivers = paths->count > 0 ? waivers_read(paths->items, paths->count, error) : NULL;
    return paths->count == 0 || reporting->waivers != NULL;
}

static void reporting_free(struct reporting *reporting)
{
    for (size_t i = 0; i < reporting->report.chapters.count; i++) {
        run_free(reporting->report.chapters.items[i].run);
    }
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        destination_release(&reporting->outputs[i].destination);
    }
    free(reporting->report.chapters.items);
    waivers_free(reporting->waivers);
    arena_free(&reporting->arena);
    free(reporting);
}

struct reporting *reporting_open(const struct report_settings *settings, const struct invocation *invocation,
                                 check_lister *const *suites)
{
    struct reporting *reporting = allocate(1, sizeof *reporting);
    *reporting = (struct reporting){
        .settings = settings,
        .invocation = invocation,
        .outputs = {{settings->junit, report_as_junit},
                    {settings->html, report_as_html},
                    {settings->json, report_as_json}},
        .console = stdout,
        .report = {.started = time(NULL), .strict = settings->strict},
    };
    size_t suite_count = 0;
    while (suites[suite_count] != NULL) {
        suite_count++;
    }
    reporting->suites = arena_allocate(&reporting->arena, (suite_count + 2) * sizeof *suites);
    reporting->suites[0] = waiver_check_at;
    memcpy((void *)(reporting->suites + 1), (const void *)suites, suite_count * sizeof *suites);
    reporting->report.command =
        invocation_line(invocation, invocation->operands->items, invocation->operands->count, NULL, &reporting->arena);
    struct error error;
    if (check_choice_make(&reporting->choice, &settings->choice, invocation->command, reporting->suites,
                          &reporting->arena, &error) &&
        properties_are_valid(&settings->properties, &error) && prepare_outputs(reporting, &error) &&
        read_waivers(reporting, &error)) {
        return reporting;
    }
    complain("%s", error.message);
    reporting_free(reporting);
    return NULL;
}

/* The command that repeats a check chooses that one alone, and must not overwrite what this run wrote. */
static bool is_repeated(const struct option_spec *spec)
{
    static const char *const left_out[] = {"only", "skip", "require", "rerun", "property", "verbose"};
    for (size_t i = 0; i < COUNT_OF(left_out); i++) {
        if (strcmp(spec->name, left_out[i]) == 0) {
            return false;
        }
    }
    return spec->kind != OPTION_OUTPUT;
}

struct run *reporting_start_run(struct reporting *reporting, enum run_kind kind, const char *subject,
                                const char *operand)
{
    struct run *run = run_create(kind, subject);
    run->selection = reporting->choice.selection;
    for (size_t i = 0; i < reporting->settings->properties.count; i++) {
        char *name = arena_string(&run->arena, reporting->settings->properties.items[i]);
        char *value = name;
        strsep(&value, "=");
        *RUN_APPEND(run->properties) = (struct property){name, value, true};
    }
    run->command = invocation_line(reporting->invocation, &operand, operand != NULL, is_repeated, &reporting->arena);
    RUN_APPEND(reporting->report.chapters)->run = run;
    return run;
}

static bool is_terminal(FILE *stream)
{
    const char *type = getenv("TERM");
    return isatty(fileno(stream)) && (type == NULL || strcmp(type, "dumb") != 0);
}

static bool wants_colour(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    return is_terminal(stream) && (no_colour == NULL || no_colour[0] == '\0');
}

void reporting_progress(struct reporting *reporting, size_t done, size_t total, const char *activity)
{
    struct winsize size = {0};
    if (!is_terminal(stderr)) {
        return;
    }
    const size_t columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS;
    const struct label count = total > 0 ? label_format("[%zu/%zu] ", done, total) : (struct label){""};
    struct text line = {0};
    say(&line, "%s%s", count.text, activity);
    fprintf(stderr, ERASE_LINE "%.*s\r", (int)utf8_fit(text_string(&line), columns - 1), text_string(&line));
    text_free(&line);
    reporting->shows_progress = true;
}

static void erase_progress(struct reporting *reporting)
{
    if (reporting->shows_progress) {
        fputs(ERASE_LINE, stderr);
        reporting->shows_progress = false;
    }
}

void reporting_announce(struct reporting *reporting, const char *message)
{
    erase_progress(reporting);
    fprintf(stderr, "cia420: %s\n", message);
}

static enum run_kind kind_of_command(const struct reporting *reporting)
{
    const char *name = reporting->invocation->command;
    if (strcmp(name, "check") == 0) {
        return RUN_FILE;
    }
    return strcmp(name, "test") == 0 ? RUN_LIVE : RUN_TRAFFIC;
}

void reporting_no_verdict(struct reporting *reporting, const char *subject, const char *reason)
{
    struct report *report = &reporting->report;
    erase_progress(reporting);
    complain("%s", reason);
    const size_t count = report->chapters.count;
    if (count == 0 || strcmp(report->chapters.items[count - 1].run->subject, subject) != 0) {
        reporting_start_run(reporting, kind_of_command(reporting), subject, NULL)->command = NULL;
    }
    struct chapter *chapter = &report->chapters.items[report->chapters.count - 1];
    chapter->obstacle = chapter->obstacle == NULL
                            ? arena_string(&reporting->arena, reason)
                            : arena_format(&reporting->arena, "%s; %s", chapter->obstacle, reason);
}

/* A run that was cut short has no verdict anyway, and says why. */
static void apply_requirements(const struct reporting *reporting)
{
    for (size_t i = 0; i < reporting->report.chapters.count; i++) {
        const struct chapter *chapter = &reporting->report.chapters.items[i];
        for (size_t at = 0; at < reporting->choice.required.count && chapter->obstacle == NULL; at++) {
            /* The first suite is that of the waivers, which reports nothing but warnings. */
            require_checks(chapter->run, reporting->choice.required.items[at], reporting->suites + 1);
        }
    }
}

static void apply_waivers(struct reporting *reporting)
{
    struct report *report = &reporting->report;
    bool all_finished = report->chapters.count > 0;
    for (size_t i = 0; i < report->chapters.count; i++) {
        waivers_apply(reporting->waivers, report->chapters.items[i].run);
        all_finished = all_finished && chapter_obstacle(&report->chapters.items[i]) == NULL;
    }
    if (!all_finished) { /* a run that was cut short cannot show that a waiver is no longer needed */
        return;
    }
    if (report->chapters.count == 1) {
        waivers_report_unused(reporting->waivers, reporting->suites, report->chapters.items[0].run);
        return;
    }
    /* Among several subjects, none is to blame. */
    struct run *own = run_create(RUN_FILE, reporting->settings->waive.items[0]);
    own->selection = reporting->choice.selection;
    waivers_report_unused(reporting->waivers, reporting->suites, own);
    if (own->results.count > 0) {
        RUN_APPEND(report->chapters)->run = own;
    } else {
        run_free(own);
    }
}

/* Ties the report to one version of the file. A pipe cannot be read a second time. */
static void add_checksum(struct run *run)
{
    struct stat status;
    struct text content = {0};
    struct error error;
    if (run->kind != RUN_TRAFFIC && run->file != NULL && stat(run->file, &status) == 0 && S_ISREG(status.st_mode) &&
        file_read(run->file, MOST_CHECKSUM_BYTES, &content, &error)) {
        run_add_property(run, run->kind == RUN_LIVE ? "EDS SHA-256" : "SHA-256", "%s",
                         sha256_label(text_string(&content), content.length).text);
    }
    text_free(&content);
}

static void add_checksums(const struct reporting *reporting)
{
    const struct report_settings *settings = reporting->settings;
    const bool detailed =
        settings->verbose || settings->junit != NULL || settings->html != NULL || settings->json != NULL;
    for (size_t i = 0; i < reporting->report.chapters.count; i++) {
        struct run *run = reporting->report.chapters.items[i].run;
        if (detailed || run->kind != RUN_FILE) { /* else nothing shows it */
            add_checksum(run);
        }
    }
}

/* Writes the reports that go to regular files, or the others. */
static bool write_outputs(struct reporting *reporting, bool to_files)
{
    bool all_written = true;
    for (struct output *output = reporting->outputs; output < reporting->outputs + FORMAT_COUNT; output++) {
        struct text content = {0};
        struct error error;
        if (output->path == NULL || output->destination.is_file != to_files) {
            continue;
        }
        output->render(&reporting->report, &content);
        if (!destination_write(&output->destination, &content, &error)) {
            complain("%s", error.message);
            all_written = false;
        }
        text_free(&content);
    }
    return all_written;
}

int reporting_close(struct reporting *reporting)
{
    static const int statuses[] = {
        [CONCLUSION_PASS] = EXIT_PASSED, [CONCLUSION_NO_VERDICT] = EXIT_NO_VERDICT, [CONCLUSION_FAIL] = EXIT_FAILED};
    erase_progress(reporting);
    add_checksums(reporting);
    apply_requirements(reporting);
    if (reporting->waivers != NULL) {
        apply_waivers(reporting);
    }
    /* The files come first: a pager that quits early ends the process, and must not cost them. */
    const bool files_written = !invocation_has_refused_input() && write_outputs(reporting, true);
    const bool all_written = write_outputs(reporting, false) && files_written;
    struct text console = {0};
    const struct console_style style = {wants_colour(reporting->console), reporting->settings->verbose};
    report_as_console(&reporting->report, style, &console);
    fputs(text_string(&console), reporting->console);
    text_free(&console);
    const int status = statuses[report_conclusion(&reporting->report)];
    reporting_free(reporting);
    return all_written || status == EXIT_FAILED ? status : EXIT_NO_VERDICT;
}
