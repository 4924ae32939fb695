/* Writing candump logs, Vector's ASC and PEAK's TRC 2.1. Times are cut to the microsecond. */
#include "analyzer/trace/encoder.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/vendor_codes.h"
#include "support/calendar.h"

#include <inttypes.h>

static const char *direction_of(const struct frame *frame)
{
    return (frame->flags & FRAME_OWN) != 0 ? "Tx" : "Rx";
}

/* Past the frame's length come zeros. */
static void put_data(struct text *out, const struct frame *frame, size_t count)
{
    for (size_t i = 0; i < count && (frame->flags & FRAME_REMOTE) == 0; i++) {
        const uint8_t byte = i < frame->length ? frame->data[i] : 0;
        const char digits[] = {' ', "0123456789ABCDEF"[byte >> 4], "0123456789ABCDEF"[byte & 0xF]};
        text_append_bytes(out, digits, sizeof digits);
    }
}

static void put_candump_frame(struct text *out, const struct encoding *encoding, const struct written_channel *channel,
                              const struct frame *frame)
{
    (void)encoding;
    text_format(out, "(%010" PRId64 ".%06" PRId64 ") %s %s\n", frame->time / SECOND, frame->time % SECOND / MICROSECOND,
                channel->name, frame_text(frame).text);
}

/* Both formats need a date. Readers take the year 1970 for none. */
static struct tm start_date(const struct encoding *encoding)
{
    return encoding->start != 0 ? local_date(encoding->start) : (struct tm){.tm_year = 70, .tm_mday = 1, .tm_wday = 4};
}

static void put_asc_header(struct text *out, const struct encoding *encoding)
{
    const struct tm date = start_date(encoding);
    const struct label text = label_format(
        "%.3s %.3s %02d %02d:%02d:%02d.%03" PRId64 " %s %d", &"SunMonTueWedThuFriSat"[3 * (size_t)date.tm_wday],
        &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * (size_t)date.tm_mon], date.tm_mday, (date.tm_hour + 11) % 12 + 1,
        date.tm_min, date.tm_sec, encoding->start % SECOND / MILLISECOND, date.tm_hour < 12 ? "am" : "pm",
        date.tm_year + 1900);
    text_format(out,
                "date %s\nbase hex  timestamps absolute\ninternal events logged\n"
                "Begin Triggerblock %s\n   0.000000 Start of measurement\n",
                text.text, text.text);
}

static const char *asc_chip_status(const struct frame *frame)
{
    const uint8_t problems = controller_problems_of(frame);
    if ((frame->id & CAN_ERR_BUSOFF) != 0) {
        return "busoff";
    }
    if ((problems & CONTROLLER_PASSIVE) != 0) {
        return "error passive";
    }
    if ((problems & CONTROLLER_WARNING) != 0) {
        return "warning level";
    }
    return (problems & CONTROLLER_OVERFLOW) != 0 ? "overrun" : "error active";
}

static void put_asc_error(struct text *out, unsigned channel, const struct frame *frame)
{
    if (is_state_report(frame)) {
        text_format(out, "CAN %u Status:chip status %s", channel, asc_chip_status(frame));
        if ((frame->id & CAN_ERR_CNT) != 0) {
            text_format(out, " - TxErr: %u RxErr: %u", frame->data[ERROR_TRANSMIT_COUNT_AT],
                        frame->data[ERROR_RECEIVE_COUNT_AT]);
        }
        return;
    }
    text_format(out, "%u  ErrorFrame ECC: ", channel);
    for (unsigned bit = 8; bit-- > 0;) {
        text_append(out, (error_capture_of(frame) >> bit & 1) != 0 ? "1" : "0");
    }
}

static void put_asc_frame(struct text *out, const struct encoding *encoding, const struct written_channel *channel,
                          const struct frame *frame)
{
    const struct label id = label_format("%X%s", frame->id, (frame->flags & FRAME_EXTENDED) != 0 ? "x" : "");
    (void)encoding;
    text_format(out, "%4" PRId64 ".%06" PRId64 " ", frame->time / SECOND, frame->time % SECOND / MICROSECOND);
    if ((frame->flags & FRAME_ERROR) != 0) {
        put_asc_error(out, channel->number, frame);
    } else if ((frame->flags & FRAME_FD) != 0) {
        text_format(out, "CANFD %3u %s %9s 0 0 %x %2u", channel->number, direction_of(frame), id.text,
                    code_of_length(frame->length), frame->length);
        put_data(out, frame, frame->length);
        text_format(out, " 0 0 %X 0 0 0 0 0", VECTOR_FLAG_FD); /* duration, bit count, flags, CRC, bit timing */
    } else {
        text_format(out, "%u  %-15s %s   %c %u", channel->number, id.text, direction_of(frame),
                    (frame->flags & FRAME_REMOTE) != 0 ? 'r' : 'd', frame->length);
        put_data(out, frame, frame->length);
    }
    text_append(out, "\n");
}

