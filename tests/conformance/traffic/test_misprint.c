/* A master that follows the misprint in 1600h:03 of the advanced co-extruder is only warned. */
#include "tests/harness/harness.h"

static struct outcome analyze_rpdo(const char *data)
{
    return shell(
        "for i in 1 2 3 4 5; do echo \"(1.${i}00) can0 080#\"; echo \"(1.${i}01) can0 204#%s\"; done >r.log && "
        "cia420 analyze r.log --device 4=coextruder-advanced --only 'traffic.*length'",
        data);
}

static void six_bytes_warn_and_name_the_misprint(void)
{
    const struct outcome outcome = analyze_rpdo("000000000100");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "6 bytes, not 8 (that length follows a misprint");
}

static void five_bytes_fail(void)
{
    const struct outcome outcome = analyze_rpdo("0000000001");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "5 bytes, not 8, at");
}

const struct test_case test_cases[] = {
    TEST(six_bytes_warn_and_name_the_misprint),
    TEST(five_bytes_fail),
    {0},
};
