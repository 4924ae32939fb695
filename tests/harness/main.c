#include "tests/harness/harness.h"

#include <CUnit/Basic.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    EXIT_SKIPPED = 77, /* SKIP_RETURN_CODE in tests/CMakeLists.txt */
};

static char scratch[] = "/tmp/cia420-test-XXXXXX";

static bool skipped;

void skip_case(const char *reason)
{
    printf("\n    skipped: %s\n", reason);
    skipped = true;
}

static int remove_path(const char *path, const struct stat *status, int type, struct FTW *position)
{
    (void)status;
    (void)type;
    (void)position;
    return remove(path);
}

/* Each case starts in an empty folder, so that no file left by another can pass for its own. */
static void enter_new_folder(void)
{
    char folder[] = "case-XXXXXX";
    if (chdir(scratch) != 0 || mkdtemp(folder) == NULL || chdir(folder) != 0) {
        perror("scratch folder");
        abort();
    }
}

static bool run_cases(const char *suite_name, const char *filter)
{
    if (CU_initialize_registry() != CUE_SUCCESS) {
        return false;
    }
    CU_pSuite suite = CU_add_suite_with_setup_and_teardown(suite_name, NULL, NULL, enter_new_folder, NULL);
    for (const struct test_case *test = test_cases; test->name != NULL; test++) {
        if (strstr(test->name, filter) != NULL) {
            CU_add_test(suite, test->name, test->run);
        }
    }
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    const bool passed = CU_get_number_of_failures() == 0 && (CU_get_number_of_asserts() > 0 || skipped);
    CU_cleanup_registry();
    return passed;
}

int main(int argc, char **argv)
{
    if (mkdtemp(scratch) == NULL) {
        perror("scratch folder");
        return EXIT_FAILURE;
    }
    const char *path = getenv("PATH");
    setenv("PATH", arena_format(test_arena(), "%s/bin:%s", BINARY_DIR, path != NULL ? path : "/usr/bin:/bin"), 1);
    setenv("SOURCE_DIR", SOURCE_DIR, 1);
    /* A sanitizer's report must not pass for the program's own exit status 1. */
    setenv("ASAN_OPTIONS", "exitcode=99", 0);
    setenv("UBSAN_OPTIONS", "exitcode=99", 0);
    const bool passed = run_cases(basename(argv[0]), argc > 1 ? argv[1] : "");
    nftw(scratch, remove_path, 16, FTW_DEPTH | FTW_PHYS);
    arena_free(test_arena());
    if (!passed) {
        return EXIT_FAILURE;
    }
    return skipped ? EXIT_SKIPPED : EXIT_SUCCESS;
}