static void put_trc_header(struct text *out, const struct encoding *encoding)
{
    const struct tm date = start_date(encoding);
    struct tm copy = date;
    const int64_t local = (int64_t)timegm(&copy) * SECOND + encoding->start % SECOND;
    const int64_t ten_digits = (local % DAY * 10 + DAY / SECOND / 2) / (DAY / SECOND);
    text_format(out,
                ";$FILEVERSION=2.1\r\n;$STARTTIME=%" PRId64 ".%010" PRId64 "\r\n;$COLUMNS=N,O,T,B,I,d,R,L,D\r\n;\r\n"
                ";   Start time: %02d.%02d.%d %02d:%02d:%02d.%03" PRId64 ".0\r\n;   Generated by cia420\r\n;\r\n",
                local / DAY + TRC_DAYS_BEFORE_1970, ten_digits, date.tm_mday, date.tm_mon + 1, date.tm_year + 1900,
                date.tm_hour, date.tm_min, date.tm_sec, encoding->start % SECOND / MILLISECOND);
}

static void put_trc_error(struct text *out, unsigned channel, const struct frame *frame)
{
    static const uint8_t kinds[] = {TRC_ERROR_BIT, TRC_ERROR_FORM, TRC_ERROR_STUFF, TRC_ERROR_OTHER};
    const uint8_t problems = controller_problems_of(frame);
    const uint8_t capture = error_capture_of(frame);
    if (is_state_report(frame)) {
        const unsigned status = ((frame->id & CAN_ERR_BUSOFF) != 0 ? TRC_STATUS_BUS_OFF : 0) |
                                ((problems & CONTROLLER_WARNING) != 0 ? TRC_STATUS_BUS_HEAVY : 0) |
                                ((problems & CONTROLLER_OVERFLOW) != 0 ? TRC_STATUS_OVERRUN : 0);
        text_format(out, "ST %u         - Rx -  4    00 %02X 00 %02X", channel,
                    (problems & CONTROLLER_PASSIVE) != 0 ? TRC_STATUS_PASSIVE >> 16 : 0, status);
    } else {
        text_format(out, "ER %u         - Rx -  5    %02X %02X %02X %02X %02X", channel,
                    kinds[capture >> CAPTURE_TYPE_SHIFT], (capture & CAPTURE_RECEIVING) != 0,
                    capture & CAPTURE_LOCATION, frame->data[ERROR_RECEIVE_COUNT_AT],
                    frame->data[ERROR_TRANSMIT_COUNT_AT]);
    }
}

static void put_trc_frame(struct text *out, const struct encoding *encoding, const struct written_channel *channel,
                          const struct frame *frame)
{
    const bool is_fd = (frame->flags & FRAME_FD) != 0;
    const char *data_type = is_fd ? "FD" : "DT";
    const uint8_t code = code_of_length(frame->length);
    text_format(out, "%7" PRIu64 " %9" PRId64 ".%03" PRId64 " ", encoding->frames, frame->time / MILLISECOND,
                frame->time % MILLISECOND / MICROSECOND);
    if ((frame->flags & FRAME_ERROR) != 0) {
        put_trc_error(out, channel->number, frame);
    } else {
        text_format(out, "%s %u  %8.*X %s -  %-2u  ", (frame->flags & FRAME_REMOTE) != 0 ? "RR" : data_type,
                    channel->number, (frame->flags & FRAME_EXTENDED) != 0 ? 8 : 4, frame->id, direction_of(frame),
                    code);
        put_data(out, frame, length_of_code(code, is_fd));
    }
    text_append(out, "\r\n");
}

const struct encoder candump_encoder = {".log", .keeps_errors = true, .frame = put_candump_frame};
const struct encoder asc_encoder = {".asc", .counts_from_start = true, .header = put_asc_header, .frame = put_asc_frame,
                                    .footer = "End TriggerBlock\n"};
const struct encoder trc_encoder = {".trc", .counts_from_start = true, .header = put_trc_header,
                                    .frame = put_trc_frame};
