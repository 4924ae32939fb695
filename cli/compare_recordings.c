#include "cli/compare_recordings.h"

#include "analyzer/line/source_notice.h"
#include "analyzer/trace/trace.h"
#include "cli/command.h"
#include "cli/guessing.h"

#include <inttypes.h>
#include <sys/stat.h>

struct recorded_line {
    struct decoder *decoder;
    struct line *line;
    struct stops *stops;
    struct production *production;
};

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

static bool read_frames(const struct recorded_line *recording, struct source *source)
{
    for (struct frame frame = {0};;) {
        const enum source_result result = source_read(source, &frame, NEVER);
        if (result == SOURCE_FRAME) {
            const struct message *message = line_feed(recording->line, &frame);
            stops_take(recording->stops, message);
            production_take(recording->production, message);
        } else if (result == SOURCE_END) {
            return true;
        } else if (result == SOURCE_FAILED) {
            complain("%s", source_message(source));
            return false;
        } else if (result == SOURCE_CHANNELS) {
            complain("%s", source_message(source));
        } else {
            line_take_notice(recording->line, result);
        }
    }
}

/* False once it has said why there is nothing to compare. */
static bool read_recording(const struct recorded_line *recording, const char *path, const char *channel)
{
    struct error error;
    struct source *source = source_of_trace(path, &(struct source_request){channel, .one_channel = true}, &error);
    if (source == NULL) {
        complain("%s", error.message);
        return false;
    }
    const bool is_whole = read_frames(recording, source);
    const uint64_t damaged = source_facts(source).damaged;
    source_close(source);
    line_finish(recording->line);
    stops_finish(recording->stops);
    if (damaged > 0) {
        complain("%s: %" PRIu64 " damaged record%s left out; 'cia420 decode' names them", path, damaged,
                 plural(damaged));
    }
    if (is_whole && !recording->stops->has_produced) {
        complain("%s shows no machine that produces; if a machine was not recognised, name it with --device N=PROFILE",
                 path);
    }
    return is_whole && recording->stops->has_produced;
}

int compare_recordings(const char *old_path, const char *new_path, const struct recording_comparison *settings)
{
    const char *const paths[] = {old_path, new_path};
    struct recorded_line recordings[COUNT_OF(paths)];
    struct error error;
    struct catalog *catalog = catalog_create();
    struct devices *devices = devices_load(&settings->devices, NULL, catalog, &error);
    if (devices == NULL) {
        catalog_free(catalog);
        return complain("%s", error.message);
    }
    bool are_read = true;
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        struct recorded_line *recording = &recordings[i];
        recording->decoder = decoder_create(catalog);
        devices_name_nodes(devices, recording->decoder);
        guess_unnamed_nodes(recording->decoder, devices, catalog, paths[i], settings->channel);
        recording->line = line_create(recording->decoder, NULL);
        recording->stops = stops_create(recording->line);
        recording->production = production_create(recording->stops);
        are_read = are_read && read_recording(recording, paths[i], settings->channel);
    }
    int status = EXIT_NO_VERDICT;
    if (are_read) {
        struct text out = {0};
        const bool differs =
            compare_production(recordings[0].production, recordings[1].production, settings->tolerance, &out);
        status = differs ? EXIT_FAILED : EXIT_PASSED;
        fputs(text_string(&out), stdout);
        text_free(&out);
    }
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        production_free(recordings[i].production);
        stops_free(recordings[i].stops);
        line_free(recordings[i].line);
        decoder_free(recordings[i].decoder);
    }
    devices_free(devices);
    catalog_free(catalog);
    return status;
}
