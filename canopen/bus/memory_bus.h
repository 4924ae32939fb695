/* A bus inside the process, with virtual time: waiting costs nothing and every run is the same. */
#pragma once

#include "canopen/bus/station.h"

enum {
    MEMORY_BUS_BIT_RATE = 500000,
};

/* What can go wrong between the user of the bus and the stations, who go on hearing each other. */
enum bus_fault_kind {
    BUS_FAULT_NO_ACKNOWLEDGE, /* the cable is off: we hear nothing, and up to 11 of our frames wait for its return */
    BUS_FAULT_LINK_DOWN,      /* what was waiting is lost */
    BUS_FAULT_BUS_OFF,        /* likewise, with an error frame at each end */
    BUS_FAULT_DEAF,           /* a station hears nothing */
    BUS_FAULT_MUTE,           /* a station is not heard */
    BUS_FAULT_EARLY_ECHO,     /* the adapter echoes a frame as it takes it */
    BUS_FAULT_LATE_ECHO,      /* the echo comes 2 ms after the frame, and so after a quick reply */
    BUS_FAULT_NO_PRIVILEGE,   /* bus_flush() fails */
    BUS_FAULT_COUNT,
};

struct bus_fault {
    enum bus_fault_kind kind;
    int64_t from;   /* in the bus's time; one that has passed means now */
    int64_t until;  /* or NEVER */
    size_t station; /* that is deaf or mute, from 1 in the order of attaching; 0 for all */
};

struct bus *memory_bus_open(const char *name);
/* The bus owns the station from here on. */
void memory_bus_attach(struct bus *bus, struct station *station);
/* Takes the place of an earlier fault of its kind. A tap may call it. */
void memory_bus_set_fault(struct bus *bus, struct bus_fault fault);
/* When the next frame arrives or the next station is due, or NEVER. */
int64_t memory_bus_next_event(const struct bus *bus);
