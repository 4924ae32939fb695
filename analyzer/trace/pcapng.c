/*
 * pcapng captures. libpcap is not used for these: it does not tell which interface a packet came from, and it stops
 * at a second interface of another link type.
 */
#include "analyzer/trace/packet.h"
#include "analyzer/trace/vendor_codes.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    BLOCK_OLD_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_STATISTICS = 5,
    BLOCK_OVERHEAD = 12, /* type and size before the body, the size again after it */
    MOST_BLOCK_READ = INPUT_CAPACITY / 2,
    INTERFACE_HEADER_SIZE = 8,
    STATISTICS_HEADER_SIZE = 12,
    PACKET_HEADER_SIZE = 20,
    PACKET_TIME_AT = 4, /* the high word, then the low */
    PACKET_CAPTURED_SIZE_AT = 12,
    SIMPLE_HEADER_SIZE = 4,
    OPTION_HEADER_SIZE = 4,
    OPTION_TIME_OFFSET = 14,
    OPTION_DROPPED_BY_INTERFACE = 5, /* of statistics, like the next */
    OPTION_DROPPED_BY_SYSTEM = 7,
    RESOLUTION_IS_BINARY = 0x80,
    MOST_INTERFACES = 256,
};

struct interface {
    int link_type;
    uint64_t ticks_per_second;
    int64_t offset_seconds;
    uint64_t dropped; /* as reported so far */
    char name[CHANNEL_NAME_SIZE];
    struct capture_quirks quirks;
};

struct pcapng {
    bool big_endian;
    uint64_t block_offset;
    uint64_t to_skip;
    bool saw_can;
    bool saw_other;
    size_t interface_count;
    struct interface interfaces[MOST_INTERFACES];
};

struct block {
    uint32_t type;
    const uint8_t *body;
    size_t size; /* of the body as far as it has been read */
};

struct block_option {
    uint32_t code;
    const uint8_t *value;
    size_t size;
};

static uint32_t field(const struct pcapng *file, const uint8_t *bytes, size_t size)
{
    return get_ordered(bytes, size, file->big_endian);
}

static uint64_t ticks_per_second(uint8_t resolution)
{
    uint64_t ticks = 1;
    for (int i = 0; i < (resolution & ~RESOLUTION_IS_BINARY) && ticks <= UINT64_MAX / 10; i++) {
        ticks *= (resolution & RESOLUTION_IS_BINARY) != 0 ? 2 : 10;
    }
    return ticks;
}

/* Reads the option at `*at` and moves on to the next. False if no whole one is left. */
static bool take_option(const struct pcapng *file, struct block block, size_t *at, struct block_option *option)
{
    if (*at + OPTION_HEADER_SIZE > block.size) {
        return false;
    }
    const uint8_t *bytes = block.body + *at;
    *option = (struct block_option){field(file, bytes, 2), bytes + OPTION_HEADER_SIZE, field(file, bytes + 2, 2)};
    const bool is_whole = option->size <= block.size - *at - OPTION_HEADER_SIZE;
    *at += OPTION_HEADER_SIZE + (option->size + 3) / 4 * 4;
    return is_whole;
}

/* 0 unless it has eight bytes. */
static uint64_t option_number(const struct pcapng *file, struct block_option option)
{
    const uint64_t number = option.size == sizeof number ? get_le(option.value, sizeof number) : 0;
    return file->big_endian ? __builtin_bswap64(number) : number;
}

static void read_options(const struct pcapng *file, struct block block, struct interface *interface)
{
    struct block_option option;
    for (size_t at = INTERFACE_HEADER_SIZE; take_option(file, block, &at, &option);) {
        if (option.code == PCAPNG_OPTION_NAME && option.size > 0) {
            snprintf(interface->name, sizeof interface->name, "%.*s", (int)option.size, (const char *)option.value);
        } else if (option.code == PCAPNG_OPTION_RESOLUTION && option.size == 1) {
            interface->ticks_per_second = ticks_per_second(option.value[0]);
        } else if (option.code == OPTION_TIME_OFFSET) {
            interface->offset_seconds = (int64_t)option_number(file, option);
        }
    }
}

static void add_interface(struct pcapng *file, struct block block)
{
    if (file->interface_count == MOST_INTERFACES) {
        return; /* its packets will be reported */
    }
    struct interface *interface = &file->interfaces[file->interface_count];
    *interface = (struct interface){.ticks_per_second = SECOND / MICROSECOND};
    snprintf(interface->name, sizeof interface->name, "%zu", file->interface_count++);
    interface->link_type = block.size >= INTERFACE_HEADER_SIZE ? (int)field(file, block.body, 2) : 0;
    read_options(file, block, interface);
}

/* The counts run from the start of the capture. */
static enum packet_result read_statistics(struct trace *trace, struct pcapng *file, struct block block)
{
    const size_t number = block.size >= STATISTICS_HEADER_SIZE ? field(file, block.body, 4) : MOST_INTERFACES;
    if (number >= file->interface_count || !link_type_carries_can(file->interfaces[number].link_type)) {
        return PACKET_OTHER;
    }
    struct interface *interface = &file->interfaces[number];
    struct block_option option;
    uint64_t dropped = 0;
    for (size_t at = STATISTICS_HEADER_SIZE; take_option(file, block, &at, &option);) {
        const bool is_drop = option.code == OPTION_DROPPED_BY_INTERFACE || option.code == OPTION_DROPPED_BY_SYSTEM;
        const uint64_t count = is_drop ? option_number(file, option) : 0;
        dropped += count != UINT64_MAX ? count : 0; /* all ones stands for a count that is not known */
    }
    if (dropped <= interface->dropped) {
        return PACKET_OTHER;
    }
    const uint64_t more = dropped - interface->dropped;
    interface->dropped = dropped;
    record_damaged(trace, file->block_offset,
                   "the recorder lost %" PRIu64 " packet%s at an unknown position before this block", more,
                   plural(more));
    return PACKET_DAMAGED;
}

