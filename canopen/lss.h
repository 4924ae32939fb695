/*
 * The frames of the layer setting services, by CiA 305 version 1.1.1.
 *
 * Fast scan came with a later version that is not public. Its layout is inferred from open CANopen stacks.
 */
#pragma once

#include "canopen/frame.h"

enum {
    ID_LSS_REPLY = 0x7E4,
    ID_LSS_REQUEST = 0x7E5,
    LSS_NO_NODE_ID = 0xFF, /* of a node that is not configured */
    LSS_ADDRESS_PARTS = 4,
    LSS_RANGE_PARTS = 6, /* vendor, product, and the bounds of revision and serial number */
};

/* Those that name the first of several are followed by one for each further part of the address or range. */
enum lss_command {
    LSS_SWITCH_GLOBAL = 0x04,
    LSS_CONFIGURE_NODE_ID = 0x11,
    LSS_CONFIGURE_BIT_TIMING = 0x13,
    LSS_ACTIVATE_BIT_TIMING = 0x15,
    LSS_STORE = 0x17,
    LSS_SELECT_FIRST = 0x40,
    LSS_SELECTED = 0x44,
    LSS_IDENTIFY_FIRST = 0x46,
    LSS_IDENTIFY_UNCONFIGURED = 0x4C,
    LSS_IDENTIFIED = 0x4F,
    LSS_IDENTIFIED_UNCONFIGURED = 0x50,
    LSS_FAST_SCAN = 0x51,
    LSS_INQUIRE_FIRST = 0x5A,
    LSS_INQUIRE_NODE_ID = 0x5E,
};

enum lss_mode {
    LSS_OPERATION = 0,
    LSS_CONFIGURATION = 1,
};

/* The error code of the three configuration services that are confirmed. */
enum lss_error {
    LSS_SUCCESS = 0,
    LSS_NOT_SUPPORTED = 1, /* of a node-ID: out of range */
    LSS_STORAGE_FAILED = 2,
    LSS_MANUFACTURER_ERROR = 0xFF,
};

enum lss_part {
    LSS_VENDOR,
    LSS_PRODUCT,
    LSS_REVISION,
    LSS_SERIAL,
};

/* 1018h:01 to 1018h:04. */
struct lss_address {
    uint32_t parts[LSS_ADDRESS_PARTS];
};

/* Asks the unconfigured nodes whose `part` has the bits of `number` from `lowest_bit` up. They go on to `next_part`. */
struct lss_fast_scan {
    uint32_t number;
    uint8_t lowest_bit; /* or LSS_FAST_SCAN_RESTART */
    uint8_t part;
    uint8_t next_part;
};

enum {
    LSS_FAST_SCAN_RESTART = 0x80, /* every unconfigured node answers, and begins again with the vendor-ID */
};

/* `argument` fills bytes 1 to 4. */
struct frame lss_frame(uint32_t id, unsigned command, uint32_t argument);
uint32_t lss_argument(const struct frame *frame);
struct frame lss_fast_scan_frame(struct lss_fast_scan scan);
struct lss_fast_scan lss_fast_scan_of(const struct frame *frame);

/* From CiA's table of bit timings; 0 for an index that it lacks. */
uint32_t lss_bit_rate(unsigned index);
/* False for a bit rate that the table lacks. */
bool lss_bit_timing_index(uint32_t bit_rate, uint8_t *index);

/* "vendor-ID" */
const char *lss_part_name(unsigned part);
/* "0000ABCD:00000001:00010000:0000002A" */
struct label lss_address_label(const struct lss_address *address);
bool lss_address_parse(const char *text, struct lss_address *address);
/* "done", or why the service failed, from the reply to a configuration service. */
struct label lss_result_label(const struct frame *reply);
/* What a request or reply means; "" if it is not one that is defined. */
struct label lss_frame_label(const struct frame *frame);
