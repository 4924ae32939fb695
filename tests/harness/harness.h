/*
 * CUnit with assertions that print their values. A test file defines `test_cases`; the harness has main().
 * An argument on the command line runs only the cases whose name contains it.
 */
#pragma once

#include "support/text.h"

#include <CUnit/CUnit.h>

struct test_case {
    const char *name;
    void (*run)(void);
};

/* Ends with {0}. */
extern const struct test_case test_cases[];

/* clang-format off */
#define TEST(function) {#function, function}
/* clang-format on */

#define EXPECT(condition) expect_that((condition), __FILE__, __LINE__, "%s", #condition)
/* With a printf-style description of the case at hand. */
#define EXPECT_THAT(condition, ...) expect_that((condition), __FILE__, __LINE__, __VA_ARGS__)
#define EXPECT_INT(actual, expected) expect_integer((int64_t)(actual), (int64_t)(expected), #actual, __FILE__, __LINE__)
#define EXPECT_STRING(actual, expected) expect_string((actual), (expected), __FILE__, __LINE__)
#define EXPECT_CONTAINS(text, part) expect_contains((text), (part), true, __FILE__, __LINE__)
#define EXPECT_LACKS(text, part) expect_contains((text), (part), false, __FILE__, __LINE__)
/* Ends the test case if the condition is false. */
#define REQUIRE(condition) ((condition) ? (void)0 : abandon_case(#condition, __FILE__, __LINE__))

PRINTF_LIKE(4, 5) bool expect_that(bool holds, const char *file, unsigned line, const char *format, ...);
bool expect_integer(int64_t actual, int64_t expected, const char *expression, const char *file, unsigned line);
bool expect_string(const char *actual, const char *expected, const char *file, unsigned line);
bool expect_contains(const char *text, const char *part, bool wanted, const char *file, unsigned line);
_Noreturn void abandon_case(const char *condition, const char *file, unsigned line);

/* Says that the case could not run. If nothing fails, ctest then shows the program as skipped. */
void skip_case(const char *reason);

/* Memory that lasts until the test program ends. */
struct arena *test_arena(void);
/* A seeded generator for property tests; `*state` starts as the seed. */
uint64_t test_random(uint64_t *state);

/* Each case runs in an empty folder of its own, so relative paths are its to use. */
void write_file(const char *path, const char *content);
void write_bytes(const char *path, const void *bytes, size_t size);
/* "" if the file cannot be read. */
const char *read_file(const char *path);

struct outcome {
    int status;
    const char *out;
    const char *err;
};

/* Runs a shell command in which `cia420` is the program just built and $SOURCE_DIR is the top of the project. */
PRINTF_LIKE(1, 2) struct outcome shell(const char *format, ...);
