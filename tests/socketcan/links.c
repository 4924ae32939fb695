#include "tests/socketcan/links.h"

void run_ok(const char *command)
{
    const struct outcome outcome = shell("%s", command);
    EXPECT_THAT(outcome.status == 0, "%s: %s", command, outcome.err);
}

struct bus *open_link(const char *name, uint32_t bit_rate)
{
    struct error error = {""};
    struct bus *bus = socketcan_open(name, bit_rate, &error);
    EXPECT_STRING(error.message, "");
    REQUIRE(bus != NULL);
    return bus;
}

const char *refusal(const char *name, uint32_t bit_rate)
{
    struct error error = {""};
    bus_close(socketcan_open(name, bit_rate, &error));
    return arena_string(test_arena(), error.message);
}

enum bus_result send_sync(struct bus *bus)
{
    const struct frame sync = frame_make(ID_SYNC, NULL, 0);
    return bus_send(bus, &sync);
}

enum bus_result await_frame(struct bus *bus, int64_t patience)
{
    struct frame frame;
    return bus_receive(bus, &frame, bus_now(bus) + patience);
}
