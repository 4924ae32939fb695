#include "canopen/sdo.h"

static const struct {
    uint32_t code;
    const char *text;
} abort_texts[] = {
    {ABORT_TOGGLE, "toggle bit did not alternate"},
    {ABORT_TIMEOUT, "protocol timeout"},
    {ABORT_COMMAND, "bad command specifier"},
    {ABORT_BLOCK_SIZE, "bad block size"},
    {ABORT_SEQUENCE, "bad sequence number"},
    {ABORT_CRC, "CRC error"},
    {ABORT_MEMORY, "out of memory"},
    {ABORT_ACCESS, "access not supported"},
    {ABORT_WRITE_ONLY, "read of a write-only entry"},
    {ABORT_READ_ONLY, "write to a read-only entry"},
    {ABORT_NO_OBJECT, "no such object"},
    {ABORT_NOT_MAPPABLE, "not mappable"},
    {ABORT_PDO_LENGTH, "mapping exceeds the PDO"},
    {ABORT_INCOMPATIBLE, "parameter incompatibility"},
    {ABORT_INTERNAL, "internal incompatibility"},
    {ABORT_HARDWARE, "hardware error"},
    {ABORT_LENGTH, "length mismatch"},
    {ABORT_TOO_LONG, "data too long"},
    {ABORT_TOO_SHORT, "data too short"},
    {ABORT_NO_SUB, "no such sub-index"},
    {ABORT_VALUE, "invalid value"},
    {ABORT_TOO_HIGH, "value too high"},
    {ABORT_TOO_LOW, "value too low"},
    {ABORT_LIMITS, "maximum below minimum"},
    {ABORT_NO_CONNECTION, "no SDO connection available"},
    {ABORT_GENERAL, "general error"},
    {ABORT_STORE, "cannot transfer or store"},
    {ABORT_LOCAL_CONTROL, "refused under local control"},
    {ABORT_DEVICE_STATE, "refused in this device state"},
    {ABORT_NO_DICTIONARY, "no object dictionary"},
    {ABORT_NO_DATA, "no data available"},
};

struct frame sdo_frame(uint32_t id, unsigned command, uint16_t index, uint8_t sub, uint32_t data)
{
    struct frame frame = frame_make(id, NULL, FRAME_CLASSIC_SIZE);
    frame.data[0] = (uint8_t)command;
    put_le(frame.data + 1, 2, index);
    frame.data[3] = sub;
    put_le(frame.data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, data);
    return frame;
}

static const char *find_abort_text(uint32_t code)
{
    for (size_t i = 0; i < COUNT_OF(abort_texts); i++) {
        if (abort_texts[i].code == code) {
            return abort_texts[i].text;
        }
    }
    return NULL;
}

bool sdo_abort_is_defined(uint32_t code)
{
    return find_abort_text(code) != NULL;
}

const char *sdo_abort_text(uint32_t code)
{
    return sdo_abort_is_defined(code) ? find_abort_text(code) : "unknown abort code";
}

struct label sdo_abort_label(uint32_t code)
{
    return label_format("%08Xh (%s)", code, sdo_abort_text(code));
}

uint16_t sdo_crc(uint16_t crc, const uint8_t *data, size_t size)
{
    enum {
        POLYNOMIAL = 0x1021
    };
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint16_t)(data[i] << 8);
        for (int bit = 0; bit < 8; bit++) {
            crc = (uint16_t)(crc << 1 ^ ((crc & 0x8000) != 0 ? POLYNOMIAL : 0));
        }
    }
    return crc;
}
