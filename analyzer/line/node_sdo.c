#include "analyzer/line/node_sdo.h"

#include "analyzer/line/pdo_frames.h"
#include "canopen/objects.h"

static void take_request(struct line_node *node, const struct message *message)
{
    const struct transfer *transfer = message->transfer;
    /* A node may ignore a request that is malformed. */
    node->request = (struct open_request){
        .is_waiting = message->step != STEP_ABORT && transfer != NULL && transfer->unanswered &&
                      message->remarks == 0 && transfer->variable.index >= OD_DEVICE_TYPE,
        .is_own = (message->frame->flags & FRAME_OWN) != 0,
        .frame = *node->sync->context->frame,
    };
}

static void take_reply(struct line_node *node)
{
    const struct line_clock *clock = node->sync->context->clock;
    node_show_canopen(node);
    node->has_served_sdo = true;
    node->request.is_waiting = false;
    if (clock->timed && clock->resolution <= MILLISECOND && !node->request.is_own) {
        timing_add(&node->sdo_reply, clock->now - node->request.frame.time);
    }
}

bool node_take_sdo(struct line_node *node, const struct message *message)
{
    node_tell(node, LINE_SDO);
    if (message->kind == MESSAGE_SDO_REQUEST) {
        take_request(node, message);
    } else if (node->request.is_waiting &&
               (message->transfer != NULL || (message->remarks & REMARK_WRONG_OBJECT) != 0)) {
        take_reply(node);
    }
    if (message->signal_count != 1 || message->transfer == NULL || message->transfer->state != TRANSFER_DONE) {
        return false;
    }
    const struct signal *signal = &message->signals[0];
    if (signal->variable->index == OD_HEARTBEAT_PRODUCER) {
        heartbeat_configure(&node->heartbeat, (uint16_t)signal->raw * MILLISECOND, message->transfer->is_write);
    } else if (signal->variable->index == OD_SYNC_WINDOW) {
        node->sync_window = (uint32_t)signal->raw * MICROSECOND;
    }
    node_tell(node, LINE_SDO_VALUE);
    if (values_take_transfer(&node->values, message)) {
        pdos_reread(node);
    }
    return true;
}
