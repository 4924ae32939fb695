/* A running line that the input disturbs: values, frames, times, losses and renamed nodes, up to every report. */
#include "conformance/traffic/production_report.h"
#include "conformance/traffic/stop_report.h"
#include "conformance/traffic/traffic_suite.h"
#include "reports/formats.h"
#include "tests/fuzz/running_line.h"
#include "tests/fuzz/target.h"

/* An action, a step of time, an identifier, a length with flags, and data. */
enum {
    RECORD_SIZE = 4 + FRAME_CLASSIC_SIZE,
    RUNNING_LINE_ACTION = 0x08,
    INPUTS_PER_REPORT = 8,
};

struct bench {
    struct catalog *catalog;
    struct decoder *decoder;
    struct line *line;
    struct plots *plots;
    struct stops *stops;
    struct production *production;
    struct running_line running;
    int64_t next_sample;
    uint64_t time; /* unsigned, so that it may wrap */
};

static void feed(struct bench *bench, struct frame frame, int64_t step)
{
    bench->time += (uint64_t)step;
    frame.time = (int64_t)bench->time;
    const struct message *message = line_feed(bench->line, &frame);
    stops_take(bench->stops, message);
    production_take(bench->production, message);
    if (bench->line->clock.now >= bench->next_sample) {
        bench->next_sample = plots_sample(bench->plots);
    }
}

/* `record` says how many cycles, and which frames are left out of them. */
static void run_cycles(struct bench *bench, const uint8_t *record)
{
    static const uint16_t frames[][2] = {{0x080, 0}, {0x184, 8}, {0x18A, 6}, {0x28A, 8}, {0x204, 4}, {0x20A, 8}};
    static const uint8_t operational = 5;
    for (unsigned cycle = 0; cycle <= record[1] % 32U; cycle++) {
        for (unsigned i = 0; i < COUNT_OF(frames); i++) {
            if ((record[2] >> i & 1U) == 0) {
                feed(bench, frame_make(frames[i][0], record + 4, frames[i][1]),
                     i == 0 ? 15 * MILLISECOND : MILLISECOND);
            }
        }
        if (cycle % 4 == 0 && record[2] < 0x80) {
            feed(bench, frame_make(0x70A, &operational, 1), 0);
        }
    }
}

/* `record` has the change, the number of cycles that follow, the frame that is changed, a place in it, and data. */
static void change_running_line(struct bench *bench, const uint8_t *record)
{
    running_line_change(&bench->running, record[0], record[2], record[3], record + 4);
    for (unsigned cycle = 0; cycle <= record[1] % 16U; cycle++) {
        running_line_advance(&bench->running);
        for (size_t i = 0; i < RUNNING_LINE_FRAMES; i++) {
            if (bench->running.is_silent[i]) {
                bench->time += RUNNING_LINE_GAP;
            } else {
                feed(bench, bench->running.frames[i], RUNNING_LINE_GAP);
            }
        }
        bench->time += RUNNING_LINE_CYCLE - RUNNING_LINE_FRAMES * RUNNING_LINE_GAP;
    }
}

static void rename_node(struct bench *bench, uint8_t choice)
{
    static const char *const names[] = {"saw", "puller", "coextruder-simple", "corrugator-1.0", "cia301", NULL};
    const char *name = names[choice / 2 % COUNT_OF(names)];
    struct error error;
    const struct named_device device = {.profile = name != NULL ? catalog_find(bench->catalog, name, &error) : NULL};
    decoder_name_node(bench->decoder, choice % 2 == 0 ? 10 : 4, &device);
}

