/*
 * libcia420: CANopen frames and CiA 420 words in the machine's own terms.
 *
 * All state is in a decoder; separate decoders may be used from separate threads. The library prints nothing. It
 * allocates when a device is named and when the traffic teaches it something new, never per frame. Strings are
 * UTF-8 without control codes.
 *
 * A call that runs out of memory fails, and cia420_decoder_error() says so. The decoder stays usable, but it may have
 * forgotten what it learned from the traffic, and a node that was being named has no name.
 *
 * Later versions add functions, constants, and fields at the end of structs. Only the library makes these structs:
 * reach them through the pointers that it returns, and expect enum values that are not listed here.
 */
#ifndef CIA420_H
#define CIA420_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* "0.1.0" */
const char *cia420_version(void);

/* Decoders */

struct cia420_decoder;

/* NULL if memory runs out. */
struct cia420_decoder *cia420_decoder_create(void);
/* Also frees all that the decoder has returned. NULL is ignored. */
void cia420_decoder_free(struct cia420_decoder *decoder);
/* Why the last call that failed did so. */
const char *cia420_decoder_error(const struct cia420_decoder *decoder);

/*
 * Says what node 1 to 127 is. `device` is a profile name ("saw"), or the path of a profile table or of an EDS, DCF,
 * XDD or XDC file. Call it with a profile and with a description to use both. False on failure.
 */
bool cia420_decoder_set_device(struct cia420_decoder *decoder, unsigned node, const char *device);
/* How the node's profile came to be known, as a sentence; NULL while it is unknown. */
const char *cia420_decoder_reason(const struct cia420_decoder *decoder, unsigned node);

/* Words */

enum cia420_word_kind {
    CIA420_WORD_STATUS = 0,
    CIA420_WORD_CONTROL = 1,
    CIA420_WORD_CONFIGURATION = 2,
};

enum cia420_bit_flag {
    CIA420_BIT_RESERVED = 1 << 0,
    CIA420_BIT_INFERRED = 1 << 1, /* no profile text states its position, or that it is reserved */
    CIA420_BIT_FAULT = 1 << 2,
    CIA420_BIT_ALARM = 1 << 3,
    CIA420_BIT_UNKNOWN = 1 << 4, /* it lies past the width */
};

struct cia420_word;

/* `profile` is a profile name or the path of a table. NULL on failure. */
const struct cia420_word *cia420_word_find(struct cia420_decoder *decoder, const char *profile,
                                           enum cia420_word_kind kind);
/* In bits; 0 if the profile has the word but its bits are unknown. */
unsigned cia420_word_width(const struct cia420_word *word);
/* "ready"; NULL for a bit that is reserved, unknown or past the width. */
const char *cia420_bit_name(const struct cia420_word *word, unsigned bit);
/* The profile text's abbreviation ("sr"), or NULL. */
const char *cia420_bit_symbol(const struct cia420_word *word, unsigned bit);
/* "Ready to cut, or cutting", or NULL. */
const char *cia420_bit_meaning(const struct cia420_word *word, unsigned bit);
/* A set of enum cia420_bit_flag. */
unsigned cia420_bit_flags(const struct cia420_word *word, unsigned bit);

/* Frames */

enum cia420_frame_flag {
    CIA420_FRAME_EXTENDED = 1 << 0,
    CIA420_FRAME_REMOTE = 1 << 1,
    CIA420_FRAME_ERROR = 1 << 2, /* laid out as in <linux/can/error.h> */
    CIA420_FRAME_FD = 1 << 3,
};

enum cia420_kind {
    CIA420_KIND_UNKNOWN = 0,
    CIA420_KIND_NMT = 1,
    CIA420_KIND_SYNC = 2,
    CIA420_KIND_TIME = 3,
    CIA420_KIND_EMCY = 4,
    CIA420_KIND_TPDO = 5,
    CIA420_KIND_RPDO = 6,
    CIA420_KIND_SDO_REQUEST = 7,
    CIA420_KIND_SDO_REPLY = 8,
    CIA420_KIND_BOOT_UP = 9,
    CIA420_KIND_HEARTBEAT = 10,
    CIA420_KIND_GUARD_REQUEST = 11,
    CIA420_KIND_GUARD_REPLY = 12,
    CIA420_KIND_LSS = 13,
    CIA420_KIND_ERROR = 14,
};

enum cia420_transfer {
    CIA420_TRANSFER_NONE = 0, /* the frame belongs to no SDO transfer */
    CIA420_TRANSFER_OPEN = 1,
    CIA420_TRANSFER_DONE = 2, /* the message's one signal is the value */
    CIA420_TRANSFER_ABORTED = 3,
};

struct cia420_message {
    enum cia420_kind kind;
    unsigned node;       /* 0 where none applies, and in an NMT command to all nodes */
    const char *profile; /* the node's profile, or NULL */
    bool irregular;      /* it breaks the protocol, by its length for one; the text says how */
    size_t signal_count;
    /* The NMT command or state, the SYNC counter, or the EMCY or SDO abort code; else 0. */
    uint32_t code;
    uint8_t error_register; /* of an EMCY */
    unsigned pdo;           /* the number of a PDO, from 1 */
    enum cia420_transfer transfer;
    bool is_write;  /* of the transfer */
    uint16_t index; /* the object of an SDO frame, or 0 */
    uint8_t sub;
    bool out_of_memory; /* the frame could not be decoded, and `kind` is CIA420_KIND_UNKNOWN */
};

enum cia420_signal_flag {
    CIA420_SIGNAL_INFERRED = 1 << 0, /* no profile text states its type, its unit or its place in the PDO */
    CIA420_SIGNAL_IGNORED = 1 << 1,  /* it has no meaning under the present control word */
};

#define CIA420_KEPT_BYTES 4096

struct cia420_signal {
    const char *name; /* "counter", else the object's name, else "2000:01" */
    uint16_t index;
    uint8_t sub;
    unsigned flags;                 /* a set of enum cia420_signal_flag */
    int64_t raw;                    /* an integer as sent, with its sign */
    double value;                   /* in `unit`; NaN for strings, bytes and special values */
    const char *unit;               /* or NULL */
    const char *special;            /* what `raw` stands for if it is no quantity ("no valid data"), else NULL */
    const struct cia420_word *word; /* names the bits of `raw`, or NULL */
    const uint8_t *bytes;           /* a string or domain as sent, up to CIA420_KEPT_BYTES; else NULL */
    size_t size;
};

/*
 * Decodes the next frame of the bus. `id` has no flag bits, `flags` is a set of enum cia420_frame_flag, and `data` may
 * be NULL in a remote frame. Never NULL. The message, its signals and its text last until the next frame or device.
 */
const struct cia420_message *cia420_decode(struct cia420_decoder *decoder, uint32_t id, unsigned flags,
                                           const uint8_t *data, size_t length);
/* NULL past the last. */
const struct cia420_signal *cia420_message_signal(const struct cia420_message *message, size_t position);
/*
 * The last message in one line: "TPDO1  saw 10  status: ready cutting  counter 74565". Its wording may change. It is
 * empty if there is no message, or if memory runs out.
 */
const char *cia420_decoder_text(struct cia420_decoder *decoder);
/* "tpdo", "sdo-reply" */
const char *cia420_kind_name(enum cia420_kind kind);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
