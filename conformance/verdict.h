/* What a rule rests on, whose fault a breach is, and the one step from a breach to a verdict. */
#pragma once

#include "profiles/profile.h"

enum verdict {
    VERDICT_PASS,
    VERDICT_FAIL,
    VERDICT_WARN,
    VERDICT_SKIP,
    VERDICT_INCONCLUSIVE,
    VERDICT_COUNT,
};

enum basis {
    BASIS_SHALL,         /* a standard at hand, cited by clause */
    BASIS_OFFICIAL_TEST, /* only a case of CiA's test tool, cited by number */
    BASIS_INFERRED,      /* a fact that no standard at hand states */
    BASIS_ADVICE,        /* a "should", or something legal that an engineer wants to know */
    BASIS_USER,          /* the user's own scenario */
    BASIS_COUNT,
};

enum party {
    PARTY_DEVICE,
    PARTY_MASTER,
    PARTY_BUS,
    PARTY_COUNT,
};

/* Fail or warn. Nothing else decides that. */
enum verdict verdict_of_breach(enum basis basis);
/* Of a rule that needs all of `facts`, a set of enum fact, from one row of a table. */
enum basis basis_of_facts(struct fact_basis row, unsigned facts);
/* Of a rule that rests on both. */
enum basis basis_weaker(enum basis a, enum basis b);

const char *verdict_name(enum verdict verdict);
const char *basis_name(enum basis basis);
const char *party_name(enum party party);
