/* Storing parameters and restoring their defaults. What was stored before is stored again afterwards. */
#include "conformance/live/checks/checks.h"

#define NEEDS_STORAGE (NEEDS_WRITE | NEEDS_STORE)

enum {
    GROUP_ALL = 1,
    GROUP_COMMUNICATION = 2,
    ON_COMMAND = 1 << 0, /* in 1010h and 1011h */
    WRONG_SIGNATURE = 0x12345678,
};

static const struct item *commanded(struct bench *bench, uint16_t index, uint8_t group)
{
    if ((bench_value(bench, index, group, 0) & ON_COMMAND) == 0) {
        bench_skip(bench, "the node does not %s on command (%04Xh)", index == OD_STORE ? "store" : "restore", index);
        return NULL;
    }
    return bench_item(bench, index, group);
}

static void check_signature(struct bench *bench)
{
    for (uint16_t index = OD_STORE; index <= (uint16_t)OD_RESTORE; index++) {
        for (uint8_t group = GROUP_ALL; group <= (uint8_t)GROUP_COMMUNICATION; group++) {
            const struct item *item = commanded(bench, index, group);
            if (item != NULL &&
                !bench_expect_refusal(bench, BY_STANDARD, item_place(item),
                                      bench_write_signature(bench, item, WRONG_SIGNATURE),
                                      ABORT_CODES(ABORT_STORE, ABORT_LOCAL_CONTROL, ABORT_DEVICE_STATE, ABORT_GENERAL),
                                      label_format("a wrong signature"))) {
                bench->stored_group = group; /* it may have acted, too */
                bench_restore(bench);
            }
        }
    }
}

/* Changes a few parameters, stores them and resets the node. Gives their number; 0 if nothing was stored. */
static size_t store_changed_values(struct bench *bench, const struct item *save, struct changed_value *altered,
                                   bool judges)
{
    const size_t count = alter_parameters(bench, altered);
    if (count == 0) {
        bench_skip(bench, "no communication parameter can be changed");
        return 0;
    }
    bench->stored_group = save->sub;
    const struct sdo_outcome outcome = bench_write_signature(bench, save, SIGNATURE_SAVE);
    if (judges
            ? !bench_expect_success(bench, BY_STANDARD, item_place(save), outcome, label_format("the command 'save'"))
            : outcome.status != SDO_DONE) {
        bench_skip(bench, "the node stores nothing");
        return 0;
    }
    bench_reset(bench, NMT_RESET_NODE);
    return count;
}

/* Which parameters are storable is the manufacturer's choice, so only the loss of all of them fails. */
static void check_save(struct bench *bench)
{
    for (uint8_t group = GROUP_ALL; group <= (uint8_t)GROUP_COMMUNICATION; group++) {
        const struct item *save = commanded(bench, OD_STORE, group);
        struct changed_value altered[MOST_CHANGED_VALUES];
        const size_t count = save != NULL ? store_changed_values(bench, save, altered, true) : 0;
        bool kept_any = false;
        for (size_t i = 0; i < count; i++) {
            int64_t value = 0;
            kept_any |= bench_read(bench, altered[i].item, &value) && value == altered[i].value;
        }
        for (size_t i = 0; i < (kept_any || count == 0 ? count : 1); i++) {
            bench_expect_value(
                bench, altered[i].item, altered[i].value, advice_if(BY_STANDARD, kept_any),
                label_format("'save' on 1010:%02X did not keep this parameter over a reset", group).text);
        }
        bench_restore(bench);
    }
}

static void check_restore(struct bench *bench)
{
    for (uint8_t group = GROUP_ALL; group <= (uint8_t)GROUP_COMMUNICATION; group++) {
        const struct item *load = commanded(bench, OD_RESTORE, group);
        const struct item *save = load != NULL ? commanded(bench, OD_STORE, group) : NULL;
        struct changed_value altered[MOST_CHANGED_VALUES];
        int64_t value = 0;
        /* The first of them, a timer, has a value that is nobody's default. */
        if (save != NULL && store_changed_values(bench, save, altered, false) > 0 &&
            bench_read(bench, altered[0].item, &value) && value == altered[0].value &&
            bench_expect_success(bench, BY_STANDARD, item_place(load),
                                 bench_write_signature(bench, load, SIGNATURE_LOAD),
                                 label_format("the command 'load'"))) {
            bench_reset(bench, NMT_RESET_NODE);
            if (bench_read(bench, altered[0].item, &value) && value == altered[0].value) {
                bench_compare(bench,
                              bench_breach(bench, BY_STANDARD, item_place(load),
                                           "after 'load' and a reset, %s still has its stored value",
                                           place_label(item_place(altered[0].item)).text),
                              label_format("its default"), item_number_label(altered[0].item, value));
            }
        }
        bench_restore(bench);
    }
}

const struct live_check store_checks[] = {
    {{"store.signature", "1010h and 1011h refuse a wrong signature", CIA_301, NEEDS_STORAGE}, check_signature},
    {{"store.save", "Stored parameters outlive a reset", CIA_301, NEEDS_STORAGE}, check_save},
    {{"store.restore", "After 'load' and a reset the defaults are back", CIA_301, NEEDS_STORAGE}, check_restore},
    {{0}},
};
