/* What the run has tested and what it has not. */
#include "reports/coverage.h"
#include "reports/html/sections.h"

void html_clauses(struct markup *markup, const struct chapter *chapter, size_t position)
{
    static const char *const columns[] = {"Clause", "Subject", "Result", "Detail", NULL};
    static const char *const tones[COVERAGE_COUNT] = {"skip",   "untested", "pass",         "untested",
                                                      "waived", "warn",     "inconclusive", "fail"};
    struct clause_table table = clause_table_of(chapter);
    if (table.rows.count > 0) {
        markup_element(markup, "h3", "Clauses of the profile");
        html_begin_table(markup, "table.clauses", columns);
    }
    for (size_t i = 0; i < table.rows.count; i++) {
        const struct clause_outcome *row = &table.rows.items[i];
        markup_begin(markup, label_format("tr.%s", tones[row->coverage]).text);
        markup_element(markup, "td", "%s", row->clause.clause);
        markup_begin(markup, "td");
        if (row->clause.index != 0) {
            markup_element(markup, "span.code", "%04X ", row->clause.index);
        }
        markup_text(markup, "%s", row->clause.subject);
        markup_end(markup);
        markup_begin(markup, "td");
        if (row->coverage >= COVERAGE_WAIVED) {
            html_begin_link(markup, "a.badge", position, row->finding);
        } else {
            markup_begin(markup, "span.badge");
        }
        markup_text(markup, "%s", coverage_title(row->coverage));
        markup_end(markup);
        markup_end(markup);
        markup_element(markup, "td.aside", "%s", row->detail);
        markup_end(markup);
        markup_raw(markup, "\n");
    }
    if (table.rows.count > 0) {
        html_end_table(markup);
    }
    clause_table_free(&table);
}

void html_omissions(struct markup *markup, const struct run *run)
{
    struct omissions omissions = run_omissions(run);
    if (omissions.list.count > 0) {
        markup_element(markup, "h3", "Not checked");
        markup_begin(markup, "ul.omissions");
        for (size_t i = 0; i < omissions.list.count; i++) {
            markup_begin(markup, "li");
            markup_text(markup, "%s ", omissions.list.items[i].reason);
            if (omissions.list.items[i].checks != NULL) {
                markup_element(markup, "span.aside code", "[%s]", omissions.list.items[i].checks);
            }
            markup_end(markup);
        }
        markup_end(markup);
    }
    omissions_free(&omissions);
}
