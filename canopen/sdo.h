/* The SDO protocol's command bytes, abort codes and checksum. */
#pragma once

#include "canopen/frame.h"

/* The command specifier: the top three bits of byte 0. */
enum sdo_specifier {
    SDO_SPECIFIER_MASK = 0xE0,
    SDO_ABORT = 0x80,

    SDO_REQUEST_DOWNLOAD_SEGMENT = 0x00,
    SDO_REQUEST_DOWNLOAD = 0x20,
    SDO_REQUEST_UPLOAD = 0x40,
    SDO_REQUEST_UPLOAD_SEGMENT = 0x60,
    SDO_REQUEST_BLOCK_UPLOAD = 0xA0,
    SDO_REQUEST_BLOCK_DOWNLOAD = 0xC0,

    SDO_REPLY_UPLOAD_SEGMENT = 0x00,
    SDO_REPLY_DOWNLOAD_SEGMENT = 0x20,
    SDO_REPLY_UPLOAD = 0x40,
    SDO_REPLY_DOWNLOAD = 0x60,
    SDO_REPLY_BLOCK_DOWNLOAD = 0xA0,
    SDO_REPLY_BLOCK_UPLOAD = 0xC0,
};

/* The other bits of byte 0. */
enum sdo_bit {
    SDO_SIZED = 0x01,     /* initiate */
    SDO_EXPEDITED = 0x02, /* initiate; bits 2 and 3 count the unused bytes */
    SDO_LAST = 0x01,      /* segment; bits 1 to 3 count the unused bytes */
    SDO_TOGGLE = 0x10,    /* segment */

    SDO_BLOCK_SIZED = 0x02,
    SDO_BLOCK_CRC = 0x04,
    SDO_BLOCK_STEP_MASK = 0x03, /* in frames of the side that receives the data */
    SDO_BLOCK_INITIATE = 0x00,
    SDO_BLOCK_END = 0x01, /* from the sender of the data, bits 2 to 4 count the unused bytes */
    SDO_BLOCK_ACKNOWLEDGE = 0x02,
    SDO_BLOCK_START = 0x03,
    SDO_BLOCK_LAST = 0x80, /* block segment; the other bits are its sequence number */
};

enum {
    SDO_DATA_AT = 4,
    SDO_EXPEDITED_SIZE = 4,
    SDO_SEGMENT_SIZE = 7,
    SDO_MAX_BLOCK_SIZE = 127,
};

enum sdo_abort_code {
    ABORT_TOGGLE = 0x05030000,
    ABORT_TIMEOUT = 0x05040000,
    ABORT_COMMAND = 0x05040001,
    ABORT_BLOCK_SIZE = 0x05040002,
    ABORT_SEQUENCE = 0x05040003,
    ABORT_CRC = 0x05040004,
    ABORT_MEMORY = 0x05040005,
    ABORT_ACCESS = 0x06010000,
    ABORT_WRITE_ONLY = 0x06010001,
    ABORT_READ_ONLY = 0x06010002,
    ABORT_NO_OBJECT = 0x06020000,
    ABORT_NOT_MAPPABLE = 0x06040041,
    ABORT_PDO_LENGTH = 0x06040042,
    ABORT_INCOMPATIBLE = 0x06040043,
    ABORT_INTERNAL = 0x06040047,
    ABORT_HARDWARE = 0x06060000,
    ABORT_LENGTH = 0x06070010,
    ABORT_TOO_LONG = 0x06070012,
    ABORT_TOO_SHORT = 0x06070013,
    ABORT_NO_SUB = 0x06090011,
    ABORT_VALUE = 0x06090030,
    ABORT_TOO_HIGH = 0x06090031,
    ABORT_TOO_LOW = 0x06090032,
    ABORT_LIMITS = 0x06090036,
    ABORT_NO_CONNECTION = 0x060A0023,
    ABORT_GENERAL = 0x08000000,
    ABORT_STORE = 0x08000020,
    ABORT_LOCAL_CONTROL = 0x08000021,
    ABORT_DEVICE_STATE = 0x08000022,
    ABORT_NO_DICTIONARY = 0x08000023,
    ABORT_NO_DATA = 0x08000024,
};

/* A frame of eight bytes: command, index, sub-index, and `data` in the last four. */
struct frame sdo_frame(uint32_t id, unsigned command, uint16_t index, uint8_t sub, uint32_t data);

static inline uint16_t sdo_index(const struct frame *frame)
{
    return (uint16_t)get_le(frame->data + 1, 2);
}

static inline uint8_t sdo_sub(const struct frame *frame)
{
    return frame->data[3];
}

/* The last four bytes: an expedited value, a size or an abort code. */
static inline uint32_t sdo_data(const struct frame *frame)
{
    return (uint32_t)get_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE);
}

/* The data bytes that a command byte announces. */
static inline size_t sdo_expedited_size(uint8_t command)
{
    return SDO_EXPEDITED_SIZE - ((command & SDO_SIZED) != 0 ? command >> 2 & 3U : 0U);
}

static inline size_t sdo_segment_size(uint8_t command)
{
    return SDO_SEGMENT_SIZE - (command >> 1 & 7U);
}

static inline size_t sdo_block_end_unused(uint8_t command)
{
    return command >> 2 & 7U;
}

/* The low bits of the command byte that announce `size` data bytes. */
static inline unsigned sdo_expedited_bits(size_t size)
{
    return (unsigned)(SDO_EXPEDITED_SIZE - size) << 2 | SDO_EXPEDITED | SDO_SIZED;
}

static inline unsigned sdo_segment_bits(size_t size)
{
    return (unsigned)(SDO_SEGMENT_SIZE - size) << 1;
}

/* `total` is the size of the whole block transfer. */
static inline unsigned sdo_block_end_bits(size_t total)
{
    const size_t in_last = total == 0 ? 0 : (total - 1) % SDO_SEGMENT_SIZE + 1;
    return (unsigned)(SDO_SEGMENT_SIZE - in_last) << 2 | SDO_BLOCK_END;
}

/* Whether CiA 301 lists the code. */
bool sdo_abort_is_defined(uint32_t code);
const char *sdo_abort_text(uint32_t code);
/* "06020000h (no such object)" */
struct label sdo_abort_label(uint32_t code);
/* The checksum of block transfers. Start with `crc` 0. */
uint16_t sdo_crc(uint16_t crc, const uint8_t *data, size_t size);
