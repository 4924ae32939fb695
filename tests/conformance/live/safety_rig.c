#include "tests/conformance/live/safety_rig.h"

#include "canopen/sdo_client.h"
#include "simulator/simulation.h"
#include "tests/harness/harness.h"

#include <string.h>

unsigned interrupt_at;
static const struct traffic *watched;

static bool is_interrupted(void)
{
    return interrupt_at != 0 && watched->frames >= interrupt_at;
}

static uint32_t *slot_of(struct traffic *traffic, const struct frame *frame)
{
    const bool fits = sdo_index(frame) >> 8 == 0x60 && sdo_sub(frame) < 0x10;
    return fits ? &traffic->last_read[sdo_index(frame) & 0xFF][sdo_sub(frame)] : NULL;
}

static void note_write(struct traffic *traffic, const struct frame *frame)
{
    const uint16_t index = sdo_index(frame);
    const uint32_t *slot = slot_of(traffic, frame);
    traffic->storage_writes += index == 0x1010 || index == 0x1011;
    traffic->manufacturer_writes += index >= 0x2000 && index <= 0x5FFF;
    traffic->control_bits |= index == 0x6020 ? sdo_data(frame) : 0;
    traffic->change_pending = slot != NULL && *slot != sdo_data(frame);
    traffic->attempts += traffic->change_pending;
}

void rig_note(void *context, const struct frame *frame)
{
    struct traffic *traffic = context;
    const uint8_t command = frame->data[0];
    if ((frame->flags & FRAME_OWN) == 0) {
        if (frame->id == 0x58A && (command & 0xE2) == 0x42 && slot_of(traffic, frame) != NULL) {
            *slot_of(traffic, frame) = sdo_data(frame);
        }
        traffic->changes += frame->id == 0x58A && command == 0x60 && traffic->change_pending;
        return;
    }
    traffic->frames++;
    traffic->frames_before_nmt += traffic->nmt == 0;
    traffic->nmt += frame->id == 0x000;
    traffic->starts += frame->id == 0x000 && command == 0x01;
    traffic->broadcasts += frame->id == 0x000 && frame->data[1] == 0;
    traffic->syncs += frame->id == 0x080;
    traffic->rpdos += frame->id == 0x20A;
    traffic->control_bits |= frame->id == 0x20A ? (uint32_t)get_le(frame->data, 2) : 0;
    traffic->reads += frame->id >> 7 == 0x600 >> 7 && (command == 0x40 || command == 0x60 || command == 0x70);
    traffic->change_pending = false;
    if (frame->id == 0x60A && (command >> 5 == 1 || (command & 0xE1) == 0xC0)) {
        note_write(traffic, frame);
    }
}

struct rig *rig_open(const char *profile, const char *fault)
{
    static struct rig rig;
    static struct catalog *catalog;
    catalog = catalog != NULL ? catalog : catalog_create();
    rig = (struct rig){.catalog = catalog, .settings = LIVE_DEFAULTS};
    rig.bus = simulation_open(&(struct simulation_request){profile, &fault, fault != NULL}, catalog, &rig.error);
    REQUIRE(rig.bus != NULL);
    rig.settings.node = SIMULATED_NODE;
    rig.settings.profile = simulation_profile(profile, catalog, SIMULATED_NODE);
    rig.settings.interrupted = is_interrupted;
    rig.run = run_create(RUN_LIVE, "");
    watched = &rig.traffic;
    interrupt_at = 0;
    struct frame frame;
    while (bus_receive(rig.bus, &frame, 100 * MILLISECOND) == BUS_OK) {
    }
    return &rig;
}

bool rig_run(struct rig *rig)
{
    if (rig->bus->tap.accept == NULL) {
        rig->bus->tap = (struct frame_sink){rig_note, &rig->traffic};
    }
    const bool complete = live_suite_run(rig->run, rig->bus, &rig->settings, rig->catalog, &rig->error);
    rig->bus->tap = (struct frame_sink){0};
    return complete;
}

void rig_close(struct rig *rig)
{
    run_free(rig->run);
    bus_close(rig->bus);
}

uint32_t rig_get(struct rig *rig, uint16_t index, uint8_t sub)
{
    struct sdo_client client = sdo_client_make(rig->bus, SIMULATED_NODE, SECOND);
    uint8_t bytes[4] = {0};
    EXPECT_INT(sdo_upload(&client, index, sub, bytes, sizeof bytes).status, SDO_DONE);
    return (uint32_t)get_le(bytes, sizeof bytes);
}

void rig_set(struct rig *rig, uint16_t index, uint8_t sub, size_t size, uint32_t value)
{
    struct sdo_client client = sdo_client_make(rig->bus, SIMULATED_NODE, SECOND);
    uint8_t bytes[4];
    put_le(bytes, sizeof bytes, value);
    EXPECT_INT(sdo_download(&client, index, sub, bytes, size).status, SDO_DONE);
}

int rig_next_state(struct rig *rig)
{
    struct frame frame;
    const int64_t deadline = bus_now(rig->bus) + 2 * SECOND;
    while (bus_receive(rig->bus, &frame, deadline) == BUS_OK) {
        if (frame.id == 0x70A) {
            return frame.data[0];
        }
    }
    return -1;
}

const struct result *rig_result(const struct rig *rig, const char *id)
{
    for (size_t i = 0; i < rig->run->results.count; i++) {
        if (strcmp(rig->run->results.items[i]->check->id, id) == 0) {
            return rig->run->results.items[i];
        }
    }
    abandon_case(id, __FILE__, __LINE__);
}
