/* Hands each message to the part of the line that it concerns. */
#include "analyzer/line/line.h"

#include "analyzer/decoder/variable.h"
#include "analyzer/line/labels.h"
#include "analyzer/line/node_sdo.h"
#include "analyzer/line/pdo_deviation.h"
#include "analyzer/line/pdo_frames.h"
#include "canopen/emcy.h"
#include "canopen/nmt.h"
#include "canopen/objects.h"

#include <linux/can.h>
#include <linux/can/error.h>
#include <stdlib.h>

#define TICK (20 * MILLISECOND)

static void tell(const struct line *line, enum line_event_kind kind)
{
    line_tell(&line->context, &(struct line_event){kind});
}

__attribute__((noinline)) static void interrupt(struct line *line)
{
    sync_interrupt(&line->sync);
    load_start_window(&line->load, line->clock.now);
    for (size_t i = 0; i < line->pdo_count; i++) {
        struct pdo_slip *slip = &line->pdos[i]->cycle.slip;
        slip->kind = slip->was_told ? slip->kind : SLIP_NONE;
    }
    for (size_t i = 0; i < line->node_count; i++) {
        struct line_node *node = line->known_nodes[i];
        pdos_halt(node);
        heartbeat_interrupt(&node->heartbeat);
        node->unanswered_reset = node_boot_up_is_overdue(node) ? node->unanswered_reset : NEVER;
        node->request.is_waiting = false;
        node->may_be_reset = line->has_lost_frames;
    }
    tell(line, LINE_HOLE);
    line->is_interrupted = line->has_lost_frames = false;
}

static void review_machine(struct line *line, struct line_node *node)
{
    if (machine_review(&node->machine, &node->values, node->is_running, line->machine_bits)) {
        cut_list_add(&line->cuts, &node->machine.saw.last_cut);
    }
}

__attribute__((noinline)) static void take_new_word(struct line *line, struct line_node *node)
{
    const uint32_t before = line->machine_bits;
    review_machine(line, node);
    line->machine_bits = 0;
    for (size_t i = 0; i < line->node_count; i++) {
        line->machine_bits |= machine_sends_cut_pulse(&line->known_nodes[i]->machine) ? LINE_BIT_CUT_PULSE : 0;
    }
    for (size_t i = 0; i < line->node_count && line->machine_bits != before; i++) {
        review_machine(line, line->known_nodes[i]);
    }
}

__attribute__((noinline)) static void tick(struct line *line)
{
    line->next_tick = line->clock.now + TICK;
    if (line->is_interrupted) {
        return;
    }
    if (line->clock.timed) {
        const int64_t busy_time = clock_busy_time(&line->clock);
        sync_review(&line->sync);
        load_review(&line->load, &line->context);
        for (size_t i = 0; i < line->node_count; i++) {
            struct line_heartbeat *heartbeat = &line->known_nodes[i]->heartbeat;
            if (heartbeat->last_busy < busy_time - heartbeat->period) {
                heartbeat_review(heartbeat);
            }
            if (line->clock.now >= line->known_nodes[i]->machine.next_review) {
                review_machine(line, line->known_nodes[i]);
            }
        }
    }
    tell(line, LINE_TICK);
}

static void take_pdo(struct line *line, struct line_node *node, const struct message *message)
{
    size_t at = 0;
    while (at < node->pdo_count && node->pdos[at]->index != message->pdo->index) {
        at++;
    }
    if (at == LINE_MOST_PDOS) {
        node->has_unfollowed_pdos = true;
        return;
    }
    if (at == node->pdo_count) {
        struct line_pdo *pdo = allocate(1, sizeof *pdo);
        *pdo = (struct line_pdo){node, &line->sync, message->pdo->index, message->kind == MESSAGE_TPDO};
        node->pdos[node->pdo_count++] = line->pdos[line->pdo_count++] = pdo;
    }
    line->pdo_by_id[message->frame->id] = node->pdos[at];
    pdo_take(node->pdos[at], message, &line->frame);
}

