#include "simulator/device/device.h"

#include "canopen/sdo.h"

/* This device has no 29-bit identifiers. */
#define UNSUPPORTED_BITS (COB_ID_EXTENDED | COB_ID_UPPER_BITS)

enum {
    LAST_SYNC_COUNTER = 240,
};

bool cob_id_is_usable(uint32_t cob_id)
{
    return (cob_id & (COB_ID_INVALID | UNSUPPORTED_BITS)) == 0 && !can_id_is_restricted(cob_id & COB_ID_MASK);
}

static uint32_t refuse_if(bool condition)
{
    return condition ? ABORT_VALUE : 0;
}

static bool is_valid(uint32_t cob_id)
{
    return (cob_id & COB_ID_INVALID) == 0;
}

static bool identifier_changes(uint32_t old, uint32_t value)
{
    return ((old ^ value) & COB_ID_MASK) != 0;
}

/* An identifier cannot change while its object is and stays valid. */
static uint32_t check_identifier_change(uint32_t old, uint32_t value)
{
    return refuse_if((value & UNSUPPORTED_BITS) != 0 ||
                     (is_valid(old) && is_valid(value) && identifier_changes(old, value)));
}

static uint32_t check_cob_id(uint32_t old, uint32_t value)
{
    return is_valid(value) && !cob_id_is_usable(value) ? ABORT_VALUE : check_identifier_change(old, value);
}

/* For SYNC and TIME, where bit 31 does not switch the object off. The identifier is locked while `on_bit` is set. */
static uint32_t check_broadcast_id(uint32_t old, uint32_t value, uint32_t on_bit)
{
    const bool stays_on = (old & value & on_bit) != 0;
    return refuse_if(!cob_id_is_usable(value & ~COB_ID_INVALID) || (stays_on && identifier_changes(old, value)));
}

static uint32_t check_sync_overflow(const struct device *device, uint32_t value)
{
    if (device_value(device, OD_SYNC_PERIOD, 0) != 0) {
        return ABORT_DEVICE_STATE;
    }
    return refuse_if(value == 1 || value > LAST_SYNC_COUNTER);
}

/* The node that an entry of 1016h watches, or 0. */
static unsigned watched_node(uint32_t value)
{
    const struct consumer consumer = consumer_unpack(value);
    return consumer.milliseconds != 0 && consumer.node <= NODE_ID_MAX ? consumer.node : 0;
}

static uint32_t check_consumer(const struct device *device, const struct entry *entry, uint32_t value)
{
    const struct object *object = dictionary_object(device->dictionary, entry->index);
    for (size_t i = 0; watched_node(value) != 0 && i < object->entry_count; i++) {
        const struct entry *other = object->entries[i];
        if (other != entry && watched_node((uint32_t)other->configured.integer) == watched_node(value)) {
            return ABORT_INCOMPATIBLE;
        }
    }
    return refuse_if(consumer_unpack(value).reserved != 0);
}

static uint32_t check_pdo_type(uint16_t index, uint32_t cob_id, uint32_t type)
{
    if (type == PDO_TYPE_RTR_SYNCHRONOUS || type == PDO_TYPE_RTR) {
        return refuse_if(!index_is_tpdo(index) || (cob_id & COB_ID_NO_RTR) != 0);
    }
    return refuse_if(type > PDO_TYPE_LAST_CYCLIC && type < PDO_TYPE_EVENT_MANUFACTURER);
}

/* Where the COB-ID is constant a PDO cannot be switched off first, so leaving Operational has to do. */
static bool pdo_is_in_use(const struct device *device, uint16_t index)
{
    const struct entry *cob_id = dictionary_entry(device->dictionary, index, PDO_SUB_COB_ID);
    return cob_id != NULL && is_valid((uint32_t)cob_id->configured.integer) &&
           (access_writable(cob_id->access) || device->state == NMT_OPERATIONAL);
}

static uint32_t check_pdo_communication(const struct device *device, const struct entry *entry, uint32_t value)
{
    const uint32_t cob_id = (uint32_t)device_value(device, entry->index, PDO_SUB_COB_ID);
    const bool changes_in_use = pdo_is_in_use(device, entry->index) && value != entry->configured.integer;
    switch (entry->sub) {
    case PDO_SUB_COB_ID:
        return check_cob_id(cob_id, value);
    case PDO_SUB_TYPE:
        return check_pdo_type(entry->index, cob_id, value);
    case PDO_SUB_INHIBIT:
        return refuse_if(changes_in_use);
    case PDO_SUB_SYNC_START:
        return refuse_if(changes_in_use || value > LAST_SYNC_COUNTER);
    default:
        return 0;
    }
}

