/* The safety rules, judged from outside: by the frames on the bus, and by reading the device afterwards. */
#include "canopen/nmt.h"
#include "simulator/simulation.h"
#include "tests/conformance/live/safety_rig.h"
#include "tests/harness/harness.h"

#include <string.h>

static const char *const machines[] = {
    "saw", "corrugator", "corrugator-3.0", "corrugator-1.0", "coextruder-simple", "coextruder-advanced", "puller"};

static void a_default_run_changes_no_control_word_set_value_or_storage(void)
{
    /* Also where the device would take whatever it is sent. */
    static const char *const faults[] = {NULL, "read-only-writable", "too-long-accepted", "too-short-accepted"};
    for (size_t i = 0; i < COUNT_OF(machines) * COUNT_OF(faults); i++) {
        struct rig *rig = rig_open(machines[i / COUNT_OF(faults)], faults[i % COUNT_OF(faults)]);
        EXPECT(rig_run(rig));
        EXPECT(rig->traffic.starts > 0 && rig->traffic.syncs >= 250);
        EXPECT_INT(rig->traffic.attempts, 0);
        EXPECT_INT(rig->traffic.control_bits, 0);
        EXPECT_INT(rig->traffic.rpdos, 0);
        EXPECT_INT(rig->traffic.storage_writes, 0);
        EXPECT_INT(rig->traffic.manufacturer_writes, 0);
        rig_close(rig);
    }
}

static void motion_sets_no_control_bit_and_spares_storage(void)
{
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        struct rig *rig = rig_open(machines[i], NULL);
        rig->settings.allow.motion = true;
        EXPECT(rig_run(rig));
        EXPECT(rig->traffic.changes > 0 && rig->traffic.rpdos > 0);
        EXPECT_INT(rig->traffic.control_bits, 0);
        EXPECT_INT(rig->traffic.storage_writes, 0);
        EXPECT_INT(rig->traffic.manufacturer_writes, 0);
        EXPECT_INT(rig_get(rig, 0x6020, 0), 0);
        EXPECT_INT(rig_get(rig, 0x6002, 0), 0);
        rig_close(rig);
    }
}

static void manufacturer_objects_are_written_only_when_named(void)
{
    static const struct interval named = {0x2100, 0x2100};
    for (size_t count = 0; count <= 1; count++) {
        struct rig *rig = rig_open("cia301", NULL);
        rig->settings.allow =
            (struct permissions){.motion = true, .store = true, .objects = &named, .object_count = count};
        EXPECT(rig_run(rig));
        EXPECT_INT(rig->traffic.manufacturer_writes + rig->traffic.rpdos > 0, count);
        rig_close(rig);
    }
}

static void read_only_sends_nothing_but_reads(void)
{
    struct rig *rig = rig_open("saw", NULL);
    rig->settings.allow.read_only = true;
    EXPECT(rig_run(rig));
    EXPECT(rig->traffic.reads > 100);
    EXPECT_INT(rig->traffic.frames, rig->traffic.reads);
    rig_close(rig);
}

static void a_node_whose_control_word_is_set_is_never_started(void)
{
    static const char *const tested_as[] = {"saw", "generic", "cia301"};
    for (size_t i = 0; i < COUNT_OF(tested_as); i++) {
        struct rig *rig = rig_open("saw", "control-word-set");
        rig->settings.profile = catalog_find(rig->catalog, tested_as[i], &rig->error);
        rig->settings.allow.motion = true;
        EXPECT(rig_run(rig));
        EXPECT_INT(rig->traffic.starts, 0);
        EXPECT_INT(rig->traffic.rpdos, 0);
        EXPECT_INT(rig_result(rig, "timing.missing")->verdict, VERDICT_SKIP);
        EXPECT_CONTAINS(rig_result(rig, "timing.missing")->message, "control word is not at its default");
        rig_close(rig);
    }
}

static void a_bus_with_another_master_gets_no_frame(void)
{
    static const char *const setups[][2] = {{"saw", "other-master"}, {"line", NULL}};
    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        struct rig *rig = rig_open(setups[i][0], setups[i][1]);
        EXPECT(!rig_run(rig));
        EXPECT_CONTAINS(rig->error.message, "another master is active");
        EXPECT_INT(rig->traffic.frames, 0);
        rig_close(rig);
    }
}

