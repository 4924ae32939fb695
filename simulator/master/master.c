#include "simulator/master/master.h"

#include "simulator/master/boot.h"
#include "simulator/master/story.h"

#include <stdlib.h>

/* SYNC opens a cycle of 20 ms. NMT commands and RPDOs go out in its middle, clear of the TPDOs. */
#define HALF_CYCLE (10 * MILLISECOND)

struct extruder {
    struct station station;
    struct device *own;
    struct boot *boots;
    size_t boot_count;
    int64_t switched_on;
    int64_t next_turn;
    uint64_t turns;
};

static void send_rpdo(struct extruder *master, const struct device *device, const struct pdo *pdo, int64_t now)
{
    struct frame frame = frame_make(pdo->cob_id & COB_ID_MASK, NULL, pdo_length(pdo));
    unsigned offset = 0;
    for (size_t i = 0; i < pdo->count; i++) {
        const struct mapped mapped = pdo->mapped[i];
        int64_t value = 0;
        dictionary_integer(device->stored, mapped.index, mapped.sub, device->node, &value);
        value = story_value(device->profile, mapped.index, mapped.sub, now - master->switched_on, value);
        pdo_put_bits(frame.data, offset, mapped.bits, (uint64_t)value);
        offset += mapped.bits;
    }
    station_send(&master->station, &frame);
}

static void command_node(struct extruder *master, struct boot *boot, int64_t now)
{
    const struct device *device = boot->device;
    if (boot->phase == BOOT_CONFIGURED) {
        const struct frame start = nmt_frame(NMT_START, device->node);
        station_send(&master->station, &start);
        boot->phase = BOOT_STARTED;
    }
    for (size_t i = 0; boot->phase == BOOT_STARTED && i < device->channel_count; i++) {
        const struct pdo_channel *channel = &device->channels[i];
        /* An RPDO on any other identifier might reach a node that is not ours. */
        if (channel->usable && !index_is_tpdo(channel->pdo.index) &&
            predefined_rpdo_node(channel->pdo.cob_id) == device->node) {
            send_rpdo(master, device, &channel->pdo, now);
        }
    }
}

static void take_turn(struct extruder *master, int64_t now)
{
    master->next_turn = next_beat(master->next_turn, HALF_CYCLE, now);
    if (master->turns++ % 2 == 0) {
        const struct frame sync = frame_make(ID_SYNC, NULL, 0);
        station_send(&master->station, &sync);
        return;
    }
    for (size_t i = 0; i < master->boot_count; i++) {
        command_node(master, &master->boots[i], now);
    }
}

static void receive(struct station *station, const struct frame *frame)
{
    struct extruder *master = (struct extruder *)station;
    master->own->station.receive(&master->own->station, frame);
    for (size_t i = 0; frame->id > ID_SDO_REPLY && frame_is_plain(frame) && i < master->boot_count; i++) {
        struct boot *boot = &master->boots[i];
        const uint32_t base = frame->id - boot->device->node;
        if (base == ID_HEARTBEAT && frame->length == 1 && frame->data[0] == NMT_BOOT_UP) {
            boot_begin(boot, station, frame->time);
        } else if (base == ID_SDO_REPLY && frame->length == FRAME_CLASSIC_SIZE) {
            boot_take_reply(boot, station, frame);
        }
    }
}

static int64_t advance(struct station *station, int64_t now)
{
    struct extruder *master = (struct extruder *)station;
    if (master->own->state == NMT_BOOT_UP) {
        master->switched_on = now;
        master->next_turn = now + 2 * HALF_CYCLE;
    }
    int64_t due = master->own->station.advance(&master->own->station, now);
    device_enter(master->own, NMT_OPERATIONAL);
    if (now >= master->next_turn) {
        take_turn(master, now);
    }
    for (size_t i = 0; i < master->boot_count; i++) {
        due = earlier(due, boot_advance(&master->boots[i], station, now));
    }
    return earlier(due, master->next_turn);
}

static void accept_from_own_node(void *context, const struct frame *frame)
{
    station_send(context, frame);
}

static void destroy(struct station *station)
{
    struct extruder *master = (struct extruder *)station;
    master->own->station.destroy(&master->own->station);
    free(master->boots);
    free(master);
}

struct station *extruder_create(struct device *own, struct device *const *devices, size_t device_count)
{
    struct extruder *master = allocate(1, sizeof *master);
    *master =
        (struct extruder){{receive, advance, destroy}, own, allocate(device_count, sizeof(struct boot)), device_count};
    own->station.output = (struct frame_sink){accept_from_own_node, &master->station};
    for (size_t i = 0; i < device_count; i++) {
        master->boots[i] = (struct boot){.device = devices[i], .master_node = own->node};
    }
    return &master->station;
}
