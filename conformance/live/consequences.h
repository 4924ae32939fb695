/* One cause, one finding: the failures of a live run that follow from another of its failures. */
#pragma once

#include "conformance/live/bench/bench.h"

/*
 * Call it after the last check. Such a failure becomes a skip that keeps its words, and its cause names it. A check
 * that runs without the check of its cause keeps its verdict.
 */
void fold_consequences(struct bench *bench);
