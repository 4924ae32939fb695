#include "canopen/bus/controller.h"

#include <errno.h>
#include <fcntl.h>
#include <libsocketcan.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* libsocketcan writes to standard error about each attribute that a link lacks. Returns what unmute() needs. */
static int mute(void)
{
    fflush(stderr);
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int sink = saved < 0 ? -1 : open("/dev/null", O_RDWR | O_CLOEXEC);
    if (sink >= 0) {
        dup2(sink, STDERR_FILENO);
        close(sink);
    }
    return saved;
}

static void unmute(int saved)
{
    const int cause = errno;
    if (saved >= 0) {
        fflush(stderr);
        dup2(saved, STDERR_FILENO);
        close(saved);
    }
    errno = cause;
}

static enum link_state state_of(int controller_state)
{
    switch (controller_state) {
    case CAN_STATE_ERROR_ACTIVE:
        return LINK_UP;
    case CAN_STATE_ERROR_WARNING:
        return LINK_WARNING;
    case CAN_STATE_ERROR_PASSIVE:
        return LINK_PASSIVE;
    case CAN_STATE_BUS_OFF:
        return LINK_BUS_OFF;
    default:
        return LINK_DOWN;
    }
}

struct controller controller_query(const char *name)
{
    struct controller controller = {0};
    struct can_bittiming *timing = &controller.settings.timing;
    struct can_berr_counter counters = {0};
    struct can_ctrlmode mode = {0};
    int state = 0;
    const int saved = mute();
    controller.present = can_get_state(name, &state) == 0;
    if (controller.present) {
        controller.status.state = state_of(state);
        can_get_bittiming(name, timing);
        controller.status.bit_rate = timing->bitrate;
        controller.status.has_counters = can_get_berr_counter(name, &counters) == 0;
        controller.status.transmit_errors = counters.txerr;
        controller.status.receive_errors = counters.rxerr;
        controller.settings.listen_only =
            can_get_ctrlmode(name, &mode) == 0 && (mode.flags & CAN_CTRLMODE_LISTENONLY) != 0;
        can_get_restart_ms(name, &controller.restart_ms);
    }
    unmute(saved);
    return controller;
}

bool controller_restart(const char *name)
{
    const int saved = mute();
    const bool done = can_do_stop(name) == 0 && can_do_start(name) == 0;
    unmute(saved);
    return done;
}

/* The kernel takes either the segments, which keep a sample point, or the rate. Some drivers take only the rate. */
static bool set_timing(const char *name, const struct can_bittiming *timing)
{
    struct can_bittiming segments = *timing;
    segments.bitrate = 0;
    return (timing->tq != 0 && can_set_bittiming(name, &segments) == 0) || can_set_bitrate(name, timing->bitrate) == 0;
}

bool controller_configure(const char *name, const struct controller_settings *settings, bool up)
{
    const struct controller now = controller_query(name);
    const struct can_bittiming *timing = &settings->timing;
    const bool keeps_timing =
        !now.present || timing->bitrate == 0 || memcmp(timing, &now.settings.timing, sizeof *timing) == 0;
    const bool keeps_mode = !now.present || settings->listen_only == now.settings.listen_only;
    struct can_ctrlmode mode = {CAN_CTRLMODE_LISTENONLY, settings->listen_only ? CAN_CTRLMODE_LISTENONLY : 0};
    const int saved = mute();
    const bool done = can_do_stop(name) == 0 && (keeps_mode || can_set_ctrlmode(name, &mode) == 0) &&
                      (keeps_timing || set_timing(name, timing)) && (!up || can_do_start(name) == 0);
    unmute(saved);
    return done;
}
