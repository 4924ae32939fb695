/* The steps of changing a PDO's mapping. */
#pragma once

#include "conformance/live/bench/findings.h"

/* What to try in a TPDO where nothing is known to be mappable. */
#define LIKELY_INPUT ((struct mapped){OD_ERROR_REGISTER, 0, 8})

static inline uint16_t mapping_of(const struct pdo *pdo)
{
    return pdo_mapping_index(pdo->index);
}

/* The clause of CiA 301 for a communication or a mapping record. */
struct citation cite_pdo_record(uint16_t index);

/* False for NULL, and where the profile table or the EDS says that it is not. */
bool may_be_writable(const struct item *item);
/* Sets or clears the PDO's "not valid" bit. */
bool remap_switch(struct bench *bench, const struct pdo *pdo, bool on);
/* Switches the PDO off and sets its count to 0, so that its entries can be written. */
bool remap_open(struct bench *bench, const struct pdo *pdo);
/* Writes `count` times the same entry, then the count. Gives the first outcome that is no success. */
struct sdo_outcome remap_fill(struct bench *bench, const struct pdo *pdo, struct mapped mapped, uint8_t count);
/* The largest entry known to fit a PDO of that direction; its index is 0 if there is none. */
struct mapped remap_candidate(const struct bench *bench, bool transmit);
/* The number of entries that the mapping record has room for. */
uint8_t remap_capacity(const struct bench *bench, const struct pdo *pdo);
/* Gives a TPDO that is not in use a mapping and switches it on. */
bool remap_spare_tpdo(struct bench *bench, struct pdo *pdo);
