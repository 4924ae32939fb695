#include "analyzer/line/line.h"

#include "analyzer/line/pdo_frames.h"
#include "canopen/nmt.h"

#include <stdlib.h>

enum {
    SCANNED_NODES = 4,
};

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
    free(line->cuts.items);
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

static void adopt_profile(struct line *line, struct line_node *node)
{
    pdos_unbind(node);
    values_forget(&node->values);
    node->profile = node->facts->profile;
    machine_begin(&node->machine, &node->values);
    if (node->profile != NULL && line->sync.expected_period == 0) {
        line->sync.expected_period = node->profile->sync_period;
    }
    node_tell(node, LINE_PROFILE);
}

struct line_node *line_add_node(struct line *line, uint8_t id)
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
