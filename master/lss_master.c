#include "master/lss_master.h"

/* Some nodes have room for one request only. */
#define REQUEST_GAP (10 * MILLISECOND)
#define MINOR_REVISION UINT32_C(0xFFFF)

enum {
    PART_BITS = 32,
    ADDRESS_BITS = LSS_ADDRESS_PARTS * PART_BITS,
    STRAGGLER_SHARE = 5, /* of the window: how long a step of the fast scan waits for further replies */
};

/* Counts the replies until `patience` has passed without one, or `linger` after the first. */
static unsigned collect(struct lss_master *lss, unsigned awaited, int64_t patience, int64_t linger)
{
    unsigned count = 0;
    int64_t deadline = bus_now(lss->bus) + patience;
    while (!lss->has_failed) {
        struct frame frame;
        const enum bus_result result = bus_receive(lss->bus, &frame, deadline);
        lss->has_failed = result == BUS_DOWN || result == BUS_FAILED;
        const bool is_reply = result == BUS_OK && frame_is_plain(&frame) && frame.id == ID_LSS_REPLY &&
                              frame.length > 0 && frame.data[0] == awaited;
        lss->replies += is_reply;
        if (is_reply && count++ == 0) {
            lss->reply = frame;
            deadline = bus_now(lss->bus) + linger;
        }
        const bool is_flooded = bus_now(lss->bus) > deadline + SECOND;
        if (result == BUS_TIMEOUT || is_flooded) {
            break;
        }
    }
    return count;
}

static unsigned exchange(struct lss_master *lss, struct frame request, unsigned awaited, int64_t patience,
                         int64_t linger)
{
    collect(lss, awaited, 0, 0); /* what waits here is no reply to this request */
    lss->reply = (struct frame){0};
    lss->has_failed = lss->has_failed || bus_send(lss->bus, &request) != BUS_OK;
    return collect(lss, awaited, patience, linger);
}

unsigned lss_ask(struct lss_master *lss, struct frame request, unsigned awaited, int64_t patience)
{
    return exchange(lss, request, awaited, patience, lss->window);
}

unsigned lss_request(struct lss_master *lss, unsigned command, uint32_t argument)
{
    return lss_ask(lss, lss_frame(ID_LSS_REQUEST, command, argument), command, lss->timeout);
}

void lss_send(struct lss_master *lss, unsigned command, uint32_t argument)
{
    exchange(lss, lss_frame(ID_LSS_REQUEST, command, argument), command, REQUEST_GAP, 0);
}

/* Only the last frame of such a series is answered. */
static unsigned ask_in_parts(struct lss_master *lss, unsigned first, const uint32_t *parts, unsigned count,
                             unsigned awaited, int64_t patience)
{
    for (unsigned i = 0; i + 1 < count; i++) {
        lss_send(lss, first + i, parts[i]);
    }
    return lss_ask(lss, lss_frame(ID_LSS_REQUEST, first + count - 1, parts[count - 1]), awaited, patience);
}

unsigned lss_select(struct lss_master *lss, const struct lss_address *address, int64_t patience)
{
    return ask_in_parts(lss, LSS_SELECT_FIRST, address->parts, LSS_ADDRESS_PARTS, LSS_SELECTED, patience);
}

unsigned lss_identify(struct lss_master *lss, const struct lss_address *address)
{
    const uint32_t *parts = address->parts;
    const uint32_t range[LSS_RANGE_PARTS] = {parts[LSS_VENDOR],
                                             parts[LSS_PRODUCT],
                                             parts[LSS_REVISION] & ~MINOR_REVISION,
                                             parts[LSS_REVISION] | MINOR_REVISION,
                                             parts[LSS_SERIAL],
                                             parts[LSS_SERIAL]};
    return ask_in_parts(lss, LSS_IDENTIFY_FIRST, range, LSS_RANGE_PARTS, LSS_IDENTIFIED, lss->timeout);
}

unsigned lss_inquire_address(struct lss_master *lss, struct lss_address *address)
{
    unsigned most = 0;
    for (unsigned part = 0; part < LSS_ADDRESS_PARTS; part++) {
        const unsigned count = lss_request(lss, LSS_INQUIRE_FIRST + part, 0);
        if (count == 0) {
            return 0;
        }
        address->parts[part] = lss_argument(&lss->reply);
        most = count > most ? count : most;
    }
    return most;
}

static unsigned restart_fast_scan(struct lss_master *lss)
{
    const struct lss_fast_scan restart = {.lowest_bit = LSS_FAST_SCAN_RESTART};
    return lss_ask(lss, lss_fast_scan_frame(restart), LSS_IDENTIFIED, lss->window);
}

