/* The reading of commands and options, through the program. */
#include "tests/harness/harness.h"

static void a_mistake_is_named(void)
{
    static const char *const cases[][2] = {
        {"", "Usage: cia420 COMMAND"},
        {"chek", "unknown command 'chek'; did you mean 'check'?"},
        {"--bus can0 test", "'--bus' comes before the command"},
        {"test --allow-m", "unknown option '--allow-m'"},
        {"test -bus can0", "did you mean '--bus'?"},
        {"test --allow-motion=no", "--allow-motion takes no value"},
        {"test --bus", "--bus needs a value (BUS)"},
        {"test --eds --strict", "--eds needs a value (FILE)"},
        {"test --node 128", "--node takes a number from 1 to 127, not '128'"},
        {"test --node=' 5'", "not ' 5'"},
        {"test --node 5x", "not '5x'"},
        {"test --node 18446744073709551621", "--node takes a number"},
        {"simulate --duration 5m", "--duration takes a time from 0.001 to"},
        {"simulate --duration 1e99", "not '1e99'"},
        {"simulate --duration nan", "not 'nan'"},
        {"check $'--\\e[2J'", "unknown option '--\\x1B[2J'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 %s", cases[i][0]);
        EXPECT_THAT(outcome.status == 2 && outcome.out[0] == '\0', "%s", cases[i][0]);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
}

static void a_time_may_have_any_unit(void)
{
    static const char *const times[] = {"0.36", "0.36s", "360ms", "360000us", "0.006min", "0.0001h"};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        EXPECT_STRING(
            shell("cia420 simulate --bus sim:line --duration=%s --record log && grep -c ' 080#' log", times[i]).out,
            "17\n");
    }
}

static void help_is_given_however_it_is_asked_for(void)
{
    static const char *const ways[] = {"check --help", "check -h", "help check", "--help check", "check a.eds --help"};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        const struct outcome outcome = shell("cia420 %s", ways[i]);
        EXPECT_INT(outcome.status, 0);
        EXPECT_CONTAINS(outcome.out, "Usage: cia420 check ");
    }
    EXPECT_CONTAINS(shell("cia420 check -- --help").err, "--help: cannot open");
}

static void the_overview_has_each_command_under_its_job(void)
{
    EXPECT_CONTAINS(shell("cia420 --help").out, "\nTest a device or a master:\n  check ");
    EXPECT_STRING(shell("cia420 --help | sed -n '/^Try/q; s/^  \\([a-z-]*\\) .*/\\1/p' | tr - _ | sort").out,
                  shell("ls $SOURCE_DIR/cli/commands | sed -n 's/[.]c$//p' | sort").out);
}

static void output_that_is_lost_is_no_verdict(void)
{
    const struct outcome outcome = shell("cia420 --version >/dev/full");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "cannot write to standard output");
}

static void a_lack_of_memory_is_no_verdict(void)
{
#ifndef CIA420_SANITIZED /* a sanitizer cannot run under a limit */
    shell("{ echo '[FileInfo]'; yes 'Key=a long line' | head -c 3000000; } > large.eds");
    const struct outcome outcome = shell("ulimit -d 8000; cia420 check large.eds");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "cia420: out of memory");
#endif
}

const struct test_case test_cases[] = {
    TEST(a_mistake_is_named),
    TEST(a_time_may_have_any_unit),
    TEST(help_is_given_however_it_is_asked_for),
    TEST(the_overview_has_each_command_under_its_job),
    TEST(output_that_is_lost_is_no_verdict),
    TEST(a_lack_of_memory_is_no_verdict),
    {0},
};
