#include "master/master.h"

#include <stdlib.h>

/* The beat after `due`. A small lateness does not shift the beat; a longer one is not made up for. */
static int64_t beat_after(int64_t due, int64_t period, int64_t now)
{
    return (due > 0 && now < due + period / 8 ? due : now) + period;
}

struct frame master_step_sync(struct master *master, int64_t now)
{
    struct sync_schedule *sync = &master->sync;
    sync->counter = (uint8_t)(sync->overflow > 0 ? sync->counter % sync->overflow + 1 : 0);
    struct frame frame = frame_make(sync->id, &sync->counter, sync->overflow > 0);
    station_send(&master->station, &frame);
    sync->due = beat_after(earlier(sync->due, now), sync->period, now);
    master->rpdos_due = sync->due - sync->period / 2; /* clear of the TPDOs that answer SYNC */
    frame.time = now;
    return frame;
}

void master_send_rpdos(struct master *master, struct master_node *node, int64_t now)
{
    for (size_t i = 0; i < node->image.pdo_count; i++) {
        struct frame frame;
        if (image_pack_rpdo(&node->image, &node->image.pdos[i], now, &frame)) {
            station_send(&master->station, &frame);
        }
    }
}

static void send_all_rpdos(struct master *master, int64_t now)
{
    master->rpdos_due = beat_after(master->rpdos_due, master->sync.period, now);
    for (size_t id = 1; id < COUNT_OF(master->nodes); id++) {
        if (master->nodes[id] != NULL && master->nodes[id]->sends_rpdos) {
            master_send_rpdos(master, master->nodes[id], now);
        }
    }
}

static int64_t advance_cycle(struct master *master, int64_t now)
{
    const struct sync_schedule *sync = &master->sync;
    if (sync->period == 0) {
        return NEVER;
    }
    if (now >= master->rpdos_due) { /* first, so that a host that is always late still sends them */
        send_all_rpdos(master, now);
    }
    if (!sync->held && now >= sync->due) {
        master_step_sync(master, now);
    }
    return earlier(master->rpdos_due, sync->held ? NEVER : sync->due);
}

static int64_t advance_heartbeat(struct master *master, int64_t now)
{
    if (master->heartbeat_period == 0) {
        return NEVER;
    }
    if (now >= master->heartbeat_due) {
        const uint8_t state = NMT_OPERATIONAL;
        const struct frame frame = frame_make(ID_HEARTBEAT + (uint32_t)master->own_node, &state, 1);
        station_send(&master->station, &frame);
        master->heartbeat_due = beat_after(master->heartbeat_due, master->heartbeat_period, now);
    }
    return master->heartbeat_due;
}

static int64_t advance(struct station *station, int64_t now)
{
    struct master *master = (struct master *)station;
    const int64_t due = advance_cycle(master, now);
    return earlier(due, advance_heartbeat(master, now));
}

static void receive(struct station *station, const struct frame *frame)
{
    struct master *master = (struct master *)station;
    if (!frame_is_plain(frame) || (frame->flags & FRAME_OWN) != 0) {
        return;
    }
    struct master_node *sender = master->nodes[frame->id & ID_NODE_MASK];
    if (sender != NULL && frame->id == ID_HEARTBEAT + (uint32_t)sender->id && frame->length > 0) {
        sender->state = frame->data[0] & (uint8_t)~NMT_GUARD_TOGGLE;
        sender->heartbeat_at = frame->time;
        sender->boot_ups += frame->data[0] == NMT_BOOT_UP;
        return;
    }
    for (size_t id = 1; id < COUNT_OF(master->nodes); id++) {
        if (master->nodes[id] != NULL) {
            image_take_tpdo(&master->nodes[id]->image, frame);
        }
    }
}

static void destroy(struct station *station)
{
    master_free((struct master *)station);
}

struct master *master_create(void)
{
    struct master *master = allocate(1, sizeof *master);
    master->station = (struct station){receive, advance, destroy};
    master->sync.id = ID_SYNC;
    return master;
}

void master_free(struct master *master)
{
    for (size_t id = 0; master != NULL && id < COUNT_OF(master->nodes); id++) {
        if (master->nodes[id] != NULL) {
            image_free(&master->nodes[id]->image);
            free(master->nodes[id]);
        }
    }
    free(master);
}

void master_set_sync(struct master *master, int64_t period, uint32_t id, uint8_t overflow, bool held)
{
    master->sync = (struct sync_schedule){.period = period, .id = id, .overflow = overflow, .held = held};
    master->rpdos_due = 0;
}

void master_set_heartbeat(struct master *master, uint8_t own_node, int64_t period)
{
    master->own_node = own_node;
    master->heartbeat_period = period;
    master->heartbeat_due = 0;
}

void master_send_nmt(struct master *master, enum nmt_command command, uint8_t node)
{
    const struct frame frame = nmt_frame(command, node);
    station_send(&master->station, &frame);
}

struct master_node *master_add_node(struct master *master, uint8_t id, const struct profile *profile,
                                    const struct dictionary *dictionary)
{
    struct master_node *node = master->nodes[id] != NULL ? master->nodes[id] : allocate(1, sizeof *node);
    master->nodes[id] = node;
    image_free(&node->image);
    *node = (struct master_node){.id = id, .image = {.profile = profile}, .state = NMT_STATE_UNKNOWN};
    image_load(&node->image, dictionary, id);
    return node;
}
