/* Block transfers, which are optional. */
#include "conformance/live/checks/sdo_steps.h"

#include "conformance/live/bench/frame_rules.h"

#include <string.h>

#define NO_BLOCKS "the node has no block transfer"

enum {
    OVERSIZED = SDO_MAX_BLOCK_SIZE + 1,
    SHORT_BLOCK = 2, /* segments */
};

/* Block transfer is optional: a server without it refuses the first frame. Silence is the business of another check. */
static bool declines_blocks(struct bench *bench, struct sdo_outcome outcome)
{
    const uint8_t command = bench->sdo.request.data[0];
    const bool at_outset = (command & (SDO_SPECIFIER_MASK | SDO_BLOCK_STEP_MASK)) == SDO_REQUEST_BLOCK_UPLOAD ||
                           (command & (SDO_SPECIFIER_MASK | SDO_BLOCK_END)) == SDO_REQUEST_BLOCK_DOWNLOAD;
    return at_outset && (outcome.status == SDO_ABORTED || outcome.status == SDO_SILENT) &&
           !bench_not_applicable(bench, NO_BLOCKS);
}

static void check_block_upload(struct bench *bench)
{
    const struct item *const items[] = {bench_item(bench, OD_DEVICE_TYPE, 0), sdo_long_item(bench)};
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
        if (outcome.status == SDO_BROKEN && (bench->sdo.reply.data[0] & SDO_SPECIFIER_MASK) == SDO_REPLY_UPLOAD &&
            (bench->sdo.request.data[0] & SDO_BLOCK_STEP_MASK) == SDO_BLOCK_INITIATE) {
            bench_cite_transfer(
                bench,
                bench_breach(bench, BY_CIA_301("7.2.4.3.13"), item_place(item),
                             "a block read was answered as a plain read, although its threshold of 0 forbids that"));
        } else if (declines_blocks(bench, outcome)) {
            i = outcome.status == SDO_SILENT ? 2 * COUNT_OF(items) : i;
        } else if (bench_expect_success(bench, BY_STANDARD, item_place(item), outcome,
                                        label_format("a block read %s CRC", i % 2 == 0 ? "without" : "with"))) {
            sdo_expect_same_value(bench, item, bytes, outcome.size);
        }
        bench_pause(bench, bench->settings->tolerate.grace / 10); /* the last frame has no reply to wait for */
    }
}

static void check_block_download(struct bench *bench)
{
    for (enum sdo_checksum checksum = SDO_WITHOUT_CRC; checksum <= SDO_WITH_CRC; checksum++) {
        uint8_t bytes[sizeof(uint32_t)];
        const struct item *item = sdo_begin_scratch_write(bench, bytes);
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
            sdo_expect_read_back(bench, item, scratch_value(item), "block");
        }
    }
}

static void check_block_crc(struct bench *bench)
{
    uint8_t bytes[sizeof(uint32_t)];
    const struct item *item = sdo_begin_scratch_write(bench, bytes);
    if (item == NULL) {
        return;
    }
    const struct sdo_outcome outcome = bench_end_transfer(
        bench, sdo_block_download(&bench->sdo, item->index, 0, bytes, item->size, SDO_WITH_WRONG_CRC));
    if (declines_blocks(bench, outcome)) {
        return;
    }
    if (!outcome.checksummed) {
        bench_not_applicable(bench, "the node's block transfer has no CRC");
        return;
    }
    bench_expect_refusal(bench, BY_STANDARD, item_place(item), outcome, ABORT_CODES(ABORT_CRC, ABORT_GENERAL),
                         label_format("a block write with a wrong CRC"));
}

/* Opens a block read and leaves it open. */
static bool begin_block(struct bench *bench, const struct item *item, uint8_t block_size)
{
    if (item == NULL || bench_skips_after(bench, "sdo.block-upload")) {
        return false;
    }
    bench->attempt.transfer_from = bench_cursor(bench);
    const struct sdo_outcome outcome =
        sdo_expect(&bench->sdo, sdo_initiate(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD, item->index, item->sub, block_size),
                   SDO_SPECIFIER_MASK, SDO_REPLY_BLOCK_UPLOAD);
    return sdo_conclude(&bench->sdo, item->index, item->sub, outcome).status == SDO_DONE ||
           bench_not_applicable(bench, NO_BLOCKS);
}

