#include "conformance/traffic/traffic_suite.h"

#include "conformance/traffic/finding_end.h"
#include "conformance/traffic/history.h"
#include "conformance/traffic/overview.h"
#include "conformance/traffic/start_requests.h"

#include <stdlib.h>

typedef RUN_LIST(const struct finding *) sorted_findings;

const struct check *traffic_check_at(size_t position)
{
    const struct rule *rule = rule_at(position);
    return rule != NULL ? &rule->check : NULL;
}

static void report_pass_or_skip(struct run *run, const struct rule_engine *engine, const struct rule *rule,
                                const sorted_findings *findings)
{
    bool has_finding[NODE_ID_MAX + 1] = {false};
    bool was_judged = false;
    for (size_t i = 0; i < findings->count; i++) {
        has_finding[findings->items[i]->place.node] |= findings->items[i]->check == &rule->check;
    }
    for (unsigned id = 0; id <= NODE_ID_MAX; id++) {
        const bool held = !has_finding[id] && rule_engine_line(engine)->is_canopen &&
                          rule_engine_exercised(engine, rule, (uint8_t)id);
        if (held) {
            run_report(run, &rule->check, VERDICT_PASS, (struct place){.node = (uint8_t)id}, "%s", rule->held);
        }
        was_judged = was_judged || held || has_finding[id];
    }
    if (!was_judged) {
        bool does_not_apply = false;
        const char *reason = rule_engine_obstacle(engine, rule, &does_not_apply);
        run_report(run, &rule->check, VERDICT_SKIP, (struct place){0}, "%s", reason)->does_not_apply = does_not_apply;
    }
}

static int by_time(const void *left, const void *right)
{
    const struct finding *a = *(const struct finding *const *)left;
    const struct finding *b = *(const struct finding *const *)right;
    if (finding_example(a)->time != finding_example(b)->time) {
        return finding_example(a)->time < finding_example(b)->time ? -1 : 1;
    }
    return a->place.node != b->place.node ? a->place.node - b->place.node : a->place.index - b->place.index;
}

/* Findings come in the order in which they happened, so that a cause stands before its effects. */
static void report_results(struct run *run, const struct rule_engine *engine, const struct plots *plots,
                           bool tells_ends)
{
    sorted_findings findings = {0};
    size_t cursor = 0;
    for (const struct finding *finding = NULL; (finding = rule_engine_next_finding(engine, &cursor)) != NULL;) {
        *RUN_APPEND(findings) = finding;
    }
    if (findings.count > 0) {
        qsort((void *)findings.items, findings.count, sizeof *findings.items, by_time);
    }
    for (size_t i = 0; i < findings.count; i++) {
        const struct finding *finding = findings.items[i];
        struct result *result = finding_report(run, finding->check, finding, &rule_engine_line(engine)->clock);
        result->series = plots_series_of(plots, finding->timing);
        result->close_up = plots_close_up(plots, run, finding);
        if (tells_ends) {
            finding_end_add(result, engine, finding);
        }
    }
    for (size_t i = 0; rule_at(i) != NULL; i++) {
        report_pass_or_skip(run, engine, rule_at(i), &findings);
    }
    free((void *)findings.items);
}

static void add_results(struct run *run, const struct rule_engine *engine, struct plots *plots, bool tells_ends)
{
    const struct line *line = rule_engine_line(engine);
    run->time_origin = line->clock.start;
    run->duration = line->clock.timed ? line->clock.now - line->clock.start : 0;
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const struct node_facts *facts = decoder_node(line->decoder, (uint8_t)id);
        run->node_names[id] = arena_string(&run->arena, facts->user_name);
        run->guessed_master = facts->is_master ? facts->id : run->guessed_master;
    }
    plots_add_series(plots, run);
    report_results(run, engine, plots, tells_ends);
}

void traffic_suite_add_results(struct run *run, const struct rule_engine *engine, struct plots *plots)
{
    add_results(run, engine, plots, false);
}

bool traffic_suite_run(struct run *run, const struct rule_engine *engine, struct plots *plots)
{
    const struct line *line = rule_engine_line(engine);
    add_results(run, engine, plots, true);
    overview_add_properties(run, line);
    start_requests_add(run, engine);
    history_add_timeline(run, engine);
    history_add_cuts(run, line);
    overview_add_notes(run, line);
    return line->is_canopen;
}
