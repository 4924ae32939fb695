/* The state of a Linux CAN interface, and what to tell the user when it is not usable. */
#pragma once

#include "canopen/bus/bus.h"

enum adapter {
    ADAPTER_CONTROLLER, /* on the board or on a card: its echo shows that the wire had the frame */
    ADAPTER_USB,        /* many echo once the adapter has the frame */
    ADAPTER_SERIAL,     /* or unknown: its buffer is out of the kernel's reach */
    ADAPTER_VIRTUAL,
};

/* `socket` is any open one, for the interface ioctls. */

bool link_is_can(int socket, const char *name);
enum adapter link_adapter(int socket, const char *name);
/* See bus_flush(). */
bool link_flush(int socket, const char *name, struct error *advice);
bool link_is_up(int socket, const char *name);
struct link_status link_query(int socket, const char *name);
void link_explain_no_socket(const char *name, int cause, struct error *error);
/* Why a link that is missing, down or bus-off carries nothing, and the command that mends it. */
void link_explain_outage(int socket, const char *name, struct error *error);
void link_explain_listen_only(const char *name, struct error *error);
/* Down and up, since not every driver can restart. Settings may be appended to it. */
struct label link_restart_command(const char *name);
/* Why the frames queued on a link that is up do not leave it. */
void link_explain_stall(int socket, const char *name, struct error *error);
