#include "analyzer/line/inputs.h"

#include "canopen/pdo.h"

/* What changes more often than this is a measured value or a counter, and explains no stop. */
#define STEADY_TIME SECOND

enum {
    WORD_BITS = 16, /* the width of an analogue input, whose high bits change only with its low ones */
};

static uint64_t steady_changes(uint64_t changed, uint64_t restless)
{
    for (unsigned at = 0; at < PDO_MAX_BITS; at += WORD_BITS) {
        const uint64_t word = (uint64_t)UINT16_MAX << at;
        changed &= (changed & restless & word) != 0 ? ~word : UINT64_MAX;
    }
    return changed;
}

static void note_change(struct line *line, const struct message *message, uint64_t before, uint64_t changed)
{
    struct text text = {0};
    text_format(&text, "%s changed", pdo_name(message->pdo->index).text);
    const char *joint = ": ";
    for (unsigned byte = 0; byte < FRAME_CLASSIC_SIZE; byte++) {
        if ((uint8_t)(changed >> (8 * byte)) != 0) {
            text_format(&text, "%sbyte %u from %02Xh to %02Xh", joint, byte, (uint8_t)(before >> (8 * byte)),
                        (uint8_t)(line->frame.data >> (8 * byte)));
            joint = ", ";
        }
    }
    timeline_add(&line->timeline,
                 (struct timeline_entry){line->clock.now, TIMELINE_INPUT, message->node, .text = text.data});
}

void inputs_take(struct inputs *inputs, struct line *line, const struct message *message)
{
    struct input_frame *input = &inputs->by_id[message->frame->id];
    const int64_t now = line->clock.now;
    const uint64_t changed = input->data ^ line->frame.data;
    if ((input->is_known && changed == 0) || !frame_is_plain(message->frame)) {
        return;
    }
    if (now >= input->period_end) {
        input->restless[1] = now < input->period_end + STEADY_TIME ? input->restless[0] : 0;
        input->restless[0] = 0;
        input->period_end = now + STEADY_TIME;
    }
    const uint64_t news = steady_changes(changed, input->restless[0] | input->restless[1]);
    const bool is_settled = now - line->clock.start >= STEADY_TIME;
    if (is_settled && !input->is_known) { /* a TPDO that is sent on change shows nothing until then */
        timeline_note(&line->timeline, (struct timeline_entry){now, TIMELINE_INPUT, message->node}, "first %s: %s",
                      pdo_name(message->pdo->index).text,
                      label_bytes(message->frame->data, message->frame->length).text);
    } else if (is_settled && news != 0) {
        note_change(line, message, input->data, news);
    }
    input->restless[0] |= input->is_known ? changed : 0;
    input->data = line->frame.data;
    input->is_known = true;
}
