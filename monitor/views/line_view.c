#include "analyzer/decoder/variable.h"
#include "analyzer/line/phrases.h"
#include "monitor/views/wording.h"
#include "monitor/views/words.h"
#include "monitor/widgets/graph.h"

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

struct scene {
    struct ui *ui;
    struct canvas *canvas;
    struct node_list nodes;
};

/* The values in PDOs, without those that only confirm a set value or stand for "none". */
static size_t main_pairs(const struct ui *ui, uint8_t node, struct gauge_pair pairs[TRACK_GAUGES])
{
    const size_t all = track_pairs(watch_track(ui->watch, node), pairs);
    size_t count = 0;
    for (size_t i = 0; i < all; i++) {
        const struct gauge *gauge = pairs[i].lead;
        const struct profile_entry *entry = gauge->variable.entry;
        const bool echoes = entry != NULL && entry->echoes != 0;
        if (gauge->is_mapped && !echoes && variable_special(&gauge->variable, gauge->raw) == NULL) {
            pairs[count++] = pairs[i];
        }
    }
    return count;
}

static bool has_word(const struct ui *ui, uint8_t node, enum word_kind kind)
{
    const struct profile *profile = watch_facts(ui->watch, node)->profile;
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
    const struct line_node *state = ui->watch->status->nodes[node];
    if (watch_facts(ui->watch, node)->profile != NULL || state == NULL || state->pdo_count == 0) {
        return NULL;
    }
    return ui_is_replay(ui) ? "To read its PDOs, press p and choose its profile"
                            : "To read its PDOs, press p and choose its profile, or i to identify it";
}

/* Cards: a box for each node, with a row and a trend for each value. */

static int card_height(const struct ui *ui, uint8_t node)
{
    struct gauge_pair pairs[TRACK_GAUGES];
    return 2 + has_word(ui, node, WORD_STATUS) + has_word(ui, node, WORD_CONTROL) + (advice_for(ui, node) != NULL) +
           (int)main_pairs(ui, node, pairs);
}

static void draw_card_value(const struct scene *scene, struct pen pen, uint8_t node, struct gauge_pair pair)
{
    const struct gauge *gauge = pair.lead;
    pen_column(&pen, NAME_WIDTH, STYLE_PLAIN, variable_label(&gauge->variable).text);
    put_aligned_value(&pen, VALUE_WIDTH, gauge_style(scene->ui, node, gauge), gauge);
    const struct label set = pair.set != NULL ? label_format("set %s", gauge_value(pair.set).text) : (struct label){""};
    pen_column(&pen, VALUE_WIDTH, STYLE_FAINT, set.text);
    graph_draw(scene->canvas, (struct area){pen.x, pen.y, pen_room(&pen), 1}, &gauge->trend, NULL,
               receiver_now(scene->ui->receiver));
}

static void draw_card(const struct scene *scene, struct area area, uint8_t node)
{
    const struct ui *ui = scene->ui;
    struct page page = {scene->canvas, panel_box(scene->canvas, area, frame_style(ui, node), "")};
    struct pen title = pen_at(scene->canvas, area_inset(area, 1, 0), 0);
    put_node_health(&title, ui, node);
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
    struct gauge_pair pairs[TRACK_GAUGES];
    const size_t count = main_pairs(ui, node, pairs);
    for (size_t i = 0; i < count; i++) {
        draw_card_value(scene, page_row(&page), node, pairs[i]);
    }
}

