#include "tests/master/guard/willing_node.h"

#include "canopen/bus/memory_bus.h"
#include "profiles/catalog.h"
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>

static const struct held_value common_values[] = {
    {0x1000, 0, 4, 420},   {0x1005, 0, 4, 0x80},       {0x1010, 1, 4, 1},          {0x1011, 1, 4, 1},
    {0x1016, 1, 4, 0},     {0x1017, 0, 2, 500},        {0x1201, 1, 4, 0x691},      {0x1201, 2, 4, 0x692},
    {0x1400, 1, 4, 0x20A}, {0x1600, 0, 1, 2},          {0x1600, 1, 4, 0x60200010}, {0x1800, 1, 4, 0x18A},
    {0x1A00, 0, 1, 1},     {0x1A00, 1, 4, 0x60300010}, {0x1F51, 1, 1, 1},          {0x2100, 0, 2, 7},
    {0x6009, 1, 2, 50},    {0x6020, 0, 2, 0},          {0x6030, 0, 2, 0}};
static const struct held_value saw_values[] = {
    {0x1600, 2, 4, 0x60050010}, {0x6002, 0, 4, 0}, {0x6003, 0, 4, 5000}, {0x6005, 0, 2, 0}};
static const struct held_value drive_values[] = {
    {0x1600, 2, 4, 0x60020010}, {0x6000, 0, 2, 0},   {0x6002, 0, 2, 0}, {0x6001, 0, 4, 9000}, {0x6003, 0, 4, 9000},
    {0x6004, 0, 2, 0},          {0x600A, 1, 2, 100}, {0x600C, 1, 2, 0}, {0x600C, 2, 2, 1850}};

struct held_value *gate_value(struct gate_rig *rig, uint16_t index, uint8_t sub)
{
    for (struct held_value *value = rig->values; value->index != 0; value++) {
        if (value->index == index && value->sub == sub) {
            return value;
        }
    }
    return NULL;
}

static void take(struct gate_rig *rig, const uint8_t *bytes)
{
    rig->taken++;
    if (rig->open != NULL) {
        rig->open->number = (uint32_t)get_le(bytes, rig->open->size);
    }
}

static struct frame answer(struct gate_rig *rig, const struct frame *request, uint32_t id)
{
    const uint8_t command = request->data[0];
    if (rig->in_block) {
        rig->in_block = false;
        take(rig, request->data + 1);
        return frame_make(id, (const uint8_t[8]){0xA2, 1, 127}, 8);
    }
    if (command >> 5 == 0 || (command & 0xE1) == 0xC1) {
        if (command >> 5 == 0) {
            take(rig, request->data + 1);
        }
        return frame_make(id, (const uint8_t[8]){command >> 5 == 0 ? 0x20 | (command & 0x10) : 0xA1}, 8);
    }
    const uint16_t index = sdo_index(request);
    const uint8_t sub = sdo_sub(request);
    rig->open = gate_value(rig, index, sub);
    if (rig->open == NULL) {
        return sdo_frame(id, 0x80, index, sub, 0x06020000);
    }
    if (command == 0x40) {
        return sdo_frame(id, 0x43 | (4U - rig->open->size) << 2, index, sub, rig->open->number);
    }
    if ((command & 0xE2) == 0x22) {
        take(rig, request->data + 4);
    }
    rig->in_block = command >> 5 == 6;
    return sdo_frame(id, rig->in_block ? 0xA0 : 0x60, index, sub, rig->in_block ? 127 : 0);
}

static void receive(struct station *station, const struct frame *frame)
{
    struct gate_rig *rig = (struct gate_rig *)station;
    rig->received++;
    rig->taken += frame->id == (gate_value(rig, 0x1400, 1)->number & 0x7FF);
    if (frame->id != 0x60A && frame->id != SECOND_REQUEST_ID) {
        return;
    }
    rig->in_block &= frame->data[0] != 0x80;
    if (frame->data[0] != 0x80) {
        const struct frame reply = answer(rig, frame, frame->id == 0x60A ? 0x58A : SECOND_REPLY_ID);
        station_send(station, &reply);
    }
}

static int64_t advance(struct station *station, int64_t now)
{
    (void)station;
    (void)now;
    return NEVER;
}

static void destroy(struct station *station)
{
    free(station);
}

void gate_show(struct gate_rig *rig, uint16_t index, uint8_t sub, uint32_t number)
{
    uint8_t bytes[4];
    gate_value(rig, index, sub)->number = number;
    REQUIRE(sdo_upload(&rig->client, index, sub, bytes, sizeof bytes).status == SDO_DONE);
}

struct gate_rig *gate_open(const char *profile, struct permissions allow)
{
    static struct catalog *catalog;
    struct error error;
    struct gate_rig *rig = allocate(1, sizeof *rig);
    const bool is_saw = strcmp(profile, "saw") == 0;
    catalog = catalog != NULL ? catalog : catalog_create();
    rig->station = (struct station){.receive = receive, .advance = advance, .destroy = destroy};
    memcpy(rig->values, common_values, sizeof common_values);
    memcpy(rig->values + COUNT_OF(common_values), is_saw ? saw_values : drive_values,
           is_saw ? sizeof saw_values : sizeof drive_values);
    rig->real = memory_bus_open("gate");
    memory_bus_attach(rig->real, &rig->station);
    rig->guard = guard_open(rig->real, &allow);
    rig->bus = guard_bus(rig->guard);
    rig->client = sdo_client_make(rig->bus, WILLING_NODE, SECOND);
    guard_adopt(rig->guard, WILLING_NODE, catalog_find(catalog, profile, &error), NULL);
    for (const struct held_value *value = rig->values; value->index != 0; value++) {
        gate_show(rig, value->index, value->sub, value->number);
    }
    return rig;
}

void gate_close(struct gate_rig *rig)
{
    guard_close(rig->guard);
    bus_close(rig->real);
}

bool gate_write(struct gate_rig *rig, uint16_t index, uint8_t sub, uint32_t number)
{
    uint8_t bytes[4];
    put_le(bytes, sizeof bytes, number);
    return sdo_download(&rig->client, index, sub, bytes, gate_value(rig, index, sub)->size).status == SDO_DONE;
}

void gate_wait(struct gate_rig *rig, int64_t duration)
{
    struct frame frame;
    const int64_t deadline = bus_now(rig->bus) + duration;
    while (bus_receive(rig->bus, &frame, deadline) == BUS_OK) {
    }
}

bool gate_send(struct gate_rig *rig, const char *text)
{
    char *at = NULL;
    struct frame frame = {.id = (uint32_t)strtoul(text, &at, 16)};
    frame.flags = (uint8_t)((at - text > 3 ? FRAME_EXTENDED : 0) | (at[1] == 'R' ? FRAME_REMOTE : 0));
    for (at++; at[0] != '\0' && at[0] != 'R'; at += 2) {
        frame.data[frame.length++] = (uint8_t)strtoul((const char[]){at[0], at[1], '\0'}, NULL, 16);
    }
    gate_wait(rig, MILLISECOND);
    const unsigned before = rig->received;
    const bool is_allowed = guard_judge_frame(rig->guard, &frame).reason == NULL;
    const bool is_sent = bus_send(rig->bus, &frame) == BUS_OK;
    gate_wait(rig, MILLISECOND);
    EXPECT_THAT(is_sent == is_allowed && rig->received - before == is_sent, "%s is sent exactly if it is allowed",
                text);
    return is_sent;
}

void gate_arm(struct gate_rig *rig)
{
    gate_write(rig, 0x1016, 1, OUR_NODE << 16 | 2000);
    gate_send(rig, "77E#05");
}
