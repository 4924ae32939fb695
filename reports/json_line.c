#include "reports/json_line.h"

#include "reports/explanation.h"
#include "reports/stops.h"

void json_put_time(struct json_writer *writer, const struct run *run, int64_t time)
{
    json_put_real(writer, "time", to_seconds(time));
    json_put_string(writer, "clock", run->date_origin != 0 ? run_date_label(run, time).text : NULL);
}

void json_put_finding_end(struct json_writer *writer, const struct result *result)
{
    static const char *const names[] = {
        [END_UNKNOWN] = "unknown", [END_RECOVERED] = "recovered", [END_STILL_WRONG] = "still-wrong"};
    if (result->end != END_UNTOLD) {
        struct arena arena = {0};
        json_put_string(writer, "outcome", names[result->end]);
        json_put_string(writer, "advice", check_explain(&arena, result->check).cause);
        arena_free(&arena);
    }
}

static void put_stop(struct json_writer *writer, const struct run *run, const struct run_stop *stop)
{
    json_begin(writer, NULL, "{");
    json_put_time(writer, run, stop->time);
    json_put_real(writer, "duration", to_seconds(stop->duration));
    json_put_string(writer, "outcome", stop->has_recovered ? "recovered" : "still-wrong");
    json_put_integer(writer, "node", stop->node);
    json_put_string(writer, "reason", stop->reason);
    json_put_string(writer, "text", stop->text);
    json_put_string(writer, "machines", stop->machines);
    json_put_string(writer, "advice", stop->advice);
    json_begin(writer, "events", "[");
    for (size_t i = 0; i < stop->cause_count; i++) {
        json_begin(writer, NULL, "{");
        json_put_time(writer, run, stop->causes[i].time);
        json_put_nonzero(writer, "node", stop->causes[i].node);
        json_put_string(writer, "text", stop->causes[i].text);
        json_end(writer, "}");
    }
    json_end(writer, "]");
    json_end(writer, "}");
}

static void put_cuts(struct json_writer *writer, const struct run *run)
{
    json_begin(writer, "cuts", "[");
    for (size_t i = 0; i < run->cuts.count; i++) {
        const struct run_cut *cut = &run->cuts.items[i];
        json_begin(writer, NULL, "{");
        json_put_integer(writer, "node", cut->node);
        json_put_time(writer, run, cut->time);
        json_put_real(writer, "set_mm", cut->set_mm);
        json_put_real(writer, "reached_mm", cut->reached_mm);
        json_put_string(writer, "cause", cut->cause);
        json_end(writer, "}");
    }
    json_end(writer, "]");
}

static void put_stops(struct json_writer *writer, const struct run *run)
{
    json_put_string(writer, "recorded", run->date_origin != 0 ? run_date_label(run, 0).text : NULL);
    json_put_flag(writer, "line_stands", run_line_stands(run));
    json_put_integer(writer, "stop_count", run->stop_total);
    json_begin(writer, "stops", "[");
    for (size_t i = 0; i < run->stops.count; i++) {
        put_stop(writer, run, &run->stops.items[i]);
    }
    json_end(writer, "]");
}

static void put_production(struct json_writer *writer, const struct run *run)
{
    json_begin(writer, "production", "[");
    for (size_t i = 0; i < run->production.count; i++) {
        const struct figure *figure = &run->production.items[i];
        json_begin(writer, NULL, "{");
        json_put_integer(writer, "node", figure->node);
        json_put_string(writer, "name", figure->name);
        json_put_string(writer, "unit", figure->unit[0] != '\0' ? figure->unit : NULL);
        json_put_real(writer, "mean", figure->mean);
        if (figure->samples > 0) {
            json_put_real(writer, "min", figure->low);
            json_put_real(writer, "max", figure->high);
            json_put_integer(writer, "samples", figure->samples);
        }
        json_end(writer, "}");
    }
    json_end(writer, "]");
}

static void put_node_names(struct json_writer *writer, const struct run *run)
{
    json_begin(writer, "node_names", "[");
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (run->node_names[node] != NULL) {
            json_begin(writer, NULL, "{");
            json_put_integer(writer, "node", node);
            json_put_string(writer, "name", run->node_names[node]);
            json_end(writer, "}");
        }
    }
    json_end(writer, "]");
}

void json_put_line(struct json_writer *writer, const struct run *run)
{
    put_node_names(writer, run);
    put_stops(writer, run);
    put_production(writer, run);
    put_cuts(writer, run);
}
