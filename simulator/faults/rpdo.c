/* Faults in how commands and set values are taken, by RPDO or by SDO. */
#include "simulator/faults/common.h"

/* The RPDO that this frame is for, or NULL. */
static const struct pdo *rpdo_of(const struct injector *injector, const struct frame *frame)
{
    const struct pdo_channel *channel = frame_is_plain(frame) ? injector_pdo(injector, frame) : NULL;
    return channel != NULL && !index_is_tpdo(channel->pdo.index) ? &channel->pdo : NULL;
}

static bool ignore_rpdos(struct injector *injector, struct frame *frame)
{
    return rpdo_of(injector, frame) == NULL;
}

static bool apply_in_pre_operational(struct injector *injector, struct frame *frame)
{
    if (rpdo_of(injector, frame) == NULL || injector->device->state != NMT_PRE_OPERATIONAL) {
        return true;
    }
    struct pdo *pdo = &injector_pdo(injector, frame)->pdo;
    const uint8_t type = pdo->type;
    pdo->type = PDO_TYPE_EVENT_PROFILE;
    deliver_in_state(injector, frame, NMT_OPERATIONAL);
    pdo->type = type;
    return false;
}

static bool pad_short_rpdo(struct injector *injector, struct frame *frame)
{
    const struct pdo *pdo = rpdo_of(injector, frame);
    while (pdo != NULL && frame->length < pdo_length(pdo)) {
        frame->data[frame->length++] = 0;
    }
    return true;
}

static bool drop_short_rpdo(struct injector *injector, struct frame *frame)
{
    const struct pdo *pdo = rpdo_of(injector, frame);
    return pdo == NULL || frame->length >= pdo_length(pdo);
}

static bool drop_long_rpdo(struct injector *injector, struct frame *frame)
{
    const struct pdo *pdo = rpdo_of(injector, frame);
    return pdo == NULL || frame->length <= pdo_length(pdo);
}

/* The saw goes on acting as if its program were on, once it has been, until a reset. */
static int64_t latch_program(const struct injector *injector, int64_t control)
{
    return control | injector->count;
}

static int64_t watch_program(struct injector *injector)
{
    injector->count |= device_value(injector->device, OD_CONTROL_WORD, 0) & SAW_PROGRAM_ON;
    return NEVER;
}

static bool unlatch_on_reset(struct injector *injector, struct frame *frame)
{
    injector->count = device_command_in(injector->device, frame) == NMT_RESET_NODE ? 0 : injector->count;
    return true;
}

static bool ignore_slow_rpdos(struct injector *injector, struct frame *frame)
{
    const struct pdo *pdo = rpdo_of(injector, frame);
    return pdo == NULL || pdo->type <= PDO_TYPE_EVERY_SYNC || pdo->type > PDO_TYPE_LAST_CYCLIC;
}

static bool keep_rpdo_until_start(struct injector *injector, struct frame *frame)
{
    const bool is_operational = injector->device->state == NMT_OPERATIONAL;
    if (rpdo_of(injector, frame) != NULL && !is_operational) {
        injector->kept = *frame;
    } else if (is_sync(frame) && is_operational && injector->kept.length > 0) {
        injector_deliver(injector, &injector->kept);
        injector->kept.length = 0;
    }
    return true;
}

static bool take_extended_for_rpdo(struct injector *injector, struct frame *frame)
{
    const struct frame plain = frame_make(frame->id & COB_ID_MASK, frame->data, frame->length);
    if (frame->flags == FRAME_EXTENDED && rpdo_of(injector, &plain) != NULL) {
        *frame = plain;
    }
    return true;
}

/* Where the target lies in this RPDO; false if the frame is none, or does not hold it. */
static bool find_target(const struct injector *injector, const struct frame *frame, unsigned *offset, unsigned *bits)
{
    const struct pdo *pdo = rpdo_of(injector, frame);
    *offset = 0;
    for (size_t i = 0; pdo != NULL && i < pdo->count; *offset += pdo->mapped[i++].bits) {
        *bits = pdo->mapped[i].bits;
        if (fault_targets(injector->fault, pdo->mapped[i].index, pdo->mapped[i].sub)) {
            return frame->length >= pdo_length(pdo);
        }
    }
    return false;
}

static bool lose_bits_of_target(struct injector *injector, struct frame *frame)
{
    unsigned offset = 0;
    unsigned bits = 0;
    if (find_target(injector, frame, &offset, &bits)) {
        pdo_put_bits(frame->data, offset, bits,
                     pdo_get_bits(frame->data, offset, bits) & ~(uint64_t)injector->fault->value);
    }
    return true;
}

