/* A node that takes every write on either of two SDO channels, so that only the guard can keep one from it. */
#pragma once

#include "canopen/bus/station.h"
#include "master/guard/guard.h"

enum {
    WILLING_NODE = 10,
    SECOND_REQUEST_ID = 0x691,
    SECOND_REPLY_ID = 0x692,
    OUR_NODE = 126,
};

struct held_value {
    uint16_t index;
    uint8_t sub;
    uint8_t size;
    uint32_t number;
};

struct gate_rig {
    struct station station;
    struct held_value values[40];
    struct held_value *open; /* of the transfer under way */
    bool in_block;
    unsigned taken;    /* writes with data that reached the node */
    unsigned received; /* frames */
    struct bus *real;
    struct guard *guard;
    struct bus *bus;
    struct sdo_client client;
};

/* The node stands, and the guard has read all its entries. */
struct gate_rig *gate_open(const char *profile, struct permissions allow);
void gate_close(struct gate_rig *rig);
/* Changes a value inside the node, and reads it through the guard. */
void gate_show(struct gate_rig *rig, uint16_t index, uint8_t sub, uint32_t number);
struct held_value *gate_value(struct gate_rig *rig, uint16_t index, uint8_t sub);
/* By expedited SDO. False if it is refused. */
bool gate_write(struct gate_rig *rig, uint16_t index, uint8_t sub, uint32_t number);
/* Sends a frame in candump's notation, such as "20A#0100". False if it is refused. */
bool gate_send(struct gate_rig *rig, const char *text);
/* Sets 1016h to our heartbeat, and sends one. */
void gate_arm(struct gate_rig *rig);
void gate_wait(struct gate_rig *rig, int64_t duration);
