/* Expedited, segmented and block transfers, and errors in the middle of them. */
#include "conformance/live/checks/checks.h"

#include <string.h>

#define NO_BLOCKS "the node has no block transfer"

enum {
    OVERSIZED = SDO_MAX_BLOCK_SIZE + 1,
};

/* The longest value that stays as it is and needs segments, or NULL. */
static const struct item *long_item(struct bench *bench)
{
    const struct item *longest = NULL;
    FOR_EACH_ITEM (item, bench) {
        const bool is_steady = index_is_communication(item->index) || item_access(item) == ACCESS_CONST;
        if (item->has_value && is_steady && item->size > (longest != NULL ? longest->size : SDO_EXPEDITED_SIZE)) {
            longest = item;
        }
    }
    return longest;
}

static void expect_read_back(struct bench *bench, const struct item *item, int64_t value, const char *how)
{
    const uint64_t from = bench->attempt.transfer_from;
    int64_t held = 0;
    if (bench_read(bench, item, &held) && held != value) {
        bench->attempt.transfer_from = from;
        struct result *result = bench_breach(bench, BY_STANDARD, item_place(item),
                                             "the %s write was confirmed, but did not take effect", how);
        bench_compare(bench, result, item_number_label(item, value), item_number_label(item, held));
        bench_cite_transfer(bench, result);
    }
}

static void check_download(struct bench *bench)
{
    const struct item *item = scratch_item(bench);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome = bench_write(bench, item, scratch_value(item));
    if (outcome.status == SDO_ABORTED) {
        bench_skip(bench, "%04Xh takes no other value than its own", item->index);
    } else if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome,
                                    label_format("an expedited write"))) {
        expect_read_back(bench, item, scratch_value(item), "expedited");
    }
}

/* Leaves the scratch item's other value in `bytes`. NULL if there is no write to make. */
static const struct item *begin_scratch_write(struct bench *bench, uint8_t *bytes)
{
    const struct item *item = scratch_item(bench);
    if (item == NULL || !bench_set(bench, item->index, 0, scratch_value(item)) ||
        !bench_set(bench, item->index, 0, item_number(item))) {
        bench_skip(bench, "none of 1017h, 100Ch and 1015h can be changed");
        return NULL;
    }
    put_le(bytes, sizeof(uint32_t), (uint64_t)scratch_value(item));
    return bench_begin_write(bench, item->index, 0, WRITE_CHANGE) ? item : NULL;
}

static void check_unsized_download(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    const struct item *item = begin_scratch_write(bench, bytes);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome =
        sdo_initiate(&bench->sdo, SDO_REQUEST_DOWNLOAD | SDO_EXPEDITED, item->index, 0, (uint32_t)scratch_value(item));
    if (bench_expect_success(bench, AS_ADVICE, item_place(item), bench_end_transfer(bench, outcome),
                             label_format("an expedited write without a size, as some PLCs send it,"))) {
        expect_read_back(bench, item, scratch_value(item), "unsized");
    }
}

static void check_segmented_download(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    const struct item *item = begin_scratch_write(bench, bytes);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome = sdo_download_segmented(&bench->sdo, item->index, 0, bytes, item->size);
    /* A device without long writable values does not need segments, so a refusal at the outset only warns. */
    const bool declines =
        outcome.status == SDO_ABORTED && (bench->sdo.request.data[0] & SDO_SPECIFIER_MASK) == SDO_REQUEST_DOWNLOAD;
    if (bench_expect_success(bench, advice_if(BY_STANDARD, declines), item_place(item),
                             bench_end_transfer(bench, outcome), label_format("a segmented write"))) {
        expect_read_back(bench, item, scratch_value(item), "segmented");
    }
}

