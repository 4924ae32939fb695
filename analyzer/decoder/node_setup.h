/* Giving a node its profile and its PDOs. */
#pragma once

#include "analyzer/decoder/node.h"

/* Sets the profile with the name that goes with it, and lays the PDOs out anew. `reason` must be filled in. */
void node_set_profile(struct node *node, const struct profile *profile, enum profile_origin origin);
/* The PDO with this communication record; it is added if it is new. */
struct pdo_layout *node_pdo(struct node *node, uint16_t index);
void node_refresh_pdos(struct node *node);
/* Back to a node of which nothing is known. */
void node_clear(struct node *node, uint8_t id);
