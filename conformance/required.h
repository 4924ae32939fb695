/* --require: a check that did not run fails. */
#pragma once

#include "conformance/run.h"

/*
 * Fails each selected check of `suites` (ending in NULL) that matches `pattern` and was not tested. Checks that do not
 * apply or are not selected fail only if the pattern matches none that ran.
 */
void require_checks(struct run *run, const char *pattern, check_lister *const *suites);
