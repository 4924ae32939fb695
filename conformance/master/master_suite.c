#include "conformance/master/master_suite.h"

#include "conformance/master/provocations.h"
#include "conformance/scenario/device_side.h"
#include "conformance/traffic/history.h"
#include "conformance/traffic/overview.h"
#include "conformance/traffic/start_requests.h"

#include <stdlib.h>
#include <string.h>

#define MASTER_PATIENCE (30 * SECOND)
#define LAST_NODE_PATIENCE (5 * SECOND) /* after the first node has been started */
#define SETTLING_TIME SECOND
#define PAUSE (200 * MILLISECOND) /* between two provocations */
/* 88 s by default: eight provocations each wait for the reaction limit. */
#define LONGEST_TEST(limits) (48 * SECOND + 8 * (limits)->line.reaction_limit)
#define STEP (100 * MILLISECOND)

/* Rules that either side can break. Our own frames exercise them too, so their pass needs more. */
enum master_proof {
    PROOF_NONE, /* only a finding is reported */
    PROOF_RPDO,
    PROOF_BUTTON,
};

static const struct shared_rule {
    const char *id;
    enum master_proof proof;
} shared_rules[] = {
    {"traffic.pdo-length", PROOF_RPDO},
    {"traffic.range", PROOF_RPDO},
    {"traffic.reserved-bits", PROOF_RPDO},
    {"traffic.button-pulse", PROOF_BUTTON},
    {"traffic.pdo-identifier"},
    {"traffic.heartbeat"},
    {"traffic.sdo-protocol"},
    {"traffic.sdo-fields"},
};

struct played_provocation {
    const char *name;
    int64_t from, to; /* on the line's clock */
};

struct master_test {
    struct stand *stand;
    RUN_LIST(struct played_provocation) played;
};

static const struct shared_rule *shared_rule_of(const struct check *check)
{
    for (size_t i = 0; i < COUNT_OF(shared_rules); i++) {
        if (strcmp(shared_rules[i].id, check->id) == 0) {
            return &shared_rules[i];
        }
    }
    return NULL;
}

static bool concerns_master(const struct rule *rule)
{
    const bool is_of_bus = rule->check.party == PARTY_BUS && (rule->traits & RULE_OF_BUS) != 0;
    return rule->check.party == PARTY_MASTER || is_of_bus || shared_rule_of(&rule->check) != NULL;
}

const struct check *master_check_at(size_t position)
{
    for (size_t i = 0; rule_at(i) != NULL; i++) {
        if (concerns_master(rule_at(i)) && position-- == 0) {
            return &rule_at(i)->check;
        }
    }
    return NULL;
}

static void show(const struct stand *stand, size_t done, size_t total, const char *activity)
{
    stand->settings.show_progress(stand->settings.context, done, total, activity);
}

static bool shows_status(const struct stand *stand)
{
    FOR_EACH_PLAYED (node, stand) {
        const struct line_node *seen = stand->line->nodes[node->id];
        if (seen != NULL && seen->values.words[WORD_STATUS] != NULL) {
            return true;
        }
    }
    return stand->line->sync.count > 0;
}

/* A master that cannot see the provocations would pass for nothing. */
static bool await_status(struct stand *stand, int64_t deadline)
{
    while (!shows_status(stand)) {
        if (!stand_run_for(stand, STEP)) {
            return false;
        }
        if (bus_now(stand->settings.bus) >= deadline + SETTLING_TIME) {
            stand->has_failed = true;
            return error_set(&stand->error,
                             "%s: the master started the devices but sends no SYNC, so they cannot send their status; "
                             "switch the master's SYNC on",
                             stand->settings.bus->name);
        }
    }
    return true;
}

static bool await_master(struct stand *stand, int64_t deadline)
{
    struct bus *bus = stand->settings.bus;
    show(stand, 0, 0, "waiting for the master to start the devices");
    if (!stand_survey(stand, deadline)) {
        return false;
    }
    while (stand_run_for(stand, STEP) && stand_running_nodes(stand) == 0) {
        if (bus_now(bus) >= deadline) {
            stand->has_failed = true;
            return error_set(&stand->error,
                             stand->has_heard_master
                                 ? "%s: the master started none of the devices within %s; check that --device names "
                                   "the node-IDs and descriptions that it expects"
                                 : "%s: no master was heard within %s; switch it on, and check the bit rate",
                             bus->name, span_label(MASTER_PATIENCE).text);
        }
    }
    return stand_await_start(stand, LAST_NODE_PATIENCE) && await_status(stand, deadline) &&
           stand_run_for(stand, SETTLING_TIME);
}

static bool advance(void *stand, int64_t until)
{
    return stand_run_until(stand, until);
}

static void play_scenarios(struct stand *stand, const struct scenarios *scenarios)
{
    const struct stand_settings *settings = &stand->settings;
    show(stand, 0, 0, "running the scenarios");
    scenarios_play_devices(scenarios, &(struct simulated_line){settings->network, settings->bus, advance, stand},
                           stand->run);
    stand_withdraw(stand);
    if (stand_await_start(stand, LAST_NODE_PATIENCE)) {
        stand_run_for(stand, SETTLING_TIME);
    }
}

static bool is_wanted(const struct stand *stand, const struct provocation *provocation)
{
    bool has_bit = provocation->role == ROLE_NONE;
    bool is_selected = false;
    FOR_EACH_PLAYED (node, stand) {
        has_bit |= profile_bit_by_role(node->profile, WORD_STATUS, provocation->role) != 0;
    }
    for (const char *const *id = provocation->checks; *id != NULL; id++) {
        is_selected |= selection_includes(&stand->run->selection, *id);
    }
    return has_bit && is_selected;
}

