#include "monitor/player.h"

#include "monitor/model/replay_index.h"
#include "monitor/reading.h"
#include "monitor/steering.h"
#include "support/clock.h"

#include <stdlib.h>

/* So that the trends are full, and each node has been heard, when the wanted time is reached. */
#define LEAD_TIME (TREND_LENGTH * TREND_STEP)

enum {
    FRAMES_PER_QUERY = 64,
};

struct player {
    struct receiver *receiver;
    struct frame frame; /* it has been read and is not yet due */
    bool has_frame;
    int64_t last_time;
    uint64_t revision;
    size_t known_faults;
    struct replay_index index;

    uint64_t frames_before; /* the first one that the model in view has had */

    /* Where the first pass stands while an earlier part is shown. */
    struct {
        bool has_ended;
        uint64_t number; /* of the frame that it has read and not yet shown */
        int64_t last_time;
        struct source_facts facts;
    } front;
};

static bool is_behind(const struct receiver *receiver)
{
    return receiver->model != receiver->whole;
}

static void query_trace(struct receiver *receiver)
{
    receiver->facts = receiver->ended ? receiver->facts : source_facts(receiver->source);
    receiver->link.bit_rate = receiver->facts.bit_rate;
    receiver->recording.options.time_offset = receiver->facts.start_time;
    line_set_bit_rate(receiver->model->line, receiver->facts.bit_rate);
}

/* A frame without a time is due when the line's clock, which then counts SYNCs, says so. */
static int64_t due_time(const struct player *player)
{
    const struct frame *frame = &player->frame;
    return (frame->flags & FRAME_UNTIMED) != 0 ? player->receiver->model->line->clock.now : frame->time;
}

/* Shows the first pass again. Returns the list of frames, which neither model has then. */
static struct history drop_second_model(struct player *player)
{
    struct receiver *receiver = player->receiver;
    const struct history frames = traffic_take_frames(receiver->model->traffic);
    if (is_behind(receiver)) {
        struct decoder *decoder = receiver->model->decoder;
        line_model_free(receiver->model);
        decoder_free(decoder);
    }
    receiver->model = receiver->whole;
    return frames;
}

static void show_model(struct player *player, struct line_model *model, uint64_t frames_before)
{
    struct receiver *receiver = player->receiver;
    receiver->model = model;
    receiver->model_changes++;
    receiver->silence = 0;
    player->frames_before = frames_before;
    player->revision = line_model_revision(model);
}

/* The source has been read up to the front again. */
static void rejoin_first_pass(struct player *player)
{
    struct receiver *receiver = player->receiver;
    receiver->whole->traffic->frames = drop_second_model(player);
    show_model(player, receiver->whole, 0);
    receiver->facts = player->front.facts;
    player->last_time = player->front.last_time;
}

static void return_to(struct player *player, const struct source_mark *mark)
{
    struct receiver *receiver = player->receiver;
    struct error error;
    receiver_unlock(receiver);
    const bool good = source_return(receiver->source, mark, &error);
    receiver_lock(receiver);
    if (!good) {
        receiver->failure = error;
        receiver->failed = receiver->ended = true;
        player->has_frame = false;
    }
}

static struct line_model *model_from(const struct player *player, const struct replay_place *place,
                                     struct history frames)
{
    const struct line_model *whole = player->receiver->whole;
    struct decoder *decoder = decoder_create(whole->catalog);
    decoder_take_profiles(decoder, whole->decoder);
    replay_index_teach(&player->index, place, decoder);
    frames.start = frames.end = place->frames_before;
    return line_model_create(decoder, whole->catalog, rule_engine_limits(whole->rules), frames);
}

static void begin_again(struct player *player, const struct replay_place *place)
{
    struct receiver *receiver = player->receiver;
    if (!is_behind(receiver)) {
        player->front.has_ended = receiver->ended;
        player->front.number = source_frame_number(receiver->source);
        player->front.last_time = player->last_time;
        player->front.facts = receiver->facts;
    }
    show_model(player, model_from(player, place, drop_second_model(player)), place->frames_before);
    receiver->ended = false;
    player->frame = place->frame;
    player->last_time = place->frame.time;
    player->has_frame = true;
    if (player->index.lacks_setup && place->setup_count == player->index.setup_count) {
        receiver_notify(receiver, LEVEL_WARNING, "The PDOs were set up too often. An older mapping may be shown here");
    }
    return_to(player, place->mark);
}

