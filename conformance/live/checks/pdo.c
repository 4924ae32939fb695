/* What TPDOs carry, and when none may come at all. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/pacer.h"
#include "conformance/live/bench/remap.h"

enum {
    PAYLOAD_ROUNDS = 5,
    QUIET_CYCLES = 3,
};

/* A live value may move between the two reads, and the frame may hold a sample from a cycle before. */
static bool is_plausible(int64_t before, int64_t carried, int64_t after)
{
    const double margin = 2.0 * (before < after ? (double)after - (double)before : (double)before - (double)after);
    return (double)carried >= (double)earlier(before, after) - margin &&
           (double)carried <= (double)later(before, after) + margin;
}

static void compare_payload(struct pacer *pacer, struct watch *watch, const struct item *item, unsigned offset)
{
    struct bench *bench = pacer->bench;
    int64_t before = 0;
    int64_t after = 0;
    int64_t carried = 0;
    for (unsigned round = 0; round < PAYLOAD_ROUNDS; round++) {
        bench->attempt.evidence_from = bench_cursor(bench);
        const bool readable = bench_read(bench, item, &before);
        pacer_clear(pacer);
        watch->awaited = true;
        pacer_cycle(pacer);
        if (!readable || !bench_read(bench, item, &after) || watch->count == 0 ||
            (size_t)watch->first.frame.length * 8 < offset + 8 * item->size) {
            return;
        }
        carried =
            integer_from_bits(item->type, pdo_get_bits(watch->first.frame.data, offset, (unsigned)(8 * item->size)));
        if (!bench_tests(bench, !is_plausible(before, carried, after))) {
            return;
        }
    }
    const struct label observed = item_number_label(item, carried);
    struct label expected = item_number_label(item, before);
    if (after != before) {
        label_append(&expected, " to %s", item_number_label(item, after).text);
    }
    bench_compare(bench,
                  bench_find(bench, FIRM, item_place(item), "%s carries %s at byte %u, but an SDO read gives %s",
                             pdo_name(watch->pdo.index).text, observed.text, offset / 8, expected.text),
                  expected, observed);
}

static void check_payload(struct bench *bench)
{
    struct pacer pacer;
    if (!pacer_prepare(&pacer, bench, PDO_TYPE_EVERY_SYNC) || !pacer_start(&pacer)) {
        return;
    }
    bench_skip(bench, "no TPDO came that carries a readable number");
    FOR_EACH_WATCH (watch, &pacer) {
        unsigned offset = 0;
        for (size_t i = 0; i < watch->pdo.count; offset += watch->pdo.mapped[i++].bits) {
            const struct item *item = bench_item(bench, watch->pdo.mapped[i].index, watch->pdo.mapped[i].sub);
            if (item != NULL && item_is_number(item) && watch->pdo.mapped[i].bits == 8 * item->size) {
                compare_payload(&pacer, watch, item, offset);
            }
        }
    }
}

/* Without a length unless need be, for the reason given at bench_guard(). */
static void send_remote_requests(struct pacer *pacer, bool with_length)
{
    FOR_EACH_WATCH (watch, pacer) {
        if (watch->total == 0) {
            bench_send(pacer->bench, frame_make_remote(watch->pdo.cob_id & COB_ID_MASK,
                                                       (uint8_t)(with_length ? pdo_length(&watch->pdo) : 0)));
        }
    }
}

static void expect_silence(struct pacer *pacer, const char *when)
{
    FOR_EACH_WATCH (watch, pacer) {
        if (bench_tests(pacer->bench, watch->total > 0)) {
            bench_compare(pacer->bench,
                          bench_find(pacer->bench, FIRM, watch_place(watch), "%s (type %u) came %s",
                                     pdo_name(watch->pdo.index).text, watch->pdo.type, when),
                          label_format("no frame"), label_format("%u frame%s", watch->total, plural(watch->total)));
        }
    }
}

/* Forgets the TPDOs whose bit 30 says otherwise. */
static void keep_by_remote_bit(struct pacer *pacer, bool barred)
{
    size_t kept = 0;
    FOR_EACH_WATCH (watch, pacer) {
        if (((watch->pdo.cob_id & COB_ID_NO_RTR) != 0) == barred) {
            pacer->watches[kept++] = *watch;
        }
    }
    pacer->count = kept;
}

