/* The test of a master: wait for it, provoke it, and report what the rules found of it. */
#pragma once

#include "conformance/master/stand.h"
#include "conformance/scenario/scenario.h"

/* The rules of `analyze` that a master can break. */
const struct check *master_check_at(size_t position);

/*
 * Plays the scenarios, unless they are NULL, and then the provocations. False if there is no verdict, for the reason
 * in `error`. What was found until then is in `run`.
 */
bool master_suite_run(const struct stand_settings *settings, const struct scenarios *scenarios, struct run *run,
                      struct error *error);