struct lss_count lss_count_unconfigured(struct lss_master *lss)
{
    const struct frame question = lss_frame(ID_LSS_REQUEST, LSS_IDENTIFY_UNCONFIGURED, 0);
    const unsigned by_identify = lss_ask(lss, question, LSS_IDENTIFIED_UNCONFIGURED, lss->window);
    return (struct lss_count){by_identify, restart_fast_scan(lss)};
}

/* The first `length` bits of an address that some node has. The other bits are 0. */
struct address_prefix {
    struct lss_address address;
    unsigned length;
};

/* Those that are still to be followed. Each is longer than the one before it, which bounds their number. */
struct open_prefixes {
    struct address_prefix items[ADDRESS_BITS];
    size_t count;
};

static bool is_interrupted(const struct lss_master *lss)
{
    return lss->interrupted != NULL && lss->interrupted();
}

/* Whether a node has those bits of the part. This moves no node on to the next part. */
static bool has_bits(struct lss_master *lss, uint8_t part, uint32_t number, unsigned lowest_bit, int64_t patience)
{
    const struct frame step = lss_fast_scan_frame((struct lss_fast_scan){number, (uint8_t)lowest_bit, part, part});
    return !is_interrupted(lss) && exchange(lss, step, LSS_IDENTIFIED, patience, lss->window / STRAGGLER_SHARE) > 0;
}

/* Whether another node has a 1 where `number` has a 0. As that is rare, all is first asked in one quick series. */
static bool has_neighbour(struct lss_master *lss, uint8_t part, uint32_t number, unsigned open_bits)
{
    const uint64_t before = lss->replies;
    for (unsigned bit = 0; bit < open_bits; bit++) {
        if ((number >> bit & 1) == 0) {
            has_bits(lss, part, (number >> bit | 1) << bit, bit, REQUEST_GAP);
        }
    }
    collect(lss, LSS_IDENTIFIED, lss->window, lss->window);
    return lss->replies != before;
}

/* Completes one part of `address`. Each bit is first taken as 0. If no node agrees, it is 1. */
static void scan_part(struct lss_master *lss, struct lss_address *address, uint8_t part, unsigned open_bits,
                      struct open_prefixes *open)
{
    uint32_t *number = &address->parts[part];
    for (unsigned bit = open_bits; bit-- > 0;) {
        *number |= has_bits(lss, part, *number, bit, lss->window) ? 0 : UINT32_C(1) << bit;
    }
    for (unsigned bit = has_neighbour(lss, part, *number, open_bits) ? open_bits : 0; bit-- > 0;) {
        struct address_prefix other = {*address, (part + 1U) * PART_BITS - bit};
        other.address.parts[part] = (*number >> bit | 1) << bit;
        if ((*number >> bit & 1) == 0 && has_bits(lss, part, other.address.parts[part], bit, lss->window)) {
            open->items[open->count++] = other;
        }
    }
}

/* Completes the prefix to the lowest address, and gives the number of nodes that confirm it. */
static unsigned follow_prefix(struct lss_master *lss, struct address_prefix *prefix, struct open_prefixes *open)
{
    unsigned count = restart_fast_scan(lss);
    for (uint8_t part = 0; part < (uint8_t)LSS_ADDRESS_PARTS && count > 0; part++) {
        const unsigned end = (part + 1U) * PART_BITS;
        if (prefix->length < end) {
            scan_part(lss, &prefix->address, part, end - prefix->length, open);
            prefix->length = end;
        }
        /* Going on from the last part to the first would select the node, and CANopenNode then agrees to any step. */
        const uint8_t next = part < LSS_SERIAL ? (uint8_t)(part + 1) : part;
        const struct lss_fast_scan step = {prefix->address.parts[part], 0, part, next};
        count = is_interrupted(lss) ? 0 : lss_ask(lss, lss_fast_scan_frame(step), LSS_IDENTIFIED, lss->window);
    }
    return count;
}

enum lss_scan_result lss_fast_scan(struct lss_master *lss, struct lss_addresses *found)
{
    struct open_prefixes open = {.count = restart_fast_scan(lss) > 0};
    found->count = 0;
    while (open.count > 0) {
        struct address_prefix prefix = open.items[--open.count];
        const unsigned count = follow_prefix(lss, &prefix, &open);
        if (count == 0 || found->count == COUNT_OF(found->items)) {
            return LSS_SCAN_LOST;
        }
        found->items[found->count++] = prefix.address;
        if (count > 1) {
            return LSS_SCAN_SHARED;
        }
    }
    return LSS_SCAN_DONE;
}
