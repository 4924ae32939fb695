/* Remote requests for TPDOs: those that must be answered, and those that bit 30 bars. */
#include "conformance/live/checks/pdo_checks.h"

void send_remote_requests(struct sync_producer *producer, bool with_length)
{
    FOR_EACH_TPDO(tpdo, producer)
    {
        if (tpdo->total == 0) {
            bench_send(producer->bench, frame_make_remote(tpdo->pdo.cob_id & COB_ID_MASK,
                                                          (uint8_t)(with_length ? pdo_length(&tpdo->pdo) : 0)));
        }
    }
}

static bool any_is_silent(struct sync_producer *producer)
{
    bool any = false;
    FOR_EACH_TPDO(tpdo, producer)
    {
        any |= tpdo->total == 0;
    }
    return any;
}

static void request_until_answered(struct sync_producer *producer)
{
    const struct bench *bench = producer->bench;
    for (int with_length = 0; with_length <= 1 && any_is_silent(producer); with_length++) {
        send_remote_requests(producer, with_length);
        sync_producer_listen(producer, bench->settings->tolerate.grace + bench->sdo.slowest);
    }
}

static bool is_barred(struct bench *bench, struct tpdo_counter *tpdo)
{
    return (tpdo->pdo.cob_id & COB_ID_NO_RTR) != 0 ||
           bench_not_applicable(bench, "no TPDO has bit 30 set in its COB-ID");
}

/* A TPDO that comes by itself is another check's finding. */
static bool is_quiet(struct bench *bench, struct tpdo_counter *tpdo)
{
    return tpdo->total == 0 || bench_skip(bench, "TPDOs come without a request");
}

static void test_barred(struct sync_producer *producer)
{
    struct bench *bench = producer->bench;
    sync_producer_listen(producer, bench->settings->tolerate.grace / 2);
    if (sync_producer_keep(producer, is_quiet)) {
        bench->attempt.evidence_from = bench_cursor(bench);
        send_remote_requests(producer, false);
        send_remote_requests(producer, true);
        sync_producer_listen(producer, bench->settings->tolerate.grace);
        sync_producer_expect_silence(producer, BY_STANDARD,
                                     "in answer to a remote request, which bit 30 of its COB-ID forbids");
    }
}

static void check_barred(struct bench *bench)
{
    struct sync_producer producer;
    if (!tpdos_flow(&producer, bench) || !sync_producer_keep(&producer, is_barred)) {
        return;
    }
    test_barred(&producer);
    if (producer.count == 0 || attempt_has_findings(bench)) {
        return;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (sync_producer_configure(&producer, PDO_SUB_TYPE, PDO_TYPE_RTR) && sync_producer_start(&producer)) {
        test_barred(&producer);
    }
}

/* Whether the node accepts a write that clears bit 30. */
static bool takes_remote_bit(struct bench *bench, struct tpdo_counter *tpdo)
{
    struct pdo allowed = tpdo->pdo;
    allowed.cob_id &= ~COB_ID_NO_RTR;
    if (!remap_switch(bench, &tpdo->pdo, false)) {
        return false;
    }
    const bool takes = remap_switch(bench, &allowed, false);
    tpdo->pdo = takes ? allowed : tpdo->pdo;
    return remap_switch(bench, &tpdo->pdo, true) && takes;
}

static bool allows_requests(struct bench *bench, struct tpdo_counter *tpdo)
{
    return (tpdo->pdo.cob_id & COB_ID_NO_RTR) == 0 || takes_remote_bit(bench, tpdo);
}

static void test_remote_type(struct sync_producer producer, uint8_t type)
{
    struct bench *bench = producer.bench;
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!sync_producer_configure(&producer, PDO_SUB_TYPE, type) || !sync_producer_start(&producer)) {
        return;
    }
    bench_settle(bench);
    sync_producer_clear(&producer);
    sync_producer_cycle(&producer); /* at which type 252 samples its data */
    sync_producer_cycle(&producer);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (tpdo->total > 0) {
            bench_breach(bench, BY_CIA_301("7.5.2.37"), tpdo_place(tpdo),
                         "a TPDO of type %u came without a remote request", type);
            return;
        }
    }
    request_until_answered(&producer);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (bench_tests(bench, tpdo->total != 1)) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, tpdo_place(tpdo),
                                       "a remote request for a TPDO of type %u was answered with %u frames", type,
                                       tpdo->total),
                          label_format("1 frame"), label_format("%u", tpdo->total));
        }
    }
}

