/* The CAN controller behind a link, through libsocketcan. */
#pragma once

#include "canopen/bus/bus.h"

#include <linux/can/netlink.h>

struct controller_settings {
    struct can_bittiming timing; /* its rate is 0 where the link reports none */
    bool listen_only;
};

struct controller {
    bool present; /* not for vcan, and for serial adapters on older kernels */
    uint32_t restart_ms;
    struct controller_settings settings;
    struct link_status status;
};

struct controller controller_query(const char *name);

/* These need CAP_NET_ADMIN, and set errno on failure. */

/* Takes the link down and up. */
bool controller_restart(const char *name);
/* Takes the link down, changes what differs, and brings it up if `up`. It stays down if a setting is refused. */
bool controller_configure(const char *name, const struct controller_settings *settings, bool up);
