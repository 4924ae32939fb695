#include "tests/conformance/scenario/rig.h"

#include "conformance/scenario/master_side.h"
#include "conformance/scenario/scenarios.h"
#include "simulator/cue.h"
#include "simulator/simulation.h"

#include <string.h>

static void keep_frame(void *frames, const struct frame *frame)
{
    text_format(frames, "%s\n", frame_text(frame).text);
}

static bool is_at_rest(const struct device *device)
{
    const struct profile *profile = device->profile;
    const uint32_t moving = profile_bit_by_role(profile, WORD_STATUS, ROLE_CUTTING) |
                            profile_bit_by_role(profile, WORD_STATUS, ROLE_RUNNING);
    return device->state == NMT_PRE_OPERATIONAL && device_value(device, 0x6020, 0) == 0 &&
           (device_value(device, 0x6030, 0) & moving) == 0;
}

struct script_outcome run_script(struct script_trial trial)
{
    static const char *const path = "t.lua";
    static const char *const only = "scenario.t";
    const char *profile = trial.profile != NULL ? trial.profile : "saw";
    struct catalog *catalog = catalog_create();
    struct network network = {0};
    struct text frames = {0};
    struct error error = {""};
    write_file(path, arena_format(test_arena(), "test('it', {%s}, function(saw)\n%s\nend)\n",
                                  trial.options != NULL ? trial.options : "", trial.body));
    struct scenarios *scenarios = scenarios_load(&path, 1, &error);
    EXPECT_STRING(error.message, "");
    REQUIRE(scenarios != NULL);
    scenarios->longest_computing = 100 * MILLISECOND;
    scenarios->longest_silence = strstr(trial.body, "--blocks") != NULL ? 100 * MILLISECOND : MINUTE;
    struct bus *bus = simulation_open(
        &(struct simulation_request){profile, &trial.fault, trial.fault != NULL, &network}, catalog, &error);
    REQUIRE(bus != NULL);
    bus->tap = (struct frame_sink){keep_frame, &frames};

    struct live_settings settings = LIVE_DEFAULTS;
    settings.node = SIMULATED_NODE;
    settings.profile = catalog_find(catalog, profile, &error);
    settings.allow = trial.allow;
    settings.users_checks = scenarios_as_checks(scenarios);
    struct run *run = run_create(RUN_LIVE, "a trial");
    run->selection = (struct selection){&only, 1};
    EXPECT_THAT(live_suite_run(run, bus, &settings, catalog, &error), "%s", error.message);
    EXPECT_INT(run->results.count, 1);
    REQUIRE(run->results.count > 0);
    const struct result *result = run->results.items[0];
    const struct script_outcome outcome = {result->verdict,
                                           result->does_not_apply,
                                           arena_string(test_arena(), result->message),
                                           result->place.line,
                                           result->frame_count,
                                           arena_string(test_arena(), text_string(&frames)),
                                           is_at_rest(cue_device(network.cues[SIMULATED_NODE]))};
    run_free(run);
    bus_close(bus);
    text_free(&frames);
    scenarios_free(scenarios);
    catalog_free(catalog);
    return outcome;
}

struct script_outcome expect_script(struct script_trial trial, enum verdict verdict, const char *words)
{
    const struct script_outcome outcome = run_script(trial);
    EXPECT_THAT(outcome.verdict == verdict && strstr(outcome.message, words) != NULL && outcome.is_at_rest,
                "%s\ngave %s: %s%s", trial.body, verdict_name(outcome.verdict), outcome.message,
                outcome.is_at_rest ? "" : "\nand the node is not at rest");
    return outcome;
}
