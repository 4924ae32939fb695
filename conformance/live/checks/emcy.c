/* Emergencies, the error register and the error history. */
#include "conformance/live/checks/checks.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/emcy_trigger.h"

#define NO_HISTORY "the node has no error history (1003h)"

enum {
    REGISTER_BYTE = 2,
};

static void check_cob_id(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_EMCY_COB_ID, 0);
    const uint32_t wanted = ID_EMCY + (uint32_t)bench->node;
    if (item == NULL) {
        bench_skip(bench, NO_EMERGENCIES);
    } else if (bench_tests(bench, (item_number(item) & ~(int64_t)COB_ID_INVALID) != wanted)) {
        const bool is_excusable = bench_has_object(bench, OD_STORE) || (item_number(item) & COB_ID_INVALID) != 0;
        const struct label observed = item_number_label(item, item_number(item));
        struct result *result = bench_breach(bench, advice_if(BY_STANDARD, is_excusable), item_place(item),
                                             "the value after a reset is %s, not 80h plus the node-ID", observed.text);
        bench_cite_item(bench, bench_compare(bench, result, item_number_label(item, wanted), observed), item);
    }
}

static void check_frame(struct bench *bench)
{
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (bench_trigger_emcy(bench, &emergency, &way) && bench_tests(bench, emergency.length != FRAME_CLASSIC_SIZE)) {
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, NOWHERE, "an emergency has %u bytes, not 8", emergency.length),
                      label_format("8 bytes"), frame_text(&emergency));
    }
}

static void check_register(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_ERROR_REGISTER, 0);
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    int64_t value = 0;
    if (!bench_trigger_emcy(bench, &emergency, &way) || emergency.length <= REGISTER_BYTE ||
        !bench_read(bench, item, &value)) {
        return;
    }
    /* An error that is over at once, such as a short frame, may have left the register again. */
    const bool lasts = way == TRIGGER_HEARTBEAT_LOSS || way == TRIGGER_GUARDING_LOSS;
    const uint8_t sent = emergency.data[REGISTER_BYTE];
    if (bench_tests(bench, value != sent && (lasts || value != 0))) {
        bench_compare(bench,
                      bench_breach(bench, advice_if(BY_STANDARD, !lasts), item_place(item),
                                   "the error register is %02Xh, but the emergency gave %02Xh", (unsigned)value, sent),
                      label_format("%02Xh", sent), label_format("%02Xh", (unsigned)value));
    }
}

/* Only the code is compared: the rest of an entry is the manufacturer's. A stack may enter the all-clear too. */
static void check_history(struct bench *bench)
{
    const struct item *count = bench_item(bench, OD_ERROR_HISTORY, 0);
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (count == NULL) {
        bench_skip(bench, NO_HISTORY);
        return;
    }
    if (!bench_trigger_emcy(bench, &emergency, &way)) {
        return;
    }
    int64_t entries = 0;
    unsigned newest = EMCY_NO_ERROR;
    bench_read(bench, count, &entries);
    for (uint8_t sub = 1; sub <= earlier(entries, 2) && newest == EMCY_NO_ERROR; sub++) {
        uint8_t bytes[READING_MAX_SIZE] = {0};
        bench_upload(bench, OD_ERROR_HISTORY, sub, bytes);
        newest = (unsigned)get_le(bytes, 2);
    }
    if (bench_tests(bench, newest != emcy_code_of(&emergency))) {
        const struct label observed = entries == 0 ? label_format("empty") : label_format("%04Xh", newest);
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(OD_ERROR_HISTORY, 1),
                                   "after emergency %04Xh the newest entry is %s", emcy_code_of(&emergency),
                                   observed.text),
                      label_format("%04Xh", emcy_code_of(&emergency)), observed);
    }
}

