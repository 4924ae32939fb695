#include "conformance/live/bench/findings.h"

#include "conformance/live/bench/items.h"
#include "conformance/live/bench/pace.h"

#include <string.h>

enum {
    MOST_FINDINGS = 10, /* per check and verdict; the rest are counted */
};

struct citation cite_row(const struct profile_entry *row, unsigned facts)
{
    return (struct citation){basis_of_facts(row->basis, facts), row->clause};
}

struct citation cite_eds(const struct entry *entry, uint32_t line)
{
    return (struct citation){BASIS_SHALL, "the EDS", line != 0 ? line : entry->lines.section};
}

struct citation advice_if(struct citation citation, bool is_excused)
{
    citation.basis = is_excused ? basis_weaker(citation.basis, BASIS_ADVICE) : citation.basis;
    return citation;
}

bool bench_tests(struct bench *bench, bool broken)
{
    bench->attempt.exercised = true;
    return broken;
}

PRINTF_LIKE(3, 0)
static void set_skip_reason(struct bench *bench, bool does_not_apply, const char *format, va_list arguments)
{
    const struct frame *refusal = &bench->setup_log.refusal;
    const char *reason = arena_vformat(&bench->arena, format, arguments);
    if (refusal->length > 0) {
        reason = arena_format(&bench->arena, "%s (%04X:%02X was refused with %s)", reason, sdo_index(refusal),
                              sdo_sub(refusal), sdo_abort_label(sdo_data(refusal)).text);
    }
    bench->attempt.skip_reason = reason;
    bench->attempt.does_not_apply = does_not_apply;
    if (!does_not_apply) {
        pace_doubt(bench);
    }
}

bool bench_skip(struct bench *bench, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_skip_reason(bench, false, format, arguments);
    va_end(arguments);
    return false;
}

bool bench_not_applicable(struct bench *bench, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_skip_reason(bench, true, format, arguments);
    va_end(arguments);
    return false;
}

bool bench_has_failed(const struct bench *bench, const char *check_id)
{
    for (size_t i = 0; i < bench->attempt.first_result; i++) {
        const struct result *result = bench->run->results.items[i];
        if (result->verdict == VERDICT_FAIL && strcmp(result->check->id, check_id) == 0) {
            return true;
        }
    }
    return false;
}

bool bench_skips_after(struct bench *bench, const char *check_id)
{
    if (!bench_has_failed(bench, check_id)) {
        return false;
    }
    bench->attempt.exercised = false;
    bench->setup_log.refusal.length = 0;
    return !bench_skip(bench, "this check cannot be evaluated until the failure of %s is corrected", check_id);
}

void bench_remark(struct bench *bench, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    bench->attempt.pass_message = arena_vformat(&bench->arena, format, arguments);
    va_end(arguments);
}

/* False if the check has too many findings of that verdict already: this one is then only counted. */
static bool has_room(struct bench *bench, enum verdict verdict, struct place place)
{
    struct attempt *attempt = &bench->attempt;
    attempt->exercised = true;
    if (attempt->findings[verdict]++ >= MOST_FINDINGS) {
        run_fold(bench->run, attempt->latest[verdict], place);
        return false;
    }
    return true;
}

static struct result *complete_finding(struct bench *bench, struct result *result)
{
    const struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
    result->place.node = bench->node;
    if (result->place.line != 0) {
        result->excerpt = arena_string(&bench->run->arena, eds_line(bench->settings->eds, result->place.line));
    }
    bench->attempt.latest[result->verdict] = result;
    return result->verdict == VERDICT_PASS ? result : bench_cite(bench, result, &evidence);
}

struct result *bench_report(struct bench *bench, enum verdict verdict, struct place place, const char *format, ...)
{
    if (!has_room(bench, verdict, place)) {
        return &bench->attempt.discarded;
    }
    va_list arguments;
    va_start(arguments, format);
    struct result *result = run_vreport(bench->run, bench->attempt.check, verdict, place, format, arguments);
    va_end(arguments);
    return complete_finding(bench, result);
}

/* A finding of this attempt that says the same of another object, or NULL. */
static struct result *find_alike(const struct bench *bench, enum basis basis, const char *message)
{
    for (size_t i = bench->attempt.first_result; i < bench->run->results.count; i++) {
        struct result *result = bench->run->results.items[i];
        if (result->check == bench->attempt.check && result->verdict == verdict_of_breach(basis) &&
            result->basis == basis && strcmp(result->message, message) == 0) {
            return result;
        }
    }
    return NULL;
}

struct result *bench_breach(struct bench *bench, struct citation citation, struct place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(&bench->arena, format, arguments);
    va_end(arguments);
    place.line = citation.line;
    struct result *alike = find_alike(bench, citation.basis, message);
    if (alike != NULL) {
        run_fold(bench->run, alike, place);
    }
    if (alike != NULL || !has_room(bench, verdict_of_breach(citation.basis), place)) {
        return &bench->attempt.discarded;
    }
    struct result *result = run_breach(bench->run, bench->attempt.check, citation.basis, place, "%s", message);
    result->clause = citation.clause != NULL ? citation.clause : result->clause;
    return complete_finding(bench, result);
}

