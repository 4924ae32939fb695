/* The bench itself: recognition, probing, and verdicts on a host that stalls or loses frames. */
#include "canopen/bus/memory_bus.h"
#include "conformance/live/live_suite.h"
#include "master/dictionary_scan.h"
#include "simulator/device/device.h"
#include "simulator/simulation.h"
#include "tests/harness/harness.h"

#include <string.h>

/* A simulated bus behind a host with troubles. */
struct host {
    struct bus bus;
    struct bus *inner;
    uint64_t seed;
    unsigned stall_one_in; /* waits, or 0 */
    int64_t longest_stall;
    unsigned drop_one_in; /* TPDOs, or 0 */
    int64_t offset;       /* while the host stood still, so did the device: they share a processor */
    unsigned requests;
    unsigned lost_request; /* its number, or 0 */
    bool loses_again;      /* after as many more */
    unsigned syncs;
    unsigned held_sync; /* reaches the device only with the fifth after it; its number, or 0 */
    bool ignores_start;
    bool has_far_object;
};

enum {
    FAR_INDEX = 0x4711,
};

static enum bus_result send_frame(struct bus *bus, const struct frame *frame)
{
    struct host *host = (struct host *)bus;
    struct frame sent = *frame;
    host->requests = host->loses_again && host->requests == host->lost_request ? 0 : host->requests;
    host->requests += frame->id == 0x60A;
    host->syncs += frame->id == 0x080;
    if ((frame->id == 0x60A && host->requests == host->lost_request) ||
        (frame->id == 0x080 && host->syncs == host->held_sync)) {
        return BUS_OK;
    }
    if (frame->id == 0x080 && host->held_sync != 0 && host->syncs == host->held_sync + 5) {
        bus_send(host->inner, frame);
    }
    if (host->ignores_start && frame->id == 0 && frame->data[0] == 1) {
        sent.data[1] = 77;
    }
    return bus_send(host->inner, &sent);
}

static enum bus_result receive_frame(struct bus *bus, struct frame *frame, int64_t deadline)
{
    struct host *host = (struct host *)bus;
    if (host->stall_one_in != 0 && test_random(&host->seed) % host->stall_one_in == 0) {
        host->offset += (int64_t)(test_random(&host->seed) % (uint64_t)host->longest_stall);
    }
    enum bus_result result = BUS_OK;
    bool dropped = false;
    do {
        result = bus_receive(host->inner, frame, deadline - host->offset);
        dropped = result == BUS_OK && frame->id == 0x18A && host->drop_one_in != 0 &&
                  test_random(&host->seed) % host->drop_one_in == 0;
        bus->dropped += dropped;
    } while (dropped);
    if (result == BUS_OK && host->has_far_object && frame->id == 0x58A && sdo_index(frame) == FAR_INDEX) {
        frame->data[0] = 0x43;
    }
    frame->time += result == BUS_OK ? host->offset : 0;
    return result;
}

static int64_t now(struct bus *bus)
{
    return bus_now(((struct host *)bus)->inner) + ((struct host *)bus)->offset;
}

static struct link_status status(struct bus *bus)
{
    return bus_status(((struct host *)bus)->inner);
}

static struct catalog *catalog(void)
{
    static struct catalog *tables;
    tables = tables != NULL ? tables : catalog_create();
    return tables;
}

static struct run *run_on(struct host host, const char *profile, const char *fault, struct live_settings settings)
{
    static const struct bus_operations operations = {send_frame, receive_frame, now, status};
    struct error error;
    struct run *run = run_create(RUN_LIVE, "");
    host.bus.operations = &operations;
    host.inner = simulation_open(&(struct simulation_request){profile, &fault, fault != NULL}, catalog(), &error);
    REQUIRE(host.inner != NULL);
    EXPECT(live_suite_run(run, &host.bus, &settings, catalog(), &error));
    bus_close(host.inner);
    return run;
}

