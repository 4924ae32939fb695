/* pcap and pcapng. */
#include "tests/analyzer/trace/building.h"
#include "tests/analyzer/trace/reading.h"

enum {
    ETHERNET = 1,
    COOKED = 113,
    SOCKETCAN = 227,
    EXPORTED_PDU = 252,
    COOKED_2 = 276,
    PACKETS_RECEIVED = 4,
    PACKETS_DROPPED = 5,
};

/* Each packet is hexadecimal; the list ends with NULL. Packet n has the time n. */
static const char *transcribe_capture(bool next_generation, uint32_t link_type, const char *const *packets)
{
    struct text file = {0};
    if (next_generation) {
        put_hex(&file, "0A0D0D0A 1C000000 4D3C2B1A 01000000 FFFFFFFFFFFFFFFF 1C000000  01000000 14000000");
        put(&file, 8, link_type);
        put(&file, 4, 20);
    } else {
        put_hex(&file, "D4C3B2A1 02000400 00000000 00000000 00000400");
        put(&file, 4, link_type);
    }
    for (size_t i = 0; packets[i] != NULL; i++) {
        struct text packet = {0};
        put_hex(&packet, packets[i]);
        const size_t padding = next_generation ? (4 - packet.length % 4) % 4 : 0;
        if (next_generation) {
            put(&file, 4, 6);
            put(&file, 12, 32 + packet.length + padding);
        }
        put(&file, next_generation ? 4 : 8, next_generation ? i * 1000000 : i);
        put(&file, 4, packet.length);
        put(&file, 4, packet.length);
        text_append_bytes(&file, packet.data, packet.length);
        put(&file, padding, 0);
        put(&file, next_generation ? 4 : 0, 32 + packet.length + padding);
        text_free(&packet);
    }
    const char *result = transcribe_bytes(file.data, file.length);
    text_free(&file);
    return result;
}

static void pcap_is_read_in_each_link_type_byte_order_and_precision(void)
{
    EXPECT_STRING(transcribe(SEEDS "pcap/socketcan.pcap", NULL), "1700000000 18A#030045230100\n"
                                                                 "1700000000.00025 70A#R1\n"
                                                                 "1700000000.0005 18FEF100#0102\n"
                                                                 "1700000000.00075 123##0000102030405060708090A0B\n"
                                                                 "1700000000.001 20000004#0020000000000000\n");
    EXPECT_CONTAINS(transcribe(SEEDS "pcap/cooked.pcap", NULL), "70A#R1\n1700000000.0000005 18FEF100#0102\n");
    EXPECT_CONTAINS(transcribe(SEEDS "pcap/cooked-2.pcap", NULL), "70A#R1\n1700000000.0005 3 18FEF100#0102\n");
}

static void pcapng_has_a_channel_and_a_clock_for_each_interface(void)
{
    static const char *const paths[] = {SEEDS "pcapng/little-endian.pcapng", SEEDS "pcapng/big-endian.pcapng"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        EXPECT_STRING(transcribe(paths[i], NULL), "1700000000 can0 18A#030045230100\n"
                                                  "0.25 1 70A#R1\n"
                                                  "0.5 3 18FEF100#0102\n"
                                                  "1700000000.00075 can0 123##0000102030405060708090A0B\n"
                                                  "1 1 20000004#0020000000000000\n"
                                                  "- can0 70A#05\n");
    }
}

static void an_identifier_written_the_wrong_way_round_is_turned(void)
{
    const char *const packets[] = {"0A070000 01000000 05", "80000000 00000000", NULL};
    EXPECT_STRING(transcribe_capture(false, SOCKETCAN, packets), "0 70A#05\n1 080#\n");
}

static void leftovers_in_the_padding_do_not_make_a_frame_fd(void)
{
    const char *const packets[] = {"0000070A 01 FF 7F 00 0500000000000000", "0000070A 01 04 00 00 05", NULL};
    EXPECT_STRING(transcribe_capture(false, SOCKETCAN, packets), "0 70A#05\n1 70A##005\n");
}

