#include "canopen/lss.h"

#include <stdlib.h>
#include <string.h>

enum {
    AT_LOWEST_BIT = 5,
    AT_PART = 6,
    AT_NEXT_PART = 7,
    PART_DIGITS = 8,
};

/* CiA 305, 4.2.2. Index 5 is reserved. */
static const uint32_t bit_timings[] = {1000000, 800000, 500000, 250000, 125000, 0, 50000, 20000, 10000};

struct frame lss_frame(uint32_t id, unsigned command, uint32_t argument)
{
    struct frame frame = frame_make(id, NULL, FRAME_CLASSIC_SIZE);
    frame.data[0] = (uint8_t)command;
    put_le(frame.data + 1, sizeof argument, argument);
    return frame;
}

uint32_t lss_argument(const struct frame *frame)
{
    return (uint32_t)get_le(frame->data + 1, sizeof(uint32_t));
}

struct frame lss_fast_scan_frame(struct lss_fast_scan scan)
{
    struct frame frame = lss_frame(ID_LSS_REQUEST, LSS_FAST_SCAN, scan.number);
    frame.data[AT_LOWEST_BIT] = scan.lowest_bit;
    frame.data[AT_PART] = scan.part;
    frame.data[AT_NEXT_PART] = scan.next_part;
    return frame;
}

struct lss_fast_scan lss_fast_scan_of(const struct frame *frame)
{
    return (struct lss_fast_scan){lss_argument(frame), frame->data[AT_LOWEST_BIT], frame->data[AT_PART],
                                  frame->data[AT_NEXT_PART]};
}

uint32_t lss_bit_rate(unsigned index)
{
    return index < COUNT_OF(bit_timings) ? bit_timings[index] : 0;
}

bool lss_bit_timing_index(uint32_t bit_rate, uint8_t *index)
{
    for (size_t i = 0; i < COUNT_OF(bit_timings) && bit_rate != 0; i++) {
        if (bit_timings[i] == bit_rate) {
            *index = (uint8_t)i;
            return true;
        }
    }
    return false;
}

const char *lss_part_name(unsigned part)
{
    static const char *const names[] = {"vendor-ID", "product code", "revision number", "serial number"};
    return part < COUNT_OF(names) ? names[part] : "unknown part";
}

struct label lss_address_label(const struct lss_address *address)
{
    const uint32_t *parts = address->parts;
    return label_format("%08X:%08X:%08X:%08X", parts[LSS_VENDOR], parts[LSS_PRODUCT], parts[LSS_REVISION],
                        parts[LSS_SERIAL]);
}

bool lss_address_parse(const char *text, struct lss_address *address)
{
    for (unsigned part = 0; part < LSS_ADDRESS_PARTS; part++) {
        text += strncmp(text, "0x", 2) == 0 ? 2 : 0;
        const size_t digits = strspn(text, "0123456789abcdefABCDEF");
        if (digits == 0 || digits > PART_DIGITS || text[digits] != (part == LSS_SERIAL ? '\0' : ':')) {
            return false;
        }
        address->parts[part] = (uint32_t)strtoul(text, NULL, 16);
        text += digits + 1;
    }
    return true;
}

struct label lss_result_label(const struct frame *reply)
{
    const uint8_t command = reply->data[0];
    const uint8_t code = reply->data[1];
    if (code == LSS_SUCCESS) {
        return label_format("done");
    }
    if (code == LSS_NOT_SUPPORTED) {
        return label_format(command == LSS_CONFIGURE_NODE_ID ? "out of range" : "not supported");
    }
    if (code == LSS_STORAGE_FAILED && command == LSS_STORE) {
        return label_format("the storage cannot be written");
    }
    return code == LSS_MANUFACTURER_ERROR ? label_format("manufacturer's error %u", reply->data[2])
                                          : label_format("reserved error code %u", code);
}

static struct label node_id_label(uint8_t node)
{
    return node == LSS_NO_NODE_ID ? label_format("none") : label_format("%u", node);
}

