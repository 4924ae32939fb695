/* Vector's ASCII logs, as CANoe, CANalyzer, BusMaster, python-can and log2asc write them. */
#include "analyzer/trace/causes.h"
#include "analyzer/trace/events.h"
#include "analyzer/trace/time_trend.h"
#include "analyzer/trace/vendor_codes.h"

#define HALF_DAY (SECOND * 12 * 3600)

struct asc {
    bool decimal;
    bool states_timing; /* the header says "absolute" or "relative"; if not, `trend` tells */
    bool relative;      /* each time counts from the event before */
    struct time_trend trend;
    bool has_event;
    int64_t trigger_time; /* the date of the last trigger block, or 0 */
    int64_t time;
};

static const char no_direction[] = "the direction, Rx or Tx, is missing";

static unsigned base_of(const struct trace *trace)
{
    return ((const struct asc *)trace->state)->decimal ? 10 : 16;
}

/* In English or German; -1 if it is none. "Mär" comes in several encodings. */
static int month_number(struct span word)
{
    static const char *const names[][2] = {{"jan", "jan"}, {"feb", "feb"}, {"mar", "mrz"}, {"apr", "apr"},
                                           {"may", "mai"}, {"jun", "jun"}, {"jul", "jul"}, {"aug", "aug"},
                                           {"sep", "sep"}, {"oct", "okt"}, {"nov", "nov"}, {"dec", "dez"}};
    for (int month = 0; month < (int)COUNT_OF(names); month++) {
        if (span_starts(word, names[month][0]) || span_starts(word, names[month][1])) {
            return month;
        }
    }
    return span_starts(word, "m") ? 2 : -1;
}

/* "Sat Sep 30 03:06:13.191 pm 2017", with or without the fraction and the half of the day. 0 if it is not so. */
static int64_t parse_date(struct span line)
{
    struct timestamp clock;
    uint32_t day = 0;
    uint32_t year = 0;
    take_word(&line);
    const int month = month_number(take_word(&line));
    const bool has_day = span_number(take_word(&line), 10, &day);
    skip_blanks(&line);
    if (!has_day || !take_time_of_day(&line, &clock)) {
        return 0;
    }
    struct span word = take_word(&line);
    if (span_is(word, "am") || span_is(word, "pm")) {
        const bool is_24_hour = clock.time >= HALF_DAY + 3600 * SECOND;
        clock.time = is_24_hour ? clock.time : clock.time % HALF_DAY + (span_is(word, "pm") ? HALF_DAY : 0);
        word = take_word(&line);
    }
    if (!span_number(word, 10, &year) || year > 9999 || day > 31) {
        return 0;
    }
    return local_time((struct tm){.tm_year = (int)year - 1900, .tm_mon = month, .tm_mday = (int)day}, clock.time);
}

static enum line_result parse_header(struct trace *trace, struct span line)
{
    struct asc *asc = trace->state;
    struct span rest = line;
    const struct span keyword = take_word(&rest);
    if (span_is(keyword, "base")) {
        asc->decimal = span_is(take_word(&rest), "dec");
        asc->relative = span_contains(rest, "relative");
        asc->states_timing = asc->relative || span_contains(rest, "absolute");
    } else if (span_is(keyword, "date")) {
        trace->facts.start_time = trace->facts.start_time != 0 ? trace->facts.start_time : parse_date(rest);
    } else if (span_is(keyword, "begin")) {
        take_word(&rest);
        asc->trigger_time = parse_date(rest);
    } else if (!span_starts(line, "//") && !span_is(keyword, "end") && !span_contains(line, "events logged") &&
               !span_contains(line, "event logging") && !span_contains(line, "Start of measurement")) {
        return line_damaged(trace, "this is not a valid line of an ASC file");
    }
    return LINE_OTHER;
}

static bool parse_id(struct span word, unsigned base, struct frame *frame)
{
    uint32_t id = 0;
    if (!take_number(&word, base, &id)) {
        return false;
    }
    const bool extended = take_character(&word, 'x') || take_character(&word, 'X');
    return span_is_empty(word) && frame_set_id(frame, id, extended);
}

/* With a database loaded, a message's name stands for its identifier, which then follows the data in decimal. */
static bool parse_named_id(struct span trailer, struct frame *frame)
{
    frame->flags &= (uint8_t)~FRAME_EXTENDED;
    return take_through(&trailer, " ID =") && parse_id(take_word(&trailer), 10, frame);
}

static enum line_result parse_error_frame(struct span details, struct frame *frame)
{
    static const struct {
        const char *words;
        uint8_t type;
        uint8_t location;
    } kinds[] = {
        {"Not Acknowledge", CAN_ERR_PROT_TX, CAN_ERR_PROT_LOC_ACK},
        {"Bit error", CAN_ERR_PROT_BIT},
        {"Form error", CAN_ERR_PROT_FORM},
        {"Stuff error", CAN_ERR_PROT_STUFF},
        {"CRC error", 0, CAN_ERR_PROT_LOC_CRC_SEQ},
    };
    struct span rest = details;
    uint32_t capture = 0;
    event_bus_error(frame, 0, 0);
    if (take_through(&rest, "ECC:") && span_number(take_word(&rest), 2, &capture)) {
        event_error_capture(frame, (uint8_t)capture);
    }
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (span_contains(details, kinds[i].words)) {
            event_bus_error(frame, kinds[i].type, kinds[i].location);
        }
    }
    return LINE_FRAME;
}