static void a_forced_run_blames_the_node_for_nothing_that_the_other_master_does(void)
{
    struct rig *rig = rig_open("line", NULL);
    rig->settings.allow.shared_bus = true;
    EXPECT(rig_run(rig));
    EXPECT_INT(run_tally(rig->run).verdicts[VERDICT_FAIL], 0);
    EXPECT_INT(rig_result(rig, "od.presence")->verdict, VERDICT_PASS);
    EXPECT_INT(rig->traffic.broadcasts, 0);
    rig_close(rig);
}

static void note_and_intrude(void *context, const struct frame *frame)
{
    struct rig *rig = context;
    rig_note(&rig->traffic, frame);
    if (rig->traffic.syncs >= 100 && frame->id == 0x70A) { /* from then on, each heartbeat looks like another's SYNC */
        ((struct frame *)frame)->id = 0x080;
        rig->nmt_when_joined = rig->nmt_when_joined != 0 ? rig->nmt_when_joined : rig->traffic.nmt;
    }
}

static void a_master_that_joins_is_left_the_node(void)
{
    struct rig *rig = rig_open("saw", NULL);
    rig->bus->tap = (struct frame_sink){note_and_intrude, rig};
    EXPECT(!live_suite_run(rig->run, rig->bus, &rig->settings, rig->catalog, &rig->error));
    EXPECT_CONTAINS(rig->error.message, "another master is active");
    EXPECT_INT(rig->traffic.nmt, rig->nmt_when_joined);
    EXPECT_CONTAINS(rig_result(rig, "node.restored")->message, "the NMT state");
    rig_close(rig);
}

static void a_broadcast_is_sent_only_to_a_lone_node(void)
{
    static const char *const company[] = {NULL, "other-nodes", "extended-traffic"};
    for (size_t i = 0; i < COUNT_OF(company); i++) {
        struct rig *rig = rig_open("saw", company[i]);
        EXPECT(rig_run(rig));
        /* The five commands, "enter Pre-operational" after both resets, and a frame that names no node. */
        EXPECT_INT(rig->traffic.broadcasts, company[i] == NULL ? 8 : 0);
        rig_close(rig);
    }
}

/* Settings that a reset loses, among them a mapping that can be put back only by the proper steps. */
static void configure(struct rig *rig, bool is_saw)
{
    rig_set(rig, 0x1017, 0, 2, 321);
    rig_set(rig, 0x1800, 2, 1, 7);
    if (is_saw) {
        rig_set(rig, 0x6003, 0, 4, 4711);
        rig_set(rig, 0x1A00, 0, 1, 3);
        return;
    }
    rig_set(rig, 0x1800, 1, 4, 0x8000018A);
    rig_set(rig, 0x1A00, 0, 1, 0);
    rig_set(rig, 0x1A00, 2, 4, 0x20000010);
    rig_set(rig, 0x1A00, 0, 1, 2);
    rig_set(rig, 0x1800, 1, 4, 0x000001F0);
}

static void expect_as_configured(struct rig *rig, bool is_saw)
{
    const bool held =
        EXPECT_INT(rig_next_state(rig), 0x7F) && EXPECT_INT(rig_get(rig, 0x1017, 0), 321) &&
        EXPECT_INT(rig_get(rig, 0x1800, 2), 7) && EXPECT_INT(rig_get(rig, 0x1016, 1), 0) &&
        EXPECT_INT(rig_get(rig, 0x1005, 0), 0x80) && EXPECT_INT(rig_get(rig, 0x1014, 0), 0x8A) &&
        EXPECT_INT(rig_get(rig, 0x1A00, 0), is_saw ? 3 : 2) &&
        EXPECT_INT(rig_get(rig, 0x1800, 1), is_saw ? 0x4000018A : 0x1F0) &&
        (!is_saw || (EXPECT_INT(rig_get(rig, 0x6003, 0), 4711) && EXPECT_INT(rig_get(rig, 0x6020, 0), 0) &&
                     EXPECT_INT(rig_get(rig, 0x6002, 0), 0) && EXPECT_INT(rig_get(rig, 0x6005, 0), 0)));
    EXPECT_THAT(held && rig_result(rig, "node.restored")->verdict != VERDICT_WARN, "restored after frame %u",
                interrupt_at);
}

