#include "monitor/views/labels.h"
#include "monitor/views/views.h"

#include <inttypes.h>

#define SHORTEST_COUNT (100 * MILLISECOND)

enum {
    WIDTH_FOR_ONE_ROW = 156,
    METER_WIDTH = 10,
};

static void put_figure(struct pen *pen, const char *name, enum style style, struct label value)
{
    pen_format(pen, STYLE_ACCENT, "%s ", name);
    pen_put(pen, style, value.text);
    pen_skip(pen, GAP);
}

static void put_count(struct pen *pen, const char *name, uint64_t count)
{
    put_figure(pen, name, count > 0 ? STYLE_WARNING : STYLE_PLAIN, label_format("%" PRIu64, count));
}

static void put_link(struct pen *pen, const struct ui *ui)
{
    const struct receiver *receiver = ui->receiver;
    const struct link_status *link = &receiver->link;
    if (ui_is_replay(ui)) {
        struct label place = label_format("frame %" PRIu64, ui->model->traffic->frames.end);
        if (receiver->facts.progress > 0 && !receiver->ended) {
            label_append(&place, " (%d %%)", (int)(100 * receiver->facts.progress));
        }
        put_figure(pen, "Replay", STYLE_PLAIN, place);
    } else {
        put_figure(pen, "Link", link->state == LINK_UP ? STYLE_GOOD : STYLE_BAD,
                   label_format("%s", link_state_name(link->state)));
    }
    if (link->bit_rate != 0) {
        pen_format(pen, STYLE_PLAIN, "%g kbit/s  ", link->bit_rate / 1000.0);
    } else {
        pen_put(pen, STYLE_FAINT, "no bit rate  ");
    }
    const uint64_t frames = ui->model->line->load.error_frames;
    if (link->has_counters) {
        put_figure(pen, "Errors",
                   link->transmit_errors + link->receive_errors + frames > 0 ? STYLE_WARNING : STYLE_PLAIN,
                   label_format("tx %u rx %u frames %" PRIu64, link->transmit_errors, link->receive_errors, frames));
    } else {
        put_count(pen, "Error frames", frames);
    }
    put_count(pen, ui_is_replay(ui) ? "Damaged" : "Dropped",
              ui_is_replay(ui) ? receiver->facts.damaged : receiver->facts.dropped);
}

/* Per second. */
struct load_rates {
    double bits;
    double frames;
};

/* The analyser counts whole seconds. Before the first is over, what has come so far stands in. */
static struct load_rates rates_of(const struct ui *ui)
{
    const struct line *line = ui->model->line;
    const struct line_load *load = &line->load;
    const int64_t elapsed = line->clock.now - line->clock.start;
    if (ui->receiver->silence >= SECOND || elapsed < SHORTEST_COUNT) {
        return (struct load_rates){0};
    }
    if (elapsed <= SECOND) {
        return (struct load_rates){(double)load->bits / to_seconds(elapsed),
                                   (double)load->frames / to_seconds(elapsed)};
    }
    return (struct load_rates){(double)load->bits_per_second, (double)load->frames_per_second};
}

static void put_load(struct pen *pen, const struct ui *ui, struct load_rates rates)
{
    const struct line_load *load = &ui->model->line->load;
    if (load->bit_rate == 0) {
        put_figure(pen, "Load", STYLE_PLAIN, label_format("%.0f kbit/s", rates.bits / 1000));
    } else {
        const double percent = 100 * rates.bits / load->bit_rate;
        const enum style style =
            percent > (double)rule_engine_limits(ui->model->rules)->max_load ? STYLE_BAD : STYLE_GOOD;
        pen_put(pen, STYLE_ACCENT, "Load ");
        pen_put(pen, STYLE_FAINT, "[");
        for (int i = 0; i < METER_WIDTH; i++) {
            pen_put(pen, style, percent > 100.0 * i / METER_WIDTH ? "|" : " ");
        }
        pen_put(pen, STYLE_FAINT, "]");
        pen_format(pen, STYLE_PLAIN, " %4.1f %%  ", percent);
    }
    pen_format(pen, STYLE_PLAIN, "%.0f frames/s  ", rates.frames);
}

static void put_sync(struct pen *pen, const struct ui *ui)
{
    const struct line_sync *sync = &ui->model->line->sync;
    const int64_t age = receiver_now(ui->receiver) - sync->last.time;
    if (sync->period == 0) {
        put_figure(pen, "SYNC", STYLE_FAINT, label_format(sync->count == 0 ? "none" : "seen"));
    } else if (age > SECOND + sync->period) {
        put_figure(pen, "SYNC", STYLE_BAD, label_format("none for %s", age_label(age).text));
    } else {
        put_figure(pen, "SYNC", STYLE_PLAIN, label_format("%.2f ms", to_milliseconds(sync->period)));
        put_figure(pen, "Jitter", STYLE_PLAIN, label_format("%.2f ms", to_milliseconds(sync->jitter)));
    }
}

void bus_header_draw(const struct ui *ui, struct canvas *canvas, struct area *area)
{
    const struct line *line = ui->model->line;
    struct pen pen = pen_at(canvas, area_inset(area_take_top(area, 1), 1, 0), 0);
    put_link(&pen, ui);
    if (area->width < WIDTH_FOR_ONE_ROW) {
        pen = pen_at(canvas, area_inset(area_take_top(area, 1), 1, 0), 0);
    }
    if (!line->clock.timed && line->load.frames > 1 && ui_is_replay(ui)) {
        pen_put(&pen, STYLE_FAINT, "No timestamps: each SYNC counts as 20 ms");
        return;
    }
    put_load(&pen, ui, rates_of(ui));
    put_sync(&pen, ui);
}
