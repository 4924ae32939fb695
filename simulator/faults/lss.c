/* Faults of the LSS slave. */
#include "simulator/faults/common.h"

static bool is_request(const struct frame *frame, unsigned command)
{
    return frame_is_plain(frame) && frame->id == ID_LSS_REQUEST && frame->data[0] == command;
}

static void take_node_id(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    dictionary->info.services |= SERVICE_LSS;
    dictionary->info.node = LSS_NO_NODE_ID;
}

static bool drop_request(struct injector *injector, struct frame *frame)
{
    return !is_request(frame, (unsigned)injector->fault->value);
}

const struct fault lss_faults[] = {
    {"unconfigured", "Has no node-ID, and waits for one by LSS", .edit = take_node_id, .kind = FAULT_OF_BUS},
    {"lss-without-fast-scan", "Has the LSS of version 1.1.1, without fast scan", .value = LSS_FAST_SCAN,
     .incoming = drop_request, .kind = FAULT_VARIANT},
    {0},
};