struct result *bench_judge(struct bench *bench, struct place place, struct breach breach)
{
    if (!bench_tests(bench, breach.message != NULL)) {
        return NULL;
    }
    const char *clause = breach.clause != NULL ? arena_string(&bench->run->arena, breach.clause) : NULL;
    struct result *result = bench_breach(bench, (struct citation){breach.basis, clause}, place, "%s", breach.message);
    run_set_comparison(bench->run, result, breach.expected, breach.observed);
    return result;
}

struct result *bench_measure(struct bench *bench, bool broken, struct citation citation, struct place place,
                             struct label message)
{
    return broken ? bench_breach(bench, citation, place, "%s", message.text)
                  : bench_report(bench, VERDICT_PASS, place, "%s", message.text);
}

struct result *bench_compare(struct bench *bench, struct result *result, struct label expected, struct label observed)
{
    run_set_comparison(bench->run, result, expected.text, observed.text);
    return result;
}

static struct label codes_label(const uint32_t *codes)
{
    struct label label = {"an abort with "};
    for (size_t i = 0; codes[i] != 0; i++) {
        const char *joint = codes[i + 1] != 0 ? ", " : " or ";
        label_append(&label, "%s%08Xh", i > 0 ? joint : "", codes[i]);
    }
    return label;
}

static bool judge_refusal(struct bench *bench, struct citation citation, bool codes_bind, struct place place,
                          struct sdo_outcome outcome, const uint32_t *codes, struct label what)
{
    const bool refused = outcome.status == SDO_ABORTED;
    const struct label observed = sdo_outcome_label(&outcome);
    bool listed = false;
    for (size_t i = 0; codes[i] != 0; i++) {
        listed |= refused && outcome.abort_code == codes[i];
    }
    if (!bench_tests(bench, !listed)) {
        return true;
    }
    bench->attempt.unanswered += outcome.status == SDO_SILENT;
    if (refused && bench->attempt.folding != NULL && strcmp(bench->attempt.folding->observed, observed.text) == 0) {
        run_fold(bench->run, bench->attempt.folding, place);
        return true;
    }
    struct result *result =
        refused
            ? bench_breach(bench, codes_bind ? citation : AS_ADVICE, place, "%s was refused, but with the %s code %s",
                           what.text, codes_bind ? "wrong" : "unusual", sdo_abort_label(outcome.abort_code).text)
            : bench_breach(bench, citation, place, "%s was %s", what.text, observed.text);
    bench->attempt.folding = refused && result != &bench->attempt.discarded ? result : bench->attempt.folding;
    bench_cite_transfer(bench, bench_compare(bench, result, codes_label(codes), observed));
    return refused;
}

bool bench_expect_refusal(struct bench *bench, struct citation citation, struct place place, struct sdo_outcome outcome,
                          const uint32_t *codes, struct label what)
{
    return judge_refusal(bench, citation, false, place, outcome, codes, what);
}

bool bench_expect_abort_code(struct bench *bench, struct citation citation, struct place place,
                             struct sdo_outcome outcome, const uint32_t *codes, struct label what)
{
    return judge_refusal(bench, citation, true, place, outcome, codes, what);
}

bool bench_expect_success(struct bench *bench, struct citation citation, struct place place, struct sdo_outcome outcome,
                          struct label what)
{
    if (!bench_tests(bench, outcome.status != SDO_DONE)) {
        return true;
    }
    bench->attempt.unanswered += outcome.status == SDO_SILENT;
    const uint32_t code = outcome.abort_code;
    const bool pleads_state = code == ABORT_LOCAL_CONTROL || code == ABORT_DEVICE_STATE || code == ABORT_HARDWARE;
    const struct label observed = sdo_outcome_label(&outcome);
    struct result *result =
        bench_breach(bench, advice_if(citation, pleads_state), place, "%s was %s", what.text, observed.text);
    bench_cite_transfer(bench, bench_compare(bench, result, label_format("accepted"), observed));
    return false;
}

struct result *bench_expect_value(struct bench *bench, const struct item *item, int64_t wanted,
                                  struct citation citation, const char *what)
{
    struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
    int64_t value = 0;
    if (!bench_read(bench, item, &value) || !bench_tests(bench, value != wanted)) {
        return NULL;
    }
    /* What led up to it, then this read. */
    evidence.count = (size_t)earlier((int64_t)evidence.count, EVIDENCE_HEAD);
    evidence.frames[evidence.count++] = bench->sdo.request;
    evidence.frames[evidence.count++] = bench->sdo.reply;
    const struct label expected = item_number_label(item, wanted);
    const struct label observed = item_number_label(item, value);
    struct result *result = bench_breach(bench, citation, item_place(item), "%s: the value is %s, not %s", what,
                                         observed.text, expected.text);
    return bench_cite(bench, bench_compare(bench, result, expected, observed), &evidence);
}
