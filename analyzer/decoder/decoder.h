/*
 * Frames to typed messages. The decoder follows the bus: SDO transfers, remapping, COB-ID changes and resets.
 * It formats nothing (see describe.h), and allocates only when it meets a new node, PDO or object.
 */
#pragma once

#include "analyzer/decoder/message.h"
#include "analyzer/decoder/named_device.h"

struct decoder;

/* `catalog` must outlive the decoder. */
struct decoder *decoder_create(struct catalog *catalog);
void decoder_free(struct decoder *decoder);

/*
 * Says what node `id`, 1 to 127, is, and forgets what the traffic taught of it. `{.profile = profile}` will do for
 * `device`. Its profile and dictionary must outlive the decoder.
 */
void decoder_name_node(struct decoder *decoder, uint8_t id, const struct named_device *device);
/* The name that a user has given to the node: printable, of at most LONGEST_USER_NAME bytes. It is not copied. */
void decoder_set_user_name(struct decoder *decoder, uint8_t id, const char *name);

/* From now on, a node of which nothing is known may get a profile from its PDOs. */
void decoder_guess_profiles(struct decoder *decoder);
/* After that: the master is called "master" even if no profile had to be guessed. */
void decoder_guess_master(struct decoder *decoder);
/* After that and before the first frame: takes over the guesses of a decoder that has read ahead. */
void decoder_take_guesses(struct decoder *decoder, const struct decoder *ahead);
/* Before the first frame: takes over what another decoder knows of each node's kind, but not of its set-up. */
void decoder_take_profiles(struct decoder *decoder, const struct decoder *other);
/* The node that seems to be the master, as the only one that shows nothing but a heartbeat; else 0. */
uint8_t decoder_master(const struct decoder *decoder);

/* Never NULL. The message points at `frame`; it and all else that it points at hold until the next call. */
const struct message *decoder_feed(struct decoder *decoder, const struct frame *frame);

/* Never NULL for 1 to 127. The pointer holds as long as the decoder. */
const struct node_facts *decoder_node(const struct decoder *decoder, uint8_t node);
/* The node's PDOs that are configured or were seen, valid or not; NULL past the last. */
const struct pdo_layout *decoder_pdo_at(const struct decoder *decoder, uint8_t node, size_t position);
/* The node's transfer that has begun and not ended, or NULL. */
const struct transfer *decoder_open_transfer(const struct decoder *decoder, uint8_t node);
