/* What a live check says of the node. A check that finds nothing passes if it was exercised, and else skips. */
#pragma once

#include "conformance/live/bench/bench.h"
#include "conformance/rules/breach.h"

/* What a finding rests on, and where that is written. */
struct citation {
    enum basis basis;
    const char *clause; /* NULL: the check's own source */
    uint32_t line;      /* in the EDS, or 0 */
};

#define BY_STANDARD ((struct citation){BASIS_SHALL})
#define AS_ADVICE ((struct citation){BASIS_ADVICE})
#define AS_INFERRED ((struct citation){BASIS_INFERRED})
/* A "shall" of another clause than the check's own, such as BY_CIA_301("7.2.4.3.2"). */
#define BY_CIA_301(clause) ((struct citation){BASIS_SHALL, "CiA 301, " clause})
/* What only a case of CiA's test tool demands, such as BY_OFFICIAL_TEST("SDO 12"). */
#define BY_OFFICIAL_TEST(name) ((struct citation){BASIS_OFFICIAL_TEST, "CiA's test tool, " name})
#define NOWHERE ((struct place){0})

/* `facts` is a set of enum fact. */
struct citation cite_row(const struct profile_entry *row, unsigned facts);
/* `line` 0 stands for the entry's section. */
struct citation cite_eds(const struct entry *entry, uint32_t line);
/* The same clause, but no more than advice if the device has an excuse. */
struct citation advice_if(struct citation citation, bool is_excused);

/* Records that the check had something to judge, and returns `broken`. */
bool bench_tests(struct bench *bench, bool broken);
/*
 * The reason, should the check end with nothing judged. Both return false. The first says "not tested", and should say
 * what to do about it; the second says that the node has no such thing. If the last SDO request was refused, its abort
 * code is added.
 */
PRINTF_LIKE(2, 3) bool bench_skip(struct bench *bench, const char *format, ...);
PRINTF_LIKE(2, 3) bool bench_not_applicable(struct bench *bench, const char *format, ...);
/* Whether that check has failed earlier in this run. */
bool bench_has_failed(const struct bench *bench, const char *check_id);
/* The same. If so, it is this check's reason to skip: one cause, one finding.
 */
bool bench_skips_after(struct bench *bench, const char *check_id);
/* What to say in place of the title, should the check pass. */
PRINTF_LIKE(2, 3) void bench_remark(struct bench *bench, const char *format, ...);

/*
 * Neither returns NULL. The frames since the last command, or since the check began, go with the finding, and so do the
 * NMT state and the values that the check has written. Findings with the same words become one, with all their objects.
 */
PRINTF_LIKE(4, 5)
struct result *bench_breach(struct bench *bench, struct citation citation, struct place place, const char *format, ...);
/* A pass with figures, or a result that is inconclusive. */
PRINTF_LIKE(4, 5)
struct result *bench_report(struct bench *bench, enum verdict verdict, struct place place, const char *format, ...);
/* What one of the shared rules says. NULL if it holds. */
struct result *bench_judge(struct bench *bench, struct place place, struct breach breach);
/* A breach or a pass, with the same figures either way. */
struct result *bench_measure(struct bench *bench, bool broken, struct citation citation, struct place place,
                             struct label message);
struct result *bench_compare(struct bench *bench, struct result *result, struct label expected, struct label observed);

/* The frames from that position on which concern the node: the first few and the last. */
struct evidence bench_evidence(const struct bench *bench, uint64_t from);
struct evidence bench_latest_frames(const struct bench *bench);
/* The request alone if it had no reply. */
struct evidence evidence_of_exchange(const struct frame *request, const struct frame *reply);
/* Each puts other frames in place of the finding's. */
struct result *bench_cite(struct bench *bench, struct result *result, const struct evidence *evidence);
struct result *bench_cite_item(struct bench *bench, struct result *result, const struct item *item);
struct result *bench_cite_transfer(struct bench *bench, struct result *result);

/* Abort codes that are right for a request; ends with 0. */
#define ABORT_CODES(...) ((const uint32_t[]){__VA_ARGS__, 0})

/* The last transfer, described by `what`, should have been refused. Another code than those given only warns. */
bool bench_expect_refusal(struct bench *bench, struct citation citation, struct place place, struct sdo_outcome outcome,
                          const uint32_t *codes, struct label what);
/* The same where the standard names the codes, so that another one is a breach too. */
bool bench_expect_abort_code(struct bench *bench, struct citation citation, struct place place,
                             struct sdo_outcome outcome, const uint32_t *codes, struct label what);
/* The last transfer should have succeeded. A refusal that pleads the state of the device only warns. */
bool bench_expect_success(struct bench *bench, struct citation citation, struct place place, struct sdo_outcome outcome,
                          struct label what);

/* Reads the entry, and reports "`what`: the value is ..., not ..." if it differs. NULL if it does not. */
struct result *bench_expect_value(struct bench *bench, const struct item *item, int64_t wanted,
                                  struct citation citation, const char *what);

void attempt_begin(struct bench *bench, const struct check *check);
bool attempt_has_findings(const struct bench *bench);
void attempt_discard(struct bench *bench);
/* Adds the pass or the skip that is due, and the time taken. */
void attempt_conclude(struct bench *bench, int64_t duration);
