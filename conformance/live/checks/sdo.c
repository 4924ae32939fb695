/* The SDO server's replies, and how it refuses what it cannot serve. */
#include "conformance/live/checks/checks.h"
#include "conformance/rules/shared_node_id.h"

enum {
    UNKNOWN_COMMAND = 0xE0,
    FEWEST_LOST = 3,
};

static bool is_left_to_segment_check(const struct bench *bench, const struct reading *reading)
{
    return (reading->request.data[0] & SDO_SPECIFIER_MASK) == SDO_REQUEST_UPLOAD_SEGMENT &&
           reading->outcome.status == SDO_BROKEN && index_is_communication(reading->index) &&
           profile_entry(bench->profile, reading->index, reading->sub) != NULL &&
           selection_includes(&bench->run->selection, "sdo.segmented-upload");
}

static void check_upload(struct bench *bench)
{
    const unsigned lost = bench->scan.lost;
    if (lost > 0) { /* one or two may be the bus's or this host's doing */
        const bool is_nodes_doing = lost >= FEWEST_LOST && bench->tap.real->dropped == 0;
        bench_compare(bench,
                      bench_breach(bench, advice_if(BY_STANDARD, !is_nodes_doing), NOWHERE,
                                   "%u of %zu reads got no reply within %g ms and had to be repeated", lost,
                                   bench->scan.count, to_milliseconds(bench->sdo.timeout)),
                      label_format("a reply to each"), label_format("%u missing", lost));
    }
    for (size_t i = 0; i < bench->scan.count; i++) {
        const struct reading *reading = bench->scan.readings[i];
        const bool is_known = profile_entry(bench->profile, reading->index, reading->sub) != NULL ||
                              dictionary_entry(bench->eds, reading->index, reading->sub) != NULL;
        /* Where missing entries get no answer, silence says nothing more. */
        const bool unanswered = reading->outcome.status == SDO_SILENT && is_known && !bench->scan.cannot_probe;
        if (is_left_to_segment_check(bench, reading)) {
            continue;
        }
        if (bench_tests(bench, reading->outcome.status == SDO_BROKEN || unanswered)) {
            const struct label observed = sdo_outcome_label(&reading->outcome);
            const struct evidence evidence = evidence_of_exchange(&reading->request, &reading->reply);
            struct result *result = bench_breach(bench, BY_STANDARD, place_of_entry(reading->index, reading->sub),
                                                 "a read was %s", observed.text);
            bench_cite(bench, bench_compare(bench, result, label_format("a value or an abort"), observed), &evidence);
        }
    }
}

static void check_frames(struct bench *bench)
{
    static const char *const words[SDO_QUIRK_COUNT] = {
        [SDO_QUIRK_SHORT_FRAME] = "a reply has fewer than eight bytes, which some clients ignore",
        [SDO_QUIRK_SURPLUS] = "a reply came although no request was open",
        [SDO_QUIRK_ABORT_MUX] = "an abort does not name the entry of the request",
    };
    for (size_t quirk = 0; quirk < SDO_QUIRK_COUNT; quirk++) {
        /* A request that timed out may have had its reply later. */
        const uint64_t explained = quirk == SDO_QUIRK_SURPLUS ? bench->after_scan.timeouts : 0;
        if (bench_tests(bench, bench->after_scan.quirks[quirk].count > explained)) {
            struct result *result =
                bench_breach(bench, advice_if(BY_STANDARD, quirk == SDO_QUIRK_SURPLUS), NOWHERE, "%s", words[quirk]);
            bench_cite(bench, result, &(struct evidence){{bench->after_scan.quirks[quirk].first}, 1});
            result->repeats = bench->after_scan.quirks[quirk].count - 1;
        }
    }
}

/* An index that CiA 301 leaves unused, so that a write to it can mean nothing. */
static uint16_t unused_index(const struct bench *bench)
{
    static const uint16_t candidates[] = {0x1004, 0x100B, 0x100E, 0x100F};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        if (dictionary_object(bench->eds, candidates[i]) == NULL &&
            (!bench_has_object(bench, candidates[i]) || bench->scan.cannot_probe)) {
            return candidates[i];
        }
    }
    return 0;
}

static void expect_missing(struct bench *bench, struct place place, const uint32_t *codes, bool writes)
{
    uint8_t bytes[READING_MAX_SIZE] = {0};
    const char *what = place.has_sub ? "sub-index" : "object";
    struct sdo_outcome outcome = {SDO_NO_BUS};
    if (!writes) {
        outcome = bench_upload(bench, place.index, place.sub, bytes);
    } else if (bench_begin_write(bench, place.index, place.sub, WRITE_SAME)) {
        put_le(bytes, sizeof(uint32_t), bench_value(bench, place.index, 0, 0));
        outcome = bench_end_transfer(bench, sdo_download(&bench->sdo, place.index, place.sub, bytes, sizeof(uint32_t)));
    }
    bench_expect_refusal(bench, BY_STANDARD, place, outcome, codes,
                         label_format("a %s a missing %s", writes ? "write to" : "read of", what));
}

static void check_missing_object(struct bench *bench)
{
    const uint16_t index = unused_index(bench);
    if (index != 0) {
        expect_missing(bench, place_of_object(index), ABORT_CODES(ABORT_NO_OBJECT, ABORT_GENERAL), false);
    }
}