static void other_protocols_are_passed_over_and_refused_if_they_are_all(void)
{
    const char *const packets[] = {"0000 0118 0000 0000000000000000 000C 0A070000 01000000 05",
                                   "0000 0001 0006 0000000000000000 0800 4500", NULL};
    EXPECT_STRING(transcribe_capture(false, COOKED, packets), "0 70A#05\n");
    EXPECT_STRING(transcribe_capture(true, COOKED, packets), "0 0 70A#05\n");
    EXPECT_STRING(transcribe_capture(false, COOKED, packets + 1),
                  "failed: t is a capture without any CAN packet; capture on the CAN interface\n");
    EXPECT_STRING(transcribe_capture(true, ETHERNET, packets),
                  "failed: t is a capture without any CAN packet; capture on the CAN interface\n");
    EXPECT_STRING(transcribe_capture(false, ETHERNET, packets),
                  "failed: t is a capture of Ethernet, not of CAN; capture on the CAN interface\n");
}

static void a_bad_packet_is_reported_with_its_place(void)
{
    const char *const packets[] = {"0000070A", "0000018A 08000000 0102", "0000018A 41000000", "0000070A 01000000 05",
                                   NULL};
    EXPECT_STRING(transcribe_capture(false, SOCKETCAN, packets),
                  "damaged: t: byte 24: the packet is too short for a CAN frame\n"
                  "damaged: t: byte 44: the packet has fewer bytes than its length states\n"
                  "damaged: t: byte 70: the identifier or the length is out of range\n"
                  "3 70A#05\n");
    EXPECT_CONTAINS(transcribe_capture(true, SOCKETCAN, packets), "damaged: t: byte 48: the packet is too short");
}

static void a_bad_packet_adds_no_channel(void)
{
    const char *const packets[] = {"000C 0000 00000007 0118 00 00 0000000000000000 0A07",
                                   "000C 0000 00000003 0118 00 00 0000000000000000 0A070000 01000000 05", NULL};
    EXPECT_CONTAINS(transcribe_capture(false, COOKED_2, packets), "CAN frame\n1 3 70A#05\n");
    EXPECT_INT(facts_of("t").channel_count, 1);
}

static void a_capture_cut_inside_a_record_says_where(void)
{
    const char *const packets[] = {"0000070A 01000000 05000000", "0000070A 01000000 7F000000", NULL};
    static const struct {
        size_t start;
        size_t end;
        const char *result;
    } last_records[] = {
        {52, 80, "0 70A#05\ndamaged: t: byte 52: the recording is cut off in the middle of this record\n"},
        {92, 136, "0 0 70A#05\ndamaged: t: byte 92: the recording is cut off in the middle of this record\n"},
    };
    for (size_t i = 0; i < COUNT_OF(last_records); i++) {
        transcribe_capture(i == 1, SOCKETCAN, packets);
        const char *whole = read_file("t");
        for (size_t cut = last_records[i].start + 1; cut < last_records[i].end; cut++) {
            EXPECT_STRING(transcribe_bytes(whole, cut), last_records[i].result);
        }
    }
}

static void a_record_of_impossible_size_ends_the_reading(void)
{
    const char *const packets[] = {"0000070A 01000000 05000000", NULL};
    for (int next_generation = 0; next_generation <= 1; next_generation++) {
        transcribe_capture(next_generation, SOCKETCAN, packets);
        shell("printf '\\6\\0\\0\\0\\0\\0\\0\\0\\377\\377\\377\\177%%032d' 0 >>t");
        EXPECT_CONTAINS(transcribe("t", NULL),
                        next_generation ? "70A#05\nfailed: t: byte 92: " : "70A#05\nfailed: t: byte 52: ");
    }
}

static void append_statistics(uint16_t option, uint64_t count)
{
    struct text block = {0};
    put_hex(&block, "05000000 24000000 00000000 0000000000000000");
    put(&block, 2, option);
    put(&block, 2, 8);
    put(&block, 8, count);
    put(&block, 4, 36);
    write_bytes("block", block.data, block.length);
    text_free(&block);
    shell("cat block >>t");
}

