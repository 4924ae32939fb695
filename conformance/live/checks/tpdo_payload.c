/* What TPDOs carry, held against SDO reads of the mapped entries. */
#include "conformance/live/checks/pdo_checks.h"

#include "conformance/live/bench/pace.h"
#include "conformance/live/bench/rpdo.h"

enum {
    PAYLOAD_ROUNDS = 5,
    WATCHED_CYCLES = 10,
    CATCH_UP_CYCLES = 3,
    MOST_FIELDS = 64,
};

/* A whole number in a TPDO. */
struct tpdo_field {
    struct tpdo_counter *tpdo;
    const struct item *item;
    unsigned offset; /* in bits */
    int64_t first_read;
    int64_t first_carried;
    bool has_varied; /* in the frames */
};

struct tpdo_fields {
    struct tpdo_field all[MOST_FIELDS];
    size_t count;
};

#define FOR_EACH_FIELD(name, fields) \
    for (struct tpdo_field * (name) = (fields)->all; (name) < (fields)->all + (fields)->count; (name)++)

static void collect_fields(struct sync_producer *producer, struct tpdo_fields *fields)
{
    fields->count = 0;
    FOR_EACH_TPDO(tpdo, producer)
    {
        unsigned offset = 0;
        for (size_t i = 0; i < tpdo->pdo.count && fields->count < MOST_FIELDS; offset += tpdo->pdo.mapped[i++].bits) {
            const struct item *item = bench_item(producer->bench, tpdo->pdo.mapped[i].index, tpdo->pdo.mapped[i].sub);
            if (item != NULL && item_is_number(item) && tpdo->pdo.mapped[i].bits == 8 * item->size) {
                fields->all[fields->count++] = (struct tpdo_field){tpdo, item, offset};
            }
        }
    }
}

static void await_all(struct sync_producer *producer)
{
    FOR_EACH_TPDO(tpdo, producer)
    {
        tpdo->awaited = true;
    }
    sync_producer_cycle(producer);
}

/* False if the last cycle brought no frame that is long enough. */
static bool get_carried(const struct tpdo_field *field, int64_t *value)
{
    const struct frame *frame = &field->tpdo->first.frame;
    const unsigned bits = (unsigned)(8 * field->item->size);
    *value = integer_from_bits(field->item->type, pdo_get_bits(frame->data, field->offset, bits));
    return field->tpdo->count > 0 && 8U * frame->length >= field->offset + bits;
}

/* A live value may move between the two reads, and the frame may hold a sample from a cycle before. */
static bool is_plausible(int64_t before, int64_t carried, int64_t after)
{
    const double margin = 2.0 * (before < after ? (double)after - (double)before : (double)before - (double)after);
    return (double)carried >= (double)earlier(before, after) - margin &&
           (double)carried <= (double)later(before, after) + margin;
}

static void compare_payload(struct sync_producer *producer, const struct tpdo_field *field)
{
    struct bench *bench = producer->bench;
    const struct item *item = field->item;
    int64_t before = 0;
    int64_t after = 0;
    int64_t carried = 0;
    for (unsigned round = 0; round < PAYLOAD_ROUNDS; round++) {
        bench->attempt.evidence_from = bench_cursor(bench);
        const bool readable = bench_read(bench, item, &before);
        sync_producer_clear(producer);
        await_all(producer);
        if (!readable || !bench_read(bench, item, &after) || !get_carried(field, &carried) ||
            !bench_tests(bench, !is_plausible(before, carried, after))) {
            return;
        }
    }
    const struct label observed = item_number_label(item, carried);
    struct label expected = item_number_label(item, before);
    if (after != before) {
        label_append(&expected, " to %s", item_number_label(item, after).text);
    }
    bench_compare(bench,
                  bench_breach(bench, BY_CIA_301("7.2.2.5.1"), item_place(item),
                               "%s carries %s at byte %u, but an SDO read returns %s",
                               pdo_name(field->tpdo->pdo.index).text, observed.text, field->offset / 8, expected.text),
                  expected, observed);
}

static void compare_payloads(struct sync_producer *producer)
{
    struct tpdo_fields fields;
    collect_fields(producer, &fields);
    FOR_EACH_FIELD(field, &fields)
    {
        compare_payload(producer, field);
    }
}

static void check_payload(struct bench *bench)
{
    struct sync_producer producer;
    bench_skip(bench, "no TPDO carries a number that can be read by SDO");
    if (!bench_skips_after(bench, "pdo.follows") && tpdos_flow(&producer, bench)) {
        compare_payloads(&producer);
    }
}

/* No frame is due from a TPDO without a mapping, so the bench waits for none. */
static bool start_unmapped(struct sync_producer *producer)
{
    if (!bench_start(producer->bench)) {
        return false;
    }
    bench_settle(producer->bench);
    sync_producer_cycle(producer);
    sync_producer_cycle(producer);
    return true;
}

