#include "simulator/master/node_setup.h"

#include "canopen/pdo.h"

#define RETRY_TIME SECOND

enum {
    NODE_HEARTBEAT_MS = 100,
};

int64_t setup_value(const struct node_setup *setup, uint16_t index, uint8_t sub)
{
    const struct profile_entry *row = profile_entry(setup->profile, index, sub);
    int64_t value = row != NULL ? value_integer(&row->initial, setup->node) : 0;
    dictionary_integer(setup->dictionary, index, sub, setup->node, &value);
    return value;
}

int64_t setup_value_by_role(const struct node_setup *setup, enum role role)
{
    const struct profile_entry *row = profile_entry_by_role(setup->profile, role);
    return row != NULL ? setup_value(setup, row->index, row->sub) : 0;
}

/* What identifies a device, gives the layout of its PDOs, or scales and bounds its process values. */
static bool is_read(const struct node_setup *setup, const struct entry *entry)
{
    const struct profile_entry *row = profile_entry(setup->profile, entry->index, entry->sub);
    const enum role role = row != NULL ? row->role : ROLE_NONE;
    if (!access_readable(entry->access)) {
        return false;
    }
    if (index_is_pdo_mapping(entry->index)) {
        return entry->sub == 0 || entry->sub <= setup_value(setup, entry->index, 0);
    }
    if (index_is_pdo_communication(entry->index)) {
        return entry->sub == PDO_SUB_COB_ID || entry->sub == PDO_SUB_TYPE;
    }
    return entry->index == OD_DEVICE_TYPE || entry->index == OD_DEVICE_NAME || entry->index == OD_IDENTITY ||
           entry->index == setup->profile->words[WORD_CONFIGURATION].index || role == ROLE_SCALING_FACTOR ||
           role == ROLE_MINIMUM_LENGTH || role == ROLE_SPEED_MAXIMUM || role == ROLE_SPEED_SET_MAXIMUM ||
           role == ROLE_SPEED_STEP;
}

/* The value that the master writes to the entry, or 0 for none. */
static uint32_t value_for(const struct node_setup *setup, const struct entry *entry)
{
    const size_t size = datatype_size(entry->type);
    if (!access_writable(entry->access) || size == 0 || size > SDO_EXPEDITED_SIZE) {
        return 0;
    }
    if (entry->index == OD_HEARTBEAT_CONSUMER && entry->sub == 1) {
        return consumer_pack(setup->master_node, NODE_LOST_AFTER / MILLISECOND);
    }
    if (entry->index == OD_ERROR_BEHAVIOUR && entry->sub == 1) {
        return ERROR_KEEPS_STATE; /* a node that misses the master goes on reporting */
    }
    return entry->index == OD_HEARTBEAT_PRODUCER ? NODE_HEARTBEAT_MS : 0;
}

static void ask_next(struct node_setup *setup)
{
    while ((setup->entry = dictionary_next_entry(setup->dictionary, setup->entry)) != NULL) {
        const struct entry *entry = setup->entry;
        if (value_for(setup, entry) != 0) {
            put_le(setup->bytes, SDO_EXPEDITED_SIZE, value_for(setup, entry));
            sdo_begin_download(&setup->sdo, entry->index, entry->sub, setup->bytes, datatype_size(entry->type));
            return;
        }
        if (is_read(setup, entry)) {
            sdo_begin_upload(&setup->sdo, entry->index, entry->sub, setup->bytes, sizeof setup->bytes);
            return;
        }
    }
    setup->phase = SETUP_DONE;
}

void setup_begin(struct node_setup *setup)
{
    setup->phase = SETUP_ASKING;
    setup->entry = NULL;
    ask_next(setup);
}

void setup_retry_later(struct node_setup *setup, int64_t now)
{
    setup->phase = SETUP_WAITING;
    setup->retry_at = now + RETRY_TIME;
}

/* False for a node that is not the device described, which is never started. A refusal of the rest does no harm. */
static bool take_outcome(struct node_setup *setup)
{
    struct entry *entry = setup->entry;
    const struct sdo_outcome *outcome = &setup->sdo.outcome;
    const bool identifies = entry->index == OD_DEVICE_TYPE ||
                            (entry->index == OD_IDENTITY && entry->sub > 0 && entry->sub != IDENTITY_SERIAL);
    if (outcome->status != SDO_DONE || outcome->size == 0 || !datatype_is_integer(entry->type)) {
        return outcome->status == SDO_DONE || entry->index != OD_DEVICE_TYPE;
    }
    const size_t size = datatype_size(entry->type);
    const int64_t value =
        integer_from_bits(entry->type, get_le(setup->bytes, outcome->size < size ? outcome->size : size));
    int64_t expected = value;
    if (identifies) {
        dictionary_integer(setup->dictionary, entry->index, entry->sub, setup->node, &expected);
    } else {
        entry->configured = value_of_integer(value);
    }
    return value == expected;
}

int64_t setup_advance(struct node_setup *setup, int64_t now)
{
    if (setup->phase == SETUP_WAITING && now >= setup->retry_at) {
        setup_begin(setup);
    }
    while (setup->phase == SETUP_ASKING) {
        const int64_t due = sdo_client_advance(&setup->sdo, now);
        if (sdo_is_busy(&setup->sdo)) {
            return due;
        }
        if (setup->sdo.outcome.status == SDO_SILENT) {
            setup_begin(setup);
        } else if (setup->sdo.outcome.status == SDO_ABORTED && setup->gives_up_on_abort) {
            setup->phase = SETUP_GIVEN_UP;
        } else if (take_outcome(setup)) {
            ask_next(setup);
        } else {
            setup_retry_later(setup, now);
        }
    }
    return setup->phase == SETUP_WAITING ? setup->retry_at : NEVER;
}
