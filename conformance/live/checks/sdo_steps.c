#include "conformance/live/checks/sdo_steps.h"

#include <string.h>

const struct item *sdo_long_item(struct bench *bench)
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

void sdo_expect_read_back(struct bench *bench, const struct item *item, int64_t value, const char *how)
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

const struct item *sdo_begin_scratch_write(struct bench *bench, uint8_t *bytes)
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

void sdo_expect_same_value(struct bench *bench, const struct item *item, const uint8_t *bytes, size_t size)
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

bool sdo_open_download(struct bench *bench, const struct item *item)
{
    return (bench_begin_write(bench, item->index, item->sub, WRITE_CHANGE) &&
            sdo_initiate(&bench->sdo, SDO_REQUEST_DOWNLOAD | SDO_SIZED, item->index, item->sub, (uint32_t)item->size)
                    .status == SDO_DONE) ||
           bench_not_applicable(bench, "the node does not accept a segmented write");
}

void sdo_abandon(struct bench *bench, const struct item *item)
{
    sdo_send_abort(&bench->sdo, item->index, item->sub, ABORT_GENERAL);
    bench_pause(bench, bench->settings->tolerate.grace / 4 + bench->sdo.slowest);
}