static void expect_same_value(struct bench *bench, const struct item *item, const uint8_t *bytes, size_t size)
{
    const bool may_be_padded = item->found->outcome.size_unknown || bench->scan.pads;
    if ((size != item->size && !may_be_padded) ||
        memcmp(bytes, item->bytes, size < item->size ? size : item->size) != 0) {
        struct result *result =
            bench_breach(bench, BY_STANDARD, item_place(item), "the value is not the one read before");
        bench_compare(bench, result, item_label(item, item->bytes, item->size), item_label(item, bytes, size));
        bench_cite_transfer(bench, result);
    }
}

static void check_segmented_upload(struct bench *bench)
{
    bench_skip(bench, "the node has no value of more than four bytes");
    FOR_EACH_ITEM (item, bench) {
        const uint8_t command = item->found->request.data[0] & SDO_SPECIFIER_MASK;
        uint8_t bytes[READING_MAX_SIZE];
        if (command != SDO_REQUEST_UPLOAD_SEGMENT || !index_is_communication(item->index) || item->row == NULL) {
            continue;
        }
        const struct sdo_outcome outcome = bench_upload(bench, item->index, item->sub, bytes);
        if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome, label_format("a segmented read")) &&
            item->has_value && item->index > OD_ERROR_HISTORY) {
            expect_same_value(bench, item, bytes, outcome.size);
        }
    }
}

/* Opens a segmented read and leaves it open. */
static const struct item *begin_segments(struct bench *bench)
{
    const struct item *item = long_item(bench);
    bench->attempt.transfer_from = bench_cursor(bench);
    if (item == NULL || sdo_initiate(&bench->sdo, SDO_REQUEST_UPLOAD, item->index, item->sub, 0).status != SDO_DONE) {
        bench_skip(bench, "the node has no value of more than four bytes");
        return NULL;
    }
    return item;
}

/* The server's part of a transfer that the bench has derailed. */
static void expect_derailment(struct bench *bench, const struct item *item, struct sdo_outcome outcome,
                              const uint32_t *codes, const char *what)
{
    if (outcome.status != SDO_ABORTED) {
        sdo_send_abort(&bench->sdo, item->index, item->sub, ABORT_GENERAL);
        bench_give_grace(bench);
    }
    bench_expect_refusal(bench, BY_STANDARD, item_place(item), bench_end_transfer(bench, outcome), codes,
                         label_format("%s", what));
}

static void check_toggle(struct bench *bench)
{
    const uint32_t *codes = ABORT_CODES(ABORT_TOGGLE, ABORT_GENERAL);
    const struct item *item = begin_segments(bench);
    if (item != NULL) {
        expect_derailment(bench, item, sdo_exchange(&bench->sdo, SDO_REQUEST_UPLOAD_SEGMENT | SDO_TOGGLE, NULL, 0),
                          codes, "a request for a first segment with the toggle bit set");
    }
    item = scratch_item(bench);
    if (item != NULL && bench_begin_write(bench, item->index, 0, WRITE_CHANGE) &&
        sdo_initiate(&bench->sdo, SDO_REQUEST_DOWNLOAD | SDO_SIZED, item->index, 0, (uint32_t)item->size).status ==
            SDO_DONE) {
        const unsigned command = SDO_REQUEST_DOWNLOAD_SEGMENT | SDO_TOGGLE | sdo_segment_bits(item->size) | SDO_LAST;
        expect_derailment(bench, item, sdo_exchange(&bench->sdo, command, item->bytes, item->size), codes,
                          "a first segment with the toggle bit set");
    }
}

/* A server may refuse a new request in the middle of a transfer, but must not answer it from the old one. */
static void check_restart(struct bench *bench)
{
    const struct item *other = bench_item(bench, OD_DEVICE_TYPE, 0);
    for (int aborts = 1; aborts >= 0 && other != NULL; aborts--) {
        const struct item *item = begin_segments(bench);
        uint8_t bytes[READING_MAX_SIZE];
        if (item == NULL) {
            return;
        }
        if (aborts) {
            sdo_send_abort(&bench->sdo, item->index, item->sub, ABORT_GENERAL);
            bench_pause(bench, bench->settings->tolerate.grace / 4 + bench->sdo.slowest);
        }
        const struct sdo_outcome outcome =
            bench_end_transfer(bench, sdo_upload(&bench->sdo, other->index, 0, bytes, sizeof bytes));
        const struct label what = label_format("a read after %s transfer", aborts ? "an aborted" : "an abandoned");
        if ((aborts || outcome.status != SDO_ABORTED) &&
            bench_expect_success(bench, advice_if(BY_STANDARD, !aborts && outcome.status == SDO_SILENT),
                                 item_place(other), outcome, what)) {
            expect_same_value(bench, other, bytes, outcome.size);
        }
    }
}

