/* However a run ends, the machine is at rest or said not to be, and each setting is put back or named. */
#include "canopen/bus/memory_bus.h"
#include "canopen/nmt.h"
#include "tests/conformance/live/safety_rig.h"
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>

enum disturbance {
    SIGNAL,
    LINK_DROPS,
    BUS_OFF,
    CABLE_WOBBLES,
    CABLE_OFF_BRIEFLY,
    MASTER_JOINS,
    NODE_MUTE,
    /* After these the stop cannot reach the node. */
    NODE_DEAF,
    LINK_GONE,
    CABLE_OFF,
    DISTURBANCE_COUNT,
};

static const struct {
    uint16_t index;
    uint8_t sub;
    uint8_t size;
    uint32_t value;
    bool is_changed; /* before the run; the others are defaults */
} settings[] = {{0x1017, 0, 2, 300, true}, {0x1800, 2, 1, 7, true},  {0x6003, 0, 4, 4321, true},
                {0x6009, 1, 2, 15, true},  {0x600A, 0, 2, 12, true}, {0x1016, 1, 4, 0},
                {0x1005, 0, 4, 0x80},      {0x1400, 2, 1, 1},        {0x1801, 2, 1, 1},
                {0x1801, 5, 2, 0},         {0x1A00, 0, 1, 2},        {0x6006, 0, 4, 0},
                {0x600B, 0, 4, 0},         {0x6009, 2, 2, 0}};

/* Another master, which starts the node and sends it SYNC and a control word of 0. */
struct rival {
    struct station station;
    bool is_active;
    int64_t due;
};

static void rival_hears(struct station *station, const struct frame *frame)
{
    (void)station;
    (void)frame;
}

static int64_t rival_sends(struct station *station, int64_t now)
{
    struct rival *rival = (struct rival *)station;
    const struct frame frames[] = {nmt_frame(NMT_START, 10), frame_make(0x080, NULL, 0), frame_make(0x20A, NULL, 8)};
    if (rival->is_active && now >= rival->due) {
        for (size_t i = rival->due == 0 ? 0 : 1; i < COUNT_OF(frames); i++) {
            station_send(station, &frames[i]);
        }
        rival->due = now + 20 * MILLISECOND;
    }
    return rival->is_active ? rival->due : NEVER;
}

static void rival_ends(struct station *station)
{
    free(station);
}

struct scene {
    struct rig *rig;
    struct rival *rival;
    enum disturbance kind;
    unsigned at;         /* the frame of ours that brings it; 0 for the one that switches the program on */
    unsigned after_sync; /* ...or so many SYNC frames into the run */
    bool has_struck;
    unsigned nmt_before;
    struct live_ending ending;
};

static void strike(struct scene *scene, int64_t now)
{
    static const struct bus_fault faults[] = {[LINK_DROPS] = {BUS_FAULT_LINK_DOWN, .until = 300 * MILLISECOND},
                                              [BUS_OFF] = {BUS_FAULT_BUS_OFF, .until = 100 * MILLISECOND},
                                              [CABLE_WOBBLES] = {BUS_FAULT_NO_ACKNOWLEDGE, .until = 400 * MILLISECOND},
                                              [CABLE_OFF_BRIEFLY] = {BUS_FAULT_NO_ACKNOWLEDGE, .until = 4 * SECOND},
                                              [NODE_MUTE] = {BUS_FAULT_MUTE, .until = HOUR},
                                              [NODE_DEAF] = {BUS_FAULT_DEAF, .until = HOUR},
                                              [LINK_GONE] = {BUS_FAULT_LINK_DOWN, .until = HOUR},
                                              [CABLE_OFF] = {BUS_FAULT_NO_ACKNOWLEDGE, .until = HOUR}};
    scene->has_struck = true;
    scene->nmt_before = scene->rig->traffic.nmt;
    if (scene->kind == SIGNAL) {
        interrupt_at = 1;
    } else if (scene->kind == MASTER_JOINS) {
        scene->rival->is_active = true;
    } else {
        memory_bus_set_fault(scene->rig->bus,
                             (struct bus_fault){faults[scene->kind].kind, now, now + faults[scene->kind].until});
    }
}

static void watch(void *context, const struct frame *frame)
{
    struct scene *scene = context;
    const struct traffic *traffic = &scene->rig->traffic;
    rig_note(&scene->rig->traffic, frame);
    const bool is_time = scene->after_sync != 0 ? traffic->syncs >= scene->after_sync
                         : scene->at != 0       ? traffic->frames >= scene->at
                                                : traffic->control_bits != 0 && frame->id == 0x28A;
    if (is_time && !scene->has_struck) {
        strike(scene, frame->time);
    }
}

