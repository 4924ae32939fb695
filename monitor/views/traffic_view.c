#include "monitor/views/labels.h"
#include "monitor/views/lists.h"

#include <inttypes.h>
#include <string.h>

enum {
    WIDTH_FOR_DATA = 140,
    WIDTH_FOR_LONG_NAMES = 180,
    DATA_WIDTH = 2 * FRAME_CLASSIC_SIZE,
    KIND_WIDTH = 5, /* a longer one pushes the rest of its row along */
    COUNT_WIDTH = 7,
    PERIOD_WIDTH = 7,
    DETAIL_ROWS = 4,
};

/* Columns of width 0 are left out. */
struct columns {
    int time;
    int id;
    int age;
    int data;
    int who;
};

static struct columns columns_of(const struct ui *ui, const struct listing *listing, const struct pager_window *window,
                                 const struct canvas *canvas)
{
    const bool wide = canvas->width >= WIDTH_FOR_DATA;
    struct columns columns = {.time = listing->is_table ? 0 : time_width(ui),
                              .age = listing->is_table && wide ? PERIOD_WIDTH : 0,
                              .data = wide ? DATA_WIDTH : 0,
                              .id = sizeof "7FF" - 1,
                              .who = who_width(ui, canvas->width >= WIDTH_FOR_LONG_NAMES)};
    for (int i = 0; i < window->count; i++) {
        const struct row *row = listing->row(listing->owner, window->numbers[i]);
        columns.id = larger(columns.id, (int)strlen(identifier_label(&row->frame).text));
    }
    return columns;
}

static void put_column(struct pen *pen, int width, enum style style, const char *string)
{
    if (width > 0) {
        pen_column(pen, width, style, string);
    }
}

static void put_column_right(struct pen *pen, int width, enum style style, const char *string)
{
    if (width > 0) {
        pen_column_right(pen, width, style, string);
    }
}

static void draw_heading(const struct ui *ui, struct pen pen, const struct columns *columns)
{
    if (ui->held != NULL) {
        const uint64_t newer = ui->model->traffic->frames.end - ui->held->frames.end;
        pen_put_last(&pen, STYLE_ALARM, label_format(" PAUSED, %" PRIu64 " newer ", newer).text);
    }
    if (ui->traffic_pager.hides_repeats && !ui->by_identifier) {
        pen_put_last(&pen, STYLE_BAR, " changes ");
    }
    put_filter(&pen, &ui->traffic_pager);
    pen_skip(&pen, 1);
    put_column_right(&pen, columns->time, STYLE_TITLE, "Time");
    put_column(&pen, columns->id, STYLE_TITLE, "ID");
    put_column_right(&pen, ui->by_identifier ? COUNT_WIDTH : 0, STYLE_TITLE, "Count");
    put_column_right(&pen, ui->by_identifier ? PERIOD_WIDTH : 0, STYLE_TITLE, "Period");
    put_column_right(&pen, columns->age, STYLE_TITLE, "Age");
    put_column(&pen, columns->data, STYLE_TITLE, "Data");
    put_column(&pen, KIND_WIDTH, STYLE_TITLE, "Kind");
    put_column(&pen, columns->who, STYLE_TITLE, "Node");
    pen_put(&pen, STYLE_TITLE, "Content");
}

static struct label data_label(const struct frame *frame)
{
    return label_format("%s", strchr(frame_text(frame).text, '#') + 1);
}

static struct label count_label(uint64_t count)
{
    const uint64_t million = 1000000;
    return count < 10 * million ? label_format("%" PRIu64, count) : label_format("%" PRIu64 " M", count / million);
}

