#include "tests/analyzer/trace/reading.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

__attribute__((constructor)) static void use_utc(void)
{
    setenv("TZ", "UTC", 1);
}

static struct label time_text(const struct frame *frame)
{
    if ((frame->flags & FRAME_UNTIMED) != 0) {
        return label_format("-");
    }
    struct label label = label_format("%" PRId64 ".%09" PRId64, frame->time / SECOND, frame->time % SECOND);
    size_t length = strlen(label.text);
    while (label.text[length - 1] == '0') {
        length--;
    }
    label.text[length - (label.text[length - 1] == '.')] = '\0';
    return label;
}

bool transcribe_available(struct trace *trace, struct text *transcript)
{
    for (;;) {
        struct frame frame;
        struct error error;
        const enum trace_result result = trace_read(trace, &frame, &error);
        const char *channel = trace_facts(trace)->channel;
        if (result == TRACE_END || result == TRACE_IDLE) {
            return result == TRACE_IDLE;
        }
        if (result == TRACE_FRAME) {
            text_format(transcript, "%s %s%s%s\n", time_text(&frame).text, channel, *channel != '\0' ? " " : "",
                        frame_text(&frame).text);
        } else {
            text_format(transcript, "%s: %s\n", result == TRACE_DAMAGED ? "damaged" : "failed", error.message);
        }
    }
}

const char *transcribe(const char *path, const char *channel)
{
    struct error error;
    struct text transcript = {0};
    struct trace *trace = trace_open(path, channel, &error);
    if (trace == NULL) {
        return arena_format(test_arena(), "failed: %s\n", error.message);
    }
    transcribe_available(trace, &transcript);
    const char *copy = arena_string(test_arena(), text_string(&transcript));
    text_free(&transcript);
    trace_close(trace);
    return copy;
}

const char *transcribe_bytes(const void *bytes, size_t size)
{
    write_bytes("t", bytes, size);
    return transcribe("t", NULL);
}

const char *transcribe_text(const char *content)
{
    return transcribe_bytes(content, strlen(content));
}

struct trace_facts facts_of(const char *path)
{
    struct error error;
    struct text transcript = {0};
    struct trace *trace = trace_open(path, NULL, &error);
    REQUIRE(trace != NULL);
    transcribe_available(trace, &transcript);
    struct trace_facts facts = *trace_facts(trace);
    facts.name = facts.channel = NULL;
    text_free(&transcript);
    trace_close(trace);
    return facts;
}

size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (const char *at = strstr(text, part); at != NULL; at = strstr(at + 1, part)) {
        count++;
    }
    return count;
}
