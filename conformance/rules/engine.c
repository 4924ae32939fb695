#include "conformance/rules/engine.h"

#include "conformance/rules/subjects.h"

#include <stdlib.h>
#include <string.h>

/* The contexts of one node, or of the bus. */
struct rule_group {
    struct rule_context *first[LINE_EVENT_KIND_COUNT]; /* that hears this kind */
    size_t count;
    struct rule_context *contexts;
};

struct rule_engine {
    struct line *line;
    struct rule_limits limits;
    struct machine_watch machines;
    struct finding_list findings;
    int64_t earliest_wake_time;
    size_t rule_count;
    bool *is_suspended;                     /* by the position of the rule */
    bool nodes_hear[LINE_EVENT_KIND_COUNT]; /* any rule of any node */
    struct rule_group groups[NODE_ID_MAX + 1];
};

const struct rule *rule_at(size_t position)
{
#define SUBJECT(rules) rules,
    static const struct rule *const subjects[] = {FOR_ALL_RULE_SUBJECTS(SUBJECT)};
#undef SUBJECT
    for (size_t i = 0; i < COUNT_OF(subjects); i++) {
        for (const struct rule *rule = subjects[i]; rule->check.id != NULL; rule++) {
            if (position-- == 0) {
                return rule;
            }
        }
    }
    return NULL;
}

const struct rule *rule_by_id(const char *id)
{
    const struct rule *rule = NULL;
    for (size_t i = 0; (rule = rule_at(i)) != NULL && strcmp(rule->check.id, id) != 0;) {
        i++;
    }
    return rule;
}

static void fill_group(struct rule_engine *engine, struct rule_group *group, const struct line_node *node)
{
    group->count = engine->rule_count;
    group->contexts = allocate(group->count, sizeof *group->contexts);
    for (size_t i = 0; i < group->count; i++) {
        group->contexts[i] = (struct rule_context){rule_at(i),
                                                   engine->line,
                                                   &engine->limits,
                                                   node,
                                                   .machines = &engine->machines,
                                                   .is_suspended = engine->is_suspended[i],
                                                   .wake_time = NEVER,
                                                   .all_findings = &engine->findings,
                                                   .earliest_wake_time = &engine->earliest_wake_time};
    }
}

static bool applies_to_profile(const struct rule *rule, const struct profile *profile)
{
    return rule->applies(profile) && ((rule->traits & RULE_FROM_TABLE) == 0 ||
                                      profile_next_behaviour(profile, rule->check.id, &(size_t){0}) != NULL);
}

static bool applies_to(const struct rule *rule, const struct line_node *node)
{
    if ((node == NULL) != ((rule->traits & RULE_OF_BUS) != 0)) {
        return false;
    }
    return node == NULL || rule->applies == NULL || (node->profile != NULL && applies_to_profile(rule, node->profile));
}

/* An event then costs nothing but the calls of the rules that want it. */
static void link_group(struct rule_engine *engine, uint8_t id)
{
    struct rule_group *group = &engine->groups[id];
    if (group->contexts == NULL) {
        fill_group(engine, group, engine->line->nodes[id]);
    }
    memset((void *)group->first, 0, sizeof group->first);
    for (size_t i = group->count; i > 0; i--) {
        struct rule_context *context = &group->contexts[i - 1];
        const struct rule *rule = context->rule;
        context->applies = applies_to(rule, context->node);
        if (context->applies && context->state == NULL) {
            context->state = allocate(1, rule->state_size + 1);
        } else if (context->applies && rule->applies != NULL) {
            rule_forget(context, NULL);
        }
        for (size_t kind = 0; kind < LINE_EVENT_KIND_COUNT && context->applies; kind++) {
            if (rule->on[kind] != NULL) {
                context->next[kind] = group->first[kind];
                group->first[kind] = context;
                engine->nodes_hear[kind] |= id != 0;
            }
        }
    }
}

static inline void call_group(const struct rule_group *group, const struct line_event *event)
{
    const enum line_event_kind kind = event->kind;
    for (struct rule_context *context = group->first[kind]; context != NULL; context = context->next[kind]) {
        context->rule->on[kind](context, event);
    }
}

