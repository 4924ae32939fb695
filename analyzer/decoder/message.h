/* What the decoder makes of a frame. */
#pragma once

#include "canopen/frame.h"
#include "profiles/profile.h"

/* The numbers are those of the public enum cia420_kind. */
enum message_kind {
    MESSAGE_UNKNOWN, /* also every 29-bit and CAN FD frame */
    MESSAGE_NMT,
    MESSAGE_SYNC,
    MESSAGE_TIME,
    MESSAGE_EMCY,
    MESSAGE_TPDO, /* also a remote frame that asks for one, which has no signals */
    MESSAGE_RPDO,
    MESSAGE_SDO_REQUEST,
    MESSAGE_SDO_REPLY,
    MESSAGE_BOOT_UP,
    MESSAGE_HEARTBEAT,
    MESSAGE_GUARD_REQUEST,
    MESSAGE_GUARD_REPLY,
    MESSAGE_LSS,
    MESSAGE_ERROR, /* an error frame */
    MESSAGE_KIND_COUNT,
};

/* How a frame departs from the protocol. */
enum remark {
    REMARK_SHORT = 1 << 0, /* than `expected_length`; what is there is decoded, and missing fields are 0 */
    REMARK_LONG = 1 << 1,
    REMARK_STRAY = 1 << 2,        /* an SDO frame that fits no open transfer, as when a recording begins inside one */
    REMARK_WRONG_OBJECT = 1 << 3, /* an SDO reply for another object than was asked for */
    REMARK_TOGGLE = 1 << 4,       /* of an SDO segment or a guarding reply */
    REMARK_SEQUENCE = 1 << 5,     /* a block segment out of order */
    REMARK_CRC = 1 << 6,
    REMARK_SIZE = 1 << 7,      /* the transfer delivered another size than it announced */
    REMARK_TYPE_SIZE = 1 << 8, /* ...or than the entry's type has */
    REMARK_COMMAND = 1 << 9,   /* no such SDO command specifier, NMT command or NMT state */
};

/* An entry of a node's dictionary, with all that is known of it. */
struct variable {
    uint16_t index;
    uint8_t sub;
    uint16_t type;                     /* TYPE_UNKNOWN if nothing states it; up to 8 bytes then read as unsigned */
    const struct profile_entry *entry; /* or NULL */
    const struct profile_word *word;   /* names its bits, or NULL */
    const char *title;                 /* the entry's name as its source has it, or NULL */
    const char *object_title;          /* likewise that of its array or record */
    bool is_signed;
    bool hexadecimal;       /* people read it so */
    bool is_control;        /* it is the control word */
    bool inferred;          /* its type, its unit or its place in the PDO */
    uint32_t ignored_while; /* masks of the control word */
    uint32_t ignored_unless;
    uint8_t offset; /* in a PDO, in bits */
    uint8_t bits;
    uint64_t mask;    /* that many ones */
    uint64_t sign;    /* the highest of them if it is signed, else 0 */
    bool is_plain;    /* an integer that always reads as its number and `suffix` */
    bool is_quantity; /* an integer without a special value */
    bool is_bare;     /* its name, its unit and its values in words need no escape in JSON and no quotes in CSV */
    char address[sizeof "1018:01"];
    uint8_t decimals;
    uint8_t suffix_length;
    char suffix[32]; /* " mm/min" */
    uint8_t name_length;
    char name[96]; /* printable and unique in its PDO: "counter", else the entry's name, else "2000:01" */
};

struct signal {
    const struct variable *variable;
    int64_t raw;  /* an integer with its sign, or the bits of a real; 0 for strings and domains */
    bool ignored; /* it has no meaning under the control word last seen */
};

/* A PDO as it is configured now. */
struct pdo_layout {
    uint16_t index;  /* of the communication record */
    uint16_t number; /* from 1 */
    uint32_t cob_id; /* with its flag bits */
    bool has_type;
    uint8_t type; /* the transmission type: as seen in SDO traffic, else the default */
    bool has_mapping;
    uint8_t length;    /* in bytes, if `has_mapping` */
    bool inferred;     /* the mapping rests on no profile text, description or SDO traffic */
    bool type_seen;    /* on the bus; otherwise a master may have changed it before the recording began */
    bool mapping_seen; /* likewise, for the number of entries */
    /* What it can be: a master may have made another choice that the profile offers, or an entry may be unknown. */
    uint8_t least_length;
    uint8_t greatest_length;
    size_t variable_count;
    size_t variable_capacity;
    struct variable *variables;     /* without gaps; `signals[i].variable` is `&variables[i]` */
    const struct variable *control; /* the control word among them, or NULL */
    bool may_be_ignored;            /* one of them depends on it */
};

