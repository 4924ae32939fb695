#include "conformance/live/runner.h"

#include "conformance/live/bench/machine_stop.h"
#include "conformance/live/bench/sync_run.h"
#include "conformance/live/checks/checks.h"

enum {
    ATTEMPTS = 3,           /* in which a finding must come */
    MOST_ATTEMPTS = 6,      /* while each of them was disturbed */
    MOST_LINK_FAILURES = 3, /* in a run */
    MOST_FAILED_PLACES = 32,
    MOST_NEEDLESS_REPEATS = 3, /* after which no attempt is quick any more */
};

const struct live_check run_checks[] = {
    [NODE_ALIVE] = {{"node.alive", "The node answers throughout the run, and restarts only on command",
                     "a condition for all other checks", .judges_run = true}},
    [NODE_RESTORED] = {{"node.restored", "The node is left Pre-operational, with its parameters as found",
                        "the safety rules", NEEDS_WRITE, .judges_run = true, .basis = BASIS_ADVICE}},
    {{0}},
};

const char *missing_permission(const struct permissions *allow, unsigned needs)
{
    if (allow->read_only && needs != NEEDS_NOTHING) {
        return "--read-only allows only reads";
    }
    if ((needs & NEEDS_RUN) != 0 && !allow->run) {
        return "a check that runs the machine needs --allow-run";
    }
    if ((needs & NEEDS_MOTION) != 0 && !allow->motion) {
        return "a check that changes set values needs --allow-motion";
    }
    return (needs & NEEDS_STORE) != 0 && !allow->store ? "a check that stores parameters needs --allow-store" : NULL;
}

struct result *report_on_run(struct bench *bench, size_t which, enum basis basis, const char *message, uint64_t from)
{
    const struct selection selection = bench->run->selection;
    bench->attempt = (struct attempt){
        .check = &run_checks[which].check, .first_result = bench->run->results.count, .evidence_from = from};
    bench->run->selection = (struct selection){0};
    struct result *result = bench_breach(bench, (struct citation){basis}, NOWHERE, "%s", message);
    bench->run->selection = selection;
    return result;
}

/* What a check may be disturbed by, as counts that only rise. */
struct counters {
    uint64_t logged;
    uint64_t outages;
    uint64_t disturbances;
    uint64_t adapter_faults;
    int64_t time;
    size_t series;
    unsigned recoveries;
};

static struct counters read_counters(struct bench *bench)
{
    const struct bus_tap *tap = &bench->tap;
    return (struct counters){tap->frame_count,
                             tap->unexpected_boot_ups + bench->recoveries,
                             tap->real->dropped + tap->other_master_count,
                             tap_adapter_faults(tap),
                             bus_now(tap->real),
                             bench->run->series.count,
                             bench->recoveries};
}

static void report_outage(struct runner *runner, const struct counters *before, bool was_reset)
{
    struct bench *bench = runner->bench;
    if (runner->outage != NULL) {
        runner->outage->repeats++;
        return;
    }
    const struct label message = label_format(was_reset ? "the node stopped answering during %s, until it was reset"
                                                        : "the node restarted by itself during %s",
                                              runner->during);
    runner->outage = report_on_run(bench, NODE_ALIVE, BASIS_SHALL, message.text, before->logged);
}

static void make_inconclusive(struct bench *bench, const char *why)
{
    struct run *run = bench->run;
    for (size_t i = bench->attempt.first_result; i < run->results.count; i++) {
        struct result *result = run->results.items[i];
        if (result->verdict == VERDICT_FAIL) {
            result->verdict = VERDICT_INCONCLUSIVE;
            result->message = arena_format(&run->arena, "%s; but in every attempt %s", result->message, why);
        }
    }
}

/* Why the findings of this attempt cannot be trusted, or NULL. */
static const char *disturbance(struct bench *bench, const struct live_check *row, const struct counters *before)
{
    const struct counters now = read_counters(bench);
    if (now.adapter_faults != before->adapter_faults) {
        return "the CAN adapter went off the bus or lost an outgoing frame";
    }
    if (now.disturbances != before->disturbances) {
        return bench->tap.other_master_count > 0 ? "another master interfered" : "this host lost frames";
    }
    return row->timed && bench->tap.longest_stall > DISTURBING_STALL ? "this host stalled" : NULL;
}

enum ending {
    ENDING_FINAL,
    ENDING_TO_CONFIRM,
    ENDING_VOID,      /* the node had an outage or the run was halted, so the findings are gone */
    ENDING_OUR_FAULT, /* they are gone because our own adapter was off the bus */
    ENDING_REFUSED,   /* the guard ended the check, which has been skipped */
    ENDING_UNSTARTED, /* they are gone because the node never was Operational */
    ENDING_TOO_QUICK, /* they are gone because a quick attempt counts only if it passes */
};

