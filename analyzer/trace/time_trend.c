#include "analyzer/trace/time_trend.h"

enum {
    LINES_SAMPLED = 200,
};

static void add_time(struct time_trend *trend, int64_t time)
{
    trend->frames++;
    if (trend->previous > 0) {
        trend->rises += time > trend->previous;
        trend->falls += time < trend->previous;
        trend->repeats += time == trend->previous;
        trend->halved |= time <= trend->previous / 2;
    }
    trend->previous = time;
    trend->saw_time |= time != 0;
}

/* Times since the start repeat too, under a coarse clock, so repeats alone decide only while no time has risen. */
bool time_trend_shows_deltas(const struct time_trend *trend)
{
    const bool only_out_of_order = trend->falls > 0 && !trend->halved && trend->previous > SECOND;
    return trend->falls + trend->repeats >= 2 && trend->falls * 10 >= trend->falls + trend->rises && !only_out_of_order;
}

void time_trend_start(struct time_trend *trend, const struct trace *trace, int64_t time,
                      bool (*probe)(struct span line, struct timestamp *timestamp))
{
    struct span rest = buffered_text(trace->input);
    struct line_buffer buffer;
    struct span line;
    struct timestamp timestamp;
    add_time(trend, time);
    trend->last_line = trace->lines.number;
    for (size_t i = 0; i < LINES_SAMPLED && take_line(&rest, trace->lines.terminator, &buffer, &line); i++) {
        trend->last_line++;
        if (probe(line, &timestamp)) {
            add_time(trend, timestamp.time);
        }
    }
}

int64_t time_trend_resolve(struct time_trend *trend, const struct trace *trace, int64_t time)
{
    if (trace->facts.live && trace->lines.number > trend->last_line && trend->frames < LINES_SAMPLED) {
        add_time(trend, time);
    }
    trend->sum = add_times(trend->sum, time);
    return time_trend_shows_deltas(trend) ? trend->sum : time;
}
