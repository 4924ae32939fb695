/* What TPDOs carry, and when none may come at all. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/bench/remap.h"
#include "conformance/live/bench/sync_producer.h"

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

static void compare_payload(struct sync_producer *producer, struct tpdo_counter *tpdo, const struct item *item,
                            unsigned offset)
{
    struct bench *bench = producer->bench;
    int64_t before = 0;
    int64_t after = 0;
    int64_t carried = 0;
    for (unsigned round = 0; round < PAYLOAD_ROUNDS; round++) {
        bench->attempt.evidence_from = bench_cursor(bench);
        const bool readable = bench_read(bench, item, &before);
        sync_producer_clear(producer);
        tpdo->awaited = true;
        sync_producer_cycle(producer);
        if (!readable || !bench_read(bench, item, &after) || tpdo->count == 0 ||
            (size_t)tpdo->first.frame.length * 8 < offset + 8 * item->size) {
            return;
        }
        carried =
            integer_from_bits(item->type, pdo_get_bits(tpdo->first.frame.data, offset, (unsigned)(8 * item->size)));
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
                  bench_breach(bench, BY_STANDARD, item_place(item),
                               "%s carries %s at byte %u, but an SDO read gives %s", pdo_name(tpdo->pdo.index).text,
                               observed.text, offset / 8, expected.text),
                  expected, observed);
}

static void check_payload(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC) || !sync_producer_start(&producer)) {
        return;
    }
    bench_skip(bench, "no TPDO came that carries a readable number");
    FOR_EACH_TPDO(tpdo, &producer)
    {
        unsigned offset = 0;
        for (size_t i = 0; i < tpdo->pdo.count; offset += tpdo->pdo.mapped[i++].bits) {
            const struct item *item = bench_item(bench, tpdo->pdo.mapped[i].index, tpdo->pdo.mapped[i].sub);
            if (item != NULL && item_is_number(item) && tpdo->pdo.mapped[i].bits == 8 * item->size) {
                compare_payload(&producer, tpdo, item, offset);
            }
        }
    }
}

/* Without a length unless need be, for the reason given at bench_guard(). */
static void send_remote_requests(struct sync_producer *producer, bool with_length)
{
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (tpdo->total == 0) {
            bench_send(producer->bench, frame_make_remote(tpdo->pdo.cob_id & COB_ID_MASK,
                                                          (uint8_t)(with_length ? pdo_length(&tpdo->pdo) : 0)));
        }
    }
}

static void expect_silence(struct sync_producer *producer, const char *when)
{
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (bench_tests(producer->bench, tpdo->total > 0)) {
            bench_compare(producer->bench,
                          bench_breach(producer->bench, BY_STANDARD, tpdo_place(tpdo), "%s (type %u) came %s",
                                       pdo_name(tpdo->pdo.index).text, tpdo->pdo.type, when),
                          label_format("no frame"), label_format("%u frame%s", tpdo->total, plural(tpdo->total)));
        }
    }
}

/* Forgets the TPDOs whose bit 30 says otherwise. */
static void keep_by_remote_bit(struct sync_producer *producer, bool barred)
{
    size_t kept = 0;
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (((tpdo->pdo.cob_id & COB_ID_NO_RTR) != 0) == barred) {
            producer->tpdos[kept++] = *tpdo;
        }
    }
    producer->count = kept;
}

static void check_remote_barred(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, PDO_TYPE_EVERY_SYNC)) {
        return;
    }
    keep_by_remote_bit(&producer, true);
    bench_skip(bench, "no TPDO has bit 30 set in its COB-ID");
    if (producer.count == 0 || !sync_producer_start(&producer)) {
        return;
    }
    /* A TPDO that comes by itself is another check's finding. */
    sync_producer_listen(&producer, bench->settings->tolerate.grace / 2);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (tpdo->total > 0) {
            bench_skip(bench, "TPDOs come without being asked for");
            return;
        }
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    send_remote_requests(&producer, false);
    sync_producer_listen(&producer, bench->settings->tolerate.grace);
    expect_silence(&producer, "in answer to a remote request, which bit 30 of its COB-ID bars");
}

