/* Setting a Linux CAN interface up as the user asked, and putting it back. */
#pragma once

#include "canopen/bus/controller.h"

/* A zeroed one takes the link as it is. */
struct link_request {
    uint32_t bit_rate; /* or 0 */
    bool finds_bit_rate;
    bool listen_only; /* until the bus is closed */
    bool sends;       /* so a link that is listen-only is refused */
};

/* A link as it was found. */
struct link_backup {
    struct controller_settings settings;
    bool was_up;
    bool is_changed;
};

/*
 * Makes sure that `name` is a CAN interface in working order and as requested. A link that already is so is left alone,
 * which needs no privilege and disturbs no other program. On failure it is put back. `socket` is any open one.
 */
bool link_set_up(int socket, const char *name, const struct link_request *request, struct link_backup *backup,
                 struct error *error);
void link_restore(const char *name, const struct link_backup *backup);
