/* Guessing what the nodes are in a recording that begins after the master has set them up. */
#pragma once

#include "analyzer/decoder/learn.h"
#include "analyzer/decoder/pdo_fit.h"

struct node_samples {
    struct pdo_samples pdos[SAMPLED_PDO_COUNT];
    unsigned pause;   /* in frames of TPDO 1; it grows with each sample that fits nothing */
    unsigned to_skip; /* of that pause */
};

/* A zeroed one is ready for use. */
struct guesser {
    bool has_guessed;
    bool always_names_master; /* otherwise only after a guess */
    struct node_samples nodes[NODE_ID_MAX + 1];
};

/* For each frame of a PDO whose mapping is not known. True if it gave the node a profile. */
bool guess_from_pdo(struct guesser *guesser, struct learner *learner, struct node *node, const struct pdo_layout *pdo,
                    const struct frame *frame);
void guess_adopt(struct guesser *guesser, struct learner *learner, struct node *node, const struct profile *profile);

/* Whether the node shows nothing but its heartbeat. */
bool guess_may_be_master(const struct node *node);
/* The only node that does so, or 0. */
uint8_t guess_master(const struct node nodes[NODE_ID_MAX + 1]);
/* Calls that node "master", and no other. */
void guess_name_master(struct node nodes[NODE_ID_MAX + 1], uint8_t master);
