#include "canopen/pdo.h"

#include "canopen/frame.h"

struct mapped mapped_unpack(uint32_t word)
{
    return (struct mapped){.index = (uint16_t)(word >> 16), .sub = (uint8_t)(word >> 8), .bits = (uint8_t)word};
}

uint32_t mapped_pack(struct mapped mapped)
{
    return (uint32_t)mapped.index << 16 | (uint32_t)mapped.sub << 8 | mapped.bits;
}

bool mapped_is_dummy(struct mapped mapped)
{
    /* CiA 301, 7.4.7.1: BOOLEAN and the integers of every width. */
    return (mapped.index >= TYPE_BOOLEAN && mapped.index <= PDO_LAST_DUMMY) ||
           (mapped.index >= TYPE_INTEGER24 && datatype_is_integer(mapped.index));
}

bool index_is_pdo_communication(uint16_t index)
{
    return (index >= OD_RPDO_COMMUNICATION && index < OD_RPDO_MAPPING) ||
           (index >= OD_TPDO_COMMUNICATION && index < OD_TPDO_MAPPING);
}

bool index_is_pdo_mapping(uint16_t index)
{
    return index >= OD_RPDO_MAPPING && index_is_pdo_communication(pdo_communication_index(index));
}

bool index_is_tpdo(uint16_t index)
{
    return index >= OD_TPDO_COMMUNICATION && index < OD_PDO_END;
}

bool is_rpdo_cob_id(uint16_t index, uint8_t sub)
{
    return index_is_pdo_communication(index) && !index_is_tpdo(index) && sub == PDO_SUB_COB_ID;
}

uint16_t pdo_mapping_index(uint16_t communication)
{
    return (uint16_t)(communication + PDO_MAPPING_OFFSET);
}

uint16_t pdo_communication_index(uint16_t mapping)
{
    return (uint16_t)(mapping - PDO_MAPPING_OFFSET);
}

struct label pdo_name(uint16_t index)
{
    return label_format("%cPDO %d", index_is_tpdo(index) ? 'T' : 'R', index % PDO_MAPPING_OFFSET + 1);
}

bool pdo_from_dictionary(const struct dictionary *dictionary, uint16_t index, uint8_t node, struct pdo *pdo)
{
    const uint16_t mapping = pdo_mapping_index(index);
    int64_t cob_id = 0;
    int64_t type = PDO_TYPE_EVENT_PROFILE;
    int64_t count = 0;
    if (!index_is_pdo_communication(index) || !dictionary_integer(dictionary, index, PDO_SUB_COB_ID, node, &cob_id)) {
        return false;
    }
    dictionary_integer(dictionary, index, PDO_SUB_TYPE, node, &type);
    dictionary_integer(dictionary, mapping, 0, node, &count);
    *pdo = (struct pdo){.index = index, .cob_id = (uint32_t)cob_id, .type = (uint8_t)type};
    int64_t word = 0;
    while (count <= PDO_MAX_ENTRIES && pdo->count < count &&
           dictionary_integer(dictionary, mapping, (uint8_t)(pdo->count + 1), node, &word)) {
        pdo->mapped[pdo->count++] = mapped_unpack((uint32_t)word);
    }
    return true;
}

bool pdo_is_valid(const struct pdo *pdo)
{
    return (pdo->cob_id & COB_ID_INVALID) == 0;
}

unsigned pdo_bits(const struct pdo *pdo)
{
    unsigned bits = 0;
    for (size_t i = 0; i < pdo->count; i++) {
        bits += pdo->mapped[i].bits;
    }
    return bits;
}

unsigned pdo_length(const struct pdo *pdo)
{
    return (pdo_bits(pdo) + 7) / 8;
}

static uint64_t low_bits(unsigned bits)
{
    return bits >= PDO_MAX_BITS ? UINT64_MAX : (UINT64_C(1) << bits) - 1;
}

uint64_t pdo_get_bits(const uint8_t *data, unsigned offset, unsigned bits)
{
    return offset < PDO_MAX_BITS ? get_le(data, FRAME_CLASSIC_SIZE) >> offset & low_bits(bits) : 0;
}

void pdo_put_bits(uint8_t *data, unsigned offset, unsigned bits, uint64_t value)
{
    if (offset < PDO_MAX_BITS) {
        const uint64_t mask = low_bits(bits) << offset;
        put_le(data, FRAME_CLASSIC_SIZE, (get_le(data, FRAME_CLASSIC_SIZE) & ~mask) | (value << offset & mask));
    }
}
