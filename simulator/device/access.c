#include "simulator/device/device.h"

#include "canopen/sdo.h"
#include "profiles/allowed.h"
#include "simulator/machine/machine.h"

static uint32_t find(const struct device *device, uint16_t index, uint8_t sub, struct entry **entry)
{
    *entry = dictionary_entry(device->dictionary, index, sub);
    if (*entry != NULL) {
        return 0;
    }
    return dictionary_object(device->dictionary, index) != NULL ? ABORT_NO_SUB : ABORT_NO_OBJECT;
}

uint32_t device_find_readable(const struct device *device, uint16_t index, uint8_t sub, struct entry **entry)
{
    const uint32_t refusal = find(device, index, sub, entry);
    if (refusal != 0) {
        return refusal;
    }
    if ((*entry)->access == ACCESS_WO) {
        return ABORT_WRITE_ONLY;
    }
    return index == OD_ERROR_HISTORY && sub > device_value(device, OD_ERROR_HISTORY, 0) ? ABORT_NO_DATA : 0;
}

uint32_t device_find_writable(const struct device *device, uint16_t index, uint8_t sub, struct entry **entry)
{
    const uint32_t refusal = find(device, index, sub, entry);
    if (refusal != 0) {
        return refusal;
    }
    return access_writable((*entry)->access) ? 0 : ABORT_READ_ONLY;
}

uint32_t device_check_size(const struct entry *entry, size_t size)
{
    const size_t fixed = datatype_size(entry->type);
    if (size > (fixed != 0 ? fixed : DEVICE_MAX_VALUE_SIZE)) {
        return ABORT_TOO_LONG;
    }
    return size < fixed ? ABORT_TOO_SHORT : 0;
}

/* The sign of `value` minus `limit`; 0 where there is no limit. */
static int compare(const struct device *device, uint16_t type, const struct value *value, const struct value *limit)
{
    if (value->kind == VALUE_INTEGER && limit->kind == VALUE_INTEGER) {
        return integer_compare(type, value->integer, value_integer(limit, device->node));
    }
    if (value->kind == VALUE_REAL && limit->kind == VALUE_REAL) {
        const double bound = type == TYPE_REAL32 ? (float)limit->real : limit->real;
        return (value->real > bound) - (value->real < bound);
    }
    return 0;
}

static uint32_t check_profile_range(const struct profile_entry *row, uint8_t node, int64_t value)
{
    const struct range *range = &row->range;
    if (profile_entry_allows(row, node, value)) {
        return 0;
    }
    if (!range->plus_node && value > range->intervals[range->count - 1].high) {
        return ABORT_TOO_HIGH;
    }
    return !range->plus_node && value < range->intervals[0].low ? ABORT_TOO_LOW : ABORT_VALUE;
}

uint32_t device_check_range(const struct device *device, const struct entry *entry, const struct value *value)
{
    const struct profile_entry *rule = profile_entry(device->profile, entry->index, entry->sub);
    if (rule != NULL && value->kind == VALUE_INTEGER && profile_entry_is_special(rule, value->integer)) {
        return 0; /* the limits of a description have no way to admit it */
    }
    if (compare(device, entry->type, value, &entry->high) > 0 || (entry->type == TYPE_BOOLEAN && value->integer > 1)) {
        return ABORT_TOO_HIGH;
    }
    if (compare(device, entry->type, value, &entry->low) < 0) {
        return ABORT_TOO_LOW;
    }
    if (rule == NULL || value->kind != VALUE_INTEGER) {
        return 0;
    }
    const uint32_t refusal = check_profile_range(rule, device->node, value->integer);
    /* What CiA 301 leaves out of a range is reserved, not too high or too low. */
    return refusal != 0 && clause_is_cia301(rule->clause) ? ABORT_VALUE : refusal;
}

/* A date and time in 1020h vouch only for the configuration that they were stored with (CiA 301, 7.5.2.23). */
static void clear_outdated_verification(struct device *device, uint16_t first, uint16_t last)
{
    bool has_new_date = false;
    bool has_new_value = false;
    FOR_EACH_ENTRY (entry, device->dictionary) {
        const struct entry *stored = dictionary_entry(device->stored, entry->index, entry->sub);
        if (entry->index >= first && entry->index <= last && access_writable(entry->access) &&
            entry->index != OD_ERROR_HISTORY && entry->configured.integer != stored->configured.integer) {
            *(entry->index == OD_VERIFY_CONFIGURATION ? &has_new_date : &has_new_value) = true;
        }
    }
    if (has_new_value && !has_new_date) {
        device_set(device, OD_VERIFY_CONFIGURATION, 1, 0);
        device_set(device, OD_VERIFY_CONFIGURATION, 2, 0);
    }
}

static void run_storage_command(struct device *device, const struct entry *entry)
{
    /* By sub-index. Every higher one stands for the manufacturer's objects. */
    static const struct group {
        uint16_t first;
        uint16_t last;
    } groups[] = {
        [1] = {0, UINT16_MAX},
        [2] = {OD_DEVICE_TYPE, OD_MANUFACTURER_AREA - 1},
        [3] = {OD_PROFILE_AREA, OD_PROFILE_END - 1},
        [4] = {OD_MANUFACTURER_AREA, OD_PROFILE_AREA - 1},
    };
    const struct group *group = &groups[entry->sub < COUNT_OF(groups) ? entry->sub : COUNT_OF(groups) - 1];
    if (entry->index == OD_STORE) {
        clear_outdated_verification(device, group->first, group->last);
        device_store(device, group->first, group->last);
    } else {
        device_forget(device, group->first, group->last);
    }
}

void device_accept(struct device *device, struct entry *entry, const struct value *value)
{
    if (entry->index == OD_STORE || entry->index == OD_RESTORE) {
        run_storage_command(device, entry);
        return;
    }
    device_assign(entry, value);
    if (entry->index == OD_SYNC_COB_ID || entry->index == OD_SYNC_PERIOD || entry->index == OD_SYNC_OVERFLOW) {
        sync_service_reset(device);
    } else if (index_is_pdo_communication(entry->index) || index_is_pdo_mapping(entry->index)) {
        pdo_service_configure(device, entry);
    } else if (index_is_communication(entry->index)) {
        error_control_configure(device, entry);
    } else {
        machine_follow(device->machine);
    }
}

static uint32_t check_state(const struct device *device, const struct entry *entry)
{
    const struct profile_entry *rule = profile_entry(device->profile, entry->index, entry->sub);
    return rule != NULL && rule->fixed_in_operational && device->state == NMT_OPERATIONAL ? ABORT_DEVICE_STATE : 0;
}

uint32_t device_write(struct device *device, struct entry *entry, const uint8_t *bytes, size_t size)
{
    const struct value value = value_decode(entry->type, bytes, size);
    uint32_t refusal = device_check_size(entry, size);
    refusal = refusal != 0 ? refusal : check_state(device, entry);
    refusal = refusal != 0 ? refusal : device_check_range(device, entry, &value);
    refusal = refusal != 0 ? refusal : device_check_parameter(device, entry, (uint32_t)value.integer);
    if (refusal == 0) {
        device_accept(device, entry, &value);
    }
    return refusal;
}
