#include "analyzer/decoder/guess.h"

#include "analyzer/decoder/identify.h"
#include "analyzer/decoder/node_setup.h"
#include "analyzer/decoder/variable.h"
#include "canopen/nmt.h"

#include <stdio.h>
#include <string.h>

enum {
    LONGEST_PAUSE = 1500, /* half a minute of the profile's SYNC */
};

void guess_adopt(struct guesser *guesser, struct learner *learner, struct node *node, const struct profile *profile)
{
    node_set_profile(node, profile, ORIGIN_GUESSED);
    routes_follow_node(learner->routes, node);
    guesser->has_guessed = true;
}

static bool is_open_to_guess(const struct node *node)
{
    const struct node_facts *facts = &node->facts;
    return facts->dictionary == NULL && !identify_rules_out(&node->observations) &&
           (facts->origin == ORIGIN_NONE ||
            (facts->origin == ORIGIN_LEARNED && facts->profile->words[WORD_STATUS].index == 0));
}

static void add_sample(struct pdo_samples *samples, const struct frame *frame)
{
    samples->length = samples->count == 0 ? frame->length : samples->length;
    if (samples->count < PDO_SAMPLES && frame->length == samples->length) {
        samples->payloads[samples->count++] = frame_payload(frame);
    }
}

bool guess_from_pdo(struct guesser *guesser, struct learner *learner, struct node *node, const struct pdo_layout *pdo,
                    const struct frame *frame)
{
    struct node_samples *samples = &guesser->nodes[node->facts.id];
    if (samples->to_skip > 0) {
        samples->to_skip -= pdo->index == sampled_pdo_index(SAMPLED_TPDO1);
        return false;
    }
    for (enum sampled_pdo at = 0; at < SAMPLED_PDO_COUNT; at++) {
        if (pdo->index == sampled_pdo_index(at)) {
            add_sample(&samples->pdos[at], frame);
        }
    }
    if (samples->pdos[SAMPLED_TPDO1].count < PDO_SAMPLES) {
        return false;
    }
    const struct recognition fit = samples->pdos[SAMPLED_RPDO1].count > 0 && is_open_to_guess(node)
                                       ? pdo_fit(learner->catalog, node->facts.id, samples->pdos)
                                       : (struct recognition){NULL, ""};
    const unsigned pause = (unsigned)earlier(samples->pause + PDO_SAMPLES, LONGEST_PAUSE);
    *samples = (struct node_samples){.pause = pause, .to_skip = samples->pause};
    if (fit.profile != NULL) {
        snprintf(node->reason, sizeof node->reason, "by a guess from its PDOs: %s", fit.reason);
        guess_adopt(guesser, learner, node, fit.profile);
    }
    return fit.profile != NULL;
}

bool guess_may_be_master(const struct node *node)
{
    return node->facts.profile == NULL && node->facts.state != NMT_STATE_UNKNOWN && node->pdo_count == 0 &&
           node->sdo == NULL;
}

uint8_t guess_master(const struct node nodes[NODE_ID_MAX + 1])
{
    uint8_t master = 0;
    unsigned count = 0;
    bool has_machine = false;
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        has_machine |= nodes[id].facts.has_control;
        if (guess_may_be_master(&nodes[id])) {
            master = (uint8_t)id;
            count++;
        }
    }
    return count == 1 && has_machine ? master : 0;
}

void guess_name_master(struct node nodes[NODE_ID_MAX + 1], uint8_t master)
{
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        struct node_facts *facts = &nodes[id].facts;
        if (facts->profile == NULL && facts->is_master != (id == master)) {
            facts->is_master = id == master;
            node_refresh_name(facts);
        }
    }
}
