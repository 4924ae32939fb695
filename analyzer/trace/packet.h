/* The packets of a capture as CAN frames, for pcap and pcapng alike. Private to analyzer/trace/. */
#pragma once

#include "analyzer/trace/format.h"
#include "analyzer/trace/vendor_codes.h"

enum packet_result {
    PACKET_FRAME,
    PACKET_OTHER, /* of another protocol, in a capture of all interfaces */
    PACKET_DAMAGED,
};

struct packet {
    int link_type;
    bool big_endian; /* the byte order of the machine that captured it */
    const uint8_t *bytes;
    size_t size;
    uint64_t offset; /* of its record, for messages */
};

/* What the packets of one capture have shown so far. */
struct capture_quirks {
    bool swapped; /* the identifier is not in the byte order that the link type calls for */
};

bool link_type_carries_can(int link_type);
bool link_type_names_interface(int link_type);
/* For the end of a capture that held only other packets. */
enum trace_result refuse_without_can(struct trace *trace);
/* Fills `frame` but for its time. A link type that names the interface also sets the channel. */
enum packet_result packet_read(struct trace *trace, const struct packet *packet, struct capture_quirks *quirks,
                               struct frame *frame);

static inline uint32_t get_ordered(const uint8_t *bytes, size_t size, bool big_endian)
{
    const uint32_t value = (uint32_t)get_le(bytes, size);
    return big_endian ? __builtin_bswap32(value) >> (32 - 8 * size) : value;
}
