/* What finished SDO transfers teach of a node. */
#pragma once

#include "analyzer/decoder/routes.h"
#include "profiles/catalog.h"

struct learner {
    struct catalog *catalog;
    struct routes *routes;
    size_t observation_count; /* over all nodes; it is limited, so that no recording can exhaust memory */
};

/* Takes in the message's transfer, which is done or aborted, and notes in the message what that changed. */
void learn_from_transfer(struct learner *learner, struct node *node, struct message *message);
void learn_from_boot_up(struct learner *learner, struct node *node, struct message *message);
