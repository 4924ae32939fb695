/* The safety rules, judged from outside: by the frames on the bus, and by reading the device afterwards. */
#include "canopen/nmt.h"
#include "canopen/sdo_client.h"
#include "conformance/live/live_suite.h"
#include "simulator/simulation.h"
#include "tests/harness/harness.h"

#include <string.h>

static const char *const machines[] = {
    "saw", "corrugator", "corrugator-3.0", "corrugator-1.0", "coextruder-simple", "coextruder-advanced", "puller"};

/* What the bench sent. */
struct traffic {
    unsigned frames, reads, nmt, starts, broadcasts, syncs, rpdos;
    unsigned storage_writes, manufacturer_writes;
    unsigned changes;      /* confirmed writes in the profile area of another value than was last read */
    unsigned attempts;     /* the same, confirmed or not */
    uint32_t control_bits; /* all that were ever set, by SDO or RPDO */
    uint32_t last_read[0x100][0x10];
    bool change_pending;
};

struct rig {
    struct catalog *catalog;
    struct bus *bus;
    struct live_settings settings;
    struct traffic traffic;
    unsigned nmt_when_joined;
    struct run *run;
    struct error error;
};

static unsigned interrupt_at;
static const struct traffic *watched;

static bool is_interrupted(void)
{
    return interrupt_at != 0 && watched->frames >= interrupt_at;
}

static uint32_t *slot_of(struct traffic *traffic, const struct frame *frame)
{
    const bool fits = sdo_index(frame) >> 8 == 0x60 && sdo_sub(frame) < 0x10;
    return fits ? &traffic->last_read[sdo_index(frame) & 0xFF][sdo_sub(frame)] : NULL;
}

static void note_write(struct traffic *traffic, const struct frame *frame)
{
    const uint16_t index = sdo_index(frame);
    const uint32_t *slot = slot_of(traffic, frame);
    traffic->storage_writes += index == 0x1010 || index == 0x1011;
    traffic->manufacturer_writes += index >= 0x2000 && index <= 0x5FFF;
    traffic->control_bits |= index == 0x6020 ? sdo_data(frame) : 0;
    traffic->change_pending = slot != NULL && *slot != sdo_data(frame);
    traffic->attempts += traffic->change_pending;
}

static void note(void *context, const struct frame *frame)
{
    struct traffic *traffic = context;
    const uint8_t command = frame->data[0];
    if ((frame->flags & FRAME_OWN) == 0) {
        if (frame->id == 0x58A && (command & 0xE2) == 0x42 && slot_of(traffic, frame) != NULL) {
            *slot_of(traffic, frame) = sdo_data(frame);
        }
        traffic->changes += frame->id == 0x58A && command == 0x60 && traffic->change_pending;
        return;
    }
    traffic->frames++;
    traffic->nmt += frame->id == 0x000;
    traffic->starts += frame->id == 0x000 && command == 0x01;
    traffic->broadcasts += frame->id == 0x000 && frame->data[1] == 0;
    traffic->syncs += frame->id == 0x080;
    traffic->rpdos += frame->id == 0x20A;
    traffic->control_bits |= frame->id == 0x20A ? (uint32_t)get_le(frame->data, 2) : 0;
    traffic->reads += frame->id >> 7 == 0x600 >> 7 && (command == 0x40 || command == 0x60 || command == 0x70);
    traffic->change_pending = false;
    if (frame->id == 0x60A && (command >> 5 == 1 || (command & 0xE1) == 0xC0)) {
        note_write(traffic, frame);
    }
}

static struct rig *open_rig(const char *profile, const char *fault)
{
    static struct rig rig;
    static struct catalog *catalog;
    catalog = catalog != NULL ? catalog : catalog_create();
    rig = (struct rig){.catalog = catalog, .settings = LIVE_DEFAULTS};
    rig.bus = simulation_open(&(struct simulation_request){profile, &fault, fault != NULL}, catalog, &rig.error);
    REQUIRE(rig.bus != NULL);
    rig.settings.node = SIMULATED_NODE;
    rig.settings.profile = simulation_profile(profile, catalog, SIMULATED_NODE);
    rig.settings.interrupted = is_interrupted;
    rig.run = run_create(RUN_LIVE, "");
    watched = &rig.traffic;
    interrupt_at = 0;
    struct frame frame;
    while (bus_receive(rig.bus, &frame, 100 * MILLISECOND) == BUS_OK) {
    }
    return &rig;
}

