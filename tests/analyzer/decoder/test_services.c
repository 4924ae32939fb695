/* Every kind of frame but PDOs and SDO. */
#include "tests/analyzer/decoder/bench.h"

#include "analyzer/decoder/append.h"
#include "canopen/nmt.h"

#include <inttypes.h>
#include <linux/can/error.h>

static void names_each_service(void)
{
    static const char *const cases[][2] = {
        {"000#010A", "NMT  saw 10  start"},
        {"000#8200", "NMT  all nodes  reset communication"},
        {"000#01", "NMT  01  [too short: 1 byte, expected 2]"},
        {"000#550A", "NMT  saw 10  55 0A  [unknown command]"},
        {"000#01FF", "NMT  01 FF  [unknown command]"},
        {"080#", "SYNC"},
        {"080#07", "SYNC  counter 7"},
        {"080#0700", "SYNC  counter 7  [too long: 2 bytes, expected 0]"},
        {"100#7B2E93020100", "TIME  1984-01-02 12:00:00.123"},
        {"100#7B2E", "TIME  7B 2E  [too short: 2 bytes, expected 6]"},
        {"08A#1042090102030405",
         "EMCY  saw 10  4210h device temperature  register: generic temperature  data 01 02 03 04 05"},
        {"08A#0000000000000000", "EMCY  saw 10  0000h error cleared  register: none  data 00 00 00 00 00"},
        {"08A#10", "EMCY  saw 10  10  [too short: 1 byte, expected 8]"},
        {"70A#00", "boot-up  saw 10"},
        {"70B#05", "heartbeat  node 11  Operational"},
        {"70A#33", "heartbeat  saw 10  33  [unknown state]"},
        {"70A#", "heartbeat  saw 10  [too short: 0 bytes, expected 1]"},
        {"7E5#0401000000000000", "LSS  switch all to configuration mode"},
        {"7E5#8001000000000000", "LSS  80 01 00 00 00 00 00 00"},
        {"700#05", "unknown  05"},
        {"60A#R", "unknown  remote request"},
        {"18A#R", "TPDO1  saw 10  remote request"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start("saw");
        EXPECT_STRING(words(cases[i][0]), cases[i][1]);
    }
}

static void tells_guarding_from_heartbeats(void)
{
    start(NULL);
    EXPECT_INT(feed("70A#R")->kind, MESSAGE_GUARD_REQUEST);
    EXPECT_STRING(words("70A#7F"), "guard<  node 10  Pre-operational");
    EXPECT_STRING(words("70A#R 70A#85"), "guard<  node 10  Operational");
    EXPECT_STRING(words("70A#R 70A#85"), "guard<  node 10  Operational  [wrong toggle bit]");
    EXPECT_INT(feed("70A#04")->kind, MESSAGE_HEARTBEAT);
    EXPECT_INT(decoder_node(the_decoder(), 10)->state, NMT_STOPPED);
    feed("70A#R");
    EXPECT_INT(feed_frame((struct frame){SECOND, 0x70A, 1, 0, {NMT_STOPPED}})->kind, MESSAGE_HEARTBEAT);
}

static void passes_other_frames_through(void)
{
    start("saw");
    EXPECT_STRING(words_of(feed_frame((struct frame){0, 0x18A, 2, FRAME_EXTENDED, {1, 2}})), "29-bit  01 02");
    EXPECT_STRING(words_of(feed_frame((struct frame){0, 0x18A, 2, FRAME_FD, {1, 2}})), "CAN-FD  01 02");
}

static void puts_error_frames_in_words(void)
{
    static const struct {
        struct frame frame;
        const char *words;
    } cases[] = {
        {{0, CAN_ERR_BUSOFF, 8, FRAME_ERROR}, "error  bus-off"},
        {{0, CAN_ERR_CRTL, 8, FRAME_ERROR, {0, 0x20, 0, 0, 0, 0, 128, 3}},
         "error  error passive (tx); error counters tx 128 rx 3"},
        {{0, CAN_ERR_PROT | CAN_ERR_BUSERROR, 8, FRAME_ERROR, {0, 0, 0x84, 0x0A}},
         "error  bus error; stuff error in the data field while sending"},
        {{0, CAN_ERR_LOSTARB, 8, FRAME_ERROR, {5}}, "error  arbitration lost at bit 5"},
        {{0, CAN_ERR_TRX, 8, FRAME_ERROR, {0, 0, 0, 0, 0x74}}, "error  CAN_H open; CAN_L shorted to ground"},
        {{0, 0, 0, FRAME_ERROR}, "error  no cause given"},
    };
    start(NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_STRING(words_of(feed_frame(cases[i].frame)), cases[i].words);
    }
}

static void spells_numbers_as_printf_does(void)
{
    struct text text = {0};
    uint64_t seed = 420;
    for (unsigned i = 0; i < 200000; i++) {
        uint64_t power = 1;
        for (unsigned digit = 0; digit < i % 20; digit++) {
            power *= 10;
        }
        const uint64_t value = i < 1000 ? power - i / 500 : test_random(&seed) >> i % 64;
        const unsigned decimals = i / 20 % 10;
        const struct label digits = label_format("%0*" PRIu64, (int)decimals + 1, value);
        const int whole = (int)(strlen(digits.text) - decimals);
        text_clear(&text);
        append_fixed(&text, value, decimals);
        REQUIRE(EXPECT_STRING(
            text.data, label_format("%.*s%s%s", whole, digits.text, decimals ? "." : "", digits.text + whole).text));
    }
    text_clear(&text);
    append_signed(&text, INT64_MIN, 2);
    append_signed(&text, -5, 2);
    EXPECT_STRING(text.data, "-92233720368547758.08-0.05");
    text_free(&text);
}

const struct test_case test_cases[] = {
    TEST(names_each_service),         TEST(tells_guarding_from_heartbeats), TEST(passes_other_frames_through),
    TEST(puts_error_frames_in_words), TEST(spells_numbers_as_printf_does),  {0},
};
