#include "simulator/cue.h"

#include "simulator/faults/injector.h"
#include "simulator/machine/machine.h"

struct cue {
    struct injector injector;
    struct machine_inputs *inputs;
    uint16_t emcy_code, reported_code;
    int64_t release_at[WORD_MAX_BITS];
    uint32_t pressed;
    bool reboot_is_due;
    bool is_silent;
    int64_t sdo_delay;
    uint16_t aborted_index;
    uint32_t abort_code;
};

static bool take_frame(struct injector *injector, struct frame *frame)
{
    const struct cue *cue = (struct cue *)injector;
    const unsigned specifier = frame->data[0] & SDO_SPECIFIER_MASK;
    const bool initiates = specifier == SDO_REQUEST_UPLOAD || specifier == SDO_REQUEST_DOWNLOAD ||
                           ((specifier == SDO_REQUEST_BLOCK_UPLOAD || specifier == SDO_REQUEST_BLOCK_DOWNLOAD) &&
                            (frame->data[0] & SDO_BLOCK_END) == 0);
    if (cue->is_silent || cue->aborted_index == 0 || !injector_is_own(injector, frame, ID_SDO_REQUEST) || !initiates ||
        sdo_index(frame) != cue->aborted_index || injector->device->state == NMT_STOPPED) {
        return !cue->is_silent;
    }
    injector_abort(injector, cue->abort_code);
    return false;
}

static bool pass_frame(struct injector *injector, struct frame *frame)
{
    const struct cue *cue = (struct cue *)injector;
    if (cue->is_silent || cue->sdo_delay == 0 || !injector_is_own(injector, frame, ID_SDO_REPLY)) {
        return !cue->is_silent;
    }
    injector_send(injector, frame, cue->sdo_delay);
    return false;
}

/* The machine's steps call it often enough. A fault that outlasts a reset is reported again. */
static int64_t tick(struct injector *injector)
{
    struct cue *cue = (struct cue *)injector;
    for (unsigned bit = 0; cue->pressed != 0 && bit < WORD_MAX_BITS; bit++) {
        if (injector->now >= cue->release_at[bit]) {
            cue_release(cue, cue->pressed & UINT32_C(1) << bit);
        }
    }
    if (cue->reboot_is_due) {
        const struct frame reset = nmt_frame(NMT_RESET_NODE, injector->device->node);
        cue->reboot_is_due = false;
        injector_deliver(injector, &reset);
    }
    if (cue->reported_code != 0 && cue->reported_code != cue->emcy_code) {
        emcy_producer_report(injector->device, cue->reported_code, false);
    }
    if (cue->emcy_code != 0) {
        emcy_producer_report(injector->device, cue->emcy_code, true);
    }
    cue->reported_code = cue->emcy_code;
    return NEVER;
}

struct cue *cue_create(struct station *inner, struct device *device)
{
    static const struct fault hooks = {.incoming = take_frame, .outgoing = pass_frame, .tick = tick};
    struct cue *cue = allocate(1, sizeof *cue);
    injector_init(&cue->injector, &hooks, inner, device);
    cue->inputs = machine_inputs(device->machine);
    return cue;
}

struct station *cue_station(struct cue *cue)
{
    return &cue->injector.station;
}

const struct device *cue_device(const struct cue *cue)
{
    return cue->injector.device;
}

static void set_role(struct cue *cue, enum role role, bool present)
{
    const uint32_t mask = profile_bit_by_role(cue->injector.device->profile, WORD_STATUS, role);
    cue_release(cue, mask);
    cue_hold(cue, present ? mask : 0, true);
}

void cue_fault(struct cue *cue, uint16_t emcy_code)
{
    cue->emcy_code = emcy_code;
    set_role(cue, ROLE_FAULT, emcy_code != 0);
}

void cue_alarm(struct cue *cue, bool present)
{
    set_role(cue, ROLE_ALARM, present);
}

void cue_release(struct cue *cue, uint32_t mask)
{
    cue->pressed &= ~mask;
    cue->inputs->held &= ~mask;
    cue->inputs->held_levels &= ~mask;
}

void cue_hold(struct cue *cue, uint32_t mask, bool level)
{
    cue_release(cue, mask);
    cue->inputs->held |= mask;
    cue->inputs->held_levels |= level ? mask : 0;
}

void cue_press(struct cue *cue, uint32_t mask, int64_t duration)
{
    cue_hold(cue, mask, true);
    cue->pressed |= mask;
    for (unsigned bit = 0; bit < WORD_MAX_BITS; bit++) {
        if ((mask >> bit & 1U) != 0) {
            cue->release_at[bit] = cue->injector.now + duration;
        }
    }
}

void cue_reboot(struct cue *cue)
{
    cue->reboot_is_due = true;
}

void cue_silence(struct cue *cue, bool is_silent)
{
    cue->is_silent = is_silent;
}

void cue_delay_sdo(struct cue *cue, int64_t delay)
{
    cue->sdo_delay = delay;
}

void cue_abort_object(struct cue *cue, uint16_t index, uint32_t abort_code)
{
    cue->aborted_index = index;
    cue->abort_code = abort_code;
}

void cue_move_product(struct cue *cue, int64_t speed)
{
    cue->inputs->least_product_speed = speed;
}
