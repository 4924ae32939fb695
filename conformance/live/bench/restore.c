#include "conformance/live/bench/control.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine_stop.h"

#include <string.h>

/* Entries whose value is a state or a command, which there is no sense in writing back. */
static bool is_volatile(const struct item *item)
{
    return item->index <= OD_ERROR_HISTORY || item->index == OD_STORE || item->index == OD_RESTORE;
}

bool bench_holds(struct bench *bench, const struct item *item, const uint8_t *wanted)
{
    uint8_t bytes[READING_MAX_SIZE] = {0};
    return bench_upload(bench, item->index, item->sub, bytes).status == SDO_DONE &&
           memcmp(bytes, wanted, item->size) == 0;
}

static bool is_cob_id(const struct item *item)
{
    const bool of_sdo = item->index > OD_SDO_SERVER && item->index < OD_SDO_END && (item->sub == 1 || item->sub == 2);
    return of_sdo || item->index == OD_EMCY_COB_ID ||
           (index_is_pdo_communication(item->index) && item->sub == PDO_SUB_COB_ID);
}

static void switch_off(struct bench *bench, const struct item *cob_id)
{
    int64_t value = 0;
    if (bench_read(bench, cob_id, &value) && (value & COB_ID_INVALID) == 0) {
        bench_set(bench, cob_id->index, cob_id->sub, value | COB_ID_INVALID);
    }
}

/* Some parameters can change only while their service is off. What is switched off here is put back like the rest. */
static void open_up(struct bench *bench, const struct item *item)
{
    if (index_is_pdo_mapping(item->index)) {
        switch_off(bench, bench_item(bench, pdo_communication_index(item->index), PDO_SUB_COB_ID));
        bench_set(bench, item->index, 0, 0);
    } else if (index_is_pdo_communication(item->index)) {
        switch_off(bench, bench_item(bench, item->index, PDO_SUB_COB_ID));
    } else if (is_cob_id(item)) {
        switch_off(bench, item);
    } else if (item->index == OD_SYNC_OVERFLOW) {
        bench_set(bench, OD_SYNC_PERIOD, 0, 0);
    }
}

static bool put_back(struct bench *bench, struct item *item, bool opened)
{
    if (is_volatile(item) || bench_holds(bench, item, item->bytes)) {
        return true;
    }
    const bool is_command = item->index == bench_control_index(bench) && item_number(item) != 0;
    const bool needs_opening = index_is_pdo_mapping(item->index) && item->sub > 0;
    if (is_command || (needs_opening && !opened)) {
        return false;
    }
    bench_download(bench, item, item->bytes, item->size, WRITE_BACK);
    return bench_holds(bench, item, item->bytes);
}

/* From the top down, which takes mapping entries before their count and a PDO's parameters before its COB-ID. */
static bool put_all_back(struct bench *bench, bool verification, bool opened)
{
    bool all = true;
    for (size_t i = bench->item_count; i-- > 0;) {
        struct item *item = &bench->items[i];
        if ((item->index == OD_VERIFY_CONFIGURATION) != verification) {
            continue;
        }
        if (item->touched && put_back(bench, item, opened)) {
            item->touched = item->not_restored = false;
        }
        all &= !item->touched;
    }
    return all;
}

static bool restore_configuration(struct bench *bench)
{
    if (put_all_back(bench, false, false)) {
        return true;
    }
    FOR_EACH_ITEM (item, bench) {
        if (item->touched) {
            open_up(bench, item);
        }
    }
    return put_all_back(bench, false, true);
}

/* 1020h goes last, since a node clears it when any other entry is changed (CiA 301, 7.5.2.23). */
static bool restore_items(struct bench *bench)
{
    const bool is_restored = restore_configuration(bench);
    return put_all_back(bench, true, false) && is_restored;
}

static void touch_parameters(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        const enum access access = item_access(item);
        const bool is_setting = index_is_communication(item->index)
                                    ? item->row != NULL && (access == ACCESS_UNKNOWN || access_writable(access))
                                    : item->row != NULL && item->row->is_parameter;
        item->touched |= item->has_value && is_setting;
    }
}

