#include "cli/decoding/notices.h"

#include "analyzer/decoder/describe.h"
#include "canopen/pdo.h"
#include "cli/command.h"

#include <string.h>

enum {
    MOST_DAMAGE_MESSAGES = 100,
};

void tell_source_notice(const struct source *source, enum source_result result)
{
    const uint64_t damaged = result == SOURCE_DAMAGED ? source_facts(source).damaged : 0;
    if (damaged <= MOST_DAMAGE_MESSAGES) {
        complain("%s%s", source_message(source),
                 damaged == MOST_DAMAGE_MESSAGES ? " (further damaged records are only counted)" : "");
    }
}

void tell_missing_device(const struct message *message)
{
    const struct node_facts *facts = message->facts;
    const struct pdo_layout *pdo = message->pdo;
    const struct label problem = label_format("%cPDO%u of node %u is shown %s", index_is_tpdo(pdo->index) ? 'T' : 'R',
                                              pdo->number, facts->id, pdo->has_mapping ? "without names" : "as bytes");
    if (facts->dictionary != NULL) {
        complain("%s, because the device description from --device does not define it; check that it is the right file",
                 problem.text);
    } else if (facts->origin == ORIGIN_NAMED) {
        complain("%s, because %s does not define it; add the node's EDS with --device %u=FILE", problem.text,
                 facts->profile->name, facts->id);
    } else {
        complain("%s; name the device with --device %u=PROFILE or --device %u=FILE", problem.text, facts->id,
                 facts->id);
    }
}

/* That a node is some CiA 420 device changes nothing in its decoding, and is not worth a line. */
bool tell_identity(const struct node_facts *facts, bool was_machine)
{
    const bool is_machine = facts->origin == ORIGIN_GUESSED || (facts->profile != NULL && facts->profile->recognisable);
    if (is_machine) {
        complain("node %u is treated as %s %s (to change this, add --device %u=PROFILE)", facts->id,
                 facts->profile->name, facts->reason, facts->id);
    } else if (was_machine) {
        complain("node %u no longer fits the profile that was assumed; name it with --device %u=PROFILE", facts->id,
                 facts->id);
    }
    return is_machine;
}

static bool same_text(const struct text *a, const struct text *b)
{
    return strcmp(text_string(a), text_string(b)) == 0;
}

/* One line for `first` and all later nodes with the same ending, whose endings are then cleared. */
static void tell_nodes_with_ending(struct text endings[NODE_ID_MAX + 1], unsigned first)
{
    struct text nodes = {0};
    size_t count = 0;
    for (unsigned low = first; low <= NODE_ID_MAX; low++) {
        if (!same_text(&endings[low], &endings[first])) {
            continue;
        }
        unsigned high = low;
        while (high < NODE_ID_MAX && same_text(&endings[high + 1], &endings[first])) {
            high++;
        }
        text_format(&nodes, "%s%u", count > 0 ? ", " : "", low);
        if (high > low) {
            text_format(&nodes, "-%u", high);
        }
        for (; low <= high; low++, count++) {
            if (low != first) {
                text_clear(&endings[low]);
            }
        }
    }
    complain("node%s %s: %s at the end", plural(count), text_string(&nodes), text_string(&endings[first]));
    text_free(&nodes);
}

/* A scan leaves the same request open at every node that is not there, so such nodes share a line. */
void tell_open_transfers(const struct decoder *decoder, const struct filter *filter)
{
    struct text endings[NODE_ID_MAX + 1] = {0};
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct transfer *transfer = decoder_open_transfer(decoder, (uint8_t)node);
        if (transfer != NULL && (filter->any_node || filter->nodes[node])) {
            describe_transfer(&endings[node], transfer);
            text_append(&endings[node], transfer->unanswered ? " was still unanswered" : " was still unfinished");
        }
    }
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (endings[node].length > 0) {
            tell_nodes_with_ending(endings, node);
        }
        text_free(&endings[node]);
    }
}