static void wake_group(struct rule_engine *engine, const struct rule_group *group, const struct line_event *event)
{
    const struct line_clock *clock = &engine->line->clock;
    for (struct rule_context *context = group->first[LINE_TICK]; context != NULL; context = context->next[LINE_TICK]) {
        if (context->wake_time <= clock->now && (clock->timed || (context->rule->traits & RULE_NEEDS_TIME) == 0)) {
            context->wake_time = NEVER;
            context->rule->on[LINE_TICK](context, event);
        }
        engine->earliest_wake_time = earlier(engine->earliest_wake_time, context->wake_time);
    }
}

static void undo_time(const struct rule_engine *engine, const struct deviation *undone)
{
    for (size_t id = 0; id <= NODE_ID_MAX; id++) {
        for (size_t i = 0; i < engine->groups[id].count; i++) {
            struct rule_context *context = &engine->groups[id].contexts[i];
            if ((context->rule->traits & RULE_RESTS_ON_TIME) != 0) {
                rule_withdraw_between(context, undone->time, undone->time + undone->observed);
            }
        }
    }
}

__attribute__((noinline)) static void hear_of_bus(struct rule_engine *engine, const struct line_event *event)
{
    const struct line *line = engine->line;
    if (event->kind == LINE_TIME_UNDONE) {
        undo_time(engine, event->deviation);
    } else if (event->kind != LINE_TICK) {
        call_group(&engine->groups[0], event);
        for (size_t i = 0; engine->nodes_hear[event->kind] && i < line->node_count; i++) {
            call_group(&engine->groups[line->known_nodes[i]->id], event);
        }
    } else if (line->clock.now >= engine->earliest_wake_time) {
        engine->earliest_wake_time = NEVER;
        for (size_t i = 0; i <= line->node_count; i++) {
            wake_group(engine, &engine->groups[i > 0 ? line->known_nodes[i - 1]->id : 0], event);
        }
    }
}

static bool group_watches(const struct rule_group *group, const struct line_value *value)
{
    for (const struct rule_context *context = group->first[LINE_VALUE]; context != NULL;
         context = context->next[LINE_VALUE]) {
        if (context->rule->watches == NULL || context->rule->watches(context, value)) {
            return true;
        }
    }
    return false;
}

static void hear(void *data, const struct line_event *event)
{
    struct rule_engine *engine = data;
    if (event->node == 0) {
        hear_of_bus(engine, event);
        return;
    }
    if (event->kind == LINE_PROFILE) {
        link_group(engine, event->node);
    }
    call_group(&engine->groups[event->node], event);
    call_group(&engine->groups[0], event);
    if (event->kind == LINE_VALUE) {
        *event->is_watched = group_watches(&engine->groups[event->node], event->value) ||
                             group_watches(&engine->groups[0], event->value);
    }
}

static void start(struct rule_engine *engine)
{
    engine->findings = (struct finding_list){.timeline = &engine->line->timeline};
    engine->earliest_wake_time = NEVER;
    link_group(engine, 0);
    line_tell_again(engine->line);
}

static void stop(struct rule_engine *engine)
{
    timeline_remove_findings(&engine->line->timeline);
    for (size_t i = 0; i < engine->findings.all.count; i++) {
        finding_free(engine->findings.all.items[i]);
    }
    free((void *)engine->findings.all.items);
    for (struct rule_group *group = engine->groups; group < engine->groups + COUNT_OF(engine->groups); group++) {
        for (size_t i = 0; i < group->count; i++) {
            free(group->contexts[i].state);
        }
        free(group->contexts);
        *group = (struct rule_group){0};
    }
}

struct rule_engine *rule_engine_create(struct line *line, const struct rule_limits *limits)
{
    static const struct rule_limits defaults = RULE_DEFAULT_LIMITS;
    struct rule_engine *engine = allocate(1, sizeof *engine);
    engine->line = line;
    engine->limits = limits != NULL ? *limits : defaults;
    engine->limits.line = line->limits;
    while (rule_at(engine->rule_count) != NULL) {
        engine->rule_count++;
    }
    engine->is_suspended = allocate(engine->rule_count, sizeof *engine->is_suspended);
    line_listen(line, hear, engine);
    start(engine);
    return engine;
}

void rule_engine_free(struct rule_engine *engine)
{
    if (engine != NULL) {
        line_listen(engine->line, NULL, NULL);
        stop(engine);
        free(engine->is_suspended);
        free(engine);
    }
}

