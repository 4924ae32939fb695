/* Reading ahead and leaving out the changes that no rule watches make `analyze` faster. Neither may hide anything. */
#include "tests/harness/harness.h"

enum {
    CYCLES = 200,
    ODD_CYCLE = 170,
};

static void add_frame(struct text *log, int cycle, int micros, const char *frame)
{
    text_format(log, "(%d.%06d) can0 %s\n", 100 + cycle / 50, cycle % 50 * 20000 + micros, frame);
}

static void write_log(void (*add_cycle)(struct text *log, int cycle))
{
    struct text log = {0};
    for (int cycle = 0; cycle < CYCLES; cycle++) {
        add_frame(&log, cycle, 0, "080#");
        add_cycle(&log, cycle);
    }
    write_file("t.log", text_string(&log));
    text_free(&log);
}

/* A corrugator whose speed moves, and is 100.01 % once. */
static void add_speed(struct text *log, int cycle)
{
    add_frame(log, cycle, 500,
              cycle == ODD_CYCLE ? "186#030011270000" : label_format("186#0300%02X260000", cycle).text);
}

static void one_value_outside_its_range_is_found_among_many_inside(void)
{
    write_log(add_speed);
    const struct outcome outcome = shell("cia420 analyze t.log --device 6=corrugator");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "traffic.range");
    EXPECT_CONTAINS(outcome.out, "100.01 %");
}

/* A saw whose length rises with the program on. Long after the program went off, it is 1 mm for a millisecond. */
static void add_length(struct text *log, int cycle)
{
    const bool is_on = cycle < 100;
    add_frame(log, cycle, 500, "18A#011000000000");
    add_frame(log, cycle, 1000,
              label_format("28A#%02X00000000000000", cycle == ODD_CYCLE ? 10
                                                     : is_on            ? cycle
                                                                        : 0)
                  .text);
    if (cycle == ODD_CYCLE) {
        add_frame(log, cycle, 2000, "28A#0000000000000000");
    }
    add_frame(log, cycle, 3000, is_on ? "20A#0100000030750000" : "20A#0000000030750000");
}

static void a_value_is_watched_again_when_its_bit_is_cleared(void)
{
    write_log(add_length);
    EXPECT_CONTAINS(shell("cia420 analyze t.log --device 10=saw").out, "traffic.zero-while-off");
}

static void add_damage(struct text *log, int cycle)
{
    add_frame(log, cycle, 500, cycle == ODD_CYCLE ? "186#030" : "186#030000000000");
}

static void frames_that_were_read_ahead_keep_their_numbers_and_their_order(void)
{
    write_log(add_damage);
    EXPECT_CONTAINS(shell("cia420 decode t.log --device 6=corrugator").err, "t.log:342: ");
    EXPECT_STRING(shell("cia420 decode t.log --format csv --kind sync --from +1.1 --to +1.14 | cut -d, -f1,2").out,
                  "time,frame\n101.100000,111\n101.120000,113\n101.140000,115\n");
    EXPECT_INT(
        shell("cia420 decode t.log --format jsonl > file; cat t.log | cia420 decode - --format jsonl | cmp - file")
            .status,
        0);
}

const struct test_case test_cases[] = {
    TEST(one_value_outside_its_range_is_found_among_many_inside),
    TEST(a_value_is_watched_again_when_its_bit_is_cleared),
    TEST(frames_that_were_read_ahead_keep_their_numbers_and_their_order),
    {0},
};
