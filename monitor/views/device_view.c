#include "analyzer/line/labels.h"
#include "canopen/pdo.h"
#include "monitor/views/labels.h"
#include "monitor/views/trends.h"
#include "monitor/views/words.h"

#include <inttypes.h>

enum {
    TWO_COLUMN_WIDTH = 150,
    COLUMN_GAP = 3,
    LEFT_PERCENT = 53,
    NAME_WIDTH = 17,
    VALUE_WIDTH = 15,
    TALLEST_GRAPH = 5,
    ROWS_FOR_THE_REST = 16, /* of the right column: latencies, emergencies and transfers */
    FEW_RECENT = 4,
};

struct device_view {
    struct ui *ui;
    uint8_t node;
    const struct node_model *node_model;
};

static void draw_title(const struct device_view *view, struct pen pen)
{
    const struct node_list nodes = line_model_nodes(view->ui->model);
    put_node_state(&pen, view->ui, view->node);
    put_node_name(&pen, view->ui, view->node, STYLE_SELECTED);
    if (!view->ui->is_master) {
        pen_format(&pen, STYLE_FAINT, " (%d of %d)", node_list_position(&nodes, view->node) + 1, nodes.count);
    }
}

static void draw_value_row(const struct device_view *view, struct pen pen, struct value_pair pair, bool with_graph)
{
    const struct node_value *first = pair.first;
    const struct node_value *const values[] = {first->is_set_value ? NULL : first,
                                               first->is_set_value ? first : pair.set};
    pen_column(&pen, NAME_WIDTH, STYLE_PLAIN, variable_label(&first->variable).text);
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        if (values[i] != NULL) {
            put_aligned_value(&pen, VALUE_WIDTH, node_value_style(view->ui, view->node, values[i]), values[i]);
        } else {
            pen_skip(&pen, VALUE_WIDTH + 1);
        }
    }
    const struct label age = staleness(view->ui, first->time);
    if (first->ignored) {
        pen_put(&pen, STYLE_FAINT, "ignored in this mode");
    } else if (age.text[0] != '\0') {
        pen_format(&pen, STYLE_FAINT, "seen %s", age.text);
    } else if (with_graph && pen_room(&pen) > 0) {
        trend_draw(view->ui, pen.canvas, (struct area){pen.x, pen.y, pen_room(&pen), 1}, view->node, first, NULL);
    }
}

static struct label scale_label(const struct node_value *value, double scaled)
{
    const struct profile_entry *entry = value->variable.entry;
    return entry != NULL ? label_format("%.*f", entry->decimals, scaled) : label_format("%.10g", scaled);
}

static void draw_tall_graph(const struct device_view *view, struct page *page, struct value_pair pair, int height)
{
    struct area area = page_block(page, height);
    const struct area axis = area_take_left(&area, NAME_WIDTH + 1);
    const struct node_value *first = pair.first;
    const struct scale scale = trend_draw(view->ui, page->canvas, area, view->node, first, pair.set);
    for (int row = 0; row < axis.height; row++) {
        struct pen pen = pen_at(page->canvas, axis, row);
        pen_put_last(&pen, STYLE_FAINT, " │");
        if (scale.low < scale.high && (row == 0 || row == axis.height - 1)) {
            pen_put_last(&pen, STYLE_FAINT, scale_label(first, row == 0 ? scale.high : scale.low).text);
        }
    }
}

static void draw_values_heading(const struct ui *ui, struct pen pen, bool tall)
{
    struct pen heads = pen;
    panel_rule(pen, "Values", "");
    pen_skip(&heads, NAME_WIDTH + 2);
    struct pen head = heads;
    pen_put(&head, STYLE_PLAIN, " actual ");
    pen_skip(&heads, VALUE_WIDTH + 4);
    head = heads;
    pen_put(&head, STYLE_PLAIN, " set ");
    const int steps = pen_room(&pen) - NAME_WIDTH - 1 - (tall ? 0 : 2 * (VALUE_WIDTH + 1));
    pen_put_last(&head, STYLE_PLAIN,
                 label_format(" %s%s", tall ? "╌ set, " : "", trend_span_label(ui, steps).text).text);
}

