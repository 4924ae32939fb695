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

enum {
    SCANNED_NODES = 4,
};

#define TICK (20 * MILLISECOND)

struct line *line_create(struct decoder *decoder, const struct line_limits *limits)
{
    static const struct line_limits defaults = LINE_DEFAULT_LIMITS;
    struct line *line = allocate(1, sizeof *line);
    line->decoder = decoder;
    line->limits = limits != NULL ? *limits : defaults;
    line->context = (struct line_context){&line->limits, &line->clock, &line->frame, &line->timeline};
    line->clock.jitter = line->limits.jitter;
    line->sync.context = &line->context;
    line->sync.expected_period = line->limits.sync_period;
    line->next_tick = INT64_MIN;
    return line;
}

void line_free(struct line *line)
{
    if (line == NULL) {
        return;
    }
    for (size_t i = 0; i < line->pdo_count; i++) {
        free(line->pdos[i]->latency.distribution);
        free(line->pdos[i]);
    }
    for (size_t i = 0; i < line->node_count; i++) {
        struct line_node *node = line->known_nodes[i];
        values_forget(&node->values);
        free(node->heartbeat.interval.distribution);
        free(node->sdo_reply.distribution);
        free(node);
    }
    free(line->sync.interval.distribution);
    timeline_free(&line->timeline);
    free(line);
}

void line_listen(struct line *line, line_listener *listener, void *data)
{
    line->context.listener = listener;
    line->context.listener_data = data;
}

void line_set_bit_rate(struct line *line, uint32_t bit_rate)
{
    line->load.bit_rate = bit_rate;
}

static void tell(const struct line *line, enum line_event_kind kind)
{
    line_tell(&line->context, &(struct line_event){kind});
}

static void adopt_profile(struct line *line, struct line_node *node)
{
    pdos_unbind(node);
    values_forget(&node->values);
    node->profile = node->facts->profile;
    if (node->profile != NULL && line->sync.expected_period == 0) {
        line->sync.expected_period = node->profile->sync_period;
    }
    node_tell(node, LINE_PROFILE);
}

/* It is added if it is new. */
static struct line_node *node_of(struct line *line, uint8_t id)
{
    if (line->nodes[id] == NULL) {
        const struct node_facts *facts = decoder_node(line->decoder, id);
        struct line_node *node = allocate(1, sizeof *node);
        *node = (struct line_node){
            .id = id,
            .facts = facts,
            .sync = &line->sync,
            .state = NMT_STATE_UNKNOWN,
            .expected_state = NMT_STATE_UNKNOWN,
            .resets = line->broadcast_resets,
            .unanswered_reset = NEVER,
            .heartbeat = {&line->sync, id},
            .values = {&line->context, facts},
        };
        line->nodes[id] = line->known_nodes[line->node_count++] = node;
        adopt_profile(line, node);
    }
    return line->nodes[id];
}

void line_rename_node(struct line *line, uint8_t id)
{
    if (line->nodes[id] != NULL) {
        adopt_profile(line, line->nodes[id]);
    }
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

__attribute__((noinline)) static void tick(struct line *line)
{
    line->next_tick = line->clock.now + TICK;
    if (line->is_interrupted) {
        return;
    }
    if (line->clock.timed) {
        sync_review(&line->sync);
        load_review(&line->load, &line->context);
        for (size_t i = 0; i < line->node_count; i++) {
            heartbeat_review(&line->known_nodes[i]->heartbeat);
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
            node_of(line, consumer.node)->heartbeat.consumer_time = consumer.milliseconds * MILLISECOND;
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
        node_take_boot_up(node);
    } else {
        node_take_state(node, (uint8_t)message->code);
    }
}

static void take_from_node(struct line *line, const struct message *message)
{
    struct line_node *node = node_of(line, message->node);
    if (message->facts->profile != node->profile) {
        adopt_profile(line, node);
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
}

static void take_command(struct line *line, uint8_t command, uint8_t id)
{
    bool is_news = id == NMT_ALL_NODES ? line->node_count == 0 : node_take_command(node_of(line, id), command);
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

void line_lose(struct line *line, enum loss loss)
{
    static const char *const texts[] = {
        [LOSS_DAMAGED_RECORD] = "the recording has a damaged record here",
        [LOSS_DROPPED_FRAMES] = "the recorder lost frames here",
        [LOSS_LINK_DOWN] = "the recorder's link went down",
    };
    line->clock.losses++;
    if (!line->is_interrupted && line->clock.started) {
        timeline_note(&line->timeline, (struct timeline_entry){line->clock.now, TIMELINE_LOSS, 0, SEVERITY_ALARM}, "%s",
                      texts[loss]);
    }
    line->is_interrupted = line->has_lost_frames = true;
}

void line_set_link(struct line *line, bool is_up)
{
    line->link_is_down = !is_up;
    if (is_up) {
        line->is_interrupted = line->has_lost_frames = true;
    } else {
        line_lose(line, LOSS_LINK_DOWN);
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

bool line_was_scanned(const struct line *line)
{
    unsigned absent = 0;
    for (size_t i = 0; i < line->node_count; i++) {
        absent += !line->known_nodes[i]->heard && line->known_nodes[i]->request.frame.kind != MESSAGE_UNKNOWN;
    }
    return absent >= SCANNED_NODES;
}

void line_tell_again(struct line *line)
{
    for (size_t i = 0; i < line->node_count; i++) {
        node_tell(line->known_nodes[i], LINE_PROFILE);
        pdos_expire(line->known_nodes[i]);
    }
}

void line_restart_min_max(struct line *line)
{
    line->sync.interval.min_max.any = line->load.min_max.any = false;
    for (size_t i = 0; i < line->pdo_count; i++) {
        line->pdos[i]->latency.min_max.any = false;
    }
    for (size_t i = 0; i < line->node_count; i++) {
        struct line_node *node = line->known_nodes[i];
        node->heartbeat.interval.min_max.any = node->sdo_reply.min_max.any = false;
        for (size_t at = 0; at < node->values.count; at++) {
            struct line_value *value = node->values.items[at];
            value->min_max = (struct min_max){value->is_known, value->raw, value->raw};
            value->bits_set = (uint32_t)value->raw;
        }
    }
}