/* The checks with that verdict, as "a.b c.d ". Frees the run. */
static struct label checks_with(struct run *run, enum verdict verdict)
{
    struct label ids = {""};
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->verdict == verdict && strstr(ids.text, result->check->id) == NULL) {
            label_append(&ids, "%s ", result->check->id);
        }
    }
    run_free(run);
    return ids;
}

static const struct live_settings usual = LIVE_DEFAULTS;

static void node_and_profile_are_found_without_being_named(void)
{
    static const char *const names[] = {
        "saw", "corrugator", "corrugator-1.0", "coextruder-simple", "coextruder-advanced", "generic", "cia301"};
    static const char *const habits[] = {NULL, "unsized-uploads", "four-byte-replies", "general-aborts"};
    struct live_settings settings = usual;
    settings.allow.read_only = true;
    for (size_t i = 0; i < COUNT_OF(names) * COUNT_OF(habits); i++) {
        const char *name = names[i / COUNT_OF(habits)];
        struct run *run = run_on((struct host){0}, name, habits[i % COUNT_OF(habits)], settings);
        EXPECT_STRING(run->profile, name);
        EXPECT_CONTAINS(run->subject, "node 10");
        EXPECT_STRING(checks_with(run, VERDICT_FAIL).text, "");
    }
}

static void a_stalling_host_fails_no_good_device(void)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        const struct host host = {
            .seed = seed, .stall_one_in = seed % 2 ? 20 : 400, .longest_stall = (seed % 2 ? 40 : 1500) * MILLISECOND};
        EXPECT_STRING(checks_with(run_on(host, seed % 3 ? "saw" : "cia301", NULL, usual), VERDICT_FAIL).text, "");
    }
}

static void a_stalling_host_still_sees_a_fault(void)
{
    const struct host host = {.seed = 1, .stall_one_in = 100, .longest_stall = 40 * MILLISECOND};
    EXPECT_CONTAINS(checks_with(run_on(host, "saw", "tpdo-late", usual), VERDICT_FAIL).text, "timing.latency");
    const struct host worse = {.seed = 1, .stall_one_in = 4, .longest_stall = 10 * MILLISECOND};
    EXPECT_CONTAINS(checks_with(run_on(worse, "saw", "tpdo-late", usual), VERDICT_FAIL).text, "timing.latency");
    EXPECT_CONTAINS(checks_with(run_on(worse, "saw", "slow-heartbeat", usual), VERDICT_FAIL).text,
                    "heartbeat.as-found");
    EXPECT_CONTAINS(checks_with(run_on(host, "saw", "tpdo-missing", usual), VERDICT_FAIL).text, "timing.missing");
}

static void frames_lost_on_the_host_leave_no_verdict(void)
{
    const struct host host = {.seed = 1, .drop_one_in = 30};
    EXPECT_STRING(checks_with(run_on(host, "saw", NULL, usual), VERDICT_FAIL).text, "");
    EXPECT_CONTAINS(checks_with(run_on(host, "saw", NULL, usual), VERDICT_INCONCLUSIVE).text, "timing.missing");
}

static void a_node_that_does_not_start_fails_that_check_alone(void)
{
    EXPECT_STRING(checks_with(run_on((struct host){.ignores_start = true}, "saw", NULL, usual), VERDICT_FAIL).text,
                  "nmt.start ");
}

static void a_saw_with_a_wrong_device_type_is_still_judged_as_a_saw(void)
{
    struct run *run = run_on((struct host){0}, "saw", "wrong-device-type", usual);
    EXPECT_STRING(run->profile, "saw");
    EXPECT_STRING(checks_with(run, VERDICT_FAIL).text, "od.device-type ");
}

static void a_device_that_falls_behind_and_catches_up_is_only_late(void)
{
    EXPECT_STRING(checks_with(run_on((struct host){.held_sync = 100}, "saw", NULL, usual), VERDICT_FAIL).text, "");
    EXPECT_STRING(checks_with(run_on((struct host){.held_sync = 100}, "saw", NULL, usual), VERDICT_WARN).text,
                  "timing.latency ");
}

