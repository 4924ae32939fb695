/* The error history in 1003h. */
#include "canopen/emcy.h"
#include "conformance/live/bench/emcy_trigger.h"
#include "conformance/live/checks/checks.h"

#define NO_HISTORY "the node has no error history (1003h)"

enum {
    NEWEST_ENTRIES = 4, /* two errors, and a stack may enter the error reset of each */
};

/* The codes of the newest errors. The rest of an entry is the manufacturer's. */
struct error_history {
    int64_t count;
    uint16_t codes[NEWEST_ENTRIES];
};

static struct error_history read_history(struct bench *bench)
{
    struct error_history history = {0};
    size_t errors = 0;
    bench_read(bench, bench_item(bench, OD_ERROR_HISTORY, 0), &history.count);
    for (int64_t sub = 1; sub <= earlier(history.count, NEWEST_ENTRIES); sub++) {
        uint8_t bytes[READING_MAX_SIZE] = {0};
        bench_upload(bench, OD_ERROR_HISTORY, (uint8_t)sub, bytes);
        history.codes[errors] = (uint16_t)get_le(bytes, sizeof history.codes[0]);
        errors += history.codes[errors] != EMCY_NO_ERROR;
    }
    return history;
}

/* `age` is 0 for the newest error. */
static bool expect_entry(struct bench *bench, const struct error_history *history, unsigned age, uint16_t wanted,
                         uint16_t latest)
{
    const uint16_t code = history->codes[age];
    if (bench_tests(bench, code != wanted)) {
        const struct label observed = code == EMCY_NO_ERROR ? label_format("empty") : label_format("%04Xh", code);
        bench_compare(bench,
                      bench_breach(bench, BY_STANDARD, place_of_entry(OD_ERROR_HISTORY, (uint8_t)(age + 1)),
                                   "after emergency %04Xh the %s is %s", latest,
                                   age == 0 ? "newest entry" : "entry for the error before it", observed.text),
                      label_format("%04Xh", wanted), observed);
    }
    return code == wanted;
}

static bool has_room_for_two(struct bench *bench)
{
    uint8_t bytes[READING_MAX_SIZE];
    const struct sdo_outcome outcome = bench_upload(bench, OD_ERROR_HISTORY, 2, bytes);
    return outcome.status == SDO_DONE || outcome.abort_code == ABORT_NO_DATA ||
           dictionary_entry(bench->eds, OD_ERROR_HISTORY, 2) != NULL;
}

static void check_history(struct bench *bench)
{
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    if (bench_item(bench, OD_ERROR_HISTORY, 0) == NULL) {
        bench_not_applicable(bench, NO_HISTORY);
        return;
    }
    if (!bench_trigger_emcy(bench, &emergency, &way)) {
        return;
    }
    const uint16_t first = emcy_code_of(&emergency);
    struct error_history history = read_history(bench);
    if (!expect_entry(bench, &history, 0, first, first) || !has_room_for_two(bench)) {
        return;
    }
    /* Only an error with another code shows the order. */
    const struct logged_frame *logged =
        way != TRIGGER_SYNC_LENGTH ? bench_trigger_emcy_by(bench, TRIGGER_SYNC_LENGTH, bench_settle) : NULL;
    if (logged == NULL) {
        bench_remark(bench, "an emergency becomes the newest entry; the order was not tested, because no second error "
                            "could be triggered");
        return;
    }
    const uint16_t second = emcy_code_of(&logged->frame);
    bench_command(bench, NMT_ENTER_PRE_OPERATIONAL);
    history = read_history(bench);
    if (expect_entry(bench, &history, 0, second, second)) {
        expect_entry(bench, &history, 1, first, second);
    }
}

static void check_history_clear(struct bench *bench)
{
    const struct item *count = bench_item(bench, OD_ERROR_HISTORY, 0);
    uint8_t bytes[READING_MAX_SIZE] = {0};
    struct frame emergency;
    enum emcy_trigger way = TRIGGER_HEARTBEAT_LOSS;
    int64_t entries = 0;
    if (count == NULL) {
        bench_not_applicable(bench, NO_HISTORY);
        return;
    }
    const char *obstacle = bench_write_obstacle(bench, OD_ERROR_HISTORY, 0, WRITE_CHANGE);
    if (obstacle != NULL || item_number(count) != 0) {
        bench_skip(bench, "%s",
                   obstacle != NULL ? obstacle
                                    : "the error history contains entries from before the test, and the test does not "
                                      "delete them; write 0 to 1003:00 and test again");
        return;
    }
    if (!bench_trigger_emcy(bench, &emergency, &way) || !bench_read(bench, count, &entries) || entries == 0) {
        bench_remark(bench, "only 0 may be written; clearing was not tested, because no error entered the history");
    }
    const struct sdo_outcome refusal = bench_write(bench, count, 1);
    if (refusal.abort_code != ABORT_READ_ONLY) { /* else the write of 0 shows the cause */
        bench_expect_abort_code(bench, BY_STANDARD, item_place(count), refusal, ABORT_CODES(ABORT_VALUE),
                                label_format("a value other than 0"));
    }
    if (!bench_expect_success(bench, BY_STANDARD, item_place(count), bench_write(bench, count, 0),
                              label_format("a write of 0")) ||
        bench_expect_value(bench, count, 0, BY_STANDARD, "a write of 0 did not clear the history") != NULL) {
        return;
    }
    /* CiA 301 has this only in a note. */
    const struct sdo_outcome outcome = bench_upload(bench, OD_ERROR_HISTORY, 1, bytes);
    bench_expect_refusal(bench, BY_OFFICIAL_TEST("Emergency 03"), place_of_entry(OD_ERROR_HISTORY, 1), outcome,
                         ABORT_CODES(ABORT_NO_DATA, ABORT_NO_SUB, ABORT_GENERAL),
                         label_format("a read of the empty history"));
}

const struct live_check error_history_checks[] = {
    {{"emcy.history", "An emergency becomes the newest entry of 1003h, and older ones move down", CIA_301_AT("7.5.2.4"),
      NEEDS_WRITE},
     check_history,
     TIMED},
    {{"emcy.history-clear", "Writing 0 clears the error history, and other values are refused", CIA_301_AT("7.5.2.4"),
      NEEDS_WRITE},
     check_history_clear,
     TIMED},
    {{0}},
};