/* After "CAN" and the channel: "Status:chip status error passive - TxErr: 132 RxErr: 0". */
static enum line_result parse_status(struct span line, struct frame *frame)
{
    uint32_t transmit_errors = 0;
    uint32_t receive_errors = 0;
    if (span_contains(line, "busoff") || span_contains(line, "bus off")) {
        event_bus_off(frame);
    } else if (span_contains(line, "error passive")) {
        event_controller(frame, CONTROLLER_PASSIVE);
    } else if (span_contains(line, "warning level")) {
        event_controller(frame, CONTROLLER_WARNING);
    } else if (span_contains(line, "overrun") || span_contains(line, "overflow")) {
        event_controller(frame, CAN_ERR_CRTL_RX_OVERFLOW);
    } else {
        return LINE_OTHER;
    }
    if (take_through(&line, "TxErr:") && span_number(take_word(&line), 10, &transmit_errors) &&
        take_through(&line, "RxErr:") && span_number(take_word(&line), 10, &receive_errors)) {
        event_counters(frame, (uint8_t)earlier(transmit_errors, UINT8_MAX),
                       (uint8_t)earlier(receive_errors, UINT8_MAX));
    }
    return LINE_FRAME;
}

/* After the direction: "d 2 11 22" or "r", "r 2". */
static enum line_result parse_classic_payload(struct trace *trace, struct span line, struct frame *frame)
{
    const struct span kind = take_word(&line);
    uint32_t code = 0;
    const bool has_code = span_number(take_word(&line), base_of(trace), &code);
    frame->length = has_code ? length_of_code(code, false) : 0;
    if (span_is(kind, "r")) {
        frame->flags |= FRAME_REMOTE;
        return LINE_FRAME;
    }
    if (!span_is(kind, "d") || !has_code) {
        return line_damaged(trace, BAD_LENGTH);
    }
    if (!take_bytes(&line, base_of(trace), frame->length, frame->data)) {
        return line_damaged(trace, SHORT_DATA);
    }
    uint8_t surplus = 0;
    if (!take_bytes(&line, base_of(trace), 1, &surplus)) {
        return LINE_FRAME;
    }
    if (code <= FRAME_CLASSIC_SIZE) {
        return line_damaged(trace, SHORT_DATA);
    }
    return line_has_surplus(trace, frame);
}

/* After the channel: "18A Rx d 2 11 22", "ErrorFrame", or one of many events that are no frames. */
static enum line_result parse_classic(struct trace *trace, struct span line, struct frame *frame)
{
    const struct span id = take_word(&line);
    if (span_starts(id, "ErrorFrame")) {
        return parse_error_frame(line, frame);
    }
    const bool has_id = parse_id(id, base_of(trace), frame);
    const struct span direction = take_word(&line);
    if (!is_direction(direction)) {
        /* TxRq is the wish to send; the frame follows when it has been sent. */
        const bool is_event = span_is(direction, "TxRq") || (!has_id && !span_is_empty(id));
        return is_event ? LINE_OTHER : line_damaged(trace, no_direction);
    }
    if (!has_id && !parse_named_id(line, frame)) {
        return line_damaged(trace, "the identifier is not a valid number (a line with a message name needs 'ID =')");
    }
    return parse_classic_payload(trace, line, frame);
}

/* After the data come the duration, the bit count and flags, which tell a classic frame in this kind of line. */
static void apply_fd_flags(struct span trailer, bool rate_switch, uint32_t code, struct frame *frame)
{
    uint32_t flags = 0;
    take_word(&trailer);
    take_word(&trailer);
    const bool has_flags = span_number(take_word(&trailer), 16, &flags);
    if (has_flags && (flags & VECTOR_FLAG_REMOTE) != 0 && frame->length == 0) {
        frame->flags |= FRAME_REMOTE;
        frame->length = length_of_code(code, false);
    } else if (!has_flags || (flags & VECTOR_FLAG_FD) != 0 || rate_switch || frame->length > FRAME_CLASSIC_SIZE) {
        frame->flags |= FRAME_FD;
    }
}

