/* When no TPDO may come, and that they come again afterwards. */
#include "conformance/live/bench/frame_rules.h"
#include "conformance/live/bench/pace.h"
#include "conformance/live/checks/pdo_checks.h"
#include "conformance/rules/engine.h"

enum {
    QUIET_CYCLES = 3,
};

static void run_quiet_cycles(struct sync_producer *producer)
{
    const bool is_synchronous = producer->tpdos[0].pdo.type <= PDO_TYPE_LAST_CYCLIC;
    for (unsigned cycle = 1; cycle <= QUIET_CYCLES; cycle++) {
        sync_producer_cycle(producer);
        if (cycle == QUIET_CYCLES || !is_synchronous) {
            sync_producer_linger(producer);
        }
    }
}

/* Every reason to come: remote requests, SYNC, and the time for a quick event timer. */
static void request_tpdos(struct sync_producer *producer)
{
    sync_producer_clear(producer);
    send_remote_requests(producer, false);
    run_quiet_cycles(producer);
}

/* It is one fault, whichever TPDOs show it. */
static void fold_findings(struct bench *bench)
{
    struct run *run = bench->run;
    const size_t first = bench->attempt.first_result;
    for (size_t i = first + 1; i < run->results.count; i++) {
        run_fold(run, run->results.items[first], run->results.items[i]->place);
    }
    run->results.count = run->results.count > first ? first + 1 : first;
}

/* The node had its starting values at `from`. What it sent before the command is the business of other checks. */
static void expect_quiet_after(struct sync_producer *producer, enum nmt_command command, bool shows_state,
                               uint64_t from)
{
    struct bench *bench = producer->bench;
    const uint8_t wanted = nmt_command_target((uint8_t)command);
    struct frame_rules *rules = frame_rules_open(bench, from);
    rule_engine_suspend(frame_rules_engine(rules), NULL, true);
    bench_command(bench, command);
    frame_rules_follow(rules);
    rule_engine_suspend(frame_rules_engine(rules), NULL, false);
    if (shows_state && bench->pace.was_shortened) { /* the heartbeat tells when the grace time can end */
        bench_await_state(bench, wanted);
    } else {
        bench_give_grace(bench);
    }
    request_tpdos(producer);
    bool has_come = false;
    bool is_quiet = true;
    FOR_EACH_TPDO(tpdo, producer)
    {
        has_come |= tpdo_has_come(bench, tpdo);
        is_quiet &= tpdo->total == 0;
    }
    if (!is_quiet) {
        pace_doubt(bench);
    }
    /* The rule waits for the node's word on its state. */
    const uint8_t state = shows_state && !is_quiet ? bench_next_state(bench) : wanted;
    const struct rule_outcomes *outcomes = frame_rules_close(rules);
    if (has_come) {
        bench_report_rule(bench, outcomes, "traffic.pdo-state");
        fold_findings(bench);
    }
    if (state != wanted && !attempt_has_findings(bench)) {
        nmt_expect_state(bench, BY_CIA_301("7.2.8.2.1"), state, wanted,
                         command == NMT_STOP ? "'stop'" : "'enter Pre-operational'");
    }
}

static void test_quiet(struct sync_producer *producer, enum nmt_command command, uint64_t from)
{
    struct bench *bench = producer->bench;
    const bool shows_state = bench_show_state(bench);
    if (sync_producer_start(producer) && producer->tpdos[0].pdo.type != PDO_TYPE_EVERY_SYNC) {
        request_tpdos(producer);
    }
    expect_quiet_after(producer, command, shows_state, from);
    if (command == NMT_STOP || attempt_has_findings(bench)) {
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    }
}

static void test_quiet_state(struct bench *bench, enum nmt_command command, uint64_t from)
{
    static const int types[] = {PDO_TYPE_EVERY_SYNC, PDO_TYPE_ACYCLIC, PDO_TYPE_RTR};
    struct sync_producer producer;
    for (size_t i = 0; i < COUNT_OF(types) && !attempt_has_findings(bench); i++) {
        if (sync_producer_prepare(&producer, bench, types[i])) {
            test_quiet(&producer, command, from);
        }
    }
    if (!attempt_has_findings(bench) && (sync_producer_prepare_timer(&producer, bench, QUICK_TIMER) ||
                                         sync_producer_prepare(&producer, bench, PDO_TYPE_EVENT_PROFILE))) {
        test_quiet(&producer, command, from);
    }
}

static void check_pre_operational(struct bench *bench)
{
    struct sync_producer producer;
    if (bench_skips_after(bench, "nmt.pre-operational")) {
        return;
    }
    const uint64_t from = bench_cursor(bench);
    const bool shows_state = bench_show_state(bench);
    if (sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) && sync_producer_start(&producer)) {
        bench_command(bench, NMT_STOP);
        expect_quiet_after(&producer, NMT_ENTER_PRE_OPERATIONAL, shows_state, from);
    }
    test_quiet_state(bench, NMT_ENTER_PRE_OPERATIONAL, from);
}

static void check_stopped(struct bench *bench)
{
    if (!bench_skips_after(bench, "nmt.stop")) {
        test_quiet_state(bench, NMT_STOP, bench_cursor(bench));
    }
}

bool tpdo_has_come(struct bench *bench, struct tpdo_counter *tpdo)
{
    return tpdo->has_come || bench_skip(bench, NO_TPDO_CAME);
}

bool tpdos_flow(struct sync_producer *producer, struct bench *bench)
{
    return sync_producer_prepare(producer, bench, PDO_TYPE_EVERY_SYNC) && sync_producer_start(producer) &&
           sync_producer_keep(producer, tpdo_has_come);
}