static void take_sdo(struct line *line, struct line_node *node, const struct message *message)
{
    if (message->object != NULL) {
        line->frame.index = message->object->index;
        line->frame.sub = message->object->sub;
    }
    if (node_take_sdo(node, message) && line->frame.index == OD_HEARTBEAT_CONSUMER) {
        const struct consumer consumer = consumer_unpack((uint32_t)message->signals[0].raw);
        if (consumer.reserved == 0 && consumer.node >= 1 && consumer.node <= NODE_ID_MAX) {
            line_add_node(line, consumer.node)->heartbeat.consumer_time = consumer.milliseconds * MILLISECOND;
        }
    }
}

/* Whether a frame that breaks its layout still says what it should. Some stacks fill every frame up with zeros. */
static bool is_readable(const struct line *line, const struct line_node *node, const struct message *message)
{
    if (message->kind == MESSAGE_EMCY) {
        return node_is_real(node) && message->frame->length >= EMCY_REGISTER_AT;
    }
    return (message->remarks & (REMARK_SHORT | REMARK_COMMAND)) == 0 &&
           (node_is_real(node) || line->frame.data == (uint8_t)line->frame.data);
}

static void take_state_or_emcy(struct line *line, struct line_node *node, const struct message *message)
{
    if ((message->remarks & ~(unsigned)REMARK_TOGGLE) != 0) {
        node_tell(node, LINE_MALFORMED);
        if (!is_readable(line, node, message)) {
            line->load.foreign_frames += !node_is_real(node);
            return;
        }
    }
    if (message->kind == MESSAGE_EMCY) {
        node_take_emcy(node, (uint16_t)message->code);
    } else if (message->kind == MESSAGE_BOOT_UP) {
        node->values.has_booted = true;
        node->values.boot_time = line->clock.now;
        node_take_boot_up(node);
    } else {
        node_take_state(node, (uint8_t)message->code);
    }
}

static void take_from_node(struct line *line, const struct message *message)
{
    struct line_node *node = line_add_node(line, message->node);
    if (message->facts->profile != node->profile) {
        line_rename_node(line, node->id);
    } else if (message->reconfigured) {
        pdos_unbind(node);
    }
    if (message->pdo != NULL) {
        take_pdo(line, node, message);
    } else if (message->kind == MESSAGE_SDO_REQUEST || message->kind == MESSAGE_SDO_REPLY) {
        take_sdo(line, node, message);
    } else if (message->kind == MESSAGE_GUARD_REQUEST) {
        node_tell(node, LINE_GUARD_REQUEST);
        heartbeat_take_guard_request(&node->heartbeat);
    } else {
        take_state_or_emcy(line, node, message);
    }
    line->is_canopen |= node->has_shown_canopen;
    if (node->values.has_new_word) {
        take_new_word(line, node);
    }
}

static void take_command(struct line *line, uint8_t command, uint8_t id)
{
    bool is_news = id == NMT_ALL_NODES ? line->node_count == 0 : node_take_command(line_add_node(line, id), command);
    for (size_t i = 0; id == NMT_ALL_NODES && i < line->node_count; i++) {
        is_news |= node_take_command(line->known_nodes[i], command);
    }
    if (id == NMT_ALL_NODES && nmt_command_is_reset(command)) {
        reset_commands_add(&line->broadcast_resets, line->clock.now);
    }
    line->is_canopen = true;
    sync_reconsider_need(&line->sync);
    if (is_news) {
        timeline_note(&line->timeline, (struct timeline_entry){line->clock.now, TIMELINE_NMT_COMMAND, id}, "NMT %s%s",
                      nmt_command_name(command), id == NMT_ALL_NODES ? " to all" : "");
    }
}

static void take_sync(struct line *line)
{
    if (line->sync.count > 0) {
        line->is_canopen = true;
        clock_count_sync(&line->clock);
        line->frame.time = line->clock.now;
    }
    sync_take(&line->sync);
    pdos_begin_cycle(line->pdos, line->pdo_count, &line->sync);
}

