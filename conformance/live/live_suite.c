/* Runs the checks one by one: their order, their permissions, and the end of the run. */
#include "conformance/live/live_suite.h"

#include "conformance/live/bench/progress.h"
#include "conformance/live/checks/checks.h"
#include "conformance/live/describe.h"
#include "conformance/live/ending.h"
#include "conformance/live/machine_runner.h"
#include "conformance/live/runner.h"
#include "conformance/live/session.h"

#include <stdlib.h>

/* In the order in which they run. */
/* clang-format off */
static const struct live_check *const tables[] = {
    entry_checks,
    value_checks,
    sdo_checks,
    sdo_access_checks,
    sdo_transfer_checks,
    sdo_block_checks,
    sdo_channel_checks,
    boot_up_checks,
    nmt_checks,
    nmt_reset_checks,
    heartbeat_checks,
    guarding_checks,
    monitoring_checks,
    sync_run_checks,
    transmission_checks,
    interference_checks,
    event_timing_checks,
    tpdo_payload_checks,
    pdo_checks,
    pdo_parameter_checks,
    pdo_cob_id_checks,
    tpdo_remote_checks,
    found_mapping_checks,
    mapping_checks,
    mapping_count_checks,
    sync_checks,
    time_checks,
    emcy_checks,
    error_history_checks,
    default_checks, /* after the checks that can say more of a wrong value */
    rpdo_checks,
    rpdo_value_checks,
    behaviour_checks,
    machine_checks,
    probing_checks,
    store_checks,
    lss_checks,
    lost_request_checks,
    run_checks,
};
/* clang-format on */

static const struct live_check *row_at(size_t position)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const struct live_check *row = tables[i]; row->check.id != NULL; row++) {
            if (position-- == 0) {
                return row;
            }
        }
    }
    return NULL;
}

const struct check *live_check_at(size_t position)
{
    const struct live_check *row = row_at(position);
    return row != NULL ? &row->check : NULL;
}

static bool takes_its_turn(const struct run *run, const struct live_check *row)
{
    return (row->run != NULL || row->machine != NULL) && selection_includes(&run->selection, row->check.id);
}

static bool will_run(const struct bench *bench, const struct live_check *row)
{
    return takes_its_turn(bench->run, row) && missing_permission(&bench->settings->allow, row->check.needs) == NULL;
}

static size_t count_selected(const struct bench *bench)
{
    size_t count = 0;
    for (size_t i = 0; row_at(i) != NULL; i++) {
        count += will_run(bench, row_at(i));
    }
    return count;
}

/*
 * 0 for all. A run that writes reads every setting first, since its reset drops those that are not stored. The head of
 * each report needs the identity.
 */
static uint16_t last_needed_index(const struct bench *bench)
{
    uint16_t last = OD_IDENTITY;
    bool needs_all = bench->settings->users_checks.run != NULL || bench->settings->probe_all;
    const struct live_check *row = NULL;
    for (size_t i = 0; (row = row_at(i)) != NULL && !needs_all; i++) {
        needs_all = will_run(bench, row) && row->last_index == 0;
        last = will_run(bench, row) && row->last_index > last ? row->last_index : last;
    }
    return needs_all ? 0 : last;
}

static void count_work(struct bench *bench)
{
    const struct live_check *row = NULL;
    for (size_t i = 0; (row = row_at(i)) != NULL; i++) {
        bench->work_left.checks += row->check.needs != NEEDS_NOTHING && will_run(bench, row);
        bench->work_left.machine_checks += row->machine != NULL && will_run(bench, row);
    }
    for (row = sync_run_checks; row->check.id != NULL; row++) {
        bench->work_left.cycles = will_run(bench, row) ? bench->settings->cycles : bench->work_left.cycles;
    }
}

static void run_or_skip(struct runner *runner, const struct live_check *row, const char *obstacle)
{
    struct bench *bench = runner->bench;
    const bool may_run = obstacle == NULL && !bench_halted(bench);
    runner->during = may_run ? row->check.id : runner->during;
    if (row->machine != NULL) {
        run_machine_check(runner, row, obstacle);
    } else if (may_run) {
        run_check(runner, row);
    } else {
        skip_check(bench, &row->check, obstacle != NULL ? obstacle : bench->halt_reason.message);
    }
}

