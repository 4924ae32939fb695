#include "analyzer/trace/format.h"

#include <inttypes.h>
#include <stdio.h>

void trace_find_channel(struct trace *trace, struct span name)
{
    const size_t length = span_length(name) < CHANNEL_NAME_SIZE ? span_length(name) : CHANNEL_NAME_SIZE - 1;
    struct channel *channel = trace->channels;
    const struct channel *unused = channel + trace->facts.channel_count;
    while (channel < unused && (channel->length != length || memcmp(channel->name, name.at, length) != 0)) {
        channel++;
    }
    trace->channel = channel < trace->channels + MOST_CHANNELS ? channel : NULL;
    if (channel == unused && trace->channel != NULL) {
        memcpy(channel->name, name.at, length);
        channel->length = length;
        channel->wanted = trace->wanted_channel == NULL || strcmp(trace->wanted_channel, channel->name) == 0;
        trace->facts.channel_count++;
    }
}

void trace_set_channel_number(struct trace *trace, uint32_t number)
{
    char digits[10];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    trace_set_channel(trace, (struct span){digits + start, digits + sizeof digits});
}

enum trace_result record_damaged(struct trace *trace, uint64_t offset, const char *format, ...)
{
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    error_set(&trace->origin.error, "%s: byte %" PRIu64 ": %s", trace->facts.name, offset, cause);
    return TRACE_DAMAGED;
}

enum trace_result trace_result_of(enum input_result result)
{
    static const enum trace_result results[] = {
        [INPUT_DAMAGED] = TRACE_DAMAGED,
        [INPUT_IDLE] = TRACE_IDLE,
        [INPUT_END] = TRACE_END,
        [INPUT_FAILED] = TRACE_FAILED,
    };
    return results[result];
}

enum trace_result record_unfinished(struct trace *trace, enum input_result result, uint64_t offset)
{
    if (result != INPUT_END) {
        return trace_result_of(result);
    }
    trace->finished = true;
    return record_damaged(trace, offset, "the recording is cut off in the middle of this record");
}
