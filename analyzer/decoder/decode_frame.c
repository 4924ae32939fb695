/* One frame to one message. */
#include "analyzer/decoder/decoder.h"

#include "analyzer/decoder/decoder_state.h"
#include "analyzer/decoder/node_setup.h"
#include "analyzer/decoder/variable.h"
#include "canopen/emcy.h"
#include "canopen/nmt.h"

enum {
    NMT_LENGTH = 2,
    TIME_LENGTH = 6,
    STATE_LENGTH = 1,
};

/* A state that comes later than this after a guarding request, without the toggle bit, is a heartbeat. */
#define GUARD_REPLY_WINDOW (100 * MILLISECOND)

static void expect_length(struct message *message, uint8_t least, uint8_t usual, uint8_t greatest)
{
    const uint8_t length = message->frame->length;
    if (length < least || length > greatest) {
        message->remarks |= length < least ? REMARK_SHORT : REMARK_LONG;
        message->expected_length = usual;
    }
}

static void expect_exactly(struct message *message, uint8_t length)
{
    expect_length(message, length, length, length);
}

static uint8_t byte_at(const struct frame *frame, size_t position)
{
    return position < frame->length ? frame->data[position] : 0;
}

static const struct pdo_layout *layout_of(struct decoder *decoder, struct route *route, struct node *node)
{
    if (route->pdo != NULL) {
        return route->pdo;
    }
    struct pdo_layout *pdo = node_pdo(node, route->index);
    routes_follow_pdo(&decoder->routes, node->facts.id, pdo); /* a predefined one may be new */
    route->pdo = route->node == node->facts.id && route->index == pdo->index ? pdo : NULL;
    return pdo;
}

static inline void take_signals(struct decoder *decoder, struct message *message, struct node *node, size_t count)
{
    const struct pdo_layout *pdo = message->pdo;
    const struct variable *variables = pdo->variables;
    const uint64_t payload = frame_payload(message->frame);
    message->signal_count = count;
    /* A device does not apply a PDO that is too short. */
    if (pdo->control != NULL && pdo->control < variables + count && (message->remarks & REMARK_SHORT) == 0) {
        node->facts.has_control = true;
        node->facts.control = (uint32_t)variable_extract(pdo->control, payload);
    }
    for (size_t i = 0; i < count; i++) {
        struct signal *signal = &decoder->signals[i]; /* a compound literal would clear it first */
        signal->variable = &variables[i];
        signal->raw = variable_extract(&variables[i], payload);
        signal->ignored = false;
    }
    for (size_t i = 0; pdo->may_be_ignored && i < count; i++) {
        decoder->signals[i].ignored = variable_is_ignored(&variables[i], &node->facts);
    }
}

static void decode_pdo(struct decoder *decoder, struct route *route, struct node *node)
{
    struct message *message = &decoder->message;
    const struct pdo_layout *pdo = layout_of(decoder, route, node);
    if (!pdo->has_mapping && decoder->guesser != NULL) {
        message->identified = message->reconfigured =
            guess_from_pdo(decoder->guesser, &decoder->learner, node, pdo, message->frame);
    }
    message->pdo = pdo;
    expect_length(message, pdo->least_length, pdo->length, pdo->greatest_length);
    take_signals(decoder, message, node, pdo_whole_variables(pdo, message->frame->length));
}

static void take_transferred_value(struct decoder *decoder, struct node *node)
{
    const struct transfer *transfer = decoder->message.transfer;
    const struct variable *variable = &transfer->variable;
    const bool is_number = variable_is_number(variable, transfer->size);
    const int64_t raw = is_number ? variable_read(variable, transfer->data, (size_t)transfer->size) : 0;
    if (variable->is_control && is_number) {
        node->facts.has_control = true;
        node->facts.control = (uint32_t)raw;
    }
    decoder->signals[0] = (struct signal){variable, raw, variable_is_ignored(variable, &node->facts)};
    decoder->message.signal_count = 1;
}

static void decode_sdo(struct decoder *decoder, struct node *node)
{
    struct message *message = &decoder->message;
    if (node->sdo == NULL) {
        node->sdo = allocate(1, sizeof *node->sdo);
    }
    if (node->facts.profile == NULL && decoder->base == NULL) {
        struct error unused;
        decoder->base = catalog_find(decoder->learner.catalog, "cia301", &unused);
    }
    expect_exactly(message, FRAME_CLASSIC_SIZE);
    sdo_session_feed(node->sdo, node->facts.profile != NULL ? node->facts.profile : decoder->base, message);
    if (message->transfer == NULL || message->transfer->state == TRANSFER_OPEN) {
        return;
    }
    if (message->transfer->state == TRANSFER_DONE) {
        take_transferred_value(decoder, node);
    }
    learn_from_transfer(&decoder->learner, node, message);
}

static void decode_nmt(struct decoder *decoder)
{
    struct message *message = &decoder->message;
    const uint8_t command = byte_at(message->frame, 0);
    const uint8_t node = byte_at(message->frame, 1);
    const bool known = command == NMT_START || command == NMT_STOP || command == NMT_ENTER_PRE_OPERATIONAL ||
                       command == NMT_RESET_NODE || command == NMT_RESET_COMMUNICATION;
    expect_exactly(message, NMT_LENGTH);
    if (message->frame->length < NMT_LENGTH) {
        return;
    }
    message->remarks |= known && node <= NODE_ID_MAX ? 0 : REMARK_COMMAND;
    if (node <= NODE_ID_MAX) {
        message->code = command;
        message->node = node;
        message->facts = node != NMT_ALL_NODES ? &decoder->nodes[node].facts : NULL;
    }
}