static void take_error_frame(struct line *line, const struct frame *frame)
{
    line->load.error_frames++;
    tell(line, LINE_ERROR_FRAME);
    if ((frame->id & CAN_ERR_BUSOFF) != 0 ||
        ((frame->id & CAN_ERR_CRTL) != 0 && frame->length > 1 && (frame->data[1] & CAN_ERR_CRTL_RX_OVERFLOW) != 0)) {
        line_lose(line, LOSS_DROPPED_FRAMES);
    }
}

__attribute__((noinline)) static void take(struct line *line, const struct message *message)
{
    if (message->kind == MESSAGE_ERROR) {
        take_error_frame(line, message->frame);
        return;
    }
    line->load.bits += frame_bits(message->frame);
    if (message->kind != MESSAGE_NMT && message->facts != NULL) {
        take_from_node(line, message);
    } else if (message->remarks != 0) {
        line->load.foreign_frames++;
        tell(line, LINE_MALFORMED);
    } else if (message->kind == MESSAGE_SYNC) {
        take_sync(line);
    } else if (message->kind == MESSAGE_NMT) {
        take_command(line, (uint8_t)message->code, message->node);
    } else if (message->kind == MESSAGE_TIME) {
        tell(line, LINE_TIME);
    } else if (message->kind == MESSAGE_UNKNOWN) {
        line->load.foreign_frames++;
    }
}

__attribute__((noinline)) static void take_time(struct line *line, const struct frame *frame)
{
    const bool was_timed = line->clock.timed;
    const struct clock_jump jump = clock_take(&line->clock, frame, line->sync.period, line->sync.last.time);
    if (line->load.frames == 0) {
        load_start_window(&line->load, line->clock.now);
    }
    if (line->clock.timed && !was_timed) { /* the SYNCs so far were only counted */
        line->sync.anchored &= line->sync.count == 1;
    }
    if (jump.undone != 0) {
        line_tell(&line->context, &(struct line_event){LINE_TIME_UNDONE, .deviation = &(struct deviation){
                                                                             jump.undone_from, 0, jump.undone}});
    }
    if (jump.step != 0) {
        line->is_interrupted = true;
        timeline_note(&line->timeline, (struct timeline_entry){line->clock.now}, "the timestamps jump %s by %s",
                      jump.step < 0 ? "back" : "ahead", span_label(llabs(jump.step)).text);
    }
}

const struct message *line_feed(struct line *line, const struct frame *frame)
{
    if (!clock_take_short_step(&line->clock, frame)) {
        take_time(line, frame);
    }
    if (line->is_interrupted) {
        interrupt(line);
    }
    if (line->clock.now >= line->next_tick) {
        tick(line);
    }
    const struct message *message = decoder_feed(line->decoder, frame);
    const uint64_t mask = frame->length < FRAME_CLASSIC_SIZE ? (UINT64_C(1) << (8 * frame->length)) - 1 : UINT64_MAX;
    line->message = message;
    line->frame = (struct kept_frame){line->clock.now, frame_payload(frame) & mask, (uint16_t)frame->id,
                                      frame->length,   (uint8_t)message->kind,      message->node};
    line->load.frames++;
    struct line_pdo *pdo = message->pdo != NULL ? line->pdo_by_id[frame->id] : NULL;
    if (pdo_is_steady(pdo, message)) {
        line->load.bits += pdo->frame_bits;
        pdo_take_steady(pdo, message, &line->frame);
        if (pdo->node->values.has_new_word) {
            take_new_word(line, pdo->node);
        }
    } else {
        take(line, message);
    }
    line->message = NULL;
    return message;
}

void line_advance(struct line *line, int64_t time)
{
    if (!line->link_is_down) {
        clock_advance(&line->clock, time);
        if (line->clock.now >= line->next_tick && line->clock.started) {
            tick(line);
        }
    }
}

void line_finish(struct line *line)
{
    if (line->is_interrupted) {
        interrupt(line);
    }
    tick(line);
    sync_finish(&line->sync);
    load_finish(&line->load, &line->context);
    for (size_t i = 0; i < line->node_count; i++) {
        heartbeat_finish(&line->known_nodes[i]->heartbeat);
    }
    for (size_t i = 0; i < line->pdo_count; i++) {
        pdo_finish(line->pdos[i]);
    }
    tell(line, LINE_END);
}
