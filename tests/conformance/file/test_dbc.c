/* `dictionary --format dbc`, read back by canmatrix. The frames are typed from the standards. */
#include "tests/conformance/file/edits.h"

static const char *read_back(const char *arguments, const char *frames)
{
    /* Debian's packages are for its own interpreter. */
    const struct outcome outcome = shell("cia420 dictionary %s --format dbc >out.dbc && PYTHONUTF8=1 /usr/bin/python3 "
                                         "\"$SOURCE_DIR/tests/conformance/file/read_dbc.py\" out.dbc %s",
                                         arguments, frames);
    EXPECT_THAT(outcome.status == 0, "%s", outcome.err);
    return outcome.out;
}

static void canmatrix_decodes_the_pdos_of_a_saw(void)
{
    EXPECT_STRING(read_back("--profile saw --node 10", "20A#0900881340E20100 18A#031007000000 28A#F6FFFFFFB80B0000"),
                  "saw_10_RPDO1 program_on=1 manual_cut=1 sync_speed=50% set_length=12345.6mm\n"
                  "saw_10_TPDO1 ready=1 cutting=1 enabled=1 counter=7\n"
                  "saw_10_TPDO2 length=-1mm product_speed=3000mm/min\n");
}

static void a_file_gives_its_own_mapping_with_the_names_of_its_profile(void)
{
    write_file("a.dcf",
               edited("coextruder-advanced", "+[DeviceComissioning]\nNodeID=3|1A01sub1 ParameterValue=0x60450010|"
                                             "1A01sub2 ParameterValue=0x60450010|1801sub1 ParameterValue=0x20012345"));
    const char *signals = read_back("a.dcf", "");
    EXPECT_CONTAINS(signals, "203 coextruder_advanced_3_RPDO1 8 base\n drive_stop 0..1  {} Stop the drive and prevent "
                             "its start (inferred)\n");
    EXPECT_CONTAINS(signals, " set_speed -100.00..100.00 % {} 6002:00 Speed set value\n");
    EXPECT_CONTAINS(signals, " ramp 1..4294967295 ms {4294967295: 'no valid data'}");
    EXPECT_CONTAINS(signals, "12345 coextruder_advanced_3_TPDO2 8 extended\n melt_temperature -273.2..3276.7 °C");
    EXPECT_CONTAINS(signals, " melt_temperature_16 ");
}

static void other_objects_keep_their_names_and_types(void)
{
    write_file("a.eds",
               edited("cia301",
                      "2000 ParameterName=1st \"value\"; ä|2000 DataType=0x8|1A00sub1 DefaultValue=0x20000020|"
                      "1600sub0 DefaultValue=2|1600sub1 DefaultValue=0x00160018|1600sub2 DefaultValue=0x21000010"));
    EXPECT_STRING(read_back("a.eds --node 1", "201#FFFFFF0500 181#0000C03F"),
                  "cia301_1_RPDO1 Manufacturer_control_word=5\ncia301_1_TPDO1 _1st_value_=1.5\n");
}

static void what_cannot_be_written_is_said(void)
{
    write_file("off.eds", edited("cia301", "1400sub1 DefaultValue=0x80000000|1A00sub0 DefaultValue=0"));
    write_file("twice.eds", edited("saw", "1801sub1 DefaultValue=$NODEID+0x180"));
    struct outcome outcome = shell("cia420 dictionary --profile saw --format dbc");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "--node");
    outcome = shell("cia420 dictionary off.eds --node 1 --format dbc");
    EXPECT_INT(outcome.status, 2);
    EXPECT_STRING(outcome.out, "");
    EXPECT_CONTAINS(shell("cia420 dictionary twice.eds --node 1 --format dbc").err, "TPDO 2 is left out");
    EXPECT_CONTAINS(
        shell("cia420 dictionary \"$SOURCE_DIR/examples/puller.eds\" --profile puller --node 1 --format dbc").out,
        "SG_ clamp_closed : 2|1@1+");
    EXPECT_CONTAINS(shell("cia420 dictionary --bus sim:saw --node 10 --format dbc").out,
                    "BO_ 394 saw_10_TPDO1: 6 saw_10");
}

const struct test_case test_cases[] = {
    TEST(canmatrix_decodes_the_pdos_of_a_saw),
    TEST(a_file_gives_its_own_mapping_with_the_names_of_its_profile),
    TEST(other_objects_keep_their_names_and_types),
    TEST(what_cannot_be_written_is_said),
    {0},
};
