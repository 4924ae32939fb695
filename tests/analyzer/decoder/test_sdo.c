/* SDO transfers put together, among them those of real clients and servers that have tripped other tools. */
#include "tests/analyzer/decoder/bench.h"

#include "canopen/sdo.h"

#define READ_NAME "60A#4008100000000000"

static void expect_done(const struct message *message, const char *data)
{
    REQUIRE(message->transfer != NULL);
    EXPECT_INT(message->transfer->state, TRANSFER_DONE);
    EXPECT_STRING(arena_copy(test_arena(), message->transfer->data, transfer_kept_size(message->transfer)), data);
}

static void names_objects_and_scales_values(void)
{
    start("saw");
    EXPECT_STRING(words_of(sdo_read(0x6030, 0, 0x13, 2)),
                  "SDO<  saw 10  read 6030:00 Status word = ready cutting fault");
    EXPECT_STRING(words_of(sdo_read(0x6001, 0, (uint32_t)-25, 4)),
                  "SDO<  saw 10  read 6001:00 Actual saw counter = -2.5 mm");
    EXPECT_STRING(words_of(sdo_read(0x1018, 1, 42, 4)), "SDO<  saw 10  read 1018:01 Identity/Vendor-ID = 0x0000002A");
    EXPECT_STRING(words_of(sdo_write(0x2345, 1, 255, 2)), "SDO<  saw 10  wrote 2345:01 = 255 (0xFF)");
    EXPECT_STRING(words("60A#2B05600011270000 58A#8005600031000906"),
                  "SDO<  saw 10  write 6005:00 Saw sync speed set value = 100.01 %: aborted by the node, "
                  "06090031h (value too high)");
}

static void takes_the_length_of_an_unsized_write_from_the_type(void)
{
    start("saw");
    const struct message *message = feed("60A#220560008813FFFF 58A#6005600000000000");
    EXPECT_INT(message->transfer->size, 2);
    EXPECT_INT(message->signals[0].raw, 5000);
    EXPECT_INT(message->remarks, 0);
}

static void uses_the_low_bytes_of_an_oversized_reply(void)
{
    start("saw");
    EXPECT_CONTAINS(words_of(sdo_read(0x6005, 0, 0xCDCD1388, 4)), "= 50.00 %  [4 bytes, its type has 2]");
}

static void collects_segments_without_a_size(void)
{
    start("saw");
    EXPECT_INT(feed(READ_NAME " 58A#4008100000000000 60A#6000000000000000 58A#0041424344454647")->signal_count, 0);
    const struct message *message = feed("60A#7000000000000000 58A#1B4849FFFFFFFFFF");
    expect_done(message, "ABCDEFGHI");
    EXPECT_STRING(words_of(message), "SDO<  saw 10  read 1008:00 Manufacturer device name = \"ABCDEFGHI\"");
}

static void decodes_short_frames_that_hold_what_is_needed(void)
{
    start("saw");
    EXPECT_CONTAINS(words("60A#2B0560008813"), "= 50.00 %  [too short: 6 bytes, expected 8]");
    EXPECT_INT(feed("58A#6005600000000000")->signals[0].raw, 5000);
    EXPECT_STRING(words("60A#40001000"), "SDO>  saw 10  read 1000:00 Device type  [too short: 4 bytes, expected 8]");
    start("saw");
    EXPECT_STRING(words("60A#2B05600088"), "SDO>  saw 10  2B 05 60 00 88  [too short: 5 bytes, expected 8]");
    EXPECT(decoder_open_transfer(the_decoder(), 10) == NULL);
}

static void compares_sizes_and_toggles(void)
{
    start(NULL);
    feed("60A#2100200003000000 58A#6000200000000000 60A#0141424300000000");
    EXPECT_CONTAINS(words("58A#3000000000000000"), "[wrong toggle bit]");
    EXPECT_CONTAINS(words("58A#2000000000000000"), "[7 bytes, announced 3]");
    EXPECT_INT(feed(READ_NAME " 58A#4108100009000000 60A#7000000000000000")->remarks, REMARK_TOGGLE);
}

static void refuses_a_reply_for_another_object(void)
{
    start("saw");
    feed(READ_NAME " 58A#4108100009000000");
    const struct message *message = feed("60A#4005600000000000");
    REQUIRE(message->dropped != NULL);
    EXPECT(!message->dropped->unanswered);
    EXPECT_CONTAINS(words_of(message), "[earlier read 1008:00 Manufacturer device name: not finished]");
    message = feed("58A#4B30600003000000");
    EXPECT(message->transfer == NULL && message->signal_count == 0);
    EXPECT_CONTAINS(words_of(message), "reply for 6030:00 Status word = ready cutting  [not the requested object]");
    EXPECT_INT(feed("58A#4B05600001000000")->signal_count, 1);
}

static void takes_no_surplus_reply_for_progress(void)
{
    start(NULL);
    feed("60A#2100200008000000 58A#6000200000000000 60A#0041424344454647 58A#2000000000000000");
    EXPECT_STRING(words("58A#2000000000000000"), "SDO<  node 10  segment taken  [no open request]");
    EXPECT_INT(feed("58A#6000200000000000")->remarks, REMARK_STRAY);
    EXPECT_INT(feed("60A#1D48000000000000 58A#2000000000000000")->transfer->state, TRANSFER_OPEN);
    expect_done(feed("58A#3000000000000000"), "ABCDEFGH");
}

static void attaches_an_abort_without_an_object(void)
{
    start(NULL);
    EXPECT_STRING(words(READ_NAME " 60A#8000000000000405"),
                  "SDO>  node 10  read 1008:00 Manufacturer device name: unanswered, aborted by the client, "
                  "05040000h (protocol timeout)");
    EXPECT_STRING(words("60A#8000000000000405"),
                  "SDO>  node 10  abort 05040000h (protocol timeout)  [no open transfer]");
}