/* `only` may be NULL for all checks. */
static void set_scene(struct scene *scene, const char *const *only)
{
    struct rig *rig = scene->rig = rig_open("saw", NULL);
    scene->rival = allocate(1, sizeof *scene->rival);
    scene->rival->station = (struct station){.receive = rival_hears, .advance = rival_sends, .destroy = rival_ends};
    memory_bus_attach(rig->bus, &scene->rival->station);
    for (size_t i = 0; i < COUNT_OF(settings) && settings[i].is_changed; i++) {
        rig_set(rig, settings[i].index, settings[i].sub, settings[i].size, settings[i].value);
    }
    rig->run->selection = (struct selection){only, only != NULL};
    rig->settings.allow.run = true;
    rig->settings.cycles = 10;
    rig->settings.ending = &scene->ending;
    rig->bus->tap = (struct frame_sink){watch, scene};
}

static void calm_down(struct scene *scene)
{
    struct bus *bus = scene->rig->bus;
    struct frame frame;
    for (enum bus_fault_kind kind = 0; kind < BUS_FAULT_COUNT; kind++) {
        memory_bus_set_fault(bus, (struct bus_fault){kind});
    }
    scene->rival->is_active = false;
    const int64_t deadline = bus_now(bus) + 2 * SECOND;
    while (bus_receive(bus, &frame, deadline) != BUS_TIMEOUT) {
    }
    frame = nmt_frame(NMT_ENTER_PRE_OPERATIONAL, 10); /* it may have been left Stopped */
    bus_send(bus, &frame);
}

static void end_scene(struct scene *scene)
{
    dictionary_free(scene->ending.as_found);
    rig_close(scene->rig);
}

static const char *leftovers(const struct rig *rig)
{
    for (size_t i = 0; i < rig->run->results.count; i++) {
        const struct result *result = rig->run->results.items[i];
        if (strcmp(result->check->id, "node.restored") == 0 && result->verdict == VERDICT_WARN) {
            return result->message;
        }
    }
    return "";
}

static void expect_restored_or_named(struct scene *scene, bool must_be_restored)
{
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        const struct label name =
            label_format("%04X:%02X (should be %s)", settings[i].index, settings[i].sub,
                         entry_value_label(settings[i].index, settings[i].sub, TYPE_UNSIGNED32,
                                           &(struct value){VALUE_INTEGER, .integer = settings[i].value})
                             .text);
        const struct entry *entry = dictionary_entry(scene->ending.as_found, settings[i].index, settings[i].sub);
        const bool is_named = strstr(leftovers(scene->rig), name.text) != NULL && entry != NULL &&
                              entry->configured.kind == VALUE_INTEGER && entry->configured.integer == settings[i].value;
        EXPECT_THAT(rig_get(scene->rig, settings[i].index, settings[i].sub) == settings[i].value ||
                        (is_named && !must_be_restored),
                    "disturbance %d at frame %u: %s; %s", scene->kind, scene->at, name.text, leftovers(scene->rig));
    }
}

static void expect_good_ending(struct scene *scene)
{
    struct rig *rig = scene->rig;
    const bool passes = scene->kind <= CABLE_OFF_BRIEFLY;
    const bool is_complete = rig_run(rig);
    struct error advice;
    EXPECT(bus_finish(rig->bus, &advice) || scene->ending.may_be_running);
    const unsigned commands = rig->traffic.nmt;
    rig->bus->tap = (struct frame_sink){rig_note, &rig->traffic};
    if (passes) {
        EXPECT_THAT(rig_next_state(rig) == 0x7F && !scene->ending.may_be_running &&
                        run_tally(rig->run).verdicts[VERDICT_FAIL] == 0,
                    "disturbance %d at frame %u leaves the node Pre-operational, and fails nothing", scene->kind,
                    scene->at);
    }
    calm_down(scene);
    EXPECT_THAT(rig->traffic.nmt == commands, "disturbance %d at frame %u leaves no command queued", scene->kind,
                scene->at);
    const bool is_at_rest = (rig_get(rig, 0x6020, 0) & 0x0009) == 0 && (rig_get(rig, 0x6030, 0) & 0x0002) == 0;
    EXPECT_THAT(is_at_rest || (scene->kind >= NODE_DEAF && scene->ending.may_be_running),
                "disturbance %d at frame %u leaves the saw at rest, or says so", scene->kind, scene->at);
    EXPECT(!scene->ending.may_be_running || rig_result(rig, "node.restored")->verdict == VERDICT_FAIL);
    EXPECT(is_complete || rig->error.message[0] != '\0');
    expect_restored_or_named(scene, passes);
}

