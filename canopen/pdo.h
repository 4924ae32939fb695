/* PDO parameters and the packing of mapped values. */
#pragma once

#include "canopen/dictionary.h"
#include "canopen/objects.h"

enum pdo_sub {
    PDO_SUB_COB_ID = 1,
    PDO_SUB_TYPE = 2,
    PDO_SUB_INHIBIT = 3, /* in 100 us */
    PDO_SUB_RESERVED = 4,
    PDO_SUB_EVENT_TIMER = 5, /* in ms */
    PDO_SUB_SYNC_START = 6,
};

enum pdo_type {
    PDO_TYPE_ACYCLIC = 0,
    PDO_TYPE_EVERY_SYNC = 1,
    PDO_TYPE_LAST_CYCLIC = 240,
    PDO_TYPE_RTR_SYNCHRONOUS = 252,
    PDO_TYPE_RTR = 253,
    PDO_TYPE_EVENT_MANUFACTURER = 254,
    PDO_TYPE_EVENT_PROFILE = 255,
};

enum {
    PDO_MAPPING_OFFSET = 0x200, /* from a communication record to its mapping record */
    PDO_MAX_BITS = 64,
    PDO_MAX_ENTRIES = 64,
    PDO_LAST_DUMMY = TYPE_UNSIGNED32, /* that an EDS can declare; mapping a data type's own index leaves a gap */
};

struct mapped {
    uint16_t index;
    uint8_t sub;
    uint8_t bits;
};

struct pdo {
    uint16_t index; /* of the communication record */
    uint32_t cob_id;
    uint8_t type;
    uint8_t count;
    struct mapped mapped[PDO_MAX_ENTRIES];
};

struct mapped mapped_unpack(uint32_t word);
uint32_t mapped_pack(struct mapped mapped);
bool mapped_is_dummy(struct mapped mapped);

bool index_is_pdo_communication(uint16_t index);
bool index_is_pdo_mapping(uint16_t index);
/* For a communication or a mapping record. */
bool index_is_tpdo(uint16_t index);
bool is_rpdo_cob_id(uint16_t index, uint8_t sub);
/* The other record of the same PDO. */
uint16_t pdo_mapping_index(uint16_t communication);
uint16_t pdo_communication_index(uint16_t mapping);
/* "TPDO 1", for a communication or a mapping record. */
struct label pdo_name(uint16_t index);

/* Fills `pdo` from the dictionary's values; false if the record or its COB-ID is absent. */
bool pdo_from_dictionary(const struct dictionary *dictionary, uint16_t index, uint8_t node, struct pdo *pdo);
bool pdo_is_valid(const struct pdo *pdo);
unsigned pdo_bits(const struct pdo *pdo);
unsigned pdo_length(const struct pdo *pdo);

/* `offset` and `bits` lie within the 64 bits of `data`. */
uint64_t pdo_get_bits(const uint8_t *data, unsigned offset, unsigned bits);
void pdo_put_bits(uint8_t *data, unsigned offset, unsigned bits, uint64_t value);