/* Those that only read go first, so that they see the node as it was found. */
static void run_checks_in_turn(struct runner *runner)
{
    struct bench *bench = runner->bench;
    const struct live_settings *settings = bench->settings;
    const size_t total = count_selected(bench);
    bool was_reset = false;
    size_t done = 0;
    for (int writes = 0; writes <= 1; writes++) {
        for (size_t i = 0; row_at(i) != NULL; i++) {
            const struct live_check *row = row_at(i);
            if (!takes_its_turn(bench->run, row) || (row->check.needs != NEEDS_NOTHING) != writes) {
                continue;
            }
            const char *obstacle = missing_permission(&settings->allow, row->check.needs);
            if (obstacle == NULL && !bench_halted(bench) && writes && !was_reset) {
                runner->during = "the first reset";
                session_take_control(bench);
                was_reset = true;
            }
            if (obstacle == NULL && !bench_halted(bench)) {
                bench_show_progress(bench, ++done, total, row->check.id);
                bench->work_left.checks -= (size_t)writes;
                bench->work_left.machine_checks = row->machine != NULL ? 0 : bench->work_left.machine_checks;
            }
            run_or_skip(runner, row, obstacle);
        }
    }
}

static void conclude_life(struct runner *runner)
{
    struct bench *bench = runner->bench;
    const struct check *check = &run_checks[NODE_ALIVE].check;
    if (bench->halt == HALT_NODE_DIED) {
        const struct label message =
            label_format("the node stopped answering during %s and did not come back", runner->during);
        struct result *result = report_on_run(bench, NODE_ALIVE, BASIS_SHALL, message.text, bench->tap.frame_count);
        bench_cite(bench, result, &bench->final_frames);
    } else if (runner->outage == NULL && !bench_halted(bench)) {
        run_report(bench->run, check, VERDICT_PASS, (struct place){.node = bench->node}, "%s", check->title);
    }
}

bool live_suite_run(struct run *run, struct bus *bus, const struct live_settings *settings, struct catalog *catalog,
                    struct error *error)
{
    struct bench *bench = allocate(1, sizeof *bench);
    struct runner runner = {bench, "the first reads"};
    struct live_settings own_settings = *settings;
    own_settings.allow.motion = permissions_allow_motion(&settings->allow);
    bench->settings = &own_settings;
    bench->run = run;
    bench->catalog = catalog;
    bench->node = settings->node;
    bench->eds = settings->eds != NULL ? eds_dictionary(settings->eds) : NULL;
    run->time_origin = bus_now(bus);
    tap_attach(bench, bus);
    count_work(bench);
    if (session_open(bench, last_needed_index(bench))) {
        describe_node(bench);
    }
    if (!bench_halted(bench) && run->selection.only_count == 0 && bench->work_left.checks > 0) {
        bench_begin_node_scan(bench); /* the replies can come while the first checks run */
        bench_answers(bench);         /* the node may need a while to work through that burst */
    }
    const bool has_subject = !bench_halted(bench) || bench->halt == HALT_NODE_DIED;
    if (has_subject) {
        run_checks_in_turn(&runner);
        if (settings->users_checks.run != NULL) {
            runner.during = bench_halted(bench) ? runner.during : "a scenario";
            settings->users_checks.run(bench, settings->users_checks.context);
        }
        conclude_life(&runner);
    }
    const bool complete = !bench_halted(bench) || bench->halt == HALT_NODE_DIED; /* its death is a verdict */
    *error = bench->halt_reason;
    if (has_subject) {
        end_run(bench);
    }
    struct error advice;
    if (!guard_finish(bench->guard, &advice) && settings->ending != NULL) {
        settings->ending->queued = advice;
    }
    run->duration = bus_now(bus) - run->time_origin;
    tap_detach(bench);
    dictionary_scan_free(&bench->scan);
    arena_free(&bench->arena);
    free(bench);
    return complete;
}
