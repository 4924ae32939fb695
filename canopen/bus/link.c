#include "canopen/bus/link.h"

#include <errno.h>
#include <fcntl.h>
#include <libsocketcan.h>
#include <limits.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    EXAMPLE_BIT_RATE = 250000,
};

/* What libsocketcan knows of the hardware behind a link. */
struct controller {
    bool present; /* not for vcan, and for serial adapters on older kernels */
    bool listen_only;
    uint32_t restart_ms;
    struct link_status status;
};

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

static struct controller query_controller(const char *name)
{
    struct controller controller = {0};
    struct can_bittiming timing = {0};
    struct can_berr_counter counters = {0};
    struct can_ctrlmode mode = {0};
    int state = 0;
    const int saved = mute();
    controller.present = can_get_state(name, &state) == 0;
    if (controller.present) {
        controller.status.state = state_of(state);
        controller.status.bit_rate = can_get_bittiming(name, &timing) == 0 ? timing.bitrate : 0;
        controller.status.has_counters = can_get_berr_counter(name, &counters) == 0;
        controller.status.transmit_errors = counters.txerr;
        controller.status.receive_errors = counters.rxerr;
        controller.listen_only = can_get_ctrlmode(name, &mode) == 0 && (mode.flags & CAN_CTRLMODE_LISTENONLY) != 0;
        can_get_restart_ms(name, &controller.restart_ms);
    }
    unmute(saved);
    return controller;
}

static bool ask(int socket, const char *name, unsigned long question, struct ifreq *answer)
{
    return snprintf(answer->ifr_name, sizeof answer->ifr_name, "%s", name) < IF_NAMESIZE &&
           ioctl(socket, question, answer) == 0;
}

static bool is_can(int socket, const char *name)
{
    struct ifreq answer = {0};
    return ask(socket, name, SIOCGIFHWADDR, &answer) && answer.ifr_hwaddr.sa_family == ARPHRD_CAN;
}

bool link_is_up(int socket, const char *name)
{
    struct ifreq answer = {0};
    return ask(socket, name, SIOCGIFFLAGS, &answer) && (answer.ifr_flags & IFF_UP) != 0;
}

enum adapter link_adapter(int socket, const char *name)
{
    struct ethtool_drvinfo info = {.cmd = ETHTOOL_GDRVINFO};
    struct ifreq request = {.ifr_data = (char *)&info};
    if (ask(socket, name, SIOCETHTOOL, &request) &&
        (strcmp(info.driver, "vcan") == 0 || strcmp(info.driver, "vxcan") == 0)) {
        return ADAPTER_VIRTUAL;
    }
    char device[PATH_MAX];
    if (realpath(label_format("/sys/class/net/%s/device", name).text, device) == NULL) {
        return ADAPTER_SERIAL;
    }
    return strstr(device, "/usb") != NULL ? ADAPTER_USB : ADAPTER_CONTROLLER;
}

static struct label down_and_up(const char *name)
{
    return label_format("sudo ip link set %s down && sudo ip link set %s up", name, name);
}

bool link_flush(int socket, const char *name, struct error *advice)
{
    if (!link_is_up(socket, name)) {
        return true; /* going down has emptied it */
    }
    const bool is_serial = link_adapter(socket, name) == ADAPTER_SERIAL;
    const int saved = mute();
    const bool is_stopped = can_do_stop(name) == 0;
    if (is_stopped) {
        can_do_start(name);
    }
    unmute(saved);
    return (is_stopped && !is_serial) ||
           error_set(
               advice,
               "frames may still wait in %s and would go out when a node is connected; before you connect one, %s",
               name,
               is_serial ? "unplug the adapter from this computer and plug it in again"
                         : label_format("run '%s'", down_and_up(name).text).text);
}

struct link_status link_query(int socket, const char *name)
{
    struct link_status status = query_controller(name).status;
    if (!link_is_up(socket, name)) {
        status.state = LINK_DOWN;
    }
    return status;
}

static struct label list_interfaces(int socket)
{
    struct label names = {0};
    struct if_nameindex *all = if_nameindex();
    for (const struct if_nameindex *each = all; each != NULL && each->if_name != NULL; each++) {
        if (is_can(socket, each->if_name)) {
            label_append(&names, "%s%s", names.text[0] == '\0' ? "this machine has " : ", ", each->if_name);
        }
    }
    if (all != NULL) {
        if_freenameindex(all);
    }
    return names.text[0] != '\0' ? names : label_format("this machine has no CAN interface");
}

