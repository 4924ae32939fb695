/* The parts of the HTML report. Each writes nothing if the run has nothing for it. */
#pragma once

#include "reports/markup.h"
#include "reports/report.h"

/* `chapter` is the run's position in the report; it keeps the ids of several runs apart. */
void html_filter(struct markup *markup, const struct run *run, size_t chapter);
/* With their evidence: the failed and inconclusive results, or else the warnings and the waived. */
void html_findings(struct markup *markup, const struct run *run, size_t chapter, bool decisive);
void html_clauses(struct markup *markup, const struct chapter *chapter, size_t position);
void html_stops(struct markup *markup, const struct run *run);
void html_production(struct markup *markup, const struct run *run);
void html_omissions(struct markup *markup, const struct run *run);
/* The plots that no finding shows. */
void html_plots(struct markup *markup, const struct run *run);
void html_plot(struct markup *markup, const struct plot *plot);
/* `node` is the one whose stop or finding it shows, or 0. */
void html_close_up(struct markup *markup, const struct run *run, const struct close_up *close_up, uint8_t node);
/* The passed and the skipped, a row each. */
void html_other_results(struct markup *markup, const struct run *run);
/* Links to the first failures, for the top of the page. */
void html_failure_links(struct markup *markup, const struct report *report, size_t chapter);
void html_objects(struct markup *markup, const struct run *run, size_t chapter);
void html_timing(struct markup *markup, const struct run *run);
void html_timing_plot(struct markup *markup, const struct run *run, const struct series *series);
void html_timeline(struct markup *markup, const struct run *run);

/* 0 for a failure, and higher for what comes later on the page. */
size_t html_result_rank(const struct result *result);
/* A link to the finding at position `result` of its run. markup_end() ends it. */
void html_begin_link(struct markup *markup, const char *element, size_t chapter, size_t result);
/* `columns` ends in NULL; a name that starts with '>' is set flush right. html_end_table() ends it. */
void html_begin_table(struct markup *markup, const char *element, const char *const *columns);
void html_end_table(struct markup *markup);
/* A term of a definition list, unless `value` is NULL. `element` is "dd", with classes if need be. */
void html_fact(struct markup *markup, const char *name, const char *element, const char *value);