static bool run_rig(struct rig *rig)
{
    rig->bus->tap = (struct frame_sink){note, &rig->traffic};
    const bool complete = live_suite_run(rig->run, rig->bus, &rig->settings, rig->catalog, &rig->error);
    rig->bus->tap = (struct frame_sink){0};
    return complete;
}

static void close_rig(struct rig *rig)
{
    run_free(rig->run);
    bus_close(rig->bus);
}

static uint32_t get(struct rig *rig, uint16_t index, uint8_t sub)
{
    struct sdo_client client = sdo_client_make(rig->bus, SIMULATED_NODE, SECOND);
    uint8_t bytes[4] = {0};
    EXPECT_INT(sdo_upload(&client, index, sub, bytes, sizeof bytes).status, SDO_DONE);
    return (uint32_t)get_le(bytes, sizeof bytes);
}

static void set(struct rig *rig, uint16_t index, uint8_t sub, size_t size, uint32_t value)
{
    struct sdo_client client = sdo_client_make(rig->bus, SIMULATED_NODE, SECOND);
    uint8_t bytes[4];
    put_le(bytes, sizeof bytes, value);
    EXPECT_INT(sdo_download(&client, index, sub, bytes, size).status, SDO_DONE);
}

static int next_state(struct rig *rig)
{
    struct frame frame;
    const int64_t deadline = bus_now(rig->bus) + 2 * SECOND;
    while (bus_receive(rig->bus, &frame, deadline) == BUS_OK) {
        if (frame.id == 0x70A) {
            return frame.data[0];
        }
    }
    return -1;
}

static const struct result *result_of(const struct rig *rig, const char *id)
{
    for (size_t i = 0; i < rig->run->results.count; i++) {
        if (strcmp(rig->run->results.items[i]->check->id, id) == 0) {
            return rig->run->results.items[i];
        }
    }
    abandon_case(id, __FILE__, __LINE__);
}

static void a_default_run_changes_no_control_word_set_value_or_storage(void)
{
    /* Also where the device would take whatever it is sent. */
    static const char *const faults[] = {NULL, "read-only-writable", "too-long-accepted", "too-short-accepted"};
    for (size_t i = 0; i < COUNT_OF(machines) * COUNT_OF(faults); i++) {
        struct rig *rig = open_rig(machines[i / COUNT_OF(faults)], faults[i % COUNT_OF(faults)]);
        EXPECT(run_rig(rig));
        EXPECT(rig->traffic.starts > 0 && rig->traffic.syncs >= 250);
        EXPECT_INT(rig->traffic.attempts, 0);
        EXPECT_INT(rig->traffic.control_bits, 0);
        EXPECT_INT(rig->traffic.rpdos, 0);
        EXPECT_INT(rig->traffic.storage_writes, 0);
        EXPECT_INT(rig->traffic.manufacturer_writes, 0);
        close_rig(rig);
    }
}

static void motion_sets_no_inferred_bit_and_spares_storage(void)
{
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        struct rig *rig = open_rig(machines[i], NULL);
        rig->settings.allow.motion = true;
        EXPECT(run_rig(rig));
        EXPECT(rig->traffic.changes > 0 && rig->traffic.rpdos > 0);
        EXPECT_INT(rig->traffic.control_bits, strcmp(machines[i], "saw") == 0 ? 0x0001 : 0);
        EXPECT_INT(rig->traffic.storage_writes, 0);
        EXPECT_INT(rig->traffic.manufacturer_writes, 0);
        EXPECT_INT(get(rig, 0x6020, 0), 0);
        EXPECT_INT(get(rig, 0x6002, 0), 0);
        close_rig(rig);
    }
}

static void manufacturer_objects_are_written_only_when_named(void)
{
    static const struct interval named = {0x2100, 0x2100};
    for (size_t count = 0; count <= 1; count++) {
        struct rig *rig = open_rig("cia301", NULL);
        rig->settings.allow =
            (struct permissions){.motion = true, .store = true, .objects = &named, .object_count = count};
        EXPECT(run_rig(rig));
        EXPECT_INT(rig->traffic.manufacturer_writes + rig->traffic.rpdos > 0, count);
        close_rig(rig);
    }
}

