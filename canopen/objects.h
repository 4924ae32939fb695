/* Indices and bits of the communication objects of CiA 301. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum object_index {
    OD_DEVICE_TYPE = 0x1000,
    OD_ERROR_REGISTER = 0x1001,
    OD_ERROR_HISTORY = 0x1003,
    OD_SYNC_COB_ID = 0x1005,
    OD_SYNC_PERIOD = 0x1006,
    OD_SYNC_WINDOW = 0x1007,
    OD_DEVICE_NAME = 0x1008,
    OD_HARDWARE_VERSION = 0x1009,
    OD_SOFTWARE_VERSION = 0x100A,
    OD_GUARD_TIME = 0x100C,
    OD_LIFE_TIME_FACTOR = 0x100D,
    OD_STORE = 0x1010,
    OD_RESTORE = 0x1011,
    OD_TIME_COB_ID = 0x1012,
    OD_TIME_STAMP = 0x1013,
    OD_EMCY_COB_ID = 0x1014,
    OD_EMCY_INHIBIT = 0x1015,
    OD_HEARTBEAT_CONSUMER = 0x1016,
    OD_HEARTBEAT_PRODUCER = 0x1017,
    OD_IDENTITY = 0x1018,
    OD_SYNC_OVERFLOW = 0x1019,
    OD_VERIFY_CONFIGURATION = 0x1020,
    OD_MODULE_LIST = 0x1027,
    OD_EMCY_CONSUMER = 0x1028,
    OD_ERROR_BEHAVIOUR = 0x1029,
    OD_SDO_SERVER = 0x1200,
    OD_SDO_CLIENT = 0x1280,
    OD_SDO_END = 0x1300,
    OD_RPDO_COMMUNICATION = 0x1400,
    OD_RPDO_MAPPING = 0x1600,
    OD_TPDO_COMMUNICATION = 0x1800,
    OD_TPDO_MAPPING = 0x1A00,
    OD_PDO_END = 0x1C00,
    OD_MANUFACTURER_AREA = 0x2000,
    OD_PROFILE_AREA = 0x6000,
    OD_PROFILE_END = 0xA000,
    OD_RESERVED_AREA = 0xC000,
};

enum identity_sub {
    IDENTITY_VENDOR = 1,
    IDENTITY_PRODUCT = 2,
    IDENTITY_REVISION = 3,
    IDENTITY_SERIAL = 4,
};

enum {
    SUB_STRUCTURE = 0xFF, /* may describe any object's structure, and is not counted among its entries */
};

#define DEVICE_TYPE_PROFILE_MASK UINT32_C(0xFFFF)
#define CIA420_PROFILE_NUMBER 420

/* A module with several logical devices gives the further device types at 67FFh, 6FFFh and so on. */
enum {
    SEVERAL_DEVICES = 0xFFFF, /* in the high word of 1000h */
    FIRST_LOGICAL_DEVICE_TYPE = 0x67FF,
    LOGICAL_DEVICE_SIZE = 0x800,
};

#define COB_ID_INVALID UINT32_C(0x80000000)
#define COB_ID_NO_RTR UINT32_C(0x40000000)   /* of a TPDO */
#define COB_ID_DYNAMIC COB_ID_NO_RTR         /* the same bit of an SDO: the channel is not stored */
#define COB_ID_PRODUCER UINT32_C(0x40000000) /* of SYNC and TIME */
#define COB_ID_CONSUMER COB_ID_INVALID       /* of TIME */
#define COB_ID_EXTENDED UINT32_C(0x20000000)
#define COB_ID_UPPER_BITS UINT32_C(0x1FFFF800) /* that only a 29-bit identifier has */
#define COB_ID_MASK UINT32_C(0x7FF)

#define SIGNATURE_SAVE UINT32_C(0x65766173) /* "save" */
#define SIGNATURE_LOAD UINT32_C(0x64616F6C) /* "load" */

/* Of 1029h:01. */
enum error_behaviour {
    ERROR_ENTERS_PRE_OPERATIONAL = 0,
    ERROR_KEEPS_STATE = 1,
    ERROR_STOPS = 2,
};

/* The entries of an SDO server's or client's record. */
enum channel_sub {
    CHANNEL_REQUEST = 1,
    CHANNEL_REPLY = 2,
    CHANNEL_PEER = 3,
};

/* An entry of 1016h. */
struct consumer {
    uint8_t reserved;
    uint8_t node;
    uint16_t milliseconds; /* 0: the entry is not in use */
};

static inline struct consumer consumer_unpack(uint32_t word)
{
    return (struct consumer){(uint8_t)(word >> 24), (uint8_t)(word >> 16), (uint16_t)word};
}

static inline uint32_t consumer_pack(uint8_t node, uint16_t milliseconds)
{
    return (uint32_t)node << 16 | milliseconds;
}

static inline bool index_is_communication(uint16_t index)
{
    return index >= OD_DEVICE_TYPE && index < OD_MANUFACTURER_AREA;
}

/* The rest of the communication area holds commands, such as those of a program download. */
static inline bool index_is_communication_parameter(uint16_t index)
{
    return index <= OD_VERIFY_CONFIGURATION || index == OD_ERROR_BEHAVIOUR ||
           (index >= OD_SDO_SERVER && index < OD_PDO_END);
}

static inline bool index_is_manufacturer(uint16_t index)
{
    return index >= OD_MANUFACTURER_AREA && index < OD_PROFILE_AREA;
}

/* Whether a VISIBLE_STRING may hold the byte (CiA 301, 7.1.6.3). */
static inline bool is_visible_char(uint8_t byte)
{
    return byte == 0 || (byte >= ' ' && byte <= '~');
}

/* The identifiers that CiA 301 bars from configurable objects. */
static inline bool can_id_is_restricted(uint32_t id)
{
    return id <= 0x07F || (id >= 0x101 && id <= 0x180) || (id >= 0x581 && id <= 0x5FF) ||
           (id >= 0x601 && id <= 0x67F) || (id >= 0x6E0 && id <= 0x6FF) || (id >= 0x701 && id <= 0x7FF);
}
