#include "conformance/scenario/master_side.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine_stop.h"
#include "conformance/live/runner.h"
#include "conformance/live/session.h"
#include "conformance/scenario/expectations.h"
#include "conformance/scenario/master_methods.h"
#include "conformance/scenario/master_play.h"
#include "conformance/scenario/outside.h"
#include "conformance/scenario/signals.h"

#include <stdio.h>

#define POLLING_GAP (10 * MILLISECOND)

static int64_t now(struct play *play)
{
    return bench_now(as_master(play)->bench);
}

/* Until the node confirms a value, each RPDO counts as a change, which needs a fresh look at a standing machine. */
static void read_back(struct master_play *master)
{
    struct bench *bench = master->bench;
    if (master->read_back_at == 0 || bench_now(bench) < master->read_back_at || bench->commanded == NMT_STOP) {
        return;
    }
    master->read_back_at = 0;
    for (size_t i = 0; master->image != NULL && i < master->image->pdo_count; i++) {
        const uint16_t index = master->image->pdos[i].index;
        if (!index_is_tpdo(index) && !guard_node(bench->guard, bench->node)->is_commanded) {
            guard_read_rpdo(bench->guard, bench->node, index, &bench->sdo);
        }
    }
}

static void step(struct play *play, int64_t until)
{
    struct master_play *master = as_master(play);
    read_back(master);
    master_take_frame(master, earlier(until, now(play) + POLLING_GAP));
    while (master->cursor < master->bench->tap.frame_count && master_take_frame(master, until)) {
    }
    master_goes_on(master);
}

static const struct image_value *find_in_image(struct play *play, const struct signal_name *signal)
{
    const struct process_image *image = as_master(play)->image;
    const struct entry_target *target = &signal->target;
    if (image == NULL) {
        return NULL;
    }
    return (signal->sender == SENT_BY_MASTER ? image_output : image_input)(image, target->index, target->sub);
}

static bool peek(struct play *play, uint8_t node, const struct signal_name *signal, int64_t *raw)
{
    const struct image_value *value = find_in_image(play, signal);
    const int64_t time = bus_now(play->bus);
    (void)node;
    if (value == NULL || (value->is_input && time - value->time > play->resolution)) {
        return false;
    }
    *raw = value->value;
    for (size_t bit = 0; bit < WORD_MAX_BITS && !value->is_input && signal->mask != 0; bit++) {
        const struct image_pulse *pulse = &as_master(play)->image->pulses[bit];
        *raw |= time < pulse->ends ? pulse->mask : 0;
    }
    return true;
}

static bool poll_by_sdo(struct play *play, const struct signal_name *signal, int64_t *raw)
{
    const struct entry_target *target = &signal->target;
    uint8_t bytes[sizeof *raw] = {0};
    const struct sdo_outcome outcome =
        sdo_upload(&as_master(play)->bench->sdo, target->index, target->sub, bytes, sizeof bytes);
    if (outcome.status == SDO_ABORTED) {
        play_end(play, PLAY_FAILED, "%s could not be read: %s", target_label(target).text,
                 sdo_outcome_label(&outcome).text);
    }
    *raw = value_decode(target->type, bytes, datatype_size(target->type)).integer;
    return master_goes_on(as_master(play)) && outcome.status == SDO_DONE;
}

/* By its TPDO for as long as that comes in every cycle, else by SDO. */
static bool look(struct play *play, const struct signal_name *signal, int64_t *since, int64_t *raw)
{
    const struct image_value *value = find_in_image(play, signal);
    const int64_t time = bus_now(play->bus);
    if (value != NULL && value->time > *since) {
        *since = value->time;
        *raw = value->value;
        return true;
    }
    if ((value != NULL && time - value->time < play->resolution - POLLING_GAP) || time - *since < POLLING_GAP) {
        return false;
    }
    *since = time;
    return poll_by_sdo(play, signal, raw);
}

static uint16_t guess_type(struct play *play, uint16_t index, uint8_t sub)
{
    const struct item *item = bench_item(as_master(play)->bench, index, sub);
    return item != NULL && item->size <= sizeof(uint32_t) ? datatype_unsigned_of_size(item->size) : TYPE_UNKNOWN;
}

static void before_outside(struct play *play)
{
    master_begin_command(as_master(play));
    as_master(play)->may_restart = true;
}

static void tell(void *context, const char *notice)
{
    (void)context;
    fprintf(stderr, "%scia420: %s\n", line_start(), notice);
}

