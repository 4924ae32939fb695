/* Judging the frames of a live check by the rules that judge a recording. */
#pragma once

#include "conformance/live/bench/bench.h"

struct frame_rules;
struct rule_engine;
struct rule_limits;
struct rule_outcomes;

/*
 * Reports, under the running check, what the rule with that id ("traffic.emcy-frame") finds of the node in the frames
 * from `from` on. The node must have had its starting values at `from`. False if the rule was not put to the test.
 */
bool bench_apply_rule(struct bench *bench, uint64_t from, const char *rule_id);

/* The same in steps, for more frames than the history holds, or for several checks. */
struct frame_rules *frame_rules_open(struct bench *bench, uint64_t from);
/* With other limits than those that suit a short check. */
struct frame_rules *frame_rules_open_within(struct bench *bench, uint64_t from, const struct rule_limits *limits);
struct rule_engine *frame_rules_engine(const struct frame_rules *rules);
/* Feeds the next frame. False if none is waiting. */
bool frame_rules_step(struct frame_rules *rules);
/* Feeds the frames so far. */
void frame_rules_follow(struct frame_rules *rules);
/* Frees `rules`. The outcomes last as long as the bench. */
const struct rule_outcomes *frame_rules_close(struct frame_rules *rules);
bool bench_report_rule(struct bench *bench, const struct rule_outcomes *outcomes, const char *rule_id);
