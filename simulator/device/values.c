#include "simulator/device/device.h"

#include <stdlib.h>
#include <string.h>

enum {
    ACTS_ON_COMMAND = 1, /* what 1010h and 1011h read as */
};

void device_assign(struct entry *entry, const struct value *value)
{
    uint8_t *bytes = NULL;
    if (value->kind == VALUE_BYTES && value->size > 0) {
        bytes = memcpy(allocate(value->size, 1), value->bytes, value->size);
    }
    free((void *)entry->configured.bytes);
    entry->configured = *value;
    entry->configured.bytes = bytes;
}

/* A value of the entry's type with the node-ID added. One that is unknown gives 0 or an empty string. */
static struct value resolved(const struct device *device, const struct entry *entry, const struct value *value)
{
    if (datatype_size(entry->type) == 0) {
        return value->kind == VALUE_BYTES ? *value : (struct value){.kind = VALUE_BYTES};
    }
    uint8_t bytes[sizeof(uint64_t)] = {0};
    value_encode(value, entry->type, device->node, bytes, sizeof bytes);
    return value_decode(entry->type, bytes, sizeof bytes);
}

/* Where the description gives no default, the profile's will do. */
static struct value factory_value(const struct device *device, const struct entry *entry)
{
    const struct profile_entry *rule = profile_entry(device->profile, entry->index, entry->sub);
    if (value_is_known(&entry->initial) || rule == NULL) {
        return entry->initial;
    }
    if (entry->index == OD_IDENTITY && entry->sub == IDENTITY_SERIAL) {
        return value_of_integer(device->node);
    }
    if ((entry->index == OD_STORE || entry->index == OD_RESTORE) && entry->sub > 0) {
        return value_of_integer(ACTS_ON_COMMAND);
    }
    const struct entry *origin = dictionary_entry(device->stored, rule->initial_from, 0);
    if (origin != NULL) {
        return origin->initial;
    }
    const bool is_one_of_a_run = profile_object(device->profile, entry->index)->last_index != rule->index;
    return value_is_known(&rule->initial) || is_one_of_a_run ? rule->initial : rule->example;
}

/* A description may have been written for another node-ID. */
static void name_default_channel(struct device *device, uint8_t sub, uint32_t base)
{
    struct entry *stored = dictionary_entry(device->stored, OD_SDO_SERVER, sub);
    if (stored != NULL && stored->configured.kind == VALUE_INTEGER) {
        stored->initial = stored->configured = value_of_integer(base + device->node);
    }
}

void device_values_create(struct device *device, const struct dictionary *dictionary)
{
    device->dictionary = dictionary_copy(dictionary);
    device->stored = dictionary_copy(dictionary);
    FOR_EACH_ENTRY (entry, device->dictionary) {
        struct entry *stored = dictionary_entry(device->stored, entry->index, entry->sub);
        const struct value factory = factory_value(device, stored);
        /* The values of a DCF count as stored. */
        const struct value first =
            resolved(device, entry, value_is_known(&stored->configured) ? &stored->configured : &factory);
        stored->initial = resolved(device, entry, &factory);
        stored->configured = entry->configured = (struct value){0};
        device_assign(stored, &first);
        device_assign(entry, &first);
    }
    name_default_channel(device, CHANNEL_REQUEST, ID_SDO_REQUEST);
    name_default_channel(device, CHANNEL_REPLY, ID_SDO_REPLY);
}

void device_renumber(struct device *device, uint8_t node)
{
    FOR_EACH_ENTRY (entry, device->dictionary) {
        struct entry *stored = dictionary_entry(device->stored, entry->index, entry->sub);
        if (factory_value(device, entry).plus_node) {
            stored->configured.integer +=
                stored->configured.integer == stored->initial.integer ? node - device->node : 0;
            stored->initial.integer += node - device->node;
        }
    }
    device->node = node;
    name_default_channel(device, CHANNEL_REQUEST, ID_SDO_REQUEST);
    name_default_channel(device, CHANNEL_REPLY, ID_SDO_REPLY);
}

static void free_values(struct dictionary *dictionary)
{
    FOR_EACH_ENTRY (entry, dictionary) {
        free((void *)entry->configured.bytes);
    }
    dictionary_free(dictionary);
}

void device_values_free(struct device *device)
{
    free_values(device->dictionary);
    free_values(device->stored);
}

int64_t device_value(const struct device *device, uint16_t index, uint8_t sub)
{
    const struct entry *entry = dictionary_entry(device->dictionary, index, sub);
    return entry != NULL ? entry->configured.integer : 0;
}

int64_t device_setting(const struct device *device, uint16_t index, uint8_t sub)
{
    const struct entry *entry = dictionary_entry(device->dictionary, index, sub);
    if (entry == NULL) {
        return 0;
    }
    const struct misreading *misreading = &device->misreading;
    const int64_t value = entry->configured.integer;
    return misreading->apply != NULL ? misreading->apply(misreading->context, entry, value) : value;
}

void device_set(struct device *device, uint16_t index, uint8_t sub, int64_t value)
{
    struct entry *entry = dictionary_entry(device->dictionary, index, sub);
    if (entry != NULL && entry->configured.kind == VALUE_INTEGER) {
        entry->configured.integer = integer_from_bits(entry->type, (uint64_t)value);
    }
}

void device_load(struct device *device, uint16_t first, uint16_t last)
{
    FOR_EACH_ENTRY (stored, device->stored) {
        if (stored->index >= first && stored->index <= last) {
            device_assign(dictionary_entry(device->dictionary, stored->index, stored->sub), &stored->configured);
        }
    }
}

/* Commands and set values are never stored, so that no reset starts a machine. */
static bool is_storable(const struct device *device, const struct entry *entry)
{
    if (!access_writable(entry->access) || entry->index == OD_ERROR_HISTORY) {
        return false;
    }
    const struct profile_entry *rule = profile_entry(device->profile, entry->index, entry->sub);
    return index_is_communication(entry->index) || (rule != NULL ? rule->is_parameter : !entry->mappable);
}

static bool is_dynamic_channel(const struct device *device, uint16_t index)
{
    return index > OD_SDO_SERVER && index < OD_SDO_END &&
           ((device_value(device, index, CHANNEL_REQUEST) | device_value(device, index, CHANNEL_REPLY)) &
            COB_ID_DYNAMIC) != 0;
}

void device_store(struct device *device, uint16_t first, uint16_t last)
{
    FOR_EACH_ENTRY (entry, device->dictionary) {
        if (entry->index >= first && entry->index <= last && is_storable(device, entry) &&
            !is_dynamic_channel(device, entry->index)) {
            device_assign(dictionary_entry(device->stored, entry->index, entry->sub), &entry->configured);
        }
    }
}

void device_forget(struct device *device, uint16_t first, uint16_t last)
{
    FOR_EACH_ENTRY (stored, device->stored) {
        if (stored->index >= first && stored->index <= last && is_storable(device, stored)) {
            device_assign(stored, &stored->initial);
        }
    }
}
