#include "reports/stops.h"

#include "reports/wording.h"

#include <inttypes.h>

static bool has_lasting_stop(const struct run *run)
{
    return run->stops.count > 0 && !run->stops.items[0].has_recovered;
}

bool run_line_stands(const struct run *run)
{
    return run->never_produced || has_lasting_stop(run);
}

static size_t count_lasting_findings(const struct run *run)
{
    size_t count = 0;
    for (size_t i = 0; i < run->results.count; i++) {
        count += run->results.items[i]->end == END_STILL_WRONG && run->results.items[i]->waiver == NULL;
    }
    return count;
}

bool run_ends_in_trouble(const struct run *run)
{
    return run_line_stands(run) || count_lasting_findings(run) > 0;
}

bool say_lasting_findings(struct text *text, const struct run *run)
{
    const size_t count = count_lasting_findings(run);
    if (count > 0) {
        say(text, "%zu finding%s still wrong at the end.", count, count == 1 ? " is" : "s are");
    }
    return count > 0;
}

bool say_stops(struct text *text, const struct run *run)
{
    if (run->never_produced) {
        say(text, "No machine produced at any time.");
    } else if (run->stop_total > 0) {
        say(text, "Production stopped %s%s.",
            run->stop_total == 1 ? "once" : label_format("%" PRIu64 " times", run->stop_total).text,
            has_lasting_stop(run) ? "" : " and recovered");
    }
    for (size_t i = 0; i < run->stops.count && !run->stops.items[i].has_recovered; i++) {
        say(text, " Still stopped since %s: %s.", stop_time_label(run, &run->stops.items[i]).text,
            run->stops.items[i].machines);
    }
    return run->never_produced || run->stop_total > 0;
}

struct label stops_heading(const struct run *run)
{
    if (run->stop_total > run->stops.count) {
        return label_format("Stops: the %zu longest of %" PRIu64 ", those that never ended first", run->stops.count,
                            run->stop_total);
    }
    return label_format("Stops%s", run->stops.count > 1 ? ": those that never ended, then the longest" : "");
}

struct label stop_time_label(const struct run *run, const struct run_stop *stop)
{
    return run->date_origin != 0 ? run_date_label(run, stop->time) : run_time_label(run, stop->time);
}

struct label stop_outcome_label(const struct run_stop *stop)
{
    return label_format("%s after %s", stop->has_recovered ? "recovered" : "still wrong at the end,",
                        duration_label(stop->duration).text);
}
