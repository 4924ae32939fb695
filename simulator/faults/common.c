#include "simulator/faults/common.h"

static struct entry *target_of(const struct fault *fault, struct dictionary *dictionary)
{
    return dictionary_entry(dictionary, fault->target.index, fault->target.sub);
}

void edit_remove(const struct fault *fault, struct dictionary *dictionary)
{
    if (fault->target.sub == 0) {
        dictionary_remove_object(dictionary, fault->target.index);
    } else {
        dictionary_remove_entry(dictionary, fault->target.index, fault->target.sub);
    }
}

void edit_default(const struct fault *fault, struct dictionary *dictionary)
{
    target_of(fault, dictionary)->initial = value_of_integer(fault->value);
    target_of(fault, dictionary)->configured = (struct value){0};
}

void edit_type(const struct fault *fault, struct dictionary *dictionary)
{
    target_of(fault, dictionary)->type = (uint16_t)fault->value;
}

void edit_access(const struct fault *fault, struct dictionary *dictionary)
{
    target_of(fault, dictionary)->access = (enum access)fault->value;
}

void edit_default_without_storage(const struct fault *fault, struct dictionary *dictionary)
{
    edit_default(fault, dictionary);
    dictionary_remove_object(dictionary, OD_STORE);
    dictionary_remove_object(dictionary, OD_RESTORE);
}

void edit_structure(const struct fault *fault, struct dictionary *dictionary)
{
    struct object *object = dictionary_object(dictionary, fault->target.index);
    struct entry *entry = dictionary_add_entry(dictionary, object, SUB_STRUCTURE, "Structure");
    entry->type = TYPE_UNSIGNED32;
    entry->access = ACCESS_RO;
    entry->initial = value_of_integer(fault->value);
}

void deliver_in_state(struct injector *injector, const struct frame *frame, enum nmt_state state)
{
    const enum nmt_state true_state = injector->device->state;
    injector->device->state = state;
    injector_deliver(injector, frame);
    injector->device->state = true_state;
}

int64_t misread_as(const struct injector *injector, int64_t value)
{
    (void)value;
    return injector->fault->value;
}

int64_t misread_without_bits(const struct injector *injector, int64_t value)
{
    return value & ~injector->fault->value;
}

int64_t misread_by_percent(const struct injector *injector, int64_t value)
{
    return value * injector->fault->value / 100;
}

bool requests_target(const struct injector *injector)
{
    return injector->fault->target.index == 0 ||
           fault_targets(injector->fault, sdo_index(&injector->request), sdo_sub(&injector->request));
}

bool requests_expedited_write(const struct injector *injector)
{
    return (injector->request.data[0] & (SDO_SPECIFIER_MASK | SDO_EXPEDITED)) == (SDO_REQUEST_DOWNLOAD | SDO_EXPEDITED);
}

bool is_write_to_target(const struct injector *injector, const struct frame *frame)
{
    return injector_is_own(injector, frame, ID_SDO_REQUEST) && requests_target(injector) &&
           requests_expedited_write(injector);
}

static void force_write(struct injector *injector, struct frame *reply)
{
    const struct frame *request = &injector->request;
    struct entry *entry = dictionary_entry(injector->device->dictionary, sdo_index(request), sdo_sub(request));
    if (entry != NULL) {
        const struct value value =
            value_decode(entry->type, request->data + SDO_DATA_AT, sdo_expedited_size(request->data[0]));
        device_accept(injector->device, entry, &value);
    }
    *reply = sdo_frame(reply->id, SDO_REPLY_DOWNLOAD, sdo_index(request), sdo_sub(request), 0);
}

bool overlook_refusal(struct injector *injector, struct frame *frame)
{
    if (injector_is_abort(injector, frame) && sdo_data(frame) == injector->fault->value && requests_target(injector) &&
        requests_expedited_write(injector)) {
        force_write(injector, frame);
    }
    return true;
}

bool overlook_target(struct injector *injector, struct frame *frame)
{
    if (injector_is_abort(injector, frame) && sdo_data(frame) != ABORT_TOO_LONG && sdo_data(frame) != ABORT_TOO_SHORT &&
        requests_target(injector) && requests_expedited_write(injector)) {
        force_write(injector, frame);
    }
    return true;
}

