#include "conformance/live/checks/cob_id_rules.h"

#include "conformance/live/bench/pace.h"

#define STATE_BITS (COB_ID_INVALID | COB_ID_PRODUCER)

const struct item *service_id_item(struct bench *bench, const struct service_id *service)
{
    const struct item *item = bench_item(bench, service->index, 0);
    if (item == NULL || !item_is_number(item)) {
        bench_not_applicable(bench, "the node has no COB-ID of %s (%04Xh)", service->name, service->index);
        return NULL;
    }
    return item;
}

void expect_default_id(struct bench *bench, const struct item *item, uint32_t wanted, uint32_t free_bits,
                       bool is_excused)
{
    if (!bench_tests(bench, ((uint32_t)item_number(item) & ~free_bits) != wanted)) {
        return;
    }
    const bool may_be_stored = bench_has_object(bench, OD_STORE);
    const struct label expected = item_number_label(item, wanted);
    const struct label observed = item_number_label(item, item_number(item));
    struct result *result =
        bench_breach(bench, advice_if(BY_STANDARD, is_excused || may_be_stored), item_place(item),
                     "the value after a reset is %s, but the default is %s%s", observed.text, expected.text,
                     may_be_stored ? "; the node has 1010h and may have stored it" : "");
    bench_cite_item(bench, bench_compare(bench, result, expected, observed), item);
}

/* Switches the service off under its present CAN-ID, and then gives it `id`. */
static bool make_idle(struct bench *bench, const struct service_id *service, const struct item *item, uint32_t id)
{
    int64_t present = 0;
    return bench_read(bench, item, &present) &&
           bench_set(bench, item->index, 0, ((uint32_t)present & ~STATE_BITS) | service->idle) &&
           bench_set(bench, item->index, 0, id | service->idle);
}

static void try_change_while_locked(struct bench *bench, const struct service_id *service, const struct item *item,
                                    uint32_t id)
{
    if (make_idle(bench, service, item, id) && bench_set(bench, item->index, 0, id | service->locked)) {
        bench_expect_refusal(bench, BY_STANDARD, item_place(item),
                             bench_write(bench, item, bench_spare_id(bench, 0) | service->locked),
                             ABORT_CODES(ABORT_VALUE, ABORT_DEVICE_STATE, ABORT_ACCESS, ABORT_GENERAL),
                             label_format("another CAN-ID while %s is switched on", service->name));
    }
}

static void try_restricted_id(struct bench *bench, const struct service_id *service, const struct item *item,
                              uint32_t id)
{
    if (make_idle(bench, service, item, id)) {
        bench_expect_refusal(
            bench, BY_CIA_301("7.3.5"), item_place(item), bench_write(bench, item, RESTRICTED_ID | service->in_use),
            ABORT_CODES(ABORT_VALUE, ABORT_GENERAL), label_format("the restricted CAN-ID %03Xh", RESTRICTED_ID));
    }
}

/* A node may accept bit 29, but then it has to use 29-bit frames. */
static void try_extended_id(struct bench *bench, const struct service_id *service, const struct item *item, uint32_t id)
{
    if (!make_idle(bench, service, item, id)) {
        return;
    }
    bench->attempt.evidence_from = bench_cursor(bench);
    const struct sdo_outcome outcome = bench_write(bench, item, COB_ID_EXTENDED | id | service->in_use);
    int64_t held = 0;
    if (outcome.status != SDO_DONE) {
        bench_expect_abort_code(bench, BY_STANDARD, item_place(item), outcome, ABORT_CODES(ABORT_VALUE),
                                label_format("bit 29 (a 29-bit CAN-ID)"));
    } else if ((bench_read(bench, item, &held) && (held & COB_ID_EXTENDED) == 0) ||
               (service->uses_base_frame != NULL && service->uses_base_frame(bench))) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, item_place(item),
                                   "the node accepts bit 29, but keeps the 11-bit CAN-ID for %s", service->name),
                      label_format("29-bit frames, or an abort with %08Xh", ABORT_VALUE), label_format("accepted"));
    } else {
        bench_remark(bench, "%s; the node accepts bit 29, and its 29-bit frames were not tested",
                     bench->attempt.check->title);
    }
}

void test_id_changes(struct bench *bench, const struct service_id *service)
{
    const struct item *item = service_id_item(bench, service);
    if (item == NULL) {
        return;
    }
    const uint32_t found = (uint32_t)item_number(item) & COB_ID_MASK;
    const uint32_t id = can_id_is_restricted(found) ? service->default_id : found;
    if (!make_idle(bench, service, item, id)) {
        bench_not_applicable(bench, "object %04Xh cannot be changed", item->index);
        return;
    }
    /* A refusal means something only if another CAN-ID is accepted where that is legal. */
    if (make_idle(bench, service, item, bench_spare_id(bench, 0))) {
        try_change_while_locked(bench, service, item, id);
        try_restricted_id(bench, service, item, id);
    }
    try_extended_id(bench, service, item, id);
}

bool make_producer(struct bench *bench, const struct service_id *service, bool judges)
{
    const struct item *item = service_id_item(bench, service);
    if (item == NULL) {
        return false;
    }
    const uint32_t plain = (uint32_t)item_number(item) & ~COB_ID_PRODUCER;
    if (!bench_set(bench, item->index, 0, plain)) {
        return (item_number(item) & COB_ID_PRODUCER) != 0 ||
               bench_not_applicable(bench, "object %04Xh cannot be changed, so the node produces no %s", item->index,
                                    service->name);
    }
    const struct sdo_outcome outcome = bench_write(bench, item, plain | COB_ID_PRODUCER);
    if (outcome.status != SDO_DONE && judges) {
        bench_expect_abort_code(bench, BY_STANDARD, item_place(item), outcome, ABORT_CODES(ABORT_VALUE),
                                label_format("bit 30 (produce %s)", service->name));
        bench_remark(bench, "the node cannot produce %s, and refuses bit 30 with the right code", service->name);
    }
    return outcome.status == SDO_DONE || bench_not_applicable(bench, "the node cannot produce %s", service->name);
}

bool expect_silence_in_stopped(struct bench *bench, const struct service_id *service, uint32_t id, int64_t period)
{
    bench_command(bench, NMT_STOP);
    pace_drain(bench, bench->settings->tolerate.grace);
    uint64_t cursor = bench_cursor(bench);
    if (bench_tests(bench, bench_await(bench, &cursor, id, bench_now(bench) + 2 * period) != NULL)) {
        bench_breach(bench, BY_CIA_301("7.3.2.2.5"), place_of_entry(service->index, 0),
                     "the node continues to produce %s while it is Stopped", service->name);
        return false;
    }
    return true;
}
