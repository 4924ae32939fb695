/* Finding out by SDO reads alone which entries a device has, and what they hold. */
#pragma once

#include "canopen/dictionary.h"
#include "canopen/sdo_client.h"

enum {
    READING_MAX_SIZE = 1024, /* a longer value is cut short */
};

struct reading {
    uint16_t index;
    uint8_t sub;
    bool exists; /* it gave a value, or a refusal other than the one for missing entries */
    struct sdo_outcome outcome;
    const uint8_t *bytes;
    struct frame request, reply; /* the transfer's last two frames */
};

enum scan_depth {
    SCAN_SHAPE,  /* enough to identify the device and recognise its profile */
    SCAN_LIKELY, /* also the ranges in which devices usually keep their objects */
    SCAN_ALL,    /* every index from 1000h */
};

/* Start with `{.client = ...}`. */
struct dictionary_scan {
    struct sdo_client *client;
    const struct dictionary *described;              /* if set, its entries marked "do not read" are left alone */
    bool (*carry_on)(void *context, uint16_t index); /* if set, asked before each object */
    void *context;
    uint16_t last_index; /* if set, nothing above it is read */

    bool ended;                 /* by `carry_on`, a failed bus, or a device that no longer answers */
    bool cannot_probe;          /* the device does not refuse reads of missing objects */
    bool thinned;               /* it answers so slowly that fewer of the likely indices were probed */
    bool pads;                  /* it gives four bytes for smaller values */
    unsigned lost;              /* reads that were answered only when repeated */
    uint32_t no_object, no_sub; /* its abort codes for those */
    struct arena arena;
    struct reading **readings; /* by rising index and sub-index */
    size_t count;
    size_t capacity;
};

/* False if it ended early. Call this first: it learns how the device refuses. */
bool dictionary_scan_explore(struct dictionary_scan *scan, enum scan_depth depth);
/* Reads an object with all its sub-indices. */
void dictionary_scan_object(struct dictionary_scan *scan, uint16_t index);
/* Reads the entry unless that has been done. NULL if the scan has ended, or if the entry is to be left alone. */
const struct reading *dictionary_scan_read(struct dictionary_scan *scan, uint16_t index, uint8_t sub);
/* Whether the node gave this very value for an object that cannot exist, too. */
bool dictionary_scan_is_catch_all(const struct dictionary_scan *scan, const struct reading *reading);
/* NULL if the entry has not been read. */
const struct reading *dictionary_scan_find(const struct dictionary_scan *scan, uint16_t index, uint8_t sub);
/* Whether the outcome of a read shows that the device has the entry. */
bool dictionary_scan_shows_entry(const struct dictionary_scan *scan, const struct sdo_outcome *outcome);
/* The entries found, with their values as defaults and types guessed from their sizes. The caller frees it. */
struct dictionary *dictionary_from_scan(const struct dictionary_scan *scan);
/* A string if it looks like one, else unsigned or bytes by its size. */
uint16_t dictionary_scan_guess_type(uint16_t index, const uint8_t *bytes, size_t size);
void dictionary_scan_free(struct dictionary_scan *scan);

/* False for NULL, a refusal, or a value that was cut short. */
static inline bool reading_has_value(const struct reading *reading)
{
    return reading != NULL && reading->outcome.status == SDO_DONE && !reading->outcome.cut_short;
}

/* The first `size` bytes, at most 8, as an unsigned number; 0 where there is no value. */
uint64_t reading_number(const struct reading *reading, size_t size);