static void play(struct master_test *test, const struct provocation *provocation)
{
    struct stand *stand = test->stand;
    const int64_t from = stand->line->clock.now;
    timeline_note(&stand->line->timeline, (struct timeline_entry){from}, "provocation: %s", provocation->name);
    provocation->play(stand);
    stand_withdraw(stand);
    if (!stand_run_for(stand, PAUSE)) {
        run_add_note(stand->run, "%s: this step was interrupted", provocation->name);
    }
    *RUN_APPEND(test->played) = (struct played_provocation){provocation->name, from, stand->line->clock.now};
}

static void run_provocations(struct master_test *test)
{
    struct stand *stand = test->stand;
    size_t total = 0;
    for (const struct provocation *provocation = provocations; provocation->name != NULL; provocation++) {
        total += is_wanted(stand, provocation);
    }
    for (const struct provocation *provocation = provocations; provocation->name != NULL; provocation++) {
        if (!is_wanted(stand, provocation)) {
            continue;
        }
        if (stand_run_for(stand, 0)) {
            show(stand, test->played.count, total, provocation->name);
            play(test, provocation);
        } else {
            run_add_note(stand->run, "%s: the test ended before this step", provocation->name);
        }
    }
}

static bool is_proven(const struct stand *stand, const struct result *pass, enum master_proof proof)
{
    FOR_EACH_PLAYED (node, stand) {
        const uint32_t buttons = word_bits_of_kind(&node->profile->words[WORD_CONTROL], BIT_BUTTON);
        if (node->id == pass->place.node) {
            return proof == PROOF_BUTTON ? (node->control_bits & buttons) != 0 : proof == PROOF_RPDO && node->has_rpdo;
        }
    }
    return false;
}

/* A finding's last frame shows when it happened. */
static void name_provocation(const struct master_test *test, struct result *result)
{
    const int64_t time = result->frames[result->frame_count - 1].frame.time;
    for (size_t i = 0; i < test->played.count; i++) {
        if (time >= test->played.items[i].from && time < test->played.items[i].to) {
            result->message = arena_format(&test->stand->run->arena, "%s; it happened during %s", result->message,
                                           test->played.items[i].name);
        }
    }
}

/* Drops what the rules say of our own devices. */
static void keep_results_of_master(const struct master_test *test, size_t first)
{
    struct run *run = test->stand->run;
    size_t kept = first;
    for (size_t i = first; i < run->results.count; i++) {
        struct result *result = run->results.items[i];
        const struct shared_rule *shared = shared_rule_of(result->check);
        if (shared != NULL && result->verdict == VERDICT_PASS && is_proven(test->stand, result, shared->proof)) {
            result->party = PARTY_MASTER;
        }
        if (result->party == PARTY_DEVICE || !concerns_master(rule_by_id(result->check->id))) {
            continue;
        }
        run->results.items[kept++] = result;
        if (result->frame_count > 0) {
            name_provocation(test, result);
        }
    }
    run->results.count = kept;
}

static void skip_unproven(struct run *run)
{
    for (const struct shared_rule *shared = shared_rules; shared < shared_rules + COUNT_OF(shared_rules); shared++) {
        const struct check *check = &rule_by_id(shared->id)->check;
        bool has_result = shared->proof == PROOF_NONE;
        for (size_t i = 0; i < run->results.count; i++) {
            has_result |= run->results.items[i]->check == check;
        }
        if (!has_result) {
            run_report(run, check, VERDICT_SKIP, (struct place){0}, "%s",
                       shared->proof == PROOF_RPDO
                           ? "the master sent no RPDO"
                           : "the master set no bit of a button; press a button at the master during the test")
                ->party = PARTY_MASTER;
        }
    }
}

static void report(const struct master_test *test)
{
    struct stand *stand = test->stand;
    struct run *run = stand->run;
    const size_t first = run->results.count;
    traffic_suite_add_results(run, stand->engine, stand->plots);
    overview_add_properties(run, stand->line);
    FOR_EACH_PLAYED (node, stand) {
        access_log_report(&node->log, node->id, run);
        if (!node->was_started) {
            run_add_note(run, "node %u: the master never started it", node->id);
        }
    }
    start_requests_add(run, stand->engine);
    keep_results_of_master(test, first);
    skip_unproven(run);
    history_add_timeline(run, stand->engine);
}

bool master_suite_run(const struct stand_settings *settings, const struct scenarios *scenarios, struct run *run,
                      struct error *error)
{
    struct master_test test = {stand_create(settings, run)};
    struct stand *stand = test.stand;
    const int64_t start = bus_now(settings->bus);
    for (size_t i = 0; rule_at(i) != NULL; i++) {
        rule_engine_suspend(stand->engine, rule_at(i), !concerns_master(rule_at(i)));
    }
    const bool has_master = await_master(stand, start + MASTER_PATIENCE);
    const int64_t time_left = start + LONGEST_TEST(settings->limits) - bus_now(settings->bus);
    if (has_master && scenarios != NULL) {
        play_scenarios(stand, scenarios);
    }
    stand->deadline = bus_now(settings->bus) + time_left;
    if (has_master) {
        run_provocations(&test);
    }
    stand_finish(stand);
    if (has_master) {
        report(&test);
    } else if (stand->has_heard_master) {
        FOR_EACH_PLAYED (node, stand) {
            access_log_report(&node->log, node->id, run);
        }
    }
    *error = stand->error;
    const bool is_whole =
        !stand->has_failed &&
        (!settings->is_interrupted() ||
         error_set(error, "the test was interrupted, and every simulated fault and key press has been withdrawn"));
    free(test.played.items);
    stand_free(stand);
    return is_whole;
}
