/* A whole recording goes through `convert`, and other people's readers must find each of its frames again. */
#include "tests/harness/harness.h"

/* Debian's python3-can is installed for the system's interpreter only. */
#define PYTHON "/usr/bin/python3 "
#define READ_BACK "TZ=UTC " PYTHON "$SOURCE_DIR/tests/analyzer/trace/read_back.py "
/* From "TIME CHANNEL FRAME". TRC keeps its date where python-can 4.1 does not look, so times count from the first. */
#define FRAMES " | awk 'NR == 1 {first = $1} {printf \"%%.6f %%s\\n\", $1 - first, $3}'"

/* The times are whole microseconds after a round date, so that awk's arithmetic gives the same digits for all. */
static const char *make_recording(void)
{
    REQUIRE(shell("cia420 simulate --bus sim:line --duration 5 --record made.log && "
                  "awk '{printf \"(1772676727.%%06d) can0 %%s\\n\", NR * 250, $3}' made.log | head -3000 > in.log")
                .status == 0);
    EXPECT_STRING(shell("wc -l < in.log").out, "3000\n");
    return shell("tr -d '()' < in.log" FRAMES).out;
}

static void python_can_reads_each_export_frame_for_frame(void)
{
    static const char *const endings[] = {"log", "log.gz", "asc", "blf", "trc"};
    if (shell(PYTHON "-c 'import can'").status != 0) {
        skip_case("python-can is not installed");
        return;
    }
    const char *frames = make_recording();
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        EXPECT_INT(shell("TZ=UTC cia420 convert in.log out.%s", endings[i]).status, 0);
        EXPECT_STRING(shell(READ_BACK "out.%s" FRAMES, endings[i]).out, frames);
    }
}

/* tshark would take the identifier 0 for AUTOSAR, and show no data. */
static void tshark_reads_pcapng_frame_for_frame(void)
{
    const char *frames = make_recording();
    EXPECT_STRING(
        shell(
            "cia420 convert in.log out.pcapng >/dev/null && "
            "tshark -r out.pcapng --disable-protocol autosar-nm -T fields -e frame.time_epoch -e can.id -e data.data | "
            "awk '{printf \"%%s - %%03X#%%s\\n\", $1, $2, toupper($3)}'" FRAMES)
            .out,
        frames);
}

const struct test_case test_cases[] = {
    TEST(python_can_reads_each_export_frame_for_frame),
    TEST(tshark_reads_pcapng_frame_for_frame),
    {0},
};