/* After "CANFD" and the channel: direction, identifier, perhaps a name, BRS, ESI, length code, length, data. */
static enum line_result parse_fd(struct trace *trace, struct span line, struct frame *frame)
{
    const struct span direction = take_word(&line);
    if (!is_direction(direction)) {
        const bool is_event = span_is(direction, "TxRq") || span_starts(direction, "Stat");
        return is_event ? LINE_OTHER : line_damaged(trace, no_direction);
    }
    const struct span id = take_word(&line);
    if (span_starts(id, "ErrorFrame")) {
        return parse_error_frame(line, frame);
    }
    if (!parse_id(id, base_of(trace), frame)) {
        return line_damaged(trace, BAD_IDENTIFIER);
    }
    struct span rate_switch = take_word(&line);
    if (!span_is(rate_switch, "0") && !span_is(rate_switch, "1")) {
        rate_switch = take_word(&line);
    }
    uint32_t code = 0;
    uint32_t length = 0;
    take_word(&line);
    if (!span_number(take_word(&line), 16, &code) || !span_number(take_word(&line), 10, &length) ||
        length > FRAME_FD_SIZE) {
        return line_damaged(trace, BAD_LENGTH);
    }
    frame->length = (uint8_t)length;
    if (!take_bytes(&line, base_of(trace), length, frame->data)) {
        return line_damaged(trace, SHORT_DATA);
    }
    apply_fd_flags(line, span_is(rate_switch, "1"), code, frame);
    return LINE_FRAME;
}

/* Tells a channel that has a name, such as CAN1, from the keyword of an event. */
static bool is_classic_frame(struct span line)
{
    take_word(&line);
    const struct span direction = take_word(&line);
    const struct span kind = take_word(&line);
    return is_direction(direction) && (span_is(kind, "d") || span_is(kind, "r"));
}

static bool take_time(struct span *line, struct timestamp *timestamp)
{
    return take_timestamp(line, SECOND, timestamp) && (span_is_empty(*line) || is_blank(*line->at));
}

/* After the time. */
static enum line_result parse_event(struct trace *trace, struct span line, struct span *channel, struct frame *frame)
{
    const struct span first = take_word(&line);
    uint32_t number = 0;
    if (span_is(first, "CANFD")) {
        *channel = take_word(&line);
        return span_is(*channel, "Start") ? LINE_OTHER : parse_fd(trace, line, frame);
    }
    if (span_number(first, 10, &number) || span_is_empty(first) || is_classic_frame(line)) {
        *channel = first;
        return parse_classic(trace, line, frame);
    }
    if (span_is(first, "CAN")) {
        *channel = take_word(&line);
        return parse_status(line, frame);
    }
    return span_is(first, "CANXL") ? line_damaged(trace, CAN_XL_FRAME) : LINE_OTHER;
}

/*
 * python-can writes the day of the export after "date", and counts its times from the trigger block. Vector's tools
 * count from "date", so a block that a trigger began later has a first time to match.
 */
static void choose_start(struct trace *trace, int64_t trigger_time, int64_t first_time)
{
    const int64_t delay = trigger_time - trace->facts.start_time;
    const bool counts_from_date = trace->facts.start_time != 0 && delay > 0 && first_time > delay / 2;
    if (trigger_time != 0 && !counts_from_date) {
        trace->facts.start_time = trigger_time;
    }
}

static bool probe(struct span line, struct timestamp *timestamp)
{
    return take_time(&line, timestamp);
}

static int64_t time_from_start(struct trace *trace, struct asc *asc, int64_t written)
{
    if (!asc->has_event) {
        asc->has_event = true;
        choose_start(trace, asc->trigger_time, written);
        time_trend_start(&asc->trend, trace, written, probe);
    }
    if (asc->states_timing) {
        return asc->relative ? add_times(asc->time, written) : written;
    }
    const int64_t time = time_trend_resolve(&asc->trend, trace, written);
    trace->facts.format =
        time_trend_shows_deltas(&asc->trend) ? "Vector ASC, times taken as relative" : asc_format.name;
    return time;
}

static enum line_result parse_line(struct trace *trace, struct span line, struct frame *frame)
{
    struct asc *asc = trace->state;
    struct timestamp timestamp;
    struct span rest = line;
    if (!take_time(&rest, &timestamp)) {
        return parse_header(trace, line);
    }
    asc->time = time_from_start(trace, asc, timestamp.time);
    frame->time = asc->time;
    trace_note_step(trace, timestamp.step);
    struct span channel = span_of("");
    const enum line_result result = parse_event(trace, rest, &channel, frame);
    if (line_gave_frame(trace, result)) {
        trace_set_channel(trace, channel);
    }
    return result;
}

static bool owns_line(struct span line)
{
    struct timestamp timestamp;
    uint32_t channel = 0;
    if (!take_time(&line, &timestamp)) {
        const struct span keyword = take_word(&line);
        const struct span value = take_word(&line);
        return (span_is(keyword, "base") && (span_is(value, "hex") || span_is(value, "dec"))) ||
               (span_is(keyword, "begin") && span_is(value, "triggerblock"));
    }
    const struct span first = take_word(&line);
    take_word(&line);
    return timestamp.step < SECOND && (span_is(first, "CANFD") || span_number(first, 10, &channel)) &&
           is_direction(take_word(&line));
}

const struct trace_format asc_format = {"Vector ASC", sizeof(struct asc), owns_line, parse_line,
                                        .read = read_text_record};