static void put_statistics(struct pen *pen, const struct ui *ui, const struct columns *columns, uint64_t number)
{
    const struct traffic *traffic = ui_traffic(ui);
    const struct identifier *identifier = traffic->identifiers[number];
    const int64_t now = ui->held != NULL ? history_row(&traffic->frames, traffic->frames.end - 1)->frame.time
                                         : receiver_now(ui->receiver);
    put_column_right(pen, COUNT_WIDTH, STYLE_PLAIN, count_label(identifier->count).text);
    put_column_right(pen, PERIOD_WIDTH, STYLE_PLAIN, identifier->count > 1 ? age_label(identifier->period).text : "");
    const int64_t age = now - identifier->last.frame.time;
    put_column_right(pen, columns->age, STYLE_PLAIN, age >= SECOND ? age_label(age).text : "");
}

static void draw_row(const struct ui *ui, struct pen pen, const struct columns *columns, uint64_t number,
                     const struct row *row)
{
    const bool quiet = row->level == LEVEL_QUIET;
    pen_skip(&pen, 1);
    put_column_right(&pen, columns->time, STYLE_FAINT, time_label(ui, row->frame.time).text);
    put_column(&pen, columns->id, quiet ? STYLE_FAINT : STYLE_PLAIN, identifier_label(&row->frame).text);
    if (ui->by_identifier) {
        put_statistics(&pen, ui, columns, number);
    }
    put_column(&pen, columns->data, STYLE_FAINT, columns->data > 0 ? data_label(&row->frame).text : "");
    put_column(&pen, larger(KIND_WIDTH, (int)strlen(row->title)),
               row->level == LEVEL_PLAIN ? STYLE_ACCENT : level_style(row->level), row->title);
    put_column(&pen, columns->who, quiet ? STYLE_FAINT : STYLE_STRONG, who_label(row, columns->who).text);
    put_row_text(&pen, &ui->traffic_pager, row);
}

static void draw_detail(const struct ui *ui, struct canvas *canvas, struct area area, const struct row *row)
{
    const struct label title = label_format("%s %s", row->title, row->who);
    const struct label remark =
        label_format("%s  %s%s", time_label(ui, row->frame.time).text, frame_text(&row->frame).text,
                     (row->frame.flags & FRAME_OWN) != 0 ? "  sent from here" : "");
    area = area_inset(area, 1, 0);
    panel_rule(pen_at(canvas, area_take_top(&area, 1), 0), title.text, remark.text);
    canvas_wrap(canvas, area, level_style(row->level), row->text);
}

void traffic_view_draw(struct ui *ui, struct canvas *canvas, struct area area)
{
    struct pager *pager = &ui->traffic_pager;
    const struct listing listing = ui_listing(ui);
    const struct area heading = area_take_top(&area, 1);
    const struct area detail = area_take_bottom(&area, pager->browsing ? DETAIL_ROWS : 0);
    if (listing.is_table && ui_traffic(ui)->unlisted > 0) {
        struct pen pen = pen_at(canvas, area_take_bottom(&area, 1), 0);
        pen_format(&pen, STYLE_WARNING, " The table is full, so %" PRIu64 " frames have no row",
                   ui_traffic(ui)->unlisted);
    }
    struct pager_window window;
    pager_lay_out(pager, &listing, area.height, &window);
    const struct columns columns = columns_of(ui, &listing, &window, canvas);
    draw_heading(ui, pen_at(canvas, heading, 0), &columns);
    for (int i = 0; i < window.count; i++) {
        struct row *row = listing.row(listing.owner, window.numbers[i]);
        draw_row(ui, pen_at(canvas, area, i), &columns, window.numbers[i], row);
        mark_row(pen_at(canvas, area, i), ui, pager, window.numbers[i], row);
    }
    if (window.has_more && !pager->browsing) {
        struct pen pen = pen_at(canvas, area, area.height - 1);
        pen_put_last(&pen, STYLE_BAR, " ↓ more ");
    }
    if (window.count == 0) {
        panel_explain(canvas, area,
                      listing.end == 0 ? "No frame has been received yet." : "No recent frame matches the filter.");
    } else if (pager->browsing) {
        draw_detail(ui, canvas, detail, listing.row(listing.owner, pager->cursor));
    }
}
