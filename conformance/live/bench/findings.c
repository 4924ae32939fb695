#include "conformance/live/bench/findings.h"

#include "analyzer/decoder/decoder.h"
#include "analyzer/decoder/describe.h"
#include "conformance/live/bench/items.h"

enum {
    MOST_FINDINGS = 10, /* per check and verdict; the rest are counted */
    EVIDENCE_HEAD = 4,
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

bool bench_skip(struct bench *bench, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    bench->attempt.skip_reason = arena_vformat(&bench->arena, format, arguments);
    va_end(arguments);
    return false;
}

void bench_remark(struct bench *bench, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    bench->attempt.pass_message = arena_vformat(&bench->arena, format, arguments);
    va_end(arguments);
}

static bool concerns_node(const struct bench *bench, const struct frame *frame)
{
    if ((frame->flags & (FRAME_OWN | FRAME_ERROR)) != 0) {
        return true;
    }
    if (!frame_is_plain(frame)) {
        return false;
    }
    const uint8_t sender = frame->id & ID_NODE_MASK;
    return sender == bench->node || !node_scan_has_node(&bench->tap.node_scan, sender);
}

struct evidence bench_evidence(const struct bench *bench, uint64_t from)
{
    const struct bus_tap *tap = &bench->tap;
    struct evidence evidence = {0};
    from = tap->frame_count - from > HISTORY_LENGTH ? tap->frame_count - HISTORY_LENGTH : from;
    for (; from < tap->frame_count; from++) {
        const struct frame *frame = &tap->history[from % HISTORY_LENGTH].frame;
        if (!concerns_node(bench, frame)) {
            continue;
        }
        for (size_t i = EVIDENCE_HEAD; evidence.count == EVIDENCE_LENGTH && i + 1 < EVIDENCE_LENGTH; i++) {
            evidence.frames[i] = evidence.frames[i + 1];
        }
        evidence.count -= evidence.count == EVIDENCE_LENGTH;
        evidence.frames[evidence.count++] = *frame;
    }
    return evidence;
}

struct evidence bench_latest_frames(const struct bench *bench)
{
    const uint64_t count = bench->tap.frame_count;
    return bench_evidence(bench, count > EVIDENCE_LENGTH ? count - EVIDENCE_LENGTH : 0);
}

struct evidence evidence_of_exchange(const struct frame *request, const struct frame *reply)
{
    return (struct evidence){{*request, *reply}, reply->id != 0 ? 2 : 1};
}

struct result *bench_cite(struct bench *bench, struct result *result, const struct evidence *evidence)
{
    if (result == &bench->attempt.discarded || evidence->count == 0) {
        result->frame_count = 0;
        return result;
    }
    struct arena *arena = &bench->run->arena;
    struct evidence_frame *frames = arena_allocate(arena, evidence->count * sizeof *frames);
    struct decoder *decoder = decoder_create(bench->catalog);
    struct text text = {0};
    decoder_name_node(decoder, bench->node,
                      &(struct named_device){.profile = bench->profile, .dictionary = bench->eds});
    for (size_t i = 0; i < evidence->count; i++) {
        text_clear(&text);
        /* Frames may have been left out, so the decoder cannot tell what went unanswered or unasked. */
        struct message message = *decoder_feed(decoder, &evidence->frames[i]);
        message.remarks &= ~(unsigned)REMARK_STRAY;
        message.dropped = NULL;
        describe_message(&text, &message);
        frames[i] = (struct evidence_frame){evidence->frames[i], arena_string(arena, text_string(&text))};
    }
    text_free(&text);
    decoder_free(decoder);
    result->frames = frames;
    result->frame_count = evidence->count;
    return result;
}

struct result *bench_cite_item(struct bench *bench, struct result *result, const struct item *item)
{
    const struct evidence evidence = evidence_of_exchange(&item->request, &item->reply);
    return bench_cite(bench, result, &evidence);
}

struct result *bench_cite_transfer(struct bench *bench, struct result *result)
{
    const struct evidence evidence = bench_evidence(bench, bench->attempt.transfer_from);
    return bench_cite(bench, result, &evidence);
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

struct result *bench_breach(struct bench *bench, struct citation citation, struct place place, const char *format, ...)
{
    place.line = citation.line;
    if (!has_room(bench, verdict_of_breach(citation.basis), place)) {
        return &bench->attempt.discarded;
    }
    va_list arguments;
    va_start(arguments, format);
    struct result *result = run_vbreach(bench->run, bench->attempt.check, citation.basis, place, format, arguments);
    va_end(arguments);
    result->clause = citation.clause != NULL ? citation.clause : result->clause;
    return complete_finding(bench, result);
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

bool bench_expect_refusal(struct bench *bench, struct citation citation, struct place place, struct sdo_outcome outcome,
                          const uint32_t *codes, struct label what)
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
    if (refused && bench->attempt.folding != NULL) {
        run_fold(bench->run, bench->attempt.folding, place);
        return true;
    }
    struct result *result = refused
                                ? bench_breach(bench, AS_ADVICE, place, "%s was refused, but with the unusual code %s",
                                               what.text, sdo_abort_label(outcome.abort_code).text)
                                : bench_breach(bench, citation, place, "%s was %s", what.text, observed.text);
    bench->attempt.folding = refused ? result : bench->attempt.folding;
    bench_cite_transfer(bench, bench_compare(bench, result, codes_label(codes), observed));
    return refused;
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

void attempt_begin(struct bench *bench, const struct check *check)
{
    bench->attempt = (struct attempt){
        .check = check, .first_result = bench->run->results.count, .evidence_from = bench_cursor(bench)};
}

bool attempt_has_findings(const struct bench *bench)
{
    const size_t *findings = bench->attempt.findings;
    return findings[VERDICT_FAIL] + findings[VERDICT_WARN] + findings[VERDICT_INCONCLUSIVE] > 0;
}

void attempt_discard(struct bench *bench)
{
    bench->run->results.count = bench->attempt.first_result;
}

void attempt_conclude(struct bench *bench, int64_t duration)
{
    const struct attempt *attempt = &bench->attempt;
    struct run *run = bench->run;
    const struct place place = {.node = bench->node};
    if (run->results.count == attempt->first_result && attempt->exercised) {
        run_report(run, attempt->check, VERDICT_PASS, place, "%s",
                   attempt->pass_message != NULL ? attempt->pass_message : attempt->check->title);
    } else if (run->results.count == attempt->first_result) {
        run_report(run, attempt->check, VERDICT_SKIP, place, "%s",
                   attempt->skip_reason != NULL ? attempt->skip_reason
                                                : "the node has nothing that the rule applies to");
    }
    if (run->results.count > attempt->first_result) {
        run->results.items[attempt->first_result]->duration = duration;
    }
}
