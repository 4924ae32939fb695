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

const struct fault rpdo_faults[] = {
    {"rpdo-ignored", "Applies no RPDO", "rpdo.applied", "saw", .incoming = ignore_rpdos},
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
    {"set-value-forgotten", "A new cut depth is confirmed and forgotten", "behaviour.write", "saw", .target = {0x600A},
     .incoming = forget_write},
    {"range-unchecked", "Takes a sync speed above 100 %", "behaviour.range", "saw", .target = {0x6005},
     .outgoing = overlook_target},
    {"limit-unchecked", "Takes a guard time above the limit in its EDS", "behaviour.limits", "cia301",
     .target = {OD_GUARD_TIME}, .outgoing = overlook_target},
    {"no-echo", "Gives 0 back for its speed set value", "behaviour.echo", "coextruder", .target = {0x6004},
     .outgoing = report_value},
    {"counter-not-reset", "The saw's counter runs on after its program is switched off", "behaviour.counter-reset",
     "saw", .target = {OD_CONTROL_WORD}, .incoming = unlatch_on_reset, .tick = watch_program, .misread = latch_program},
    {0},
};
