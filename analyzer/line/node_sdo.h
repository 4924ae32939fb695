/* A node's SDO traffic: the open request, the reply time, and the settings that the line depends on. */
#pragma once

#include "analyzer/line/node.h"

/* True if the frame ends a transfer with a value. */
bool node_take_sdo(struct line_node *node, const struct message *message);
