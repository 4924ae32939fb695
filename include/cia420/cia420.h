/*
 * libcia420 decodes CANopen frames and CiA 420 words into named bits and scaled values.
 *
 * A decoder contains all state, so separate threads may use separate decoders. The library prints nothing. It
 * allocates memory when you name a device and when it learns something new from the traffic, but not for each frame.
 * Strings are UTF-8 without control codes.
 *
 * A call that runs out of memory fails, and cia420_decoder_error() says so. The decoder stays usable, but it may have
 * forgotten what it learned from the traffic. If the failed call named a node, name that node again.
 *
 * Later versions add functions, constants, and fields at the end of structs. Only the library creates these structs.
 * Use them through the pointers that it returns, and expect enum values that are not listed here.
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

/* Returns the version of the library, such as "0.1.0". */
const char *cia420_version(void);

/* Decoders */

struct cia420_decoder;

/* Returns NULL if memory runs out. */
struct cia420_decoder *cia420_decoder_create(void);
/* Also frees everything that the decoder has returned. NULL is ignored. */
void cia420_decoder_free(struct cia420_decoder *decoder);
/* Returns the reason for the last failure. */
const char *cia420_decoder_error(const struct cia420_decoder *decoder);

/*
 * Tells the decoder which device a node (1 to 127) is. `device` is a profile name ("saw"), or the path of a profile
 * table or of an EDS, DCF, XDD or XDC file. To use both a profile and a file, call it twice. Returns false on failure.
 */
bool cia420_decoder_set_device(struct cia420_decoder *decoder, unsigned node, const char *device);
/* Returns a sentence that says how the node's profile was found, or NULL while the profile is unknown. */
const char *cia420_decoder_reason(const struct cia420_decoder *decoder, unsigned node);

/* Words */

enum cia420_word_kind {
    CIA420_WORD_STATUS = 0,
    CIA420_WORD_CONTROL = 1,
    CIA420_WORD_CONFIGURATION = 2,
};

enum cia420_bit_flag {
    CIA420_BIT_RESERVED = 1 << 0,
    CIA420_BIT_INFERRED = 1 << 1, /* no standard states its position, or that it is reserved */
    CIA420_BIT_FAULT = 1 << 2,
    CIA420_BIT_ALARM = 1 << 3,
    CIA420_BIT_UNKNOWN = 1 << 4, /* the bit is beyond the width of the word */
};

struct cia420_word;

/* `profile` is a profile name or the path of a table. Returns NULL on failure. */
const struct cia420_word *cia420_word_find(struct cia420_decoder *decoder, const char *profile,
                                           enum cia420_word_kind kind);
/* Returns the number of bits. It is 0 if the profile has the word, but its bits are unknown. */
unsigned cia420_word_width(const struct cia420_word *word);
/* Returns a name such as "ready", or NULL for a bit that is reserved, unknown or beyond the width. */
const char *cia420_bit_name(const struct cia420_word *word, unsigned bit);
/* Returns the abbreviation that the standard uses ("sr"), or NULL. */
const char *cia420_bit_symbol(const struct cia420_word *word, unsigned bit);
/* Returns an explanation such as "Ready to cut, or cutting", or NULL. */
const char *cia420_bit_meaning(const struct cia420_word *word, unsigned bit);
/* Returns a set of enum cia420_bit_flag. */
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
    bool irregular;      /* the frame violates the protocol; cia420_decoder_text() says how */
    size_t signal_count;
    /* The NMT command or state, the SYNC counter, or the EMCY or SDO abort code. Otherwise 0. */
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
    CIA420_SIGNAL_INFERRED = 1 << 0, /* no standard states its type, its unit or its place in the PDO */
    CIA420_SIGNAL_IGNORED = 1 << 1,  /* it has no meaning under the present control word */
};

#define CIA420_KEPT_BYTES 4096

struct cia420_signal {
    const char *name; /* the signal name ("counter"), or the object's name, or its address ("2000:01") */
    uint16_t index;
    uint8_t sub;
    unsigned flags;                 /* a set of enum cia420_signal_flag */
    int64_t raw;                    /* an integer as sent, with its sign */
    double value;                   /* in `unit`; NaN for strings, bytes and special values */
    const char *unit;               /* or NULL */
    const char *special;            /* the meaning of a special value ("no valid data"), or NULL */
    const struct cia420_word *word; /* names the bits of `raw`, or NULL */
    const uint8_t *bytes;           /* a string or domain as sent, up to CIA420_KEPT_BYTES; or NULL */
    size_t size;
};

/*
 * Decodes the next frame of the bus. `id` has no flag bits, `flags` is a set of enum cia420_frame_flag, and `data` may
 * be NULL in a remote frame. Never returns NULL. The message, its signals and its text are valid until the decoder
 * gets the next frame or device.
 */
const struct cia420_message *cia420_decode(struct cia420_decoder *decoder, uint32_t id, unsigned flags,
                                           const uint8_t *data, size_t length);
/* `position` counts from 0. Returns NULL after the last signal. */
const struct cia420_signal *cia420_message_signal(const struct cia420_message *message, size_t position);
/*
 * Returns the last message as one line: "TPDO1  saw 10  status: ready cutting  counter 74565". The wording may change.
 * The line is empty if there is no message, or if memory runs out.
 */
const char *cia420_decoder_text(struct cia420_decoder *decoder);
/* Returns a name such as "tpdo" or "sdo-reply". */
const char *cia420_kind_name(enum cia420_kind kind);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