static uint32_t check_mapped(const struct device *device, uint16_t mapping, struct mapped mapped)
{
    if (mapped_is_dummy(mapped)) {
        const bool allowed = !index_is_tpdo(mapping) && (device->dictionary->info.dummies >> mapped.index & 1) != 0;
        return allowed && mapped.sub == 0 && mapped.bits == datatype_of(mapped.index)->bits ? 0 : ABORT_NOT_MAPPABLE;
    }
    const struct entry *entry = dictionary_entry(device->dictionary, mapped.index, mapped.sub);
    if (entry == NULL) {
        return ABORT_NO_OBJECT;
    }
    const bool direction_fits = index_is_tpdo(mapping) ? access_readable(entry->access) && entry->access != ACCESS_RWW
                                                       : access_writable(entry->access) && entry->access != ACCESS_RWR;
    const bool length_fits = mapped.bits > 0 && (mapped.bits == datatype_of(entry->type)->bits ||
                                                 mapped.bits == 8 * datatype_size(entry->type));
    return entry->mappable && direction_fits && length_fits ? 0 : ABORT_NOT_MAPPABLE;
}

static uint32_t check_mapping_count(const struct device *device, uint16_t mapping, uint32_t count)
{
    if (count > PDO_MAX_ENTRIES || dictionary_entry(device->dictionary, mapping, (uint8_t)count) == NULL) {
        return ABORT_PDO_LENGTH;
    }
    unsigned bits = 0;
    for (uint32_t sub = 1; sub <= count; sub++) {
        const struct mapped mapped = mapped_unpack((uint32_t)device_value(device, mapping, (uint8_t)sub));
        const uint32_t refusal = check_mapped(device, mapping, mapped);
        if (refusal != 0) { /* 06040041h is not among the codes for this step */
            return refusal == ABORT_NO_OBJECT ? refusal : ABORT_PDO_LENGTH;
        }
        bits += mapped.bits;
    }
    return bits > PDO_MAX_BITS ? ABORT_PDO_LENGTH : 0;
}

static uint32_t check_mapping(const struct device *device, const struct entry *entry, uint32_t value)
{
    /* A count that CiA 420 fixes only in Operational is writable while its PDO is valid. */
    const struct profile_entry *rule = profile_entry(device->profile, entry->index, entry->sub);
    const uint32_t cob_id = (uint32_t)device_value(device, pdo_communication_index(entry->index), PDO_SUB_COB_ID);
    if (is_valid(cob_id) && (rule == NULL || !rule->fixed_in_operational)) {
        return ABORT_ACCESS;
    }
    if (entry->sub == 0) {
        return check_mapping_count(device, entry->index, value);
    }
    if (device_value(device, entry->index, 0) != 0) {
        return ABORT_ACCESS;
    }
    return value != 0 ? check_mapped(device, entry->index, mapped_unpack(value)) : 0;
}

static uint32_t check_sdo_channel(const struct entry *entry, uint32_t old, uint32_t value)
{
    if (entry->sub != CHANNEL_REQUEST && entry->sub != CHANNEL_REPLY) {
        return refuse_if(value > NODE_ID_MAX);
    }
    /* A client talks to other nodes' default servers, whose identifiers are restricted. */
    return entry->index >= OD_SDO_CLIENT ? check_identifier_change(old, value) : check_cob_id(old, value);
}

uint32_t device_check_parameter(const struct device *device, const struct entry *entry, uint32_t value)
{
    const uint32_t old = (uint32_t)entry->configured.integer;
    if (index_is_pdo_communication(entry->index)) {
        return check_pdo_communication(device, entry, value);
    }
    if (index_is_pdo_mapping(entry->index)) {
        return check_mapping(device, entry, value);
    }
    if (entry->index > OD_SDO_SERVER && entry->index < OD_SDO_END) {
        return check_sdo_channel(entry, old, value);
    }
    switch (entry->index) {
    case OD_ERROR_HISTORY:
        return refuse_if(value != 0);
    case OD_SYNC_COB_ID:
        return check_broadcast_id(old, value, COB_ID_PRODUCER);
    case OD_TIME_COB_ID: /* this device has no clock to produce it from */
        return (value & COB_ID_PRODUCER) != 0 ? ABORT_VALUE : check_broadcast_id(old, value, COB_ID_CONSUMER);
    case OD_STORE:
        return value == SIGNATURE_SAVE ? 0 : ABORT_STORE;
    case OD_RESTORE:
        return value == SIGNATURE_LOAD ? 0 : ABORT_STORE;
    case OD_EMCY_COB_ID:
        return (value & COB_ID_NO_RTR) != 0 ? ABORT_VALUE : check_cob_id(old, value);
    case OD_HEARTBEAT_CONSUMER:
        return check_consumer(device, entry, value);
    case OD_SYNC_OVERFLOW:
        return check_sync_overflow(device, value);
    case OD_ERROR_BEHAVIOUR:
        return refuse_if(value > ERROR_STOPS);
    default:
        return 0;
    }
}
