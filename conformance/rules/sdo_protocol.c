/* SDO frames follow the protocol, and each request gets one reply, from one device. */
#include "analyzer/decoder/describe.h"
#include "canopen/sdo.h"
#include "conformance/rules/shared_node_id.h"
#include "conformance/rules/subjects.h"

/* How requests and replies have paired up since the last hole. */
struct sdo_pairing {
    bool has_begun;    /* a transfer was seen from its start, so a frame that fits none is out of place */
    bool is_derailed;  /* the client has broken the protocol, so any reply may follow, until it starts anew */
    unsigned owed;     /* replies to requests that the client gave up */
    bool was_answered; /* the last request was, by `reply` */
    struct kept_frame reply;
};

enum reply_kind {
    REPLY_IN_TURN, /* also any request */
    REPLY_LATE,
    REPLY_SECOND,
};

static void pair_request(struct sdo_pairing *pairing, const struct message *message)
{
    const struct transfer *given_up = message->step == STEP_ABORT ? message->transfer : message->dropped;
    const bool begins = message->step == STEP_INITIATE && message->transfer != NULL && message->remarks == 0;
    pairing->owed += given_up != NULL && given_up->unanswered;
    pairing->is_derailed = !begins && (pairing->is_derailed || message->remarks != 0 || message->step == STEP_INVALID);
    pairing->was_answered = false;
}

/* Call once for each SDO frame. */
static enum reply_kind pair(struct sdo_pairing *pairing, const struct line *line)
{
    const struct message *message = line->message;
    if (message->kind == MESSAGE_SDO_REQUEST) {
        pair_request(pairing, message);
        return REPLY_IN_TURN;
    }
    const bool is_unpaired = (message->remarks & (REMARK_STRAY | REMARK_WRONG_OBJECT)) != 0;
    if (!is_unpaired) {
        pairing->has_begun |= message->step == STEP_INITIATE && message->transfer != NULL;
        pairing->was_answered = message->step == STEP_INITIATE || message->step == STEP_ABORT;
        pairing->reply = line->frame;
        return REPLY_IN_TURN;
    }
    if (pairing->owed > 0) {
        pairing->owed--;
        return REPLY_LATE;
    }
    const bool repeats_entry = line->frame.index == pairing->reply.index && line->frame.sub == pairing->reply.sub;
    return pairing->was_answered && repeats_entry && line->frame.index != 0 && !pairing->is_derailed &&
                   line->frame.time - pairing->reply.time < SECOND_REPLY_TIME
               ? REPLY_SECOND
               : REPLY_IN_TURN;
}

/* A frame that the recorder missed gives the same picture as some breaches, so those only warn. */
static enum basis basis_of(const struct rule_context *context, enum remark remark)
{
    const struct message *message = context->line->message;
    if (remark == REMARK_TYPE_SIZE && message->transfer != NULL) {
        const struct profile_entry *row = message->transfer->variable.entry;
        if (row == NULL || !node_profile_is_certain(context->node)) {
            return BASIS_INFERRED;
        }
        return basis_weaker(basis_of_facts(row->basis, FACT_TYPE),
                            message->transfer->is_write ? BASIS_ADVICE : BASIS_SHALL);
    }
    const bool is_in_transfer = decoder_open_transfer(context->line->decoder, context->node->id) != NULL;
    const bool may_be_missed = (message->remarks & REMARK_SEQUENCE) != 0 ||
                               (remark == REMARK_STRAY && (!is_in_transfer || message->kind == MESSAGE_SDO_REQUEST));
    return may_be_missed ? BASIS_ADVICE : BASIS_SHALL;
}

static void report_remark(struct rule_context *context, enum remark remark)
{
    const struct line *line = context->line;
    const struct message *message = line->message;
    const struct kept_frame *request = &context->node->request.frame;
    const struct transfer *open = decoder_open_transfer(line->decoder, context->node->id);
    const struct transfer *transfer = message->transfer != NULL ? message->transfer : open;
    const bool is_of_data = (remark & (REMARK_CRC | REMARK_SIZE | REMARK_TYPE_SIZE)) != 0;
    const bool by_client = is_of_data && transfer != NULL ? transfer->is_write : message->kind == MESSAGE_SDO_REQUEST;
    const struct incident incident = {
        transfer != NULL ? place_of_entry(transfer->variable.index, transfer->variable.sub) : (struct place){0},
        by_client ? PARTY_MASTER : PARTY_DEVICE, remark, basis_of(context, remark),
        .frames = {message->kind == MESSAGE_SDO_REPLY && transfer != NULL ? request : NULL, &line->frame}};
    const char *side = by_client ? "the client" : "the node";
    if (rule_count_repeat(context, &incident)) {
        return;
    }
    if (remark == REMARK_WRONG_OBJECT && transfer != NULL) {
        rule_report(context, &incident, "the %s of %04X:%02X is answered with %04X:%02X",
                    transfer->is_write ? "write" : "read", transfer->variable.index, transfer->variable.sub,
                    line->frame.index, line->frame.sub);
    } else if (remark == REMARK_STRAY && !by_client && transfer != NULL && line->frame.data == request->data) {
        rule_report(context, &incident, "the node echoes a %s of the client",
                    transfer->mode == TRANSFER_BLOCK ? "block segment" : "frame");
    } else if (remark == REMARK_STRAY) {
        rule_report(context, &incident, "%s sent an SDO frame that does not belong to any %s", side,
                    transfer != NULL ? "step of the open transfer" : "open transfer");
    } else {
        struct text text = {0};
        describe_remark(&text, message, remark);
        rule_report(context, &incident, "%s violates the SDO protocol: %s", side, text_string(&text));
        text_free(&text);
    }
}