void expect_new_mapping(struct bench *bench, const struct pdo *pdo)
{
    struct sync_producer producer;
    if (bench_has_failed(bench, "timing.missing") || bench_has_failed(bench, "pdo.length")) {
        return;
    }
    sync_producer_init(&producer, bench);
    producer.period = pace_sync_period(bench, QUICK_SYNC_HASTE);
    struct tpdo_counter *tpdo = &producer.tpdos[producer.count++];
    tpdo->pdo = *pdo;
    struct sync_producer copy = producer; /* which may forget a TPDO that has no start value */
    sync_producer_configure(&copy, PDO_SUB_SYNC_START, 0);
    bench_ensure(bench, OD_SYNC_WINDOW, 0, 0);
    if (!sync_producer_configure(&producer, PDO_SUB_TYPE, PDO_TYPE_EVERY_SYNC) ||
        !(pdo->count == 0 ? start_unmapped(&producer)
                          : expect_flow(&producer, BY_CIA_301("7.5.2.38"), "after its mapping was changed"))) {
        return;
    }
    tpdo->awaited = pdo->count > 0;
    sync_producer_cycle(&producer);
    sync_producer_linger(&producer);
    if (tpdo->count > 0 && tpdo->first.frame.length != pdo_length(pdo)) {
        bench_compare(
            bench,
            bench_breach(bench, BY_CIA_301("7.5.2.38"), tpdo_place(tpdo), "a TPDO does not follow its new mapping"),
            label_format("%u bytes", pdo_length(pdo)), label_format("%u bytes", tpdo->first.frame.length));
    } else if (!bench_has_failed(bench, "pdo.payload") && !bench_has_failed(bench, "pdo.follows")) {
        compare_payloads(&producer);
    }
}

static void watch(struct sync_producer *producer, struct tpdo_fields *fields, unsigned cycles)
{
    for (unsigned cycle = 0; cycle < cycles; cycle++) {
        await_all(producer);
        FOR_EACH_FIELD(field, fields)
        {
            int64_t carried = 0;
            field->has_varied |= get_carried(field, &carried) && carried != field->first_carried;
        }
    }
}

/* It takes two reads that differ from the frames, so that a value which only flickers does not count. */
static void judge_following(struct sync_producer *producer, struct tpdo_fields *fields, const struct tpdo_field *field)
{
    struct bench *bench = producer->bench;
    int64_t value = 0;
    int64_t carried = 0;
    if (!field->has_varied && (!bench_read(bench, field->item, &value) || value == field->first_read)) {
        return;
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    watch(producer, fields, field->has_varied ? 0 : CATCH_UP_CYCLES);
    if (field->has_varied) {
        bench_tests(bench, false);
    } else if (get_carried(field, &carried) && value != carried && bench_read(bench, field->item, &value) &&
               value != carried) {
        const struct label observed = item_number_label(field->item, carried);
        const struct label expected = item_number_label(field->item, value);
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, item_place(field->item),
                                   "%s keeps the same value, although SDO reads show that the entry changes",
                                   pdo_name(field->tpdo->pdo.index).text),
                      expected, observed);
    }
}

/* Another set value moves the entries that give it back. */
static void check_follows(struct bench *bench)
{
    struct sync_producer producer;
    struct rpdo_probe probe;
    struct tpdo_fields fields;
    pace_slow_down(bench); /* the values need time to change */
    const bool has_rpdo = bench->settings->allow.motion && rpdo_prepare(&probe, bench, PDO_TYPE_EVERY_SYNC);
    if (!tpdos_flow(&producer, bench)) {
        return;
    }
    collect_fields(&producer, &fields);
    await_all(&producer);
    FOR_EACH_FIELD(field, &fields)
    {
        get_carried(field, &field->first_carried);
        bench_read(bench, field->item, &field->first_read);
    }
    if (has_rpdo) {
        rpdo_send(&probe, 0);
    }
    watch(&producer, &fields, WATCHED_CYCLES);
    bench_skip(bench, "no mapped value changed during the check; repeat the test while a value changes%s",
               bench->settings->allow.motion ? "" : ", or with --allow-motion");
    FOR_EACH_FIELD(field, &fields)
    {
        judge_following(&producer, &fields, field);
    }
}

const struct live_check tpdo_payload_checks[] = {
    {{"pdo.follows", "A TPDO follows the changes of its mapped entries", CIA_301_AT("7.2.2.5.1, 7.5.2.37"),
      NEEDS_WRITE},
     check_follows,
     TIMED},
    {{"pdo.payload", "A TPDO carries the same values as SDO reads of the mapped entries", CIA_301_AT("7.2.2.5.1"),
      NEEDS_WRITE},
     check_payload,
     TIMED},
    {{0}},
};