/* Rows that are to spare go to the graphs. */
static void draw_values(const struct device_view *view, struct page *page, int spare_rows)
{
    struct value_pair pairs[NODE_MODEL_VALUES];
    const int count = (int)node_model_pairs(view->node_model, pairs);
    if (count == 0) {
        return;
    }
    const int height = smaller(spare_rows / count - 1, TALLEST_GRAPH);
    const bool tall = height >= 2;
    draw_values_heading(view->ui, page_row(page), tall);
    for (int i = 0; i < count; i++) {
        draw_value_row(view, page_row(page), pairs[i], !tall);
        if (tall) {
            draw_tall_graph(view, page, pairs[i], height);
        }
    }
    if (view->node_model->values_left_out) {
        page_wrap(page, 0, STYLE_FAINT, "Further values are in the traffic view.");
    }
}

static void draw_latency_summary(const struct device_view *view, struct page *page)
{
    const struct line_node *state = view->ui->model->line->nodes[view->node];
    struct label text = {""};
    for (size_t i = 0; state != NULL && i < state->pdo_count; i++) {
        const struct timing *latency = &state->pdos[i]->latency;
        if (latency->distribution != NULL) {
            label_append(&text, "%s%s %.2f ms, max %.2f", text.text[0] != '\0' ? " · " : "",
                         pdo_name(state->pdos[i]->index).text, to_milliseconds(latency->latest),
                         to_milliseconds(latency->distribution->maximum));
        }
    }
    panel_rule(page_row(page), "PDO latency", text.text[0] != '\0' ? text.text : "no TPDO has followed a SYNC");
}

static void draw_latency_table(const struct device_view *view, struct page *page)
{
    static const char *const heads[] = {"frames", "last", "minimum", "median", "99 %", "maximum"};
    const int width = 9;
    const struct line_node *state = view->ui->model->line->nodes[view->node];
    if (state == NULL || state->pdo_count == 0) {
        panel_rule(page_row(page), "PDO latency", "no PDO seen");
        return;
    }
    panel_rule(page_row(page), "PDO latency", "in ms after SYNC");
    struct pen pen = page_row(page);
    pen_skip(&pen, width + 1);
    for (size_t i = 0; i < COUNT_OF(heads); i++) {
        pen_column_right(&pen, width, STYLE_FAINT, heads[i]);
    }
    for (size_t i = 0; i < state->pdo_count; i++) {
        const struct line_pdo *pdo = state->pdos[i];
        pen = page_row(page);
        pen_column(&pen, width, STYLE_PLAIN, pdo_name(pdo->index).text);
        pen_column_right(&pen, width, STYLE_PLAIN, label_format("%" PRIu64, pdo->count).text);
        if (pdo->latency.distribution == NULL) {
            continue;
        }
        const struct summary summary = distribution_summary(pdo->latency.distribution);
        const int64_t times[] = {pdo->latency.latest, summary.minimum, summary.median, summary.percentile99,
                                 summary.maximum};
        for (size_t j = 0; j < COUNT_OF(times); j++) {
            pen_column_right(&pen, width, pdo->window > 0 && times[j] > pdo->window ? STYLE_WARNING : STYLE_PLAIN,
                             label_format("%.2f", to_milliseconds(times[j])).text);
        }
    }
}

/* Newest first. */
static void draw_recent(const struct device_view *view, struct page *page, const char *title,
                        const struct history *rows, int most)
{
    panel_rule(page_row(page), title, rows->end == 0 ? "none" : label_format("%" PRIu64 " seen", rows->end).text);
    for (uint64_t number = rows->end; number > history_first(rows) && most-- > 0; number--) {
        const struct row *row = history_row(rows, number - 1);
        put_timed_text(page, view->ui, 0, row->frame.time, level_style(row->level), row->text);
    }
}

