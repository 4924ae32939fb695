/* The run of a recording or a running line: every rule's findings, passes and skips, with a head and a timeline. */
#pragma once

#include "conformance/rules/engine.h"
#include "conformance/traffic/plots.h"

const struct check *traffic_check_at(size_t position);

/* Call after line_finish(). False if the traffic holds no CANopen to judge. */
bool traffic_suite_run(struct run *run, const struct rule_engine *engine, struct plots *plots);
/* Only its results and plots. */
void traffic_suite_add_results(struct run *run, const struct rule_engine *engine, struct plots *plots);
