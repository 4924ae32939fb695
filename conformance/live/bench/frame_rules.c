#include "conformance/live/bench/frame_rules.h"

#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/rules/engine.h"

#include <stdlib.h>
#include <string.h>

/* That a rule was exercised or, with a message in `breach`, one of its findings. */
struct rule_outcomes {
    const struct check *check;
    struct place place;
    struct breach breach;
    uint64_t count;
    struct evidence evidence;
    const struct rule_outcomes *next;
};

struct frame_rules {
    struct bench *bench;
    uint64_t cursor;
    struct dictionary *dictionary;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *engine;
};

/* The rules must know the PDOs as the node has them, whatever its profile and its EDS say. */
static struct dictionary *starting_dictionary(const struct bench *bench)
{
    struct dictionary *dictionary = dictionary_from_scan(&bench->scan);
    FOR_EACH_ITEM (item, bench) {
        struct entry *entry = dictionary_entry(dictionary, item->index, item->sub);
        if (entry != NULL && item_is_number(item)) {
            entry->type = item->type;
            entry->initial = value_of_integer(item_number(item));
        }
    }
    return dictionary;
}

struct frame_rules *frame_rules_open_within(struct bench *bench, uint64_t from, const struct rule_limits *limits)
{
    struct frame_rules *rules = allocate(1, sizeof *rules);
    *rules = (struct frame_rules){bench, from, starting_dictionary(bench), decoder_create(bench->catalog)};
    decoder_name_node(rules->decoder, bench->node,
                      &(struct named_device){.profile = bench->profile, .dictionary = rules->dictionary});
    rules->line = line_create(rules->decoder, &limits->line);
    rules->engine = rule_engine_create(rules->line, limits);
    return rules;
}

struct frame_rules *frame_rules_open(struct bench *bench, uint64_t from)
{
    struct rule_limits limits = RULE_DEFAULT_LIMITS;
    limits.line.jitter = 0; /* the bench waits for each state, and repeats a check that its host disturbed */
    limits.nmt_timeout = bench->settings->tolerate.grace;
    return frame_rules_open_within(bench, from, &limits);
}

struct rule_engine *frame_rules_engine(const struct frame_rules *rules)
{
    return rules->engine;
}

bool frame_rules_step(struct frame_rules *rules)
{
    const struct bus_tap *tap = &rules->bench->tap;
    if (tap->frame_count - rules->cursor > HISTORY_LENGTH) {
        rules->cursor = tap->frame_count - HISTORY_LENGTH;
        line_lose(rules->line, LOSS_DROPPED_FRAMES);
    }
    if (rules->cursor == tap->frame_count) {
        return false;
    }
    line_feed(rules->line, &tap->history[rules->cursor++ % HISTORY_LENGTH].frame);
    return true;
}

void frame_rules_follow(struct frame_rules *rules)
{
    while (frame_rules_step(rules)) {
    }
}

static const char *kept(struct bench *bench, const char *string)
{
    return string != NULL ? arena_string(&bench->arena, string) : NULL;
}

static struct rule_outcomes outcome_of(struct bench *bench, const struct finding *finding)
{
    const struct finding_example *example = finding_example(finding);
    const struct breach *breach = &example->breach;
    struct rule_outcomes outcome = {finding->check,
                                    finding->place,
                                    {kept(bench, breach->message), kept(bench, breach->expected),
                                     kept(bench, breach->observed), kept(bench, breach->clause), breach->basis},
                                    finding->count,
                                    {.setup = bench->setup_log.setup}};
    for (; outcome.evidence.count < example->frame_count; outcome.evidence.count++) {
        outcome.evidence.frames[outcome.evidence.count] = example->frames[outcome.evidence.count].frame;
    }
    return outcome;
}

const struct rule_outcomes *frame_rules_close(struct frame_rules *rules)
{
    struct bench *bench = rules->bench;
    const struct rule_outcomes *first = NULL;
    const struct rule_outcomes **end = &first;
    const struct finding *finding = NULL;
    frame_rules_follow(rules);
    line_finish(rules->line);
    for (size_t cursor = 0; (finding = rule_engine_next_finding(rules->engine, &cursor)) != NULL;) {
        if (finding->place.node == bench->node && finding->party == PARTY_DEVICE) {
            const struct rule_outcomes outcome = outcome_of(bench, finding);
            struct rule_outcomes *copy = arena_copy(&bench->arena, &outcome, sizeof outcome);
            *end = copy;
            end = &copy->next;
        }
    }
    for (size_t i = 0; rule_at(i) != NULL; i++) {
        if (rule_engine_exercised(rules->engine, rule_at(i), bench->node)) {
            first =
                arena_copy(&bench->arena, &(struct rule_outcomes){&rule_at(i)->check, .next = first}, sizeof *first);
        }
    }
    rule_engine_free(rules->engine);
    line_free(rules->line);
    decoder_free(rules->decoder);
    dictionary_free(rules->dictionary);
    free(rules);
    return first;
}

bool bench_report_rule(struct bench *bench, const struct rule_outcomes *outcomes, const char *rule_id)
{
    bool was_tested = false;
    for (const struct rule_outcomes *outcome = outcomes; outcome != NULL; outcome = outcome->next) {
        if (strcmp(outcome->check->id, rule_id) != 0) {
            continue;
        }
        struct result *result = bench_judge(bench, outcome->place, outcome->breach);
        was_tested = true;
        if (result != NULL) {
            bench_cite(bench, result, &outcome->evidence)->repeats = outcome->count - 1;
        }
    }
    return was_tested;
}

bool bench_apply_rule(struct bench *bench, uint64_t from, const char *rule_id)
{
    return bench_report_rule(bench, frame_rules_close(frame_rules_open(bench, from)), rule_id);
}
