/* What changed between two reports. docs/reports.md gives the rules. */
#pragma once

#include "reports/stored_report.h"

/* A time has moved if it differs by more than both. */
struct time_tolerance {
    int64_t percent;
    int64_t least;
};

/* Appends the differences and a conclusion. True if something got worse or moved. */
bool compare_reports(const struct stored_report *old, const struct stored_report *new, struct time_tolerance tolerance,
                     struct text *out);