static void read_only_sends_nothing_but_reads(void)
{
    struct rig *rig = open_rig("saw", NULL);
    rig->settings.allow.read_only = true;
    EXPECT(run_rig(rig));
    EXPECT(rig->traffic.reads > 100);
    EXPECT_INT(rig->traffic.frames, rig->traffic.reads);
    close_rig(rig);
}

static void a_node_whose_control_word_is_set_is_never_started(void)
{
    static const char *const tested_as[] = {"saw", "generic", "cia301"};
    for (size_t i = 0; i < COUNT_OF(tested_as); i++) {
        struct rig *rig = open_rig("saw", "control-word-set");
        rig->settings.profile = catalog_find(rig->catalog, tested_as[i], &rig->error);
        rig->settings.allow.motion = true;
        EXPECT(run_rig(rig));
        EXPECT_INT(rig->traffic.starts, 0);
        EXPECT_INT(rig->traffic.rpdos, 0);
        EXPECT_INT(result_of(rig, "timing.missing")->verdict, VERDICT_SKIP);
        EXPECT_CONTAINS(result_of(rig, "timing.missing")->message, "control word is not at its default");
        close_rig(rig);
    }
}

static void a_bus_with_another_master_gets_no_frame(void)
{
    static const char *const setups[][2] = {{"saw", "other-master"}, {"line", NULL}};
    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        struct rig *rig = open_rig(setups[i][0], setups[i][1]);
        EXPECT(!run_rig(rig));
        EXPECT_CONTAINS(rig->error.message, "another master is active");
        EXPECT_INT(rig->traffic.frames, 0);
        close_rig(rig);
    }
}

static void a_forced_run_blames_the_node_for_nothing_that_the_other_master_does(void)
{
    struct rig *rig = open_rig("line", NULL);
    rig->settings.allow.shared_bus = true;
    EXPECT(run_rig(rig));
    EXPECT_INT(run_tally(rig->run).verdicts[VERDICT_FAIL], 0);
    EXPECT_INT(result_of(rig, "od.presence")->verdict, VERDICT_PASS);
    EXPECT_INT(rig->traffic.broadcasts, 0);
    close_rig(rig);
}

static void note_and_intrude(void *context, const struct frame *frame)
{
    struct rig *rig = context;
    note(&rig->traffic, frame);
    if (rig->traffic.syncs >= 100 && frame->id == 0x70A) { /* from then on, each heartbeat looks like another's SYNC */
        ((struct frame *)frame)->id = 0x080;
        rig->nmt_when_joined = rig->nmt_when_joined != 0 ? rig->nmt_when_joined : rig->traffic.nmt;
    }
}

static void a_master_that_joins_is_left_the_node(void)
{
    struct rig *rig = open_rig("saw", NULL);
    rig->bus->tap = (struct frame_sink){note_and_intrude, rig};
    EXPECT(!live_suite_run(rig->run, rig->bus, &rig->settings, rig->catalog, &rig->error));
    EXPECT_CONTAINS(rig->error.message, "another master is active");
    EXPECT_INT(rig->traffic.nmt, rig->nmt_when_joined);
    EXPECT_CONTAINS(result_of(rig, "node.restored")->message, "the NMT state");
    close_rig(rig);
}

static void a_broadcast_is_sent_only_to_a_lone_node(void)
{
    static const char *const company[] = {NULL, "other-nodes", "extended-traffic"};
    for (size_t i = 0; i < COUNT_OF(company); i++) {
        struct rig *rig = open_rig("saw", company[i]);
        EXPECT(run_rig(rig));
        EXPECT_INT(rig->traffic.broadcasts, company[i] == NULL);
        close_rig(rig);
    }
}

