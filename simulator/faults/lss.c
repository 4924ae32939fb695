/* Faults of the LSS slave. */
#include "simulator/faults/common.h"

static void take_node_id(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    dictionary->info.services |= SERVICE_LSS;
    dictionary->info.node = LSS_NO_NODE_ID;
}

const struct fault lss_faults[] = {
    {"unconfigured", "Has no node-ID, and waits for one by LSS", .edit = take_node_id, .kind = FAULT_OF_BUS},
    {0},
};
