/* The fast scan over several simulated devices that have no node-ID. */
#include "canopen/bus/memory_bus.h"
#include "master/lss_master.h"
#include "simulator/builtin.h"
#include "simulator/device/device.h"
#include "tests/harness/harness.h"

static struct lss_master bench_with(struct catalog *catalog, const struct lss_address *addresses, size_t count)
{
    struct error error;
    const struct profile *profile = catalog_find(catalog, "cia301", &error);
    struct dictionary *dictionary = builtin_dictionary(catalog, profile);
    struct bus *bus = memory_bus_open("bench");
    dictionary->info.node = LSS_NO_NODE_ID;
    for (size_t i = 0; i < count; i++) {
        for (uint8_t sub = IDENTITY_VENDOR; sub <= (uint8_t)IDENTITY_SERIAL; sub++) {
            dictionary_entry(dictionary, OD_IDENTITY, sub)->initial = value_of_integer(addresses[i].parts[sub - 1]);
        }
        memory_bus_attach(bus, &device_create(dictionary, profile, 1)->station);
    }
    dictionary_free(dictionary);
    return (struct lss_master){bus, SECOND, LSS_DEFAULT_WINDOW};
}

static void finds_each_node_by_rising_address(void)
{
    static const struct lss_address addresses[] = {
        {{0, 0, 0, 0}},
        {{0x2A, 7, 0x10002, 0x80000000}},
        {{0x2A, 7, 0x10002, 0x80000001}},
        {{0x2A, 7, 0x10002, 0xC0000000}},
        {{0x2A, 8, 0, 5}},
        {{UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX}},
    };
    struct catalog *catalog = catalog_create();
    struct lss_master lss = bench_with(catalog, addresses, COUNT_OF(addresses));
    struct lss_addresses found;
    EXPECT_INT(lss_count_unconfigured(&lss).by_identify, COUNT_OF(addresses));
    EXPECT_INT(lss_fast_scan(&lss, &found), LSS_SCAN_DONE);
    EXPECT_INT(found.count, COUNT_OF(addresses));
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        EXPECT_STRING(lss_address_label(&found.items[i]).text, lss_address_label(&addresses[i]).text);
    }
    EXPECT_INT(lss_request(&lss, LSS_INQUIRE_NODE_ID, 0), 0); /* none is in configuration mode */
    bus_close(lss.bus);
    catalog_free(catalog);
}

static void sees_two_nodes_with_one_address(void)
{
    static const struct lss_address addresses[] = {{{1, 2, 3, 4}}, {{1, 2, 3, 4}}};
    struct catalog *catalog = catalog_create();
    struct lss_master lss = bench_with(catalog, addresses, COUNT_OF(addresses));
    struct lss_addresses found;
    EXPECT_INT(lss_fast_scan(&lss, &found), LSS_SCAN_SHARED);
    EXPECT_INT(lss_select(&lss, addresses, lss.timeout), 2);
    bus_close(lss.bus);
    catalog_free(catalog);
}

const struct test_case test_cases[] = {
    TEST(finds_each_node_by_rising_address), TEST(sees_two_nodes_with_one_address), {0}};