static const char *const counter_reset[] = {"behaviour.counter-reset"};

static void disturb_run(enum disturbance kind, unsigned at, const char *const *only)
{
    struct scene scene = {.kind = kind, .at = at};
    set_scene(&scene, only);
    expect_good_ending(&scene);
    end_scene(&scene);
}

static void a_run_that_is_disturbed_at_any_frame_ends_well(void)
{
    enum {
        RUNS = 8,         /* of each kind and each length */
        LAST_FRAMES = 16, /* in which the node is read for the last time */
    };
    uint64_t seed = 420;
    for (int is_short = 0; is_short <= 1; is_short++) {
        struct scene calm = {.at = UINT32_MAX};
        set_scene(&calm, is_short ? counter_reset : NULL);
        expect_good_ending(&calm);
        const unsigned frames = calm.rig->traffic.frames;
        const unsigned reads = calm.rig->traffic.frames_before_nmt;
        end_scene(&calm);
        for (unsigned back = 1; back < LAST_FRAMES && is_short; back += 2) {
            disturb_run(NODE_MUTE, frames - back, counter_reset);
        }
        for (unsigned run = 0; run < RUNS * DISTURBANCE_COUNT; run++) {
            disturb_run(run % DISTURBANCE_COUNT, reads + (unsigned)(test_random(&seed) % (frames - reads)),
                        is_short ? counter_reset : NULL);
        }
    }
}

static void each_disturbance_while_the_program_is_on_ends_well(void)
{
    for (enum disturbance kind = 0; kind < DISTURBANCE_COUNT; kind++) {
        struct scene scene = {.kind = kind};
        set_scene(&scene, counter_reset);
        expect_good_ending(&scene);
        EXPECT(scene.has_struck);
        EXPECT_INT(scene.ending.may_be_running, kind >= NODE_MUTE);
        if (kind == MASTER_JOINS) {
            EXPECT_INT(scene.rig->traffic.nmt, scene.nmt_before + 1); /* that of this test */
            EXPECT((scene.rig->traffic.control_bits & 0x0020) != 0);
            EXPECT_CONTAINS(leftovers(scene.rig), "1017:00 (should be 300), ");
            EXPECT_CONTAINS(leftovers(scene.rig), "6003:00 (should be 4321)");
        }
        end_scene(&scene);
    }
}

static void a_fault_of_our_own_adapter_fails_no_timing_check(void)
{
    static const char *const timing[] = {"timing.missing"};
    for (enum disturbance kind = LINK_DROPS; kind <= CABLE_WOBBLES; kind++) {
        struct scene scene = {.kind = kind, .after_sync = 20};
        set_scene(&scene, timing);
        scene.rig->settings.cycles = 50;
        EXPECT(rig_run(scene.rig));
        EXPECT(scene.has_struck);
        EXPECT_INT(rig_result(scene.rig, "timing.missing")->verdict, VERDICT_PASS);
        EXPECT_INT(run_tally(scene.rig->run).verdicts[VERDICT_FAIL], 0);
        end_scene(&scene);
    }
}

static void lose_cable_at_reset(void *context, const struct frame *frame)
{
    struct scene *scene = context;
    if (frame->id == 0x000 && frame->data[0] == NMT_RESET_COMMUNICATION && !scene->has_struck) {
        strike(scene, frame->time);
    }
}

static void a_boot_up_that_we_missed_once_fails_nothing(void)
{
    static const char *const reset[] = {"nmt.reset-communication"};
    struct scene scene = {.kind = CABLE_OFF_BRIEFLY};
    set_scene(&scene, reset);
    scene.rig->bus->tap.accept = lose_cable_at_reset;
    EXPECT(rig_run(scene.rig) && scene.has_struck);
    EXPECT_INT(rig_result(scene.rig, reset[0])->verdict, VERDICT_PASS);
    end_scene(&scene);
}

/* A lone node acknowledges nothing while it boots. */
static void boot_slowly(void *context, const struct frame *frame)
{
    struct rig *rig = context;
    rig_note(&rig->traffic, frame);
    if (frame->id == 0x000 && frame->data[0] == NMT_RESET_NODE) {
        memory_bus_set_fault(rig->bus,
                             (struct bus_fault){BUS_FAULT_NO_ACKNOWLEDGE, frame->time, frame->time + 15 * MILLISECOND});
    }
}

