/* Telling a machine from its PDOs alone. It is a guess: nothing in a PDO says what it carries. */
#pragma once

#include "profiles/recognise.h"

enum sampled_pdo {
    SAMPLED_TPDO1,
    SAMPLED_TPDO2,
    SAMPLED_RPDO1,
    SAMPLED_PDO_COUNT,
};

enum {
    PDO_SAMPLES = 25, /* half a second of the profile's SYNC */
};

/* Successive frames of one PDO. */
struct pdo_samples {
    size_t count;
    uint8_t length; /* of the first */
    uint64_t payloads[PDO_SAMPLES];
};

/* The built-in machine whose PDOs these fit best, and why. No profile unless they also move like that machine's. */
struct recognition pdo_fit(struct catalog *catalog, uint8_t node, const struct pdo_samples samples[SAMPLED_PDO_COUNT]);
/* The index of its communication record. */
uint16_t sampled_pdo_index(enum sampled_pdo pdo);
