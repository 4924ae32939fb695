/* The simulator's machines on sim:line, judged by `analyze`. */
#include "simulator/faults/fault.h"
#include "tests/harness/harness.h"

#include <string.h>

static bool is_among(const char *names, const char *name)
{
    return strstr(names, label_format(" %s ", name).text) != NULL;
}

static struct outcome analyze(const char *fault, bool needs_commissioning)
{
    return shell("cia420 analyze --bus sim:line --duration %s --fault %s", needs_commissioning ? "50s --fault line-commissioning" : "26s", fault);
}

static void each_fault_of_a_machine_is_found_by_its_check(void)
{
    /* The saw's own values agree with each other. */
    static const char unseen[] = " saw-slipping-wheel saw-wrong-scaling ";
    /* No sequence of the line gives the command. */
    static const char unexercised[] = " saw-ignores-grooves drive-starts-against-stop ";
    const struct fault *fault = NULL;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        if (fault->kind != FAULT_OF_MACHINE) {
            continue;
        }
        EXPECT_THAT((fault->check == NULL) == is_among(unseen, fault->name), "%s", fault->name);
        if (fault->check != NULL && !is_among(unexercised, fault->name)) {
            const char *out = analyze(fault->name, strcmp(fault->name, "saw-length-at-once") == 0).out;
            const char *tag = strstr(out, label_format(") [%s]", fault->check).text);
            EXPECT_THAT(tag != NULL, "%s is not found by %s", fault->name, fault->check);
        }
    }
}

static void legal_machines_raise_nothing(void)
{
    const struct fault *fault = NULL;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        if (fault->kind == FAULT_LEGAL_BEHAVIOUR && strncmp(fault->name, "master-", strlen("master-")) != 0) {
            const struct outcome outcome = analyze(fault->name, strncmp(fault->name, "drive-", strlen("drive-")) == 0);
            EXPECT_THAT(strstr(outcome.out, ": 0 failed, 0 warnings") != NULL, "%s: %s", fault->name, outcome.out);
        }
    }
}

const struct test_case test_cases[] = {
    TEST(each_fault_of_a_machine_is_found_by_its_check),
    TEST(legal_machines_raise_nothing),
    {0},
};