static void check_remote_barred(struct bench *bench)
{
    struct pacer pacer;
    if (!pacer_prepare(&pacer, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    keep_by_remote_bit(&pacer, true);
    bench_skip(bench, "no TPDO has bit 30 set in its COB-ID");
    if (pacer.count == 0 || !pacer_start(&pacer)) {
        return;
    }
    /* A TPDO that comes by itself is another check's finding. */
    pacer_listen(&pacer, bench->settings->tolerate.grace / 2);
    FOR_EACH_WATCH (watch, &pacer) {
        if (watch->total > 0) {
            bench_skip(bench, "TPDOs come without being asked for");
            return;
        }
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    send_remote_requests(&pacer, false);
    pacer_listen(&pacer, bench->settings->tolerate.grace);
    expect_silence(&pacer, "in answer to a remote request, which bit 30 of its COB-ID bars");
}

static void check_remote(struct bench *bench)
{
    struct pacer pacer;
    if (!pacer_prepare(&pacer, bench, ANY_TYPE)) {
        return;
    }
    keep_by_remote_bit(&pacer, false);
    if (!pacer_configure(&pacer, PDO_SUB_TYPE, PDO_TYPE_RTR)) {
        bench_skip(bench, "no TPDO allows remote requests and takes type 253");
        return;
    }
    if (!pacer_start(&pacer)) {
        return;
    }
    bench_settle(bench);
    pacer_clear(&pacer);
    for (int with_length = 0; with_length <= 1; with_length++) {
        send_remote_requests(&pacer, with_length);
        pacer_listen(&pacer, bench->settings->tolerate.grace + bench->sdo.slowest);
    }
    FOR_EACH_WATCH (watch, &pacer) {
        if (bench_tests(bench, watch->total != 1)) {
            bench_compare(bench,
                          bench_find(bench, FIRM, watch_place(watch),
                                     "with type 253, a remote request for %s brought %u frames",
                                     pdo_name(watch->pdo.index).text, watch->total),
                          label_format("1 frame"), label_format("%u", watch->total));
        }
    }
}

/* Sets the TPDOs going where that is allowed, leaves Operational, and then gives them every reason to come. */
static void test_quiet(struct pacer *pacer, enum nmt_command command)
{
    struct bench *bench = pacer->bench;
    pacer_start(pacer);
    bench_command(bench, command);
    bench_give_grace(bench);
    pacer_clear(pacer);
    send_remote_requests(pacer, false);
    for (unsigned cycle = 0; cycle < QUIET_CYCLES; cycle++) {
        pacer_cycle(pacer);
    }
    expect_silence(pacer, command == NMT_STOP ? "while the node was Stopped" : "while the node was Pre-operational");
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
}

static void test_quiet_state(struct bench *bench, enum nmt_command command)
{
    static const int types[] = {PDO_TYPE_EVERY_SYNC, PDO_TYPE_ACYCLIC, PDO_TYPE_RTR};
    struct pacer pacer;
    for (size_t i = 0; i < COUNT_OF(types) && !attempt_has_findings(bench); i++) {
        if (pacer_prepare(&pacer, bench, types[i])) {
            test_quiet(&pacer, command);
        }
    }
    if (!attempt_has_findings(bench) &&
        (pacer_prepare_timer(&pacer, bench, QUICK_TIMER) || pacer_prepare(&pacer, bench, PDO_TYPE_EVENT_PROFILE))) {
        test_quiet(&pacer, command);
    }
}

static void check_pre_operational(struct bench *bench)
{
    test_quiet_state(bench, NMT_ENTER_PRE_OPERATIONAL);
}

static void check_stopped(struct bench *bench)
{
    test_quiet_state(bench, NMT_STOP);
}

static bool is_watched(const struct pacer *pacer, uint32_t id)
{
    for (size_t i = 0; i < pacer->count; i++) {
        if ((pacer->watches[i].pdo.cob_id & COB_ID_MASK) == id) {
            return true;
        }
    }
    return false;
}

static void check_invalid(struct bench *bench)
{
    struct pacer pacer;
    struct pacer in_use;
    if (!pacer_prepare(&pacer, bench, ANY_TYPE)) {
        return;
    }
    in_use = pacer;
    size_t off = 0;
    FOR_EACH_WATCH (watch, &pacer) {
        pacer.watches[off] = *watch;
        bench_ensure(bench, watch->pdo.index, PDO_SUB_TYPE, PDO_TYPE_EVERY_SYNC);
        off += remap_switch(bench, &watch->pdo, false);
    }
    pacer.count = off;
    /* The node's other predefined identifiers should be as silent. */
    for (uint16_t n = 0; n < PREDEFINED_PDOS && pacer.count < MOST_WATCHED; n++) {
        const uint32_t id = ID_TPDO1 + (uint32_t)n * ID_PDO_STEP + bench->node;
        if (!is_watched(&in_use, id) && in_use.count < MOST_WATCHED && !bench->wire.node_scan.has_master) {
            pacer.watches[pacer.count++].pdo = (struct pdo){(uint16_t)(OD_TPDO_COMMUNICATION + n), id};
        }
    }
    if (!bench_start(bench)) {
        return;
    }
    pacer_clear(&pacer);
    for (unsigned cycle = 0; cycle < QUIET_CYCLES; cycle++) {
        pacer_cycle(&pacer);
    }
    FOR_EACH_WATCH (watch, &pacer) {
        if (bench_tests(bench, watch->total > 0)) {
            bench_find(bench, FIRM, watch_place(watch),
                       "frames came on %03Xh, though no valid TPDO has that identifier",
                       watch->pdo.cob_id & COB_ID_MASK);
        }
    }
}

const struct live_check pdo_checks[] = {
    {{"pdo.payload", "A TPDO carries what SDO reads of the mapped entries give", CIA_301, NEEDS_WRITE},
     check_payload,
     TIMED},
    {{"pdo.remote-barred", "With bit 30 set, a remote request is not answered", CIA_301, NEEDS_WRITE},
     check_remote_barred,
     TIMED},
    {{"pdo.remote", "A TPDO of type 253 answers a remote request", CIA_301, NEEDS_WRITE}, check_remote, TIMED},
    {{"pdo.pre-operational", "No TPDO of any type comes in Pre-operational", CIA_301, NEEDS_WRITE},
     check_pre_operational,
     TIMED},
    {{"pdo.stopped", "No TPDO of any type comes in Stopped", CIA_301, NEEDS_WRITE}, check_stopped, TIMED},
    {{"pdo.invalid", "A TPDO that is not valid is not sent", CIA_301, NEEDS_WRITE}, check_invalid, TIMED},
    {{0}},
};
