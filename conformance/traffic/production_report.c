#include "conformance/traffic/production_report.h"

#include <math.h>

static void add_statistic(struct run *run, uint8_t node, const char *name, const char *unit, unsigned decimals,
                          struct statistic statistic)
{
    if (statistic.count > 0) {
        *RUN_APPEND(run->production) = (struct figure){
            .node = node,
            .name = arena_string(&run->arena, name),
            .unit = arena_string(&run->arena, unit != NULL ? unit : ""),
            .decimals = decimals,
            .samples = statistic.count,
            .low = statistic.low,
            .mean = statistic_mean(statistic),
            .high = statistic.high,
        };
    }
}

static void add_ratio(struct run *run, uint8_t node, const char *name, const char *unit, double value)
{
    if (!isnan(value)) {
        *RUN_APPEND(run->production) =
            (struct figure){node, arena_string(&run->arena, name), unit, .decimals = 1, .mean = value};
    }
}

static void add_saw(struct run *run, const struct production *production, uint8_t node)
{
    const struct saw_figures saw = production_saw(production, node);
    const char *drive = saw.drive != 0 ? production->stops->line->nodes[saw.drive]->facts->name : "";
    add_statistic(run, node, "piece length", "mm", 1, saw.piece);
    add_statistic(run, node, "length error", "mm", 1, saw.error);
    add_ratio(run, node, label_format("speed against %s", drive).text, "%", 100 * saw.speed_ratio);
    add_ratio(run, node, "pulses per metre", "1/m", saw.pulses_per_metre);
    add_ratio(run, node, label_format("pulses per metre of %s", drive).text, "1/m", saw.pulses_per_drive_metre);
}

void production_report_add(struct run *run, const struct production *production)
{
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (production_of(production, (uint8_t)id) == NULL) {
            continue;
        }
        const struct line_node *node = production->stops->line->nodes[id];
        for (size_t i = 0; i < node->values.count; i++) {
            const struct variable *variable = &node->values.items[i]->variable;
            add_statistic(run, node->id, variable->name, variable->entry != NULL ? variable->entry->unit : NULL,
                          variable->decimals, production_signal(production, node->id, i));
        }
        if (node->machine.saw.is_saw) {
            add_saw(run, production, node->id);
        }
    }
}
