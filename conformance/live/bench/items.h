/* The node's entries, and reading and writing them within what the user allows. */
#pragma once

#include "conformance/live/bench/bench.h"
#include "conformance/rules/value_breach.h"

#define FOR_EACH_ITEM(name, bench) \
    for (struct item * (name) = (bench)->items; (name) < (bench)->items + (bench)->item_count; (name)++)

/* The same for a check that sends each a request: it stops once silence, which is slow, has been shown twice. */
#define FOR_EACH_PROBED_ITEM(name, bench)       \
    for (struct item * (name) = (bench)->items; \
         (name) < (bench)->items + (bench)->item_count && (bench)->attempt.unanswered < 2; (name)++)

/* items.c */

/* Reads what the profile and the EDS name and the scan has not met, and builds the list. */
void items_collect(struct bench *bench);
/* Reads every value again, as the one that checks start from. */
void items_refresh(struct bench *bench);
/* NULL unless the entry gave a value. */
struct item *bench_item(const struct bench *bench, uint16_t index, uint8_t sub);
/* The entry's starting value as an unsigned number, or `otherwise` if it has none. */
uint32_t bench_value(const struct bench *bench, uint16_t index, uint8_t sub, uint32_t otherwise);
bool bench_has_object(const struct bench *bench, uint16_t index);
/* False if the record or its COB-ID is absent. */
bool bench_pdo(const struct bench *bench, uint16_t index, struct pdo *pdo);
/* The same for the first record of the direction of `*index` at or above it; sets `*index` past that. */
bool bench_next_pdo(const struct bench *bench, uint16_t *index, struct pdo *pdo);
bool item_is_number(const struct item *item);
int64_t item_decode(const struct item *item, const uint8_t *bytes);
int64_t item_number(const struct item *item);
/* The size of `item->found->bytes`, without a node's padding. */
size_t item_found_size(const struct item *item);
/* By the profile, else by the EDS. */
enum access item_access(const struct item *item);
/* Whether the table demands both the entry and its object. */
bool item_is_mandatory(const struct bench *bench, const struct item *item);
/* Whether a device profile lays the entry down, and not only CiA 301. */
bool item_is_prescribed(const struct bench *bench, const struct item *item);
struct label item_label(const struct item *item, const uint8_t *bytes, size_t size);
struct label item_number_label(const struct item *item, int64_t number);
struct place item_place(const struct item *item);
/* Bit 30 has no function in an RPDO's COB-ID, so it is taken as in the value that this one is compared with. */
int64_t with_idle_bit_of(const struct item *item, int64_t value, int64_t model);
/* Whether the type, the profile's range and the EDS's limits allow the value. */
bool item_allows(const struct bench *bench, const struct item *item, int64_t value);
/* The same, and it is no length below the machine's minimum and no speed above its maximum. */
bool item_is_plausible(const struct bench *bench, const struct item *item, int64_t value);
/* An allowed value next to the entry's starting one; false if there is none. */
bool item_other_value(const struct bench *bench, const struct item *item, int64_t *other);
/* By the profile alone. */
bool item_is_out_of_range(const struct bench *bench, const struct item *item, int64_t value);
/* For the rules on values. */
struct judged_value item_judged(const struct bench *bench, const struct item *item, int64_t value);

/* access.c */

enum write_kind {
    WRITE_SAME, /* the value that is already there */
    WRITE_CHANGE,
    WRITE_BACK, /* what was there before the run */
};

uint16_t bench_control_index(const struct bench *bench);
/* Why the mode allows no such write to the entry, or NULL. */
const char *bench_write_obstacle(const struct bench *bench, uint16_t index, uint8_t sub, enum write_kind kind);
/* Why the guard would refuse this very value now, or NULL. It may read the node. */
const char *bench_value_obstacle(struct bench *bench, const struct item *item, int64_t value);
/* Reads the status word and the speeds unless that was just done, since the guard must see the machine stand. */
void bench_look_at_machine(struct bench *bench);
/* Every write begins with this, so that the entry is put back afterwards. */
bool bench_begin_write(struct bench *bench, uint16_t index, uint8_t sub, enum write_kind kind);
/* Every transfer ends with this. After silence it finds out whether the node is still there. */
struct sdo_outcome bench_end_transfer(struct bench *bench, struct sdo_outcome outcome);

/* `bytes` has room for READING_MAX_SIZE. */
struct sdo_outcome bench_upload(struct bench *bench, uint16_t index, uint8_t sub, uint8_t *bytes);
/* False if the entry gave no value. */
bool bench_read(struct bench *bench, const struct item *item, int64_t *value);
struct sdo_outcome bench_download(struct bench *bench, const struct item *item, const uint8_t *bytes, size_t size,
                                  enum write_kind kind);
struct sdo_outcome bench_write(struct bench *bench, const struct item *item, int64_t value);
/* Whether the node has the entry and accepts the value. */
bool bench_set(struct bench *bench, uint16_t index, uint8_t sub, int64_t value);
/* The same, but true at once if that is the entry's value and no check has touched it. */
bool bench_ensure(struct bench *bench, uint16_t index, uint8_t sub, int64_t value);
/* Writes a signature to 1010h or 1011h, with the time that flash memory needs. */
struct sdo_outcome bench_write_signature(struct bench *bench, const struct item *item, uint32_t signature);
