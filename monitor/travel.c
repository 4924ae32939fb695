#include "monitor/travel.h"

#include "analyzer/trace/frame_time.h"

#define SKIP_TIME (10 * SECOND)

void travel_to(struct ui *ui, int64_t time)
{
    ui->traffic_pager.browsing = ui->events_pager.browsing = false;
    receiver_go_to(ui->receiver, time);
}

/* Keys that come quickly count from where the last one leads. */
static int64_t present(const struct ui *ui)
{
    const struct replay *replay = &ui->receiver->replay;
    return replay_is_under_way(replay) ? replay->target : receiver_now(ui->receiver);
}

void act_skip_time(struct ui *ui, int which)
{
    travel_to(ui, present(ui) + (which == 0 ? -SKIP_TIME : SKIP_TIME));
}

void act_seek_fault(struct ui *ui, int which)
{
    struct receiver *receiver = ui->receiver;
    const bool forwards = which == 1;
    const bool has_begun = ui->whole->line->load.frames > 0;
    const int64_t from = has_begun ? present(ui) : -NEVER;
    const struct query filter = {ui->events_pager.filter.text};
    const struct row *row = line_model_find_fault(ui->whole, &filter, from, forwards);
    ui->traffic_pager.browsing = ui->events_pager.browsing = false;
    if (row != NULL) {
        receiver_name_event(receiver, row);
        travel_to(ui, row->frame.time);
    } else if (forwards) {
        receiver->fault_filter = filter;
        receiver->replay.mode = REPLAY_FINDING;
        receiver->replay.target = from;
    } else {
        receiver_notify(receiver, LEVEL_WARNING, "No fault or finding comes before this time");
    }
}

void travel_to_typed(struct ui *ui, const char *typed)
{
    struct receiver *receiver = ui->receiver;
    const int64_t start_time = receiver->facts.start_time;
    const int64_t first_time = receiver->first_time;
    struct time_window window = {0};
    if (!time_bound_parse(typed, &window.from)) {
        receiver_notify(receiver, LEVEL_WARNING, "'%s' is no time; type 03:12, 03:12:07.5, 2026-03-05 03:12 or seconds",
                        typed);
        return;
    }
    if (time_window_needs_date(&window) && frame_unix_time(start_time, first_time) == 0) {
        receiver_notify(receiver, LEVEL_WARNING, "This recording does not hold the time of day; type seconds");
        return;
    }
    window.from.kind = window.from.kind == BOUND_SECONDS ? BOUND_FROM_START : window.from.kind; /* as they are shown */
    travel_to(ui, time_window_place(&window, start_time, first_time).first);
}
