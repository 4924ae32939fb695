#include "monitor/travel.h"

#include "support/clock.h"

#define SKIP_TIME (10 * SECOND)

/* The lists follow the replay again, unless it has nowhere to go. */
static void ask(struct ui *ui, struct replay_request request, bool is_forwards)
{
    if (!is_forwards || !ui->receiver->ended || receiver_is_moving(ui->receiver)) {
        ui->traffic_pager.browsing = ui->events_pager.browsing = false;
    }
    receiver_ask(ui->receiver, request);
}

void act_toggle_replay(struct ui *ui, int which)
{
    (void)which;
    const bool stops = replay_has_moved_long(&ui->receiver->replay, clock_read(CLOCK_MONOTONIC));
    ask(ui, (struct replay_request){stops ? REQUEST_STOP : REQUEST_TOGGLE_PAUSE}, true);
}

void act_step_replay(struct ui *ui, int which)
{
    (void)which;
    ask(ui, (struct replay_request){REQUEST_STEP}, true);
}

void act_seek_event(struct ui *ui, int which)
{
    (void)which;
    ask(ui, (struct replay_request){REQUEST_NEXT_EVENT}, true);
}

void act_skip_time(struct ui *ui, int which)
{
    ask(ui, (struct replay_request){REQUEST_SKIP, which == 0 ? -SKIP_TIME : SKIP_TIME}, false);
}

void act_seek_fault(struct ui *ui, int which)
{
    const enum replay_request_kind kind = which == 0 ? REQUEST_PREVIOUS_FAULT : REQUEST_NEXT_FAULT;
    ask(ui, (struct replay_request){kind, .filter = {ui->events_pager.filter.text}}, false);
}

void travel_to_typed(struct ui *ui, const char *typed)
{
    struct replay_request request = {REQUEST_TYPED_TIME};
    if (!time_bound_parse(typed, &request.typed)) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "'%s' is not a time. Type 03:12, 2026-03-05 03:12:07.5 or seconds",
                        typed);
        return;
    }
    request.typed.kind = request.typed.kind == BOUND_SECONDS ? BOUND_FROM_START : request.typed.kind; /* as shown */
    ask(ui, request, false);
}
