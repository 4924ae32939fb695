#include "cli/decoding/networks.h"

#include "cli/guessing.h"

#include <stdlib.h>
#include <string.h>

struct channel_network *networks_find(struct networks *networks, const char *channel)
{
    for (size_t i = 0; i < networks->count; i++) {
        if (strcmp(networks->items[i]->channel.text, channel) == 0) {
            return networks->items[i];
        }
    }
    struct channel_network *network = allocate(1, sizeof *network);
    network->channel = label_format("%s", channel);
    network->decoder = decoder_create(networks->catalog);
    devices_name_nodes(networks->devices, network->decoder);
    guess_unnamed_nodes(network->decoder, networks->devices, networks->catalog,
                        networks->count == 0 ? networks->path : NULL, networks->channel);
    networks->items = array_grow(networks->items, networks->count, &networks->capacity, sizeof *networks->items);
    networks->items[networks->count++] = network;
    return network;
}

void networks_free(struct networks *networks)
{
    for (size_t i = 0; i < networks->count; i++) {
        decoder_free(networks->items[i]->decoder);
        free(networks->items[i]);
    }
    free(networks->items);
}
