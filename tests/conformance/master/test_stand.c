/* The bus around a test of a master: real devices that must not be there, and a master that does not come. */
#include "canopen/bus/memory_bus.h"
#include "canopen/sdo.h"
#include "conformance/master/master_suite.h"
#include "tests/harness/harness.h"

#include <stdlib.h>

#define PERIOD (100 * MILLISECOND)

/* From `since` on it sends one frame again and again. If it has a device type, it answers a read of that. */
struct talker {
    struct station station;
    struct frame frame;
    uint32_t device_type;
    int64_t since;
    int64_t due;
};

static void answer(struct station *station, const struct frame *frame)
{
    const struct talker *talker = (struct talker *)station;
    const uint32_t node = talker->frame.id & 0x7F;
    if (frame->id == 0x600 + node && talker->device_type != 0 && frame->time >= talker->since) {
        const struct frame reply = sdo_frame(0x580 + node, 0x43, 0x1000, 0, talker->device_type);
        station_send(station, &reply);
    }
}

static int64_t talk(struct station *station, int64_t now)
{
    struct talker *talker = (struct talker *)station;
    if (now >= later(talker->since, talker->due)) {
        station_send(station, &talker->frame);
        talker->due = now + PERIOD;
    }
    return later(talker->since, talker->due);
}

static void destroy(struct station *station)
{
    free(station);
}

static bool never(void)
{
    return false;
}

static void ignore_progress(void *context, size_t done, size_t total, const char *activity)
{
    (void)context, (void)done, (void)total, (void)activity;
}

struct other_node {
    uint32_t id;
    uint8_t state;
    uint32_t device_type;
    int seconds;
};

struct bus_case {
    struct other_node others[2];
    const char *refusal;
    int seconds; /* within which the test ends */
    uint8_t master_node;
    bool lacks_acknowledge;
};

static void try_bus(const struct bus_case *row)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct network_config request = {.nodes[10] = {catalog_find(catalog, "saw", &error)}};
    struct network network;
    REQUIRE(network_create(&request, catalog, &network, &error));
    struct bus *bus = memory_bus_open("can9");
    const int64_t start = bus_now(bus);
    for (const struct other_node *other = row->others; other < row->others + 2 && other->state != 0; other++) {
        struct talker *talker = allocate(1, sizeof *talker);
        *talker = (struct talker){{answer, talk, destroy},
                                  {.id = other->id, .length = other->id == ID_NMT ? 2 : 1, .data = {other->state}},
                                  other->device_type,
                                  start + other->seconds * SECOND};
        memory_bus_attach(bus, &talker->station);
    }
    if (row->lacks_acknowledge) {
        memory_bus_set_fault(bus, (struct bus_fault){BUS_FAULT_NO_ACKNOWLEDGE, start, NEVER});
    }
    struct run *run = run_create(RUN_TRAFFIC, "master");
    const struct rule_limits limits = RULE_DEFAULT_LIMITS;
    EXPECT(!master_suite_run(
        &(struct stand_settings){bus, &network, false, row->master_node, catalog, &limits, never, ignore_progress},
        NULL, run, &error));
    EXPECT_CONTAINS(error.message, row->refusal);
    EXPECT_THAT(bus_now(bus) - start < row->seconds * SECOND, "%s came late", row->refusal);
    EXPECT_INT(run->results.count, 0);
    run_free(run);
    bus_close(bus);
    network_destroy(&network);
    catalog_free(catalog);
}

static void a_real_device_is_refused_whenever_it_comes(void)
{
    static const struct bus_case rows[] = {
        {{{0x714, 0x7F, 0x000301A4}}, "node 20 is a real CiA 420 device", 2},
        {{{0x714, 0x7F, 0x000001A4, 10}}, "node 20 is a real CiA 420 device", 11},
        {{{0x70A, 0x7F}}, "node 10 is already on the bus", 2},
        {{{0x18A, 0x01, 0, 10}}, "node 10 is already on the bus", 11},
        {{{0x714, 0x04}}, "node 20 is Stopped", 2},
        {{{0x194, 0x01}}, "node 20 sends TPDOs", 2},
        {{{0x701, 0x05}, {0x714, 0x7F}}, "node 20 is a second node", 2},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        try_bus(&rows[i]);
    }
}

static void the_wait_for_a_master_ends_with_its_reason(void)
{
    static const struct bus_case rows[] = {
        {{{0}}, "no master was heard within 30 s", 31},
        {{{0}}, "no node acknowledged", 31, .lacks_acknowledge = true},
        {{{0x701, 0x05}, {0x194, 0x01, 0x00030191}}, "started none of the devices", 31}, /* with an I/O module */
        {{{0x701, 0x05, 0x000001A4}}, "started none of the devices", 31, .master_node = 1},
        {{{0x701, 0x05}, {0x000, 0x01}}, "sends no SYNC", 32},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        try_bus(&rows[i]);
    }
}

const struct test_case test_cases[] = {
    TEST(a_real_device_is_refused_whenever_it_comes),
    TEST(the_wait_for_a_master_ends_with_its_reason),
    {0},
};