/* Block transfer is optional: a server without it refuses the first frame. Silence is the business of another check. */
static bool declines_blocks(struct bench *bench, struct sdo_outcome outcome)
{
    const uint8_t command = bench->sdo.request.data[0];
    const bool at_outset = (command & (SDO_SPECIFIER_MASK | SDO_BLOCK_STEP_MASK)) == SDO_REQUEST_BLOCK_UPLOAD ||
                           (command & (SDO_SPECIFIER_MASK | SDO_BLOCK_END)) == SDO_REQUEST_BLOCK_DOWNLOAD;
    const bool answers_plainly =
        outcome.status == SDO_BROKEN && (bench->sdo.reply.data[0] & SDO_SPECIFIER_MASK) == SDO_REPLY_UPLOAD;
    return at_outset && (outcome.status == SDO_ABORTED || outcome.status == SDO_SILENT || answers_plainly) &&
           !bench_skip(bench, NO_BLOCKS);
}

static void check_block_upload(struct bench *bench)
{
    const struct item *const items[] = {bench_item(bench, OD_DEVICE_TYPE, 0), long_item(bench)};
    for (size_t i = 0; i < 2 * COUNT_OF(items); i++) {
        const struct item *item = items[i / 2];
        uint8_t bytes[READING_MAX_SIZE];
        if (item == NULL) {
            continue;
        }
        bench->attempt.transfer_from = bench_cursor(bench);
        const struct sdo_outcome outcome =
            bench_end_transfer(bench, sdo_block_upload(&bench->sdo, item->index, item->sub, bytes, sizeof bytes,
                                                       i % 2 == 0 ? SDO_WITHOUT_CRC : SDO_WITH_CRC));
        if (declines_blocks(bench, outcome)) {
            i = outcome.status == SDO_SILENT ? 2 * COUNT_OF(items) : i;
        } else if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome,
                                        label_format("a block read %s CRC", i % 2 == 0 ? "without" : "with"))) {
            expect_same_value(bench, item, bytes, outcome.size);
        }
        bench_pause(bench, bench->settings->tolerate.grace / 10); /* the last frame has no reply to wait for */
    }
}

static void check_block_download(struct bench *bench)
{
    for (enum sdo_checksum checksum = SDO_WITHOUT_CRC; checksum <= SDO_WITH_CRC; checksum++) {
        uint8_t bytes[sizeof(uint32_t)];
        const struct item *item = begin_scratch_write(bench, bytes);
        if (item == NULL) {
            return;
        }
        const struct sdo_outcome outcome =
            bench_end_transfer(bench, sdo_block_download(&bench->sdo, item->index, 0, bytes, item->size, checksum));
        if (declines_blocks(bench, outcome)) {
            return;
        }
        if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome,
                                 label_format("a block write %s CRC", checksum == SDO_WITH_CRC ? "with" : "without"))) {
            expect_read_back(bench, item, scratch_value(item), "block");
        }
    }
}

static void check_block_crc(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    const struct item *item = begin_scratch_write(bench, bytes);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome = bench_end_transfer(
        bench, sdo_block_download(&bench->sdo, item->index, 0, bytes, item->size, SDO_WITH_WRONG_CRC));
    if (declines_blocks(bench, outcome)) {
        return;
    }
    if (!outcome.checksummed) {
        bench_skip(bench, "the node's block transfer has no CRC");
        return;
    }
    bench_expect_refusal(bench, BY_STANDARD, item_place(item), outcome, ABORT_CODES(ABORT_CRC, ABORT_GENERAL),
                         label_format("a block write with a wrong CRC"));
}