void rule_engine_restart(struct rule_engine *engine)
{
    stop(engine);
    start(engine);
}

void rule_engine_suspend(struct rule_engine *engine, const struct rule *rule, bool is_suspended)
{
    for (size_t i = 0; i < engine->rule_count; i++) {
        if (rule != NULL && rule != rule_at(i)) {
            continue;
        }
        engine->is_suspended[i] = is_suspended;
        for (size_t id = 0; id <= NODE_ID_MAX; id++) {
            if (engine->groups[id].contexts != NULL) {
                engine->groups[id].contexts[i].is_suspended = is_suspended;
            }
        }
    }
}

const struct line *rule_engine_line(const struct rule_engine *engine)
{
    return engine->line;
}

const struct rule_limits *rule_engine_limits(const struct rule_engine *engine)
{
    return &engine->limits;
}

struct machine_watch *rule_engine_machines(struct rule_engine *engine)
{
    return &engine->machines;
}

static bool stands(const struct finding *finding)
{
    const struct rule_context *context = finding->context;
    if (context->rule->stands != NULL) {
        return finding->count > 0 && context->rule->stands(finding);
    }
    return finding->count > 0 && (context->node == NULL || node_is_real(context->node));
}

const struct finding *rule_engine_next_finding(const struct rule_engine *engine, size_t *cursor)
{
    while (*cursor < engine->findings.all.count) {
        const struct finding *finding = engine->findings.all.items[(*cursor)++];
        if (stands(finding)) {
            return finding;
        }
    }
    return NULL;
}

const struct finding *rule_engine_take_news(struct rule_engine *engine)
{
    for (size_t i = 0; engine->findings.has_news && i < engine->findings.all.count; i++) {
        struct finding *finding = engine->findings.all.items[i];
        if (finding->is_news && stands(finding)) {
            finding->is_news = false;
            return finding;
        }
    }
    engine->findings.has_news = false;
    return NULL;
}

const struct timeline_entry *rule_engine_next_entry(const struct rule_engine *engine, size_t *cursor)
{
    const struct line *line = engine->line;
    while (*cursor < line->timeline.count) {
        const struct timeline_entry *entry = &line->timeline.entries[(*cursor)++];
        if (entry->source != NULL ? stands(entry->source)
                                  : entry->node == 0 || node_is_real(line->nodes[entry->node])) {
            return entry;
        }
    }
    return NULL;
}

bool rule_engine_exercised(const struct rule_engine *engine, const struct rule *rule, uint8_t node)
{
    const struct rule_group *group = &engine->groups[node];
    for (size_t i = 0; i < group->count && (node == 0 || node_is_real(engine->line->nodes[node])); i++) {
        const struct rule_context *context = &group->contexts[i];
        if (context->rule == rule) {
            return context->was_exercised || ((rule->traits & RULE_ALWAYS_EXERCISED) != 0 && context->applies &&
                                              (context->node == NULL || context->node->heard));
        }
    }
    return false;
}

/* A node without a profile may well have what the rule is about. */
static bool applies_to_none(const struct line *line, const struct rule *rule)
{
    bool has_machine = false;
    for (size_t i = 0; i < line->node_count && rule->applies != NULL; i++) {
        const struct line_node *node = line->known_nodes[i];
        if (node->profile != NULL ? applies_to_profile(rule, node->profile) : node->pdo_count > 0) {
            return false;
        }
        has_machine |= node->profile != NULL;
    }
    return has_machine;
}

const char *rule_engine_obstacle(const struct rule_engine *engine, const struct rule *rule, bool *does_not_apply)
{
    const struct line *line = engine->line;
    const char *own = rule->obstacle != NULL ? rule->obstacle(line) : NULL;
    *does_not_apply = (rule->traits & RULE_OF_OPTIONAL_SERVICE) != 0 || applies_to_none(line, rule);
    if (!line->is_canopen) {
        return "there is no CANopen traffic";
    }
    if ((rule->traits & RULE_NEEDS_TIME) != 0 && !line->clock.timed) {
        return "the frames have no timestamps";
    }
    if (own == NULL && (rule->traits & RULE_NEEDS_FINE_TIME) != 0 && line->sync.count > 1 &&
        !sync_is_resolved(&line->sync)) {
        return "the timestamps are too coarse";
    }
    return own != NULL ? own : rule->not_exercised;
}