static bool may_play(struct master_play *master)
{
    struct bench *bench = master->bench;
    const struct scenario_test *test = master->play.test;
    const char *obstacle = missing_permission(&bench->settings->allow, NEEDS_WRITE | test->needs);
    if (!master_goes_on(master)) {
        return false;
    }
    if (!test_suits(test, bench->node, bench->profile)) {
        return play_end(&master->play, PLAY_DOES_NOT_APPLY, "the test is not meant for node %u with the profile %s",
                        bench->node, bench->profile->name);
    }
    if (obstacle != NULL) {
        return play_end(&master->play, PLAY_NOT_TESTED, "%s", obstacle);
    }
    if (!bench->has_baseline) {
        session_take_control(bench);
    }
    return master_goes_on(master);
}

static uint64_t count_disturbances(const struct bus_tap *tap)
{
    return tap_adapter_faults(tap) + tap->real->dropped + tap->other_master_count;
}

/* Unlike a built-in check, a scenario is never repeated: it may move the machine, or ask the operator. */
static void play_test(struct master_play *master)
{
    struct bench *bench = master->bench;
    struct play *play = &master->play;
    const uint64_t disturbances = count_disturbances(&bench->tap);
    attempt_begin(bench, &play->scenario->check);
    master->cursor = bench->tap.frame_count;
    bench->needs_reset = true;
    if (!play->test->starts_node || master_start_node(master)) {
        guard_set_sender(bench->guard, SENDER_USER);
        bench->tap.longest_stall = 0;
        play_script(play);
    }
    const bool has_stalled = bench->tap.longest_stall > DISTURBING_STALL;
    if (play->state == PLAY_FAILED && (has_stalled || count_disturbances(&bench->tap) != disturbances)) {
        const struct error failure = play->reason;
        play->state = PLAY_RUNNING;
        play_end(play, PLAY_BROKEN, "%s; but %s, so repeat the test", failure.message,
                 has_stalled ? "this host stalled" : "frames were lost, or another master interfered");
    }
}

/* If the run is halted, its ending stops the machine. */
static void wind_up(struct bench *bench)
{
    bench->halt = bench->halt == HALT_REFUSED ? HALT_NONE : bench->halt;
    if (bench->master->nodes[bench->node] != NULL) {
        bench->master->nodes[bench->node]->sends_rpdos = false;
    }
    if (!bench_stop_machine(bench)) {
        bench_halt(bench, HALT_NOT_STOPPED, "node %u did not show that its machine stopped", bench->node);
    }
    bench_end_cycle(bench);
    guard_set_sender(bench->guard, SENDER_BUILT_IN);
}

static void run_test(struct bench *bench, const struct scenarios *scenarios, const struct scenario *scenario,
                     const struct scenario_test *test)
{
    static const struct method *const shared[] = {sdo_methods, nmt_methods, expectation_methods, outside_methods, NULL};
    static const struct side side = {rpdo_methods, shared, true, now,        step,
                                     peek,         look,   NULL, guess_type, before_outside};
    struct master_play master = {{&side, scenarios, scenario, test, bench->run, bench->tap.real,
                                  2 * bench->settings->sync_period + 2 * POLLING_GAP, bench->node, bench->profile,
                                  bench->eds, scenario->path, test->line},
                                 bench};
    const bool is_played = may_play(&master);
    if (is_played) {
        play_test(&master);
    }
    const struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
    if (is_played) {
        wind_up(bench);
    }
    struct result *result = play_report(&master.play, bench->node);
    if (result->verdict == VERDICT_FAIL || result->verdict == VERDICT_INCONCLUSIVE) {
        bench_cite(bench, result, &evidence);
    }
    run_last_commands(&master.play);
    if (is_played && bench->commanded != NMT_STOP) {
        bench_confirm_life(bench);
    }
    if (is_played && !bench_halted(bench)) {
        bench_restore(bench);
    }
    play_free(&master.play);
}

static void run_scenarios(struct bench *bench, void *context)
{
    const struct scenarios *scenarios = context;
    const struct live_settings *settings = bench->settings;
    guard_set_notice(bench->guard, tell, NULL);
    for (size_t i = 0; i < scenarios->count; i++) {
        const struct scenario *scenario = &scenarios->items[i];
        for (size_t at = 0; at < scenario->test_count && selection_includes(&bench->run->selection, scenario->check.id);
             at++) {
            if (settings->progress != NULL) {
                settings->progress(settings->context, at + 1, scenario->test_count, scenario->check.id);
            }
            run_test(bench, scenarios, scenario, &scenario->tests[at]);
        }
    }
}

struct users_checks scenarios_as_checks(struct scenarios *scenarios)
{
    return (struct users_checks){run_scenarios, scenarios};
}