static void act(struct bench *bench, const uint8_t *record)
{
    static const int64_t steps[] = {0,  1,       MILLISECOND, 14 * MILLISECOND, 45 * MILLISECOND,  SECOND,
                                    -1, -SECOND, INT64_MIN,   INT64_MAX,        -30 * MILLISECOND, SECOND * 86400 * 29};
    static const uint16_t ids[] = {0x000, 0x080, 0x08A, 0x184, 0x18A, 0x28A, 0x38A, 0x204, 0x20A,
                                   0x58A, 0x60A, 0x584, 0x604, 0x70A, 0x704, 0x0C4, 0x100};
    static const uint8_t flags[] = {0, 0, 0, 0, 0, FRAME_REMOTE, FRAME_ERROR, FRAME_UNTIMED};
    const int64_t step = steps[record[1] % COUNT_OF(steps)];
    struct frame frame = frame_make(ids[record[2] % COUNT_OF(ids)], record + 4, record[3] & 0x0FU);
    frame.flags = flags[record[3] >> 5];
    switch (record[0] % 8) {
    case 0:
    case 1:
        run_cycles(bench, record);
        break;
    case 2:
        line_lose(bench->line, LOSS_DROPPED_FRAMES);
        break;
    case 3:
        line_advance(bench->line, (int64_t)(bench->time + (uint64_t)step));
        break;
    case 4:
        rename_node(bench, record[1]);
        break;
    default:
        feed(bench, frame, step);
    }
}

/* The reports take longer than all the rest, so only some inputs get them. */
static bool wants_reports(const uint8_t *data, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += data[i];
    }
    return sum % INPUTS_PER_REPORT == 0;
}

static void write_reports(struct run *run)
{
    struct chapter chapter = {run};
    const struct report report = {"fuzz", .chapters = {.items = &chapter, .count = 1}};
    struct text out = {0};
    report_as_console(&report, (struct console_style){.verbose = true}, &out);
    report_as_json(&report, &out);
    report_as_junit(&report, &out);
    report_as_html(&report, &out);
    text_free(&out);
}

static void finish(const struct bench *bench, const struct rule_engine *engine, bool with_reports)
{
    line_finish(bench->line);
    stops_finish(bench->stops);
    production_finish(bench->production);
    plots_sample(bench->plots);
    struct run *run = run_create(RUN_TRAFFIC, "fuzz");
    traffic_suite_run(run, engine, bench->plots);
    stop_report_add(run, bench->stops, bench->plots);
    production_report_add(run, bench->production);
    for (size_t i = 1; i < run->timeline.count; i++) {
        require(run->timeline.items[i - 1].time >= 0 && run->timeline.items[i].time >= run->timeline.items[i - 1].time);
    }
    if (with_reports) {
        write_reports(run);
    }
    run_free(run);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct catalog *catalog;
    catalog = catalog != NULL ? catalog : catalog_create();
    struct bench bench = {.catalog = catalog, .decoder = decoder_create(catalog), .next_sample = INT64_MIN};
    decoder_guess_profiles(bench.decoder); /* the corrugator is left to that */
    bench.line = line_create(bench.decoder, NULL);
    struct rule_engine *engine = rule_engine_create(bench.line, NULL);
    bench.plots = plots_create(bench.line);
    bench.stops = stops_create(bench.line);
    bench.production = production_create(bench.stops);
    const bool with_reports = wants_reports(data, size);
    if (with_reports) {
        plots_keep_details(bench.plots, engine, bench.stops);
    }
    running_line_start(&bench.running);
    line_set_bit_rate(bench.line, 50000);
    rename_node(&bench, 0);
    rename_node(&bench, 5);
    for (size_t at = 0; at + RECORD_SIZE <= size; at += RECORD_SIZE) {
        if ((data[at] & RUNNING_LINE_ACTION) != 0) {
            change_running_line(&bench, data + at);
        } else {
            act(&bench, data + at);
        }
    }
    finish(&bench, engine, with_reports);
    production_free(bench.production);
    stops_free(bench.stops);
    plots_free(bench.plots);
    rule_engine_free(engine);
    line_free(bench.line);
    decoder_free(bench.decoder);
    return 0;
}
