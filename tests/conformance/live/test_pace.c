/* Saving time: quick attempts, reading only what is needed, and the estimate of the time left. */
#include "canopen/sdo.h"
#include "tests/conformance/live/safety_rig.h"
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>

static struct rig *run_only(const char *fault, const char *const *check_id)
{
    struct rig *rig = rig_open("saw", fault);
    rig->run->selection = (struct selection){check_id, 1};
    EXPECT(rig_run(rig));
    return rig;
}

/* A device whose timers have a grain of 50 ms. The bus rounds each heartbeat time up before the device sees it. */
static enum bus_result send_rounded(struct bus *bus, const struct frame *frame)
{
    struct frame sent = *frame;
    if (frame->id == 0x60A && frame->data[0] == 0x2B && sdo_index(frame) == 0x1017) {
        put_le(sent.data + 4, 2, (get_le(frame->data + 4, 2) + 49) / 50 * 50);
    }
    return bus_send(bus->inner, &sent);
}

static enum bus_result receive_inner(struct bus *bus, struct frame *frame, int64_t deadline)
{
    return bus_receive(bus->inner, frame, deadline);
}

static int64_t inner_now(struct bus *bus)
{
    return bus_now(bus->inner);
}

static struct link_status inner_status(struct bus *bus)
{
    return bus_status(bus->inner);
}

static void a_quick_attempt_that_passes_is_the_result(void)
{
    struct rig *rig = run_only(NULL, &(const char *){"heartbeat.period"});
    EXPECT_INT(rig_result(rig, "heartbeat.period")->verdict, VERDICT_PASS);
    EXPECT_CONTAINS(rig_result(rig, "heartbeat.period")->message, "(40 ms)");
    rig_close(rig);
}

static void a_node_that_needs_the_usual_times_passes_with_them(void)
{
    static const struct bus_operations operations = {send_rounded, receive_inner, inner_now, inner_status};
    struct rig *rig = rig_open("saw", NULL);
    struct bus coarse = {.operations = &operations, .inner = rig->bus};
    rig->run->selection = (struct selection){&(const char *){"heartbeat.period"}, 1};
    EXPECT(live_suite_run(rig->run, &coarse, &rig->settings, rig->catalog, &rig->error));
    EXPECT_INT(rig_result(rig, "heartbeat.period")->verdict, VERDICT_PASS);
    EXPECT_CONTAINS(rig_result(rig, "heartbeat.period")->message, "(100 ms)");
    EXPECT_INT(rig->run->series.count, 1);
    rig_close(rig);
}

static void a_finding_comes_from_the_usual_times(void)
{
    struct rig *rig = run_only("slow-event-timer", &(const char *){"timing.event-timer"});
    EXPECT_INT(rig_result(rig, "timing.event-timer")->verdict, VERDICT_FAIL);
    EXPECT_STRING(rig_result(rig, "timing.event-timer")->expected, "80 to 120 ms");
    rig_close(rig);
}

static void a_check_that_only_reads_needs_few_requests(void)
{
    struct rig *rig = run_only(NULL, &(const char *){"od.device-type"});
    EXPECT_INT(rig_result(rig, "od.device-type")->verdict, VERDICT_PASS);
    EXPECT_THAT(rig->traffic.reads < 60, "%u reads", rig->traffic.reads);
    EXPECT_CONTAINS(rig->run->notes.items[0], "above 1018h");
    rig_close(rig);
}

struct estimates {
    struct bus *bus;
    int64_t ends[2]; /* the earliest and the latest end that was announced with a check */
};

static void note_estimate(void *context, size_t done, size_t total, const char *activity)
{
    struct estimates *estimates = context;
    const char *about = strstr(activity, "(about ");
    if (about != NULL && done > 0 && total > 0) {
        char *unit = NULL;
        const int64_t number = strtol(about + strlen("(about "), &unit, 10);
        const int64_t end = bus_now(estimates->bus) + number * (unit[1] == 'm' ? 60 : 1) * SECOND;
        estimates->ends[0] = earlier(estimates->ends[0], end);
        estimates->ends[1] = later(estimates->ends[1], end);
    }
}

static void the_time_left_is_about_right(void)
{
    static const char *const variants[] = {NULL, "slow-replies"};
    for (size_t i = 0; i < COUNT_OF(variants); i++) {
        struct rig *rig = rig_open("saw", variants[i]);
        struct estimates estimates = {rig->bus, {NEVER, 0}};
        const int64_t start = bus_now(rig->bus);
        rig->settings.progress = note_estimate;
        rig->settings.context = &estimates;
        EXPECT(rig_run(rig));
        const int64_t duration = bus_now(rig->bus) - start;
        const int64_t least = (estimates.ends[0] - start) / (duration / 100);
        const int64_t most = (estimates.ends[1] - start) / (duration / 100);
        EXPECT_THAT(least >= 70 && least <= most && most <= 130, "%d to %d %% of the real time", (int)least, (int)most);
        rig_close(rig);
    }
}

const struct test_case test_cases[] = {
    TEST(a_quick_attempt_that_passes_is_the_result),
    TEST(a_node_that_needs_the_usual_times_passes_with_them),
    TEST(a_finding_comes_from_the_usual_times),
    TEST(a_check_that_only_reads_needs_few_requests),
    TEST(the_time_left_is_about_right),
    {0},
};