static void check_missing_sub(struct bench *bench)
{
    const uint32_t *codes = ABORT_CODES(ABORT_NO_SUB, ABORT_GENERAL);
    FOR_EACH_PROBED_ITEM (item, bench) {
        const struct profile_object *object = profile_object(bench->profile, item->index);
        if (item->sub != 0 || !item->has_value || object == NULL) {
            continue;
        }
        /* One past the last entry that the table knows. */
        const unsigned sub = object->entries[object->entry_count - 1].sub + 1U;
        const bool is_closed =
            object->code == OBJECT_VAR || item->index == OD_IDENTITY || item->index >= OD_PROFILE_AREA;
        if (is_closed && fact_binds(object->basis, FACT_TYPE) &&
            dictionary_entry(bench->eds, item->index, (uint8_t)sub) == NULL) {
            expect_missing(bench, place_of_entry(item->index, (uint8_t)sub), codes, false);
        }
    }
}

static void check_missing_write(struct bench *bench)
{
    const uint16_t index = unused_index(bench);
    if (index != 0) {
        expect_missing(bench, place_of_object(index), ABORT_CODES(ABORT_NO_OBJECT, ABORT_GENERAL), true);
    }
    expect_missing(bench, place_of_entry(OD_DEVICE_TYPE, 1), ABORT_CODES(ABORT_NO_SUB, ABORT_READ_ONLY, ABORT_GENERAL),
                   true);
}

static void check_unknown_command(struct bench *bench)
{
    /* The abort may name any entry. */
    const struct frame request = sdo_frame(0, UNKNOWN_COMMAND, OD_DEVICE_TYPE, 0, 0);
    bench->attempt.transfer_from = bench_cursor(bench);
    const struct sdo_outcome outcome = sdo_exchange(&bench->sdo, UNKNOWN_COMMAND, request.data + 1, SDO_SEGMENT_SIZE);
    bench_expect_refusal(bench, BY_OFFICIAL_TEST("SDO 07"), NOWHERE, bench_end_transfer(bench, outcome),
                         ABORT_CODES(ABORT_COMMAND, ABORT_GENERAL), label_format("the unknown command E0h"));
}

bool is_answered_on(struct bench *bench, struct frame request, uint32_t reply_id)
{
    uint64_t cursor = bench->attempt.evidence_from = bench_cursor(bench);
    bench_send(bench, request);
    const int64_t deadline = bench_now(bench) + bench->settings->tolerate.grace / 2 + 2 * bench->sdo.slowest;
    return bench_await(bench, &cursor, reply_id, deadline) != NULL;
}

static void check_other_node(struct bench *bench)
{
    const uint8_t other = bench_spare_node(bench);
    struct frame requests[] = {sdo_frame(ID_SDO_REQUEST + other, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0),
                               sdo_frame(bench->sdo.request_id, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0)};
    requests[1].flags = FRAME_EXTENDED;
    for (size_t i = 0; i < COUNT_OF(requests) && other != 0; i++) {
        if (bench_tests(bench, is_answered_on(bench, requests[i], bench->sdo.reply_id))) {
            bench_breach(bench, advice_if(BY_STANDARD, i > 0), NOWHERE, "the node answered a request %s",
                         i > 0 ? "with a 29-bit identifier" : "to another node");
        }
    }
}

static void check_node_id(struct bench *bench)
{
    const struct scanned_node *node = &bench->tap.node_scan.nodes[bench->node];
    if (bench_tests(bench, node->has_answered_twice)) {
        struct arena arena = {0};
        struct result *result =
            bench_judge(bench, NOWHERE, second_reply_breach(&arena, bench->node, scanned_replies_differ(node)));
        bench_cite(bench, result, &(struct evidence){{node->replies[0], node->replies[1]}, 2});
        arena_free(&arena);
    }
}

const struct live_check sdo_checks[] = {
    {{"sdo.upload", "Every read is answered by the rules of the protocol", CIA_301_AT("7.2.4.3.5")}, check_upload},
    {{"sdo.frames", "Replies have eight bytes, name their entry and come once", CIA_301_AT("7.2.4.3")}, check_frames},
    {{"sdo.node-id", "No second device answers on the node-ID", SHARED_NODE_ID_CLAUSE, .party = PARTY_BUS},
     check_node_id,
     .last_index = OD_IDENTITY},
    {{"sdo.missing-object", "A read of a missing object is refused", CIA_301_AT("7.2.4.2.6")},
     check_missing_object,
     .last_index = OD_IDENTITY},
    {{"sdo.missing-sub-index", "A read of a missing sub-index is refused", CIA_301_AT("7.2.4.2.6")}, check_missing_sub},
    {{"sdo.missing-write", "A write to a missing object or sub-index is refused", CIA_301_AT("7.2.4.2.3"), NEEDS_WRITE},
     check_missing_write},
    {{"sdo.unknown-command", "An unknown command specifier is refused", OFFICIAL_TEST("SDO 07"), NEEDS_WRITE,
      .basis = BASIS_OFFICIAL_TEST},
     check_unknown_command},
    {{"sdo.other-node", "Requests on other identifiers are not answered", CIA_301_AT("7.5.2.33"), NEEDS_WRITE},
     check_other_node,
     TIMED},
    {{0}},
};
