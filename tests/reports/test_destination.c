#include "reports/destination.h"
#include "tests/harness/harness.h"

#include <signal.h>
#include <sys/resource.h>

static bool write_report(const char *path, struct error *error)
{
    struct destination destination;
    struct text content = {0};
    text_append(&content, "the new report");
    const bool written =
        destination_prepare(&destination, path, error) && destination_write(&destination, &content, error);
    text_free(&content);
    return written;
}

static void links_and_permissions_survive(void)
{
    struct error error;
    shell("mkdir -p a/b && echo old >a/old && chmod 640 a/old && ln -s ../old a/b/link && ln -s new a/dangling");
    EXPECT(write_report("a/b/link", &error));
    EXPECT(write_report("a/dangling", &error));
    EXPECT_STRING(read_file("a/old"), "the new report");
    EXPECT_STRING(read_file("a/new"), "the new report");
    EXPECT_STRING(shell("stat -c %%a a/old; find a -type l | wc -l; ls -A a").out, "640\n2\nb\ndangling\nnew\nold\n");
    EXPECT_INT(shell("touch usual; test $(stat -c %%a usual) = $(stat -c %%a a/new)").status, 0);
}

static void a_failed_write_leaves_the_old_report(void)
{
    struct error error;
    struct rlimit usual;
    shell("mkdir full && printf old >full/report");
    REQUIRE(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    signal(SIGXFSZ, SIG_IGN);
    struct destination destination;
    REQUIRE(destination_prepare(&destination, "full/report", &error));
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){5, usual.rlim_max});
    const bool written = destination_write(&destination, &(struct text){"the new report", 14}, &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    EXPECT(!written);
    EXPECT_STRING(error.message, "full/report: cannot write the report: File too large");
    EXPECT_STRING(shell("cat full/report; ls -A full").out, "oldreport\n");
}

static void a_bad_path_is_refused_and_a_good_one_left_untouched(void)
{
    static const char *const cases[][2] = {
        {"gone/report", "No such file or directory"}, {"folder", "Is a directory"}, {"new/", "No such file"},
        {"file/report", "Not a directory"},           {"loop", "symbolic links"},   {"", "needs a file name"},
    };
    struct destination destination;
    struct error error;
    shell("mkdir folder; touch file; ln -s loop loop");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EXPECT_THAT(!destination_prepare(&destination, cases[i][0], &error), "%s", cases[i][0]);
        EXPECT_CONTAINS(error.message, cases[i][1]);
    }
    EXPECT(destination_prepare(&destination, "folder/report", &error));
    EXPECT_STRING(shell("ls -A folder").out, "");
    destination_release(&destination);
    EXPECT(destination_replaces("folder/report", "./folder/../folder/report"));
    EXPECT(!destination_replaces("folder/report", "report"));
}

const struct test_case test_cases[] = {
    TEST(links_and_permissions_survive),
    TEST(a_failed_write_leaves_the_old_report),
    TEST(a_bad_path_is_refused_and_a_good_one_left_untouched),
    {0},
};
