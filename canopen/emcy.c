#include "canopen/emcy.h"

#include "support/memory.h"

/* CiA 301, 7.2.7.1. The first row that matches counts, so single codes stand before their classes. */
static const struct {
    uint16_t code;
    uint16_t mask;
    const char *text;
} meanings[] = {
    {0x0000, 0xFF00, "error cleared"},
    {0x8110, 0xFFFF, "CAN overrun"},
    {0x8120, 0xFFFF, "CAN error passive"},
    {0x8130, 0xFFFF, "heartbeat or life guard lost"},
    {0x8140, 0xFFFF, "back from bus-off"},
    {0x8150, 0xFFFF, "CAN-ID collision"},
    {0x8210, 0xFFFF, "PDO too short"},
    {0x8220, 0xFFFF, "PDO too long"},
    {0x8230, 0xFFFF, "MPDO target missing"},
    {0x8240, 0xFFFF, "wrong SYNC length"},
    {0x8250, 0xFFFF, "RPDO timeout"},
    {0x8F00, 0xFFFF, "unknown code"},
    {0x8F00, 0xFF80, "heartbeat or life guard lost; the low byte is the node-ID"}, /* corrigendum 3 */
    {0x1000, 0xFF00, "generic error"},
    {0x2000, 0xFF00, "current"},
    {0x2100, 0xFF00, "current, input side"},
    {0x2200, 0xFF00, "current inside the device"},
    {0x2300, 0xFF00, "current, output side"},
    {0x3000, 0xFF00, "voltage"},
    {0x3100, 0xFF00, "mains voltage"},
    {0x3200, 0xFF00, "voltage inside the device"},
    {0x3300, 0xFF00, "output voltage"},
    {0x4000, 0xFF00, "temperature"},
    {0x4100, 0xFF00, "ambient temperature"},
    {0x4200, 0xFF00, "device temperature"},
    {0x5000, 0xFF00, "device hardware"},
    {0x6000, 0xFF00, "device software"},
    {0x6100, 0xFF00, "internal software"},
    {0x6200, 0xFF00, "user software"},
    {0x6300, 0xFF00, "data set"},
    {0x7000, 0xFF00, "additional modules"},
    {0x8100, 0xFF00, "communication"},
    {0x8200, 0xFF00, "protocol"},
    {0x8000, 0xFF00, "monitoring"},
    {0x9000, 0xFF00, "external error"},
    {0xF000, 0xFF00, "additional functions"},
    {0xFF00, 0xFF00, "device-specific"},
};

const char *emcy_code_text(uint16_t code)
{
    for (size_t i = 0; i < COUNT_OF(meanings); i++) {
        if ((code & meanings[i].mask) == meanings[i].code) {
            return meanings[i].text;
        }
    }
    return "unknown code";
}

const char *error_register_bit_name(unsigned bit)
{
    static const char *const names[] = {"generic",       "current", "voltage",  "temperature",
                                        "communication", "profile", "reserved", "manufacturer"};
    return names[bit % COUNT_OF(names)];
}
