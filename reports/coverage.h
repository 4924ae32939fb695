/* How much of the profile a run has tested: clause by clause, and for the machine's behaviour as a whole. */
#pragma once

#include "reports/report.h"

/* In rising order of precedence. */
enum coverage {
    COVERAGE_DOES_NOT_APPLY,
    COVERAGE_NOT_TESTED,
    COVERAGE_PASSED,
    COVERAGE_PARTLY_TESTED,
    COVERAGE_WAIVED,
    COVERAGE_WARNING,
    COVERAGE_INCONCLUSIVE,
    COVERAGE_FAILED,
    COVERAGE_COUNT,
};

struct clause_outcome {
    struct profile_clause clause;
    enum coverage coverage;
    const char *detail; /* the worst finding, why it was not tested, or what passed */
    size_t finding;     /* the position of that finding in the run, from COVERAGE_WAIVED on */
};

struct clause_table {
    struct arena arena;
    RUN_LIST(struct clause_outcome) rows;
};

/* A row for each object of the profile, and for each other clause of CiA 420 that a result cites. */
struct clause_table clause_table_of(const struct chapter *chapter);
void clause_table_free(struct clause_table *table);

/* "not-tested". */
const char *coverage_name(enum coverage coverage);
/* "not tested". */
const char *coverage_title(enum coverage coverage);

/* Appends a sentence if checks that command the machine were not tested. False if there is nothing to say. */
bool say_untested_behaviour(struct text *text, const struct run *run);