static const char *why_not_back(const struct receiver *receiver)
{
    if (receiver->facts.live) {
        return "A pipe cannot be read again. To go back, save it to a file first";
    }
    if (!receiver->whole->line->clock.timed) {
        return "This recording has no timestamps, so it can only be played forwards";
    }
    if (receiver->failed) {
        return "The recording could not be read, so the replay cannot go back";
    }
    return receiver->recording.recorder != NULL ? "Press r to stop recording before you go back" : NULL;
}

static int64_t front_time(const struct player *player)
{
    return is_behind(player->receiver) ? player->front.last_time : player->last_time;
}

/* Reading on is the shortest way if the model in view began early enough and has reached the place. */
static void approach(struct player *player, int64_t target)
{
    const struct replay_place *place = replay_index_find(&player->index, target - LEAD_TIME);
    if (player->frames_before > place->frames_before || player->last_time < place->frame.time ||
        player->last_time > target) {
        begin_again(player, place);
    }
}

/* Where it cannot skip frames, it reads on from where it is. */
static void approach_front(struct player *player)
{
    if (is_behind(player->receiver) && why_not_back(player->receiver) == NULL) {
        approach(player, later(player->front.last_time, player->last_time));
    }
}

static void jump(struct player *player)
{
    struct receiver *receiver = player->receiver;
    const int64_t target = receiver->replay.target;
    if (target >= front_time(player)) {
        approach_front(player);
    } else if (why_not_back(receiver) == NULL) {
        approach(player, target);
    } else if (target < player->last_time) {
        receiver_notify(receiver, LEVEL_WARNING, "%s", why_not_back(receiver));
        receiver->replay.mode = REPLAY_PAUSED;
        return;
    }
    receiver->replay.mode = REPLAY_JUMPING;
}

/* The first pass goes on until it has a fault after `replay.target` that the filter passes. */
static void look_for_fault(struct player *player)
{
    struct receiver *receiver = player->receiver;
    const struct timeline *timeline = &receiver->whole->line->timeline;
    size_t faults = receiver->whole->notes.end;
    for (size_t i = timeline->count; i > 0 && timeline->entries[i - 1].time > receiver->replay.target; i--) {
        faults += timeline->entries[i - 1].severity != SEVERITY_ROUTINE;
    }
    if (faults == player->known_faults && !receiver->ended) { /* to word all events anew takes long */
        return;
    }
    player->known_faults = faults;
    if (!steer_to_fault(receiver, receiver->replay.target, true) && receiver->ended) {
        receiver_notify(receiver, LEVEL_WARNING, "No fault or finding follows. This is the end of the recording");
        receiver->replay.mode = REPLAY_PAUSED;
    }
}

/* Not every view lists events. One that is found late stands at its own time, above the end of the timeline. */
static void name_event(struct receiver *receiver)
{
    struct line_model *model = receiver->model;
    line_model_refresh_events(model);
    const struct row *last = model->events.end > 0 ? history_row(&model->events, model->events.end - 1) : NULL;
    if (last != NULL && last->frame.time == model->line->clock.now) {
        receiver_name_event(receiver, last);
    } else {
        receiver_notify(receiver, LEVEL_PLAIN, "This frame changed an earlier event. Press 4 to see the timeline");
    }
}

static void show_frame(struct player *player)
{
    struct receiver *receiver = player->receiver;
    struct replay *replay = &receiver->replay;
    player->last_time = due_time(player);
    player->has_frame = false;
    receiver->silence = 0;
    receiver_accept(receiver, &player->frame);
    const bool has_event = line_model_revision(receiver->model) != player->revision;
    if (has_event && replay->mode == REPLAY_SEEKING) {
        name_event(receiver);
    }
    replay_passed(replay, player->last_time, has_event);
    player->revision = line_model_revision(receiver->model);
    if (has_event && replay->mode == REPLAY_FINDING && !is_behind(receiver)) {
        look_for_fault(player);
    }
}