static void a_node_that_often_misses_requests_fails_once(void)
{
    EXPECT_STRING(
        checks_with(run_on((struct host){.lost_request = 131, .loses_again = true}, "saw", NULL, usual), VERDICT_FAIL)
            .text,
        "sdo.upload ");
}

static void one_lost_request_fails_nothing(void)
{
    for (unsigned lost = 500; lost < 1400; lost += 23) {
        EXPECT_STRING(checks_with(run_on((struct host){.lost_request = lost}, "saw", NULL, usual), VERDICT_FAIL).text,
                      "");
    }
}

static void probing_every_index_finds_what_the_likely_ranges_miss(void)
{
    struct error error;
    struct live_settings settings = usual;
    struct eds_file *eds = eds_read(SOURCE_DIR "/examples/saw.eds", &error);
    settings.eds = eds;
    settings.allow.read_only = true;
    EXPECT_STRING(checks_with(run_on((struct host){.has_far_object = true}, "saw", NULL, settings), VERDICT_FAIL).text,
                  "");
    settings.probe_all = true;
    EXPECT_STRING(checks_with(run_on((struct host){.has_far_object = true}, "saw", NULL, settings), VERDICT_FAIL).text,
                  "od.undeclared ");
    eds_free(eds);
}

static bool notes_unwatched_tpdos(uint16_t tpdos)
{
    struct error error;
    struct live_settings settings = usual;
    settings.node = SIMULATED_NODE;
    settings.profile = catalog_find(catalog(), "cia301", &error);
    settings.allow.read_only = true;
    struct dictionary *dictionary = simulation_dictionary("saw", catalog(), SIMULATED_NODE);
    for (uint16_t i = 2; i < tpdos; i++) {
        dictionary_copy_object(dictionary, dictionary_object(dictionary, 0x1800), 0x1800 + i);
        dictionary_copy_object(dictionary, dictionary_object(dictionary, 0x1A00), 0x1A00 + i);
        dictionary_entry(dictionary, 0x1800 + i, 1)->initial = value_of_integer(0x380 + i);
    }
    struct bus *bus = memory_bus_open("crowded");
    memory_bus_attach(bus, &device_create(dictionary, settings.profile, SIMULATED_NODE)->station);
    struct run *run = run_create(RUN_LIVE, "");
    EXPECT(live_suite_run(run, bus, &settings, catalog(), &error));
    bool noted = false;
    for (size_t i = 0; i < run->notes.count; i++) {
        noted |= strstr(run->notes.items[i], "TPDOs after the first 32") != NULL;
    }
    run_free(run);
    bus_close(bus);
    dictionary_free(dictionary);
    return noted;
}

static void tpdos_beyond_those_that_can_be_watched_are_named_as_not_checked(void)
{
    EXPECT(!notes_unwatched_tpdos(32));
    EXPECT(notes_unwatched_tpdos(33));
}

const struct test_case test_cases[] = {
    TEST(node_and_profile_are_found_without_being_named),
    TEST(a_stalling_host_fails_no_good_device),
    TEST(a_stalling_host_still_sees_a_fault),
    TEST(frames_lost_on_the_host_leave_no_verdict),
    TEST(a_node_that_does_not_start_fails_that_check_alone),
    TEST(a_saw_with_a_wrong_device_type_is_still_judged_as_a_saw),
    TEST(a_device_that_falls_behind_and_catches_up_is_only_late),
    TEST(a_node_that_often_misses_requests_fails_once),
    TEST(one_lost_request_fails_nothing),
    TEST(probing_every_index_finds_what_the_likely_ranges_miss),
    TEST(tpdos_beyond_those_that_can_be_watched_are_named_as_not_checked),
    {0},
};
