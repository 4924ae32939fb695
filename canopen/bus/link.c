#include "canopen/bus/link.h"

#include "canopen/bus/controller.h"

#include <errno.h>
#include <limits.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

enum {
    EXAMPLE_BIT_RATE = 250000,
};

static bool ask(int socket, const char *name, unsigned long question, struct ifreq *answer)
{
    return snprintf(answer->ifr_name, sizeof answer->ifr_name, "%s", name) < IF_NAMESIZE &&
           ioctl(socket, question, answer) == 0;
}

bool link_is_can(int socket, const char *name)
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

struct label link_restart_command(const char *name)
{
    return label_format("sudo ip link set %s down && sudo ip link set %s up", name, name);
}

bool link_flush(int socket, const char *name, struct error *advice)
{
    const bool is_serial = link_is_can(socket, name) && link_adapter(socket, name) == ADAPTER_SERIAL;
    const bool is_emptied = !link_is_up(socket, name) || controller_restart(name);
    if (is_emptied && !is_serial) {
        return true;
    }
    const struct label remedy = is_serial ? label_format("unplug the adapter from this computer and plug it in again")
                                          : label_format("run '%s'", link_restart_command(name).text);
    return error_set(
        advice,
        "frames may still be waiting in %s, and would be sent when a node is connected; before you connect one, %s",
        name, remedy.text);
}

struct link_status link_query(int socket, const char *name)
{
    struct link_status status = controller_query(name).status;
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
        if (link_is_can(socket, each->if_name)) {
            label_append(&names, "%s%s", names.text[0] == '\0' ? "this computer has " : ", ", each->if_name);
        }
    }
    if (all != NULL) {
        if_freenameindex(all);
    }
    return names.text[0] != '\0' ? names : label_format("this computer has no CAN interface");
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

void link_explain_no_socket(const char *name, int cause, struct error *error)
{
    if (cause == EAFNOSUPPORT || cause == EPROTONOSUPPORT) {
        error_set(error,
                  "cannot open %s: this kernel has no CAN support loaded; try 'sudo modprobe can-raw' (on the host, if "
                  "this is a container), or work without hardware with '--bus sim:saw'",
                  name);
    } else {
        error_set(error, "cannot open a CAN socket for %s: %s", name, strerror(cause));
    }
}

void link_explain_outage(int socket, const char *name, struct error *error)
{
    if (!link_is_can(socket, name)) {
        explain_absence(socket, name, error);
        return;
    }
    const struct controller controller = controller_query(name);
    const uint32_t rate = controller.status.bit_rate;
    if (controller.status.state == LINK_BUS_OFF && link_is_up(socket, name)) {
        error_set(error,
                  "%s is bus-off, most likely from a wrong bit rate (it is at %u bit/s), a short circuit or missing "
                  "termination; once that is corrected, %s '%s'",
                  name, rate, controller.restart_ms > 0 ? "it restarts by itself, as with" : "restart it with",
                  link_restart_command(name).text);
    } else if (controller.present) {
        error_set(error, "%s is down; bring it up with 'sudo ip link set %s up type can bitrate %u'%s", name, name,
                  rate > 0 ? rate : EXAMPLE_BIT_RATE, rate > 0 ? "" : " (at the bit rate of your bus)");
    } else {
        error_set(error, "%s is down; bring it up with 'sudo ip link set %s up'", name, name);
    }
}

void link_explain_listen_only(const char *name, struct error *error)
{
    error_set(error, "%s sends nothing because it is listen-only; change that with '%s type can listen-only off'", name,
              link_restart_command(name).text);
}

void link_explain_stall(int socket, const char *name, struct error *error)
{
    const struct controller controller = controller_query(name);
    if (!link_is_up(socket, name) || controller.status.state == LINK_BUS_OFF) {
        link_explain_outage(socket, name, error);
    } else if (controller.settings.listen_only) {
        link_explain_listen_only(name, error);
    } else {
        const uint32_t rate = controller.status.bit_rate;
        error_set(error,
                  "%s cannot send, most likely because no node acknowledges its frames: check the node's power, the "
                  "bit rate%s, the wiring and the two 120 ohm terminators; 'ip -details -statistics link show %s' "
                  "shows the errors",
                  name, rate > 0 ? label_format(" (%u bit/s here)", rate).text : "", name);
    }
}
