/* Runs a master in the background of any bus: it goes on while the user waits for a frame or an SDO reply. */
#pragma once

#include "master/master.h"

struct master_bus {
    struct bus bus; /* use this one in place of `inner`; it needs no closing */
    struct bus *inner;
    struct master *master;
    uint64_t unsent;         /* frames of the master that `inner` did not take */
    struct error why_unsent; /* for the latest of them */
};

/* It owns neither `master` nor `inner`, and must not be moved afterwards. */
struct bus *master_bus_init(struct master_bus *host, struct master *master, struct bus *inner);
