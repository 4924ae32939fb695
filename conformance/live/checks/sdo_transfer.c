/* Expedited and segmented transfers, and errors in the middle of them. */
#include "conformance/live/checks/sdo_steps.h"

#include <string.h>

#define SEQUENCE_CLAUSES CIA_301_AT("7.2.4.3.2, 7.2.4.3.5")

static void check_download(struct bench *bench)
{
    const struct item *item = scratch_item(bench);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome = bench_write(bench, item, scratch_value(item));
    if (outcome.status == SDO_ABORTED) {
        bench_skip(bench, "object %04Xh accepts only its current value", item->index);
    } else if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome,
                                    label_format("an expedited write"))) {
        sdo_expect_read_back(bench, item, scratch_value(item), "expedited");
    }
}

static void check_unsized_download(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    const struct item *item = sdo_begin_scratch_write(bench, bytes);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome =
        sdo_initiate(&bench->sdo, SDO_REQUEST_DOWNLOAD | SDO_EXPEDITED, item->index, 0, (uint32_t)scratch_value(item));
    if (bench_expect_success(bench, BY_STANDARD, item_place(item), bench_end_transfer(bench, outcome),
                             label_format("an expedited write without a size, as some PLCs send it,"))) {
        sdo_expect_read_back(bench, item, scratch_value(item), "unsized");
    }
}

static bool has_long_writable_value(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        const bool is_long = item->size > SDO_EXPEDITED_SIZE || item->type == TYPE_DOMAIN;
        if (is_long && item->found->exists && item_access(item) != ACCESS_UNKNOWN &&
            access_writable(item_access(item))) {
            return true;
        }
    }
    return false;
}

static void check_segmented_download(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    const struct item *item = sdo_begin_scratch_write(bench, bytes);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome = sdo_download_segmented(&bench->sdo, item->index, 0, bytes, item->size);
    /* CiA 301 asks for segments only of a device that has long values. */
    const bool may_decline = outcome.status == SDO_ABORTED &&
                             (bench->sdo.request.data[0] & SDO_SPECIFIER_MASK) == SDO_REQUEST_DOWNLOAD &&
                             !has_long_writable_value(bench);
    if (bench_expect_success(bench, may_decline ? BY_OFFICIAL_TEST("SDO 14, 15") : BY_STANDARD, item_place(item),
                             bench_end_transfer(bench, outcome), label_format("a segmented write"))) {
        sdo_expect_read_back(bench, item, scratch_value(item), "segmented");
    }
}

static void check_segmented_upload(struct bench *bench)
{
    bench_not_applicable(bench, NO_LONG_VALUE);
    FOR_EACH_ITEM (item, bench) {
        const uint8_t command = item->found->request.data[0] & SDO_SPECIFIER_MASK;
        uint8_t bytes[READING_MAX_SIZE];
        if (command != SDO_REQUEST_UPLOAD_SEGMENT || !index_is_communication(item->index) || item->row == NULL) {
            continue;
        }
        const struct sdo_outcome outcome = bench_upload(bench, item->index, item->sub, bytes);
        if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome, label_format("a segmented read")) &&
            item->has_value && item->index > OD_ERROR_HISTORY) {
            sdo_expect_same_value(bench, item, bytes, outcome.size);
        }
    }
}

/* Opens a segmented read and leaves it open. */
static const struct item *begin_segments(struct bench *bench)
{
    const struct item *item = sdo_long_item(bench);
    bench->attempt.transfer_from = bench_cursor(bench);
    if (item == NULL || sdo_initiate(&bench->sdo, SDO_REQUEST_UPLOAD, item->index, item->sub, 0).status != SDO_DONE) {
        bench_not_applicable(bench, NO_LONG_VALUE);
        return NULL;
    }
    return item;
}

/* A server may pass over such a segment in silence, so the wait is short. The transfer is over afterwards. */
static struct sdo_outcome send_wrong_toggle(struct bench *bench, const struct item *item, unsigned command,
                                            const uint8_t *data, size_t size)
{
    const int64_t timeout = bench->sdo.timeout;
    bench->sdo.timeout = earlier(timeout, bench->settings->tolerate.grace + 2 * bench->sdo.slowest);
    const struct sdo_outcome outcome = sdo_exchange(&bench->sdo, command, data, size);
    bench->sdo.timeout = timeout;
    bench_tests(bench, false);
    if (outcome.status == SDO_ABORTED) {
        bench_expect_refusal(bench, BY_STANDARD, item_place(item), outcome, ABORT_CODES(ABORT_TOGGLE, ABORT_GENERAL),
                             label_format("a segment with the wrong toggle bit"));
    } else {
        sdo_abandon(bench, item);
    }
    return outcome;
}

