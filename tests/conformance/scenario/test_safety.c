/* A script sends nothing that the mode forbids, and however it ends, the machine is stopped. */
#include "tests/conformance/scenario/rig.h"

#include <string.h>

#define CUT                                                                                                      \
    "saw:set{set_length = 9000, program_on = true} saw:wait(200) saw:pulse('manual_cut') saw:expect('cutting', " \
    "true)\n"
#define TURN "saw:set{set_speed = 5} saw:pulse('drive_start') saw:expect('running', true)\n"

/* Every RPDO is all zeros, and no SDO writes anything but zeros to the profile's objects. */
static bool only_zeros_are_sent(const char *frames)
{
    for (const char *line = frames; *line != '\0'; line = strchr(line, '\n') + 1) {
        const bool is_write = strncmp(line, "60A#2", 5) == 0 && line[8] >= '2';
        const char *data = strncmp(line, "20A#", 4) == 0 ? line + 4 : is_write ? line + 12 : "\n";
        if (data[strspn(data, "0")] != '\n') {
            return false;
        }
    }
    return true;
}

static void without_the_permission_it_is_not_tested_and_nothing_is_sent(void)
{
    static const struct {
        struct script_trial trial;
        const char *words;
    } rows[] = {
        {{CUT}, "set_length, program_on were not sent: it "},
        {{CUT, .allow = {.motion = true}}, "needs --allow-run"},
        {{"saw:set{set_length = 1}"}, "--allow-motion"},
        {{"pcall(saw.pulse, saw, 'tip') saw:wait(500)", .allow = {.motion = true}}, "--allow-run"},
        {{"saw:write('control', 1)", .allow = {.motion = true}}, "--allow-run"},
        {{"saw:try_write('set_length', 1)"}, "--allow-motion"},
        {{"saw:write('1010:01', 0x65766173)", MAY_RUN}, "--allow-store"},
        {{"saw:set{control = 0x8000}", MAY_RUN}, "reserved bit"},
        {{"saw:run('touch ran')", "needs = 'run'"}, "needs --allow-run"},
        {{"", .allow = {.read_only = true}}, "--read-only"},
        {{"saw:set{set_speed = 11, drive_start = true}", .profile = "corrugator", MAY_RUN}, "--run-speed"},
        {{"saw:set{set_speed = -1, drive_start = true}", .profile = "corrugator", MAY_RUN}, "--allow-reverse"},
        {{"saw:pulse('drive_start')", .profile = "coextruder-simple", MAY_RUN}, "only inferred"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct script_outcome outcome = expect_script(rows[i].trial, VERDICT_SKIP, rows[i].words);
        EXPECT_THAT(!outcome.does_not_apply && only_zeros_are_sent(outcome.frames), "%s", rows[i].trial.body);
        EXPECT_LACKS(outcome.frames, "60A#231010");
    }
    EXPECT_INT(shell("test -e ran").status, 1);
    EXPECT(!only_zeros_are_sent(run_script((struct script_trial){CUT, MAY_RUN}).frames));
    EXPECT(
        expect_script((struct script_trial){CUT, "profile = 'puller'"}, VERDICT_SKIP, "not meant for").does_not_apply);
}

static void a_running_drive_is_not_sped_up_beyond_the_limit(void)
{
    const struct script_trial trial = {TURN "saw:set{set_speed = 50}", .profile = "corrugator", MAY_RUN};
    const char *running = strstr(expect_script(trial, VERDICT_SKIP, "--run-speed").frames, "20A#0200F401");
    EXPECT(running != NULL && strstr(running, "20A#02008813") == NULL && strstr(running, "20A#00008813") == NULL);
}

static void every_ending_stops_the_machine(void)
{
    static const struct {
        const char *ending;
        const char *words;
    } rows[] = {
        {"error('broken')", "it: broken"},
        {"error({})", "table: "},
        {"local x = nil + 1", "it: attempt to perform arithmetic"},
        {"os.exit(0)", "os.exit()"},
        {"pcall(os.exit)", "os.exit()"},
        {"while true do end", "endless loop"},
        {"while true do pcall(function() while true do end end) end", "endless loop"},
        {"while true do coroutine.resume(coroutine.create(function() while true do end end)) end", "endless loop"},
        {"xpcall(error, function() while true do end end)", "endless loop"},
        {"setmetatable({}, {__gc = function() while true do end end}) collectgarbage() --blocks", "endless loop"},
        {"('a'):rep(99):find(('a*'):rep(30) .. 'b') --blocks", "endless loop"},
        {"os.execute('sleep 100') --blocks", "use wait(), run() or ask()"},
        {"while true do saw:wait(10) end", "did not end within 2 s"},
        {"while true do saw:now() end", "did not end within 2 s"},
        {"local _ = ('x'):rep(1 << 28)", "out of memory"},
        {"os.execute('kill -KILL $PPID')", "ended unexpectedly"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct script_trial trial = {arena_format(test_arena(), CUT "do %s\nend", rows[i].ending),
                                           "timeout = '2s'", MAY_RUN};
        const char *cut = strstr(expect_script(trial, VERDICT_INCONCLUSIVE, rows[i].words).frames, "20A#09");
        REQUIRE(cut != NULL);
        const char *stop = strstr(cut, "20A#2000");
        EXPECT_THAT(stop != NULL && strstr(stop, "60A#2B2060002000") != NULL && stop < strstr(cut, "000#"), "%s",
                    rows[i].ending);
    }
}

static void a_test_that_leaves_the_machine_running_is_cleared_up(void)
{
    static const char *const endings[] = {"",
                                          "saw:nmt('stop')",
                                          "saw:nmt('pre-operational')",
                                          "saw:drop('rpdos')",
                                          "saw:drop('sync')",
                                          "saw:drop('heartbeat')",
                                          "saw:nmt('reset-communication')"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        expect_script(
            (struct script_trial){arena_format(test_arena(), TURN "%s", endings[i]), .profile = "corrugator", MAY_RUN},
            VERDICT_PASS, "it");
    }
}

const struct test_case test_cases[] = {
    TEST(without_the_permission_it_is_not_tested_and_nothing_is_sent),
    TEST(a_running_drive_is_not_sped_up_beyond_the_limit),
    TEST(every_ending_stops_the_machine),
    TEST(a_test_that_leaves_the_machine_running_is_cleared_up),
    {0},
};