static void pcapng_statistics_tell_of_dropped_packets_once(void)
{
    const char *const packets[] = {"0000070A 01000000 05000000", NULL};
    transcribe_capture(true, SOCKETCAN, packets);
    append_statistics(PACKETS_RECEIVED, 9);
    append_statistics(PACKETS_DROPPED, 0);
    append_statistics(PACKETS_DROPPED, 3);
    append_statistics(PACKETS_DROPPED, 3);
    EXPECT_STRING(
        transcribe("t", NULL),
        "0 0 70A#05\ndamaged: t: byte 164: the recorder lost 3 packets at an unknown position before this block\n");
    transcribe_capture(true, ETHERNET, packets);
    append_statistics(PACKETS_DROPPED, 3);
    EXPECT_LACKS(transcribe("t", NULL), "lost");
}

static void a_damaged_version_or_timestamp_is_not_read_past(void)
{
    const char *const packets[] = {"0000070A 01000000 05000000", NULL};
    transcribe_capture(false, SOCKETCAN, packets);
    shell("printf '\\1' | dd of=t bs=1 seek=31 conv=notrunc");
    EXPECT_STRING(transcribe("t", NULL), "damaged: t: byte 24: the timestamp's fraction is more than a second\n");
    shell("printf '\\0' | dd of=t bs=1 seek=6 conv=notrunc");
    EXPECT_STRING(transcribe("t", NULL),
                  "failed: t: this pcap file does not have version 2.4; save it again with Wireshark\n");
}

static void what_wireshark_saved_from_a_text_log_is_read(void)
{
    static const char *const packets[] = {
        "000C 000E 63616E2D686F7374656E6469616E 0000 0000  0A070000 01000000 0500000000000000",
        "0014 0004 7F000001 000C 0004 68747470 0000 0000  474554",
        "000C 0008 63616E6664000000 0000 0000  23010000 01000000 11",
        "000C 0010 63616E",
        NULL,
    };
    EXPECT_STRING(transcribe(SEEDS "pcapng/wireshark-saved.pcapng", NULL), "1700000000.1 0 70A#00\n"
                                                                           "1700000000.11 0 60A#4000100000000000\n"
                                                                           "1700000000.112 0 58A#43001000A4010000\n");
    EXPECT_STRING(transcribe_capture(false, EXPORTED_PDU, packets),
                  "0 70A#05\n2 123##011\ndamaged: t: byte 158: the packet ends inside its tags\n");
}

static void joined_pcap_files_are_named_as_such(void)
{
    EXPECT_INT(shell("cat " SEEDS "pcap/socketcan.pcap " SEEDS "pcap/cooked.pcap >t").status, 0);
    const char *result = transcribe("t", NULL);
    EXPECT_CONTAINS(result, "20000004#0020000000000000\nfailed: t: byte ");
    EXPECT_CONTAINS(result, "a second pcap file begins here; join captures with 'mergecap");
}

const struct test_case test_cases[] = {
    TEST(pcapng_statistics_tell_of_dropped_packets_once),
    TEST(a_damaged_version_or_timestamp_is_not_read_past),
    TEST(pcap_is_read_in_each_link_type_byte_order_and_precision),
    TEST(pcapng_has_a_channel_and_a_clock_for_each_interface),
    TEST(an_identifier_written_the_wrong_way_round_is_turned),
    TEST(leftovers_in_the_padding_do_not_make_a_frame_fd),
    TEST(other_protocols_are_passed_over_and_refused_if_they_are_all),
    TEST(a_bad_packet_is_reported_with_its_place),
    TEST(a_bad_packet_adds_no_channel),
    TEST(a_capture_cut_inside_a_record_says_where),
    TEST(a_record_of_impossible_size_ends_the_reading),
    TEST(what_wireshark_saved_from_a_text_log_is_read),
    TEST(joined_pcap_files_are_named_as_such),
    {0},
};
