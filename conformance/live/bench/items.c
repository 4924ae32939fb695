#include "conformance/live/bench/items.h"

#include "profiles/allowed.h"

#include <inttypes.h>
#include <stdlib.h>

static void read_profile_entries(struct bench *bench)
{
    for (size_t i = 0; i < bench->profile->object_count; i++) {
        const struct profile_object *object = &bench->profile->objects[i];
        if (object->category == CATEGORY_OPTIONAL && object->required_with == 0 && bench->scan.cannot_probe) {
            continue;
        }
        dictionary_scan_object(&bench->scan, object->index);
        for (size_t j = 0; j < object->entry_count && bench_has_object(bench, object->index); j++) {
            if (object->entries[j].category != CATEGORY_OPTIONAL) {
                dictionary_scan_read(&bench->scan, object->index, object->entries[j].sub);
            }
        }
    }
}

static void read_described_entries(struct bench *bench)
{
    if (bench->eds == NULL) {
        return;
    }
    FOR_EACH_ENTRY (entry, bench->eds) {
        if (entry->index >= OD_DEVICE_TYPE) { /* below lie the data types */
            dictionary_scan_object(&bench->scan, entry->index);
            dictionary_scan_read(&bench->scan, entry->index, entry->sub);
        }
    }
}

/* A PDO may map an object that lies in none of the ranges probed. */
static void read_mapped_entries(struct bench *bench)
{
    for (size_t i = 0; i < bench->scan.count; i++) {
        const struct reading *reading = bench->scan.readings[i];
        const struct mapped mapped = mapped_unpack((uint32_t)reading_number(reading, sizeof(uint32_t)));
        if (index_is_pdo_mapping(reading->index) && reading->sub > 0 && mapped.index >= OD_DEVICE_TYPE) {
            dictionary_scan_object(&bench->scan, mapped.index);
            dictionary_scan_read(&bench->scan, mapped.index, mapped.sub);
        }
    }
}

static uint16_t type_of(const struct item *item)
{
    if (item->row != NULL && item->row->type != TYPE_UNKNOWN) {
        return item->row->type;
    }
    return item->described != NULL ? item->described->type : TYPE_UNKNOWN;
}

static void take_value(struct bench *bench, struct item *item, const struct sdo_outcome *outcome, const uint8_t *bytes)
{
    const bool doubtful = outcome->size == SDO_EXPEDITED_SIZE && (outcome->size_unknown || bench->scan.pads);
    const size_t stated = datatype_size(type_of(item));
    item->has_value = outcome->status == SDO_DONE && !outcome->cut_short;
    item->size = doubtful && stated > 0 && stated < outcome->size ? stated : outcome->size;
    item->size_known = !doubtful || stated > 0;
    item->bytes = arena_copy(&bench->arena, bytes, item->size);
    item->type = type_of(item);
    if (item->type == TYPE_UNKNOWN || (datatype_is_integer(item->type) && stated != item->size)) {
        item->type = datatype_unsigned_of_size(item->size);
    }
}

void items_collect(struct bench *bench)
{
    read_profile_entries(bench);
    read_described_entries(bench);
    read_mapped_entries(bench);
    bench->items = arena_allocate(&bench->arena, (bench->scan.count + 1) * sizeof *bench->items);
    for (size_t i = 0; i < bench->scan.count; i++) {
        const struct reading *found = bench->scan.readings[i];
        struct item item = {.index = found->index,
                            .sub = found->sub,
                            .row = profile_entry(bench->profile, found->index, found->sub),
                            .described = dictionary_entry(bench->eds, found->index, found->sub),
                            .found = found,
                            .request = found->request,
                            .reply = found->reply};
        const bool is_expected = item.described != NULL || item_is_mandatory(bench, &item);
        if (is_expected ||
            ((found->exists || item.row != NULL) && !dictionary_scan_is_catch_all(&bench->scan, found))) {
            take_value(bench, &item, &found->outcome, found->bytes);
            item.has_value &= found->exists;
            bench->items[bench->item_count++] = item;
        }
    }
}