static void set_time(struct trace *trace, const struct interface *interface, uint64_t ticks, struct frame *frame)
{
    const uint64_t rate = interface->ticks_per_second;
    int64_t seconds = 0;
    if (__builtin_add_overflow(ticks / rate, interface->offset_seconds, &seconds) || seconds < 0 ||
        seconds >= LONGEST_TIME / SECOND) {
        frame->flags |= FRAME_UNTIMED;
        return;
    }
    const uint64_t rest = ticks % rate;
    const uint64_t fraction = rate <= UINT64_MAX / SECOND ? rest * SECOND / rate : rest / (rate / SECOND);
    frame->time = seconds * SECOND + (int64_t)fraction;
    trace_note_step(trace, later((int64_t)(SECOND / rate), 1));
}

static enum packet_result read_packet(struct trace *trace, struct pcapng *file, struct block block, struct frame *frame)
{
    const bool is_simple = block.type == BLOCK_SIMPLE_PACKET;
    const size_t header_size = is_simple ? SIMPLE_HEADER_SIZE : PACKET_HEADER_SIZE;
    if (block.size < header_size) {
        record_damaged(trace, file->block_offset, "the block is too short for a packet");
        return PACKET_DAMAGED;
    }
    const size_t number = is_simple ? 0 : field(file, block.body, block.type == PCAPNG_PACKET ? 4 : 2);
    if (number >= file->interface_count) {
        record_damaged(trace, file->block_offset, "the packet's interface %zu has not been described", number);
        return PACKET_DAMAGED;
    }
    struct interface *interface = &file->interfaces[number];
    const size_t size = field(file, block.body + (is_simple ? 0 : PACKET_CAPTURED_SIZE_AT), 4);
    const struct packet packet = {interface->link_type, file->big_endian, block.body + header_size,
                                  size < block.size - header_size ? size : block.size - header_size,
                                  file->block_offset};
    const enum packet_result result = link_type_carries_can(interface->link_type)
                                          ? packet_read(trace, &packet, &interface->quirks, frame)
                                          : PACKET_OTHER;
    if (result == PACKET_FRAME && !link_type_names_interface(interface->link_type)) {
        trace_set_channel(trace, span_of(interface->name));
    }
    if (result == PACKET_FRAME && is_simple) {
        frame->flags |= FRAME_UNTIMED;
    } else if (result == PACKET_FRAME) {
        const uint8_t *time = block.body + PACKET_TIME_AT;
        set_time(trace, interface, (uint64_t)field(file, time, 4) << 32 | field(file, time + 4, 4), frame);
    }
    file->saw_other |= result == PACKET_OTHER;
    file->saw_can |= result != PACKET_OTHER;
    return result;
}

/* Leaves the block in the buffer, to be skipped by the next call. */
static enum input_result next_block(struct trace *trace, struct pcapng *file, struct block *block)
{
    struct input *input = trace->input;
    enum input_result result = input_skip(input, &file->to_skip);
    if (result != INPUT_OK) {
        return result;
    }
    file->block_offset = input_offset(input);
    result = input_need(input, BLOCK_OVERHEAD);
    if (result != INPUT_OK) {
        return result;
    }
    block->type = field(file, input_bytes(input), 4);
    if (block->type == PCAPNG_SECTION) {
        file->big_endian = get_le(input_bytes(input) + 8, 4) != PCAPNG_BYTE_ORDER_MAGIC;
        file->interface_count = 0;
    }
    const uint32_t size = field(file, input_bytes(input) + 4, 4);
    const size_t wanted = size < MOST_BLOCK_READ ? size : MOST_BLOCK_READ;
    const bool is_possible = size >= BLOCK_OVERHEAD && size % 4 == 0;
    result = is_possible ? input_need(input, wanted) : INPUT_OK;
    if (result != INPUT_OK) {
        return result;
    }
    if (!is_possible || (wanted == size && field(file, input_bytes(input) + size - 4, 4) != size)) {
        record_damaged(trace, file->block_offset, "the block's size is wrong, so the rest of the file cannot be read");
        return INPUT_FAILED;
    }
    block->body = input_bytes(input) + 8;
    block->size = wanted - BLOCK_OVERHEAD;
    file->to_skip = size;
    return INPUT_OK;
}

static enum trace_result read_record(struct trace *trace, struct frame *frame)
{
    struct pcapng *file = trace->state;
    enum packet_result found = PACKET_OTHER;
    while (found == PACKET_OTHER) {
        struct block block;
        const enum input_result result = next_block(trace, file, &block);
        if (result == INPUT_END && file->to_skip == 0 && input_available(trace->input) == 0) {
            return file->saw_other && !file->saw_can ? refuse_without_can(trace) : TRACE_END;
        }
        if (result != INPUT_OK) {
            return record_unfinished(trace, result, file->block_offset);
        }
        if (block.type == PCAPNG_INTERFACE) {
            add_interface(file, block);
        } else if (block.type == BLOCK_STATISTICS) {
            found = read_statistics(trace, file, block);
        } else if (block.type == PCAPNG_PACKET || block.type == BLOCK_OLD_PACKET || block.type == BLOCK_SIMPLE_PACKET) {
            found = read_packet(trace, file, block, frame);
        }
    }
    return found == PACKET_FRAME ? TRACE_FRAME : TRACE_DAMAGED;
}

static bool owns_magic(uint32_t magic)
{
    return magic == PCAPNG_SECTION;
}

const struct trace_format pcapng_format = {"pcapng", sizeof(struct pcapng), .owns_magic = owns_magic,
                                           .read = read_record};