/* Opens a block read of 1000h, which is one segment long. */
static const struct item *begin_block(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_DEVICE_TYPE, 0);
    bench->attempt.transfer_from = bench_cursor(bench);
    const struct sdo_outcome outcome = sdo_expect(
        &bench->sdo, sdo_initiate(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD, OD_DEVICE_TYPE, 0, SDO_MAX_BLOCK_SIZE),
        SDO_SPECIFIER_MASK, SDO_REPLY_BLOCK_UPLOAD);
    if (item == NULL || outcome.status != SDO_DONE) {
        sdo_conclude(&bench->sdo, OD_DEVICE_TYPE, 0, outcome);
        bench_skip(bench, NO_BLOCKS);
        return NULL;
    }
    return item;
}

static void check_block_size(struct bench *bench)
{
    const struct item *item = begin_block(bench);
    if (item == NULL) {
        return;
    }
    sdo_send_abort(&bench->sdo, item->index, 0, ABORT_GENERAL);
    bench_pause(bench, bench->settings->tolerate.grace / 4 + bench->sdo.slowest);
    bench->attempt.transfer_from = bench_cursor(bench);
    expect_derailment(bench, item, sdo_initiate(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD, item->index, 0, OVERSIZED),
                      ABORT_CODES(ABORT_BLOCK_SIZE, ABORT_COMMAND, ABORT_GENERAL), "a block read with block size 128");
}

static void check_block_sequence(struct bench *bench)
{
    static const uint8_t acknowledgement[] = {OVERSIZED, SDO_MAX_BLOCK_SIZE};
    const struct item *item = begin_block(bench);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome segment = sdo_exchange(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_START, NULL, 0);
    if (segment.status != SDO_DONE) {
        sdo_conclude(&bench->sdo, item->index, 0, segment);
        bench_skip(bench, "the node's block read does not get as far as an acknowledgement");
        return;
    }
    const struct sdo_outcome outcome = sdo_exchange(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_ACKNOWLEDGE,
                                                    acknowledgement, sizeof acknowledgement);
    expect_derailment(bench, item, outcome, ABORT_CODES(ABORT_SEQUENCE, ABORT_COMMAND, ABORT_GENERAL),
                      "an acknowledgement of segment 128");
}

const struct live_check sdo_transfer_checks[] = {
    {{"sdo.segmented-upload", "A segmented read gives the whole value", CIA_301}, check_segmented_upload},
    {{"sdo.download", "An expedited write takes effect", CIA_301, NEEDS_WRITE}, check_download},
    {{"sdo.unsized-download", "An expedited write without a size takes effect", CIA_301, NEEDS_WRITE,
      .basis = BASIS_ADVICE},
     check_unsized_download},
    {{"sdo.segmented-download", "A segmented write takes effect", CIA_301, NEEDS_WRITE}, check_segmented_download},
    {{"sdo.toggle", "A segment with the wrong toggle bit is refused", CIA_301, NEEDS_WRITE}, check_toggle},
    {{"sdo.restart", "An unfinished transfer does not spoil the next", CIA_301, NEEDS_WRITE}, check_restart},
    {{"sdo.block-upload", "A block read gives the whole value, with and without CRC", CIA_301, NEEDS_WRITE},
     check_block_upload,
     TIMED},
    {{"sdo.block-download", "A block write takes effect, with and without CRC", CIA_301, NEEDS_WRITE},
     check_block_download,
     TIMED},
    {{"sdo.block-crc", "A block write with a wrong CRC is refused", CIA_301, NEEDS_WRITE}, check_block_crc, TIMED},
    {{"sdo.block-size", "A block size above 127 is refused", CIA_301, NEEDS_WRITE}, check_block_size},
    {{"sdo.block-sequence", "An acknowledgement of a segment that was not sent is refused", CIA_301, NEEDS_WRITE},
     check_block_sequence,
     TIMED},
    {{0}},
};
