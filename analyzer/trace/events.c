#include "analyzer/trace/events.h"

uint8_t length_of_code(uint32_t code, bool is_fd)
{
    static const uint8_t fd_lengths[] = {12, 16, 20, 24, 32, 48, 64};
    if (code <= FRAME_CLASSIC_SIZE || !is_fd) {
        return (uint8_t)earlier(code, FRAME_CLASSIC_SIZE);
    }
    return fd_lengths[earlier(code - FRAME_CLASSIC_SIZE, COUNT_OF(fd_lengths)) - 1];
}

uint8_t code_of_length(uint8_t length)
{
    uint8_t code = 0;
    while (code < CANFD_MAX_DLC && length_of_code(code, true) < length) {
        code++;
    }
    return code;
}

static void add_class(struct frame *frame, uint32_t classes)
{
    frame->flags = FRAME_ERROR;
    frame->length = CAN_ERR_DLC;
    frame->id |= classes;
}

void event_bus_error(struct frame *frame, uint8_t type, uint8_t location)
{
    add_class(frame, CAN_ERR_BUSERROR | (type != 0 || location != 0 ? CAN_ERR_PROT : 0) |
                         (location == CAN_ERR_PROT_LOC_ACK && (type & CAN_ERR_PROT_TX) != 0 ? CAN_ERR_ACK : 0));
    frame->data[ERROR_VIOLATION_AT] = type;
    frame->data[ERROR_LOCATION_AT] = location;
}

static const uint8_t capture_types[] = {CAN_ERR_PROT_BIT, CAN_ERR_PROT_FORM, CAN_ERR_PROT_STUFF, CAN_ERR_PROT_UNSPEC};

void event_error_capture(struct frame *frame, uint8_t capture)
{
    const uint8_t direction = (capture & CAPTURE_RECEIVING) != 0 ? 0 : CAN_ERR_PROT_TX;
    event_bus_error(frame, capture_types[capture >> CAPTURE_TYPE_SHIFT] | direction, capture & CAPTURE_LOCATION);
}

void event_controller(struct frame *frame, uint8_t problems)
{
    add_class(frame, CAN_ERR_CRTL);
    frame->data[ERROR_CONTROLLER_AT] |= problems;
}

void event_bus_off(struct frame *frame)
{
    add_class(frame, CAN_ERR_BUSOFF);
}

void event_counters(struct frame *frame, uint8_t transmit_errors, uint8_t receive_errors)
{
    add_class(frame, CAN_ERR_CNT);
    frame->data[ERROR_TRANSMIT_COUNT_AT] = transmit_errors;
    frame->data[ERROR_RECEIVE_COUNT_AT] = receive_errors;
}

bool is_state_report(const struct frame *frame)
{
    return (frame->id & CAN_ERR_BUSOFF) != 0 || controller_problems_of(frame) != 0 ||
           (frame->id & (CAN_ERR_PROT | CAN_ERR_BUSERROR | CAN_ERR_ACK)) == 0;
}

uint8_t controller_problems_of(const struct frame *frame)
{
    return (frame->id & CAN_ERR_CRTL) != 0 ? frame->data[ERROR_CONTROLLER_AT] : 0;
}

uint8_t error_capture_of(const struct frame *frame)
{
    const bool has_details = (frame->id & CAN_ERR_PROT) != 0;
    const bool is_unacknowledged = (frame->id & CAN_ERR_ACK) != 0;
    const uint8_t violation = has_details ? frame->data[ERROR_VIOLATION_AT] : 0;
    const uint8_t location = has_details ? frame->data[ERROR_LOCATION_AT] & CAPTURE_LOCATION : 0;
    unsigned type = 0;
    while (type + 1 < COUNT_OF(capture_types) && (violation & capture_types[type]) == 0) {
        type++;
    }
    const bool was_sending = is_unacknowledged || (violation & CAN_ERR_PROT_TX) != 0;
    return (uint8_t)(type << CAPTURE_TYPE_SHIFT | (was_sending ? 0U : CAPTURE_RECEIVING) |
                     (is_unacknowledged ? CAN_ERR_PROT_LOC_ACK : location));
}
