#include "analyzer/decoder/variable.h"
#include "analyzer/line/labels.h"
#include "monitor/views/labels.h"
#include "monitor/views/lists.h"
#include "monitor/views/trends.h"
#include "monitor/views/words.h"

#include <string.h>

enum {
    CARD_WIDTH = 76, /* at least */
    LABEL_WIDTH = 8,
    NUMBER_WIDTH = 6, /* kept free for a value, so that its neighbours stay where they are */
    NAME_WIDTH = 17,
    VALUE_WIDTH = 15,
    ROW_NAME_WIDTH = 18,
    STRIP_INDENT = 3,
    MOST_VALUE_ROWS = 3,
    LEAST_EVENT_ROWS = 2,
    EVENT_ROWS_UNDER_CARDS = 6,
};

struct line_view {
    struct ui *ui;
    struct canvas *canvas;
    struct node_list nodes;
};

/* The values in PDOs, without those that only confirm a set value or stand for "none". */
static size_t main_pairs(const struct ui *ui, uint8_t node, struct value_pair pairs[NODE_MODEL_VALUES])
{
    const size_t all = node_model_pairs(line_model_node(ui->model, node), pairs);
    size_t count = 0;
    for (size_t i = 0; i < all; i++) {
        const struct node_value *value = pairs[i].first;
        const struct profile_entry *entry = value->variable.entry;
        const bool echoes = entry != NULL && entry->echoes != 0;
        if (value->is_mapped && !echoes && variable_special(&value->variable, value->raw) == NULL) {
            pairs[count++] = pairs[i];
        }
    }
    return count;
}

static bool has_word(const struct ui *ui, uint8_t node, enum word_kind kind)
{
    const struct profile *profile = line_model_facts(ui->model, node)->profile;
    return profile != NULL && profile->words[kind].index != 0;
}

static enum style frame_style(const struct ui *ui, uint8_t node)
{
    const enum level level = node_level(ui, node);
    return level == LEVEL_PLAIN ? STYLE_FAINT : level_style(level);
}

static void put_name(struct pen *pen, const struct ui *ui, uint8_t node)
{
    const bool chosen = node == ui_node(ui);
    pen_put(pen, chosen ? STYLE_SELECTED : frame_style(ui, node), chosen ? "▸" : "─");
    put_node_name(pen, ui, node, chosen ? STYLE_SELECTED : STYLE_TITLE);
}

/* What to do about a node that sends PDOs which nothing explains; else NULL. */
static const char *advice_for(const struct ui *ui, uint8_t node)
{
    const struct line_node *state = ui->model->line->nodes[node];
    if (line_model_facts(ui->model, node)->profile != NULL || state == NULL || state->pdo_count == 0) {
        return NULL;
    }
    return ui_is_replay(ui) ? "To decode its PDOs, press p and choose its profile"
                            : "To decode its PDOs, press p and choose its profile, or i to identify it";
}

/* Cards: a box for each node, with a row and a trend for each value. */

static int card_height(const struct ui *ui, uint8_t node)
{
    struct value_pair pairs[NODE_MODEL_VALUES];
    return 2 + has_word(ui, node, WORD_STATUS) + has_word(ui, node, WORD_CONTROL) + (advice_for(ui, node) != NULL) +
           (int)main_pairs(ui, node, pairs);
}

static void draw_card_value(const struct line_view *view, struct pen pen, uint8_t node, struct value_pair pair)
{
    const struct node_value *value = pair.first;
    pen_column(&pen, NAME_WIDTH, STYLE_PLAIN, variable_label(&value->variable).text);
    put_aligned_value(&pen, VALUE_WIDTH, node_value_style(view->ui, node, value), value);
    const struct label set =
        pair.set != NULL ? label_format("set %s", node_value_label(pair.set).text) : (struct label){""};
    pen_column(&pen, VALUE_WIDTH, STYLE_FAINT, set.text);
    trend_draw(view->ui, view->canvas, (struct area){pen.x, pen.y, pen_room(&pen), 1}, node, value, NULL);
}