/* Sends a step of a block read, and takes the segments that follow it: two, or the last one. */
static struct sdo_outcome take_block(struct bench *bench, unsigned step, uint8_t acknowledged, struct frame *segments)
{
    const uint8_t data[] = {acknowledged, SHORT_BLOCK};
    struct sdo_outcome outcome =
        sdo_send(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD | step, data, step == SDO_BLOCK_START ? 0 : sizeof data);
    segments[0] = segments[1] = (struct frame){0};
    for (size_t i = 0; i < SHORT_BLOCK && outcome.status == SDO_DONE && (segments[0].data[0] & SDO_BLOCK_LAST) == 0;
         i++) {
        outcome = sdo_await(&bench->sdo);
        segments[i] = bench->sdo.reply;
    }
    return outcome;
}

static bool begin_segments(struct bench *bench, const struct item *item, struct frame *segments)
{
    return begin_block(bench, item, SHORT_BLOCK) &&
           (sdo_conclude(&bench->sdo, item->index, item->sub, take_block(bench, SDO_BLOCK_START, 0, segments)).status ==
                SDO_DONE ||
            bench_skip(bench, "the node's block read ends before the first acknowledgement"));
}

/* First none of a block is acknowledged, then only its first segment. */
static void check_block_repeat(struct bench *bench)
{
    const struct item *item =
        sdo_long_item(bench) != NULL ? sdo_long_item(bench) : bench_item(bench, OD_DEVICE_TYPE, 0);
    struct frame sent[SHORT_BLOCK];
    struct frame again[SHORT_BLOCK];
    if (!begin_segments(bench, item, sent)) {
        return;
    }
    for (uint8_t acknowledged = 0;
         acknowledged < (uint8_t)SHORT_BLOCK && sent[acknowledged].length > 0 && !attempt_has_findings(bench);
         acknowledged++) {
        const struct frame *lost = &sent[acknowledged];
        const size_t size =
            (size_t)earlier(SDO_SEGMENT_SIZE, (int64_t)item->size - (int64_t)acknowledged * SDO_SEGMENT_SIZE);
        struct sdo_outcome outcome = take_block(bench, SDO_BLOCK_ACKNOWLEDGE, acknowledged, again);
        if (again[0].length > 0 && again[0].data[0] != SDO_ABORT &&
            (again[0].data[0] != ((lost->data[0] & SDO_BLOCK_LAST) | 1) ||
             memcmp(again[0].data + 1, lost->data + 1, size) != 0)) {
            outcome = sdo_violation("the segment that was not acknowledged did not come again as number 1");
        }
        bench_expect_success(bench, BY_STANDARD, item_place(item), outcome,
                             label_format("an acknowledgement of %s of a block",
                                          acknowledged == 0 ? "no segment" : "the first segment"));
    }
    sdo_abandon(bench, item);
}

/* CiA 301 lets a server pass over a frame with an invalid field (Annex A), but the test for a certificate does not. */
static void expect_abort(struct bench *bench, struct citation citation, const struct item *item,
                         struct sdo_outcome outcome, uint32_t code, const char *what)
{
    if (outcome.status != SDO_ABORTED) {
        sdo_abandon(bench, item);
    }
    bench_expect_refusal(bench, citation, item_place(item), bench_end_transfer(bench, outcome),
                         ABORT_CODES(code, ABORT_COMMAND, ABORT_GENERAL), label_format("%s", what));
}

static void check_block_size(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_DEVICE_TYPE, 0);
    if (begin_block(bench, item, SDO_MAX_BLOCK_SIZE)) {
        sdo_abandon(bench, item);
        bench->attempt.transfer_from = bench_cursor(bench);
        expect_abort(bench, BY_OFFICIAL_TEST("SDO 26"), item,
                     sdo_initiate(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD, item->index, 0, OVERSIZED), ABORT_BLOCK_SIZE,
                     "a block read with block size 128");
    }
}

