/* Every fault of the simulator trips its live check, and no check blames a good device. */
#include "simulator/faults/fault.h"
#include "tests/conformance/live/trial.h"

#include <string.h>

static enum verdict worst_verdict(const char *check_id)
{
    size_t i = 0;
    while (live_check_at(i) != NULL && strcmp(live_check_at(i)->id, check_id) != 0) {
        i++;
    }
    REQUIRE(live_check_at(i) != NULL);
    return verdict_of_breach(live_check_at(i)->basis);
}

static const char *profile_for(const struct fault *fault)
{
    const char *family = fault->profile != NULL ? fault->profile : "saw";
    return strcmp(family, "coextruder") == 0 ? "coextruder-advanced" : family;
}

static void expect_found(const struct fault *fault, const char *only)
{
    struct error error;
    struct run *run = run_trial(&(struct trial){profile_for(fault), fault->name, only}, &error);
    const enum verdict verdict = worst_verdict(fault->check);
    EXPECT_THAT(find_result(run, fault->check, verdict) != NULL, "sim:%s --fault %s: %s does not %s %s. %s",
                profile_for(fault), fault->name, fault->check, verdict_name(verdict),
                only != NULL ? "alone" : "in a full run", error.message);
    run_free(run);
}

static void each_fault_trips_its_check_alone_and_in_a_full_run(void)
{
    const struct fault *fault = NULL;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        if (fault->kind == FAULT_OF_DEVICE) {
            expect_found(fault, NULL);
        }
        /* The checks of the group "node" judge the run as a whole. */
        if (fault->kind == FAULT_OF_DEVICE && strncmp(fault->check, "node.", strlen("node.")) != 0) {
            expect_found(fault, fault->check);
        }
    }
}

static void each_check_has_a_fault(void)
{
    const struct check *check = NULL;
    const struct fault *fault = NULL;
    for (size_t i = 0; (check = live_check_at(i)) != NULL; i++) {
        /* test_machine.c demands it of these, since no fault of a machine is one of the device alone. */
        bool has_fault = strstr(check->id, "behaviour.saw-") != NULL || strstr(check->id, "behaviour.drive-") != NULL;
        for (size_t j = 0; (fault = fault_at(j)) != NULL; j++) {
            has_fault = has_fault || (fault->check != NULL && strcmp(fault->check, check->id) == 0);
        }
        EXPECT_THAT(has_fault, "%s has no fault", check->id);
    }
}

static void expect_none(const struct trial *trial, const struct run *run, enum verdict verdict)
{
    const struct result *result = find_result(run, NULL, verdict);
    if (result != NULL) {
        EXPECT_THAT(false, "sim:%s --fault %s%s%s: %s: %s %s [%s]", trial->profile,
                    trial->fault != NULL ? trial->fault : "(none)", trial->without_eds ? ", no EDS" : "",
                    trial->default_mode ? ", default mode" : "", verdict_name(verdict), place_label(result->place).text,
                    result->message, result->check->id);
    }
}

/* Notes each check that passed, by its position. */
static void expect_blameless(const struct trial *trial, bool *passed)
{
    struct error error;
    struct run *run = run_trial(trial, &error);
    EXPECT_THAT(error.message[0] == '\0', "sim:%s --fault %s: %s", trial->profile,
                trial->fault != NULL ? trial->fault : "(none)", error.message);
    expect_none(trial, run, VERDICT_FAIL);
    expect_none(trial, run, VERDICT_INCONCLUSIVE);
    if (trial->fault == NULL) {
        expect_none(trial, run, VERDICT_WARN);
    }
    for (size_t i = 0; live_check_at(i) != NULL; i++) {
        passed[i] = passed[i] || find_result(run, live_check_at(i)->id, VERDICT_PASS) != NULL;
    }
    run_free(run);
}

static void good_devices_fail_nothing_and_pass_everything_between_them(void)
{
    size_t check_count = 0;
    while (live_check_at(check_count) != NULL) {
        check_count++;
    }
    bool *passed = arena_allocate(test_arena(), check_count * sizeof *passed);
    const struct profile *profile = NULL;
    const struct fault *habit = NULL;
    for (size_t i = 0; (profile = catalog_builtin(trial_catalog(), i)) != NULL; i++) {
        expect_blameless(&(struct trial){profile->name}, passed);
        expect_blameless(&(struct trial){profile->name, .without_eds = true, .default_mode = true}, passed);
        for (size_t j = 0; (habit = fault_at(j)) != NULL; j++) {
            if (habit->kind == FAULT_VARIANT) {
                expect_blameless(&(struct trial){profile->name, habit->name}, passed);
                expect_blameless(&(struct trial){profile->name, habit->name, .without_eds = true}, passed);
            }
        }
    }
    for (size_t i = 0; i < check_count; i++) {
        EXPECT_THAT(passed[i], "%s passes on no device", live_check_at(i)->id);
    }
}

static void a_device_that_dies_gives_one_failure(void)
{
    struct error error;
    struct run *run = run_trial(&(struct trial){"saw", "dies"}, &error);
    EXPECT_INT(run_tally(run).verdicts[VERDICT_FAIL], 1);
    run_free(run);
}

static void another_master_leaves_no_verdict(void)
{
    struct error error;
    run_free(run_trial(&(struct trial){"saw", "other-master"}, &error));
    EXPECT_CONTAINS(error.message, "master");
}

const struct test_case test_cases[] = {
    TEST(each_fault_trips_its_check_alone_and_in_a_full_run),
    TEST(each_check_has_a_fault),
    TEST(good_devices_fail_nothing_and_pass_everything_between_them),
    TEST(a_device_that_dies_gives_one_failure),
    TEST(another_master_leaves_no_verdict),
    {0},
};
