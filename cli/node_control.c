#include "cli/node_control.h"

#include "canopen/nmt.h"

struct listening {
    struct node_scan *heard;
    struct bus *bus;
};

static bool listen_on_bus(void *context, int64_t duration)
{
    const struct listening *listening = context;
    return node_scan_listen(listening->heard, listening->bus, duration) == BUS_OK;
}

bool control_take_bus(struct node_reader *reader, bool force, struct node_scan *heard)
{
    const bool has_listened =
        node_scan_listen_for_master(heard, force, listen_on_bus, &(struct listening){heard, reader->bus});
    if (!has_listened) {
        reader_complain(reader);
    } else if (heard->has_master && !force) {
        complain("another master is active on %s (it sent %s); stop or unplug it, or give --force to share the bus",
                 reader->bus->name, frame_text(&heard->master_frame).text);
    }
    return has_listened && (force || !heard->has_master);
}

bool control_scan_bus(struct node_reader *reader, bool force, struct node_scan *heard)
{
    if (!control_take_bus(reader, force, heard)) {
        return false;
    }
    const bool was_asked = node_scan_ask(heard, reader->bus, 0, reader->client.timeout) == BUS_OK;
    if (!was_asked) {
        reader_complain(reader);
    }
    return was_asked;
}

const struct profile *control_adopt(struct node_reader *reader, uint8_t node, const struct dictionary *described)
{
    struct error error;
    reader_select(reader, node);
    reader->scan.described = described;
    const struct profile *profile =
        dictionary_scan_explore(&reader->scan, SCAN_SHAPE) ? reader_recognise(reader).profile : NULL;
    guard_adopt(reader->guard, node, profile != NULL ? profile : catalog_find(reader->catalog, "cia301", &error),
                described);
    return profile;
}

uint8_t control_await_state(struct node_reader *reader, uint8_t node, uint8_t wanted, int64_t patience)
{
    const int64_t deadline = bus_now(reader->bus) + patience;
    uint8_t state = NMT_STATE_UNKNOWN;
    struct frame frame = {0};
    while (state != wanted && frame.time < deadline && bus_receive(reader->bus, &frame, deadline) == BUS_OK) {
        if (frame_is_plain(&frame) && frame.id == ID_HEARTBEAT + (uint32_t)node && frame.length > 0) {
            state = frame.data[0] & (uint8_t)~NMT_GUARD_TOGGLE;
        }
    }
    return state;
}