void items_refresh(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        uint8_t bytes[READING_MAX_SIZE];
        if (!item->has_value || (item_access(item) == ACCESS_CONST && index_is_communication(item->index))) {
            continue;
        }
        const struct sdo_outcome outcome = bench_upload(bench, item->index, item->sub, bytes);
        if (outcome.status == SDO_DONE) {
            take_value(bench, item, &outcome, bytes);
            item->request = bench->sdo.request;
            item->reply = bench->sdo.reply;
        }
    }
}

static int compare_items(const void *left, const void *right)
{
    const struct item *a = left;
    const struct item *b = right;
    return a->index != b->index ? a->index - b->index : a->sub - b->sub;
}

struct item *bench_item(const struct bench *bench, uint16_t index, uint8_t sub)
{
    const struct item wanted = {.index = index, .sub = sub};
    struct item *item =
        bench->item_count > 0 ? bsearch(&wanted, bench->items, bench->item_count, sizeof wanted, compare_items) : NULL;
    return item != NULL && item->has_value ? item : NULL;
}

uint32_t bench_value(const struct bench *bench, uint16_t index, uint8_t sub, uint32_t otherwise)
{
    const struct item *item = bench_item(bench, index, sub);
    return item != NULL && item_is_number(item) ? (uint32_t)item_number(item) : otherwise;
}

bool bench_has_object(const struct bench *bench, uint16_t index)
{
    const struct reading *zero = dictionary_scan_find(&bench->scan, index, 0);
    return zero != NULL && zero->exists;
}

bool bench_pdo(const struct bench *bench, uint16_t index, struct pdo *pdo)
{
    const uint16_t mapping = pdo_mapping_index(index);
    const uint32_t count = bench_value(bench, mapping, 0, 0);
    *pdo = (struct pdo){.index = index,
                        .cob_id = bench_value(bench, index, PDO_SUB_COB_ID, COB_ID_INVALID),
                        .type = (uint8_t)bench_value(bench, index, PDO_SUB_TYPE, PDO_TYPE_EVENT_PROFILE)};
    while (count <= PDO_MAX_ENTRIES && pdo->count < count && bench_item(bench, mapping, (uint8_t)(pdo->count + 1))) {
        pdo->mapped[pdo->count] = mapped_unpack(bench_value(bench, mapping, (uint8_t)(pdo->count + 1), 0));
        pdo->count++;
    }
    return bench_item(bench, index, PDO_SUB_COB_ID) != NULL;
}

bool bench_next_pdo(const struct bench *bench, uint16_t *index, struct pdo *pdo)
{
    while (index_is_pdo_communication(*index)) {
        const uint16_t candidate = (*index)++;
        if (bench_item(bench, candidate, PDO_SUB_COB_ID) != NULL) {
            return bench_pdo(bench, candidate, pdo);
        }
    }
    return false;
}

bool item_is_number(const struct item *item)
{
    return item->has_value && datatype_is_integer(item->type);
}

int64_t item_decode(const struct item *item, const uint8_t *bytes)
{
    return value_decode(item->type, bytes, item->size).integer;
}

int64_t item_number(const struct item *item)
{
    return item_decode(item, item->bytes);
}

size_t item_found_size(const struct item *item)
{
    const size_t size = item->found->outcome.size;
    return datatype_size(item->type) > 0 && item->size < size ? item->size : size;
}

enum access item_access(const struct item *item)
{
    if (item->row != NULL && item->row->access != ACCESS_UNKNOWN) {
        return item->row->access;
    }
    return item->described != NULL ? item->described->access : ACCESS_UNKNOWN;
}

bool item_is_mandatory(const struct bench *bench, const struct item *item)
{
    return item->row != NULL && item->row->category == CATEGORY_MANDATORY &&
           profile_object(bench->profile, item->index)->category == CATEGORY_MANDATORY;
}

