/* Writes that change nothing: the value that is already there, in the right and in a wrong length. */
#include "conformance/live/checks/checks.h"

static bool may_write_same(const struct bench *bench, const struct item *item)
{
    return item->has_value && item->size_known && item->size > 0 && item->type != TYPE_DOMAIN &&
           bench_write_obstacle(bench, item->index, item->sub, WRITE_SAME) == NULL && item->index != OD_STORE &&
           item->index != OD_RESTORE && item->index != OD_ERROR_HISTORY;
}

/* The value is read just before, since the node may have changed it. */
static struct sdo_outcome write_same(struct bench *bench, const struct item *item)
{
    uint8_t bytes[READING_MAX_SIZE] = {0};
    const bool may_change = !index_is_communication(item->index);
    const bool fresh = may_change && bench_upload(bench, item->index, item->sub, bytes).status == SDO_DONE;
    const bool is_command = item->index == bench_control_index(bench);
    return bench_download(bench, item, fresh && !is_command ? bytes : item->bytes, item->size, WRITE_SAME);
}

/* Whether the profile or the EDS calls the entry writable, or calls it not writable; the firmer of the two says so. */
static bool is_declared(const struct item *item, bool writable, struct citation *citation)
{
    const enum access by_profile = item->row != NULL ? item->row->access : ACCESS_UNKNOWN;
    const enum access by_eds = item->described != NULL ? item->described->access : ACCESS_UNKNOWN;
    const bool profile_says = by_profile != ACCESS_UNKNOWN && access_writable(by_profile) == writable;
    const bool eds_says = by_eds != ACCESS_UNKNOWN && access_writable(by_eds) == writable;
    if (profile_says && (!eds_says || fact_binds(item->row->basis, FACT_ACCESS))) {
        *citation = cite_row(item->row, FACT_ACCESS);
    } else if (eds_says) {
        *citation = cite_eds(item->described, item->described->lines.access);
    }
    return profile_says || eds_says;
}

/* Parameters that a stack may rightly refuse while their service is running, even with their own value. */
static bool depends_on_service(const struct item *item)
{
    if (index_is_pdo_communication(item->index)) {
        return item->sub != PDO_SUB_TYPE && item->sub != PDO_SUB_EVENT_TIMER;
    }
    return index_is_pdo_mapping(item->index) || (item->index >= OD_SDO_SERVER && item->index < OD_SDO_END) ||
           item->index == OD_SYNC_COB_ID || item->index == OD_TIME_COB_ID || item->index == OD_EMCY_COB_ID ||
           item->index == OD_HEARTBEAT_CONSUMER || item->index == OD_SYNC_OVERFLOW;
}

static void check_write_back(struct bench *bench)
{
    bench_skip(bench, "neither the profile table nor an EDS (--eds) names a writable entry");
    FOR_EACH_PROBED_ITEM (item, bench) {
        struct citation citation = BY_STANDARD;
        const bool is_reserved = index_is_pdo_communication(item->index) && item->sub == PDO_SUB_RESERVED;
        if (!may_write_same(bench, item) || !is_declared(item, true, &citation) || is_reserved) {
            continue;
        }
        const struct sdo_outcome outcome = write_same(bench, item);
        const bool refused = outcome.status == SDO_ABORTED && outcome.abort_code != ABORT_READ_ONLY;
        /* An object of unknown meaning may take a command and read back as something else. */
        const bool objects_to_value = refused && item->row == NULL && outcome.abort_code != ABORT_ACCESS;
        if (!refused || !depends_on_service(item)) {
            bench_expect_success(bench, advice_if(citation, objects_to_value), item_place(item), outcome,
                                 label_format("a write of its own value to this writable entry"));
        }
    }
}

static void check_read_only(struct bench *bench)
{
    FOR_EACH_PROBED_ITEM (item, bench) {
        struct citation citation = BY_STANDARD;
        if (may_write_same(bench, item) && is_declared(item, false, &citation)) {
            /* A mapping that is in use may be refused for that reason first. */
            const uint32_t *codes = index_is_pdo_mapping(item->index)
                                        ? ABORT_CODES(ABORT_READ_ONLY, ABORT_ACCESS, ABORT_NOT_MAPPABLE, ABORT_GENERAL)
                                        : ABORT_CODES(ABORT_READ_ONLY, ABORT_ACCESS, ABORT_GENERAL);
            bench_expect_refusal(bench, citation, item_place(item), write_same(bench, item), codes,
                                 label_format("a write to this read-only entry"));
        }
    }
}