static void check_block_sequence(struct bench *bench)
{
    static const uint8_t acknowledgement[] = {OVERSIZED, SDO_MAX_BLOCK_SIZE};
    const struct item *item = bench_item(bench, OD_DEVICE_TYPE, 0);
    struct frame segments[SHORT_BLOCK];
    if (begin_segments(bench, item, segments)) {
        expect_abort(bench, BY_OFFICIAL_TEST("SDO 27"), item,
                     sdo_exchange(&bench->sdo, SDO_REQUEST_BLOCK_UPLOAD | SDO_BLOCK_ACKNOWLEDGE, acknowledgement,
                                  sizeof acknowledgement),
                     ABORT_SEQUENCE, "an acknowledgement of segment 128");
    }
}

/* Draws each kind of reply from the server. Whether the transfers work is the business of other checks. */
static void check_reply_fields(struct bench *bench)
{
    const uint64_t from = bench_cursor(bench);
    const struct item *item = sdo_long_item(bench);
    uint8_t bytes[READING_MAX_SIZE];
    bench_upload(bench, OD_ERROR_REGISTER, 0, bytes);
    if (item != NULL) {
        bench_upload(bench, item->index, item->sub, bytes);
    }
    if (!bench->scan.cannot_probe) {
        bench_upload(bench, OD_DEVICE_TYPE, 1, bytes);
        bench_upload(bench, OD_DEVICE_TYPE + 4, 0, bytes); /* CiA 301 leaves 1004h unused */
    }
    const bool has_blocks =
        sdo_block_upload(&bench->sdo, OD_DEVICE_TYPE, 0, bytes, sizeof bytes, SDO_WITHOUT_CRC).status == SDO_DONE;
    bench_pause(bench, bench->settings->tolerate.grace / 10);
    item = sdo_begin_scratch_write(bench, bytes);
    if (item != NULL) {
        sdo_download_segmented(&bench->sdo, item->index, 0, bytes, item->size);
    }
    if (item != NULL && has_blocks) {
        sdo_block_download(&bench->sdo, item->index, 0, bytes, item->size, SDO_WITHOUT_CRC);
    }
    bench_apply_rule(bench, from, "traffic.sdo-fields");
}

const struct live_check sdo_block_checks[] = {
    {{"sdo.reply-fields", "Unused fields of replies are 0, and abort codes are the standard's", CIA_301_AT("7.2.4.3"),
      NEEDS_WRITE},
     check_reply_fields},
    {{"sdo.block-upload", "A block read returns the whole value, with and without CRC", CIA_301_AT("7.2.4.3.12"),
      NEEDS_WRITE},
     check_block_upload,
     TIMED},
    {{"sdo.block-download", "A block write takes effect, with and without CRC", CIA_301_AT("7.2.4.3.8"), NEEDS_WRITE},
     check_block_download,
     TIMED},
    {{"sdo.block-crc", "A block write with a wrong CRC is refused", CIA_301_AT("7.2.4.3.8"), NEEDS_WRITE},
     check_block_crc,
     TIMED},
    {{"sdo.block-repeat", "Segments that were not acknowledged are sent again", CIA_301_AT("7.2.4.3.14"), NEEDS_WRITE},
     check_block_repeat,
     TIMED},
    {{"sdo.block-size", "A block size above 127 is refused", OFFICIAL_TEST("SDO 26"), NEEDS_WRITE,
      .basis = BASIS_OFFICIAL_TEST},
     check_block_size},
    {{"sdo.block-sequence", "An acknowledgement of a segment that was not sent is refused", OFFICIAL_TEST("SDO 27"),
      NEEDS_WRITE, .basis = BASIS_OFFICIAL_TEST},
     check_block_sequence,
     TIMED},
    {{0}},
};