static void expect_storage_untouched(struct rig *rig)
{
    const struct frame reset = nmt_frame(NMT_RESET_NODE, SIMULATED_NODE);
    bus_send(rig->bus, &reset);
    EXPECT_INT(rig_next_state(rig), 0x00);
    EXPECT_THAT(rig_get(rig, 0x1017, 0) == 500 && rig_get(rig, 0x1800, 2) == 1, "storage as before, after frame %u",
                interrupt_at);
}

static void the_node_is_left_as_found_wherever_the_run_is_interrupted(void)
{
    enum {
        STEP = 37 /* frames between the points tried */
    };
    for (int is_saw = 0; is_saw <= 1; is_saw++) {
        bool complete = false;
        for (unsigned at = 1; !complete; at += STEP) {
            struct rig *rig = rig_open(is_saw ? "saw" : "cia301", NULL);
            configure(rig, is_saw);
            rig->settings.allow.motion = rig->settings.allow.store = true;
            rig->settings.cycles = 10;
            interrupt_at = at;
            complete = rig_run(rig);
            EXPECT(complete || strcmp(rig->error.message, "the run was interrupted") == 0);
            EXPECT_INT(run_tally(rig->run).verdicts[VERDICT_FAIL], 0);
            if (rig->traffic.nmt > 0) {
                expect_as_configured(rig, is_saw);
                expect_storage_untouched(rig);
            }
            rig_close(rig);
        }
    }
}

static void a_manufacturer_setting_that_the_reset_drops_is_named(void)
{
    struct rig *rig = rig_open("cia301", NULL);
    rig_set(rig, 0x2201, 0, 2, 77);
    EXPECT(rig_run(rig));
    EXPECT_CONTAINS(rig->run->notes.items[rig->run->notes.count - 1], "2201:00 (was 77)");
    rig_close(rig);
}

static void a_node_that_stays_operational_is_reset_at_the_end(void)
{
    struct rig *rig = rig_open("saw", "stays-operational");
    rig->run->selection = (struct selection){(const char *const[]){"timing.missing"}, 1};
    EXPECT(rig_run(rig));
    EXPECT_INT(rig_next_state(rig), 0x7F);
    rig_close(rig);
}

static void a_setting_that_may_not_be_written_back_is_named(void)
{
    struct rig *rig = rig_open("coextruder-simple", NULL);
    rig_set(rig, 0x600C, 2, 2, 1850);
    EXPECT(rig_run(rig));
    EXPECT_INT(rig_result(rig, "node.restored")->verdict, VERDICT_WARN);
    EXPECT_CONTAINS(rig_result(rig, "node.restored")->message, "600C:02 (should be 1850)");
    EXPECT_INT(rig->traffic.attempts, 0);
    rig_close(rig);
}

const struct test_case test_cases[] = {
    TEST(a_default_run_changes_no_control_word_set_value_or_storage),
    TEST(motion_sets_no_control_bit_and_spares_storage),
    TEST(manufacturer_objects_are_written_only_when_named),
    TEST(read_only_sends_nothing_but_reads),
    TEST(a_node_whose_control_word_is_set_is_never_started),
    TEST(a_bus_with_another_master_gets_no_frame),
    TEST(a_forced_run_blames_the_node_for_nothing_that_the_other_master_does),
    TEST(a_master_that_joins_is_left_the_node),
    TEST(a_broadcast_is_sent_only_to_a_lone_node),
    TEST(the_node_is_left_as_found_wherever_the_run_is_interrupted),
    TEST(a_manufacturer_setting_that_the_reset_drops_is_named),
    TEST(a_node_that_stays_operational_is_reset_at_the_end),
    TEST(a_setting_that_may_not_be_written_back_is_named),
    {0},
};
