#include "monitor/views/labels.h"
#include "monitor/views/lists.h"

#include <inttypes.h>

enum {
    VERDICT_WIDTH = 6,
    WIDTH_FOR_LONG_NAMES = 120,
    WIDTH_FOR_CHECK = 120,
    CHECK_WIDTH = 24,
    DETAIL_ROWS = 4,
};

static void draw_event(const struct ui *ui, struct pen pen, const struct pager *pager, const struct row *row, int names)
{
    pen_skip(&pen, 1);
    pen_column_right(&pen, time_width(ui), STYLE_FAINT, time_label(ui, row->frame.time).text);
    if (row->node != 0) {
        pen_column(&pen, names, STYLE_STRONG, who_label(row, names).text);
    }
    put_row_text(&pen, pager, row);
}

static void draw_events(const struct ui *ui, struct canvas *canvas, struct area area, struct pager *pager)
{
    const struct listing listing = ui_events(ui, pager);
    struct pager_window window;
    pager_lay_out(pager, &listing, area.height, &window);
    const int names = who_width(ui, canvas->width >= WIDTH_FOR_LONG_NAMES);
    for (int i = 0; i < window.count; i++) {
        struct row *row = history_row(&ui->whole->events, window.numbers[i]);
        draw_event(ui, pen_at(canvas, area, i), pager, row, names);
        mark_row(pen_at(canvas, area, i), ui, pager, window.numbers[i], row);
    }
    if (window.count == 0) {
        struct pen pen = pen_at(canvas, area, 0);
        pen_put(&pen, STYLE_FAINT, listing.end == 0 ? " Nothing has happened yet." : " No event matches the filter.");
    }
}

static struct pen heading_pen(struct canvas *canvas, struct area *area)
{
    return pen_at(canvas, area_inset(area_take_top(area, 1), 1, 0), 0);
}

void latest_events_draw(const struct ui *ui, struct canvas *canvas, struct area area)
{
    struct pager following = {0};
    panel_rule(heading_pen(canvas, &area), "Latest events", "");
    draw_events(ui, canvas, area, &following);
}

/* Failures first. Start with `*cursor` 0 and `*failures` true. */
static const struct finding *next_finding(const struct ui *ui, size_t *cursor, bool *failures)
{
    for (;;) {
        const struct finding *finding = rule_engine_next_finding(ui->whole->rules, cursor);
        if (finding != NULL ? (finding_verdict(finding) == VERDICT_FAIL) == *failures : !*failures) {
            return finding;
        }
        if (finding == NULL) {
            *cursor = 0;
            *failures = false;
        }
    }
}

static void put_verdict(struct pen *pen, const struct ui *ui, const struct finding *finding)
{
    const bool fails = finding_verdict(finding) == VERDICT_FAIL;
    pen_column(pen, VERDICT_WIDTH, fails ? STYLE_FAULT : STYLE_ALARM, fails ? " FAIL " : " WARN ");
    if (finding->place.node != 0) {
        pen_format(pen, STYLE_STRONG, "%s ", line_model_facts(ui->whole, finding->place.node)->name);
    }
}

static void draw_finding_row(const struct ui *ui, struct pen pen, const struct finding *finding)
{
    if (pen_room(&pen) >= WIDTH_FOR_CHECK) {
        pen_put_last(&pen, STYLE_FAINT, label_format("  %-*s", CHECK_WIDTH, finding->check->id).text);
    }
    pen_put_last(&pen, STYLE_STRONG, finding->count > 1 ? label_format(" ×%" PRIu64, finding->count).text : "");
    put_verdict(&pen, ui, finding);
    pen_put(&pen, STYLE_PLAIN, finding_example(finding)->breach.message);
}

static void put_part(struct page *page, int indent, const char *lead, const char *part)
{
    struct text text = {0};
    if (part != NULL) {
        text_format(&text, "%s%s", lead, part);
    }
    page_wrap(page, indent, STYLE_PLAIN, text_string(&text));
    text_free(&text);
}

