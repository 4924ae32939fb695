#include "canopen/bus/memory_bus.h"
#include "canopen/bus/paced_bus.h"
#include "support/clock.h"
#include "tests/harness/harness.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

#define PERIOD (50 * MILLISECOND)
#define SYNC_DURATION (110 * MICROSECOND)

struct ticker {
    struct station base;
    int64_t due;
};

static void ignore_frame(struct station *station, const struct frame *frame)
{
    (void)station;
    (void)frame;
}

static int64_t tick(struct station *station, int64_t now)
{
    struct ticker *ticker = (struct ticker *)station;
    if (now >= ticker->due) {
        const struct frame sync = frame_make(ID_SYNC, NULL, 0);
        station_send(station, &sync);
        ticker->due += PERIOD;
    }
    return ticker->due;
}

static void destroy(struct station *station)
{
    free(station);
}

static struct bus *open_ticking_bus(void)
{
    struct bus *bus = memory_bus_open("ticking");
    struct ticker *ticker = allocate(1, sizeof *ticker);
    *ticker = (struct ticker){{ignore_frame, tick, destroy}, PERIOD};
    memory_bus_attach(bus, &ticker->base);
    return paced_bus_open(bus);
}

static void a_frame_keeps_its_virtual_time_and_never_comes_before_it(void)
{
    const int64_t start = clock_read(CLOCK_MONOTONIC);
    struct bus *bus = open_ticking_bus();
    for (int64_t count = 1; count <= 3; count++) {
        struct frame frame;
        REQUIRE(bus_receive(bus, &frame, NEVER) == BUS_OK);
        EXPECT_INT(frame.time, count * PERIOD + SYNC_DURATION);
        EXPECT(clock_read(CLOCK_MONOTONIC) - start >= frame.time);
    }
    EXPECT_STRING(bus->name, "ticking");
    bus_close(bus);
}

static void frames_that_fell_due_are_waiting_whatever_the_deadline(void)
{
    struct bus *bus = open_ticking_bus();
    struct frame frame;
    clock_sleep(3 * PERIOD);
    EXPECT_INT(bus_receive(bus, &frame, 0), BUS_OK);
    EXPECT_INT(bus_receive(bus, &frame, 0), BUS_OK);
    bus_close(bus);
}

static void ignore_signal(int number)
{
    (void)number;
}

static void a_silent_bus_echoes_and_waits_for_its_deadline_or_a_signal(void)
{
    const int64_t start = clock_read(CLOCK_MONOTONIC);
    struct bus *bus = paced_bus_open(memory_bus_open("silent"));
    struct frame frame = frame_make(ID_SYNC, NULL, 0);
    EXPECT_INT(bus_send(bus, &frame), BUS_OK);
    EXPECT(bus_receive(bus, &frame, NEVER) == BUS_OK && frame.flags == FRAME_OWN);
    EXPECT_INT(bus_receive(bus, &frame, PERIOD), BUS_TIMEOUT);
    EXPECT(bus_now(bus) >= PERIOD && clock_read(CLOCK_MONOTONIC) - start >= PERIOD);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore_signal}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 20000}, {0, 20000}}, NULL);
    EXPECT_INT(bus_receive(bus, &frame, NEVER), BUS_INTERRUPTED);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    bus_close(bus);
}

const struct test_case test_cases[] = {
    TEST(a_frame_keeps_its_virtual_time_and_never_comes_before_it),
    TEST(frames_that_fell_due_are_waiting_whatever_the_deadline),
    TEST(a_silent_bus_echoes_and_waits_for_its_deadline_or_a_signal),
    {0},
};
