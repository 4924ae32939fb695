#include "conformance/rules/evidence.h"

#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"

static bool is_being_fed(const struct line *line, const struct kept_frame *kept)
{
    const struct kept_frame *latest = &line->frame;
    return line->message != NULL && kept->time == latest->time && kept->id == latest->id &&
           kept->data == latest->data && kept->length == latest->length && kept->kind == latest->kind;
}

/* False if the node has no such PDO any more. */
static bool read_pdo(const struct line *line, const struct kept_frame *kept, struct message *message,
                     struct signal *signals)
{
    for (size_t i = 0; (message->pdo = decoder_pdo_at(line->decoder, kept->node, i)) != NULL; i++) {
        if ((message->pdo->cob_id & COB_ID_MASK) == kept->id &&
            index_is_tpdo(message->pdo->index) == (kept->kind == MESSAGE_TPDO)) {
            message->signal_count = pdo_whole_variables(message->pdo, kept->length);
            break;
        }
    }
    for (size_t i = 0; i < message->signal_count; i++) {
        const struct variable *variable = &message->pdo->variables[i];
        signals[i] = (struct signal){variable, variable_extract(variable, kept->data)};
    }
    return message->pdo != NULL;
}

/* An earlier frame is kept only in brief, so its message is made anew. */
static void describe_kept(struct text *text, const struct line *line, const struct kept_frame *kept,
                          const struct frame *frame)
{
    struct signal signals[PDO_MAX_ENTRIES];
    struct message message = {frame, kept->kind, kept->node, .code = frame->data[0], .signals = signals};
    message.facts = kept->node != 0 ? decoder_node(line->decoder, kept->node) : NULL;
    if (kept->kind == MESSAGE_SDO_REQUEST || kept->kind == MESSAGE_SDO_REPLY) {
        describe_title(text, &message);
        text_format(text, "  %s  %04X:%02X", decoder_node(line->decoder, kept->node)->name, kept->index, kept->sub);
        return;
    }
    if (kept->kind == MESSAGE_HEARTBEAT || kept->kind == MESSAGE_GUARD_REPLY) {
        message.code &= ~(unsigned)NMT_GUARD_TOGGLE;
    } else if (kept->kind == MESSAGE_EMCY) {
        message.code = (uint16_t)kept->data;
        message.error_register = frame->data[2];
    } else if ((kept->kind == MESSAGE_TPDO || kept->kind == MESSAGE_RPDO) && !read_pdo(line, kept, &message, signals)) {
        message = (struct message){frame};
    }
    describe_message(text, &message);
}

void evidence_add(struct finding_example *example, const struct line *line, const struct kept_frame *kept)
{
    if (kept == NULL || kept->kind == MESSAGE_UNKNOWN) {
        return;
    }
    struct text text = {0};
    struct frame frame = {.id = kept->id, .length = kept->length};
    if (is_being_fed(line, kept)) {
        frame = *line->message->frame;
        describe_message(&text, line->message);
    } else {
        put_le(frame.data, FRAME_CLASSIC_SIZE, kept->data);
        frame.flags = kept->kind == MESSAGE_GUARD_REQUEST ? FRAME_REMOTE : 0;
        describe_kept(&text, line, kept, &frame);
    }
    frame.time = kept->time;
    frame.flags |= line->clock.timed ? 0 : FRAME_UNTIMED;
    example->frames[example->frame_count++] =
        (struct evidence_frame){frame, arena_string(&example->arena, text_string(&text))};
    text_free(&text);
}
