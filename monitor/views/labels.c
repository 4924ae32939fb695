#include "monitor/views/labels.h"

#include "analyzer/decoder/describe.h"
#include "analyzer/line/labels.h"
#include "analyzer/trace/frame_time.h"
#include "canopen/nmt.h"

#include <inttypes.h>
#include <string.h>

#define STALE_AGE (2 * SECOND)

bool shows_time_of_day(const struct ui *ui)
{
    return !ui_is_replay(ui) || frame_unix_time(ui->receiver->facts.start_time, ui->receiver->first_time) != 0;
}

struct label time_label(const struct ui *ui, int64_t time)
{
    const struct receiver *receiver = ui->receiver;
    if (!shows_time_of_day(ui)) {
        return label_format("%.3f", to_seconds(later(time - ui->whole->line->clock.start, 0)));
    }
    return ui_is_replay(ui) ? frame_time_text(receiver->facts.start_time, 0, later(time, receiver->first_time))
                            : frame_time_text(receiver->recording.options.time_offset, 0, time);
}

int time_width(const struct ui *ui)
{
    return larger((int)strlen(time_label(ui, receiver_now(ui->receiver)).text), sizeof "100.000" - 1);
}

struct label age_label(int64_t duration)
{
    if (duration < SECOND) {
        return label_format("%.*f ms", duration < 10 * MILLISECOND ? 2 : 0, to_milliseconds(duration));
    }
    if (duration < 100 * SECOND) {
        return label_format("%.1f s", to_seconds(duration));
    }
    return duration < 100 * MINUTE ? label_format("%" PRId64 " min", duration / MINUTE)
                                   : label_format("%" PRId64 " h", duration / HOUR);
}

struct label node_value_label(const struct node_value *value)
{
    struct text text = {0};
    describe_value(&text, &value->variable, value->raw);
    return label_of_text(&text);
}

bool node_is_lost(const struct ui *ui, uint8_t node)
{
    const struct line_node *state = ui->model->line->nodes[node];
    return ui->receiver->failure.message[0] != '\0' ||
           (state != NULL && (state->heartbeat.is_lost || node_boot_up_is_overdue(state)));
}

struct label staleness(const struct ui *ui, int64_t time)
{
    const int64_t age = receiver_now(ui->receiver) - time;
    return age >= STALE_AGE ? label_format("%s ago", age_label(age).text) : (struct label){""};
}

enum style node_value_style(const struct ui *ui, uint8_t node, const struct node_value *value)
{
    const bool is_stale = receiver_now(ui->receiver) - value->time >= STALE_AGE;
    return value->ignored || is_stale || node_is_lost(ui, node) ? STYLE_FAINT : STYLE_STRONG;
}

enum style level_style(enum level level)
{
    static const enum style styles[] = {[LEVEL_PLAIN] = STYLE_PLAIN,
                                        [LEVEL_QUIET] = STYLE_FAINT,
                                        [LEVEL_WARNING] = STYLE_WARNING,
                                        [LEVEL_BAD] = STYLE_BAD};
    return styles[level];
}

const char *origin_mark(const struct node_facts *facts)
{
    if (facts->origin == ORIGIN_LEARNED) {
        return "(learned) ";
    }
    return facts->origin == ORIGIN_GUESSED || facts->is_master ? "(guessed) " : "";
}

void put_node_name(struct pen *pen, const struct ui *ui, uint8_t node, enum style style)
{
    const struct node_facts *facts = line_model_facts(ui->model, node);
    pen_format(pen, style, " %s ", facts->name);
    if (facts->profile == NULL) {
        const char *master = facts->user_name != NULL ? "master " : ""; /* otherwise its name says so */
        pen_put(pen, STYLE_FAINT, facts->is_master ? master : "no profile ");
    } else if (facts->user_name != NULL ||
               strncmp(facts->name, facts->profile->name, strlen(facts->profile->name)) != 0) {
        pen_format(pen, STYLE_FAINT, "%s ", facts->profile->name);
    }
    pen_put(pen, STYLE_FAINT, origin_mark(facts));
}

static void put_heartbeat(struct pen *pen, const struct ui *ui, const struct line_node *state)
{
    if (state->state_reports == 0) {
        pen_put_last(pen, STYLE_FAINT, " no heartbeat    ");
        return;
    }
    const int64_t age = later(receiver_now(ui->receiver) - state->last_state_report, 0);
    const struct label label = age < 10 * SECOND ? label_format("%.1f s", to_seconds(age)) : age_label(age);
    pen_put_last(pen, state->heartbeat.is_lost ? STYLE_BAD : STYLE_PLAIN, label_format(" %-5s ", label.text).text);
    pen_put_last(pen, state->heartbeat.is_lost ? STYLE_FAULT : STYLE_FAINT,
                 state->heartbeat.is_lost ? " HEARTBEAT LOST " : " heartbeat");
}

void put_node_state(struct pen *pen, const struct ui *ui, uint8_t node)
{
    const struct line_node *state = ui->model->line->nodes[node];
    if (state == NULL || !state->heard) {
        pen_put_last(pen, STYLE_WARNING, " not heard ");
        return;
    }
    put_heartbeat(pen, ui, state);
    if (node_boot_up_is_overdue(state)) {
        pen_put_last(pen, STYLE_FAULT, " NO BOOT-UP ");
    } else if (state->state != NMT_STATE_UNKNOWN) {
        const enum style style = state->state == NMT_OPERATIONAL ? STYLE_GOOD : STYLE_WARNING;
        pen_put_last(pen, node_is_lost(ui, node) ? STYLE_FAINT : style,
                     label_format(" %s ", nmt_state_name(state->state)).text);
    }
}

void put_aligned_value(struct pen *pen, int width, enum style style, const struct node_value *value)
{
    const int longest_unit = sizeof " mm/min" - 1;
    const struct label label = node_value_label(value);
    const int spare = width - canvas_measure(pen->canvas, label.text);
    const int indent = clamp(width - longest_unit - (int)strcspn(label.text, " "), 0, spare);
    pen_skip(pen, indent);
    pen_column(pen, larger(width - indent, width - spare), style, label.text);
}

void put_timed_text(struct page *page, const struct ui *ui, int indent, int64_t time, enum style style,
                    const char *text)
{
    struct page beside = *page;
    struct pen pen = page_row(&beside);
    pen_skip(&pen, indent);
    pen_column_right(&pen, time_width(ui), STYLE_FAINT, time_label(ui, time).text);
    page_wrap(page, indent + time_width(ui) + 1, style, text);
}
