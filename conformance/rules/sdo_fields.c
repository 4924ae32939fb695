/* The fields of an SDO server's frames that CiA 301 leaves unused, and its abort codes. */
#include "canopen/sdo.h"
#include "conformance/rules/subjects.h"

#include <inttypes.h>

/* Masks of a frame's data, low byte first. */
#define BYTES_FROM(first) (UINT64_MAX << 8 * (first))
#define COMMAND_BITS UINT64_C(0x1F)
#define BLOCK_UNUSED_BITS UINT64_C(0x1C)
#define BLOCK_OPENING_BITS UINT64_C(0x18)

struct unused_fields {
    uint64_t mask;
    const char *clause;
};

static struct unused_fields of_opening(uint8_t command)
{
    const bool is_sized = (command & SDO_SIZED) != 0;
    const bool is_expedited = (command & SDO_EXPEDITED) != 0;
    switch (command & SDO_SPECIFIER_MASK) {
    case SDO_REPLY_DOWNLOAD:
        return (struct unused_fields){COMMAND_BITS | BYTES_FROM(SDO_DATA_AT), "CiA 301, 7.2.4.3.3"};
    case SDO_REPLY_UPLOAD:
        return (struct unused_fields){(is_sized && is_expedited ? SDO_TOGGLE : BLOCK_UNUSED_BITS) |
                                          (is_sized || is_expedited ? 0 : BYTES_FROM(SDO_DATA_AT)),
                                      "CiA 301, 7.2.4.3.6"};
    case SDO_REPLY_BLOCK_DOWNLOAD:
        return (struct unused_fields){BLOCK_OPENING_BITS | BYTES_FROM(SDO_DATA_AT + 1), "CiA 301, 7.2.4.3.9"};
    default:
        return (struct unused_fields){BLOCK_OPENING_BITS |
                                          ((command & SDO_BLOCK_SIZED) != 0 ? 0 : BYTES_FROM(SDO_DATA_AT)),
                                      "CiA 301, 7.2.4.3.13"};
    }
}

static struct unused_fields unused_fields_of(const struct message *message, bool has_crc)
{
    const bool is_write = message->transfer->is_write;
    switch (message->step) {
    case STEP_INITIATE:
        return of_opening(message->frame->data[0]);
    case STEP_SEGMENT:
        return (struct unused_fields){is_write ? (COMMAND_BITS & ~(uint64_t)SDO_TOGGLE) | BYTES_FROM(1) : 0,
                                      "CiA 301, 7.2.4.3.4"};
    case STEP_BLOCK_ACKNOWLEDGE:
        return (struct unused_fields){BLOCK_UNUSED_BITS | BYTES_FROM(3), "CiA 301, 7.2.4.3.10"};
    case STEP_BLOCK_END:
        return is_write ? (struct unused_fields){BLOCK_UNUSED_BITS | BYTES_FROM(1), "CiA 301, 7.2.4.3.11"}
                        : (struct unused_fields){BYTES_FROM(has_crc ? 3 : 1), "CiA 301, 7.2.4.3.15"};
    default:
        return (struct unused_fields){0};
    }
}

static void judge_fields(struct rule_context *context, const struct line_event *event)
{
    bool *has_crc = context->state; /* both sides have offered one for the open block transfer */
    const struct message *message = context->line->message;
    const struct transfer *transfer = message->transfer;
    if (transfer == NULL) {
        return;
    }
    if (message->step == STEP_INITIATE) {
        *has_crc = (*has_crc || message->kind == MESSAGE_SDO_REQUEST) && (message->frame->data[0] & SDO_BLOCK_CRC) != 0;
    }
    if (message->kind != MESSAGE_SDO_REPLY || (message->remarks & ~(unsigned)REMARK_TYPE_SIZE) != 0) {
        return;
    }
    const struct unused_fields unused = unused_fields_of(message, *has_crc);
    const uint64_t set = context->line->frame.data & unused.mask;
    struct incident incident = {.detail = message->step, .clause = unused.clause};
    rule_exercise(context, event);
    if (message->step == STEP_ABORT && !sdo_abort_is_defined(message->code)) {
        incident.clause = "CiA 301, 7.2.4.3.17";
        rule_report(context, &incident, "the node aborts with %08" PRIX32 "h, which is not an abort code of Table 22",
                    message->code);
    } else if (set != 0 && !rule_count_repeat(context, &incident)) {
        rule_report(context, &incident, "an SDO reply has unused bits set in byte %d", __builtin_ctzll(set) / 8);
    }
}

const struct rule sdo_field_rules[] = {
    {{"traffic.sdo-fields", "Unused fields of SDO replies are 0, and abort codes are those of the standard",
      "CiA 301, 7.2.4.3"},
     "the unused fields of every SDO reply were 0",
     "there was no SDO transfer",
     .state_size = sizeof(bool),
     .on = {[LINE_SDO] = judge_fields}},
    {{0}},
};