/* A frame that the guard refuses ends the check, but not the run. */
static const char *take_refusal(struct bench *bench)
{
    if (bench->halt != HALT_REFUSED) {
        return NULL;
    }
    bench_end_cycle(bench);
    bench->halt = HALT_NONE;
    return arena_string(&bench->arena, bench->halt_reason.message);
}

/* Our own bus-off says nothing of the node, so the check is tried again. A machine is not started a second time. */
static bool outlasts_link_failure(struct runner *runner, const struct counters *before)
{
    struct bench *bench = runner->bench;
    if (bench->halt != HALT_BUS_FAILED || tap_adapter_faults(&bench->tap) == before->adapter_faults ||
        guard_node(bench->guard, bench->node)->is_commanded || runner->link_failures++ >= MOST_LINK_FAILURES) {
        return false;
    }
    bench_end_cycle(bench);
    bench_recover(bench);
    if (bench->in_control) {
        bench_restore(bench);
    }
    return !bench_halted(bench);
}

static enum ending blame_outage(struct runner *runner, const struct counters *before, bool lost_link)
{
    struct bench *bench = runner->bench;
    if (bench_halted(bench)) {
        return ENDING_VOID;
    }
    if (lost_link || tap_adapter_faults(&bench->tap) != before->adapter_faults) {
        return ENDING_OUR_FAULT;
    }
    report_outage(runner, before, bench->recoveries != before->recoveries);
    return ENDING_VOID;
}

static enum ending skip_refused(struct bench *bench, const char *refusal)
{
    if (bench_halted(bench)) {
        return ENDING_VOID;
    }
    skip_check(bench, bench->attempt.check, refusal);
    return ENDING_REFUSED;
}

static bool needs_usual_times(const struct bench *bench)
{
    const struct attempt *attempt = &bench->attempt;
    return bench->pace.was_shortened &&
           (bench->pace.is_doubtful || attempt_has_findings(bench) || !(attempt->exercised || attempt->does_not_apply));
}

static enum ending make_attempt(struct runner *runner, const struct live_check *row, bool is_retry,
                                const char **disturbed_by)
{
    struct bench *bench = runner->bench;
    const struct counters before = read_counters(bench);
    const unsigned starts = bench->starts;
    const uint64_t timeouts = bench->sdo.timeouts + bench->missed_boot_ups;
    const bool had_sync_run = bench->sync_run != NULL;
    attempt_begin(bench, &row->check);
    bench->attempt.is_retry = is_retry;
    bench->attempt.judges_start = row->judges_start;
    bench->tap.longest_stall = 0;
    bench->pace.was_shortened = bench->pace.is_doubtful = false;
    row->run(bench);
    bench->pace.is_quick = false;
    const bool was_too_quick = needs_usual_times(bench);
    const char *refusal = take_refusal(bench);
    const bool shares_sync_run = !had_sync_run && bench->sync_run != NULL; /* which judges its own disturbances */
    *disturbed_by = shares_sync_run ? NULL : disturbance(bench, row, &before);
    const bool met_silence =
        bench->sdo.timeouts + bench->missed_boot_ups != timeouts; /* which one lost frame can cause */
    const struct attempt attempt = bench->attempt;
    if (attempt_has_findings(bench) && bench->commanded != NMT_STOP) {
        bench_confirm_life(bench);
    }
    if (bench->in_control && !bench_halted(bench)) {
        bench_restore(bench);
    }
    const bool lost_link = outlasts_link_failure(runner, &before);
    bench->attempt = attempt;
    const bool had_outage = read_counters(bench).outages != before.outages;
    if (bench_halted(bench) || had_outage || refusal != NULL || lost_link) {
        attempt_discard(bench);
        bench->run->series.count = before.series;
        bench->sync_run = shares_sync_run ? NULL : bench->sync_run;
        return had_outage || lost_link ? blame_outage(runner, &before, lost_link) : skip_refused(bench, refusal);
    }
    if (was_too_quick) {
        attempt_discard(bench);
        bench->run->series.count = before.series;
        return ENDING_TOO_QUICK;
    }
    if (attempt_has_findings(bench) && bench->starts != starts && !row->judges_start && bench_ignores_start(bench)) {
        attempt_discard(bench);
        bench->run->series.count = before.series;
        if (shares_sync_run) {
            bench->sync_run->obstacle = NOT_STARTED;
        }
        return ENDING_UNSTARTED;
    }
    return attempt_has_findings(bench) && (row->timed || met_silence || *disturbed_by != NULL) ? ENDING_TO_CONFIRM
                                                                                               : ENDING_FINAL;
}

/* Where the failures of the earlier attempts lay, in all of them. */
struct failed_places {
    struct place places[MOST_FAILED_PLACES];
    size_t count;
};

