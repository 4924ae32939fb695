/* The frames are typed from CiA 305 version 1.1.1, chapter 5, which gives identifiers and commands in decimal. */
#include "canopen/lss.h"
#include "tests/harness/harness.h"

static void names_each_frame_of_the_standard(void)
{
    static const struct {
        uint32_t id;
        uint8_t data[8];
        const char *meaning;
    } cases[] = {
        {2021, {4, 0}, "switch all to operation mode"},
        {2021, {4, 1}, "switch all to configuration mode"},
        {2021, {4, 2}, ""},
        {2021, {64, 0x78, 0x56, 0x34, 0x12}, "select vendor-ID 0x12345678"},
        {2021, {65, 1}, "select product code 0x00000001"},
        {2021, {66, 2, 0, 1}, "select revision number 0x00010002"},
        {2021, {67, 0, 0, 0, 0x80}, "select serial number 0x80000000"},
        {2020, {68}, "selected"},
        {2021, {68}, ""},
        {2021, {17, 127}, "set node-ID 127"},
        {2021, {17, 0xFF}, "set node-ID none"},
        {2020, {17, 0}, "set node-ID: done"},
        {2020, {17, 1}, "set node-ID: out of range"},
        {2020, {17, 2}, "set node-ID: reserved error code 2"},
        {2020, {17, 255, 7}, "set node-ID: manufacturer's error 7"},
        {2021, {19, 0, 3}, "set bit rate 250 kbit/s"},
        {2021, {19, 0, 5}, "set bit rate of table 0, index 5"},
        {2021, {19, 128, 3}, "set bit rate of table 128, index 3"},
        {2020, {19, 1}, "set bit rate: not supported"},
        {2021, {21, 0xF4, 0x01}, "activate bit rate after 500 ms"},
        {2021, {23}, "store"},
        {2020, {23, 1}, "store: not supported"},
        {2020, {23, 2}, "store: the storage cannot be written"},
        {2021, {90}, "inquire vendor-ID"},
        {2020, {91, 0x2A}, "product code = 0x0000002A"},
        {2021, {92}, "inquire revision number"},
        {2020, {93, 4, 3, 2, 1}, "serial number = 0x01020304"},
        {2021, {94}, "inquire node-ID"},
        {2020, {94, 0xFF}, "node-ID = none"},
        {2021, {70, 1}, "identify vendor-ID 0x00000001"},
        {2021, {73, 0xFF, 0xFF, 1}, "identify revision number to 0x0001FFFF"},
        {2021, {74, 9}, "identify serial number from 0x00000009"},
        {2020, {79}, "a node matches"},
        {2021, {76}, "identify unconfigured nodes"},
        {2020, {80}, "a node is unconfigured"},
        {2021, {128}, ""},
        /* As CANopenNode's slave reads them. */
        {2021, {0x51, 0, 0, 0, 0, 0x80, 0, 0}, "fast scan (inferred): restart"},
        {2021, {0x51, 0, 1, 0, 0, 7, 1, 1}, "fast scan (inferred): product code 0x00000100 down to bit 7"},
        {2021,
         {0x51, 5, 0, 0, 0, 0, 3, 0},
         "fast scan (inferred): serial number 0x00000005 down to bit 0, then select"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct frame frame = frame_make(cases[i].id, cases[i].data, sizeof cases[i].data);
        EXPECT_STRING(lss_frame_label(&frame).text, cases[i].meaning);
    }
    const struct frame cut = frame_make(2021, cases[0].data, 2);
    EXPECT_STRING(lss_frame_label(&cut).text, "");
}

static void has_the_bit_timings_of_the_standard(void)
{
    static const uint32_t rows[][2] = {{1000, 0}, {800, 1}, {500, 2}, {250, 3}, {125, 4}, {50, 6}, {20, 7}, {10, 8}};
    uint8_t index = 0;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        EXPECT(lss_bit_timing_index(rows[i][0] * 1000, &index));
        EXPECT_INT(index, rows[i][1]);
    }
    EXPECT(!lss_bit_timing_index(100000, &index));
    EXPECT(!lss_bit_timing_index(0, &index));
}

static void parses_only_whole_addresses(void)
{
    static const char *const wrong[] = {"", "1:2:3", "1:2:3:", "1:2:3:4:5", "1:2:3:123456789", "1:2:-3:4", "1:2:3:4g"};
    struct lss_address address;
    EXPECT(lss_address_parse("abcd:0x1:00010000:FFFFFFFF", &address));
    EXPECT_STRING(lss_address_label(&address).text, "0000ABCD:00000001:00010000:FFFFFFFF");
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        EXPECT_THAT(!lss_address_parse(wrong[i], &address), "'%s' is taken", wrong[i]);
    }
}

const struct test_case test_cases[] = {
    TEST(names_each_frame_of_the_standard),
    TEST(has_the_bit_timings_of_the_standard),
    TEST(parses_only_whole_addresses),
    {0},
};
