#include "tests/conformance/traffic/benches.h"

static int64_t random_below(uint64_t *seed, int64_t bound)
{
    return (int64_t)(test_random(seed) % (uint64_t)bound);
}

void make_jittery(struct recording *recording, uint64_t seed)
{
    int64_t drift = 0;
    int64_t last = 0;
    for (struct frame *frame = recording->frames; frame < recording->frames + recording->count; frame++) {
        if (frame->id == ID_SYNC) {
            drift += random_below(&seed, random_below(&seed, 5) == 0 ? 5 * MILLISECOND : MILLISECOND);
        }
        const int64_t lateness =
            random_below(&seed, random_below(&seed, 20) == 0 ? 4 * MILLISECOND : 100 * MICROSECOND);
        last = later(last + MICROSECOND, frame->time + drift + lateness);
        frame->time = last;
    }
}

void make_coarse(struct recording *recording, int64_t step)
{
    for (size_t i = 0; i < recording->count; i++) {
        recording->frames[i].time -= recording->frames[i].time % step;
    }
}

void make_batched(struct recording *recording, int64_t step)
{
    make_coarse(recording, step);
    for (size_t i = 1; i < recording->count; i++) {
        recording->frames[i].time = later(recording->frames[i].time, recording->frames[i - 1].time + MICROSECOND);
    }
}

void make_untimed(struct recording *recording)
{
    for (size_t i = 0; i < recording->count; i++) {
        recording->frames[i].time = 0;
        recording->frames[i].flags |= FRAME_UNTIMED;
    }
}

void shift_times(struct recording *recording, size_t first_frame, size_t end_frame, int64_t by)
{
    for (size_t i = first_frame; i < end_frame; i++) {
        recording->frames[i].time += by;
    }
}
