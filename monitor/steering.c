#include "monitor/steering.h"

#include "analyzer/trace/frame_time.h"
#include "support/clock.h"

static bool has_begun(const struct receiver *receiver)
{
    return receiver->whole->line->load.frames > 0;
}

static void go_to(struct receiver *receiver, int64_t time)
{
    receiver->replay.mode = REPLAY_LEAVING;
    receiver->replay.target = later(time, receiver->first_time);
}

bool steer_to_fault(struct receiver *receiver, int64_t time, bool after)
{
    const struct row *row = line_model_find_fault(receiver->whole, &receiver->fault_filter, time, after);
    if (row != NULL) {
        receiver_name_event(receiver, row);
        go_to(receiver, row->frame.time);
    }
    return row != NULL;
}

static void go_to_fault(struct receiver *receiver, const struct replay_request *request)
{
    const bool after = request->kind == REQUEST_NEXT_FAULT;
    const int64_t from = has_begun(receiver) ? receiver_now(receiver) : -NEVER;
    receiver->fault_filter = request->filter;
    if (steer_to_fault(receiver, from, after)) {
        return;
    }
    if (after) {
        receiver->replay.mode = REPLAY_FINDING;
        receiver->replay.target = from;
    } else {
        receiver_notify(receiver, LEVEL_WARNING, "No fault or finding comes before this time");
    }
}

static void go_to_typed(struct receiver *receiver, struct time_bound typed)
{
    const struct time_window window = {typed};
    const int64_t start_time = receiver->facts.start_time;
    if (time_window_needs_date(&window) && frame_unix_time(start_time, receiver->first_time) == 0) {
        receiver_notify(receiver, LEVEL_WARNING, "This recording does not contain the time of day. Type seconds");
        return;
    }
    go_to(receiver, time_window_place(&window, start_time, receiver->first_time).first);
}

static void skip(struct receiver *receiver, const struct replay_request *request)
{
    const struct replay *replay = &receiver->replay;
    const int64_t shown = has_begun(receiver) ? receiver_now(receiver) : receiver->first_time;
    const int64_t from = replay->mode == REPLAY_JUMPING ? replay->target : shown;
    const int64_t distance = request->time * (int64_t)(1 + request->repeats);
    go_to(receiver, distance > 0 && from > NEVER - distance ? NEVER : from + distance);
}

static void go_forwards(struct receiver *receiver, const struct replay_request *request)
{
    if (receiver->ended) {
        receiver_notify(receiver, LEVEL_WARNING, "The replay has reached the end of the recording");
    } else if (request->kind == REQUEST_TOGGLE_PAUSE) {
        replay_toggle_pause(&receiver->replay);
    } else if (request->kind == REQUEST_STEP) {
        replay_step(&receiver->replay, 1 + request->repeats);
    } else {
        receiver->replay.mode = REPLAY_SEEKING;
    }
}

static void carry_out(struct receiver *receiver, const struct replay_request *request)
{
    switch (request->kind) {
    case REQUEST_TOGGLE_PAUSE:
    case REQUEST_STEP:
    case REQUEST_NEXT_EVENT:
        go_forwards(receiver, request);
        break;
    case REQUEST_PAUSE:
    case REQUEST_STOP:
        receiver->replay.mode = REPLAY_PAUSED;
        break;
    case REQUEST_TOGGLE_RECORDING:
        receiver_toggle_recording(receiver);
        break;
    case REQUEST_SKIP:
        skip(receiver, request);
        break;
    case REQUEST_PREVIOUS_FAULT:
    case REQUEST_NEXT_FAULT:
        go_to_fault(receiver, request);
        break;
    case REQUEST_FRAME_TIME:
        go_to(receiver, request->time);
        break;
    case REQUEST_TYPED_TIME:
        go_to_typed(receiver, request->typed);
        break;
    }
}

/* A skip need not wait for a jump that is known to reach its target, so a key that is held down leaves no backlog. */
static bool has_turn(const struct receiver *receiver, const struct replay_request *request, int64_t front_time)
{
    const struct replay *replay = &receiver->replay;
    if (!replay_is_moving(replay) || !request_waits_for_move(request)) {
        return true;
    }
    return request->kind == REQUEST_SKIP && replay->mode == REPLAY_JUMPING && replay->target <= front_time &&
           receiver->recording.recorder == NULL;
}

void steer_replay(struct receiver *receiver, int64_t front_time)
{
    const struct replay_request *first = requests_first(&receiver->requests);
    if (first != NULL && has_turn(receiver, first, front_time)) {
        const struct replay_request request = requests_take(&receiver->requests);
        receiver->replay.departure = clock_read(CLOCK_MONOTONIC);
        carry_out(receiver, &request);
    }
}
