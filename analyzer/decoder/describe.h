/* Messages in words. All text is printable UTF-8. A "?" follows whatever is inferred. */
#pragma once

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/message.h"

/* One line without its end: "TPDO1  saw 10  status: ready cutting  counter 74565". */
void describe_message(struct text *text, const struct message *message);
/* Its first part: "TPDO1", "SDO>", "heartbeat". */
void describe_title(struct text *text, const struct message *message);
/* Its last part, which follows the node's name and may be empty: "status: ready cutting  counter 74565". */
void describe_content(struct text *text, const struct message *message);

/* "read 1018:01 Vendor-ID = 0x0000002A", "write 6005:00 sync_speed: aborted by the node, 06090031h (...)". */
void describe_transfer(struct text *text, const struct transfer *transfer);
/* Without the name: "12.50 %", "ready cutting", "no valid data". */
void describe_value(struct text *text, const struct variable *variable, int64_t raw);
/* The scaled number alone, without regard to bits or special values: "12.50". */
void describe_number(struct text *text, const struct variable *variable, int64_t raw);
/* "status: ready  length 12.5 mm (ignored)". With the values `before`, words show their changes: "status: +fault". */
void describe_signals(struct text *text, const struct signal *signals, const int64_t *before, size_t count);
/* The value of a transfer: a number as above, a string in quotes, or bytes. */
void describe_data(struct text *text, const struct variable *variable, const uint8_t *bytes, uint64_t size);
/* The content of an SDO message, without remarks. */
void describe_sdo(struct text *text, const struct message *message);
/* One enum remark of the message: "too short: 5 bytes, expected 6". */
void describe_remark(struct text *text, const struct message *message, enum remark remark);
/* "ready", or "reserved14"; without the mark of inference. */
void describe_bit(struct text *text, const struct profile_word *word, unsigned bit);
/* The set bits: "ready f1_running? reserved14", or "none". */
void describe_bits(struct text *text, const struct profile_word *word, uint32_t value);
/* "+fault -ready" */
void describe_bit_changes(struct text *text, const struct profile_word *word, uint32_t before, uint32_t after);
/* "bus-off", "no acknowledge; error counters tx 128 rx 0" */
void describe_error_frame(struct text *text, const struct frame *frame);

/* These write as those of append.h do. None needs more than NUMBER_ROOM. */

char *put_title(char *at, const struct message *message);

/* The integer as sent with 0 decimals, and scaled with those of the variable. */
static inline char *put_integer(char *at, const struct variable *variable, int64_t raw, unsigned decimals)
{
    const bool is_negative = variable->is_signed && raw < 0;
    *at = '-';
    return put_fixed(at + is_negative, is_negative ? 0 - (uint64_t)raw : (uint64_t)raw, decimals);
}

/* "6001:00" */
static inline char *put_address(char *at, const struct variable *variable)
{
    return put_bytes(at, variable->address, sizeof variable->address) - 1;
}

/* Of a variable that `is_bare`: "mm/min", or nothing. */
static inline char *put_unit(char *at, const struct variable *variable)
{
    memcpy(at, variable->suffix + 1, sizeof variable->suffix - 1);
    return at + variable->suffix_length - (variable->suffix_length > 0);
}
