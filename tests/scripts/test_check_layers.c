/* scripts/check-layers on a small project of two layers. */
#include "tests/harness/harness.h"

static void make_project(void)
{
    shell("mkdir -p low/one low/two high");
    write_file("CMakeLists.txt", "foreach(layer low high)\n");
    write_file("low/a.h", "struct apple {\n};\n");
    write_file("low/a.c", "#include \"low/a.h\"\n");
    write_file("low/b.h", "#include \"low/a.h\"\n#include <stdio.h>\n");
    write_file("low/one/c.h", "");
    write_file("low/two/d.h", "#include \"low/one/c.h\"\n");
    write_file("low/two/e.h", "");
    write_file("high/top.h", "#include \"low/b.h\"\nstruct apple *pick(void);\n");
}

static void expect_fault(const char *path, const char *content, const char *message)
{
    make_project();
    write_file(path, content);
    const struct outcome outcome = shell("$SOURCE_DIR/scripts/check-layers .");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.err, message);
}

static void a_tidy_project_passes(void)
{
    make_project();
    const struct outcome outcome = shell("$SOURCE_DIR/scripts/check-layers .");
    EXPECT_INT(outcome.status, 0);
    EXPECT_STRING(outcome.err, "");
}

static void an_upward_include_fails(void)
{
    expect_fault("low/f.c", "\n#include \"../high/top.h\"\n", "low/f.c:2: low/ may not include high/top.h");
}

static void a_cycle_of_modules_fails(void)
{
    expect_fault("low/a.c", "#include \"low/b.h\"\n", "include cycle: low/");
}

static void a_cycle_of_folders_fails(void)
{
    expect_fault("low/one/g.c", "#include \"low/two/e.h\"\n", "low/one/ -> low/two/");
}

static void a_tag_that_is_defined_twice_fails(void)
{
    expect_fault("high/top.c", "struct apple {\n};\n", "the tag 'apple' is already defined at high/top.c:1");
}

const struct test_case test_cases[] = {
    TEST(a_tidy_project_passes),    TEST(an_upward_include_fails),           TEST(a_cycle_of_modules_fails),
    TEST(a_cycle_of_folders_fails), TEST(a_tag_that_is_defined_twice_fails), {0},
};
