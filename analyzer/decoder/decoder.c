/* What a decoder knows of its nodes. decode_frame.c has decoder_feed(). */
#include "analyzer/decoder/decoder.h"

#include "analyzer/decoder/decoder_state.h"
#include "analyzer/decoder/node_setup.h"

#include <stdlib.h>
#include <string.h>

const char *message_kind_name(enum message_kind kind)
{
    static const char *const names[MESSAGE_KIND_COUNT] = {
        "unknown",   "nmt",     "sync",      "time",          "emcy",        "tpdo", "rpdo",  "sdo-request",
        "sdo-reply", "boot-up", "heartbeat", "guard-request", "guard-reply", "lss",  "error",
    };
    return names[(unsigned)kind < MESSAGE_KIND_COUNT ? kind : MESSAGE_UNKNOWN];
}

struct decoder *decoder_create(struct catalog *catalog)
{
    struct decoder *decoder = allocate(1, sizeof *decoder);
    decoder->learner.catalog = catalog;
    decoder->learner.routes = &decoder->routes;
    decoder->usual_pdo.signals = decoder->signals;
    routes_init(&decoder->routes);
    for (unsigned id = 0; id <= NODE_ID_MAX; id++) {
        node_clear(&decoder->nodes[id], (uint8_t)id);
    }
    return decoder;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder == NULL) {
        return;
    }
    for (unsigned id = 0; id <= NODE_ID_MAX; id++) {
        node_clear(&decoder->nodes[id], (uint8_t)id);
    }
    routes_free(&decoder->routes);
    free(decoder->guesser);
    free(decoder);
}

void decoder_name_node(struct decoder *decoder, uint8_t id, const struct named_device *device)
{
    struct node *node = &decoder->nodes[id];
    const uint8_t state = node->facts.state;
    decoder->learner.observation_count -= node->observations.count;
    routes_forget_node(&decoder->routes, id);
    node_clear(node, id);
    node->facts.state = state;
    node->facts.dictionary = device->dictionary;
    if (device->profile != NULL) {
        snprintf(node->reason, sizeof node->reason, "%s%s", device->recognised ? "from its description: " : "as named",
                 device->recognised ? device->reason : "");
    }
    node_set_profile(node, device->profile, device->recognised ? ORIGIN_RECOGNISED : ORIGIN_NAMED);
    routes_follow_node(&decoder->routes, node);
}

void decoder_set_user_name(struct decoder *decoder, uint8_t id, const char *name)
{
    decoder->nodes[id].facts.user_name = name;
    node_refresh_name(&decoder->nodes[id].facts);
}

void decoder_guess_profiles(struct decoder *decoder)
{
    if (decoder->guesser == NULL) {
        decoder->guesser = allocate(1, sizeof *decoder->guesser);
    }
}

void decoder_guess_master(struct decoder *decoder)
{
    decoder->guesser->always_names_master = true;
}

void decoder_take_guesses(struct decoder *decoder, const struct decoder *ahead)
{
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const struct node *guessed = &ahead->nodes[id];
        if (guessed->facts.origin == ORIGIN_GUESSED) {
            memcpy(decoder->nodes[id].reason, guessed->reason, sizeof guessed->reason);
            guess_adopt(decoder->guesser, &decoder->learner, &decoder->nodes[id], guessed->facts.profile);
        }
    }
    guess_name_master(decoder->nodes, decoder->guesser->has_guessed ? decoder_master(ahead) : 0);
}

void decoder_take_profiles(struct decoder *decoder, const struct decoder *other)
{
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const struct node *known = &other->nodes[id];
        struct node *node = &decoder->nodes[id];
        decoder_set_user_name(decoder, (uint8_t)id, known->facts.user_name);
        if (known->facts.profile != NULL) {
            routes_forget_node(&decoder->routes, (uint8_t)id);
            node->facts.dictionary = known->facts.dictionary;
            memcpy(node->reason, known->reason, sizeof known->reason);
            node_set_profile(node, known->facts.profile, known->facts.origin);
            routes_follow_node(&decoder->routes, node);
        } else if (known->facts.is_master) {
            guess_name_master(decoder->nodes, (uint8_t)id);
        }
    }
}

uint8_t decoder_master(const struct decoder *decoder)
{
    return guess_master(decoder->nodes);
}

const struct node_facts *decoder_node(const struct decoder *decoder, uint8_t node)
{
    return &decoder->nodes[node].facts;
}

const struct pdo_layout *decoder_pdo_at(const struct decoder *decoder, uint8_t node, size_t position)
{
    return position < decoder->nodes[node].pdo_count ? decoder->nodes[node].pdos[position] : NULL;
}

const struct transfer *decoder_open_transfer(const struct decoder *decoder, uint8_t node)
{
    const struct sdo_session *session = decoder->nodes[node].sdo;
    return session != NULL && session->phase != PHASE_IDLE ? &session->transfer : NULL;
}
