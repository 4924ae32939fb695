/* What the guard knows of a node: only what the node has said in answer to us, and what we have sent it. */
#pragma once

#include "canopen/pdo.h"
#include "profiles/profile.h"
#include "support/duration.h"

/* CiA 420's index for it, guarded also where the device is tested as another profile. */
#define OD_CONTROL_WORD 0x6020

enum {
    KNOWN_MAX_SIZE = 1024, /* a longer value is not kept */
    OWN_VALUES = 2,
};

struct known_value {
    uint16_t index;
    uint8_t sub;
    struct text latest;          /* read or sent; empty if the entry was asked for and gave nothing */
    bool is_current;             /* the node is known to hold `latest` */
    int64_t read_at;             /* when it last gave it */
    struct text own[OWN_VALUES]; /* what the node had by itself: as found, and after our first reset */
    bool was_reset;
    bool is_written; /* since the last reset, so a read no longer gives one of those */
    bool is_in_rpdo; /* the node may keep `in_rpdo` for a later SYNC, whatever it holds now */
    int64_t in_rpdo;
};

struct known_node {
    uint8_t id;
    const struct profile *profile; /* NULL until the node is adopted */
    const struct dictionary *described;
    struct known_value *values; /* by rising index and sub-index */
    size_t count;
    size_t capacity;
    bool has_answered;

    bool is_commanded;    /* we have sent a control word that is not the default, and seen no stop since */
    uint32_t control;     /* the last control word that we sent */
    uint32_t ever_sent;   /* all its bits while `is_commanded` */
    uint32_t start_bit;   /* of a drive whose order is inferred: the bit that was seen to start it */
    uint32_t stop_bit;    /* ...and the bit that was then seen to stop it */
    bool was_running;     /* in the last status word */
    int64_t other_master; /* when another master last commanded it; 0 for never */
};

#define FOR_EACH_KNOWN(name, node, first, end)                                                               \
    for (struct known_value * (name) = known_from((node), (first)); (name) != NULL && (name)->index < (end); \
         (name) = known_after((node), (name)))

void known_node_free(struct known_node *node);
/* NULL if the entry was never asked for. Pointers last until the next entry is added. */
struct known_value *known_find(const struct known_node *node, uint16_t index, uint8_t sub);
struct known_value *known_from(const struct known_node *node, uint16_t index);
struct known_value *known_after(const struct known_node *node, struct known_value *value);
struct known_value *known_add(struct known_node *node, uint16_t index, uint8_t sub);
/* NULL also if the profile has no entry of that role. */
struct known_value *known_by_role(const struct known_node *node, enum role role);

/* The size of the entry's number in bytes, by its type and by what it gave; 0 if neither tells. */
size_t known_size(const struct known_node *node, uint16_t index, uint8_t sub);
/* The low `size` bytes of `bits`, with the sign of the entry's type. */
int64_t known_extend(const struct known_node *node, uint16_t index, uint8_t sub, uint64_t bits, size_t size);
/* `bytes` is `value->latest` or one of `value->own`. */
int64_t known_decode(const struct known_node *node, const struct known_value *value, const struct text *bytes);
/* The latest number, current or not; 0 for NULL. */
int64_t known_number(const struct known_node *node, const struct known_value *value);
/* Whether the node holds that number for certain, and no RPDO of ours may yet change it. False for NULL. */
bool known_holds(const struct known_node *node, const struct known_value *value, int64_t number);

void known_note_read(struct known_node *node, uint16_t index, uint8_t sub, const struct text *bytes, int64_t now);
/* A TPDO gave the status word or the actual speed. */
void known_note_report(struct known_node *node, struct mapped mapped, uint64_t bits, int64_t now);
/* Entries below `end` may have any value again. */
void known_note_reset(struct known_node *node, uint32_t end);

/* By the latest values. False if the mapping may be another by now. */
bool known_pdo(const struct known_node *node, uint16_t index, struct pdo *pdo);
/* 0 if the node has no control word. */
uint16_t known_control_index(const struct known_node *node);
/* The two bits that stop and start the drive, in whichever order. */
uint32_t drive_pair(const struct profile *profile);
/* Whether the latest status word or actual speed shows a running drive or a cut. */
bool known_shows_motion(const struct known_node *node);
/* Whether both were seen at `since` or later, as far as the profile has them. */
bool known_seen_since(const struct known_node *node, int64_t since);
bool known_stands_since(const struct known_node *node, int64_t since);