bool item_is_prescribed(const struct bench *bench, const struct item *item)
{
    const struct profile_object *object = profile_object(bench->profile, item->index);
    return item->row != NULL && object->last_index == object->index &&
           (item->index >= OD_RPDO_COMMUNICATION || item->row->range.count > 0);
}

struct label item_number_label(const struct item *item, int64_t number)
{
    return entry_is_hexadecimal(item->index, item->sub) ? label_format("0x%08" PRIX64, (uint64_t)number)
                                                        : integer_label(item->type, number);
}

struct label item_label(const struct item *item, const uint8_t *bytes, size_t size)
{
    const struct value value = value_decode(item->type, bytes, size);
    return value.kind == VALUE_INTEGER ? item_number_label(item, value.integer) : value_label(&value, item->type, 0);
}

struct place item_place(const struct item *item)
{
    return place_of_entry(item->index, item->sub);
}

int64_t with_idle_bit_of(const struct item *item, int64_t value, int64_t model)
{
    return is_rpdo_cob_id(item->index, item->sub) ? (value & ~(int64_t)COB_ID_NO_RTR) | (model & COB_ID_NO_RTR) : value;
}

bool item_allows(const struct bench *bench, const struct item *item, int64_t value)
{
    const struct entry *entry = item->described;
    if (item->type == TYPE_UNSIGNED64 ? value < 0
                                      : value < integer_minimum(item->type) || value > integer_maximum(item->type)) {
        return false;
    }
    if (entry != NULL && ((entry->low.kind == VALUE_INTEGER && value < value_integer(&entry->low, bench->node)) ||
                          (entry->high.kind == VALUE_INTEGER && value > value_integer(&entry->high, bench->node)))) {
        return false;
    }
    return item->row == NULL || range_contains(&item->row->range, bench->node, value);
}

static int64_t value_by_role(const struct bench *bench, enum role role, int64_t otherwise)
{
    const struct profile_entry *row = profile_entry_by_role(bench->profile, role);
    const struct item *item = row != NULL ? bench_item(bench, row->index, row->sub) : NULL;
    return item != NULL && item_is_number(item) ? item_number(item) : otherwise;
}

/* What the machine itself says that it can do. */
static struct interval plausible_values(const struct bench *bench, const struct item *item)
{
    const enum role role = item->row != NULL ? item->row->role : ROLE_NONE;
    return (struct interval){role == ROLE_SET_LENGTH ? value_by_role(bench, ROLE_MINIMUM_LENGTH, 0) : INT64_MIN,
                             role == ROLE_SPEED_SET_MAXIMUM ? value_by_role(bench, ROLE_SPEED_MAXIMUM, INT64_MAX)
                                                            : INT64_MAX};
}

bool item_is_plausible(const struct bench *bench, const struct item *item, int64_t value)
{
    const struct interval plausible = plausible_values(bench, item);
    return item_allows(bench, item, value) && value >= plausible.low && value <= plausible.high;
}

bool item_other_value(const struct bench *bench, const struct item *item, int64_t *other)
{
    const int64_t value = item_is_number(item) ? item_number(item) : INT64_MAX;
    if (value == INT64_MAX || value == INT64_MIN || !item->size_known) {
        return false;
    }
    const int64_t lowest = plausible_values(bench, item).low;
    const int64_t choices[] = {value + 1, value - 1, lowest > value ? lowest + 1 : value + 1};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        *other = choices[i];
        if (item_is_plausible(bench, item, *other)) {
            return true;
        }
    }
    *other = item_allows(bench, item, value + 1) ? value + 1 : value - 1;
    return item_allows(bench, item, *other);
}

bool item_is_out_of_range(const struct bench *bench, const struct item *item, int64_t value)
{
    return !profile_entry_allows(item->row, bench->node, value);
}

struct judged_value item_judged(const struct bench *bench, const struct item *item, int64_t value)
{
    return (struct judged_value){bench->profile, item->row, bench->node, value_of_integer(value), "the value"};
}
