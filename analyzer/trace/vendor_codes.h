/* The numbers of file formats that both their readers and their writers need. Private to analyzer/trace/. */
#pragma once

#define BLF_EXTENDED_ID 0x80000000U

enum {
    VECTOR_FLAG_REMOTE = 0x10, /* of CAN FD lines in ASC, and of CAN_FD_MESSAGE_64 in BLF */
    VECTOR_FLAG_FD = 0x1000,

    BLF_CAN_MESSAGE = 1,
    BLF_CONTAINER = 10,
    BLF_CAN_ERROR_EXT = 73,
    BLF_CAN_FD_MESSAGE = 100,
    BLF_METHOD_ZLIB = 2,
    BLF_MESSAGE_REMOTE = 0x80,
    BLF_FD_MESSAGE_FD = 0x01,
    BLF_ERROR_HAS_CAPTURE = 0x01,

    TRC_DAYS_BEFORE_1970 = 25569, /* $STARTTIME counts days from 30 December 1899 */
    TRC_STATUS_OVERRUN = 0x02,
    TRC_STATUS_BUS_LIGHT = 0x04,
    TRC_STATUS_BUS_HEAVY = 0x08,
    TRC_STATUS_BUS_OFF = 0x10,
    TRC_STATUS_QUEUE_OVERRUN = 0x40,
    TRC_STATUS_PASSIVE = 0x40000,
    TRC_ERROR_BIT = 1,
    TRC_ERROR_FORM = 2,
    TRC_ERROR_STUFF = 4,
    TRC_ERROR_OTHER = 8,

    PCAPNG_SECTION = 0x0A0D0D0A,
    PCAPNG_INTERFACE = 1,
    PCAPNG_PACKET = 6,
    PCAPNG_BYTE_ORDER_MAGIC = 0x1A2B3C4D,
    PCAPNG_OPTION_NAME = 2,
    PCAPNG_OPTION_RESOLUTION = 9,

    /* From tcpdump.org's list of link-layer header types. */
    LINK_COOKED = 113,
    LINK_SOCKETCAN = 227,
    LINK_EXPORTED_PDU = 252,
    LINK_COOKED_2 = 276,
    SOCKETCAN_FLAG_FD = 0x04,
};
