/* Storing parameters and restoring their defaults. What was stored before is stored again afterwards. */
#include "conformance/live/checks/checks.h"

#define NEEDS_STORAGE (NEEDS_WRITE | NEEDS_STORE)

/* The higher sub-indices are the manufacturer's, and may hold a calibration, so they are only read. */
enum {
    GROUP_ALL = 1,
    GROUP_COMMUNICATION = 2,
    GROUP_APPLICATION = 3,
};

enum {
    ON_COMMAND = 1 << 0,    /* in 1010h and 1011h */
    AUTONOMOUSLY = 1 << 1,  /* in 1010h */
    CONFIGURATION_DATE = 1, /* sub-index of 1020h */
    SOME_DATE = 12002,
    SOME_HEARTBEAT_TIME = 900,
};

static void judge_capabilities(struct bench *bench, const struct item *item, int64_t value, const char *when)
{
    const int64_t defined = item->index == OD_STORE ? ON_COMMAND | AUTONOMOUSLY : ON_COMMAND;
    if (bench_tests(bench, (value & ~defined) != 0)) {
        struct result *result =
            bench_breach(bench, BY_STANDARD, item_place(item), "a read%s returns a value with reserved bits set", when);
        bench_compare(bench, result, label_format("0 to %d", (int)defined), label_format("0x%08X", (unsigned)value));
        if (when[0] == '\0') {
            bench_cite_item(bench, result, item);
        }
    }
}

static void check_capabilities(struct bench *bench)
{
    bench_not_applicable(bench, "the node has neither 1010h nor 1011h");
    FOR_EACH_ITEM (item, bench) {
        if ((item->index == OD_STORE || item->index == OD_RESTORE) && item->sub > 0 && item->row != NULL &&
            item_is_number(item)) {
            judge_capabilities(bench, item, item_number(item), "");
        }
    }
}

static const struct item *commanded(struct bench *bench, uint16_t index, uint8_t group)
{
    if ((bench_value(bench, index, group, 0) & ON_COMMAND) != 0) {
        return bench_item(bench, index, group);
    }
    if (bench->attempt.skip_reason == NULL) {
        bench_not_applicable(bench, "the node does not %s on command (%04Xh)", index == OD_STORE ? "store" : "restore",
                             index);
    }
    return NULL;
}

static void try_wrong_signatures(struct bench *bench, const struct item *item)
{
    const uint32_t right = item->index == OD_STORE ? SIGNATURE_SAVE : SIGNATURE_LOAD;
    const uint32_t wrong[] = {0x12345678, right ^ 0x01000000, right ^ 1, right ^ SIGNATURE_SAVE ^ SIGNATURE_LOAD};
    const size_t failures = bench->attempt.findings[VERDICT_FAIL];
    for (size_t i = 0; i < COUNT_OF(wrong) && bench->attempt.findings[VERDICT_FAIL] == failures; i++) {
        if (!bench_expect_abort_code(bench, BY_STANDARD, item_place(item), bench_write_signature(bench, item, wrong[i]),
                                     ABORT_CODES(ABORT_STORE, ABORT_VALUE, ABORT_GENERAL),
                                     label_format("the wrong signature %08Xh", (unsigned)wrong[i]))) {
            bench->stored_group = item->sub; /* it may have acted, too */
            bench_restore(bench);
        }
    }
}

static void check_signature(struct bench *bench)
{
    for (uint16_t index = OD_STORE; index <= (uint16_t)OD_RESTORE; index++) {
        for (uint8_t group = GROUP_ALL; group <= (uint8_t)GROUP_APPLICATION; group++) {
            const struct item *item = commanded(bench, index, group);
            if (item != NULL) {
                try_wrong_signatures(bench, item);
            }
        }
    }
}

/* By one step, and only the settings that command nothing. */
static size_t alter_application(struct bench *bench, struct changed_value *altered)
{
    size_t count = 0;
    FOR_EACH_ITEM (item, bench) {
        int64_t other = 0;
        if (count < MOST_CHANGED_VALUES && item->row != NULL && item->row->is_parameter &&
            is_changeable_value(bench, item) && item_other_value(bench, item, &other) &&
            bench_value_obstacle(bench, item, other) == NULL && bench_write(bench, item, other).status == SDO_DONE) {
            altered[count++] = (struct changed_value){item, other};
        }
    }
    return count;
}

static bool holds(struct bench *bench, struct changed_value altered)
{
    int64_t value = 0;
    return bench_read(bench, altered.item, &value) && value == altered.value;
}

static bool save_and_reset(struct bench *bench, const struct item *save, bool judges)
{
    int64_t capabilities = 0;
    bench->stored_group = save->sub;
    const struct sdo_outcome outcome = bench_write_signature(bench, save, SIGNATURE_SAVE);
    if (judges
            ? !bench_expect_success(bench, BY_STANDARD, item_place(save), outcome, label_format("the command 'save'"))
            : outcome.status != SDO_DONE) {
        return bench_skip(bench, "the node stores nothing; see store.save");
    }
    if (judges && !bench_has_failed(bench, "store.capabilities") && bench_read(bench, save, &capabilities)) {
        judge_capabilities(bench, save, capabilities, " after 'save'");
    }
    bench_reset(bench, NMT_RESET_NODE);
    return true;
}