static void draw_origin(const struct device_view *view, struct page *page)
{
    const struct node_facts *facts = line_model_facts(view->ui->model, view->node);
    if (facts->is_master) {
        panel_rule(page_row(page), "Profile", "none");
        page_wrap(page, 0, STYLE_FAINT,
                  "This node seems to be the master, because it is the only node that sends nothing but a heartbeat.");
    } else if (facts->profile == NULL) {
        panel_rule(page_row(page), "Profile", "unknown");
        page_wrap(page, 0, STYLE_PLAIN,
                  "Press p to choose one, or start with --device N=PROFILE or --device N=FILE.eds.");
        page_wrap(page, 0, STYLE_PLAIN, ui_is_replay(view->ui) ? "" : "Press i to identify the node by SDO reads.");
    } else if (facts->origin != ORIGIN_NAMED) {
        panel_rule(page_row(page), "Profile", facts->profile->name);
        page_wrap(page, 0, STYLE_FAINT, facts->reason);
    }
}

static int draw_one_column(const struct device_view *view, struct page page)
{
    overlay_draw(view->ui, &page);
    const bool values_first = view->ui->is_master; /* the commands leave few rows */
    for (enum word_kind kind = WORD_STATUS; kind < (values_first ? WORD_CONFIGURATION : WORD_KIND_COUNT); kind++) {
        word_draw_grid(&page, view->ui, view->node, kind);
    }
    draw_values(view, &page, page.area.height - page.rows - ROWS_FOR_THE_REST);
    if (values_first) {
        word_draw_grid(&page, view->ui, view->node, WORD_CONFIGURATION);
    }
    draw_latency_summary(view, &page);
    draw_recent(view, &page, "EMCY", &view->node_model->emergencies, FEW_RECENT);
    draw_recent(view, &page, "SDO", &view->node_model->transfers, FEW_RECENT);
    draw_origin(view, &page);
    return page_finish(&page);
}

static int draw_two_columns(const struct device_view *view, struct page right)
{
    struct page left = right;
    left.area = area_take_left(&right.area, (right.area.width - COLUMN_GAP) * LEFT_PERCENT / 100);
    area_take_left(&right.area, COLUMN_GAP);
    for (enum word_kind kind = WORD_STATUS; kind < WORD_KIND_COUNT; kind++) {
        word_draw_list(&left, view->ui, view->node, kind);
    }
    draw_origin(view, &left);
    overlay_draw(view->ui, &right);
    draw_values(view, &right, right.area.height - right.rows - ROWS_FOR_THE_REST);
    draw_latency_table(view, &right);
    draw_recent(view, &right, "EMCY", &view->node_model->emergencies, FEW_RECENT);
    draw_recent(view, &right, "SDO", &view->node_model->transfers, FEW_RECENT);
    right.rows = larger(right.rows, left.rows);
    return page_finish(&right);
}

void device_view_draw(struct ui *ui, struct canvas *canvas, struct area area)
{
    const uint8_t node = ui_node(ui);
    if (node == 0) {
        panel_explain(canvas, area, "No node has been heard yet.");
        return;
    }
    const struct device_view view = {ui, node, line_model_node(ui->model, node)};
    draw_title(&view, pen_at(canvas, area_take_top(&area, 1), 0));
    int list_height = 0;
    for (enum word_kind kind = WORD_STATUS; kind < WORD_KIND_COUNT; kind++) {
        list_height += word_list_height(ui, node, kind);
    }
    struct scroll *scroll = &ui->device_scroll;
    scroll_by(scroll, 0);
    const struct page page = {canvas, area_inset(area, 1, 0), scroll->rows};
    const bool is_roomy = area.width >= TWO_COLUMN_WIDTH && list_height <= area.height;
    scroll->greatest = is_roomy ? draw_two_columns(&view, page) : draw_one_column(&view, page);
    scroll->height = area.height;
}
