#include "tests/conformance/live/trial.h"

#include "simulator/faults/fault.h"
#include "simulator/simulation.h"

#include <stdlib.h>
#include <string.h>

struct catalog *trial_catalog(void)
{
    static struct catalog *tables;
    tables = tables != NULL ? tables : catalog_create();
    return tables;
}

/* The EDS describes the objects that a legal variant adds, but nothing that a fault does. */
static struct eds_file *describe(const char *profile, const char *fault_name)
{
    struct error error;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    struct dictionary *dictionary = simulation_dictionary(profile, trial_catalog(), SIMULATED_NODE);
    const struct fault *fault = fault_name != NULL ? fault_find(fault_name, &error) : NULL;
    if (fault != NULL && fault->kind == FAULT_VARIANT && fault->edit != NULL && fault->target.index == 0) {
        fault->edit(fault, dictionary);
    }
    eds_write(dictionary, "device.eds", stream);
    fclose(stream);
    struct eds_file *file = eds_read_memory("device.eds", text, size, &error);
    dictionary_free(dictionary);
    free(text);
    return file;
}

struct run *run_trial(const struct trial *trial, struct error *error)
{
    static const struct interval manufacturer_objects = {0x2000, 0x5FFF};
    const struct simulation_request request = {trial->profile, &trial->fault, trial->fault != NULL};
    struct bus *bus = simulation_open(&request, trial_catalog(), error);
    REQUIRE(bus != NULL);
    struct eds_file *eds = trial->without_eds ? NULL : describe(trial->profile, trial->fault);
    struct live_settings settings = LIVE_DEFAULTS;
    settings.node = SIMULATED_NODE;
    settings.eds = eds;
    settings.profile = simulation_profile(trial->profile, trial_catalog(), SIMULATED_NODE);
    settings.allow.run = settings.allow.store = settings.allow.profile_is_named = !trial->default_mode;
    settings.allow.objects = &manufacturer_objects;
    settings.allow.object_count = trial->default_mode ? 0 : 1;
    struct run *run = run_create(RUN_LIVE, "");
    run->selection = (struct selection){&trial->only, trial->only != NULL};
    if (live_suite_run(run, bus, &settings, trial_catalog(), error)) {
        error->message[0] = '\0';
    }
    bus_close(bus);
    eds_free(eds);
    return run;
}

const struct result *find_result(const struct run *run, const char *check_id, enum verdict verdict)
{
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->verdict == verdict && (check_id == NULL || strcmp(result->check->id, check_id) == 0)) {
            return result;
        }
    }
    return NULL;
}

static void expect_finding(const struct expected_finding *row)
{
    struct error error;
    struct run *run =
        run_trial(&(struct trial){row->profile != NULL ? row->profile : "saw", row->fault, row->check}, &error);
    struct text all = {0};
    bool found = false;
    bool worse = false;
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        const struct label place = place_label(result->place);
        if (strcmp(result->check->id, row->check) == 0) {
            text_format(&all, "\n    %s [%s] %s", verdict_name(result->verdict), place.text, result->message);
            found |= result->verdict == row->verdict && strcmp(place.text, row->place) == 0 &&
                     strstr(result->message, row->words) != NULL;
            worse |= result->verdict != row->verdict && row->verdict != VERDICT_FAIL &&
                     (result->verdict == VERDICT_FAIL || result->verdict == VERDICT_WARN);
        }
    }
    EXPECT_THAT(found && !worse, "--fault %s --only %s: wanted %s [%s] \"%s\", but got:%s %s",
                row->fault != NULL ? row->fault : "(none)", row->check, verdict_name(row->verdict), row->place,
                row->words, text_string(&all), error.message);
    text_free(&all);
    run_free(run);
}

void expect_findings(const struct expected_finding *rows, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        expect_finding(&rows[i]);
    }
}
