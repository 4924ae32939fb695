/* What a master sends to one node in RPDOs, and what the node last reported in TPDOs. */
#pragma once

#include "canopen/frame.h"
#include "canopen/pdo.h"
#include "profiles/profile.h"

/* An entry that a PDO maps. */
struct image_value {
    uint16_t index;
    uint8_t sub;
    bool is_input; /* it comes in a TPDO */
    bool is_signed;
    bool known; /* an output has been given a value; an input has come */
    int64_t value;
    int64_t time;     /* when an input last came */
    uint64_t updates; /* how often it has come */
};

struct image_pulse {
    uint32_t mask; /* 0: not in use */
    int64_t duration;
    int64_t ends; /* NEVER until an RPDO has carried it */
};

/* A zeroed one is empty. */
struct process_image {
    const struct profile *profile; /* gives the roles; may be NULL */
    struct pdo *pdos;
    size_t pdo_count, pdo_capacity;
    struct image_value *values;
    size_t value_count, value_capacity;
    struct image_pulse pulses[WORD_MAX_BITS]; /* of the control word, by bit */
};

/* Adds the PDOs of a dictionary, which may be NULL. Its values become those of the outputs. */
void image_load(struct process_image *image, const struct dictionary *dictionary, uint8_t node);
/* False, and nothing is added, unless the PDO is valid, has an 11-bit identifier and a mapping that fits a frame. */
bool image_add_pdo(struct process_image *image, const struct pdo *pdo);
void image_free(struct process_image *image);

/* Each is false if no RPDO maps the entry, or if the profile has no such role. A value holds until it is changed. */
bool image_set(struct process_image *image, uint16_t index, uint8_t sub, int64_t value);
bool image_set_role(struct process_image *image, enum role role, int64_t value);
/* Bits of the control word, by a mask such as image_control_bit() gives; false for 0. Ends their pulses. */
bool image_set_bits(struct process_image *image, uint32_t mask, bool on);
/* Sets the bits for `duration` from the first RPDO that carries them, and then clears them. */
bool image_pulse(struct process_image *image, uint32_t mask, int64_t duration);
uint32_t image_control_bit(const struct process_image *image, enum role role);

/* NULL if no PDO of that direction maps the entry, or if it has no value yet. */
const struct image_value *image_output(const struct process_image *image, uint16_t index, uint8_t sub);
const struct image_value *image_input(const struct process_image *image, uint16_t index, uint8_t sub);
const struct image_value *image_input_role(const struct process_image *image, enum role role);
const struct image_value *image_status_word(const struct process_image *image);
/* False also if no status word has come, or if it has no such bit. */
bool image_status_bit(const struct process_image *image, enum role role);

/* False for a TPDO, and for an RPDO with an entry that has no value yet: such a frame is never sent. */
bool image_pack_rpdo(struct process_image *image, const struct pdo *pdo, int64_t now, struct frame *frame);
/* Ignores any frame that is not one of the node's TPDOs, and one that is shorter than its mapping. */
void image_take_tpdo(struct process_image *image, const struct frame *frame);
