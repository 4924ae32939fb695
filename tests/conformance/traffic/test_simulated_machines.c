/* The simulator's machines on sim:line, judged by `analyze`. */
#include "simulator/faults/fault.h"
#include "tests/harness/harness.h"

#include <string.h>

static bool is_among(const char *names, const char *name)
{
    return strstr(names, label_format(" %s ", name).text) != NULL;
}

static bool has_finding(const char *out, const char *check)
{
    const char *tag = strstr(out, label_format(") [%s]", check).text);
    while (tag != NULL && tag > out && tag[-1] != '\n') {
        tag--;
    }
    return tag != NULL && strncmp(tag, "node ", strlen("node ")) == 0;
}

/* For as long as the sequence takes to reach what the fault is about. */
static struct outcome analyze(const char *fault)
{
    static const char late[] =
        " saw-rising-edge-only saw-ignores-new-length saw-length-without-edge saw-ignores-manual-cut"
        " drive-ignores-stop drive-ignores-direction machine-reacts-late drive-swapped-order ";
    const char *duration = is_among(" saw-length-at-once ", fault)               ? "38s --fault line-commissioning"
                           : is_among(" drive-one-way drive-ramps-down ", fault) ? "27s --fault line-commissioning"
                           : is_among(late, fault)                               ? "26s"
                                                                                 : "16s";
    return shell("cia420 analyze --bus sim:line --duration %s --fault %s", duration, fault);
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
            const char *out = analyze(fault->name).out;
            EXPECT_THAT(has_finding(out, fault->check), "%s is not found by %s", fault->name, fault->check);
        }
    }
}

static void legal_machines_raise_nothing(void)
{
    const struct fault *fault = NULL;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        if (fault->kind == FAULT_LEGAL_BEHAVIOUR && strncmp(fault->name, "master-", strlen("master-")) != 0) {
            const struct outcome outcome = analyze(fault->name);
            EXPECT_THAT(strstr(outcome.out, ": 0 failed, 0 warnings") != NULL, "%s: %s", fault->name, outcome.out);
        }
    }
}

static void the_json_report_lists_the_cuts(void)
{
    const struct outcome outcome =
        shell("cia420 analyze --bus sim:line --duration 22s --json r.json >/dev/null && python3 -c \"import json\n"
              "for c in json.load(open('r.json'))['runs'][0]['cuts']:\n"
              " print(c['node'], int(c['time']), c['set_mm'], abs(c['reached_mm'] - c['set_mm']) < 10, c['cause'])\"");
    /* The master sends 750 mm at 14 s, and a manual cut at 20.5 s. */
    EXPECT_STRING(outcome.out,
                  "10 4 1000 True length\n10 6 1000 True length\n10 10 1000 True length\n"
                  "10 13 1000 True length\n10 17 1000 True length\n10 19 750 True length\n10 20 750 False manual\n");
}

const struct test_case test_cases[] = {
    TEST(the_json_report_lists_the_cuts),
    TEST(each_fault_of_a_machine_is_found_by_its_check),
    TEST(legal_machines_raise_nothing),
    {0},
};