/* Down one column, then the next. Returns the rows taken, and draws nothing if that is more than `area` has. */
static int draw_cards(const struct scene *scene, struct area area)
{
    const int columns = clamp(area.width / CARD_WIDTH, 1, scene->nodes.count);
    const int width = area.width / columns;
    int tops[NODE_ID_MAX];
    int lefts[NODE_ID_MAX];
    int total = 0;
    for (int i = 0; i < scene->nodes.count; i++) {
        total += card_height(scene->ui, scene->nodes.ids[i]);
    }
    int tallest = 0;
    for (int i = 0, column = 0, top = 0, done = 0; i < scene->nodes.count; i++) {
        const int height = card_height(scene->ui, scene->nodes.ids[i]);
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
    for (int i = 0; tallest <= area.height && i < scene->nodes.count; i++) {
        const uint8_t node = scene->nodes.ids[i];
        draw_card(scene, (struct area){area.x + lefts[i], area.y + tops[i], width, card_height(scene->ui, node)}, node);
    }
    return tallest;
}

/* Strips: a rule, the status bits, and the values as running text. */

static int unit_width(const struct canvas *canvas, const struct gauge *gauge)
{
    const struct profile_entry *entry = gauge->variable.entry;
    return entry != NULL && entry->unit != NULL ? 1 + canvas_measure(canvas, entry->unit) : 0;
}

static int value_width(const struct canvas *canvas, const struct gauge *gauge)
{
    return larger(canvas_measure(canvas, gauge_value(gauge).text), NUMBER_WIDTH + unit_width(canvas, gauge));
}

static int pair_width(const struct canvas *canvas, struct gauge_pair pair)
{
    const struct gauge *gauge = pair.lead;
    const int set = pair.set != NULL ? (int)strlen(" set ") + value_width(canvas, pair.set) : 0;
    return canvas_measure(canvas, variable_label(&gauge->variable).text) + 1 + value_width(canvas, gauge) + set;
}

static void put_pair(struct pen pen, const struct ui *ui, uint8_t node, struct gauge_pair pair)
{
    const struct gauge *gauge = pair.lead;
    pen_format(&pen, STYLE_PLAIN, "%s ", variable_label(&gauge->variable).text);
    pen_put(&pen, gauge_style(ui, node, gauge), gauge_value(gauge).text);
    if (pair.set != NULL) {
        pen_format(&pen, STYLE_FAINT, " set %s", gauge_value(pair.set).text);
    }
}

static struct pen indented_row(struct page *page)
{
    struct pen pen = page_row(page);
    pen_skip(&pen, STRIP_INDENT);
    return pen;
}

static void draw_strip(const struct scene *scene, struct page *page, uint8_t node, int value_rows)
{
    const struct ui *ui = scene->ui;
    struct pen pen = page_row(page);
    pen_put(&pen, frame_style(ui, node), "─");
    put_node_health(&pen, ui, node);
    put_name(&pen, ui, node);
    pen_fill(&pen, frame_style(ui, node), "─");
    if (has_word(ui, node, WORD_STATUS)) {
        pen = indented_row(page);
        word_draw_summary(&pen, ui, node, WORD_STATUS);
    }
    if (advice_for(ui, node) != NULL) {
        page_wrap(page, STRIP_INDENT, STYLE_FAINT, advice_for(ui, node));
    }
    struct gauge_pair pairs[TRACK_GAUGES];
    const size_t count = main_pairs(ui, node, pairs);
    int room = 0;
    for (size_t i = 0; i < count; i++) {
        const int width = pair_width(scene->canvas, pairs[i]);
        if (width > room && value_rows-- == 0) {
            pen.x = pen.end - 1;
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
static int draw_strips(const struct scene *scene, struct area area, int value_rows)
{
    struct page trial = {scene->canvas, {.width = area.width}};
    for (int i = 0; i < scene->nodes.count; i++) {
        draw_strip(scene, &trial, scene->nodes.ids[i], value_rows);
    }
    struct page page = {scene->canvas, area};
    for (int i = 0; trial.rows <= area.height && i < scene->nodes.count; i++) {
        draw_strip(scene, &page, scene->nodes.ids[i], value_rows);
    }
    return trial.rows;
}

/* Rows: one for each node, scrolled to the chosen one. */
static int draw_rows(const struct scene *scene, struct area area)
{
    struct ui *ui = scene->ui;
    const struct node_list *nodes = &scene->nodes;
    const int shown = nodes->count <= area.height ? nodes->count : area.height - 1;
    const int chosen = node_list_position(nodes, ui_node(ui));
    ui->line_top = clamp(clamp(ui->line_top, chosen - shown + 1, chosen), 0, nodes->count - shown);
    for (int row = 0; row < shown; row++) {
        const uint8_t node = nodes->ids[ui->line_top + row];
        const bool is_chosen = node == ui_node(ui);
        struct pen pen = pen_at(scene->canvas, area, row);
        pen_column(&pen, ROW_NAME_WIDTH, is_chosen ? STYLE_SELECTED : STYLE_TITLE,
                   label_format("%s %s ", is_chosen ? "▸" : " ", watch_facts(ui->watch, node)->name).text);
        put_node_health(&pen, ui, node);
        if (has_word(ui, node, WORD_STATUS)) {
            word_draw_summary(&pen, ui, node, WORD_STATUS);
        }
    }
    if (shown < nodes->count) {
        struct pen pen = pen_at(scene->canvas, area, shown);
        pen_format(&pen, STYLE_FAINT, "  nodes %d to %d of %d", ui->line_top + 1, ui->line_top + shown, nodes->count);
    }
    return smaller(nodes->count, area.height);
}

/* The roomiest layout that shows every node. */
static int draw_nodes(const struct scene *scene, struct area area)
{
    struct area above_events = area;
    area_take_bottom(&above_events, EVENT_ROWS_UNDER_CARDS);
    int rows = draw_cards(scene, above_events);
    if (rows <= above_events.height) {
        return rows;
    }
    for (int value_rows = MOST_VALUE_ROWS; value_rows > 0; value_rows--) {
        rows = draw_strips(scene, area, value_rows);
        if (rows <= area.height) {
            return rows;
        }
    }
    return draw_rows(scene, area);
}

static const char *why_empty(const struct ui *ui)
{
    if (ui->watch->traffic->frames.end > 0) {
        return "There are frames, but no CANopen node has been heard. Press 3 to see them.";
    }
    if (!ui_is_replay(ui)) {
        return "Listening; no frame has come yet. If the line is on, check the bit rate, the wiring and the "
               "termination.";
    }
    if (ui->receiver->ended) {
        return "The trace holds no frame.";
    }
    return ui_is_paused(ui) ? "Paused before the first frame. Space plays." : "Waiting for the first frame.";
}

void line_view_draw(struct ui *ui, struct canvas *canvas, struct area area)
{
    const struct scene scene = {ui, canvas, watch_nodes(ui->watch)};
    if (scene.nodes.count == 0) {
        panel_explain(canvas, area_take_top(&area, area.height / 2), why_empty(ui));
    } else {
        area_take_top(&area, draw_nodes(&scene, area));
    }
    if (area.height >= LEAST_EVENT_ROWS) {
        latest_events_draw(ui, canvas, area);
    }
}