static void check_remote(struct bench *bench)
{
    struct sync_producer producer;
    if (!sync_producer_prepare(&producer, bench, ANY_TYPE)) {
        return;
    }
    if (!sync_producer_keep(&producer, allows_requests)) {
        bench_not_applicable(bench, "no TPDO allows remote requests");
        return;
    }
    test_remote_type(producer, PDO_TYPE_RTR);
    if (!attempt_has_findings(bench)) {
        test_remote_type(producer, PDO_TYPE_RTR_SYNCHRONOUS);
    }
}

/* A TPDO that takes a type for remote requests claims to support them, and pdo.remote has judged that. */
static bool has_no_remote_type(struct bench *bench, struct tpdo_counter *tpdo)
{
    if (!remap_switch(bench, &tpdo->pdo, false)) {
        return bench_not_applicable(bench, "no TPDO has a COB-ID that can be written");
    }
    const struct item *cob_id = bench_item(bench, tpdo->pdo.index, PDO_SUB_COB_ID);
    const uint32_t *codes = cob_id_refusals(bench, &tpdo->pdo);
    tpdo->pdo.cob_id &= ~COB_ID_NO_RTR;
    const struct sdo_outcome outcome = bench_write(bench, cob_id, tpdo->pdo.cob_id | COB_ID_INVALID);
    if (outcome.status != SDO_DONE) {
        bench_expect_abort_code(bench, BY_STANDARD, item_place(cob_id), outcome, codes,
                                label_format("clearing bit 30 of a TPDO's COB-ID"));
        return false;
    }
    if (bench_set(bench, cob_id->index, PDO_SUB_TYPE, PDO_TYPE_RTR) ||
        bench_set(bench, cob_id->index, PDO_SUB_TYPE, PDO_TYPE_RTR_SYNCHRONOUS)) {
        return bench_tests(bench, false);
    }
    bench_ensure(bench, cob_id->index, PDO_SUB_EVENT_TIMER, 0);
    return remap_switch(bench, &tpdo->pdo, true);
}

static void check_remote_bit(struct bench *bench)
{
    struct sync_producer producer;
    if (bench_skips_after(bench, "pdo.cob-id-choices") || !tpdos_flow(&producer, bench)) {
        return;
    }
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    if (!sync_producer_keep(&producer, has_no_remote_type) ||
        !sync_producer_configure(&producer, PDO_SUB_TYPE, PDO_TYPE_EVENT_PROFILE) || !sync_producer_start(&producer)) {
        return;
    }
    bench_give_grace(bench);
    sync_producer_clear(&producer);
    sync_producer_listen(&producer, bench->settings->tolerate.grace);
    sync_producer_keep(&producer, is_quiet);
    request_until_answered(&producer);
    FOR_EACH_TPDO(tpdo, &producer)
    {
        if (bench_tests(bench, tpdo->total == 0)) {
            bench_compare(bench,
                          bench_breach(bench, BY_STANDARD, place_of_entry(tpdo->pdo.index, PDO_SUB_COB_ID),
                                       "a COB-ID with bit 30 clear was accepted, but the TPDO refuses types 252 and "
                                       "253, and answers no remote request when it is event-driven"),
                          label_format("an answer, or an abort with %08Xh", ABORT_VALUE), label_format("neither"));
        }
    }
}

const struct live_check tpdo_remote_checks[] = {
    {{"pdo.remote-barred", "With bit 30 set, a remote request is not answered", CIA_301_AT("7.5.2.37"), NEEDS_WRITE},
     check_barred,
     TIMED},
    {{"pdo.remote", "A TPDO of type 252 or 253 comes on a remote request, and only then", CIA_301_AT("7.2.2.5.2"),
      NEEDS_WRITE},
     check_remote,
     TIMED},
    {{"pdo.remote-bit", "A TPDO without remote requests refuses to clear bit 30", CIA_301_AT("7.5.2.37"), NEEDS_WRITE},
     check_remote_bit,
     TIMED},
    {{0}},
};
