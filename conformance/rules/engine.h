/*
 * Runs every rule on one line. Whoever has frames feeds the line: a recording, the monitor, or a live test with its own
 * frames among them.
 */
#pragma once

#include "conformance/rules/rule.h"

struct rule_engine;

/* It becomes the listener of `line`, which must outlive it. `limits` may be NULL; the line has its own part of them. */
struct rule_engine *rule_engine_create(struct line *line, const struct rule_limits *limits);
void rule_engine_free(struct rule_engine *engine);
const struct line *rule_engine_line(const struct rule_engine *engine);
const struct rule_limits *rule_engine_limits(const struct rule_engine *engine);
/* For a live test to fill in. It lasts through rule_engine_restart(). */
struct machine_watch *rule_engine_machines(struct rule_engine *engine);

/* NULL past the last. */
const struct rule *rule_at(size_t position);
/* By the id of its check, such as "traffic.range"; NULL if there is none. */
const struct rule *rule_by_id(const char *id);

/*
 * The next finding in the order of discovery, or NULL. Start with `*cursor` 0. Later frames may add to a finding, or
 * show that its latest breach was none. Call line_finish() for those that wait for further frames.
 */
const struct finding *rule_engine_next_finding(const struct rule_engine *engine, size_t *cursor);
/* A finding that has gained or changed a breach since this function last gave it, or NULL. Cheap if there is none. */
const struct finding *rule_engine_take_news(struct rule_engine *engine);
/* Like the findings: the timeline of the line, without what concerns no CANopen node. */
const struct timeline_entry *rule_engine_next_entry(const struct rule_engine *engine, size_t *cursor);

/* Whether the node, or the bus for 0, could have broken the rule. Only then does the lack of a finding mean "pass". */
bool rule_engine_exercised(const struct rule_engine *engine, const struct rule *rule, uint8_t node);
/* Why nothing exercised it. `does_not_apply` is set if no node on the bus has such a thing. */
const char *rule_engine_obstacle(const struct rule_engine *engine, const struct rule *rule, bool *does_not_apply);

/* For what a test causes on purpose: meanwhile the rule (NULL for all) follows the line, but finds nothing. */
void rule_engine_suspend(struct rule_engine *engine, const struct rule *rule, bool is_suspended);
/* Between two checks: drops the findings, and what the rules remember and have exercised. The line keeps its state. */
void rule_engine_restart(struct rule_engine *engine);
