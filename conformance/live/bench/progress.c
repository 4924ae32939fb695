#include "conformance/live/bench/progress.h"

/* Averages over the simulated devices. They only feed the estimate. */
#define WAIT_IN_A_CHECK (80 * MILLISECOND)
#define WAIT_IN_A_MACHINE_CHECK (3 * SECOND)

enum {
    READS_OF_USUAL_SCAN = 200,
    READS_OF_FULL_SCAN = 0xF000,
    USUAL_ENTRIES = 110,
    ENTRIES_PER_REQUEST_IN_A_CHECK = 10,
    FEWEST_SAMPLES = 5, /* of the reply time */
};

static int64_t requests_left(const struct bench *bench)
{
    const struct work_left *left = &bench->work_left;
    const int64_t entries = bench->item_count > 0 ? (int64_t)bench->item_count : USUAL_ENTRIES;
    int64_t requests = (int64_t)left->checks * entries / ENTRIES_PER_REQUEST_IN_A_CHECK;
    if (bench->items == NULL && bench->scan.last_index == 0) {
        const int64_t reads = bench->settings->probe_all ? READS_OF_FULL_SCAN : READS_OF_USUAL_SCAN;
        requests += later(0, reads - (int64_t)bench->scan.count);
    }
    /* Half of the entries are read again after the first reset, and once more at the end. */
    if (left->checks > 0 || bench->in_control) {
        requests += bench->has_baseline ? entries / 2 : entries;
    }
    return requests;
}

static struct label time_left_label(const struct bench *bench)
{
    const struct work_left *left = &bench->work_left;
    const int64_t period = bench->settings->sync_period != 0 ? bench->settings->sync_period : USUAL_SYNC_PERIOD;
    const double time = (double)requests_left(bench) * (double)left->reply_time +
                        (double)left->cycles * (double)period + (double)left->checks * WAIT_IN_A_CHECK +
                        (double)left->machine_checks * WAIT_IN_A_MACHINE_CHECK;
    const double seconds = time / SECOND;
    if (bench->scan.count < FEWEST_SAMPLES || seconds < 2) {
        return (struct label){""};
    }
    return seconds < 100 ? label_format(" (about %.0f s left)", seconds)
                         : label_format(" (about %.0f min left)", seconds / 60);
}

void bench_show_progress(struct bench *bench, size_t done, size_t total, const char *activity)
{
    const struct live_settings *settings = bench->settings;
    if (settings->progress != NULL) {
        settings->progress(settings->context, done, total,
                           label_format("%s%s", activity, time_left_label(bench).text).text);
    }
}