static void draw_card(const struct line_view *view, struct area area, uint8_t node)
{
    const struct ui *ui = view->ui;
    struct page page = {view->canvas, panel_box(view->canvas, area, frame_style(ui, node), "")};
    struct pen title = pen_at(view->canvas, area_inset(area, 1, 0), 0);
    put_node_state(&title, ui, node);
    put_name(&title, ui, node);
    for (enum word_kind kind = WORD_STATUS; kind <= WORD_CONTROL; kind++) {
        if (has_word(ui, node, kind)) {
            struct pen pen = page_row(&page);
            pen_column(&pen, LABEL_WIDTH, STYLE_PLAIN, word_kind_name(kind));
            word_draw_summary(&pen, ui, node, kind);
        }
    }
    if (advice_for(ui, node) != NULL) {
        page_wrap(&page, 0, STYLE_FAINT, advice_for(ui, node));
    }
    struct value_pair pairs[NODE_MODEL_VALUES];
    const size_t count = main_pairs(ui, node, pairs);
    for (size_t i = 0; i < count; i++) {
        draw_card_value(view, page_row(&page), node, pairs[i]);
    }
}

/* Down one column, then the next. Returns the rows taken, and draws nothing if that is more than `area` has. */
static int draw_cards(const struct line_view *view, struct area area)
{
    const int columns = clamp(area.width / CARD_WIDTH, 1, view->nodes.count);
    const int width = area.width / columns;
    int tops[NODE_ID_MAX];
    int lefts[NODE_ID_MAX];
    int total = 0;
    for (int i = 0; i < view->nodes.count; i++) {
        total += card_height(view->ui, view->nodes.ids[i]);
    }
    int tallest = 0;
    for (int i = 0, column = 0, top = 0, done = 0; i < view->nodes.count; i++) {
        const int height = card_height(view->ui, view->nodes.ids[i]);
        if (top > 0 && column < columns - 1 && done + height / 2 > total * (column + 1) / columns) {
            column++;
            top = 0;
        }
        lefts[i] = column * width;
        tops[i] = top;
        top += height;
        done += height;
        tallest = larger(tallest, top);
    }
    for (int i = 0; tallest <= area.height && i < view->nodes.count; i++) {
        const uint8_t node = view->nodes.ids[i];
        draw_card(view, (struct area){area.x + lefts[i], area.y + tops[i], width, card_height(view->ui, node)}, node);
    }
    return tallest;
}

/* Strips: a rule, the status bits, and the values as running text. */

static int unit_width(const struct canvas *canvas, const struct node_value *value)
{
    const struct profile_entry *entry = value->variable.entry;
    return entry != NULL && entry->unit != NULL ? 1 + canvas_measure(canvas, entry->unit) : 0;
}

static int value_width(const struct canvas *canvas, const struct node_value *value)
{
    return larger(canvas_measure(canvas, node_value_label(value).text), NUMBER_WIDTH + unit_width(canvas, value));
}

static int pair_width(const struct canvas *canvas, struct value_pair pair)
{
    const struct node_value *value = pair.first;
    const int set = pair.set != NULL ? (int)strlen(" set ") + value_width(canvas, pair.set) : 0;
    return canvas_measure(canvas, variable_label(&value->variable).text) + 1 + value_width(canvas, value) + set;
}

static void put_pair(struct pen pen, const struct ui *ui, uint8_t node, struct value_pair pair)
{
    const struct node_value *value = pair.first;
    pen_format(&pen, STYLE_PLAIN, "%s ", variable_label(&value->variable).text);
    pen_put(&pen, node_value_style(ui, node, value), node_value_label(value).text);
    if (pair.set != NULL) {
        pen_format(&pen, STYLE_FAINT, " set %s", node_value_label(pair.set).text);
    }
}

static struct pen indented_row(struct page *page)
{
    struct pen pen = page_row(page);
    pen_skip(&pen, STRIP_INDENT);
    return pen;
}

static void draw_strip(const struct line_view *view, struct page *page, uint8_t node, int value_rows)
{
    const struct ui *ui = view->ui;
    struct pen pen = page_row(page);
    pen_put(&pen, frame_style(ui, node), "─");
    put_node_state(&pen, ui, node);
    put_name(&pen, ui, node);
    pen_fill(&pen, frame_style(ui, node), "─");
    if (has_word(ui, node, WORD_STATUS)) {
        pen = indented_row(page);
        word_draw_summary(&pen, ui, node, WORD_STATUS);
    }
    if (advice_for(ui, node) != NULL) {
        page_wrap(page, STRIP_INDENT, STYLE_FAINT, advice_for(ui, node));
    }
    struct value_pair pairs[NODE_MODEL_VALUES];
    const size_t count = main_pairs(ui, node, pairs);
    int room = 0;
    for (size_t i = 0; i < count; i++) {
        const int width = pair_width(view->canvas, pairs[i]);
        if (width > room && value_rows-- == 0) {
            pen.x = larger(pen.end - 1, 0); /* a row outside the screen has no cells */
            pen_put(&pen, STYLE_FAINT, "…");
            break;
        }
        if (width > room) {
            pen = indented_row(page);
            room = page->area.width - STRIP_INDENT - 1;
        }
        put_pair(pen, ui, node, pairs[i]);
        pen_skip(&pen, width + GAP);
        room -= width + GAP;
    }
}

