#include "analyzer/trace/packet.h"

#include "analyzer/trace/causes.h"
#include "canopen/bus/kernel_frame.h"

#include <linux/if_ether.h>

enum {
    COOKED_SIZE = 16,
    COOKED_PROTOCOL = 14,
    COOKED_2_SIZE = 20,
    COOKED_2_INTERFACE = 4,
    TAG_HEADER_SIZE = 4,
    TAG_END = 0,
    TAG_DISSECTOR_NAME = 12,

    PROTOCOL_CAN_XL = 0x000E,
    FRAME_HEADER_SIZE = offsetof(struct canfd_frame, data),
    FRAME_LENGTH = offsetof(struct canfd_frame, len),
    FRAME_FLAGS = offsetof(struct canfd_frame, flags),
    KNOWN_FLAGS = 0x07,
    LENGTH_MARKS_XL = 0x80,
};

bool link_type_carries_can(int link_type)
{
    return link_type == LINK_SOCKETCAN || link_type == LINK_COOKED || link_type == LINK_COOKED_2 ||
           link_type == LINK_EXPORTED_PDU;
}

bool link_type_names_interface(int link_type)
{
    return link_type == LINK_COOKED_2;
}

enum trace_result refuse_without_can(struct trace *trace)
{
    error_set(&trace->origin.error, "%s is a capture without any CAN packet; capture on the CAN interface",
              trace->facts.name);
    return TRACE_FAILED;
}

static bool is_possible_id(uint32_t id)
{
    return (id & (CAN_EFF_FLAG | CAN_ERR_FLAG)) != 0 || (id & CAN_EFF_MASK) <= CAN_SFF_MASK;
}

static enum packet_result damaged(struct trace *trace, const struct packet *packet, const char *cause)
{
    record_damaged(trace, packet->offset, "%s", cause);
    return PACKET_DAMAGED;
}

/* Old capturers left the flags and the two bytes after them uninitialised, so the FD flag counts only beside zeros. */
static bool is_marked_fd(const uint8_t *bytes)
{
    return (bytes[FRAME_FLAGS] & SOCKETCAN_FLAG_FD) != 0 && get_le(bytes + FRAME_FLAGS, 3) <= KNOWN_FLAGS;
}

/* `packet` starts at a struct can_frame or canfd_frame. */
static enum packet_result read_kernel_frame(struct trace *trace, const struct packet *packet, bool is_fd,
                                            struct capture_quirks *quirks, struct frame *frame)
{
    const uint8_t *bytes = packet->bytes;
    if (packet->size < FRAME_HEADER_SIZE) {
        return damaged(trace, packet, "the packet is too short for a CAN frame");
    }
    if ((bytes[FRAME_LENGTH] & LENGTH_MARKS_XL) != 0) {
        return damaged(trace, packet, CAN_XL_FRAME);
    }
    /* Some versions of libpcap wrote the identifier the other way round. */
    uint32_t id = get_ordered(bytes, 4, packet->big_endian != quirks->swapped);
    if (!is_possible_id(id) && !quirks->swapped && is_possible_id(__builtin_bswap32(id))) {
        quirks->swapped = true;
        id = __builtin_bswap32(id);
    }
    *frame = (struct frame){.length = bytes[FRAME_LENGTH]};
    frame_set_kernel_id(frame, id);
    is_fd |= packet->size == CANFD_MTU || frame->length > FRAME_CLASSIC_SIZE || is_marked_fd(bytes);
    frame->flags |= is_fd ? FRAME_FD : 0;
    if (!is_possible_id(id) || frame->length > FRAME_FD_SIZE) {
        return damaged(trace, packet, "the identifier or the length is out of range");
    }
    if ((frame->flags & FRAME_REMOTE) != 0) {
        return PACKET_FRAME;
    }
    if (frame->length > packet->size - FRAME_HEADER_SIZE) {
        return damaged(trace, packet, "the packet has fewer bytes than its length states");
    }
    memcpy(frame->data, bytes + FRAME_HEADER_SIZE, frame->length);
    return PACKET_FRAME;
}

/* Wireshark saves what it read from a text log so: tags, of which one names the dissector, and then the frame. */
static enum packet_result read_exported_pdu(struct trace *trace, struct packet packet, struct capture_quirks *quirks,
                                            struct frame *frame)
{
    struct span dissector = span_of("");
    for (uint32_t tag = TAG_DISSECTOR_NAME; tag != TAG_END;) {
        const size_t size = packet.size >= TAG_HEADER_SIZE ? get_ordered(packet.bytes + 2, 2, true) : 0;
        if (packet.size < TAG_HEADER_SIZE + size) {
            return damaged(trace, &packet, "the packet ends inside its tags");
        }
        tag = get_ordered(packet.bytes, 2, true);
        if (tag == TAG_DISSECTOR_NAME) {
            const char *name = (const char *)packet.bytes + TAG_HEADER_SIZE;
            dissector = (struct span){name, name + strnlen(name, size)};
        }
        packet.bytes += TAG_HEADER_SIZE + size;
        packet.size -= TAG_HEADER_SIZE + size;
    }
    const bool is_fd = span_is(dissector, "canfd");
    packet.big_endian |= span_is(dissector, "can-bigendian");
    return is_fd || span_is(dissector, "can-hostendian") || span_is(dissector, "can-bigendian")
               ? read_kernel_frame(trace, &packet, is_fd, quirks, frame)
               : PACKET_OTHER;
}

enum packet_result packet_read(struct trace *trace, const struct packet *packet, struct capture_quirks *quirks,
                               struct frame *frame)
{
    struct packet inner = *packet;
    if (packet->link_type == LINK_SOCKETCAN) {
        inner.big_endian = true;
        return read_kernel_frame(trace, &inner, false, quirks, frame);
    }
    if (packet->link_type == LINK_EXPORTED_PDU) {
        return read_exported_pdu(trace, inner, quirks, frame);
    }
    const bool is_version_2 = link_type_names_interface(packet->link_type);
    const size_t header_size = is_version_2 ? COOKED_2_SIZE : COOKED_SIZE;
    if (packet->size < header_size) {
        return damaged(trace, packet, "the packet is too short for its Linux cooked header");
    }
    const uint32_t protocol = get_ordered(packet->bytes + (is_version_2 ? 0 : COOKED_PROTOCOL), 2, true);
    if (protocol != ETH_P_CAN && protocol != ETH_P_CANFD) {
        return protocol == PROTOCOL_CAN_XL ? damaged(trace, packet, CAN_XL_FRAME) : PACKET_OTHER;
    }
    inner.bytes += header_size;
    inner.size -= header_size;
    const enum packet_result result = read_kernel_frame(trace, &inner, protocol == ETH_P_CANFD, quirks, frame);
    if (result == PACKET_FRAME && is_version_2) {
        trace_set_channel_number(trace, get_ordered(packet->bytes + COOKED_2_INTERFACE, 4, true));
    }
    return result;
}
