#include "conformance/live/machine/machine_run.h"

#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine.h"
#include "conformance/rules/engine.h"
#include "conformance/rules/machine_watch.h"

/* CiA 420-4, 6.15 asks for 100 ms. */
#define BUTTON_TIME (120 * MILLISECOND)
/* A rule needs a status word after its limit has passed. */
#define JUDGING_TIME (300 * MILLISECOND)

enum {
    CYCLES_IN_A_GAP = 3,
};

static const struct node_values *values_of(const struct machine_run *run)
{
    static const struct node_values none;
    const struct line_node *node = run->line->nodes[run->bench->node];
    return node != NULL ? &node->values : &none;
}

static struct item *item_of(const struct machine_run *run, enum role role)
{
    const struct profile_entry *row = profile_entry_by_role(run->bench->profile, role);
    struct item *item = row != NULL ? bench_item(run->bench, row->index, row->sub) : NULL;
    return item != NULL && item_is_number(item) ? item : NULL;
}

static void follow(struct machine_run *run)
{
    while (frame_rules_step(run->rules)) {
        machine_plot_sample(&run->plots[run->step], run->line, run->bench->node);
        const struct line_node *node = run->line->nodes[run->bench->node];
        const bool is_in_sight = node != NULL && node->machine.is_in_sight;
        run->gaps += run->is_in_sight && !is_in_sight;
        run->is_in_sight = is_in_sight;
    }
}

static bool take_frame(struct machine_run *run, int64_t deadline)
{
    uint64_t cursor = run->bench->tap.frame_count;
    const bool has_come = bench_now(run->bench) < deadline && bench_next(run->bench, &cursor, deadline) != NULL;
    follow(run);
    return has_come;
}

bool machine_goes_on(const struct machine_run *run)
{
    return run->obstacle == NULL && !bench_halted(run->bench);
}

bool machine_give_up(struct machine_run *run, const char *format, ...)
{
    if (run->obstacle == NULL) {
        va_list arguments;
        va_start(arguments, format);
        run->obstacle = arena_vformat(&run->bench->arena, format, arguments);
        va_end(arguments);
    }
    for (size_t step = run->step; step < STEP_COUNT; step++) {
        run->obstacles[step] = run->obstacles[step] != NULL ? run->obstacles[step] : run->obstacle;
    }
    return false;
}

static bool pass_on_skip_reason(struct machine_run *run)
{
    const char *reason = run->bench->attempt.skip_reason;
    return machine_give_up(run, "%s", reason != NULL ? reason : "the machine cannot be commanded");
}

static void mark_reaction(void *data, const struct reaction *reaction)
{
    struct machine_run *run = data;
    machine_plot_reaction(&run->plots[run->step], reaction);
}

/* The rules take these from the frames, as they do in a recording. */
static void read_parameters(struct machine_run *run)
{
    static const enum role roles[] = {ROLE_SCALING_FACTOR, ROLE_MINIMUM_LENGTH, ROLE_SPEED_MAXIMUM,
                                      ROLE_SPEED_SET_MAXIMUM, ROLE_RAMP};
    struct bench *bench = run->bench;
    const struct item *configuration = bench_item(bench, bench->profile->words[WORD_CONFIGURATION].index, 0);
    int64_t bits = 0;
    if (configuration != NULL && item_is_number(configuration)) {
        bench_read(bench, configuration, &bits);
    }
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        machine_upload(run, roles[i]);
    }
}

static bool has_status_word(const struct machine_run *run)
{
    const struct line_value *status = values_of(run)->words[WORD_STATUS];
    return status != NULL && status->in_pdo;
}

bool machine_run_begin(struct machine_run *run)
{
    struct bench *bench = run->bench;
    bench_look_at_machine(bench);
    if (known_shows_motion(guard_node(bench->guard, bench->node))) {
        return machine_give_up(run, "the machine is not standing still; stop it at the machine, and test again");
    }
    struct rule_limits limits = bench->settings->tolerate.machine;
    limits.line.status_gap = later(limits.line.status_gap, CYCLES_IN_A_GAP * bench->settings->sync_period);
    run->rules = frame_rules_open_within(bench, bench_cursor(bench), &limits);
    run->line = rule_engine_line(frame_rules_engine(run->rules));
    struct machine_watch *watch = rule_engine_machines(frame_rules_engine(run->rules));
    watch->on_reaction = mark_reaction;
    watch->data = run;
    if (bench_play_master(bench) == NULL) {
        return pass_on_skip_reason(run);
    }
    read_parameters(run);
    const int64_t deadline = bench_now(bench) + machine_patience(run);
    while (!has_status_word(run) && take_frame(run, deadline)) {
    }
    if (!has_status_word(run)) {
        return machine_give_up(run, "the machine is not run, because no TPDO carries its status word");
    }
    /* A machine may need a moment after our reset. */
    machine_await(run, ROLE_FAULT, false, machine_patience(run));
    const char *advice = machine_fault_advice(run);
    return advice == NULL ? machine_goes_on(run) : machine_give_up(run, "%s", advice);
}

