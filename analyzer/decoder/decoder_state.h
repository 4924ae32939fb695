/* Private to the files that implement decoder.h. */
#pragma once

#include "analyzer/decoder/guess.h"
#include "analyzer/decoder/routes.h"
#include "canopen/pdo.h"

struct decoder {
    struct message message;
    struct message usual_pdo; /* in place of `message` for most frames: its other members stay 0 */
    struct signal signals[PDO_MAX_ENTRIES];
    struct routes routes;
    struct learner learner;
    struct guesser *guesser;    /* or NULL */
    const struct profile *base; /* names the communication objects of nodes without a profile; loaded on first need */
    struct node nodes[NODE_ID_MAX + 1];
};