static void test_repeated_read(struct bench *bench)
{
    const struct item *item = begin_segments(bench);
    if (item == NULL) {
        return;
    }
    const bool has_first = sdo_exchange(&bench->sdo, SDO_REQUEST_UPLOAD_SEGMENT, NULL, 0).status == SDO_DONE;
    const struct frame first = bench->sdo.reply;
    if (has_first && (first.data[0] & SDO_LAST) == 0 &&
        send_wrong_toggle(bench, item, SDO_REQUEST_UPLOAD_SEGMENT, NULL, 0).status == SDO_DONE &&
        memcmp(first.data + 1, bench->sdo.reply.data + 1, SDO_SEGMENT_SIZE) != 0) {
        bench_cite_transfer(bench,
                            bench_breach(bench, BY_STANDARD, item_place(item),
                                         "a request with an unchanged toggle bit was answered with the next segment"));
    }
}

static void test_repeated_write(struct bench *bench)
{
    const unsigned command = SDO_REQUEST_DOWNLOAD_SEGMENT | sdo_segment_bits(1);
    uint8_t bytes[sizeof(uint32_t)];
    int64_t value = 0;
    const struct item *item = sdo_begin_scratch_write(bench, bytes);
    if (item == NULL || !sdo_open_download(bench, item)) {
        return;
    }
    const uint64_t from = bench->attempt.transfer_from;
    if (sdo_exchange(&bench->sdo, command, bytes, 1).status != SDO_DONE) {
        sdo_abandon(bench, item);
    } else if (send_wrong_toggle(bench, item, command | SDO_LAST, bytes + 1, 1).status == SDO_DONE &&
               bench_read(bench, item, &value) && value == scratch_value(item)) {
        bench->attempt.transfer_from = from;
        bench_cite_transfer(bench, bench_breach(bench, BY_STANDARD, item_place(item),
                                                "a segment with an unchanged toggle bit was written"));
    }
}

/* CiA 301 speaks only of two segments in a row. */
static void test_first_toggle(struct bench *bench)
{
    const struct item *item = begin_segments(bench);
    if (item != NULL &&
        send_wrong_toggle(bench, item, SDO_REQUEST_UPLOAD_SEGMENT | SDO_TOGGLE, NULL, 0).status == SDO_DONE) {
        bench_cite_transfer(bench, bench_breach(bench, BY_OFFICIAL_TEST("SDO 17"), item_place(item),
                                                "a request for a first segment with the toggle bit set was answered"));
    }
}

static void check_toggle(struct bench *bench)
{
    test_repeated_read(bench);
    if (!attempt_has_findings(bench)) {
        test_repeated_write(bench);
    }
    if (!attempt_has_findings(bench)) {
        test_first_toggle(bench);
    }
}

static void test_read_again(struct bench *bench, bool aborts)
{
    const struct item *other = bench_item(bench, OD_DEVICE_TYPE, 0);
    const struct item *item = other != NULL ? begin_segments(bench) : NULL;
    uint8_t bytes[READING_MAX_SIZE];
    if (item == NULL) {
        return;
    }
    if (aborts) {
        sdo_abandon(bench, item);
    }
    const struct sdo_outcome outcome =
        bench_end_transfer(bench, sdo_upload(&bench->sdo, other->index, 0, bytes, sizeof bytes));
    if (bench_expect_success(bench, BY_STANDARD, item_place(other), outcome,
                             label_format("a read after %s read", aborts ? "an aborted" : "an unfinished"))) {
        sdo_expect_same_value(bench, other, bytes, outcome.size);
    }
}

static void check_restart(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    test_read_again(bench, true);
    if (!attempt_has_findings(bench)) {
        test_read_again(bench, false);
    }
    const struct item *item = attempt_has_findings(bench) ? NULL : sdo_begin_scratch_write(bench, bytes);
    if (item != NULL && !bench_has_failed(bench, "sdo.download") && sdo_open_download(bench, item) &&
        bench_expect_success(bench, BY_STANDARD, item_place(item),
                             bench_end_transfer(bench, sdo_download(&bench->sdo, item->index, 0, bytes, item->size)),
                             label_format("a write after an unfinished write"))) {
        sdo_expect_read_back(bench, item, scratch_value(item), "second");
    }
}

const struct live_check sdo_transfer_checks[] = {
    {{"sdo.segmented-upload", "A segmented read returns the whole value", CIA_301_AT("7.2.4.3.7")},
     check_segmented_upload,
     .last_index = OD_MANUFACTURER_AREA - 1},
    {{"sdo.download", "An expedited write takes effect", CIA_301_AT("7.2.4.2.1"), NEEDS_WRITE}, check_download},
    {{"sdo.unsized-download", "An expedited write without a size takes effect", CIA_301_AT("7.2.4.3.3"), NEEDS_WRITE},
     check_unsized_download},
    {{"sdo.segmented-download", "A segmented write takes effect", CIA_301_AT("7.2.4.2.1, 7.2.4.3.4"), NEEDS_WRITE},
     check_segmented_download},
    {{"sdo.toggle", "A segment with an unchanged toggle bit is not accepted", SEQUENCE_CLAUSES, NEEDS_WRITE},
     check_toggle},
    {{"sdo.restart", "A new request ends an unfinished transfer, and is served", SEQUENCE_CLAUSES, NEEDS_WRITE},
     check_restart},
    {{0}},
};
