#include "analyzer/line/load.h"

/* Over which the load is measured in a recording of less than a second. */
#define LEAST_WINDOW (200 * MILLISECOND)

void load_start_window(struct line_load *load, int64_t now)
{
    load->window_start = now;
    load->frames_before_window = load->frames;
    load->bits_before_window = load->bits;
}

static void close_window(struct line_load *load, const struct line_context *context, int64_t least)
{
    const int64_t length = context->clock->now - load->window_start;
    if (length < least) {
        return;
    }
    load->frames_per_second = (int64_t)((double)(load->frames - load->frames_before_window) / to_seconds(length) + 0.5);
    load->bits_per_second = (int64_t)((double)(load->bits - load->bits_before_window) / to_seconds(length));
    load->peak_bits_per_second = later(load->peak_bits_per_second, load->bits_per_second);
    min_max_add(&load->min_max, load->bits_per_second);
    line_tell(context, &(struct line_event){LINE_LOAD});
    load_start_window(load, context->clock->now);
}

void load_review(struct line_load *load, const struct line_context *context)
{
    close_window(load, context, SECOND);
}

void load_finish(struct line_load *load, const struct line_context *context)
{
    if (context->clock->timed && load->peak_bits_per_second == 0) {
        close_window(load, context, LEAST_WINDOW);
    }
}
