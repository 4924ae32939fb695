#include "conformance/traffic/overview.h"

#include "analyzer/line/labels.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"

#include <inttypes.h>

/* NULL unless it is a CANopen node that has sent a frame. */
static const struct line_node *heard_node(const struct line *line, unsigned id)
{
    return node_is_real(line->nodes[id]) && line->nodes[id]->heard ? line->nodes[id] : NULL;
}

static void add_traffic(struct run *run, const struct line *line)
{
    const struct line_load *load = &line->load;
    struct label frames = label_format("%" PRIu64, load->frames);
    if (run->duration > 0) {
        label_append(&frames, " in %.3f s", to_seconds(run->duration));
    }
    if (load->foreign_frames > 0) {
        label_append(&frames, ", %" PRIu64 " of them not CANopen", load->foreign_frames);
    }
    if (load->error_frames > 0) {
        label_append(&frames, ", %" PRIu64 " error frame%s", load->error_frames, plural(load->error_frames));
    }
    run_add_property(run, "Frames", "%s", frames.text);
    if (load->peak_bits_per_second == 0) {
        return;
    }
    const double mean = (double)load->bits / to_seconds(run->duration);
    const double peak = (double)load->peak_bits_per_second;
    if (load->bit_rate != 0) {
        run_add_property(run, "Load", "%.1f %% of %g kbit/s on average, %.1f %% in the busiest second",
                         100 * mean / load->bit_rate, load->bit_rate / 1000.0,
                         100 * (peak > mean ? peak : mean) / load->bit_rate);
    } else {
        run_add_property(run, "Load", "%.1f kbit/s on average, %.1f kbit/s in the busiest second", mean / 1000,
                         (peak > mean ? peak : mean) / 1000);
    }
}

static void add_node(struct run *run, const struct line_node *node, bool is_master)
{
    const struct node_facts *facts = node->facts;
    struct label text = label_format("%s", facts->profile != NULL ? facts->profile->name : "unknown profile");
    if (facts->origin == ORIGIN_LEARNED) {
        label_append(&text, " (inferred from SDO traffic)");
    } else if (facts->origin == ORIGIN_GUESSED) {
        label_append(&text, " (a guess)");
    } else if (is_master) {
        text = label_format("the master (a guess: no other node shows only a heartbeat)");
    }
    if (node->heartbeat.is_lost || node_boot_up_is_overdue(node)) {
        label_append(&text, ", silent at the end");
    } else if (node->state != NMT_STATE_UNKNOWN) {
        label_append(&text, ", %s at the end", nmt_state_name(node->state));
    }
    run_add_property(run, label_format("Node %u", facts->id).text, "%s%s%s",
                     facts->user_name != NULL ? facts->user_name : "", facts->user_name != NULL ? ": " : "", text.text);
    if (facts->origin == ORIGIN_GUESSED) {
        run_add_property(run, "  recognised", "%s", facts->reason);
    }
}

void overview_add_properties(struct run *run, const struct line *line)
{
    if (run->date_origin != 0) {
        run_add_property(run, "Recorded", "from %s to %s", run_date_label(run, 0).text,
                         run_date_label(run, run->duration).text);
    }
    add_traffic(run, line);
    if (line->sync.count > 1) {
        const struct distribution *intervals = line->sync.interval.distribution;
        const int64_t period = intervals != NULL ? distribution_percentile(intervals, 50) : line->sync.period;
        const bool has_period = period > 0;
        run_add_property(run, "SYNC", "%" PRIu64 " frames%s%s", line->sync.count, has_period ? ", every " : "",
                         has_period ? span_label(period).text : "");
    }
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (heard_node(line, id) != NULL) {
            add_node(run, line->nodes[id], id == decoder_master(line->decoder));
        }
    }
}

static void note_clock(struct run *run, const struct line *line)
{
    const struct line_clock *clock = &line->clock;
    if (!clock->timed && line->sync.count > 1) {
        run_add_note(run,
                     "everything that needs timestamps: the frames have none, so the timeline counts 20 ms per SYNC");
    }
    if (clock->resolution > 2 * MILLISECOND && line->is_canopen) {
        run_add_note(run, "times finer than %s, the step in which the timestamps advance",
                     span_label(clock->resolution).text);
    }
    if (clock->jumps > 0) {
        run_add_note(
            run, "the %" PRIu64 " place%s where the timestamps jump; the times in this report continue across a jump",
            clock->jumps, plural(clock->jumps));
    }
    if (clock->losses > 0) {
        run_add_note(run, "the cycles around %" PRIu64 " place%s where frames are missing from the recording",
                     clock->losses, plural(clock->losses));
    }
    if (line->timeline.forgotten > 0) {
        run_add_note(run,
                     "the timeline leaves out %" PRIu64 " older events, routine ones first; the checks saw them all",
                     line->timeline.forgotten);
    }
}