static void judge_protocol(struct rule_context *context, const struct line_event *event)
{
    struct sdo_pairing *pairing = context->state;
    const struct message *message = context->line->message;
    const bool is_reply = message->kind == MESSAGE_SDO_REPLY;
    const bool was_derailed = pairing->is_derailed;
    unsigned remarks = message->remarks;
    if (pair(pairing, context->line) != REPLY_IN_TURN) {
        return;
    }
    if (is_reply && message->transfer != NULL) {
        rule_exercise(context, event);
    }
    /* Either side may abort at any time. Before a first transfer, any frame may be a segment of an earlier block. */
    if (message->step == STEP_ABORT || was_derailed || !pairing->has_begun) {
        remarks &= ~(unsigned)REMARK_STRAY;
    }
    const bool is_in_step = pairing->has_begun || (is_reply && context->node->request.is_waiting);
    if (!is_in_step || (is_reply && was_derailed)) {
        remarks &= REMARK_SHORT;
    }
    if (remarks != 0) { /* the first of them explains the others */
        report_remark(context, (enum remark)(remarks & -remarks));
    }
}

struct shared_node_id {
    struct sdo_pairing pairing;
    struct kept_frame boot_up; /* that answered a reset command, while no command has come since */
};

static void judge_second_reply(struct rule_context *context, const struct line_event *event)
{
    struct sdo_pairing *pairing = &((struct shared_node_id *)context->state)->pairing;
    const struct kept_frame *frame = &context->line->frame;
    const enum reply_kind kind = pair(pairing, context->line);
    if (kind == REPLY_SECOND) {
        struct arena arena = {0};
        const struct breach breach = second_reply_breach(&arena, context->node->id, frame->data != pairing->reply.data);
        rule_report(context,
                    &(struct incident){.basis = breach.basis,
                                       .expected = breach.expected,
                                       .observed = breach.observed,
                                       .frames = {&context->node->request.frame, &pairing->reply, frame}},
                    "%s", breach.message);
        arena_free(&arena);
    } else if (pairing->was_answered) {
        rule_exercise(context, event);
    }
}

static void judge_second_boot_up(struct rule_context *context, const struct line_event *event)
{
    struct shared_node_id *state = context->state;
    const struct line *line = context->line;
    const struct kept_frame first = state->boot_up;
    const bool was_reset = node_was_reset(context->node);
    if (!was_reset && first.kind == MESSAGE_BOOT_UP && line->clock.timed && line->frame.time - first.time < SECOND) {
        rule_report(context, &(struct incident){.basis = BASIS_ADVICE, .frames = {&first, &line->frame}},
                    "two devices may share node-ID %u: one reset command got two boot-ups", context->node->id);
    }
    rule_forget(context, event);
    state->boot_up = was_reset ? line->frame : state->boot_up;
}

const struct rule sdo_protocol_rules[] = {
    {{"traffic.sdo-protocol", "Every SDO frame follows the protocol and fits its transfer", "CiA 301, 7.2.4.3"},
     "every SDO transfer followed the protocol",
     "there was no SDO transfer",
     RULE_NAMES_ENTRY,
     sizeof(struct sdo_pairing),
     .on = {[LINE_SDO] = judge_protocol, [LINE_BOOT_UP] = rule_forget, [LINE_HOLE] = rule_forget}},
    {{"traffic.node-id", "No two devices share a node-ID", SHARED_NODE_ID_CLAUSE, .party = PARTY_BUS},
     "each request got one reply",
     "no node answered an SDO request",
     .state_size = sizeof(struct shared_node_id),
     .on = {[LINE_SDO] = judge_second_reply, [LINE_BOOT_UP] = judge_second_boot_up, [LINE_HOLE] = rule_forget}},
    {{0}},
};
