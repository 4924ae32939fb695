#include "conformance/live/bench/pace.h"

enum {
    RESERVE = 3, /* a wait is this many times the reaction time that was measured */
};

int64_t pace_choose(struct bench *bench, int64_t quick, int64_t usual)
{
    const bool shortens = bench->pace.is_quick && quick < usual;
    bench->pace.was_shortened |= shortens;
    return shortens ? quick : usual;
}

void pace_slow_down(struct bench *bench)
{
    bench->pace.is_quick = false;
}

void pace_doubt(struct bench *bench)
{
    bench->pace.is_doubtful |= bench->pace.was_shortened;
}

void pace_drain(struct bench *bench, int64_t usual)
{
    bench_pause(bench, pace_choose(bench, COMMAND_GAP, usual));
}

int64_t pace_sync_period(struct bench *bench, int64_t haste)
{
    const int64_t usual = bench->settings->sync_period;
    const int64_t latency = bench->pace.sync_latency;
    return latency != 0 ? pace_choose(bench, later(usual / haste, RESERVE * latency), usual) : usual;
}

void pace_note_loss(struct bench *bench, int64_t delay)
{
    bench->pace.loss_delay = later(bench->pace.loss_delay, later(delay, 1));
}

int64_t pace_loss_margin(struct bench *bench)
{
    const int64_t grace = bench->settings->tolerate.grace;
    const int64_t delay = bench->pace.loss_delay;
    return delay != 0 ? pace_choose(bench, grace / 4 + RESERVE * delay, grace) : grace;
}