static bool failed_before(const struct failed_places *failed, struct place place)
{
    for (const struct place *known = failed->places; known < failed->places + failed->count; known++) {
        if (known->index == place.index && known->sub == place.sub) {
            return true;
        }
    }
    return false;
}

/* One faulty PDO must not lend its confirmation to another's single miss, which then only warns. */
static void keep_repeated_failures(struct bench *bench, struct failed_places *failed, bool is_first)
{
    struct run *run = bench->run;
    struct failed_places still = {0};
    for (size_t i = bench->attempt.first_result; i < run->results.count; i++) {
        struct result *result = run->results.items[i];
        if (result->verdict == VERDICT_FAIL && !is_first && !failed_before(failed, result->place)) {
            result->basis = BASIS_ADVICE;
            result->verdict = verdict_of_breach(result->basis);
            result->message = arena_format(&run->arena, "%s; but not in every attempt", result->message);
        } else if (result->verdict != VERDICT_PASS && still.count < MOST_FAILED_PLACES) {
            still.places[still.count++] = result->place;
        }
    }
    *failed = still;
}

void skip_check(struct bench *bench, const struct check *check, const char *reason)
{
    run_report(bench->run, check, VERDICT_SKIP, (struct place){.node = bench->node}, "%s", reason);
}

/* After an attempt that left no findings. If so, the check has its result. */
static bool gives_up(struct bench *bench, const struct check *check, enum ending ending, unsigned attempts)
{
    if (ending == ENDING_VOID && (bench_halted(bench) || attempts > 1)) {
        skip_check(bench, check,
                   bench_halted(bench) ? bench->halt_reason.message
                                       : "the node restarted or stopped answering; see node.alive");
    } else if (ending == ENDING_OUR_FAULT && attempts >= MOST_ATTEMPTS) {
        run_report(
            bench->run, check, VERDICT_INCONCLUSIVE, (struct place){.node = bench->node},
            "the CAN adapter went off the bus in every attempt; check the wiring, the termination and the bit rate");
    } else if (ending == ENDING_UNSTARTED) {
        skip_check(bench, check, NOT_STARTED);
    } else {
        return ending == ENDING_REFUSED;
    }
    return true;
}

void run_check(struct runner *runner, const struct live_check *row)
{
    struct bench *bench = runner->bench;
    const struct counters start = read_counters(bench);
    struct failed_places failed = {0};
    bool has_failed = false;
    bool always_disturbed = true;
    /* With a slow node the time goes into SDO replies, and a repeat would cost more than a quick attempt saves. */
    bench->pace.is_quick = row->timed && !bench->scan.thinned && bench->pace.needless_repeats < MOST_NEEDLESS_REPEATS;
    for (unsigned attempts = 1;; attempts++) {
        const char *disturbed_by = NULL;
        const size_t series = bench->run->series.count;
        enum ending ending = make_attempt(runner, row, attempts > 1, &disturbed_by);
        if (ending == ENDING_TOO_QUICK) {
            const bool had_findings = attempt_has_findings(bench);
            ending = make_attempt(runner, row, false, &disturbed_by);
            bench->pace.needless_repeats += had_findings && !attempt_has_findings(bench);
        }
        if (gives_up(bench, &row->check, ending, attempts)) {
            return;
        }
        always_disturbed &= disturbed_by != NULL;
        if (ending == ENDING_TO_CONFIRM) {
            keep_repeated_failures(bench, &failed, !has_failed);
            has_failed = true;
        }
        if (ending == ENDING_FINAL ||
            (ending == ENDING_TO_CONFIRM && attempts >= (always_disturbed ? MOST_ATTEMPTS : ATTEMPTS))) {
            if (always_disturbed) {
                make_inconclusive(bench, disturbed_by);
            }
            attempt_conclude(bench, bus_now(bench->tap.real) - start.time);
            return;
        }
        if (ending == ENDING_TO_CONFIRM) {
            attempt_discard(bench);
            bench->run->series.count = series;
        }
    }
}

struct single_attempt attempt_once(struct runner *runner, const struct live_check *row, void (*act)(void *context),
                                   void *context)
{
    struct bench *bench = runner->bench;
    const struct counters before = read_counters(bench);
    attempt_begin(bench, &row->check);
    bench->tap.longest_stall = 0;
    act(context);
    struct single_attempt attempt = {take_refusal(bench), disturbance(bench, row, &before)};
    if (!bench_halted(bench)) {
        bench_restore(bench);
    }
    if (bench_halted(bench) && bench->halt != HALT_NOT_STOPPED) {
        attempt.void_reason = bench->halt_reason.message;
    } else if (read_counters(bench).outages != before.outages) {
        attempt.void_reason = blame_outage(runner, &before, false) == ENDING_OUR_FAULT
                                  ? "the CAN adapter went off the bus"
                                  : "the node restarted or stopped answering; see node.alive";
    }
    return attempt;
}
