#include "analyzer/decoder/describe.h"

#include "analyzer/decoder/append.h"
#include "canopen/emcy.h"
#include "canopen/lss.h"
#include "canopen/nmt.h"
#include "support/calendar.h"

enum {
    TIME_DAYS_AT = 4,
    TIME_MILLISECONDS_MASK = 0x0FFFFFFF,
    DAYS_FROM_1970_TO_1984 = 5113,
    SECONDS_PER_DAY = 24 * 60 * 60,
};

char *put_title(char *at, const struct message *message)
{
    static const char titles[MESSAGE_KIND_COUNT][sizeof "heartbeat"] = {
        "unknown", "NMT",     "SYNC",      "TIME",   "EMCY",   "TPDO", "RPDO",  "SDO>",
        "SDO<",    "boot-up", "heartbeat", "guard>", "guard<", "LSS",  "error",
    };
    const unsigned flags = message->frame->flags;
    if (message->pdo != NULL) {
        const unsigned number = message->pdo->number;
        at = put_bytes(at, titles[message->kind], strlen("TPDO"));
        *at = (char)('0' + number);
        return number <= 9 ? at + 1 : put_fixed(at, number, 0);
    }
    if (message->kind == MESSAGE_UNKNOWN && (flags & (FRAME_FD | FRAME_EXTENDED)) != 0) {
        return put_string(at, (flags & FRAME_FD) != 0 ? "CAN-FD" : "29-bit");
    }
    return put_string(at, titles[message->kind]);
}

void describe_title(struct text *text, const struct message *message)
{
    append_end(text, put_title(append_begin(text, NUMBER_ROOM), message));
}

/* Starts a part of the content that begins at `start`. */
static void separate(struct text *text, size_t start)
{
    if (text->length > start) {
        append_string(text, "  ");
    }
}

static void describe_bytes(struct text *text, const struct frame *frame)
{
    if ((frame->flags & FRAME_REMOTE) != 0) {
        append_string(text, "remote request");
    } else {
        append_spaced_data(text, frame->data, frame->length);
    }
}

static void describe_pdo(struct text *text, const struct message *message)
{
    const struct frame *frame = message->frame;
    const struct pdo_layout *pdo = message->pdo;
    const size_t start = text->length;
    if (!pdo->has_mapping || (frame->flags & FRAME_REMOTE) != 0) {
        describe_bytes(text, frame);
        return;
    }
    describe_signals(text, message->signals, NULL, message->signal_count);
    if (frame->length == pdo->length) {
        return;
    }
    const size_t whole = pdo_whole_variables(pdo, frame->length); /* `signals` may be a selection of them */
    const struct variable *last = whole > 0 ? &pdo->variables[whole - 1] : NULL;
    const size_t after_last = last != NULL ? (last->offset + last->bits) / 8U : 0;
    const size_t used = frame->length > pdo->length ? pdo->length : after_last;
    if (used < frame->length) {
        separate(text, start);
        append_string(text, "rest ");
        append_spaced_data(text, frame->data + used, frame->length - used);
    }
}

static void describe_emergency(struct text *text, const struct message *message)
{
    const struct frame *frame = message->frame;
    if (frame->length < EMCY_DATA_AT) {
        describe_bytes(text, frame);
        return;
    }
    append_hex(text, message->code, 4);
    append_string(text, "h ");
    append_string(text, emcy_code_text((uint16_t)message->code));
    append_string(text, message->error_register != 0 ? "  register:" : "  register: none");
    for (unsigned left = message->error_register; left != 0; left &= left - 1) {
        append_string(text, " ");
        append_string(text, error_register_bit_name((unsigned)__builtin_ctz(left)));
    }
    if (frame->length > EMCY_DATA_AT) {
        append_string(text, "  data ");
        append_spaced_data(text, frame->data + EMCY_DATA_AT, frame->length - (size_t)EMCY_DATA_AT);
    }
}

/* TIME_OF_DAY: milliseconds after midnight, and days since 1 January 1984. */
static void describe_time(struct text *text, const struct frame *frame)
{
    const unsigned milliseconds = (unsigned)get_le(frame->data, TIME_DAYS_AT) & TIME_MILLISECONDS_MASK;
    const unsigned seconds = milliseconds / 1000;
    const struct tm date = calendar_date((uint32_t)get_le(frame->data + TIME_DAYS_AT, 2) + DAYS_FROM_1970_TO_1984 +
                                         seconds / SECONDS_PER_DAY);
    text_format(text, "%04d-%02d-%02d %02u:%02u:%02u.%03u", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday,
                seconds / 3600 % 24, seconds / 60 % 60, seconds % 60, milliseconds % 1000);
}

/* The kinds whose bytes mean nothing once they are short or unknown. */
static void describe_service(struct text *text, const struct message *message)
{
    if ((message->remarks & (REMARK_SHORT | REMARK_COMMAND)) != 0) {
        describe_bytes(text, message->frame);
    } else if (message->kind == MESSAGE_NMT) {
        append_string(text, message->node == NMT_ALL_NODES ? "all nodes  " : "");
        append_string(text, nmt_command_name((uint8_t)message->code));
    } else if (message->kind == MESSAGE_TIME) {
        describe_time(text, message->frame);
    } else {
        append_string(text, nmt_state_name((uint8_t)message->code));
    }
}

