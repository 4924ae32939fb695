/* PDOs by their mapping, as profiles, descriptions and SDO traffic give it. */
#include "tests/analyzer/decoder/bench.h"

#include "canopen/objects.h"

#define SAW_STATUS "18A#030045230100"
#define SAW_WORDS "TPDO1  saw 10  status: ready cutting  counter 74565"

static void scales_the_default_mappings(void)
{
    static const char *const cases[][3] = {
        {"saw", SAW_STATUS, SAW_WORDS},
        {"saw", "28A#E7FFFFFF983A0000", "TPDO2  saw 10  length -2.5 mm  product_speed 15000 mm/min"},
        {"saw", "20A#0100E20410270000", "RPDO1  saw 10  control: program_on  sync_speed 12.50 %  set_length 1000.0 mm"},
        {"saw", "18A#404000000000", "TPDO1  saw 10  status: f1_running? reserved14  counter 0"},
        {"corrugator", "18A#0800F0D80100", "TPDO1  corrugator 10  status: fault  speed -100.00 %  load 0.01 %"},
        {"corrugator", "28A#0000983A0000", "TPDO2  corrugator 10  set_speed_echo 0.00 %  product_speed 1500.0 mm/min"},
        {"coextruder-advanced", "20A#00001027FFFFFFFF",
         "RPDO1  coextruder-advanced 10  control: none  set_speed 100.00 %  ramp no valid data"},
        {"puller", "20A#05000100", "RPDO1  puller 10  control? 0x0005  set_speed? 0.01 %"},
        {"generic", SAW_STATUS, "TPDO1  node 10  03 00 45 23 01 00"},
        {SOURCE_DIR "/examples/saw.eds", SAW_STATUS, SAW_WORDS},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start(cases[i][0]);
        EXPECT_STRING(words(cases[i][1]), cases[i][2]);
    }
}

static void judges_lengths_by_what_the_profile_allows(void)
{
    start("saw");
    EXPECT_STRING(words("18A#03004523"),
                  "TPDO1  saw 10  status: ready cutting  rest 45 23  [too short: 4 bytes, expected 6]");
    EXPECT_STRING(words(SAW_STATUS "BBAA"), SAW_WORDS "  rest BB AA");
    sdo_read(0x1A00, 0, 2, 1);
    EXPECT_STRING(words(SAW_STATUS "BBAA"), SAW_WORDS "  rest BB AA  [too long: 8 bytes, expected 6]");
    sdo_write(0x1A00, 0, 3, 1);
    EXPECT_STRING(words(SAW_STATUS "BBAA"), SAW_WORDS "  rest BB AA");
    sdo_read(0x1A00, 3, 0x20000010, 4);
    EXPECT_STRING(words(SAW_STATUS "BBAA"), SAW_WORDS "  2000:00 43707 (0xAABB)");
    EXPECT_INT(feed(SAW_STATUS)->remarks, REMARK_SHORT);
}

static void marks_the_ignored_pair(void)
{
    start("saw");
    EXPECT_LACKS(words_of(sdo_read(0x6031, 0, 1, 4)), "ignored");
    EXPECT_CONTAINS(words("20A#0110000010270000"), "set_length 1000.0 mm (ignored)");
    EXPECT_CONTAINS(words("28A#0100000000000000"), "length 0.1 mm (ignored)  product_speed 0 mm/min");
    EXPECT_LACKS(words_of(sdo_read(0x6031, 0, 1, 4)), "ignored");
    sdo_write(0x6020, 0, 1, 2);
    EXPECT_LACKS(words("28A#0100000000000000"), "ignored");
    EXPECT_CONTAINS(words_of(sdo_read(0x6031, 0, 1, 4)), "= 1 (ignored)");
    EXPECT_LACKS(words("20A#0110 28A#0100000000000000"), "ignored");
}

static void remap_tpdo3(void)
{
    sdo_write(0x1802, 1, 0x800003C0, 4);
    sdo_write(0x1A02, 0, 0, 1);
    sdo_write(0x1A02, 1, 0x00050004, 4);
    sdo_write(0x1A02, 2, 0x6009010C, 4);
    sdo_write(0x1A02, 3, 0x60310020, 4);
    sdo_write(0x1A02, 0, 3, 1);
    sdo_write(0x1802, 2, 5, 1);
    EXPECT(sdo_write(0x1802, 1, 0x000003C0, 4)->reconfigured);
}

static void follows_remapping(void)
{
    start("saw");
    remap_tpdo3();
    const struct message *message = feed("3C0#E0FF07000000");
    EXPECT_STRING(words_of(message), "TPDO3  saw 10  Height adjustment 1 -0.2 mm  grooves 7");
    EXPECT(message->pdo->type_seen && message->pdo->type == 5);
    EXPECT_INT(feed("38A#E0FF07000000")->kind, MESSAGE_UNKNOWN);
}

static void ignores_a_refused_write(void)
{
    start("saw");
    feed("60A#23001801C0010000 58A#8000180102000106");
    EXPECT_STRING(words(SAW_STATUS), SAW_WORDS);
}

