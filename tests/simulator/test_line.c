#include "tests/simulator/bench.h"

#include "canopen/bus/memory_bus.h"
#include "simulator/faults/fault.h"
#include "simulator/network.h"
#include "simulator/simulation.h"

#include <string.h>

/* What one bit of the first word of a PDO did. */
struct bit_history {
    uint32_t id;
    unsigned bit;
    int rises;
    int64_t risen;
    int64_t shortest;
};

static void follow_bit(struct bit_history *history, const struct frame *frame)
{
    const bool is_set = (get_le(frame->data, 2) >> history->bit & 1) != 0;
    if (frame->id != history->id || is_set == (history->risen != 0)) {
        return;
    }
    if (!is_set && (history->shortest == 0 || frame->time - history->risen < history->shortest)) {
        history->shortest = frame->time - history->risen;
    }
    history->rises += is_set;
    history->risen = is_set ? frame->time : 0;
}

static void a_minute_of_the_line_runs_its_sequence_twice(void)
{
    struct bit_history alarm = {0x184, 4};
    struct bit_history start = {0x206, 1};
    struct bit_history running = {0x188, 0};
    struct bit_history cutting = {0x18A, 1};
    int counts[FRAME_ID_COUNT] = {0};
    struct bus *bus = bench_open_raw("line", NULL);
    struct frame frame;
    while (bus_receive(bus, &frame, 60 * SECOND) == BUS_OK) {
        counts[frame.id]++;
        follow_bit(&alarm, &frame);
        follow_bit(&start, &frame);
        follow_bit(&running, &frame);
        follow_bit(&cutting, &frame);
        EXPECT_THAT(frame.id >> 7 != ID_SDO_REPLY >> 7 || frame.data[0] != 0x80, "%s", frame_text(&frame).text);
    }
    EXPECT_INT(counts[ID_SYNC], 2999);
    EXPECT_INT(counts[ID_NMT], 4);
    EXPECT(counts[0x18A] > 2990 && counts[0x18A] == counts[0x28A]);
    EXPECT_INT(counts[0x084] + counts[0x086] + counts[0x088] + counts[0x08A], 0);
    EXPECT(alarm.rises == 2 && alarm.risen == 0);
    EXPECT(start.rises == 2 && start.shortest >= 100 * MILLISECOND);
    EXPECT_INT(running.rises, 2);
    EXPECT_INT(cutting.rises, 18);
}

static void the_master_starts_a_node_again_after_its_boot_up(void)
{
    bench_open_raw("line", NULL);
    bench_exchange(NULL, 1000);
    const char *heard = bench_exchange("000#810A", 200);
    EXPECT_CONTAINS(heard, "60A#4000100000000000");
    REQUIRE(strstr(heard, "000#010A") != NULL);
    EXPECT_CONTAINS(strstr(heard, "000#010A"), "18A#");
}

/* Node 5 is described with node 20's RPDO identifier, and node 20 boots on the same bus. */
static void the_master_addresses_only_its_own_nodes(void)
{
    struct error error;
    struct dictionary *dictionary = simulation_dictionary("corrugator", bench_catalog(), SIMULATED_NODE);
    dictionary_entry(dictionary, 0x1400, 1)->initial = value_of_integer(0x214);
    const struct profile *profile = simulation_profile("corrugator", bench_catalog(), SIMULATED_NODE);
    struct network ours;
    struct network theirs;
    REQUIRE(network_create(&(struct network_config){{[1] = {profile}, [5] = {profile, dictionary}}, true},
                           bench_catalog(), &ours, &error));
    REQUIRE(network_create(&(struct network_config){{[20] = {profile}}}, bench_catalog(), &theirs, &error));
    EXPECT_INT(ours.master_node, 2);
    struct bus *bus = memory_bus_open("shared");
    struct station *const stations[] = {ours.stations[1], ours.stations[2], ours.stations[5], theirs.stations[20]};
    for (size_t i = 0; i < COUNT_OF(stations); i++) {
        memory_bus_attach(bus, stations[i]);
    }
    int own_rpdos = 0;
    struct frame frame;
    while (bus_receive(bus, &frame, 3 * SECOND) == BUS_OK) {
        own_rpdos += frame.id == 0x201;
        EXPECT_THAT(frame.id != ID_NMT || frame.data[1] == 1 || frame.data[1] == 5, "%s", frame_text(&frame).text);
        EXPECT_THAT((frame.id & ID_NODE_MASK) != 20 || frame.id == 0x714, "%s", frame_text(&frame).text);
    }
    EXPECT(own_rpdos > 100);
    bus_close(bus);
    dictionary_free(dictionary);
}

