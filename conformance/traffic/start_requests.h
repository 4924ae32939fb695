/* A saw's start_program is only a request (CiA 420-4, 6.16), so what the master does with it is told, not judged. */
#pragma once

#include "conformance/rules/engine.h"

/* Adds a line to the report's head for each of the first requests in the timeline. */
void start_requests_add(struct run *run, const struct rule_engine *engine);
