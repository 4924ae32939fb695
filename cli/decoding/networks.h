/* Each channel of a recording is a network of its own, with its own decoder. */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "cli/decoding/narrowing.h"
#include "cli/devices.h"

struct channel_network {
    struct label channel;
    struct decoder *decoder;
    struct narrowing narrowing;
};

struct networks {
    struct catalog *catalog;
    const struct devices *devices;
    const char *path;               /* of the recording, or NULL */
    const char *channel;            /* as chosen by the user, or NULL */
    struct channel_network **items; /* each keeps its place in memory */
    size_t count;
    size_t capacity;
};

/* It is added if it is new. */
struct channel_network *networks_find(struct networks *networks, const char *channel);
void networks_free(struct networks *networks);