static void check_write_only(struct bench *bench)
{
    (bench->eds != NULL ? bench_not_applicable
                        : bench_skip)(bench, "neither the profile table nor an EDS (--eds) names a write-only entry");
    FOR_EACH_PROBED_ITEM (item, bench) {
        const bool by_eds = item->described != NULL && item->described->access == ACCESS_WO;
        uint8_t bytes[READING_MAX_SIZE];
        if ((by_eds || item_access(item) == ACCESS_WO) &&
            (item->found->exists || item->found->outcome.abort_code == ABORT_GENERAL)) {
            bench_expect_refusal(bench,
                                 by_eds ? cite_eds(item->described, item->described->lines.access)
                                        : cite_row(item->row, FACT_ACCESS),
                                 item_place(item), bench_upload(bench, item->index, item->sub, bytes),
                                 ABORT_CODES(ABORT_WRITE_ONLY, ABORT_ACCESS, ABORT_GENERAL),
                                 label_format("a read of this write-only entry"));
        }
    }
}

/* The frame holds the whole value whatever length it states, so a device that takes it ends with the same value. */
static void write_wrong_length(struct bench *bench, struct item *item, size_t size, const uint32_t *codes)
{
    const enum write_kind kind = index_is_communication(item->index) ? WRITE_CHANGE : WRITE_SAME;
    if (write_same(bench, item).status != SDO_DONE || !bench_begin_write(bench, item->index, item->sub, kind)) {
        return;
    }
    const struct sdo_outcome outcome = sdo_initiate(&bench->sdo, SDO_REQUEST_DOWNLOAD | sdo_expedited_bits(size),
                                                    item->index, item->sub, (uint32_t)get_le(item->bytes, item->size));
    bench_expect_refusal(bench, BY_STANDARD, item_place(item), bench_end_transfer(bench, outcome), codes,
                         label_format("a write of too %s bytes", size > item->size ? "many" : "few"));
}

static bool suits_length_checks(const struct bench *bench, const struct item *item)
{
    const enum access access = item_access(item);
    return item_is_number(item) && may_write_same(bench, item) && !depends_on_service(item) &&
           item->size <= SDO_EXPEDITED_SIZE && (item->row != NULL || index_is_manufacturer(item->index)) &&
           (access == ACCESS_UNKNOWN || access_writable(access)) && item->index != bench_control_index(bench);
}

static void check_too_long(struct bench *bench)
{
    bench_skip(bench, "no entry of one or two bytes may be written");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (suits_length_checks(bench, item) && item->size < SDO_EXPEDITED_SIZE && item_number(item) >= 0) {
            write_wrong_length(bench, item, SDO_EXPEDITED_SIZE,
                               ABORT_CODES(ABORT_TOO_LONG, ABORT_LENGTH, ABORT_GENERAL));
        }
    }
}

static void check_too_short(struct bench *bench)
{
    bench_skip(bench, "no entry of two or four bytes may be written");
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (!suits_length_checks(bench, item) || item->size == 1) {
            continue;
        }
        const size_t size = item->size / 2;
        const bool fits = (uint64_t)item_number(item) >> (8 * size - 1) == 0;
        if (fits || index_is_communication(item->index)) {
            write_wrong_length(bench, item, size, ABORT_CODES(ABORT_TOO_SHORT, ABORT_LENGTH, ABORT_GENERAL));
        }
    }
}

const struct item *scratch_item(struct bench *bench)
{
    static const uint16_t candidates[] = {OD_HEARTBEAT_PRODUCER, OD_GUARD_TIME, OD_EMCY_INHIBIT};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        const struct item *item = bench_item(bench, candidates[i], 0);
        if (item != NULL && may_write_same(bench, item) && write_same(bench, item).status == SDO_DONE) {
            return item;
        }
    }
    bench_skip(bench, "none of 1017h, 100Ch and 1015h can be written");
    return NULL;
}

int64_t scratch_value(const struct item *item)
{
    return item_number(item) == 700 ? 800 : 700; /* round, in case the device's timers are coarse */
}

const struct live_check sdo_access_checks[] = {
    {{"sdo.write-only", "A read of a write-only entry is refused", CIA_301_AT("7.4.5")}, check_write_only},
    {{"sdo.write-back", "Writable entries accept their current value", CIA_301_AT("7.4.5"), NEEDS_WRITE},
     check_write_back},
    {{"sdo.read-only", "A write to a read-only entry is refused", CIA_301_AT("7.4.5"), NEEDS_WRITE}, check_read_only},
    {{"sdo.too-long", "A write of too many bytes is refused", CIA_301_AT("7.2.4.2.3, Table 22"), NEEDS_WRITE},
     check_too_long},
    {{"sdo.too-short", "A write of too few bytes is refused", CIA_301_AT("7.2.4.2.3, Table 22"), NEEDS_WRITE},
     check_too_short},
    {{0}},
};
