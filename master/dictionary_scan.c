#include "master/dictionary_scan.h"

#include "canopen/pdo.h"

#include <stdlib.h>
#include <string.h>

#define SHORT_PATIENCE (30 * MILLISECOND)
#define SLOW_READ (25 * MILLISECOND)

enum {
    UNUSED_INDEX = 0x0FFF,  /* reserved by CiA 301 */
    UNUSED_SUB = 0xFE,      /* of 1018h */
    NEIGHBOURS = 4,         /* indices probed after each object found */
    MOST_SILENT_PROBES = 8, /* before probing is given up */
};

static const struct index_range {
    uint16_t first;
    uint16_t last;
    enum scan_depth depth;
} spans[] = {
    {0x1000, 0x1001, SCAN_SHAPE},  {0x1008, 0x100A, SCAN_SHAPE},  {0x1017, 0x1018, SCAN_SHAPE},
    {0x1400, 0x1400, SCAN_SHAPE},  {0x1600, 0x1600, SCAN_SHAPE},  {0x1800, 0x1801, SCAN_SHAPE},
    {0x1A00, 0x1A01, SCAN_SHAPE},  {0x6000, 0x6010, SCAN_SHAPE},  {0x6020, 0x6020, SCAN_SHAPE},
    {0x6030, 0x6032, SCAN_SHAPE},  {0x6045, 0x6047, SCAN_SHAPE},  {0x1000, 0x102F, SCAN_LIKELY},
    {0x1200, 0x1201, SCAN_LIKELY}, {0x1280, 0x1280, SCAN_LIKELY}, {0x1400, 0x1403, SCAN_LIKELY},
    {0x1600, 0x1603, SCAN_LIKELY}, {0x1800, 0x1803, SCAN_LIKELY}, {0x1A00, 0x1A03, SCAN_LIKELY},
    {0x1F50, 0x1F51, SCAN_LIKELY}, {0x1F80, 0x1F81, SCAN_LIKELY}, {0x2000, 0x201F, SCAN_LIKELY},
    {0x2100, 0x210F, SCAN_LIKELY}, {0x2FFF, 0x2FFF, SCAN_LIKELY}, {0x5FFF, 0x607F, SCAN_LIKELY},
    {0x67FF, 0x67FF, SCAN_LIKELY}, {0x1000, 0xFFFF, SCAN_ALL},
};

static uint32_t key_of(uint16_t index, uint8_t sub)
{
    return (uint32_t)index << 8 | sub;
}

