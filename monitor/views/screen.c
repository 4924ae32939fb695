#include "monitor/keys.h"
#include "monitor/views/labels.h"
#include "monitor/views/views.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    HEIGHT_FOR_HEADER = 36, /* below it only the line view has the bus header */
    MOST_BANNER_ROWS = 4,
};

static const struct {
    const char *name;
    void (*draw)(struct ui *ui, struct canvas *canvas, struct area area);
} views[VIEW_COUNT] = {
    [VIEW_LINE] = {"Line", line_view_draw},
    [VIEW_DEVICE] = {"Device", device_view_draw},
    [VIEW_TRAFFIC] = {"Traffic", traffic_view_draw},
    [VIEW_EVENTS] = {"Events", events_view_draw},
};

static struct label replay_label(const struct receiver *receiver)
{
    const struct replay *replay = &receiver->replay;
    const struct label speed = isfinite(replay->speed) ? label_format("×%g", replay->speed) : label_format("max");
    if (receiver->ended && !receiver_is_moving(receiver)) {
        return label_format(receiver->failed ? " FAILED " : " END ");
    }
    if (receiver_is_moving(receiver)) {
        return label_format(" SEEKING ");
    }
    return label_format(replay->mode == REPLAY_PAUSED ? " PAUSED %s " : " %s ", speed.text);
}

static void put_source(struct pen *pen, const struct ui *ui)
{
    const struct receiver *receiver = ui->receiver;
    if (receiver->recording.recorder != NULL) {
        pen_put_last(pen, STYLE_FAULT, " ● REC ");
    }
    if (ui_is_replay(ui)) {
        pen_put_last(pen, ui_is_paused(ui) || receiver->ended ? STYLE_ALARM : STYLE_BAR, replay_label(receiver).text);
        pen_put_last(
            pen, STYLE_BAR,
            label_format(" %s%s ", time_label(ui, receiver_now(receiver)).text, shows_time_of_day(ui) ? "" : " s")
                .text);
    } else if (receiver->link.state != LINK_UP) {
        pen_put_last(pen, STYLE_FAULT, label_format(" %s ", link_state_name(receiver->link.state)).text);
    }
    const char *name = receiver->facts.name;
    const char *slash = strrchr(name, '/');
    name = slash != NULL && canvas_measure(pen->canvas, name) + GAP > pen_room(pen) ? slash + 1 : name;
    pen_put_last(pen, STYLE_BAR, " ");
    pen_put(pen, STYLE_BAR, " ");
    pen_put_last(pen, STYLE_BAR, name);
}

static void draw_top_bar(const struct ui *ui, struct pen pen)
{
    for (int view = 0; view < VIEW_COUNT; view++) {
        const bool is_current = view == (int)ui->view;
        pen_format(&pen, is_current ? STYLE_STRONG : STYLE_BAR, is_current ? "[%d %s]" : " %d %s ", view + 1,
                   views[view].name);
    }
    const struct finding_counts counts = line_model_count_findings(ui->whole);
    if (counts.failures + counts.warnings > 0) {
        pen_format(&pen, counts.failures > 0 ? STYLE_FAULT : STYLE_ALARM, " %zu! ", counts.failures + counts.warnings);
    }
    put_source(&pen, ui);
    pen_fill(&pen, STYLE_BAR, " ");
}

static int hint_width(const struct canvas *canvas, const struct binding *binding, const char *word)
{
    return canvas_measure(canvas, binding->label) + canvas_measure(canvas, word) + 3;
}

static void put_hints(struct pen *pen, const struct ui *ui, int rank)
{
    for (size_t i = 0; binding_at(i) != NULL; i++) {
        const struct binding *binding = binding_at(i);
        const char *word = binding->rank == rank ? binding_word(binding, ui) : NULL;
        if (word != NULL && hint_width(pen->canvas, binding, word) <= pen_room(pen)) {
            pen_format(pen, STYLE_STRONG, " %s ", binding->label);
            pen_format(pen, STYLE_BAR, "%s ", word);
        }
    }
}