static void check_remote(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, ANY_TYPE)) {
        return;
    }
    keep_by_remote_bit(&producer, false);
    if (!sync_producer_configure(&producer, PDO_SUB_TYPE, PDO_TYPE_RTR)) {
        bench_skip(bench, "no TPDO allows remote requests and takes type 253");
        return;
    }
    if (!sync_producer_start(&producer)) {
        return;
    }
    bench_settle(bench);
    sync_producer_clear(&producer);
    for (int with_length = 0; with_length <= 1; with_length++) {
        send_remote_requests(&producer, with_length);
        sync_producer_listen(&producer, bench->settings->tolerate.grace + bench->sdo.slowest);
    }
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (bench_tests(bench, tpdo->total != 1)) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, tpdo_place(tpdo),
                                       "with type 253, a remote request for %s brought %u frames",
                                       pdo_name(tpdo->pdo.index).text, tpdo->total),
                          label_format("1 frame"), label_format("%u", tpdo->total));
        }
    }
}

/* Sets the TPDOs going where that is allowed, leaves Operational, and then gives them every reason to come. */
static void test_quiet(struct sync_producer *producer, enum nmt_command command)
{
    struct bench *bench = producer->bench;
    sync_producer_start(producer);
    bench_command(bench, command);
    bench_give_grace(bench);
    sync_producer_clear(producer);
    send_remote_requests(producer, false);
    for (unsigned cycle = 0; cycle < QUIET_CYCLES; cycle++) {
        sync_producer_cycle(producer);
    }
    expect_silence(producer, command == NMT_STOP ? "while the node was Stopped" : "while the node was Pre-operational");
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
}

static void test_quiet_state(struct bench *bench, enum nmt_command command)
{
    static const int types[] = {PDO_TYPE_EVERY_SYNC, PDO_TYPE_ACYCLIC, PDO_TYPE_RTR};
    struct sync_producer producer;
    for (size_t i = 0; i < COUNT_OF(types) && !attempt_has_findings(bench); i++) {
        if (sync_producer_prepare(&producer, bench, types[i])) {
            test_quiet(&producer, command);
        }
    }
    if (!attempt_has_findings(bench) && (sync_producer_prepare_timer(&producer, bench, QUICK_TIMER) ||
                                         sync_producer_prepare(&producer, bench, PDO_TYPE_EVENT_PROFILE))) {
        test_quiet(&producer, command);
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

static bool is_counted(const struct sync_producer *producer, uint32_t id)
{
    for (size_t i = 0; i < producer->count; i++) {
        if ((producer->tpdos[i].pdo.cob_id & COB_ID_MASK) == id) {
            return true;
        }
    }
    return false;
}

static void check_invalid(struct bench *bench)
{
    struct sync_producer producer;
    struct sync_producer in_use;
    if (!sync_producer_prepare(&producer, bench, ANY_TYPE)) {
        return;
    }
    in_use = producer;
    size_t off = 0;
    FOR_EACH_TPDO(tpdo, &producer)
    {
        producer.tpdos[off] = *tpdo;
        bench_ensure(bench, tpdo->pdo.index, PDO_SUB_TYPE, PDO_TYPE_EVERY_SYNC);
        off += remap_switch(bench, &tpdo->pdo, false);
    }
    producer.count = off;
    /* The node's other predefined identifiers should be as silent. */
    for (uint16_t n = 0; n < PREDEFINED_PDOS && producer.count < MOST_COUNTED_TPDOS; n++) {
        const uint32_t id = ID_TPDO1 + (uint32_t)n * ID_PDO_STEP + bench->node;
        if (!is_counted(&in_use, id) && in_use.count < MOST_COUNTED_TPDOS && !bench->tap.node_scan.has_master) {
            producer.tpdos[producer.count++].pdo = (struct pdo){(uint16_t)(OD_TPDO_COMMUNICATION + n), id};
        }
    }
    if (!bench_start(bench)) {
        return;
    }
    sync_producer_clear(&producer);
    for (unsigned cycle = 0; cycle < QUIET_CYCLES; cycle++) {
        sync_producer_cycle(&producer);
    }
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (bench_tests(bench, tpdo->total > 0)) {
            bench_breach(bench, BY_STANDARD, tpdo_place(tpdo),
                         "frames came on %03Xh, though no valid TPDO has that identifier",
                         tpdo->pdo.cob_id & COB_ID_MASK);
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
