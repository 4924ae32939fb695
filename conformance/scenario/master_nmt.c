/* NMT, error control and emergencies: nmt(), drop(), resume(), and what may be expected of them. */
#include "analyzer/line/labels.h"
#include "conformance/live/bench/control.h"
#include "conformance/scenario/arguments.h"
#include "conformance/scenario/expectations.h"
#include "conformance/scenario/master_methods.h"
#include "conformance/scenario/master_play.h"

#include <string.h>

static bool show_state(struct master_play *master)
{
    if (!master->shows_state && master->bench->commanded != NMT_STOP) {
        master->shows_state = bench_show_state(master->bench);
    }
    return master->shows_state;
}

static void nmt(struct play *play, const struct datum *arguments)
{
    static const char *const words[] = {"start", "stop", "pre-operational", "reset-node", "reset-communication", NULL};
    static const enum nmt_command commands[] = {NMT_START, NMT_STOP, NMT_ENTER_PRE_OPERATIONAL, NMT_RESET_NODE,
                                                NMT_RESET_COMMUNICATION};
    struct master_play *master = as_master(play);
    struct bench *bench = master->bench;
    size_t choice = 0;
    if (!take_choice(play, &arguments[0], "the NMT command", words, &choice)) {
        return;
    }
    const enum nmt_command command = commands[choice];
    if (command == NMT_STOP) { /* afterwards 1017h cannot be written */
        show_state(master);
    }
    master_begin_command(master);
    if (!master_goes_on(master)) {
        return;
    }
    if (command == NMT_START && master->image == NULL) {
        master_start_node(master);
    } else if (command == NMT_START && !bench_start(bench)) {
        master_cannot_go_on(master);
    } else if (command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION) {
        master_lose_node(master);
        master->may_restart = true;
        const struct reset_result reset = bench_reset(bench, command);
        message_put(&play->reply,
                    (struct datum){reset.count > 0 ? DATUM_NUMBER : DATUM_NIL, to_milliseconds(reset.time)});
    } else if (command != NMT_START) {
        bench_command(bench, command);
    }
}

static void switch_service(struct play *play, const struct datum *name, bool is_dropped)
{
    static const char *const services[] = {
        [SERVICE_HEARTBEAT] = "heartbeat", [SERVICE_RPDOS] = "rpdos", [SERVICE_SYNC] = "sync", [SERVICE_COUNT] = NULL};
    struct master_play *master = as_master(play);
    struct bench *bench = master->bench;
    const bool *dropped = master->is_dropped;
    size_t service = 0;
    if (!take_choice(play, name, "the service", services, &service)) {
        return;
    }
    master_begin_command(master);
    if (master->image == NULL) {
        play_end(play, PLAY_BROKEN, "the node is not started, so nothing is sent to it; call nmt(\"start\") first");
        return;
    }
    if (service == SERVICE_HEARTBEAT && master->heartbeat_period == 0) {
        play_end(play, PLAY_DOES_NOT_APPLY, "the node has no heartbeat consumer (1016h)");
        return;
    }
    master->is_dropped[service] = is_dropped;
    if (service == SERVICE_HEARTBEAT) {
        master_set_heartbeat(bench->master, bench->master->own_node, is_dropped ? 0 : master->heartbeat_period);
        bench_cursor(bench); /* a heartbeat that is back goes out before the first RPDO */
    }
    bench->master->sync.held = dropped[SERVICE_SYNC];
    /* The guard lets no command through to a node that does not hear our heartbeat. */
    bench->master->nodes[bench->node]->sends_rpdos =
        !dropped[SERVICE_RPDOS] && !(dropped[SERVICE_HEARTBEAT] && guard_node(bench->guard, bench->node)->is_commanded);
}

static void drop(struct play *play, const struct datum *arguments)
{
    switch_service(play, &arguments[0], true);
}

static void resume(struct play *play, const struct datum *arguments)
{
    switch_service(play, &arguments[0], false);
}

static void expect_state(struct play *play, const struct datum *arguments)
{
    struct master_play *master = as_master(play);
    const int64_t began = play_now(play);
    uint8_t wanted = 0;
    int64_t within = 0;
    if (!take_state(play, &arguments[0], &wanted) || !take_duration(play, &arguments[1], USUAL_WAIT, &within)) {
        return;
    }
    if (!show_state(master)) {
        master_cannot_go_on(master);
        return;
    }
    uint8_t state = NMT_STATE_UNKNOWN;
    do {
        state = bench_next_state(master->bench);
    } while (play_wait(play, 0) && state != wanted && play_now(play) < began + within);
    judge_state(play, wanted, state, within, began);
}

static void expect_boot_up(struct play *play, const struct datum *arguments)
{
    struct master_play *master = as_master(play);
    const int64_t began = play_now(play);
    int64_t within = 0;
    if (!take_duration(play, &arguments[0], master->bench->settings->tolerate.boot_timeout, &within)) {
        return;
    }
    master->may_restart = true;
    while (master->boot_ups == 0 && play_now(play) < began + within && play_step(play, began + within)) {
    }
    if (master->boot_ups == 0) {
        play_end(play, PLAY_FAILED, "no boot-up frame came within %s", span_label(within).text);
        return;
    }
    master->boot_ups--;
    reply_elapsed(play, "boot-up", play_now(play) - began);
}

/* Takes it, and those before it, out of the list. A negative `*code` stands for any but "no error". */
static bool take_emergency(struct master_play *master, int64_t *code)
{
    for (size_t i = 0; i < master->emergency_count; i++) {
        if (*code < 0 ? master->emergencies[i] != 0 : master->emergencies[i] == *code) {
            *code = master->emergencies[i];
            master->emergency_count -= i + 1;
            memmove(master->emergencies, master->emergencies + i + 1, master->emergency_count * sizeof(uint16_t));
            return true;
        }
    }
    return false;
}

static void expect_emergency(struct play *play, const struct datum *arguments)
{
    struct master_play *master = as_master(play);
    const int64_t began = play_now(play);
    int64_t code = -1;
    int64_t within = 0;
    if ((arguments[0].kind != DATUM_NIL &&
         !take_integer(play, &arguments[0], "the error code", 0, UINT16_MAX, &code)) ||
        !take_duration(play, &arguments[1], USUAL_WAIT, &within)) {
        return;
    }
    const struct label what = code < 0 ? label_format("emergency") : label_format("emergency %04Xh", (unsigned)code);
    while (!take_emergency(master, &code)) {
        if (play_now(play) >= began + within || !play_step(play, began + within)) {
            play_end(play, PLAY_FAILED, "no %s came within %s", what.text, span_label(within).text);
            return;
        }
    }
    reply_elapsed(play, what.text, play_now(play) - began);
    message_put_number(&play->reply, (double)code);
}

const struct method nmt_methods[] = {
    {"nmt", 1, nmt},
    {"drop", 1, drop},
    {"resume", 1, resume},
    {"expect_state", 2, expect_state},
    {"expect_boot_up", 1, expect_boot_up},
    {"expect_emergency", 2, expect_emergency},
    {0},
};