/* Changes a few parameters, stores them and resets the node. Gives their number; 0 if nothing was stored. */
static size_t store_changed_values(struct bench *bench, const struct item *save, struct changed_value *altered,
                                   bool judges)
{
    const size_t count = (save->sub == GROUP_APPLICATION ? alter_application : alter_parameters)(bench, altered);
    if (count == 0) {
        bench_skip(bench, "no parameter of 1010:%02X can be changed", save->sub);
    }
    return count > 0 && save_and_reset(bench, save, judges) ? count : 0;
}

/* Which parameters are storable is the manufacturer's choice, so only the loss of all of them fails. */
static void check_save(struct bench *bench)
{
    for (uint8_t group = GROUP_ALL; group <= (uint8_t)GROUP_APPLICATION; group++) {
        const struct item *save = commanded(bench, OD_STORE, group);
        struct changed_value altered[MOST_CHANGED_VALUES];
        const size_t count = save != NULL ? store_changed_values(bench, save, altered, true) : 0;
        bool kept_any = false;
        for (size_t i = 0; i < count; i++) {
            kept_any |= holds(bench, altered[i]);
        }
        for (size_t i = 0; i < (kept_any || count == 0 ? count : 1); i++) {
            bench_expect_value(
                bench, altered[i].item, altered[i].value,
                advice_if(BY_STANDARD, kept_any || group == GROUP_APPLICATION),
                label_format("'save' on 1010:%02X did not keep this parameter after a reset", group).text);
        }
        bench_restore(bench);
    }
}

static void test_load(struct bench *bench, const struct item *load, struct changed_value stored)
{
    const struct label parameter = place_label(item_place(stored.item));
    const bool is_communication = load->sub == GROUP_COMMUNICATION;
    if (!bench_expect_success(bench, BY_STANDARD, item_place(load), bench_write_signature(bench, load, SIGNATURE_LOAD),
                              label_format("the command 'load'"))) {
        return;
    }
    if (!holds(bench, stored)) {
        bench_breach(bench, BY_STANDARD, item_place(load), "'load' changed %s at once, not at the next reset",
                     parameter.text);
    }
    bench_reset(bench, is_communication ? NMT_RESET_COMMUNICATION : NMT_RESET_NODE);
    if (holds(bench, stored)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, item_place(load),
                                   "after 'load' and 'reset %s', %s still has its stored value",
                                   is_communication ? "communication" : "node", parameter.text),
                      label_format("its default"), item_number_label(stored.item, stored.value));
    }
}

/* Not the application's defaults alone: one step from a stored value may be its default. */
static void check_restore(struct bench *bench)
{
    for (uint8_t group = GROUP_ALL; group <= (uint8_t)GROUP_COMMUNICATION; group++) {
        const struct item *load = commanded(bench, OD_RESTORE, group);
        const struct item *save = load != NULL ? commanded(bench, OD_STORE, group) : NULL;
        struct changed_value altered[MOST_CHANGED_VALUES];
        /* The first of them, a timer, has a value that is nobody's default. */
        if (save != NULL && store_changed_values(bench, save, altered, false) > 0 &&
            (holds(bench, altered[0]) || bench_skip(bench, "the node keeps no stored value; see store.save"))) {
            test_load(bench, load, altered[0]);
        }
        bench_restore(bench);
    }
}

/* A warning, since a note in the same clause leaves this very case to the system integrator. */
static void check_verify_configuration(struct bench *bench)
{
    const struct item *date = bench_item(bench, OD_VERIFY_CONFIGURATION, CONFIGURATION_DATE);
    const struct changed_value change = {bench_item(bench, OD_HEARTBEAT_PRODUCER, 0), SOME_HEARTBEAT_TIME};
    const struct item *save = commanded(bench, OD_STORE, GROUP_ALL);
    if (date == NULL) {
        bench_not_applicable(bench, "the node has no 1020h");
    } else if (save != NULL && bench_set(bench, date->index, date->sub, SOME_DATE) &&
               save_and_reset(bench, save, false) && holds(bench, (struct changed_value){date, SOME_DATE}) &&
               bench_set(bench, OD_HEARTBEAT_PRODUCER, 0, change.value) && save_and_reset(bench, save, false) &&
               holds(bench, change)) {
        bench_expect_value(bench, date, 0, AS_ADVICE, "1017h was changed and stored, but the old date remains");
    } else if (save != NULL) {
        bench_skip(bench, "the node does not store both 1020h and 1017h");
    }
}

const struct live_check store_checks[] = {
    {{"store.capabilities", "A read of 1010h and 1011h returns only the capabilities of the node",
      CIA_301_AT("7.5.2.13, 7.5.2.14")},
     check_capabilities,
     .last_index = OD_RESTORE},
    {{"store.signature", "1010h and 1011h refuse a wrong signature", CIA_301_AT("7.5.2.13, 7.5.2.14"), NEEDS_STORAGE},
     check_signature},
    {{"store.save", "Stored parameters are kept after a reset", CIA_301_AT("7.5.2.13"), NEEDS_STORAGE}, check_save},
    {{"store.restore", "After 'load', the next reset restores the defaults", CIA_301_AT("7.5.2.14"), NEEDS_STORAGE},
     check_restore},
    {{"store.verify-configuration", "1020h returns to 0 when another configuration is stored", CIA_301_AT("7.5.2.23"),
      NEEDS_STORAGE, .basis = BASIS_ADVICE},
     check_verify_configuration},
    {{0}},
};
