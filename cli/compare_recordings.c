#include "cli/compare_recordings.h"

#include "analyzer/trace/trace.h"
#include "cli/command.h"
#include "cli/line_watch.h"

#include <inttypes.h>
#include <sys/stat.h>

bool is_recording(const char *path)
{
    struct stat status;
    struct error unused;
    struct trace *trace = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? trace_open(path, NULL, &unused) : NULL;
    const bool is_trace = trace != NULL;
    if (is_trace) {
        trace_close(trace);
    }
    return is_trace;
}

/* False once it has said why there is nothing to compare. */
static bool read_frames(struct line_watch *watch, const char *path)
{
    enum source_result result = SOURCE_IDLE;
    while (result != SOURCE_END && result != SOURCE_FAILED) {
        result = line_watch_read(watch);
        if (result == SOURCE_FAILED || result == SOURCE_CHANNELS) {
            complain("%s", source_message(watch->source));
        }
    }
    const struct source_facts facts = source_facts(watch->source);
    if (facts.damaged > 0) {
        complain("%s: %" PRIu64 " damaged record%s left out; 'cia420 decode' names them", path, facts.damaged,
                 plural(facts.damaged));
    }
    if (result == SOURCE_END && facts.frames == 0) {
        complain("%s", source_why_empty(watch->source));
    } else if (result == SOURCE_END && !watch->stops->has_produced) {
        complain("%s shows no machine that produces; if a machine was not recognised, name it with --device N=PROFILE",
                 path);
    }
    return result == SOURCE_END && watch->stops->has_produced;
}

static bool read_recording(struct line_watch *watch, const struct source_settings *settings, struct watch_plan plan)
{
    struct error error;
    struct source_request request = {settings->channel, .one_channel = true};
    struct source *source =
        source_window(settings, &request.window, &error) ? source_of_trace(plan.path, &request, &error) : NULL;
    if (source == NULL) {
        complain("%s", error.message);
        return false;
    }
    line_watch_open(watch, source, &plan);
    const bool is_read = read_frames(watch, plan.path);
    source_close(source);
    return is_read;
}

int compare_recordings(const char *old_path, const char *new_path, const struct recording_comparison *settings)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct devices *devices = devices_load(&settings->devices, NULL, catalog, &error);
    if (devices == NULL) {
        catalog_free(catalog);
        return complain("%s", error.message);
    }
    const char *channel = settings->source.channel;
    struct source_settings new_part = settings->source;
    if (settings->new_from != NULL || settings->new_to != NULL) {
        new_part.from = settings->new_from;
        new_part.to = settings->new_to;
    }
    struct line_watch old = {0};
    struct line_watch new = {0};
    int status = EXIT_NO_VERDICT;
    if (read_recording(&old, &settings->source, (struct watch_plan){devices, catalog, old_path, channel}) &&
        read_recording(&new, &new_part, (struct watch_plan){devices, catalog, new_path, channel})) {
        struct text out = {0};
        status =
            compare_production(old.production, new.production, settings->tolerance, &out) ? EXIT_FAILED : EXIT_PASSED;
        fputs(text_string(&out), stdout);
        text_free(&out);
    }
    line_watch_close(&old);
    line_watch_close(&new);
    devices_free(devices);
    catalog_free(catalog);
    return status;
}
