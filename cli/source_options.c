#include "cli/source_options.h"

#include "cli/interrupt.h"

#define LONGEST_DURATION (SECOND * 3600 * 24 * 365)

/* clang-format off */
#define RECORDING_OPTIONS \
    {"channel", "NAME", "read only this channel of a recording (can0, 1)", OPTION_STRING, \
     offsetof(struct source_settings, channel)}, \
    {"from", "TIME", "start at this time: 12.5, +12.5, 03:10, 2026-03-05T03:10", OPTION_STRING, \
     offsetof(struct source_settings, from)}, \
    {"to", "TIME", "end at this time", OPTION_STRING, offsetof(struct source_settings, to)}
#define LISTENING_OPTIONS \
    {"duration", "SECONDS", "stop reading a bus or a pipe after this time (30, 500ms, 2min)", OPTION_SECONDS, \
     offsetof(struct source_settings, duration), MILLISECOND, LONGEST_DURATION}, \
    {"listen-only", NULL, "do not acknowledge frames or signal errors on the bus", OPTION_FLAG, \
     offsetof(struct source_settings, bus.listen_only)}
/* clang-format on */

const struct option_spec recording_options[] = {RECORDING_OPTIONS, {0}};
const struct option_spec listening_options[] = {LISTENING_OPTIONS, {0}};
const struct option_spec source_options[] = {RECORDING_OPTIONS, LISTENING_OPTIONS, {0}};

static bool parse_bound(const char *option, const char *value, struct time_bound *bound, struct error *error)
{
    *bound = (struct time_bound){BOUND_NONE};
    return value == NULL || time_bound_parse(value, bound) ||
           error_set(error,
                     "--%s needs seconds (12.5, +12.5), a time of day (03:12, 03:12:07.5) or a date and time "
                     "(2026-03-05T03:12), not '%s'",
                     option, value);
}

bool source_window(const struct source_settings *settings, struct time_window *window, struct error *error)
{
    return parse_bound("from", settings->from, &window->from, error) &&
           parse_bound("to", settings->to, &window->to, error);
}

static void count_from_start(struct time_bound *bound)
{
    bound->kind = bound->kind == BOUND_SECONDS ? BOUND_FROM_START : bound->kind;
}

static bool check_settings(const struct source_settings *settings, const struct string_list *operands,
                           struct error *error)
{
    const struct bus_settings *bus = &settings->bus;
    if (operands->count + (bus->name != NULL) != 1) {
        return error_set(error,
                         "name one source: a recording, '-' for standard input, or --bus BUS (try --bus sim:line)");
    }
    if (bus->name != NULL && settings->channel != NULL) {
        return error_set(error, "--channel selects a channel of a recording and cannot be combined with --bus");
    }
    if (bus->name == NULL && (bus->record != NULL || bus->faults.count > 0)) {
        return error_set(error, "--%s needs --bus and cannot be used with a recording",
                         bus->record != NULL ? "record" : "fault");
    }
    if (bus->name == NULL && (bus->listen_only || bus->bit_rate == OPTION_AUTO)) {
        return error_set(error, "--%s needs --bus and cannot be used with a recording",
                         bus->listen_only ? "listen-only" : "bitrate auto");
    }
    return true;
}

static struct source *open_trace(const char *path, const struct source_request *request, struct error *error)
{
    struct source *source = source_of_trace(path, request, error);
    if (source != NULL && request->duration != 0 && !source_facts(source).live) {
        error_set(error, "--duration needs a bus or a pipe, but %s is a file; use --to instead",
                  source_facts(source).name);
        source_close(source);
        return NULL;
    }
    return source;
}

struct source *source_open(const struct source_settings *settings, const struct string_list *operands,
                           const struct source_plan *plan, struct catalog *catalog, struct connection **connection,
                           struct error *error)
{
    struct source_request request = {settings->channel,   plan->one_channel,
                                     settings->duration,  (uint32_t)later(settings->bus.bit_rate, 0),
                                     interrupt_requested, .reads_ahead = plan->reads_ahead};
    *connection = NULL;
    if (!check_settings(settings, operands, error) || !source_window(settings, &request.window, error)) {
        return NULL;
    }
    if (plan->relative_times) {
        count_from_start(&request.window.from);
        count_from_start(&request.window.to);
    }
    struct source *source = NULL;
    if (settings->bus.name == NULL) {
        source = open_trace(operands->items[0], &request, error);
    } else {
        const enum pace pace = settings->duration == 0 || plan->paced_throughout ? plan->pace : PACE_VIRTUAL;
        if (settings->duration == 0 && bus_simulation_name(&settings->bus) != NULL) {
            request.duration = plan->simulated_duration;
        }
        struct bus_settings bus = settings->bus;
        bus.only_reads = true;
        *connection = connection_open(&bus, catalog, pace, error);
        source = *connection != NULL ? source_of_bus(connection_bus(*connection), &request) : NULL;
    }
    if (source != NULL && (*connection != NULL || source_facts(source).live)) {
        interrupt_catch();
    }
    return source;
}