bool expect_flow(struct sync_producer *producer, struct citation citation, const char *when)
{
    struct bench *bench = producer->bench;
    bool flows = true;
    FOR_EACH_TPDO(tpdo, producer)
    {
        tpdo->has_come = false;
    }
    if (!sync_producer_start(producer)) {
        return false;
    }
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (bench_tests(bench, !tpdo->has_come)) {
            bench_compare(bench,
                          bench_breach(bench, citation, tpdo_place(tpdo), "a TPDO of type 1 does not come %s", when),
                          label_format("a frame on %03Xh after each SYNC", tpdo->pdo.cob_id & COB_ID_MASK),
                          label_format("no frame"));
            flows = false;
        }
    }
    return flows;
}

static void check_resume(struct bench *bench)
{
    struct sync_producer producer;
    if (bench_skips_after(bench, "nmt.start") || !tpdos_flow(&producer, bench)) {
        return;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    bench_settle(bench);
    if (expect_flow(&producer, BY_STANDARD, "when the node is started a second time")) {
        bench_command(bench, NMT_STOP);
        bench_settle(bench);
        expect_flow(&producer, BY_STANDARD, "when the node is started from Stopped");
    }
}

static bool switch_off(struct bench *bench, struct tpdo_counter *tpdo)
{
    return remap_switch(bench, &tpdo->pdo, false) || bench_not_applicable(bench, "no TPDO can be switched off");
}

static bool switch_on(struct bench *bench, struct tpdo_counter *tpdo)
{
    return remap_switch(bench, &tpdo->pdo, true);
}

static bool is_valid_on(const struct bench *bench, uint32_t id)
{
    struct pdo pdo;
    for (uint16_t index = OD_TPDO_COMMUNICATION; bench_next_pdo(bench, &index, &pdo);) {
        if (pdo_is_valid(&pdo) && (pdo.cob_id & COB_ID_MASK) == id) {
            return true;
        }
    }
    return false;
}

static bool is_counted(struct sync_producer *producer, uint32_t id)
{
    bool is_found = false;
    FOR_EACH_TPDO(tpdo, producer)
    {
        is_found |= (tpdo->pdo.cob_id & COB_ID_MASK) == id;
    }
    return is_found;
}

/* The node's other pre-defined identifiers should be silent too. That earns no pass, since nothing shows them in use.
 */
static void judge_unused_ids(struct sync_producer *producer, uint64_t from)
{
    struct bench *bench = producer->bench;
    for (uint16_t n = 0; n < PREDEFINED_PDOS && !bench->tap.node_scan.has_master; n++) {
        const uint32_t id = ID_TPDO1 + (uint32_t)n * ID_PDO_STEP + bench->node;
        uint64_t cursor = from;
        if (!is_valid_on(bench, id) && !is_counted(producer, id) &&
            bench_await(bench, &cursor, id, bench_now(bench)) != NULL) {
            bench_breach(bench, BY_STANDARD, place_of_object((uint16_t)(OD_TPDO_COMMUNICATION + n)),
                         "frames came on %03Xh, although no valid TPDO has that identifier", id);
        }
    }
}

static void check_invalid(struct bench *bench)
{
    struct sync_producer producer;
    if (!tpdos_flow(&producer, bench)) {
        return;
    }
    const uint64_t from = bench_cursor(bench);
    run_quiet_cycles(&producer);
    judge_unused_ids(&producer, from);
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!sync_producer_keep(&producer, switch_off)) {
        return;
    }
    pace_drain(bench, bench->settings->tolerate.grace);
    if (!bench_start(bench)) {
        return;
    }
    sync_producer_clear(&producer);
    run_quiet_cycles(&producer);
    sync_producer_expect_silence(&producer, BY_STANDARD, "although bit 31 of its COB-ID was set");
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (sync_producer_keep(&producer, switch_on)) {
        expect_flow(&producer, BY_STANDARD, "after it was switched off and on again");
    }
}

static bool move_to_spare_id(struct bench *bench, struct tpdo_counter *tpdo)
{
    const bool is_off = remap_switch(bench, &tpdo->pdo, false);
    tpdo->pdo.cob_id = with_can_id(tpdo->pdo.cob_id, bench_spare_id(bench, tpdo->pdo.index - OD_TPDO_COMMUNICATION));
    return (is_off && remap_switch(bench, &tpdo->pdo, true)) || bench_not_applicable(bench, NO_FREE_COB_ID);
}

static void check_new_id(struct bench *bench)
{
    struct sync_producer producer;
    if (!tpdos_flow(&producer, bench)) {
        return;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (sync_producer_keep(&producer, move_to_spare_id)) {
        expect_flow(&producer, BY_STANDARD, "on the new identifier in its COB-ID");
    }
}

const struct live_check pdo_checks[] = {
    {{"pdo.pre-operational", "No TPDO of any type comes in Pre-operational", CIA_301_AT("7.3.2.2.5"), NEEDS_WRITE},
     check_pre_operational,
     TIMED},
    {{"pdo.stopped", "No TPDO of any type comes in Stopped", CIA_301_AT("7.3.2.2.5"), NEEDS_WRITE},
     check_stopped,
     TIMED},
    {{"pdo.resume", "TPDOs come again after each way back into Operational", CIA_301_AT("7.3.2.2.5"), NEEDS_WRITE},
     check_resume,
     TIMED},
    {{"pdo.invalid", "A TPDO is sent only while it is valid", CIA_301_AT("7.5.2.37"), NEEDS_WRITE},
     check_invalid,
     TIMED},
    {{"pdo.new-id", "A TPDO that accepts a new identifier is sent on it", CIA_301_AT("7.5.2.37"), NEEDS_WRITE},
     check_new_id,
     TIMED},
    {{0}},
};
