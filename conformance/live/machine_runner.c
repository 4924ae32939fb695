#include "conformance/live/machine_runner.h"

#include "conformance/live/checks/checks.h"
#include "conformance/live/machine/drive_run.h"
#include "conformance/live/machine/machine_check.h"
#include "conformance/live/machine/saw_run.h"
#include "conformance/rules/engine.h"
#include "conformance/rules/saw_common.h"

#include <string.h>

/* Why the node has no such thing, or NULL. */
static const char *lacking(const struct bench *bench, const struct machine_check *check)
{
    const struct profile *profile = bench->profile;
    if (check->kind == MACHINE_SAW && !profile_is_saw(profile)) {
        return "the node is not a saw";
    }
    if (check->kind == MACHINE_DRIVE &&
        (profile_is_saw(profile) || profile_entry_by_role(profile, ROLE_SET_SPEED) == NULL)) {
        return "the node is not a drive";
    }
    for (size_t i = 0; i < MOST_CITED_ENTRIES && check->entries[i] != ROLE_NONE; i++) {
        if (profile_entry_by_role(profile, check->entries[i]) == NULL) {
            return "the profile table does not define the value that this check needs";
        }
    }
    const uint32_t feature = profile_bit_by_role(profile, WORD_CONFIGURATION, check->needs_feature);
    if (check->needs_feature != ROLE_NONE &&
        (bench_value(bench, profile->words[WORD_CONFIGURATION].index, 0, 0) & feature) == 0) {
        return "the configuration word does not announce this function";
    }
    return NULL;
}

/* "CiA 420-4, 6.2 and 6.15". The versions of a part, and the parts, number their clauses differently. */
static const char *cite_clauses(struct bench *bench, const struct machine_check *check)
{
    const char *clauses[MOST_CITED_ENTRIES + WORD_KIND_COUNT];
    size_t count = 0;
    for (; count < MOST_CITED_ENTRIES && check->entries[count] != ROLE_NONE; count++) {
        clauses[count] = profile_entry_by_role(bench->profile, check->entries[count])->clause;
    }
    if (check->cites_control_word) {
        clauses[count++] = bench->profile->words[WORD_CONTROL].clause;
    }
    if (check->cites_status_word) {
        clauses[count++] = bench->profile->words[WORD_STATUS].clause;
    }
    const char *citation = NULL;
    for (size_t i = 0; i < count; i++) {
        const char *number = clauses[i] != NULL ? strrchr(clauses[i], ',') : NULL;
        if (citation == NULL) {
            citation = arena_string(&bench->run->arena, clauses[i]);
        } else if (number != NULL && strncmp(citation, clauses[i], (size_t)(number + 1 - clauses[i])) == 0) {
            citation = arena_format(&bench->run->arena, "%s%s%s", citation, i + 1 < count ? "," : " and", number + 1);
        }
    }
    return citation;
}

static void act(void *context)
{
    struct machine_run *run = context;
    (profile_is_saw(run->bench->profile) ? run_saw : run_drive)(run);
    machine_run_end(run);
}

static struct machine_run *run_machine(struct runner *runner, const struct live_check *first)
{
    struct bench *bench = runner->bench;
    struct machine_run *run = arena_copy(&bench->arena, &(struct machine_run){bench}, sizeof *run);
    for (const struct live_check *row = machine_checks; row->check.id != NULL; row++) {
        run->wants[row->machine->step] |=
            lacking(bench, row->machine) == NULL && selection_includes(&bench->run->selection, row->check.id);
    }
    const int64_t start = bus_now(bench->tap.real);
    const struct single_attempt attempt = attempt_once(runner, first, act, run);
    if (attempt.void_reason != NULL) {
        *run = (struct machine_run){bench, .obstacle = attempt.void_reason};
    }
    run->doubt = attempt.doubt;
    run->duration = bus_now(bench->tap.real) - start;
    return run;
}

static const char *why_untested(const struct machine_run *run, const struct machine_check *check)
{
    if (run->obstacles[check->step] != NULL) {
        return run->obstacles[check->step];
    }
    return run->obstacle != NULL ? run->obstacle : rule_by_id(check->rules[0])->not_exercised;
}

/* A finding goes with the plot in which it is marked, and any other result with that of its step. */
static void attach_plots(struct bench *bench, const struct machine_run *run, enum machine_step step, size_t from,
                         const char *rule_id)
{
    size_t shown = 0;
    while (shown < STEP_COUNT && !machine_plot_shows(&run->plots[shown], rule_id)) {
        shown++;
    }
    for (size_t i = from; i < bench->run->results.count; i++) {
        bench->run->results.items[i]->plot = run->plots[shown < STEP_COUNT ? shown : step].plot;
    }
}

static void report(struct bench *bench, struct machine_run *run, const struct live_check *row)
{
    const struct machine_check *check = row->machine;
    struct attempt *attempt = &bench->attempt;
    bool is_exercised = false;
    for (size_t i = 0; i < MOST_RULES && check->rules[i] != NULL; i++) {
        const size_t from = bench->run->results.count;
        is_exercised |= bench_report_rule(bench, run->outcomes, check->rules[i]) && i == 0;
        attach_plots(bench, run, check->step, from, check->rules[i]);
    }
    const size_t findings_end = bench->run->results.count;
    for (size_t i = attempt->first_result; i < findings_end && check->excuse != NULL; i++) {
        struct result *result = bench->run->results.items[i];
        result->message = arena_format(&bench->run->arena, "%s; %s", result->message, check->excuse);
    }
    attempt->exercised = is_exercised && !(check->needs_whole_step && run->obstacles[check->step] != NULL);
    bench_skip(bench, "%s%s", why_untested(run, check),
               run->gaps > 0 ? "; nothing was evaluated while the status word was missing, which a busy host can cause "
                               "(see --status-gap)"
                             : "");
    if (run->limitation != NULL && check->step == STEP_PRODUCE) {
        bench_remark(bench, "%s (%s)", row->check.title, run->limitation);
    } else if (check->rules[1] != NULL) {
        bench_remark(bench, "%s", rule_by_id(check->rules[0])->held);
    }
    attempt_conclude(bench, run->duration);
    attach_plots(bench, run, check->step, findings_end, "");
    run->duration = 0;
}

void run_machine_check(struct runner *runner, const struct live_check *row, const char *obstacle)
{
    struct bench *bench = runner->bench;
    struct run *results = bench->run;
    const char *lack = lacking(bench, row->machine);
    if (lack == NULL && obstacle == NULL && runner->machine_run == NULL && !bench_halted(bench)) {
        runner->machine_run = run_machine(runner, row);
    }
    attempt_begin(bench, &row->check);
    if (lack == NULL && runner->machine_run != NULL) {
        report(bench, runner->machine_run, row);
    } else {
        if (lack != NULL) {
            bench_not_applicable(bench, "%s", lack);
        } else {
            bench_skip(bench, "%s", obstacle != NULL ? obstacle : bench->halt_reason.message);
        }
        attempt_conclude(bench, 0);
    }
    for (size_t i = bench->attempt.first_result; i < results->results.count; i++) {
        struct result *result = results->results.items[i];
        if (result->clause == row->check.source) {
            result->clause = lack == NULL ? cite_clauses(bench, row->machine) : NULL;
        }
        if (result->verdict == VERDICT_FAIL && runner->machine_run != NULL && runner->machine_run->doubt != NULL) {
            result->verdict = VERDICT_INCONCLUSIVE;
            result->message = arena_format(&results->arena, "%s; but %s", result->message, runner->machine_run->doubt);
        }
    }
}