static void draw_finding_in_full(const struct ui *ui, struct page *page, const struct finding *finding)
{
    const int indent = VERDICT_WIDTH + 1;
    const struct finding_example *example = finding_example(finding);
    struct pen pen = page_row(page);
    put_verdict(&pen, ui, finding);
    pen_put(&pen, STYLE_ACCENT, finding->check->id);
    pen_put(&pen, STYLE_FAINT, example->breach.basis == BASIS_INFERRED ? " (based on an inferred fact)" : "");
    page_wrap(page, indent, STYLE_PLAIN, example->breach.message);
    put_part(page, indent, "expected ", example->breach.expected);
    put_part(page, indent, "observed ", example->breach.observed);
    put_part(page, indent, "", example->hint);
    struct label when = label_format("at %s", time_label(ui, example->time).text);
    if (finding->count > 1) {
        label_append(&when, ", %" PRIu64 " times in total, the last time at %s", finding->count,
                     time_label(ui, finding->last_time).text);
    }
    page_wrap(page, indent, STYLE_PLAIN, when.text);
    for (size_t i = 0; i < example->frame_count; i++) {
        const struct evidence_frame *evidence = &example->frames[i];
        struct text text = {0};
        text_format(&text, "%s  %s", frame_text(&evidence->frame).text, evidence->text);
        put_timed_text(page, ui, indent, evidence->frame.time, STYLE_FAINT, text_string(&text));
        text_free(&text);
    }
    page_row(page);
}

static void draw_findings(struct ui *ui, struct canvas *canvas, struct area *area)
{
    const struct finding_counts counts = line_model_count_findings(ui->whole);
    const int count = (int)(counts.failures + counts.warnings);
    const int rows = ui->findings_in_full ? area->height : smaller(count, area->height / 3);
    struct label remark = count == 0 ? label_format("none so far")
                                     : label_format("%zu failure%s, %zu warning%s", counts.failures,
                                                    plural(counts.failures), counts.warnings, plural(counts.warnings));
    if (rows < count && !ui->findings_in_full) {
        label_append(&remark, " (v shows all)");
    }
    panel_rule(heading_pen(canvas, area), "Findings", remark.text);
    struct scroll *scroll = &ui->findings_scroll;
    scroll_by(scroll, 0);
    struct page page = {canvas, area_inset(area_take_top(area, rows), 1, 0), ui->findings_in_full ? scroll->rows : 0};
    size_t cursor = 0;
    bool failures = true;
    for (const struct finding *finding; (finding = next_finding(ui, &cursor, &failures)) != NULL;) {
        if (ui->findings_in_full) {
            draw_finding_in_full(ui, &page, finding);
        } else if (page.rows < rows) {
            draw_finding_row(ui, page_row(&page), finding);
        }
    }
    if (ui->findings_in_full) {
        *scroll = (struct scroll){scroll->rows, page_finish(&page), page.area.height};
    }
}

static void draw_timeline(struct ui *ui, struct canvas *canvas, struct area area)
{
    struct pager *pager = &ui->events_pager;
    const struct history *events = &ui->whole->events;
    const uint64_t forgotten = ui->whole->line->timeline.forgotten + history_first(&ui->whole->notes);
    struct pen heading = heading_pen(canvas, &area);
    if (pager->browsing && ui->whole->events_revision != line_model_revision(ui->whole)) {
        pen_put_last(&heading, STYLE_ALARM, " End shows newer events ");
    }
    put_filter(&heading, pager);
    panel_rule(heading, "Timeline",
               forgotten > 0 ? label_format("without %" PRIu64 " older events", forgotten).text : "");
    struct area detail = area_take_bottom(&area, pager->browsing ? DETAIL_ROWS : 0);
    draw_events(ui, canvas, area, pager);
    struct row *row = pager->browsing ? history_row(events, pager->cursor) : NULL;
    if (row != NULL && query_matches(&pager->filter, row)) {
        panel_rule(heading_pen(canvas, &detail), time_label(ui, row->frame.time).text, row->who);
        canvas_wrap(canvas, area_inset(detail, 1, 0), level_style(row->level), row->text);
    }
}

void events_view_draw(struct ui *ui, struct canvas *canvas, struct area area)
{
    draw_findings(ui, canvas, &area);
    if (!ui->findings_in_full) {
        draw_timeline(ui, canvas, area);
    }
}