static void draw_footer(const struct ui *ui, struct pen pen)
{
    struct pen pinned = pen;
    for (size_t i = 0; binding_at(i) != NULL; i++) {
        pen.end -= binding_at(i)->rank == RANK_PINNED ? hint_width(pen.canvas, binding_at(i), binding_at(i)->word) : 0;
    }
    pinned.x = pen.end;
    for (int rank = 1; rank < RANK_PINNED; rank++) {
        put_hints(&pen, ui, rank);
    }
    pen_fill(&pen, STYLE_BAR, " ");
    put_hints(&pinned, ui, RANK_PINNED);
}

static int banner_height(struct canvas *canvas, const char *text)
{
    return smaller(canvas_wrap(canvas, (struct area){.width = canvas->width - 2}, STYLE_PLAIN, text), MOST_BANNER_ROWS);
}

static void draw_banner(struct canvas *canvas, struct area area, enum style style, const char *text)
{
    for (int row = 0; row < area.height; row++) {
        struct pen pen = pen_at(canvas, area, row);
        pen_fill(&pen, style, " ");
    }
    canvas_wrap(canvas, area_inset(area, 1, 0), style, text);
}

/* The notice, or what the receiver is busy with. */
static struct notice present_notice(const struct receiver *receiver)
{
    struct notice notice = {0};
    if (receiver->notice.text[0] != '\0') {
        return receiver->notice;
    }
    if (receiver->identifying != 0) {
        snprintf(notice.text, sizeof notice.text, "Reading node %u by SDO…", receiver->identifying);
    }
    return notice;
}

void banner_draw_above(struct canvas *canvas, struct area *area, enum style style, const char *text)
{
    draw_banner(canvas, area_take_top(area, banner_height(canvas, text)), style, text);
}

void notice_draw(const struct receiver *receiver, struct canvas *canvas, struct area area)
{
    static const enum style styles[] = {[LEVEL_PLAIN] = STYLE_SELECTED,
                                        [LEVEL_QUIET] = STYLE_SELECTED,
                                        [LEVEL_WARNING] = STYLE_ALARM,
                                        [LEVEL_BAD] = STYLE_FAULT};
    const struct notice notice = present_notice(receiver);
    draw_banner(canvas, area_take_bottom(&area, banner_height(canvas, notice.text)), styles[notice.level], notice.text);
}

/* A list makes way for a notice, since its newest rows matter most. The other views would change their layout. */
static void draw_view_and_notice(struct ui *ui, struct canvas *canvas, struct area body)
{
    const struct notice notice = present_notice(ui->receiver);
    struct area above = body;
    area_take_bottom(&above, banner_height(canvas, notice.text));
    views[ui->view].draw(ui, canvas, ui->view == VIEW_TRAFFIC || ui->view == VIEW_EVENTS ? above : body);
    notice_draw(ui->receiver, canvas, body);
}

void screen_draw(struct ui *ui, struct canvas *canvas)
{
    struct area body = {0, 0, canvas->width, canvas->height};
    ui_follow_receiver(ui);
    if (canvas->width < LEAST_WIDTH || canvas->height < LEAST_HEIGHT) {
        panel_explain(
            canvas, body,
            label_format("The terminal is %dx%d, but the monitor needs %dx%d. Make it larger, or press q to quit.",
                         canvas->width, canvas->height, LEAST_WIDTH, LEAST_HEIGHT)
                .text);
        return;
    }
    if (!ui->events_pager.browsing) { /* rows come and go in the middle of the timeline, too */
        line_model_refresh_events(ui->whole);
    }
    draw_top_bar(ui, pen_at(canvas, area_take_top(&body, 1), 0));
    const struct area footer = area_take_bottom(&body, 1);
    const struct area between_bars = body;
    banner_draw_above(canvas, &body, STYLE_FAULT, ui->receiver->failure.message);
    if (ui->view == VIEW_LINE || canvas->height >= HEIGHT_FOR_HEADER) {
        bus_header_draw(ui, canvas, &body);
    }
    draw_view_and_notice(ui, canvas, body);
    if (ui->dialog == DIALOG_NONE) {
        draw_footer(ui, pen_at(canvas, footer, 0));
    } else {
        dialog_draw(ui, canvas, between_bars, footer);
    }
}