static bool store_values_out_of_range(struct injector *injector, struct frame *frame)
{
    unsigned offset = 0;
    unsigned bits = 0;
    if (injector->device->state == NMT_OPERATIONAL && find_target(injector, frame, &offset, &bits) &&
        (int64_t)pdo_get_bits(frame->data, offset, bits) > injector->fault->value) {
        device_set(injector->device, injector->fault->target.index, 0,
                   (int64_t)pdo_get_bits(frame->data, offset, bits));
    }
    return true;
}

const struct fault rpdo_faults[] = {
    {"rpdo-ignored", "Applies no RPDO", "rpdo.applied", RPDOS(PDO_SUB_COB_ID), .incoming = ignore_rpdos},
    {"rpdo-before-sync", "Applies a synchronous RPDO at once", "rpdo.before-sync", "saw", RPDOS(PDO_SUB_TYPE),
     .value = PDO_TYPE_EVENT_PROFILE, .misread = misread_as},
    {"rpdo-always-waits", "An event-driven RPDO waits for SYNC", "rpdo.event-driven", "saw", RPDOS(PDO_SUB_TYPE),
     .value = PDO_TYPE_EVERY_SYNC, .misread = misread_as},
    {"rpdo-in-pre-operational", "Applies an RPDO while Pre-operational", "rpdo.outside-operational", "saw",
     .incoming = apply_in_pre_operational},
    {"short-rpdo-applied", "Fills a short RPDO with zeros and applies it", "rpdo.short", "saw",
     .incoming = pad_short_rpdo},
    {"short-rpdo-unreported", "Drops a short RPDO without an emergency", "rpdo.short-emergency", "saw",
     .incoming = drop_short_rpdo},
    {"long-rpdo-dropped", "Drops an RPDO that is longer than its mapping", "rpdo.long", "corrugator",
     .incoming = drop_long_rpdo},
    {"counter-runs-while-off", "The saw's counter is not 0 while its program is off", "behaviour.zero-while-off", "saw",
     .target = {0x6001}, .value = 1234, .outgoing = report_value},
    {"set-value-forgotten", "A new cut depth is confirmed, but not kept", "behaviour.write", "saw", .target = {0x600A},
     .incoming = forget_write},
    {"range-unchecked", "Accepts a sync speed above 100 %", "behaviour.range", "saw", .target = {0x6005},
     .outgoing = overlook_target},
    {"limit-unchecked", "Accepts a guard time above the limit in its EDS", "behaviour.limits", "cia301",
     .target = {OD_GUARD_TIME}, .outgoing = overlook_target},
    {"no-echo", "Confirms its speed set value with 0", "behaviour.echo", "coextruder", .target = {0x6004},
     .outgoing = report_value},
    {"counter-not-reset", "The saw's counter keeps counting after its program is switched off",
     "behaviour.counter-reset", "saw", .target = {OD_CONTROL_WORD}, .incoming = unlatch_on_reset, .tick = watch_program,
     .misread = latch_program},
    {"rpdo-counts-syncs", "Does not apply an RPDO of type 2 to 240 at the next SYNC", "rpdo.any-rate", "saw",
     .incoming = ignore_slow_rpdos},
    {"rpdo-kept-until-start", "Keeps an RPDO from Pre-operational, and applies it when it is started",
     "rpdo.outside-operational", "saw", .incoming = keep_rpdo_until_start},
    {"invalid-rpdo-applied", "Applies an RPDO whose COB-ID has bit 31 set", "rpdo.invalid", "cia301",
     RPDOS(PDO_SUB_COB_ID), .value = COB_ID_INVALID, .misread = misread_without_bits},
    {"extended-rpdo-applied", "Treats a 29-bit frame as its RPDO", "rpdo.extended-frame", "saw",
     .incoming = take_extended_for_rpdo},
    {"rpdo-top-byte-lost", "Loses the top byte of the set length in an RPDO", "rpdo.values", "saw", .target = {0x6002},
     .value = 0xFF000000, .incoming = lose_bits_of_target},
    {"rpdo-sign-lost", "Loses the sign bit of the set speed in an RPDO", "rpdo.values", "corrugator",
     .target = {0x6002}, .value = 0x8000, .incoming = lose_bits_of_target},
    {"rpdo-range-unchecked", "Accepts a sync speed above 100 % by RPDO, although not by SDO", "rpdo.range", "saw",
     .target = {0x6005}, .value = 10000, .incoming = store_values_out_of_range},
    {0},
};