/* Settings that a reset loses, among them a mapping that can be put back only by the proper steps. */
static void configure(struct rig *rig, bool is_saw)
{
    set(rig, 0x1017, 0, 2, 321);
    set(rig, 0x1800, 2, 1, 7);
    if (is_saw) {
        set(rig, 0x6003, 0, 4, 4711);
        set(rig, 0x1A00, 0, 1, 3);
        return;
    }
    set(rig, 0x1800, 1, 4, 0x8000018A);
    set(rig, 0x1A00, 0, 1, 0);
    set(rig, 0x1A00, 2, 4, 0x20000010);
    set(rig, 0x1A00, 0, 1, 2);
    set(rig, 0x1800, 1, 4, 0x000001F0);
}

static void expect_as_configured(struct rig *rig, bool is_saw)
{
    const bool held = EXPECT_INT(next_state(rig), 0x7F) && EXPECT_INT(get(rig, 0x1017, 0), 321) &&
                      EXPECT_INT(get(rig, 0x1800, 2), 7) && EXPECT_INT(get(rig, 0x1016, 1), 0) &&
                      EXPECT_INT(get(rig, 0x1005, 0), 0x80) && EXPECT_INT(get(rig, 0x1014, 0), 0x8A) &&
                      EXPECT_INT(get(rig, 0x1A00, 0), is_saw ? 3 : 2) &&
                      EXPECT_INT(get(rig, 0x1800, 1), is_saw ? 0x4000018A : 0x1F0) &&
                      (!is_saw || (EXPECT_INT(get(rig, 0x6003, 0), 4711) && EXPECT_INT(get(rig, 0x6020, 0), 0) &&
                                   EXPECT_INT(get(rig, 0x6002, 0), 0) && EXPECT_INT(get(rig, 0x6005, 0), 0)));
    EXPECT_THAT(held && result_of(rig, "node.restored")->verdict != VERDICT_WARN, "restored after frame %u",
                interrupt_at);
}

static void expect_storage_untouched(struct rig *rig)
{
    const struct frame reset = nmt_frame(NMT_RESET_NODE, SIMULATED_NODE);
    bus_send(rig->bus, &reset);
    EXPECT_INT(next_state(rig), 0x00);
    EXPECT_THAT(get(rig, 0x1017, 0) == 500 && get(rig, 0x1800, 2) == 1, "storage as before, after frame %u",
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
            struct rig *rig = open_rig(is_saw ? "saw" : "cia301", NULL);
            configure(rig, is_saw);
            rig->settings.allow.motion = rig->settings.allow.store = true;
            rig->settings.cycles = 10;
            interrupt_at = at;
            complete = run_rig(rig);
            EXPECT(complete || strcmp(rig->error.message, "the run was interrupted") == 0);
            EXPECT_INT(run_tally(rig->run).verdicts[VERDICT_FAIL], 0);
            if (rig->traffic.nmt > 0) {
                expect_as_configured(rig, is_saw);
                expect_storage_untouched(rig);
            }
            close_rig(rig);
        }
    }
}

static void a_manufacturer_setting_that_the_reset_drops_is_named(void)
{
    struct rig *rig = open_rig("cia301", NULL);
    set(rig, 0x2201, 0, 2, 77);
    EXPECT(run_rig(rig));
    EXPECT_CONTAINS(rig->run->notes.items[rig->run->notes.count - 1], "2201:00 (was 77)");
    close_rig(rig);
}

static void a_node_that_stays_operational_is_reset_at_the_end(void)
{
    struct rig *rig = open_rig("saw", "stays-operational");
    rig->run->selection = (struct selection){(const char *const[]){"timing.missing"}, 1};
    EXPECT(run_rig(rig));
    EXPECT_INT(next_state(rig), 0x7F);
    close_rig(rig);
}

static void a_setting_that_may_not_be_written_back_is_named(void)
{
    struct rig *rig = open_rig("coextruder-simple", NULL);
    set(rig, 0x600C, 2, 2, 1850);
    EXPECT(run_rig(rig));
    EXPECT_INT(result_of(rig, "node.restored")->verdict, VERDICT_WARN);
    EXPECT_CONTAINS(result_of(rig, "node.restored")->message, "600C:02 (should be 1850)");
    EXPECT_INT(rig->traffic.attempts, 0);
    close_rig(rig);
}

const struct test_case test_cases[] = {
    TEST(a_default_run_changes_no_control_word_set_value_or_storage),
    TEST(motion_sets_no_inferred_bit_and_spares_storage),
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
