/* The bus below CANopen: error frames and load. */
#include "analyzer/decoder/describe.h"
#include "conformance/rules/subjects.h"

#include <inttypes.h>
#include <linux/can.h>
#include <linux/can/error.h>

static void report_error_frame(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct frame *frame = context->line->message->frame;
    const struct incident incident = {.detail = frame->id};
    /* Lost arbitration is normal, though some controllers report it. */
    if ((frame->id & ~(uint32_t)CAN_ERR_CNT) != CAN_ERR_LOSTARB && !rule_count_repeat(context, &incident)) {
        struct text text = {0};
        describe_error_frame(&text, frame);
        rule_report(context, &incident, "error frame: %s", text_string(&text));
        text_free(&text);
    }
}

static void judge_load(struct rule_context *context, const struct line_event *event)
{
    bool *was_overloaded = context->state;
    const struct line_clock *clock = &context->line->clock;
    const struct line_load *load = &context->line->load;
    const int64_t limit = context->limits->max_load;
    if (load->bit_rate == 0) {
        return;
    }
    const double stretch = 1 + to_seconds(clock_uncertainty(clock)) / to_seconds(clock->now - load->window_start);
    const int64_t percent = 100 * load->bits_per_second / load->bit_rate;
    const bool is_overloaded = (double)percent > stretch * (double)limit;
    rule_exercise(context, event);
    if (is_overloaded && !*was_overloaded) {
        rule_report(
            context,
            &(struct incident){
                .expected = label_format("at most %" PRId64 " %%", limit).text,
                .observed = label_format("%" PRId64 " %% over one second, with worst-case bit stuffing", percent).text,
                .time = &load->window_start},
            "the bus load reached %" PRId64 " %%", percent);
    }
    *was_overloaded = is_overloaded;
}

static const char *lacks_bit_rate(const struct line *line)
{
    return line->load.bit_rate == 0 ? "the bit rate is not known; give --bitrate" : NULL;
}

const struct rule bus_rules[] = {
    {{"traffic.error-frames", "The bus shows no error frames", "ISO 11898-1", .basis = BASIS_ADVICE,
      .party = PARTY_BUS},
     "no error frame was recorded",
     "there was no frame",
     RULE_OF_BUS | RULE_ALWAYS_EXERCISED,
     .on = {[LINE_ERROR_FRAME] = report_error_frame}},
    {{"traffic.bus-load", "The bus load stays below its limit", "the limit of --max-load", .basis = BASIS_ADVICE,
      .party = PARTY_BUS},
     "the load stayed below its limit",
     "the recording is too short to measure the load",
     RULE_OF_BUS | RULE_NEEDS_TIME,
     sizeof(bool),
     .on = {[LINE_LOAD] = judge_load},
     .obstacle = lacks_bit_rate},
    {{0}},
};
