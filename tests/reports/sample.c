#include "tests/reports/sample.h"

#include "tests/harness/harness.h"

#include <stdlib.h>

struct run *add_run(struct report *report, enum run_kind kind, const char *subject)
{
    struct run *run = run_create(kind, subject);
    RUN_APPEND(report->chapters)->run = run;
    return run;
}

struct result *add_result(struct run *run, const char *check_id, enum verdict verdict, struct place place)
{
    struct check *check = arena_allocate(&run->arena, sizeof *check);
    *check = (struct check){check_id, "The rule holds", "CiA 301, 7.2"};
    return run_report(run, check, verdict, place, "it is %s", verdict_name(verdict));
}

static void add_frame(struct run *run, struct result *result, const char *text)
{
    static const uint8_t request[] = {0x40, 0x05, 0x60, 0, 0, 0, 0, 0};
    struct evidence_frame evidence = {frame_make(0x60A, request, sizeof request), text};
    evidence.frame.time = run->time_origin + 1500 * MILLISECOND;
    result->frames = arena_copy(&run->arena, &evidence, sizeof evidence);
    result->frame_count = 1;
}

static struct series *add_latency(struct run *run, const char *name, const char *unit)
{
    struct series *series = run_add_series(run, SERIES_TIMING, name, unit);
    series->has_high_limit = true;
    series->high_limit = 20;
    series->summary = (struct summary){3, MILLISECOND, 2 * MILLISECOND, 25 * MILLISECOND, 25 * MILLISECOND};
    series_add(series, run->time_origin, 1);
    series_add(series, run->time_origin + SECOND, 25);
    series_add(series, run->time_origin + 2 * SECOND, 2);
    return series;
}

struct run *add_sample_run(struct report *report)
{
    struct run *run = add_run(report, RUN_LIVE, "node 10 on can0");
    run->file = "saw.eds";
    run->profile = "saw";
    run->profile_reason = "from 1000h";
    run->command = "cia420 test --bus can0";
    run->time_origin = 1700000000 * SECOND;
    run_add_property(run, "Vendor-ID", "00000ABCh");
    run_add_note(run, "motion needs --allow-motion");
    add_result(run, "sdo.read", VERDICT_PASS, (struct place){.node = 10})->duration = 250 * MILLISECOND;
    add_result(run, "pdo.period", VERDICT_WARN, (struct place){.node = 10})->basis = BASIS_INFERRED;
    struct result *failure = add_result(run, "sdo.limits", VERDICT_FAIL, (struct place){10, 0x6005, true, 0, 212});
    run_set_comparison(run, failure, "0 to 10000", "20000");
    failure->excerpt = "HighLimit=20000";
    add_frame(run, failure, "read 6005:00");
    add_result(run, "store.save", VERDICT_SKIP, (struct place){0});
    add_result(run, "pdo.latency", VERDICT_INCONCLUSIVE, (struct place){0})->series =
        add_latency(run, "TPDO 1 latency", "ms");
    add_result(run, "sdo.size", VERDICT_FAIL, place_of_object(0x1018))->waiver = "agreed with the customer";
    *RUN_APPEND(run->objects) = (struct object_row){place_of_entry(0x6005, 0), "Speed", "u16", NULL, "20000"};
    *RUN_APPEND(run->timeline) = (struct timeline_event){2 * SECOND, 10, VERDICT_FAIL, "heartbeat lost"};
    return run;
}

struct run *add_hostile_run(struct report *report)
{
    struct run *run = add_run(report, RUN_TRAFFIC, HOSTILE);
    report->command = run->command = run->file = run->profile = run->profile_reason = HOSTILE;
    report->chapters.items[report->chapters.count - 1].obstacle = HOSTILE;
    run_add_property(run, HOSTILE, "%s", HOSTILE);
    run_add_note(run, "%s", HOSTILE);
    for (enum verdict verdict = 0; verdict <= VERDICT_COUNT; verdict++) {
        const bool is_waived = verdict == VERDICT_COUNT;
        struct result *result =
            add_result(run, "eds.name", is_waived ? VERDICT_FAIL : verdict, (struct place){.index = 0x1008, .line = 1});
        result->message = result->expected = result->observed = result->clause = result->excerpt = HOSTILE;
        result->waiver = is_waived ? HOSTILE : NULL;
        add_frame(run, result, HOSTILE);
    }
    add_latency(run, HOSTILE, HOSTILE);
    run->product = HOSTILE;
    *RUN_APPEND(run->clauses) = (struct profile_clause){HOSTILE, 0x1008, HOSTILE};
    struct plot *plot = plot_create(&run->arena, HOSTILE);
    plot_sample(plot_add_lane(plot, HOSTILE, HOSTILE, true), SECOND, 1);
    plot_add_mark(plot, (struct plot_mark){0, SECOND, HOSTILE, 1, HOSTILE});
    run->results.items[0]->plot = plot;
    series_add(run_add_series(run, SERIES_VALUE, HOSTILE, HOSTILE), SECOND, 1);
    series_add(run_add_series(run, SERIES_BIT, HOSTILE, NULL), SECOND, 1);
    *RUN_APPEND(run->objects) = (struct object_row){place_of_object(0x1008), HOSTILE, HOSTILE, HOSTILE, HOSTILE};
    *RUN_APPEND(run->timeline) = (struct timeline_event){0, 0, VERDICT_WARN, HOSTILE};
    return run;
}

void report_free(struct report *report)
{
    for (size_t i = 0; i < report->chapters.count; i++) {
        run_free(report->chapters.items[i].run);
    }
    free(report->chapters.items);
}

const char *console_of(const struct report *report, struct console_style style)
{
    struct text out = {0};
    report_as_console(report, style, &out);
    const char *copy = arena_string(test_arena(), text_string(&out));
    text_free(&out);
    return copy;
}

void save(const struct report *report, void (*format)(const struct report *, struct text *), const char *path)
{
    struct text out = {0};
    format(report, &out);
    write_bytes(path, out.data, out.length);
    text_free(&out);
}

const char *python(const char *script)
{
    write_file("script.py", script);
    const struct outcome outcome = shell("/usr/bin/python3 script.py");
    EXPECT_THAT(outcome.status == 0, "python failed: %s", outcome.err);
    return outcome.out;
}