bool refuse_target(struct injector *injector, struct frame *frame)
{
    if (!injector_is_own(injector, frame, ID_SDO_REPLY) || !requests_target(injector)) {
        return true;
    }
    injector_abort(injector, (uint32_t)injector->fault->value);
    return false;
}

bool forget_write(struct injector *injector, struct frame *frame)
{
    if (!is_write_to_target(injector, frame)) {
        return true;
    }
    const struct frame reply =
        sdo_frame(ID_SDO_REPLY + injector->device->node, SDO_REPLY_DOWNLOAD, sdo_index(frame), sdo_sub(frame), 0);
    injector_send(injector, &reply, 0);
    return false;
}

bool drop_sync(struct injector *injector, struct frame *frame)
{
    (void)injector;
    return !is_sync(frame);
}

bool delay_tpdos(struct injector *injector, struct frame *frame)
{
    if (!is_tpdo(injector, frame)) {
        return true;
    }
    injector_send(injector, frame, injector->fault->value);
    return false;
}

static bool slips(struct injector *injector, const struct frame *frame)
{
    return is_first_tpdo(injector, frame) && ++injector->count % injector->fault->value == 0;
}

bool lose_tpdo(struct injector *injector, struct frame *frame)
{
    return !slips(injector, frame);
}

bool repeat_tpdo(struct injector *injector, struct frame *frame)
{
    if (slips(injector, frame)) {
        injector_send(injector, frame, 0);
    }
    return true;
}

bool shorten_tpdo(struct injector *injector, struct frame *frame)
{
    frame->length -= slips(injector, frame);
    return true;
}

static void misreport(const struct injector *injector, struct frame *frame, uint64_t kept_bits)
{
    const uint64_t value = (uint64_t)injector->fault->value;
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD) && requests_target(injector)) {
        put_le(frame->data + SDO_DATA_AT, sdo_expedited_size(frame->data[0]), (sdo_data(frame) & kept_bits) | value);
    }
    const struct pdo_channel *channel = injector_pdo(injector, frame);
    unsigned offset = 0;
    for (size_t i = 0; channel != NULL && i < channel->pdo.count; i++) {
        const struct mapped mapped = channel->pdo.mapped[i];
        if (fault_targets(injector->fault, mapped.index, mapped.sub)) {
            const uint64_t held = pdo_get_bits(frame->data, offset, mapped.bits);
            pdo_put_bits(frame->data, offset, mapped.bits, (held & kept_bits) | value);
        }
        offset += mapped.bits;
    }
}

bool report_value(struct injector *injector, struct frame *frame)
{
    misreport(injector, frame, 0);
    return true;
}

bool report_bits(struct injector *injector, struct frame *frame)
{
    misreport(injector, frame, UINT64_MAX);
    return true;
}

bool is_tpdo(const struct injector *injector, const struct frame *frame)
{
    const struct pdo_channel *channel = injector_pdo(injector, frame);
    return channel != NULL && index_is_tpdo(channel->pdo.index);
}

bool is_first_tpdo(const struct injector *injector, const struct frame *frame)
{
    const struct pdo_channel *channel = injector_pdo(injector, frame);
    return channel != NULL && channel->pdo.index == OD_TPDO_COMMUNICATION;
}

bool is_boot_up(const struct injector *injector, const struct frame *frame)
{
    return injector_is_own(injector, frame, ID_HEARTBEAT) && frame->data[0] == NMT_BOOT_UP;
}

bool is_heartbeat(const struct injector *injector, const struct frame *frame)
{
    return injector_is_own(injector, frame, ID_HEARTBEAT) && frame->data[0] != NMT_BOOT_UP;
}

bool is_sync(const struct frame *frame)
{
    return frame->id == ID_SYNC && frame_is_plain(frame);
}

bool answer_twice(struct injector *injector, struct frame *frame)
{
    if (injector_is_reply(injector, frame, SDO_REQUEST_UPLOAD, SDO_REPLY_UPLOAD)) {
        struct frame other = *frame;
        other.data[SDO_DATA_AT]++;
        injector_send(injector, frame, 0);
        injector_send(injector, &other, 0);
        return false;
    }
    return true;
}