static void forgets_at_boot_up_what_was_not_stored(void)
{
    start("saw");
    remap_tpdo3();
    EXPECT_STRING(words("70A#00 3C0#E0FF07000000"), "TPDO3  node 64  E0 FF 07 00 00 00");
    remap_tpdo3();
    sdo_write(OD_STORE, 1, SIGNATURE_SAVE, 4);
    EXPECT_CONTAINS(words("70A#00 3C0#E0FF07000000"), "grooves 7");
    sdo_write(OD_RESTORE, 1, SIGNATURE_LOAD, 4);
    EXPECT_CONTAINS(words("3C0#E0FF07000000"), "grooves 7");
    EXPECT_INT(feed("70A#00 3C0#E0FF07000000")->node, 64);
}

static void follows_the_other_identifiers(void)
{
    start("saw");
    sdo_write(OD_EMCY_COB_ID, 0, 0x0F0, 4);
    sdo_write(OD_SYNC_COB_ID, 0, 0x0F1, 4);
    sdo_write(OD_TIME_COB_ID, 0, 0x800000F2, 4);
    EXPECT_CONTAINS(words("0F0#0010010000000000"), "EMCY  saw 10");
    EXPECT_INT(feed("0F1#")->kind, MESSAGE_SYNC);
    EXPECT_INT(feed("0F2#000000000000")->kind, MESSAGE_TIME);
    sdo_write(0x1800, 1, 0x70A, 4);
    EXPECT_INT(feed("70A#05")->kind, MESSAGE_HEARTBEAT);
}

static void reads_a_linked_pdo_as_its_producers(void)
{
    start("corrugator");
    name_node(11, "saw");
    sdo_write(0x1400, 1, 0x18B, 4);
    EXPECT_CONTAINS(words("18B#030045230100"), "TPDO1  saw 11");
}

static void takes_names_and_types_from_a_description(void)
{
    write_file("io.eds", "[1000]\nParameterName=Type\nDataType=7\nAccessType=ro\nDefaultValue=401\n"
                         "[1800]\nParameterName=P\nObjectType=9\n"
                         "[1800sub1]\nParameterName=ID\nDataType=7\nAccessType=rw\nDefaultValue=0x180\n"
                         "[1A00]\nParameterName=M\nObjectType=9\n"
                         "[1A00sub0]\nParameterName=N\nDataType=5\nAccessType=rw\nDefaultValue=3\n"
                         "[1A00sub1]\nParameterName=A\nDataType=7\nAccessType=rw\nDefaultValue=0x20000020\n"
                         "[1A00sub2]\nParameterName=B\nDataType=7\nAccessType=rw\nDefaultValue=0x20010008\n"
                         "[1A00sub3]\nParameterName=C\nDataType=7\nAccessType=rw\nDefaultValue=0x20010008\n"
                         "[2000]\nParameterName=Flow\x1B[2J\nDataType=8\nAccessType=ro\n"
                         "[2001]\nParameterName=Trim\nDataType=2\nAccessType=ro\n");
    start("io.eds");
    EXPECT_STRING(words("18A#0000C03FFF02"), "TPDO1  node 10  Flow\\x1B[2J 1.5  Trim -1  Trim 2001:00 @40 2");
}

static void survives_impossible_mappings(void)
{
    start("saw");
    sdo_write(0x1A00, 2, 0x600000FF, 4);
    EXPECT_STRING(words(SAW_STATUS), "TPDO1  saw 10  03 00 45 23 01 00");
    sdo_write(0x1A00, 2, 0x60000000, 4);
    EXPECT_CONTAINS(words(SAW_STATUS), "status: ready cutting  rest 45 23 01 00");
    sdo_write(0x1A00, 0, 254, 1);
    EXPECT_INT(feed(SAW_STATUS)->signal_count, 0);
}

static void says_when_it_can_follow_no_more(void)
{
    start("cia301");
    bool overflowed = false;
    for (unsigned i = 0; i < 512 * 65; i++) {
        overflowed = sdo_write((uint16_t)(0x1A00 + i / 65), (uint8_t)(i % 65), 0, i % 65 == 0 ? 1 : 4)->overflowed;
        REQUIRE(overflowed == (i >= 32768));
    }
    EXPECT_CONTAINS(words_of(sdo_write(0x1400, 2, 1, 1)), "[not tracked: the recording sets too many parameters]");
}

const struct test_case test_cases[] = {
    TEST(scales_the_default_mappings),
    TEST(judges_lengths_by_what_the_profile_allows),
    TEST(marks_the_ignored_pair),
    TEST(follows_remapping),
    TEST(ignores_a_refused_write),
    TEST(forgets_at_boot_up_what_was_not_stored),
    TEST(follows_the_other_identifiers),
    TEST(reads_a_linked_pdo_as_its_producers),
    TEST(takes_names_and_types_from_a_description),
    TEST(survives_impossible_mappings),
    TEST(says_when_it_can_follow_no_more),
    {0},
};
