/* What recorders say about frames and the bus, as the frames that SocketCAN would give. Private to analyzer/trace/. */
#pragma once

#include "canopen/error_frame.h"
#include "canopen/frame.h"

/* An identifier above 11 bits is extended whether or not the recorder marks it. False above 29 bits. */
static inline bool frame_set_id(struct frame *frame, uint32_t id, bool extended)
{
    frame->id = id & CAN_EFF_MASK;
    frame->flags |= extended || id > CAN_SFF_MASK ? FRAME_EXTENDED : 0;
    return id <= CAN_EFF_MASK;
}

/* The bytes that a data length code stands for. */
uint8_t length_of_code(uint32_t code, bool is_fd);
/* The least code that stands for so many bytes. */
uint8_t code_of_length(uint8_t length);

/* Each of these makes `frame` an error frame, or adds to one. */

/* `type` and `location` are CAN_ERR_PROT_ values; 0 where the recorder does not say. */
void event_bus_error(struct frame *frame, uint8_t type, uint8_t location);
/* From the error code capture register of the SJA1000, which Vector's and PEAK's formats pass on. */
void event_error_capture(struct frame *frame, uint8_t capture);
/* `problems` are CAN_ERR_CRTL_ bits. */
void event_controller(struct frame *frame, uint8_t problems);
void event_bus_off(struct frame *frame);
void event_counters(struct frame *frame, uint8_t transmit_errors, uint8_t receive_errors);

/* The other way, for writing an error frame in a vendor's format. */

/* Whether it tells the state of the controller, and not of an error on the bus. */
bool is_state_report(const struct frame *frame);
/* CAN_ERR_CRTL_ bits. */
uint8_t controller_problems_of(const struct frame *frame);
uint8_t error_capture_of(const struct frame *frame);

enum {
    CONTROLLER_OVERFLOW = CAN_ERR_CRTL_RX_OVERFLOW | CAN_ERR_CRTL_TX_OVERFLOW,
    CONTROLLER_WARNING = CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING,
    CONTROLLER_PASSIVE = CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE,
    CAPTURE_TYPE_SHIFT = 6,
    CAPTURE_RECEIVING = 0x20,
    CAPTURE_LOCATION = 0x1F,
};
