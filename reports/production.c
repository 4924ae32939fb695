#include "reports/production.h"

#include "reports/wording.h"

#include <math.h>
#include <string.h>

#define PRODUCTION_TITLE "While producing"
#define FIGURE_ROW "%-*s %11s %11s %11s"
#define CUT_ROW "%-*s %5s %11s %14s  %s"

enum {
    LAST_CUTS = 5,
    INDENT = 2,
};

struct figure_cells figure_cells(const struct figure *figure)
{
    const int decimals = (int)figure->decimals;
    struct figure_cells cells = {.mean = label_format("%.*f", decimals, figure->mean)};
    if (figure->samples > 0) {
        cells.low = label_format("%.*f", decimals, figure->low);
        cells.high = label_format("%.*f", decimals, figure->high);
    }
    return cells;
}

struct label length_label(double millimetres)
{
    return isnan(millimetres) ? label_format("-") : label_format("%.1f", millimetres);
}

static struct label name_of(const struct run *run, const struct figure *figure)
{
    return label_format("%s %s", run_node_label(run, figure->node).text, figure->name);
}

static int name_width(const struct run *run)
{
    int64_t width = (int64_t)strlen(PRODUCTION_TITLE);
    for (size_t i = 0; i < run->production.count; i++) {
        width = later(width, (int64_t)utf8_count(name_of(run, &run->production.items[i]).text));
    }
    return (int)width;
}

struct label production_heading(const struct run *run)
{
    return label_format(FIGURE_ROW, name_width(run) + INDENT, PRODUCTION_TITLE, "min", "mean", "max");
}

void say_production(struct text *text, const struct run *run)
{
    const int width = name_width(run);
    for (size_t i = 0; i < run->production.count; i++) {
        const struct figure *figure = &run->production.items[i];
        const struct figure_cells cells = figure_cells(figure);
        const struct label name = name_of(run, figure);
        say(text, "  " FIGURE_ROW "%s%s", padded_width(name.text, width), name.text, cells.low.text, cells.mean.text,
            cells.high.text, figure->unit[0] != '\0' ? "  " : "", figure->unit);
        text_append(text, "\n");
    }
}

static int time_width(const struct run *run)
{
    return (int)strlen(run_time_label(run, run->cuts.items[run->cuts.count - 1].time).text);
}

struct label cuts_heading(const struct run *run)
{
    return label_format(CUT_ROW, time_width(run) + INDENT, "Cuts", "node", "set in mm", "reached in mm", "cause");
}

void say_cuts(struct text *text, const struct run *run, bool says_all)
{
    const size_t first = says_all || run->cuts.count <= LAST_CUTS + 1 ? 0 : run->cuts.count - LAST_CUTS;
    if (first > 0) {
        text_format(text, "  ... %zu earlier cuts (--verbose shows them)\n", first);
    }
    for (size_t i = first; i < run->cuts.count; i++) {
        const struct run_cut *cut = &run->cuts.items[i];
        text_format(text, "  " CUT_ROW "\n", time_width(run), run_time_label(run, cut->time).text,
                    label_format("%u", cut->node).text, length_label(cut->set_mm).text,
                    length_label(cut->reached_mm).text, cut->cause);
    }
}