static void decode_boot_up(struct decoder *decoder, struct node *node)
{
    struct message *message = &decoder->message;
    message->kind = MESSAGE_BOOT_UP;
    node->facts.state = NMT_PRE_OPERATIONAL;
    node->facts.has_control = false;
    node->has_guard_toggle = false;
    if (node->sdo != NULL) {
        sdo_session_drop(node->sdo, message);
    }
    learn_from_boot_up(&decoder->learner, node, message);
}

static void decode_state(struct decoder *decoder, struct node *node)
{
    struct message *message = &decoder->message;
    const uint8_t byte = byte_at(message->frame, 0);
    const uint8_t state = byte & (uint8_t)~NMT_GUARD_TOGGLE;
    const bool toggle = (byte & NMT_GUARD_TOGGLE) != 0;
    const bool asked =
        node->guard_asked && (uint64_t)message->frame->time - (uint64_t)node->guard_time <= GUARD_REPLY_WINDOW;
    node->guard_asked = false;
    expect_exactly(message, STATE_LENGTH);
    message->code = message->frame->length > 0 ? state : NMT_STATE_UNKNOWN;
    if (message->frame->length == 0) {
        return;
    }
    if (byte == NMT_BOOT_UP) {
        decode_boot_up(decoder, node);
        return;
    }
    if (asked || toggle) {
        message->kind = MESSAGE_GUARD_REPLY;
        message->remarks |= node->has_guard_toggle && node->guard_toggle == toggle ? REMARK_TOGGLE : 0;
    }
    node->has_guard_toggle = asked || toggle;
    node->guard_toggle = toggle;
    if (state == NMT_STOPPED || state == NMT_OPERATIONAL || state == NMT_PRE_OPERATIONAL) {
        node->facts.state = state;
    } else {
        message->remarks |= REMARK_COMMAND;
    }
    if (decoder->guesser != NULL && (decoder->guesser->has_guessed || decoder->guesser->always_names_master) &&
        node->facts.is_master != guess_may_be_master(node)) {
        guess_name_master(decoder->nodes, decoder_master(decoder));
    }
}

static void decode_remote(struct decoder *decoder, struct route *route, struct node *node)
{
    struct message *message = &decoder->message;
    if (route->kind == MESSAGE_HEARTBEAT) {
        message->kind = MESSAGE_GUARD_REQUEST;
        node->guard_asked = true;
        node->guard_time = message->frame->time;
    } else if (route->kind == MESSAGE_TPDO) {
        message->pdo = layout_of(decoder, route, node);
    } else {
        *message = (struct message){.frame = message->frame};
    }
}

static void decode_data(struct decoder *decoder, struct route *route, struct node *node)
{
    struct message *message = &decoder->message;
    switch (message->kind) {
    case MESSAGE_TPDO:
    case MESSAGE_RPDO:
        decode_pdo(decoder, route, node);
        break;
    case MESSAGE_SYNC:
        expect_length(message, 0, 0, 1);
        message->code = byte_at(message->frame, 0);
        break;
    case MESSAGE_HEARTBEAT:
        decode_state(decoder, node);
        break;
    case MESSAGE_SDO_REQUEST:
    case MESSAGE_SDO_REPLY:
        decode_sdo(decoder, node);
        break;
    case MESSAGE_NMT:
        decode_nmt(decoder);
        break;
    case MESSAGE_EMCY:
        expect_exactly(message, FRAME_CLASSIC_SIZE);
        message->code = byte_at(message->frame, 0) | (uint32_t)byte_at(message->frame, 1) << 8;
        message->error_register = byte_at(message->frame, EMCY_REGISTER_AT);
        break;
    case MESSAGE_TIME:
        expect_exactly(message, TIME_LENGTH);
        break;
    default:
        break;
    }
}

__attribute__((noinline)) static const struct message *decode_any(struct decoder *decoder, const struct frame *frame)
{
    /* Copying is faster than the string instruction with which compilers clear a struct of this size. */
    static const struct message blank;
    struct message *message = &decoder->message;
    *message = blank;
    message->frame = frame;
    if ((frame->flags & (FRAME_ERROR | FRAME_EXTENDED | FRAME_FD)) != 0 || frame->id >= FRAME_ID_COUNT) {
        message->kind = (frame->flags & FRAME_ERROR) != 0 ? MESSAGE_ERROR : MESSAGE_UNKNOWN;
        return message;
    }
    struct route *route = &decoder->routes.by_id[frame->id];
    struct node *node = &decoder->nodes[route->node];
    message->kind = route->kind;
    message->node = route->node;
    message->facts = route->node != 0 ? &node->facts : NULL;
    message->signals = decoder->signals;
    if ((frame->flags & FRAME_REMOTE) != 0) {
        decode_remote(decoder, route, node);
    } else {
        decode_data(decoder, route, node);
    }
    return message;
}

const struct message *decoder_feed(struct decoder *decoder, const struct frame *frame)
{
    if (!frame_is_plain(frame) || frame->id >= FRAME_ID_COUNT) {
        return decode_any(decoder, frame);
    }
    const struct route route = decoder->routes.by_id[frame->id];
    if (route.pdo == NULL || !route.pdo->has_mapping || frame->length != route.pdo->length) {
        return decode_any(decoder, frame);
    }
    struct message *message = &decoder->usual_pdo;
    struct node *node = &decoder->nodes[route.node];
    message->frame = frame;
    message->kind = route.kind;
    message->node = route.node;
    message->facts = &node->facts;
    message->pdo = route.pdo;
    take_signals(decoder, message, node, route.pdo->variable_count);
    return message;
}