static void mark_findings(struct machine_run *run)
{
    const struct finding *finding = NULL;
    for (size_t cursor = 0; (finding = rule_engine_next_finding(frame_rules_engine(run->rules), &cursor)) != NULL;) {
        for (size_t step = 0; step < STEP_COUNT && finding->party == PARTY_DEVICE; step++) {
            machine_plot_finding(&run->plots[step], finding);
        }
    }
}

void machine_run_end(struct machine_run *run)
{
    if (run->rules != NULL) {
        follow(run);
        mark_findings(run);
        run->outcomes = frame_rules_close(run->rules);
        run->rules = NULL;
        run->line = NULL;
    }
}

void machine_begin_step(struct machine_run *run, enum machine_step step, const char *title, const struct lane *lanes)
{
    struct bench *bench = run->bench;
    follow(run);
    run->step = step;
    machine_plot_begin(&run->plots[step], plot_create(&bench->run->arena, title), bench->profile, lanes, run->line);
    machine_hold(run); /* so that the plot shows the state before the first command */
}

uint32_t machine_control_bit(const struct machine_run *run, enum role role)
{
    return profile_bit_by_role(run->bench->profile, WORD_CONTROL, role);
}

static bool command_item(struct machine_run *run, const struct item *item, const char *name, int64_t value)
{
    if (!machine_goes_on(run)) {
        return false;
    }
    if (item == NULL || !item_is_number(item)) {
        return machine_give_up(run, "the machine is not run, because its %s cannot be read", name);
    }
    return bench_command_value(run->bench, item, value) || pass_on_skip_reason(run);
}

bool machine_command(struct machine_run *run, uint32_t control)
{
    run->control = control;
    return command_item(run, bench_item(run->bench, bench_control_index(run->bench), 0), "control word", control);
}

bool machine_press(struct machine_run *run, uint32_t bits)
{
    const uint32_t before = run->control;
    return machine_command(run, before | bits) && machine_hold(run) && machine_command(run, before);
}

bool machine_set(struct machine_run *run, enum role role, int64_t value)
{
    return command_item(run, item_of(run, role), role_name(role), value);
}

bool machine_shows(const struct machine_run *run, enum role role)
{
    const struct line_value *status = values_of(run)->words[WORD_STATUS];
    return status != NULL && ((uint32_t)status->raw & profile_bit_by_role(run->bench->profile, WORD_STATUS, role)) != 0;
}

int64_t machine_value(const struct machine_run *run, enum role role)
{
    const struct line_value *value = values_of(run)->by_role[role];
    return value != NULL ? value->raw : 0;
}

int64_t machine_upload(struct machine_run *run, enum role role)
{
    const struct item *item = item_of(run, role);
    int64_t value = 0;
    const bool has_value = item != NULL && bench_read(run->bench, item, &value);
    follow(run);
    return has_value ? value : 0;
}

const char *machine_fault_advice(const struct machine_run *run)
{
    if (!machine_shows(run, ROLE_FAULT)) {
        return NULL;
    }
    return run->bench->tap.longest_stall > WATCHED_HEARTBEAT_TIME / 2
               ? "the machine reports a fault, perhaps because this host stalled and the heartbeat of the test came "
                 "late; test again on a host that is less busy"
               : "the machine reports a fault; clear it at the machine, and test again";
}

bool machine_wait(struct machine_run *run, int64_t duration)
{
    const int64_t deadline = bench_now(run->bench) + duration;
    while (machine_goes_on(run) && take_frame(run, deadline)) {
    }
    return machine_goes_on(run);
}

bool machine_hold(struct machine_run *run)
{
    return machine_wait(run, BUTTON_TIME + 2 * run->bench->settings->sync_period);
}

bool machine_settle(struct machine_run *run)
{
    return machine_wait(run, run->bench->settings->tolerate.machine.skew + run->bench->settings->sync_period);
}

bool machine_await(struct machine_run *run, enum role role, bool level, int64_t patience)
{
    const int64_t deadline = bench_now(run->bench) + patience;
    while (machine_goes_on(run) && machine_shows(run, role) != level && take_frame(run, deadline)) {
    }
    return machine_goes_on(run) && machine_shows(run, role) == level;
}

int64_t machine_patience(const struct machine_run *run)
{
    return run->bench->settings->tolerate.machine.line.reaction_limit + JUDGING_TIME +
           2 * run->bench->settings->sync_period;
}

int64_t machine_reaction_time(const struct machine_run *run)
{
    return run->bench->settings->tolerate.machine.reaction_time + JUDGING_TIME + 2 * run->bench->settings->sync_period;
}
