#include "reports/html/svg.h"

#include "support/duration.h"

#include <math.h>
#include <string.h>
#include <time.h>

#define DAY (24 * HOUR)

enum {
    WANTED_TIME_TICKS = 8,
    CHARACTER_WIDTH = 8, /* a digit of a wide font at the plots' size */
};

double scale_at(struct axis_scale scale, double value)
{
    const double share = scale.high > scale.low ? (value - scale.low) / (scale.high - scale.low) : 0.5;
    return scale.from + fmin(fmax(share, 0), 1) * (scale.to - scale.from);
}

size_t scale_ticks(struct axis_scale scale, unsigned wanted, double ticks[SVG_MOST_TICKS])
{
    static const double round_steps[] = {1, 2, 5, 10};
    const double rough = (scale.high - scale.low) / wanted;
    if (!isnormal(rough) || rough < 0) {
        return 0;
    }
    const double decade = pow(10, floor(log10(rough)));
    size_t choice = 0;
    while (choice + 1 < COUNT_OF(round_steps) && round_steps[choice] * decade < rough) {
        choice++;
    }
    const double step = round_steps[choice] * decade;
    const double first = ceil(scale.low / step);
    size_t count = 0;
    while (count < SVG_MOST_TICKS && (first + (double)count) * step <= scale.high) {
        ticks[count] = (first + (double)count) * step;
        count++;
    }
    return count;
}

void svg_begin(struct markup *markup, double width, double height, const char *title)
{
    markup_begin(markup, "svg");
    markup_attribute(markup, "viewBox", "0 0 %.0f %.0f", width, height);
    markup_attribute(markup, "width", "%.0f", width);
    markup_attribute(markup, "role", "img");
    markup_attribute(markup, "font-size", "12");
    markup_element(markup, "title", "%s", title);
}

void svg_text(struct markup *markup, double x, double y, const char *anchor, const char *colour, const char *text)
{
    markup_begin(markup, "text");
    markup_attribute(markup, "x", "%.1f", x);
    markup_attribute(markup, "y", "%.1f", y);
    markup_attribute(markup, "text-anchor", "%s", anchor);
    markup_attribute(markup, "fill", "%s", colour);
    markup_text(markup, "%s", text);
    markup_end(markup);
}

void svg_begin_path(struct markup *markup, const char *path, const char *stroke, const char *fill)
{
    markup_begin(markup, "path");
    markup_attribute(markup, "d", "%s", path);
    markup_attribute(markup, "stroke", "%s", stroke);
    markup_attribute(markup, "fill", "%s", fill);
}

void svg_line(struct markup *markup, double x1, double y1, double x2, double y2, const char *colour)
{
    svg_begin_path(markup, label_format("M%.1f %.1fL%.1f %.1f", x1, y1, x2, y2).text, colour, "none");
    markup_end_empty(markup);
}

void svg_dots(struct markup *markup, const struct text *path, const char *colour, unsigned size)
{
    if (path->length > 0) {
        svg_begin_path(markup, text_string(path), colour, "none");
        markup_attribute(markup, "stroke-width", "%u", size);
        markup_attribute(markup, "stroke-linecap", "round");
        markup_end_empty(markup);
    }
}

struct time_ticks {
    size_t count;
    double seconds[SVG_MOST_TICKS];
    struct label captions[SVG_MOST_TICKS];
};

static void find_second_ticks(struct time_ticks *ticks, struct axis_scale seconds, unsigned wanted)
{
    ticks->count = scale_ticks(seconds, wanted, ticks->seconds);
    for (size_t i = 0; i < ticks->count; i++) {
        ticks->captions[i] = label_format("%.10g s", ticks->seconds[i]);
    }
}

static int64_t clock_step(double least_seconds)
{
    static const int64_t steps[] = {100 * MILLISECOND, 200 * MILLISECOND, 500 * MILLISECOND, SECOND,      2 * SECOND,
                                    5 * SECOND,        10 * SECOND,       30 * SECOND,       MINUTE,      2 * MINUTE,
                                    5 * MINUTE,        10 * MINUTE,       15 * MINUTE,       30 * MINUTE, HOUR,
                                    2 * HOUR,          3 * HOUR,          6 * HOUR,          12 * HOUR};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        if (to_seconds(steps[i]) >= least_seconds) {
            return steps[i];
        }
    }
    return (int64_t)ceil(least_seconds / to_seconds(DAY)) * DAY;
}

static struct tm local_parts(int64_t date)
{
    const time_t whole = (time_t)(date / SECOND);
    struct tm parts = {0};
    localtime_r(&whole, &parts);
    return parts;
}

static struct label clock_caption(int64_t date, int64_t step, bool names_day)
{
    const struct tm parts = local_parts(date);
    struct label caption = names_day ? label_format("%02d-%02d ", parts.tm_mon + 1, parts.tm_mday) : (struct label){""};
    label_append(&caption, "%02d:%02d", parts.tm_hour, parts.tm_min);
    if (step < MINUTE) {
        label_append(&caption, ":%02d", parts.tm_sec);
    }
    if (step < SECOND) {
        label_append(&caption, ".%d", (int)(date % SECOND / (100 * MILLISECOND)));
    }
    return caption;
}

/* At round times of the local clock. They are found in seconds, since a damaged recording may span centuries. */
static void find_clock_ticks(struct time_ticks *ticks, struct axis_scale seconds, int64_t date, unsigned wanted)
{
    const double span = seconds.high - seconds.low;
    const int64_t step = clock_step(span / wanted);
    const int64_t past = (date % step + local_parts(date).tm_gmtoff * SECOND) % step;
    const double first = ceil((seconds.low + to_seconds(past)) / to_seconds(step));
    for (ticks->count = 0; ticks->count < SVG_MOST_TICKS; ticks->count++) {
        const double number = first + (double)ticks->count;
        const double at = number * to_seconds(step) - to_seconds(past);
        if (at > seconds.high || to_seconds(date) + at + to_seconds(DAY) >= to_seconds(INT64_MAX)) {
            break;
        }
        ticks->seconds[ticks->count] = at;
        ticks->captions[ticks->count] =
            clock_caption(date - past + (int64_t)number * step, step, span >= to_seconds(DAY));
    }
}

static bool captions_fit(struct axis_scale seconds, const struct time_ticks *ticks)
{
    for (size_t i = 1; i < ticks->count; i++) {
        const size_t characters = strlen(ticks->captions[i - 1].text) + strlen(ticks->captions[i].text);
        if (scale_at(seconds, ticks->seconds[i]) - scale_at(seconds, ticks->seconds[i - 1]) <
            (double)characters * CHARACTER_WIDTH / 2) {
            return false;
        }
    }
    return true;
}

void svg_time_axis(struct markup *markup, struct axis_scale seconds, int64_t date, double top, double bottom)
{
    struct time_ticks ticks = {0};
    unsigned wanted = WANTED_TIME_TICKS;
    do {
        if (date != 0) {
            find_clock_ticks(&ticks, seconds, date, wanted);
        } else {
            find_second_ticks(&ticks, seconds, wanted);
        }
    } while (--wanted > 0 && !captions_fit(seconds, &ticks));
    for (size_t i = 0; i < ticks.count; i++) {
        const double x = scale_at(seconds, ticks.seconds[i]);
        svg_line(markup, x, top, x, bottom, SVG_GRID);
        svg_text(markup, x, bottom + 15, "middle", SVG_INK, ticks.captions[i].text);
    }
    svg_line(markup, seconds.from, bottom, seconds.to, bottom, SVG_INK);
}
