/* Faults of the LSS slave. Those that a check finds need the one built-in device whose description declares LSS. */
#include "simulator/faults/common.h"

static bool is_request(const struct frame *frame, unsigned command)
{
    return frame_is_plain(frame) && frame->id == ID_LSS_REQUEST && frame->data[0] == command;
}

static bool is_reply(const struct frame *frame, int64_t command)
{
    return frame_is_plain(frame) && frame->id == ID_LSS_REPLY && frame->data[0] == command;
}

static void take_node_id(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    dictionary->info.services |= SERVICE_LSS;
    dictionary->info.node = LSS_NO_NODE_ID;
}

static bool drop_reply(struct injector *injector, struct frame *frame)
{
    return !is_reply(frame, injector->fault->value);
}

static bool claim_success(struct injector *injector, struct frame *frame)
{
    frame->data[1] = is_reply(frame, injector->fault->value) ? LSS_SUCCESS : frame->data[1];
    return true;
}

static bool overlook_serial(struct injector *injector, struct frame *frame)
{
    const uint32_t own = (uint32_t)device_value(injector->device, OD_IDENTITY, IDENTITY_SERIAL);
    if (is_request(frame, LSS_SELECT_FIRST + LSS_SERIAL) ||
        is_request(frame, LSS_IDENTIFY_FIRST + LSS_RANGE_PARTS - 2) ||
        is_request(frame, LSS_IDENTIFY_FIRST + LSS_RANGE_PARTS - 1)) {
        const bool is_selection = frame->data[0] < LSS_IDENTIFY_FIRST;
        if (is_selection == (injector->fault->value == LSS_SELECTED)) {
            *frame = lss_frame(ID_LSS_REQUEST, frame->data[0], own);
        }
    }
    return true;
}

static bool serve_in_any_mode(struct injector *injector, struct frame *frame)
{
    injector->device->lss.is_configuring |= is_request(frame, LSS_INQUIRE_NODE_ID);
    return true;
}

static bool swap_serial(struct injector *injector, struct frame *frame)
{
    (void)injector;
    if (is_reply(frame, LSS_INQUIRE_FIRST + LSS_SERIAL)) {
        put_le(frame->data + 1, sizeof(uint32_t), __builtin_bswap32(lss_argument(frame)));
    }
    return true;
}

static bool forget_node_id(struct injector *injector, struct frame *frame)
{
    if (is_request(frame, LSS_SWITCH_GLOBAL)) {
        injector->device->lss.pending_node = injector->device->node;
    }
    return true;
}

static bool drop_request(struct injector *injector, struct frame *frame)
{
    return !is_request(frame, (unsigned)injector->fault->value);
}

const struct fault lss_faults[] = {
    {"lss-unanswered", "Does not confirm its selection by LSS", "lss.switch", "cia301", .value = LSS_SELECTED,
     .outgoing = drop_reply},
    {"lss-any-serial", "Is selected by LSS with any serial number", "lss.switch", "cia301", .value = LSS_SELECTED,
     .incoming = overlook_serial},
    {"lss-always-configuring", "Answers an LSS inquiry in operation mode", "lss.switch", "cia301",
     .incoming = serve_in_any_mode},
    {"lss-swapped-serial", "Sends its serial number by LSS with the high byte first", "lss.inquire", "cia301",
     .outgoing = swap_serial},
    {"lss-identifies-always", "Answers 'identify' of LSS for any serial number", "lss.identify", "cia301",
     .value = LSS_IDENTIFIED, .incoming = overlook_serial},
    {"lss-store-unanswered", "Does not confirm 'store' of LSS", "lss.store", "cia301", .value = LSS_STORE,
     .outgoing = drop_reply},
    {"lss-any-bit-timing", "Confirms a bit timing that does not exist", "lss.bit-timing", "cia301",
     .value = LSS_CONFIGURE_BIT_TIMING, .outgoing = claim_success},
    {"lss-any-node-id", "Confirms a node-ID that is out of range", "lss.node-id", "cia301",
     .value = LSS_CONFIGURE_NODE_ID, .outgoing = claim_success},
    {"lss-keeps-node-id", "Confirms a new node-ID, but keeps the old one", "lss.node-id", "cia301",
     .incoming = forget_node_id},
    {"unconfigured", "Has no node-ID, and waits for one by LSS", .edit = take_node_id, .kind = FAULT_OF_BUS},
    {"lss-without-fast-scan", "Has the LSS of version 1.1.1, without fast scan", .value = LSS_FAST_SCAN,
     .incoming = drop_request, .kind = FAULT_VARIANT},
    {0},
};