static void restore_storage(struct bench *bench)
{
    const struct item *save = bench_item(bench, OD_STORE, bench->stored_group);
    const bool saved = save != NULL && bench_write_signature(bench, save, SIGNATURE_SAVE).status == SDO_DONE;
    if (!bench_halted(bench)) {
        bench->storage_not_restored |= !saved;
        bench->stored_group = 0;
    }
}

static bool error_lingers(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_ERROR_REGISTER, 0);
    return bench->error_triggered && item != NULL && !bench_holds(bench, item, item->bytes);
}

void bench_restore(struct bench *bench)
{
    const bool was_restoring = bench->restoring;
    if (!bench_halted(bench) && !bench_stop_machine(bench)) {
        bench_halt(bench, HALT_NOT_STOPPED, "node %u did not report that its machine stopped", bench->node);
    }
    bench_end_cycle(bench);
    bench->restoring = true;
    if (bench->commanded != NMT_ENTER_PRE_OPERATIONAL || bench->error_triggered) {
        bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    }
    if (bench->stored_group != 0) {
        touch_parameters(bench);
    }
    if (bench->needs_reset || !restore_items(bench) || error_lingers(bench)) {
        bench_reset(bench, NMT_RESET_NODE);
        restore_items(bench);
    }
    if (bench->stored_group != 0) {
        restore_storage(bench);
    }
    FOR_EACH_ITEM (item, bench) {
        item->not_restored |= item->touched && !bench_halted(bench);
        item->touched &= bench_halted(bench);
    }
    if (bench->tap.expects_sync && !bench_halted(bench)) {
        bench->tap.expects_sync_until = bench_now(bench) + bench->settings->tolerate.grace;
        bench->tap.expects_sync = false;
    }
    master_set_heartbeat(bench->master, bench->master->own_node, 0);
    bench->restoring = was_restoring;
}

bool bench_is_command(const struct bench *bench, const struct item *item)
{
    const struct profile_entry *row = item->row;
    return item_is_number(item) && (item->index == bench_control_index(bench) ||
                                    (item->index >= OD_PROFILE_AREA && row != NULL && row->mapping == MAPPING_DEFAULT &&
                                     row->initial.kind == VALUE_INTEGER && access_writable(row->access)));
}

bool item_may_be_setting(const struct item *item)
{
    const enum access access = item_access(item);
    return item->has_value && !is_volatile(item) && access != ACCESS_RWR &&
           (access == ACCESS_UNKNOWN || access_writable(access));
}

/* Settings go back to what was found, the control word and the cyclic set values to their defaults. */
static void aim_at_final_values(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (bench_is_command(bench, item)) {
            uint8_t *bytes = arena_allocate(&bench->arena, item->size);
            put_le(bytes, item->size, item->row != NULL ? (uint64_t)item->row->initial.integer : 0);
            item->bytes = bytes;
            item->touched = true;
        } else if (item->has_value && reading_has_value(item->found)) {
            item->bytes = item->found->bytes;
            item->size = item_found_size(item);
            item->touched |= (item->is_dropped || (!bench->has_baseline && item_may_be_setting(item))) &&
                             item_access(item) != ACCESS_UNKNOWN;
        }
    }
    touch_parameters(bench);
}

/* False only if the node shows another state, even after a reset. */
static bool settle_state(struct bench *bench)
{
    if (bench_halted(bench) || !bench_show_state(bench) ||
        bench_await_state(bench, NMT_PRE_OPERATIONAL) == NMT_PRE_OPERATIONAL) {
        return true;
    }
    bench_reset(bench, NMT_RESET_NODE);
    return !bench_show_state(bench) || bench_await_state(bench, NMT_PRE_OPERATIONAL) == NMT_PRE_OPERATIONAL;
}

bool bench_restore_finally(struct bench *bench)
{
    bench_restore(bench); /* first, because storage is to hold what it held, not what was found in use */
    const bool settled = settle_state(bench);
    if (!bench_halted(bench)) {
        aim_at_final_values(bench);
        restore_items(bench);
    }
    return settled && !bench_halted(bench);
}
