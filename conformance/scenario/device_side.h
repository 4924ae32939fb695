/* Scenarios that play the devices' side, on simulated devices. */
#pragma once

#include "canopen/bus/bus.h"
#include "conformance/run.h"
#include "conformance/scenario/scenario.h"
#include "simulator/network.h"

struct simulated_line {
    const struct network *network;
    struct bus *bus;
    /* Runs the devices until that time of the bus. False if the run is over. */
    bool (*advance)(void *context, int64_t until);
    void *context;
};

/* Plays each test of the selected scenarios in turn, and adds its result. What a test has cued stays as it is. */
void scenarios_play_devices(const struct scenarios *scenarios, const struct simulated_line *line, struct run *run);