static void read_frame(struct player *player)
{
    struct receiver *receiver = player->receiver;
    const enum source_result result = read_source(receiver, &player->frame, READ_TIMEOUT);
    player->has_frame = result == SOURCE_FRAME;
    if (player->has_frame && receiver->whole->line->load.frames == 0) {
        receiver->first_time = due_time(player);
    }
    if (is_behind(receiver) || receiver->facts.live) {
        return;
    }
    if (result == SOURCE_FRAME) {
        replay_index_note(&player->index, receiver->source, &player->frame);
    } else if (result == SOURCE_EARLY_FRAME) {
        replay_index_note_early(&player->index, &player->frame);
    }
}

static bool has_caught_up(const struct player *player)
{
    const struct receiver *receiver = player->receiver;
    if (!is_behind(receiver) || receiver->failed) {
        return false;
    }
    return receiver->ended ||
           (!player->front.has_ended && source_frame_number(receiver->source) == player->front.number);
}

/* The first pass is left only between two frames, so that it can go on from there. */
static void follow_requests(struct player *player)
{
    struct receiver *receiver = player->receiver;
    struct replay *replay = &receiver->replay;
    if (!player->has_frame && !receiver->ended && !receiver->facts.live) {
        return;
    }
    if (requests_first(&receiver->requests) != NULL) {
        query_trace(receiver);
        const bool was_finding = replay->mode == REPLAY_FINDING;
        steer_replay(receiver, front_time(player));
        if (replay->mode == REPLAY_FINDING && !was_finding) {
            approach_front(player);
        }
    }
    if (replay->mode != REPLAY_FINDING) {
        player->known_faults = SIZE_MAX;
    } else if (receiver->ended) {
        look_for_fault(player);
    }
    if (replay->mode == REPLAY_LEAVING) {
        jump(player);
    }
}

/* No frame is due. Returns how long the next turn can wait. */
static int64_t stand_still(struct player *player, int64_t wait)
{
    struct receiver *receiver = player->receiver;
    struct replay *replay = &receiver->replay;
    const bool is_reading = !player->has_frame && !receiver->ended;
    if (replay->mode == REPLAY_JUMPING && !is_reading) {
        replay->mode = REPLAY_PAUSED;
        replay->position = replay->target;
    } else if ((replay->mode == REPLAY_STEPPING || replay->mode == REPLAY_SEEKING) && receiver->ended) {
        replay->mode = REPLAY_PAUSED;
    }
    receiver->silence = receiver->ended ? 0 : later(replay->position - player->last_time, 0);
    query_trace(receiver);
    return is_reading || receiver_is_moving(receiver) ? 0 : earlier(later(wait, BATCH_PERIOD), READ_TIMEOUT);
}

struct player *player_create(struct receiver *receiver)
{
    struct player *player = allocate(1, sizeof *player);
    player->receiver = receiver;
    return player;
}

int64_t player_take_turn(struct player *player)
{
    struct receiver *receiver = player->receiver;
    if (!player->has_frame && !receiver->ended) {
        read_frame(player);
    }
    follow_requests(player);
    if (has_caught_up(player)) {
        rejoin_first_pass(player);
    }
    if (receiver->model->traffic->frames.end % FRAMES_PER_QUERY == 0) {
        query_trace(receiver);
    }
    replay_tick(&receiver->replay, clock_read(CLOCK_MONOTONIC));
    const int64_t wait = player->has_frame ? replay_wait(&receiver->replay, due_time(player)) : NEVER;
    if (wait > 0) {
        return stand_still(player, wait);
    }
    show_frame(player);
    return 0;
}

void player_free(struct player *player)
{
    player->receiver->whole->traffic->frames = drop_second_model(player);
    replay_index_free(&player->index);
    free(player);
}

void play_trace(struct receiver *receiver)
{
    struct player *player = player_create(receiver);
    while (!receiver->stopping) {
        const int64_t wait = player_take_turn(player);
        if (wait > 0) {
            wait_at_most(receiver, wait);
        }
    }
    player_free(player);
}