static void a_device_that_would_command_a_stranger_is_refused(void)
{
    struct error error;
    struct network network;
    struct dictionary *dictionary = simulation_dictionary("cia301", bench_catalog(), SIMULATED_NODE);
    dictionary_entry(dictionary, 0x1800, 1)->initial = value_of_integer(0x314);
    const struct profile *profile = simulation_profile("cia301", bench_catalog(), SIMULATED_NODE);
    EXPECT(!network_create(&(struct network_config){{[5] = {profile, dictionary}}, true}, bench_catalog(), &network,
                           &error));
    EXPECT_CONTAINS(error.message, "TPDO 1 of node 5 is on 314h, an RPDO of node 20");
    dictionary_free(dictionary);
}

static void each_fault_has_its_own_name(void)
{
    const struct fault *fault = NULL;
    struct error error;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        EXPECT_THAT(fault_find(fault->name, &error) == fault, "%s is named twice", fault->name);
        EXPECT_THAT(fault->kind == FAULT_OF_MACHINE ||
                        (fault->check != NULL) == (fault->kind == FAULT_OF_DEVICE || fault->kind == FAULT_OF_LINE ||
                                                   fault->kind == FAULT_OF_MASTER),
                    "%s", fault->name);
    }
}

static void variants_change_what_they_say(void)
{
    static const struct {
        const char *variant;
        struct step step;
    } rows[] = {
        {"slow-replies", {"60A#4001100000000000", "", 39}},
        {"slow-replies", {"60A#4001100000000000", "58A#4F01100000000000", 42}},
        {"slow-boot", {"000#810A", "", 2990}},
        {"slow-boot", {"000#810A", "70A#00", 3010}},
        {"general-aborts", {"60A#4004100000000000", "58A#8004100000000008"}},
        {"unsized-uploads", {"60A#4001100000000000", "58A#4201100000000000"}},
        {"unsized-uploads", {"60A#4008100000000000", "58A#4008100000000000"}},
        {"four-byte-replies", {"60A#4001100000000000", "58A#4301100000000000"}},
        {"self-start", {"000#820A", "70A#00 70A#05", 510}},
        {"no-block-transfer", {"60A#A40010007F000000", "58A#8000100001000405"}},
        {"other-nodes", {NULL, "1E3#01 1E3#02"}},
        {"extended-traffic", {NULL, "18FF018A#0000000000000000 18FF058A#0000000000000000"}},
        {"other-master", {NULL, "080#"}},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        bench_open_raw("saw", rows[i].variant);
        bench_exchange(NULL, 5);
        bench_run(&rows[i].step, 1);
    }
    bench_open_raw("corrugator", "queued-frames");
    bench_exchange(NULL, 5);
    RUN({"000#010A", ""}, {"080#", "", 1});
    EXPECT_CONTAINS(bench_exchange("000#020A", 0), "28A#000000000000");
}

const struct test_case test_cases[] = {
    TEST(a_minute_of_the_line_runs_its_sequence_twice),
    TEST(the_master_starts_a_node_again_after_its_boot_up),
    TEST(the_master_addresses_only_its_own_nodes),
    TEST(a_device_that_would_command_a_stranger_is_refused),
    TEST(each_fault_has_its_own_name),
    TEST(variants_change_what_they_say),
    {0},
};