/* Like draw_cards(). */
static int draw_strips(const struct line_view *view, struct area area, int value_rows)
{
    struct page trial = {view->canvas, {.width = area.width}};
    for (int i = 0; i < view->nodes.count; i++) {
        draw_strip(view, &trial, view->nodes.ids[i], value_rows);
    }
    struct page page = {view->canvas, area};
    for (int i = 0; trial.rows <= area.height && i < view->nodes.count; i++) {
        draw_strip(view, &page, view->nodes.ids[i], value_rows);
    }
    return trial.rows;
}

/* Rows: one for each node, scrolled to the chosen one. */
static int draw_rows(const struct line_view *view, struct area area)
{
    struct ui *ui = view->ui;
    const struct node_list *nodes = &view->nodes;
    const int visible = nodes->count <= area.height ? nodes->count : area.height - 1;
    const int chosen = node_list_position(nodes, ui_node(ui));
    ui->line_top = clamp(clamp(ui->line_top, chosen - visible + 1, chosen), 0, nodes->count - visible);
    const int names = larger(ROW_NAME_WIDTH, who_width(ui, true) + STRIP_INDENT);
    for (int row = 0; row < visible; row++) {
        const uint8_t node = nodes->ids[ui->line_top + row];
        const bool is_chosen = node == ui_node(ui);
        struct pen pen = pen_at(view->canvas, area, row);
        pen_column(&pen, names, is_chosen ? STYLE_SELECTED : STYLE_TITLE,
                   label_format("%s %s ", is_chosen ? "▸" : " ", line_model_facts(ui->model, node)->name).text);
        put_node_state(&pen, ui, node);
        pen_put(&pen, STYLE_FAINT, origin_mark(line_model_facts(ui->model, node)));
        if (has_word(ui, node, WORD_STATUS)) {
            word_draw_summary(&pen, ui, node, WORD_STATUS);
        }
    }
    if (visible < nodes->count) {
        struct pen pen = pen_at(view->canvas, area, visible);
        pen_format(&pen, STYLE_FAINT, "  nodes %d to %d of %d", ui->line_top + 1, ui->line_top + visible, nodes->count);
    }
    return smaller(nodes->count, area.height);
}

/* The roomiest layout that shows every node. */
static int draw_nodes(const struct line_view *view, struct area area)
{
    struct area above_events = area;
    area_take_bottom(&above_events, EVENT_ROWS_UNDER_CARDS);
    int rows = draw_cards(view, above_events);
    if (rows <= above_events.height) {
        return rows;
    }
    for (int value_rows = MOST_VALUE_ROWS; value_rows > 0; value_rows--) {
        rows = draw_strips(view, area, value_rows);
        if (rows <= area.height) {
            return rows;
        }
    }
    return draw_rows(view, area);
}

static const char *why_empty(const struct ui *ui)
{
    if (ui->model->traffic->frames.end > 0) {
        return "There are frames, but no CANopen node has been heard. Press 3 to see them.";
    }
    if (!ui_is_replay(ui)) {
        return "No frame has been received yet. If the line is on, check the bit rate, the wiring and the "
               "termination.";
    }
    if (ui->receiver->ended) {
        return "The recording contains no frames.";
    }
    return ui_is_paused(ui) ? "Paused before the first frame. Press Space to play." : "Waiting for the first frame.";
}

void line_view_draw(struct ui *ui, struct canvas *canvas, struct area area)
{
    const struct line_view view = {ui, canvas, line_model_nodes(ui->model)};
    if (view.nodes.count == 0) {
        panel_explain(canvas, area_take_top(&area, area.height / 2), why_empty(ui));
    } else {
        area_take_top(&area, draw_nodes(&view, area));
    }
    if (area.height >= LEAST_EVENT_ROWS) {
        latest_events_draw(ui, canvas, area);
    }
}