/* How many of the variables a frame of `length` bytes holds whole. */
static inline size_t pdo_whole_variables(const struct pdo_layout *pdo, uint8_t length)
{
    size_t count = pdo->variable_count;
    while (length < pdo->length && count > 0 &&
           pdo->variables[count - 1].offset + pdo->variables[count - 1].bits > 8 * length) {
        count--;
    }
    return count;
}

enum transfer_mode {
    TRANSFER_EXPEDITED,
    TRANSFER_SEGMENTED,
    TRANSFER_BLOCK,
};

enum transfer_state {
    TRANSFER_OPEN,
    TRANSFER_DONE,
    TRANSFER_ABORTED,
    TRANSFER_DROPPED, /* a new request or a boot-up came before its end */
};

enum {
    TRANSFER_KEPT_BYTES = 4096,
};

/* An SDO read or write, put together across its frames. */
struct transfer {
    uint8_t node;
    bool is_write;
    enum transfer_mode mode;
    enum transfer_state state;
    struct variable variable; /* the object */
    struct frame request;     /* the client's last frame other than an abort */
    bool unanswered;          /* the server owes a reply to `request`, or did when the client gave up */
    unsigned remarks;         /* what casts doubt on the value; the frame that ends the transfer has them too */
    bool aborted_by_client;
    uint32_t abort_code;
    bool has_announced_size;
    uint32_t announced_size;
    uint64_t size;       /* the bytes so far */
    const uint8_t *data; /* the first TRANSFER_KEPT_BYTES of them */
};

static inline size_t transfer_kept_size(const struct transfer *transfer)
{
    return transfer->size < TRANSFER_KEPT_BYTES ? (size_t)transfer->size : TRANSFER_KEPT_BYTES;
}

enum sdo_step {
    STEP_INITIATE,
    STEP_SEGMENT,
    STEP_BLOCK_START,
    STEP_BLOCK_SEGMENT,
    STEP_BLOCK_ACKNOWLEDGE,
    STEP_BLOCK_END,
    STEP_ABORT,
    STEP_INVALID,
};

enum profile_origin {
    ORIGIN_NONE,
    ORIGIN_NAMED,      /* by the user or the simulation */
    ORIGIN_RECOGNISED, /* from the description that the user gave */
    ORIGIN_LEARNED,    /* from SDO traffic. It may be a sibling (a puller for a corrugator): fail no device on it. */
    ORIGIN_GUESSED,    /* from the lengths and values of its PDOs, which is less sure still */
};

enum {
    LONGEST_USER_NAME = 32, /* in bytes */
};

/* What is known of a node. */
struct node_facts {
    uint8_t id;
    const struct profile *profile; /* or NULL */
    enum profile_origin origin;
    const char *reason;                  /* how the profile is known; "" while it is not */
    const struct dictionary *dictionary; /* the description that the user gave, or NULL */
    uint8_t state;                       /* as last reported, else NMT_STATE_UNKNOWN */
    bool is_master;                      /* by a guess */
    bool has_control;
    uint32_t control; /* the control word last sent to it */
    uint8_t name_length;
    char name[48];         /* "saw 10", "node 10", or with the user's name "Big saw (node 10)" */
    const char *user_name; /* "Big saw", or NULL */
};

struct message {
    const struct frame *frame;
    enum message_kind kind;
    uint8_t node;                   /* 0 where none applies, and in an NMT command to all */
    const struct node_facts *facts; /* of `node`, after this frame; NULL for 0 */
    unsigned remarks;               /* a set of enum remark */
    uint8_t expected_length;        /* with REMARK_SHORT and REMARK_LONG */
    bool identified;                /* this frame gave the node a profile, or changed it */
    bool overflowed;                /* it set a parameter that the decoder has no room to follow */
    bool reconfigured;              /* this frame changed one of the node's PDOs or COB-IDs */

    /* The NMT command, the NMT state without toggle, the SYNC counter (else 0), or the EMCY or SDO abort code. */
    uint32_t code;
    uint8_t error_register;

    const struct pdo_layout *pdo; /* never NULL in a PDO */

    enum sdo_step step;
    const struct variable *object;   /* the transfer's, or the one that a frame outside any names, or NULL */
    const struct transfer *transfer; /* the one that an SDO frame belongs to, or NULL */
    const struct transfer *dropped;  /* an earlier one that this frame cut off, or NULL; its `data` is gone */

    /* The mapped values that a PDO holds whole, or the value of a transfer that is done. */
    const struct signal *signals;
    size_t signal_count;
};

/* "tpdo", "sdo-reply": as in JSON, CSV and --kind. */
const char *message_kind_name(enum message_kind kind);