/* Where the entry is, or belongs. */
static size_t position_of(const struct dictionary_scan *scan, uint32_t key)
{
    size_t low = 0;
    for (size_t high = scan->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (key_of(scan->readings[middle]->index, scan->readings[middle]->sub) < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

const struct reading *dictionary_scan_find(const struct dictionary_scan *scan, uint16_t index, uint8_t sub)
{
    const size_t at = position_of(scan, key_of(index, sub));
    const struct reading *reading = at < scan->count ? scan->readings[at] : NULL;
    return reading != NULL && reading->index == index && reading->sub == sub ? reading : NULL;
}

bool dictionary_scan_shows_entry(const struct dictionary_scan *scan, const struct sdo_outcome *outcome)
{
    const uint32_t code = outcome->abort_code;
    if (outcome->status != SDO_ABORTED) {
        return outcome->status == SDO_DONE || outcome->status == SDO_BROKEN;
    }
    return code != ABORT_NO_OBJECT && code != ABORT_NO_SUB && code != ABORT_GENERAL && code != scan->no_object &&
           code != scan->no_sub;
}

bool dictionary_scan_is_catch_all(const struct dictionary_scan *scan, const struct reading *reading)
{
    const struct reading *decoy = dictionary_scan_find(scan, UNUSED_INDEX, 0);
    return reading_has_value(decoy) && reading_has_value(reading) && decoy->outcome.size == reading->outcome.size &&
           memcmp(decoy->bytes, reading->bytes, decoy->outcome.size) == 0;
}

/* A device that ignores missing entries is not waited for in full each time. */
static struct sdo_outcome probe(const struct dictionary_scan *scan, uint16_t index, uint8_t sub, uint8_t *bytes)
{
    struct sdo_client *client = scan->client;
    const int64_t timeout = client->timeout;
    client->timeout = scan->cannot_probe ? earlier(timeout, SHORT_PATIENCE + 4 * client->slowest) : timeout;
    const struct sdo_outcome outcome = sdo_upload(client, index, sub, bytes, READING_MAX_SIZE);
    client->timeout = timeout;
    return outcome;
}

/* Silence may be one lost frame, a request that the device ignores, or the end of the device. */
static struct sdo_outcome upload_patiently(struct dictionary_scan *scan, uint16_t index, uint8_t sub, uint8_t *bytes)
{
    struct sdo_outcome outcome = probe(scan, index, sub, bytes);
    if (outcome.status == SDO_SILENT) {
        scan->ended = sdo_upload(scan->client, OD_DEVICE_TYPE, 0, bytes, READING_MAX_SIZE).status == SDO_SILENT;
        outcome = scan->ended ? outcome : probe(scan, index, sub, bytes);
        scan->lost += outcome.status != SDO_SILENT && !scan->cannot_probe;
    }
    scan->ended |= outcome.status == SDO_NO_BUS;
    return outcome;
}

const struct reading *dictionary_scan_read(struct dictionary_scan *scan, uint16_t index, uint8_t sub)
{
    const struct reading *known = dictionary_scan_find(scan, index, sub);
    const struct entry *described = dictionary_entry(scan->described, index, sub);
    const bool is_unwanted = scan->last_index != 0 && index > scan->last_index;
    if (known != NULL || scan->ended || is_unwanted ||
        (described != NULL && (described->flags & ENTRY_REFUSE_READ) != 0)) {
        return known;
    }
    uint8_t bytes[READING_MAX_SIZE];
    const struct sdo_outcome outcome = upload_patiently(scan, index, sub, bytes);
    if (scan->ended) {
        return NULL;
    }
    struct reading *reading = arena_allocate(&scan->arena, sizeof *reading);
    *reading = (struct reading){.index = index,
                                .sub = sub,
                                .exists = dictionary_scan_shows_entry(scan, &outcome),
                                .outcome = outcome,
                                .bytes = arena_copy(&scan->arena, bytes, outcome.size),
                                .request = scan->client->request,
                                .reply = scan->client->reply};
    const size_t at = position_of(scan, key_of(index, sub));
    scan->readings = array_grow(scan->readings, scan->count, &scan->capacity, sizeof *scan->readings);
    memmove(scan->readings + at + 1, scan->readings + at, (scan->count++ - at) * sizeof *scan->readings);
    scan->readings[at] = reading;
    return reading;
}

static bool entry_exists(struct dictionary_scan *scan, uint16_t index, unsigned sub)
{
    const struct reading *reading = dictionary_scan_read(scan, index, (uint8_t)sub);
    return reading != NULL && reading->exists;
}

void dictionary_scan_object(struct dictionary_scan *scan, uint16_t index)
{
    const struct reading *zero = dictionary_scan_read(scan, index, 0);
    if (!reading_has_value(zero) || zero->outcome.size > (scan->pads ? SDO_EXPEDITED_SIZE : 1U)) {
        return;
    }
    unsigned highest = (unsigned)reading_number(zero, 1);
    if (index_is_pdo_mapping(index)) { /* here sub-index 0 counts the entries in use */
        for (unsigned sub = 1; sub <= PDO_MAX_ENTRIES && entry_exists(scan, index, sub); sub++) {
        }
        return;
    }
    if (index_is_pdo_communication(index)) {
        highest = PDO_SUB_SYNC_START;
    } else if (!entry_exists(scan, index, 1)) {
        return;
    } else if (index != OD_ERROR_HISTORY) {
        highest++; /* one past the end, to see that it is the end */
    }
    for (unsigned sub = 1; sub <= highest && sub < UINT8_MAX; sub++) {
        dictionary_scan_read(scan, index, (uint8_t)sub);
    }
}

static void learn_habits(struct dictionary_scan *scan)
{
    const struct reading *small = dictionary_scan_read(scan, OD_IDENTITY, 0);
    const struct reading *object = dictionary_scan_read(scan, UNUSED_INDEX, 0);
    scan->pads = reading_has_value(small) && small->outcome.size == SDO_EXPEDITED_SIZE;
    scan->cannot_probe = object != NULL && object->outcome.status != SDO_ABORTED;
    const struct reading *sub = dictionary_scan_read(scan, OD_IDENTITY, UNUSED_SUB);
    scan->no_object = object != NULL ? object->outcome.abort_code : 0;
    scan->no_sub = sub != NULL ? sub->outcome.abort_code : 0;
    scan->cannot_probe |= sub != NULL && sub->outcome.status == SDO_SILENT;
    for (size_t i = 0; i < scan->count; i++) {
        struct reading *reading = scan->readings[i];
        const bool is_decoy =
            reading->index == UNUSED_INDEX || (reading->index == OD_IDENTITY && reading->sub == UNUSED_SUB);
        reading->exists = !is_decoy && dictionary_scan_shows_entry(scan, &reading->outcome);
    }
}

static void explore_span(struct dictionary_scan *scan, uint32_t first, uint32_t last, bool follows_finds)
{
    for (uint32_t index = first, silent = 0; index <= last && index <= UINT16_MAX && !scan->ended; index++) {
        scan->ended = scan->carry_on != NULL && !scan->carry_on(scan->context, (uint16_t)index);
        dictionary_scan_object(scan, (uint16_t)index);
        const struct reading *zero = dictionary_scan_find(scan, (uint16_t)index, 0);
        silent += zero != NULL && zero->outcome.status == SDO_SILENT;
        scan->cannot_probe |= silent == MOST_SILENT_PROBES;
        if (follows_finds && scan->cannot_probe) {
            return;
        }
        if (follows_finds && zero != NULL && zero->exists && index + NEIGHBOURS > last) {
            last = index + NEIGHBOURS;
        }
    }
}

/* Those of the communication area are always probed. */
static bool is_wanted(const struct dictionary_scan *scan, const struct index_range *span, enum scan_depth depth)
{
    const bool is_dispensable = scan->thinned && span->first >= OD_PDO_END;
    return span->depth == SCAN_SHAPE || (span->depth <= depth && !scan->cannot_probe && !is_dispensable);
}

bool dictionary_scan_explore(struct dictionary_scan *scan, enum scan_depth depth)
{
    enum {
        PAGE = 0x100
    };
    const int64_t started = bus_now(scan->client->bus);
    learn_habits(scan);
    for (const struct index_range *span = spans; span < spans + COUNT_OF(spans); span++) {
        if (span->depth == SCAN_LIKELY && span[-1].depth == SCAN_SHAPE && depth == SCAN_LIKELY) {
            scan->thinned = bus_now(scan->client->bus) - started > (int64_t)scan->count * SLOW_READ;
        }
        if (is_wanted(scan, span, depth)) {
            explore_span(scan, span->first, span->last, span->depth != SCAN_SHAPE);
        }
    }
    /* Manufacturers like to begin a group of objects at a round index. */
    const uint32_t end = scan->thinned ? OD_MANUFACTURER_AREA + 2 * PAGE : OD_PROFILE_AREA + 8 * PAGE;
    for (uint32_t index = OD_MANUFACTURER_AREA; index < end && depth == SCAN_LIKELY && !scan->cannot_probe;
         index += PAGE) {
        explore_span(scan, index, index, true);
    }
    return !scan->ended;
}

uint16_t dictionary_scan_guess_type(uint16_t index, const uint8_t *bytes, size_t size)
{
    size_t printable = 0;
    while (printable < size && bytes[printable] >= ' ' && bytes[printable] <= '~') {
        printable++;
    }
    const bool is_name = index >= OD_DEVICE_NAME && index <= OD_SOFTWARE_VERSION;
    if (is_name || (printable > SDO_EXPEDITED_SIZE && printable == strnlen((const char *)bytes, size))) {
        return TYPE_VISIBLE_STRING;
    }
    const uint16_t type = datatype_unsigned_of_size(size);
    return type != TYPE_UNKNOWN ? type : TYPE_OCTET_STRING;
}

static void add_reading(const struct dictionary_scan *scan, struct dictionary *dictionary,
                        const struct reading *reading)
{
    struct object *object = dictionary_add_object(dictionary, reading->index, OBJECT_VAR, "");
    struct entry *entry = dictionary_add_entry(dictionary, object, reading->sub, "");
    object->code = reading->sub > 0 ? OBJECT_RECORD : object->code;
    entry->type = reading_has_value(reading)
                      ? dictionary_scan_guess_type(reading->index, reading->bytes, reading->outcome.size)
                      : TYPE_DOMAIN;
    entry->access = reading->outcome.abort_code == ABORT_WRITE_ONLY ? ACCESS_WO : ACCESS_RO;
    if (reading_has_value(reading)) {
        const struct reading *first = dictionary_scan_find(scan, reading->index, 1);
        entry->type = reading->sub == 0 && first != NULL && first->exists ? TYPE_UNSIGNED8 : entry->type;
        const uint8_t *bytes = arena_copy(&dictionary->arena, reading->bytes, reading->outcome.size);
        entry->initial = value_decode(entry->type, bytes, reading->outcome.size);
        if (entry->type == TYPE_UNSIGNED32 && (scan->pads || reading->outcome.size_unknown)) {
            entry->type = TYPE_UNKNOWN;
        }
    }
}

struct dictionary *dictionary_from_scan(const struct dictionary_scan *scan)
{
    struct dictionary *dictionary = dictionary_create();
    dictionary->from_device = true;
    for (size_t i = 0; i < scan->count; i++) {
        if (scan->readings[i]->exists) {
            add_reading(scan, dictionary, scan->readings[i]);
        }
    }
    return dictionary;
}

void dictionary_scan_free(struct dictionary_scan *scan)
{
    free(scan->readings);
    arena_free(&scan->arena);
}

uint64_t reading_number(const struct reading *reading, size_t size)
{
    if (!reading_has_value(reading)) {
        return 0;
    }
    return get_le(reading->bytes, size < reading->outcome.size ? size : reading->outcome.size);
}