static void explain_absence(int socket, const char *name, struct error *error)
{
    const struct label others = list_interfaces(socket);
    if (if_nametoindex(name) != 0) {
        error_set(error, "%s is not a CAN interface (%s); list them with 'ip link show type can'", name, others.text);
    } else if (strncmp(name, "vcan", 4) == 0) {
        error_set(error, "there is no interface %s (%s); create it with 'sudo ip link add %s up type vcan'", name,
                  others.text, name);
    } else {
        error_set(error,
                  "there is no interface %s (%s): is the adapter plugged in and its driver loaded? "
                  "Check with 'ip link show type can' and 'sudo dmesg'",
                  name, others.text);
    }
}

void link_explain_outage(int socket, const char *name, struct error *error)
{
    if (!is_can(socket, name)) {
        explain_absence(socket, name, error);
        return;
    }
    const struct controller controller = query_controller(name);
    const uint32_t rate = controller.status.bit_rate;
    if (controller.status.state == LINK_BUS_OFF && link_is_up(socket, name)) {
        error_set(error,
                  "%s is bus-off, most likely from a wrong bit rate (it is at %u bit/s), a short circuit or missing "
                  "termination; once that is mended, %s '%s'",
                  name, rate, controller.restart_ms > 0 ? "it restarts by itself, as with" : "restart it with",
                  down_and_up(name).text);
    } else if (controller.present) {
        error_set(error, "%s is down; bring it up with 'sudo ip link set %s up type can bitrate %u'%s", name, name,
                  rate > 0 ? rate : EXAMPLE_BIT_RATE, rate > 0 ? "" : " (at the bit rate of your bus)");
    } else {
        error_set(error, "%s is down; bring it up with 'sudo ip link set %s up'", name, name);
    }
}

void link_explain_stall(int socket, const char *name, struct error *error)
{
    const struct controller controller = query_controller(name);
    if (!link_is_up(socket, name) || controller.status.state == LINK_BUS_OFF) {
        link_explain_outage(socket, name, error);
    } else if (controller.listen_only) {
        error_set(error,
                  "%s sends nothing because it is listen-only; change that with "
                  "'sudo ip link set %s down && sudo ip link set %s up type can listen-only off'",
                  name, name, name);
    } else {
        const uint32_t rate = controller.status.bit_rate;
        error_set(error,
                  "%s cannot send, most likely because no node acknowledges its frames: check the node's power, the "
                  "bit rate%s, the wiring and the two 120 ohm terminators; 'ip -details -statistics link show %s' "
                  "shows the errors",
                  name, rate > 0 ? label_format(" (%u bit/s here)", rate).text : "", name);
    }
}

/* A controller reaches most rates only nearly. */
static bool is_near(uint32_t actual, uint32_t wanted)
{
    return (actual > wanted ? actual - wanted : wanted - actual) <= wanted / 200;
}

/* A link that already runs as asked is left alone, which needs no privilege and disturbs no other program. */
static bool set_up(int socket, const char *name, uint32_t bit_rate, struct error *error)
{
    const struct controller controller = query_controller(name);
    const bool was_up = link_is_up(socket, name);
    if (was_up && (!controller.present ||
                   (is_near(controller.status.bit_rate, bit_rate) && controller.status.state != LINK_BUS_OFF))) {
        return true;
    }
    const int saved = mute();
    const bool done = (!was_up || can_do_stop(name) == 0) &&
                      (!controller.present || can_set_bitrate(name, bit_rate) == 0) && can_do_start(name) == 0;
    const int cause = errno;
    if (!done && was_up) {
        can_do_start(name);
    }
    unmute(saved);
    if (done) {
        return true;
    }
    if (cause != EPERM && cause != EACCES) {
        return error_set(error, "%s cannot be set up at %u bit/s: %s; 'sudo dmesg' may say why", name, bit_rate,
                         strerror(cause));
    }
    return error_set(error,
                     "setting %s up needs the privilege CAP_NET_ADMIN; do it once with "
                     "'sudo ip link set %s down && sudo ip link set %s up%s'",
                     name, name, name, controller.present ? label_format(" type can bitrate %u", bit_rate).text : "");
}

bool link_prepare(int socket, const char *name, uint32_t bit_rate, struct error *error)
{
    if (!is_can(socket, name)) {
        explain_absence(socket, name, error);
        return false;
    }
    if (bit_rate != 0 && !set_up(socket, name, bit_rate, error)) {
        return false;
    }
    const enum link_state state = link_query(socket, name).state;
    if (state == LINK_DOWN || state == LINK_BUS_OFF) {
        link_explain_outage(socket, name, error);
        return false;
    }
    return true;
}
