#include "analyzer/line/pdo_frames.h"

#include "analyzer/line/pdo_deviation.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"

enum {
    STEADY_FRAMES = 4, /* of one length make it the usual one */
};

/* A mapping that only a description gives may have been rewritten before the recording began. */
static bool mapping_binds(const struct line_node *node, const struct pdo_layout *layout)
{
    const uint16_t mapping = pdo_mapping_index(layout->index);
    const struct profile_entry *specified = profile_entry(node->profile, mapping, 1);
    const struct entry *count = dictionary_entry(node->facts->dictionary, mapping, 0);
    return layout->has_mapping &&
           (layout->mapping_seen || (specified != NULL && specified->initial.kind == VALUE_INTEGER) ||
            (count != NULL && !access_writable(count->access)));
}

static void bind(struct line_pdo *pdo, const struct pdo_layout *layout)
{
    struct node_values *values = &pdo->node->values;
    pdo->is_bound = true;
    pdo->mapping_binds = mapping_binds(pdo->node, layout);
    pdo->mapping_is_inferred = layout->inferred;
    pdo_cycle_bind(pdo, layout);
    pdo->value_count = layout->variable_count < PDO_MOST_VALUES ? layout->variable_count : PDO_MOST_VALUES;
    values->overflowed |= layout->variable_count > PDO_MOST_VALUES;
    for (size_t i = 0; i < pdo->value_count; i++) {
        pdo->values[i] = values_add(values, &layout->variables[i]);
        if (pdo->values[i] != NULL) {
            pdo->values[i]->in_pdo = true;
        }
    }
}

static bool fits_mapping(const struct line_pdo *pdo, const struct pdo_layout *layout, const struct kept_frame *frame)
{
    if (!pdo->mapping_binds || (frame->length >= layout->least_length && frame->length <= layout->greatest_length)) {
        return true;
    }
    const uint8_t expected = frame->length < layout->least_length ? layout->least_length : layout->greatest_length;
    const bool is_certain = !layout->inferred && (layout->mapping_seen || node_profile_is_certain(pdo->node));
    pdo_tell(pdo, LINE_PDO_LENGTH,
             &(struct deviation){frame->time, expected, frame->length, .is_certain = is_certain, .frames = {*frame}});
    return false;
}

/* Whatever the mapping is, it stays the same while the node is Operational. */
static bool fits_usual_length(struct line_pdo *pdo, const struct kept_frame *frame)
{
    if (frame->length == pdo->usual_length) {
        pdo->usual_count += pdo->usual_count < STEADY_FRAMES;
        pdo->unusual_count = 0;
        return true;
    }
    if (pdo->usual_count < STEADY_FRAMES || ++pdo->unusual_count == STEADY_FRAMES) {
        pdo->usual_length = frame->length;
        pdo->usual_count = 1;
        return true;
    }
    pdo_tell(pdo, LINE_PDO_LENGTH,
             &(struct deviation){frame->time, pdo->usual_length, frame->length, .frames = {pdo->last, *frame}});
    return false;
}

void pdo_take(struct line_pdo *pdo, const struct message *message, const struct kept_frame *frame)
{
    const struct pdo_layout *layout = message->pdo;
    struct line_node *node = pdo->node;
    if ((message->frame->flags & FRAME_REMOTE) != 0) {
        pdo_release(pdo); /* the answer belongs to no SYNC */
        pdo->cycle.is_requested = true;
        return;
    }
    if (!pdo->is_bound) {
        bind(pdo, layout);
    }
    const bool is_readable = fits_mapping(pdo, layout, frame) && fits_usual_length(pdo, frame) &&
                             !(layout->has_mapping && frame->length < layout->length);
    const bool is_unexpected =
        pdo->is_tpdo && (node->expected_state == NMT_PRE_OPERATIONAL || node->expected_state == NMT_STOPPED);
    node->heard |= pdo->is_tpdo;
    pdo->length_is_known = pdo->mapping_binds || pdo->usual_count == STEADY_FRAMES;
    pdo->steady_layout = is_readable && pdo->usual_count == STEADY_FRAMES && !is_unexpected ? layout : NULL;
    pdo->frame_bits = frame_bits(message->frame);
    pdo_tell(pdo, LINE_PDO, NULL);
    if (is_readable) {
        pdo_take_steady(pdo, message, frame);
    } else {
        pdo_note_repeat(pdo, frame);
        pdo->is_current = false;
        if (pdo->value_count > 0 && pdo->values[0] != NULL && pdo->values[0]->is_current) {
            machine_lose_sight(&node->machine, &node->values);
        }
        pdo_take_time(pdo, frame);
    }
}

void pdos_reread(struct line_node *node)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        node->pdos[i]->is_current = false;
    }
}

void pdos_expire(struct line_node *node)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        node->pdos[i]->steady_layout = NULL;
        node->pdos[i]->cycle.in_step = false;
    }
    pdos_reread(node);
    values_expire(&node->values);
    machine_lose_sight(&node->machine, &node->values);
    node_tell(node, LINE_HALT);
}

void pdos_halt(struct line_node *node)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        pdo_release(node->pdos[i]);
        node->pdos[i]->usual_count = 0;
    }
    pdos_expire(node);
}

void pdos_unbind(struct line_node *node)
{
    pdos_halt(node);
    for (size_t i = 0; i < node->pdo_count; i++) {
        node->pdos[i]->is_bound = false;
    }
}