static void reads_an_empty_value(void)
{
    start(NULL);
    const struct message *message = feed(READ_NAME " 58A#4108100000000000 60A#6000000000000000 58A#0F00000000000000");
    EXPECT_STRING(words_of(message), "SDO<  node 10  read 1008:00 Manufacturer device name = \"\"");
    EXPECT_CONTAINS(words(READ_NAME " 58A#8008100024000008"), "08000024h (no data available)");
}

static void goes_on_after_a_skipped_block_segment(void)
{
    start(NULL);
    feed("60A#C60020000F000000 58A#A400200003000000 60A#0141424344454647");
    EXPECT_INT(feed("60A#834F000000000000")->remarks, REMARK_SEQUENCE);
    feed("58A#A201030000000000 60A#0148494A4B4C4D4E 60A#824F000000000000 58A#A202030000000000");
    const uint16_t crc = sdo_crc(0, (const uint8_t *)"ABCDEFGHIJKLMNO", 15);
    EXPECT_INT(feed(label_format("60A#D9%02X%02X0000000000", crc & 0xFFU, crc >> 8U).text)->remarks, 0);
    const struct message *message = feed("58A#A100000000000000");
    expect_done(message, "ABCDEFGHIJKLMNO");
    EXPECT_INT(message->remarks, 0);
}

static void checks_a_block_read(void)
{
    static const char *const until_end = "60A#A40810007F000000 58A#C608100009000000 60A#A300000000000000 "
                                         "58A#0131323334353637 58A#8238390000000000 60A#A2027F0000000000";
    start(NULL);
    feed(until_end);
    EXPECT_CONTAINS(words("58A#D5C3310000000000 60A#A100000000000000"), "= \"123456789\"");
    feed(until_end);
    EXPECT_CONTAINS(words("58A#D5C4310000000000 60A#A100000000000000"), "[wrong CRC]");
    expect_done(feed("60A#A40810007F040000 58A#4708100041424300"), "ABC");
}

static void follows_a_long_slow_transfer_in_bounded_memory(void)
{
    enum {
        SEGMENTS = 1000
    };
    start(NULL);
    const struct message *message = feed("60A#4000200000000000 58A#4000200000000000");
    for (unsigned i = 0; i < SEGMENTS; i++) {
        const uint8_t toggle = i % 2 != 0 ? SDO_TOGGLE : 0;
        feed_frame((struct frame){SECOND, 0x60A, 8, 0, {SDO_REQUEST_UPLOAD_SEGMENT | toggle}});
        message = feed_frame((struct frame){SECOND, 0x58A, 8, 0, {toggle | (i + 1 == SEGMENTS), 1, 2, 3, 4, 5, 6, 7}});
    }
    EXPECT_INT(message->transfer->state, TRANSFER_DONE);
    EXPECT_CONTAINS(words_of(message), "01 02 03 04 ... (7000 bytes)");
}

static void notices_unanswered_requests(void)
{
    start(NULL);
    feed(READ_NAME);
    EXPECT(decoder_open_transfer(the_decoder(), 10)->unanswered);
    EXPECT_CONTAINS(words(READ_NAME), "[earlier read 1008:00 Manufacturer device name: unanswered]");
    EXPECT(feed("70A#00")->dropped->unanswered);
    EXPECT(decoder_open_transfer(the_decoder(), 10) == NULL);
}

static void invents_no_request_in_a_recording_that_begins_inside_a_block(void)
{
    for (unsigned first = 1; first <= SDO_MAX_BLOCK_SIZE; first++) {
        start(NULL);
        for (unsigned sequence = first; sequence <= SDO_MAX_BLOCK_SIZE; sequence++) {
            EXPECT(feed(label_format("60A#%02X11223344556677", sequence).text)->dropped == NULL);
        }
        feed(
            "58A#A27F7F0000000000 60A#8111223344556677 58A#A2017F0000000000 60A#C100000000000000 58A#A100000000000000");
        EXPECT(feed(READ_NAME)->dropped == NULL);
        expect_done(feed("58A#4708100041424300"), "ABC");
    }
}

static void recovers_when_a_client_leaves_a_block_write(void)
{
    start(NULL);
    feed("60A#C60020000F000000 58A#A40020007F000000 60A#0141424344454647 " READ_NAME);
    EXPECT(feed("58A#4708100041424300")->dropped != NULL);
    expect_done(feed(READ_NAME " 58A#4708100041424300"), "ABC");
}

static void makes_strings_safe(void)
{
    start(NULL);
    EXPECT_CONTAINS(words(READ_NAME " 58A#430810001B5B0AFF"), "= \"\\x1B[\\x0A\\xFF\"");
}

const struct test_case test_cases[] = {
    TEST(names_objects_and_scales_values),
    TEST(takes_the_length_of_an_unsized_write_from_the_type),
    TEST(uses_the_low_bytes_of_an_oversized_reply),
    TEST(collects_segments_without_a_size),
    TEST(decodes_short_frames_that_hold_what_is_needed),
    TEST(compares_sizes_and_toggles),
    TEST(refuses_a_reply_for_another_object),
    TEST(takes_no_surplus_reply_for_progress),
    TEST(attaches_an_abort_without_an_object),
    TEST(reads_an_empty_value),
    TEST(goes_on_after_a_skipped_block_segment),
    TEST(checks_a_block_read),
    TEST(follows_a_long_slow_transfer_in_bounded_memory),
    TEST(notices_unanswered_requests),
    TEST(invents_no_request_in_a_recording_that_begins_inside_a_block),
    TEST(recovers_when_a_client_leaves_a_block_write),
    TEST(makes_strings_safe),
    {0},
};
