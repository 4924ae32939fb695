/* The production summary of a line. */
#pragma once

#include "analyzer/line/production.h"
#include "conformance/run.h"

void production_report_add(struct run *run, const struct production *production);