static void describe_lss(struct text *text, const struct frame *frame)
{
    const struct label meaning = lss_frame_label(frame);
    if (meaning.text[0] != '\0') {
        append_string(text, meaning.text);
    } else {
        describe_bytes(text, frame);
    }
}

static void describe_body(struct text *text, const struct message *message)
{
    switch (message->kind) {
    case MESSAGE_TPDO:
    case MESSAGE_RPDO:
        describe_pdo(text, message);
        break;
    case MESSAGE_SYNC:
        if (message->frame->length > 0) {
            append_string(text, "counter ");
            append_fixed(text, message->code, 0);
        }
        break;
    case MESSAGE_SDO_REQUEST:
    case MESSAGE_SDO_REPLY:
        describe_sdo(text, message);
        break;
    case MESSAGE_EMCY:
        describe_emergency(text, message);
        break;
    case MESSAGE_NMT:
    case MESSAGE_TIME:
    case MESSAGE_HEARTBEAT:
    case MESSAGE_GUARD_REPLY:
        describe_service(text, message);
        break;
    case MESSAGE_LSS:
        describe_lss(text, message->frame);
        break;
    case MESSAGE_ERROR:
        describe_error_frame(text, message->frame);
        break;
    case MESSAGE_BOOT_UP:
        break;
    default:
        describe_bytes(text, message->frame);
    }
}

static void describe_size(struct text *text, uint64_t size, const char *comparison, uint64_t expected)
{
    append_fixed(text, size, 0);
    append_string(text, size == 1 ? " byte, " : " bytes, ");
    append_string(text, comparison);
    append_fixed(text, expected, 0);
}

void describe_remark(struct text *text, const struct message *message, enum remark remark)
{
    switch (remark) {
    case REMARK_SHORT:
    case REMARK_LONG:
        append_string(text, remark == REMARK_SHORT ? "too short: " : "too long: ");
        describe_size(text, message->frame->length, "expected ", message->expected_length);
        break;
    case REMARK_STRAY:
        append_string(text, message->kind == MESSAGE_SDO_REPLY ? "no open request" : "no open transfer");
        break;
    case REMARK_WRONG_OBJECT:
        append_string(text, "not the requested object");
        break;
    case REMARK_TOGGLE:
        append_string(text, "wrong toggle bit");
        break;
    case REMARK_SEQUENCE:
        append_string(text,
                      message->step == STEP_BLOCK_SEGMENT ? "out of sequence" : "segments missing from the recording");
        break;
    case REMARK_CRC:
        append_string(text, "wrong CRC");
        break;
    case REMARK_SIZE:
        describe_size(text, message->transfer->size, "announced ", message->transfer->announced_size);
        break;
    case REMARK_TYPE_SIZE:
        describe_size(text, message->transfer->size, "its type has ", datatype_size(message->transfer->variable.type));
        break;
    default:
        append_string(text, message->kind == MESSAGE_HEARTBEAT || message->kind == MESSAGE_GUARD_REPLY
                                ? "unknown state"
                                : "unknown command");
    }
}

static void open_note(struct text *text, size_t start)
{
    separate(text, start);
    append_string(text, "[");
}

static void describe_notes(struct text *text, const struct message *message, size_t start)
{
    for (unsigned left = message->remarks; left != 0; left &= left - 1) {
        open_note(text, start);
        describe_remark(text, message, (enum remark)(left & ~(left - 1)));
        append_string(text, "]");
    }
    if (message->dropped != NULL) {
        open_note(text, start);
        append_string(text, "earlier ");
        describe_transfer(text, message->dropped);
        append_string(text, "]");
    }
    if (message->identified && message->facts != NULL) {
        open_note(text, start);
        append_string(text, "now treated as ");
        append_string(text, message->facts->profile != NULL ? message->facts->profile->name : "unknown");
        append_string(text, "]");
    }
    if (message->overflowed) {
        open_note(text, start);
        append_string(text, "not tracked: the recording sets too many parameters]");
    }
}

__attribute__((noinline)) static void describe_in_full(struct text *text, const struct message *message)
{
    const size_t start = text->length;
    describe_body(text, message);
    describe_notes(text, message, start);
}

void describe_content(struct text *text, const struct message *message)
{
    const bool has_notes = message->remarks != 0 || message->identified || message->overflowed;
    if (message->pdo != NULL && message->signal_count > 0 && message->frame->length == message->pdo->length &&
        !has_notes) {
        describe_signals(text, message->signals, NULL, message->signal_count); /* most frames */
    } else {
        describe_in_full(text, message);
    }
}

void describe_message(struct text *text, const struct message *message)
{
    describe_title(text, message);
    if (message->facts != NULL) {
        append_string(text, "  ");
        append_bytes(text, message->facts->name, message->facts->name_length);
    }
    const size_t end = text->length;
    append_string(text, "  ");
    const size_t start = text->length;
    describe_content(text, message);
    if (text->length == start) {
        text->length = end;
        text->data[end] = '\0';
    }
}
