#include "conformance/live/machine/machine_plot.h"

#include "conformance/rules/machine_watch.h"
#include "conformance/rules/rule.h"

#include <math.h>
#include <string.h>

static enum word_kind word_of(const struct lane *row)
{
    return row->source == LANE_CONTROL_BIT ? WORD_CONTROL : WORD_STATUS;
}

static bool is_bit(const struct lane *row)
{
    return row->source == LANE_CONTROL_BIT || row->source == LANE_STATUS_BIT;
}

static struct plot_lane *add_lane(struct machine_plot *plot, const struct lane *row)
{
    const bool is_command = row->source == LANE_CONTROL_BIT || row->source == LANE_SET_VALUE;
    const uint32_t mask = is_bit(row) ? profile_bit_by_role(plot->profile, word_of(row), row->role) : 0;
    const struct profile_entry *entry = is_bit(row) ? NULL : profile_entry_by_role(plot->profile, row->role);
    if (mask != 0) {
        return plot_add_lane(plot->plot, plot->profile->words[word_of(row)].bits[__builtin_ctz(mask)].name, NULL,
                             is_command);
    }
    return entry != NULL ? plot_add_lane(plot->plot, entry->signal != NULL ? entry->signal : entry->name,
                                         entry->unit != NULL ? entry->unit : "", is_command)
                         : NULL;
}

void machine_plot_begin(struct machine_plot *plot, struct plot *empty, const struct profile *profile,
                        const struct lane *rows, const struct line *line)
{
    *plot = (struct machine_plot){empty, profile, rows, .cuts = line->cuts.total, .last_cut = NEVER};
    for (size_t i = 0; i < MOST_LANES && rows[i].source != LANE_END; i++) {
        plot->lanes[i] = add_lane(plot, &rows[i]);
    }
}

static void sample_lane(const struct machine_plot *plot, size_t position, const struct node_values *values, int64_t now)
{
    const struct lane *row = &plot->rows[position];
    const struct line_value *value = is_bit(row) ? values->words[word_of(row)] : values->by_role[row->role];
    if (value == NULL || !value->is_known) {
        return;
    }
    const enum role place = row->place != ROLE_NONE ? row->place : row->role;
    plot_sample(plot->lanes[position], now,
                is_bit(row) ? ((uint32_t)value->raw & profile_bit_by_role(plot->profile, word_of(row), place)) != 0
                            : (double)value->raw / pow(10, value->variable.entry->decimals));
}

/* A piece that a manual cut or a stop has touched has no length to keep, so it gets no mark. */
static void mark_piece(struct machine_plot *plot, const struct cut *cut)
{
    if (cut->is_regular && plot->last_cut != NEVER && !isnan(cut->reached_mm)) {
        const struct label name =
            isnan(cut->set_mm) ? (struct label){"piece"} : label_format("piece of %g mm", cut->set_mm);
        plot_add_mark(plot->plot, (struct plot_mark){plot->last_cut, cut->time, name.text, cut->reached_mm, "mm"});
    }
    plot->last_cut = cut->time;
}

void machine_plot_sample(struct machine_plot *plot, const struct line *line, uint8_t node)
{
    if (plot->plot == NULL || line->nodes[node] == NULL) {
        return;
    }
    for (size_t i = 0; i < MOST_LANES; i++) {
        if (plot->lanes[i] != NULL) {
            sample_lane(plot, i, &line->nodes[node]->values, line->clock.now);
        }
    }
    if (plot->cuts != line->cuts.total) {
        plot->cuts = line->cuts.total;
        mark_piece(plot, &line->nodes[node]->machine.saw.last_cut);
    }
}

static const char *reaction_name(const struct rule *rule)
{
    static const char *const names[][2] = {{"saw.manual-cut", "the cut begins"},
                                           {"saw.stop", "the cut ends"},
                                           {"drive.start", "the drive runs"},
                                           {"drive.stop", "the drive stops"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(rule->check.id, names[i][0]) == 0) {
            return names[i][1];
        }
    }
    return rule->check.id;
}

void machine_plot_reaction(struct machine_plot *plot, const struct reaction *reaction)
{
    if (plot->plot != NULL && reaction->came) {
        plot_add_mark(plot->plot, (struct plot_mark){reaction->from, reaction->to, reaction_name(reaction->rule),
                                                     to_milliseconds(reaction->to - reaction->from), "ms"});
    }
}

void machine_plot_finding(struct machine_plot *plot, const struct finding *finding)
{
    const int64_t time = finding_example(finding)->time;
    int64_t start = 0;
    int64_t end = -1;
    if (plot->plot != NULL) {
        plot_span(plot->plot, &start, &end);
    }
    if (time >= start && time <= end) {
        plot_add_mark(plot->plot, (struct plot_mark){time, time, finding->check->id, .is_breach = true});
    }
}

bool machine_plot_shows(const struct machine_plot *plot, const char *rule_id)
{
    const struct plot_mark *mark = plot->plot != NULL ? plot->plot->marks : NULL;
    while (mark != NULL && !(mark->is_breach && strcmp(mark->name, rule_id) == 0)) {
        mark = mark->next;
    }
    return mark != NULL;
}