static void the_bus_load_pauses_while_the_node_boots(void)
{
    static const char *const resets[] = {"nmt.reset-node"};
    struct rig *rig = rig_open("saw", NULL);
    rig_set(rig, 0x6003, 0, 4, 4321);
    rig->run->selection = (struct selection){resets, 1};
    rig->settings.bus_load = 80;
    rig->bus->tap = (struct frame_sink){boot_slowly, rig};
    EXPECT(rig_run(rig));
    EXPECT_INT(rig_result(rig, "nmt.reset-node")->verdict, VERDICT_PASS);
    EXPECT_INT(rig_get(rig, 0x6003, 0), 4321);
    rig_close(rig);
}

static void a_default_run_names_the_set_values_that_it_may_not_put_back(void)
{
    struct scene scene = {.at = UINT32_MAX};
    set_scene(&scene, NULL);
    rig_set(scene.rig, 0x6002, 0, 4, 25000);
    scene.rig->settings.allow.run = false;
    EXPECT(rig_run(scene.rig));
    EXPECT_STRING(leftovers(scene.rig),
                  "these settings could not be restored: 6009:01 (should be 15), 600A:00 (should be 12)");
    EXPECT_CONTAINS(scene.rig->run->notes.items[scene.rig->run->notes.count - 1], "6002:00 (was 25000)");
    expect_restored_or_named(&scene, false);
    end_scene(&scene);
}

static void a_node_that_nobody_hears_gets_no_command_when_the_cable_is_back(void)
{
    for (int echoes_early = 0; echoes_early <= 1; echoes_early++) {
        struct error advice;
        struct scene scene = {.at = UINT32_MAX};
        set_scene(&scene, NULL);
        const struct frame start = nmt_frame(NMT_START, 10);
        bus_send(scene.rig->bus, &start);
        EXPECT_INT(rig_next_state(scene.rig), 0x05);
        memory_bus_set_fault(scene.rig->bus, (struct bus_fault){BUS_FAULT_NO_ACKNOWLEDGE, 0, NEVER});
        memory_bus_set_fault(scene.rig->bus, (struct bus_fault){BUS_FAULT_EARLY_ECHO, 0, echoes_early ? NEVER : 0});
        EXPECT(!rig_run(scene.rig) && bus_finish(scene.rig->bus, &advice));
        memory_bus_set_fault(scene.rig->bus, (struct bus_fault){BUS_FAULT_NO_ACKNOWLEDGE});
        EXPECT(rig_next_state(scene.rig) == 0x05 && rig_next_state(scene.rig) == 0x05);
        end_scene(&scene);
    }
}

static void a_short_bare_timeout_keeps_its_meaning_but_warns(void)
{
    const char *command = "cia420 test --bus sim:saw --only od.range --boot-timeout";
    EXPECT_CONTAINS(shell("%s 5", command).err, "--boot-timeout 5 means 5 milliseconds");
    EXPECT_STRING(shell("%s 5ms", command).err, "");
    EXPECT_STRING(shell("%s 5000", command).err, "");
}

/* The first frames are in the pipe once the signals are caught, and the run cannot end while nobody reads on. */
static void a_hang_up_ends_the_run_unless_it_is_ignored(void)
{
    static const char *const cases[][2] = {{"", "2\n"}, {"nohup", "0\n"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome =
            shell("rm -f frames; mkfifo frames; env --default-signal=HUP %s cia420 test --bus sim:saw --record frames "
                  ">/dev/null 2>&1 & run=$!;"
                  "{ head -c 1; kill -HUP $run; cat; } <frames >/dev/null; wait $run; echo $?",
                  cases[i][0]);
        EXPECT_STRING(outcome.out, cases[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(a_run_that_is_disturbed_at_any_frame_ends_well),
    TEST(each_disturbance_while_the_program_is_on_ends_well),
    TEST(a_fault_of_our_own_adapter_fails_no_timing_check),
    TEST(a_boot_up_that_we_missed_once_fails_nothing),
    TEST(the_bus_load_pauses_while_the_node_boots),
    TEST(a_default_run_names_the_set_values_that_it_may_not_put_back),
    TEST(a_node_that_nobody_hears_gets_no_command_when_the_cable_is_back),
    TEST(a_short_bare_timeout_keeps_its_meaning_but_warns),
    TEST(a_hang_up_ends_the_run_unless_it_is_ignored),
    {0},
};
