#include "reports/html/svg.h"

#include <math.h>
#include <string.h>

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

static struct label time_caption(double seconds)
{
    return label_format("%.10g s", seconds);
}

static bool captions_fit(struct axis_scale seconds, const double *ticks, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const size_t characters = strlen(time_caption(ticks[i - 1]).text) + strlen(time_caption(ticks[i]).text);
        if (scale_at(seconds, ticks[i]) - scale_at(seconds, ticks[i - 1]) < (double)characters * CHARACTER_WIDTH / 2) {
            return false;
        }
    }
    return true;
}

void svg_time_axis(struct markup *markup, struct axis_scale seconds, double top, double bottom)
{
    double ticks[SVG_MOST_TICKS];
    size_t count = scale_ticks(seconds, WANTED_TIME_TICKS, ticks);
    for (unsigned wanted = WANTED_TIME_TICKS - 1; wanted > 0 && !captions_fit(seconds, ticks, count); wanted--) {
        count = scale_ticks(seconds, wanted, ticks);
    }
    for (size_t i = 0; i < count; i++) {
        const double x = scale_at(seconds, ticks[i]);
        svg_line(markup, x, top, x, bottom, SVG_GRID);
        svg_text(markup, x, bottom + 15, "middle", SVG_INK, time_caption(ticks[i]).text);
    }
    svg_line(markup, seconds.from, bottom, seconds.to, bottom, SVG_INK);
}
