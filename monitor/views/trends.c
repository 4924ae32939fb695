#include "monitor/views/trends.h"

#include "analyzer/line/labels.h"
#include "monitor/views/labels.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    OVERLAY_HEIGHT = 8,
};

/* The time that a graph covers. */
struct period {
    int64_t from;
    int64_t to;
};

static struct period period_of(const struct ui *ui, int bars)
{
    const int64_t now = receiver_now(ui->receiver);
    const struct line *line = ui->whole->line;
    const int64_t lengths[] = {[SPAN_RECENT] = bars * TREND_STEP, [SPAN_MINUTES] = 10 * MINUTE, [SPAN_HOUR] = HOUR};
    return ui->span == SPAN_ALL ? (struct period){line->clock.start, later(line->clock.now, now)}
                                : (struct period){now - lengths[ui->span], now};
}

struct label trend_span_label(const struct ui *ui, int width)
{
    const struct period period = period_of(ui, smaller(width, TREND_LENGTH));
    return ui->span == SPAN_RECENT
               ? label_format("last %.0f s", to_seconds(period.to - period.from))
               : label_format("%s %s", ui->span == SPAN_ALL ? "all" : "last", age_label(period.to - period.from).text);
}

/* The first pass has the long past of each value. */
static const struct long_trend *long_trend_of(const struct ui *ui, uint8_t node, const struct node_value *value)
{
    const struct node_model *whole = line_model_node(ui->whole, node);
    for (size_t i = 0; i < whole->value_count; i++) {
        const struct variable *variable = &whole->values[i]->variable;
        if (variable->index == value->variable.index && variable->sub == value->variable.sub) {
            return &whole->values[i]->long_trend;
        }
    }
    return &value->long_trend;
}

/* As a trend that ends at time 0 + `bars` steps, whatever the span. */
static struct trend sample(const struct ui *ui, uint8_t node, const struct node_value *value, int bars)
{
    const struct period period = period_of(ui, bars);
    const int64_t step = (period.to - period.from) / later(bars, 1) + 1;
    const struct long_trend *past = long_trend_of(ui, node, value);
    struct trend trend = {0};
    for (int back = 0; back < bars; back++) {
        const double mean = ui->span == SPAN_RECENT
                                ? trend_value(&value->trend, period.to, back)
                                : long_trend_mean(past, period.to - (back + 1) * step + 1, period.to - back * step);
        if (!isnan(mean)) {
            trend_add(&trend, (bars - back) * TREND_STEP, mean);
        }
    }
    return trend;
}

struct scale trend_draw(const struct ui *ui, struct canvas *canvas, struct area area, uint8_t node,
                        const struct node_value *value, const struct node_value *set)
{
    const int bars = smaller(area.width, TREND_LENGTH);
    const struct trend first = sample(ui, node, value, bars);
    const struct trend second = set != NULL ? sample(ui, node, set, bars) : (struct trend){0};
    return graph_draw(canvas, area, &first, &second, bars * TREND_STEP);
}

struct chosen_signal {
    uint8_t node;
    const struct node_value *value; /* NULL if none matches */
};

/* The words are held against "saw 10 product_speed". Of several the shortest name wins: "speed" before "set_speed". */
static struct chosen_signal choose(const struct ui *ui, struct label words)
{
    const struct node_list nodes = line_model_nodes(ui->model);
    struct chosen_signal chosen = {0};
    size_t shortest = SIZE_MAX;
    for (int i = 0; i < nodes.count; i++) {
        const struct node_model *node = line_model_node(ui->model, nodes.ids[i]);
        for (size_t j = 0; j < node->value_count; j++) {
            struct row row = {.node = nodes.ids[i]};
            copy_shortened(row.who, sizeof row.who, line_model_facts(ui->model, row.node)->name);
            copy_shortened(row.text, sizeof row.text, variable_label(&node->values[j]->variable).text);
            const size_t rank = 2 * strlen(row.text) + (row.node != ui_node(ui));
            if (rank < shortest && query_matches(&(struct query){words}, &row)) {
                chosen = (struct chosen_signal){row.node, node->values[j]};
                shortest = rank;
            }
        }
    }
    return chosen;
}

static const char *unit_of(const struct node_value *value)
{
    return value->variable.entry != NULL && value->variable.entry->unit != NULL ? value->variable.entry->unit : "";
}

static void put_legend(struct page *page, const struct ui *ui, const char *sign, struct chosen_signal signal,
                       struct scale scale)
{
    struct pen pen = page_row(page);
    if (scale.low <= scale.high) {
        pen_put_last(&pen, STYLE_FAINT,
                     label_format(" scale %.6g to %.6g %s", scale.low, scale.high, unit_of(signal.value)).text);
    }
    pen_format(&pen, STYLE_PLAIN, "%s %s %s ", sign, line_model_facts(ui->model, signal.node)->name,
               variable_label(&signal.value->variable).text);
    pen_put(&pen, STYLE_STRONG, node_value_label(signal.value).text);
}

/* Signals of one unit share their scale. */
static void draw_pair(const struct ui *ui, struct page *page, const struct chosen_signal signals[2])
{
    const int bars = smaller(page->area.width, TREND_LENGTH);
    const int64_t end = bars * TREND_STEP;
    const struct trend first = sample(ui, signals[0].node, signals[0].value, bars);
    const struct trend second = sample(ui, signals[1].node, signals[1].value, bars);
    const char *unit = unit_of(signals[0].value);
    const bool is_shared = unit[0] != '\0' && strcmp(unit, unit_of(signals[1].value)) == 0;
    const struct scale scales[] = {graph_scale(&first, is_shared ? &second : NULL, end, bars),
                                   graph_scale(&second, is_shared ? &first : NULL, end, bars)};
    graph_draw_scaled(page->canvas, page_block(page, OVERLAY_HEIGHT), &first, &second, end, scales);
    put_legend(page, ui, "█", signals[0], scales[0]);
    put_legend(page, ui, "╌", signals[1], scales[1]);
}

void overlay_draw(const struct ui *ui, struct page *page)
{
    const char *text = ui->overlay.text;
    const char *comma = strchr(text, ',');
    if (text[0] == '\0') {
        return;
    }
    panel_rule(page_row(page), "Overlay", trend_span_label(ui, page->area.width).text);
    if (comma == NULL) {
        page_wrap(page, 0, STYLE_WARNING, "Press o, and name two signals with a comma between them.");
        return;
    }
    const struct label words[] = {label_format("%.*s", (int)(comma - text), text), label_format("%s", comma + 1)};
    const struct chosen_signal signals[] = {choose(ui, words[0]), choose(ui, words[1])};
    if (signals[0].value == NULL || signals[1].value == NULL) {
        const char *missing = words[signals[0].value != NULL].text;
        page_wrap(page, 0, STYLE_WARNING,
                  label_format("No signal matches '%s'. Press o to change it.", missing + strspn(missing, " ")).text);
        return;
    }
    draw_pair(ui, page, signals);
}
