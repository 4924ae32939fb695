/* Giving a node its profile and its PDOs. */
#pragma once

#include "analyzer/decoder/node.h"

/* Sets the profile with the name that goes with it, and lays the PDOs out anew. `reason` must be filled in. */
void node_set_profile(struct node *node, const struct profile *profile, enum profile_origin origin);
/* Call it when the profile, `is_master` or `user_name` has changed. */
void node_refresh_name(struct node_facts *facts);
/* The PDO with this communication record; it is added if it is new. */
struct pdo_layout *node_pdo(struct node *node, uint16_t index);
void node_refresh_pdos(struct node *node);
/* Back to a node of which nothing is known but the user's name for it. */
void node_clear(struct node *node, uint8_t id);