/* "node 4", "nodes 4, 6 and 10" */
static void append_nodes(struct text *text, const uint8_t *ids, size_t count)
{
    text_format(text, "node%s", plural(count));
    for (size_t i = 0; i < count; i++) {
        const char *joint = i + 1 == count ? " and " : ", ";
        text_format(text, "%s%u", i == 0 ? " " : joint, ids[i]);
    }
}

typedef bool node_test(const struct line *line, uint8_t id);

static void note_nodes(struct run *run, const struct line *line, node_test *applies, const char *before,
                       const char *after)
{
    uint8_t ids[NODE_ID_MAX];
    size_t count = 0;
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (applies(line, (uint8_t)id)) {
            ids[count++] = (uint8_t)id;
        }
    }
    if (count > 0) {
        struct text nodes = {0};
        append_nodes(&nodes, ids, count);
        run_add_note(run, "%s%s%s", before, text_string(&nodes), after);
        text_free(&nodes);
    }
}

static bool lacks_profile(const struct line *line, uint8_t id)
{
    const struct line_node *node = heard_node(line, id);
    return node != NULL && node->facts->profile == NULL && node->pdo_count > 0;
}

static bool is_guessed(const struct line *line, uint8_t id)
{
    return heard_node(line, id) != NULL && line->nodes[id]->facts->origin == ORIGIN_GUESSED;
}

static bool is_named_but_silent(const struct line *line, uint8_t id)
{
    const struct node_facts *facts = decoder_node(line->decoder, id);
    if (facts->profile != NULL && facts->origin != ORIGIN_GUESSED) {
        return heard_node(line, id) == NULL;
    }
    return facts->user_name != NULL && (line->nodes[id] == NULL || !line->nodes[id]->heard);
}

static bool lacks_heartbeat(const struct line *line, uint8_t id)
{
    const struct line_node *node = heard_node(line, id);
    return node != NULL && node->heartbeat.limit == 0 && node->heartbeat.period == 0 && !node->heartbeat.is_guarded &&
           !node->heartbeat.is_lost && line->clock.timed;
}

static bool has_overflowed(const struct line *line, uint8_t id)
{
    const struct line_node *node = heard_node(line, id);
    return node != NULL && (node->has_unfollowed_pdos || node->values.overflowed);
}

static bool may_be_foreign(const struct line *line, uint8_t id)
{
    const struct line_node *node = line->nodes[id];
    return node != NULL && node->heard && !node_is_real(node) && line->is_canopen;
}

static const struct line_pdo *find_pdo(const struct line_node *node, uint16_t index)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        if (node->pdos[i]->index == index) {
            return node->pdos[i];
        }
    }
    return NULL;
}

static void note_unjudged_pdos(struct run *run, const struct line *line, const struct line_node *node)
{
    const struct pdo_layout *layout = NULL;
    for (size_t i = 0; (layout = decoder_pdo_at(line->decoder, node->facts->id, i)) != NULL; i++) {
        const struct line_pdo *pdo = find_pdo(node, layout->index);
        if (!index_is_tpdo(layout->index) || (pdo != NULL && pdo->counted > 0)) {
            continue;
        }
        if (pdo != NULL) {
            run_add_note(run, "the timing of %s of %s: it was not seen to keep step with SYNC",
                         pdo_name(layout->index).text, node_label(node->facts).text);
        } else if ((layout->cob_id & COB_ID_INVALID) == 0 && layout->has_mapping && !node->has_unfollowed_pdos) {
            run_add_note(run, "%s of %s: it never came", pdo_name(layout->index).text, node_label(node->facts).text);
        }
    }
}

void overview_add_notes(struct run *run, const struct line *line)
{
    note_clock(run, line);
    note_nodes(run, line, lacks_profile, "the bits and values of ", ": name the profile with --device N=PROFILE");
    note_nodes(run, line, is_guessed, "the profile of ",
               ": it is a guess, so a violation is only a warning; name the profile with --device N=PROFILE");
    note_nodes(run, line, is_named_but_silent, "", ": named, but never heard");
    note_nodes(run, line, lacks_heartbeat, "the heartbeat of ", ": too few were sent to show a period");
    note_nodes(run, line, has_overflowed, "some PDOs or values of ", ": there are more than cia420 can follow");
    note_nodes(run, line, may_be_foreign, "frames with the identifiers of ",
               ": nothing shows that they are CANopen; if they are, add --device N=cia301");
    if (line_was_scanned(line)) {
        run_add_note(run, "SDO requests to absent nodes: there are so many that they are treated as a scan");
    }
    for (unsigned id = 1; id <= NODE_ID_MAX && line->sync.count > 1; id++) {
        if (heard_node(line, id) != NULL) {
            note_unjudged_pdos(run, line, heard_node(line, id));
        }
    }
}