static void check_history_clear(struct bench *bench)
{
    const struct item *count = bench_item(bench, OD_ERROR_HISTORY, 0);
    uint8_t bytes[READING_MAX_SIZE] = {0};
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (count == NULL || bench_write_obstacle(bench, OD_ERROR_HISTORY, 0, WRITE_CHANGE) != NULL) {
        bench_skip(bench, NO_HISTORY);
        return;
    }
    if (item_number(count) != 0) {
        bench_skip(bench, "the error history holds entries from before the run, which are kept");
        return;
    }
    bench_trigger_emcy(bench, &emergency, &way); /* so that there is something to clear, where that can be had */
    bench_expect_refusal(bench, BY_STANDARD, item_place(count), bench_write(bench, count, 1),
                         ABORT_CODES(ABORT_VALUE, ABORT_TOO_HIGH, ABORT_GENERAL), label_format("a value other than 0"));
    if (!bench_expect_success(bench, BY_STANDARD, item_place(count), bench_write(bench, count, 0),
                              label_format("a write of 0"))) {
        return;
    }
    bench_expect_value(bench, count, 0, BY_STANDARD, "a write of 0 did not clear the history");
    /* Older versions of CiA 301 let an empty entry read as 0. */
    const struct sdo_outcome outcome = bench_upload(bench, OD_ERROR_HISTORY, 1, bytes);
    bench_expect_refusal(bench, AS_ADVICE, place_of_entry(OD_ERROR_HISTORY, 1), outcome,
                         ABORT_CODES(ABORT_NO_DATA, ABORT_NO_SUB, ABORT_GENERAL),
                         label_format("a read of the empty history"));
}

/* Shows first that the trigger works, so that silence means something. */
static void expect_no_emergency(struct bench *bench, void (*hinder)(struct bench *bench), const char *when)
{
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (!bench_trigger_emcy(bench, &emergency, &way)) {
        return;
    }
    bench_restore(bench);
    if (bench_tests(bench, bench_trigger_emcy_by(bench, way, hinder) != NULL)) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "an emergency came %s", when);
    }
}

static void stop(struct bench *bench)
{
    bench_command(bench, NMT_STOP);
}

static void check_stopped(struct bench *bench)
{
    expect_no_emergency(bench, stop, "while the node was Stopped");
    bench->needs_reset |= bench->commanded == NMT_STOP; /* the node may hold the emergency back for later */
}

static void switch_off(struct bench *bench)
{
    bench_set(bench, OD_EMCY_COB_ID, 0, bench_value(bench, OD_EMCY_COB_ID, 0, 0) | COB_ID_INVALID);
}

static void check_off(struct bench *bench)
{
    const uint32_t cob_id = bench_value(bench, OD_EMCY_COB_ID, 0, 0);
    if (bench_set(bench, OD_EMCY_COB_ID, 0, cob_id | COB_ID_INVALID) && bench_set(bench, OD_EMCY_COB_ID, 0, cob_id)) {
        expect_no_emergency(bench, switch_off, "though bit 31 of 1014h was set");
    } else {
        bench_skip(bench, "the node's emergencies cannot be switched off (1014h)");
    }
}

const struct live_check emcy_checks[] = {
    {{"emcy.cob-id", "1014h starts as 80h plus the node-ID", CIA_301, NEEDS_WRITE}, check_cob_id},
    {{"emcy.frame", "An emergency has eight bytes", CIA_301, NEEDS_WRITE}, check_frame},
    {{"emcy.error-register", "An emergency carries the error register", CIA_301, NEEDS_WRITE}, check_register, TIMED},
    {{"emcy.history", "An emergency becomes the newest entry of 1003h", CIA_301, NEEDS_WRITE}, check_history, TIMED},
    {{"emcy.history-clear", "0, and only 0, clears the error history", CIA_301, NEEDS_WRITE},
     check_history_clear,
     TIMED},
    {{"emcy.stopped", "No emergency comes in Stopped", CIA_301, NEEDS_WRITE}, check_stopped, TIMED},
    {{"emcy.off", "No emergency comes while bit 31 of 1014h is set", CIA_301, NEEDS_WRITE}, check_off, TIMED},
    {{0}},
};