static struct label fast_scan_label(struct lss_fast_scan scan)
{
    if (scan.lowest_bit == LSS_FAST_SCAN_RESTART) {
        return label_format("fast scan (inferred): restart");
    }
    struct label label = label_format("fast scan (inferred): %s 0x%08X down to bit %u", lss_part_name(scan.part),
                                      scan.number, scan.lowest_bit);
    if (scan.next_part != scan.part) {
        label_append(&label, ", then %s", scan.next_part < scan.part ? "select" : lss_part_name(scan.next_part));
    }
    return label;
}

static struct label address_request_label(unsigned command, uint32_t argument)
{
    static const char *const range[LSS_RANGE_PARTS] = {
        "vendor-ID",          "product code",       "revision number from",
        "revision number to", "serial number from", "serial number to"};
    if (command - LSS_SELECT_FIRST < LSS_ADDRESS_PARTS) {
        return label_format("select %s 0x%08X", lss_part_name(command - LSS_SELECT_FIRST), argument);
    }
    if (command - LSS_IDENTIFY_FIRST < LSS_RANGE_PARTS) {
        return label_format("identify %s 0x%08X", range[command - LSS_IDENTIFY_FIRST], argument);
    }
    if (command - LSS_INQUIRE_FIRST < LSS_ADDRESS_PARTS) {
        return label_format("inquire %s", lss_part_name(command - LSS_INQUIRE_FIRST));
    }
    return (struct label){""};
}

static struct label request_label(const struct frame *frame)
{
    const uint8_t *data = frame->data;
    switch (data[0]) {
    case LSS_SWITCH_GLOBAL:
        return data[1] > LSS_CONFIGURATION
                   ? (struct label){""}
                   : label_format("switch all to %s mode", data[1] == LSS_OPERATION ? "operation" : "configuration");
    case LSS_CONFIGURE_NODE_ID:
        return label_format("set node-ID %s", node_id_label(data[1]).text);
    case LSS_CONFIGURE_BIT_TIMING:
        return data[1] == 0 && lss_bit_rate(data[2]) != 0
                   ? label_format("set bit rate %u kbit/s", lss_bit_rate(data[2]) / 1000)
                   : label_format("set bit rate of table %u, index %u", data[1], data[2]);
    case LSS_ACTIVATE_BIT_TIMING:
        return label_format("activate bit rate after %u ms", (uint16_t)lss_argument(frame));
    case LSS_STORE:
        return label_format("store");
    case LSS_IDENTIFY_UNCONFIGURED:
        return label_format("identify unconfigured nodes");
    case LSS_FAST_SCAN:
        return fast_scan_label(lss_fast_scan_of(frame));
    case LSS_INQUIRE_NODE_ID:
        return label_format("inquire node-ID");
    default:
        return address_request_label(data[0], lss_argument(frame));
    }
}

static struct label reply_label(const struct frame *frame)
{
    const unsigned command = frame->data[0];
    switch (command) {
    case LSS_CONFIGURE_NODE_ID:
        return label_format("set node-ID: %s", lss_result_label(frame).text);
    case LSS_CONFIGURE_BIT_TIMING:
        return label_format("set bit rate: %s", lss_result_label(frame).text);
    case LSS_STORE:
        return label_format("store: %s", lss_result_label(frame).text);
    case LSS_SELECTED:
        return label_format("selected");
    case LSS_IDENTIFIED:
        return label_format("a node matches");
    case LSS_IDENTIFIED_UNCONFIGURED:
        return label_format("a node is unconfigured");
    case LSS_INQUIRE_NODE_ID:
        return label_format("node-ID = %s", node_id_label(frame->data[1]).text);
    default:
        return command - LSS_INQUIRE_FIRST < LSS_ADDRESS_PARTS
                   ? label_format("%s = 0x%08X", lss_part_name(command - LSS_INQUIRE_FIRST), lss_argument(frame))
                   : (struct label){""};
    }
}

struct label lss_frame_label(const struct frame *frame)
{
    if (!frame_is_plain(frame) || frame->length != FRAME_CLASSIC_SIZE) {
        return (struct label){""};
    }
    return frame->id == ID_LSS_REQUEST ? request_label(frame) : reply_label(frame);
}
