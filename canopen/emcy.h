/* Emergency codes and the bits of the error register. */
#pragma once

#include "canopen/frame.h"

/* The error code comes first. */
enum {
    EMCY_REGISTER_AT = 2,
    EMCY_DATA_AT = 3, /* the manufacturer's */
};

enum emcy_code {
    EMCY_NO_ERROR = 0x0000,
    EMCY_GENERIC = 0x1000,
    EMCY_HEARTBEAT = 0x8130,
    EMCY_RECOVERED_FROM_BUS_OFF = 0x8140,
    EMCY_PDO_TOO_SHORT = 0x8210,
    EMCY_PDO_TOO_LONG = 0x8220,
    EMCY_SYNC_LENGTH = 0x8240,
    EMCY_RPDO_TIMEOUT = 0x8250,
    EMCY_NODE_LOST = 0x8F00, /* plus the node-ID whose heartbeat or guarding is lost */
};

enum error_register_bit {
    ERROR_REGISTER_GENERIC = 1 << 0,
    ERROR_REGISTER_COMMUNICATION = 1 << 4,
    ERROR_REGISTER_RESERVED = 1 << 6,
};

static inline uint16_t emcy_code_of(const struct frame *emergency)
{
    return (uint16_t)get_le(emergency->data, sizeof(uint16_t));
}

/* The meaning of the code or, failing that, of its class. */
const char *emcy_code_text(uint16_t code);
/* `bit` is 0 to 7. */
const char *error_register_bit_name(unsigned bit);
