/* When PDOs come, how long they are, and which identifiers they use. */
#include "canopen/pdo.h"
#include "conformance/rules/subjects.h"

#include <inttypes.h>

#define NO_CYCLE "no TPDO was seen to follow the SYNC"
#define WINDOW_CLAUSE "CiA 301, 7.5.2.7"

static struct incident incident_of(const struct line_event *event)
{
    return (struct incident){place_of_object(event->pdo->index), .deviation = event->deviation,
                             .basis = event->deviation->is_certain ? BASIS_SHALL : BASIS_INFERRED};
}

static struct label cycle_label(int64_t every)
{
    return every == 1 ? label_format("one frame after each SYNC")
                      : label_format("one frame per %" PRId64 " SYNCs", every);
}

static bool has_sync_window(const struct line_node *node)
{
    const struct entry *entry = dictionary_entry(node->facts->dictionary, OD_SYNC_WINDOW, 0);
    return node->sync_window != 0 || (entry != NULL && (entry->configured.integer | entry->initial.integer) != 0);
}

static void report_missing(struct rule_context *context, const struct line_event *event)
{
    const struct deviation *missing = event->deviation;
    const struct label name = pdo_name(event->pdo->index);
    const struct label expected = cycle_label(missing->expected);
    const struct label observed =
        label_format("%" PRId64 " frame%s missing", missing->observed, plural((uint64_t)missing->observed));
    struct incident incident = incident_of(event);
    incident.expected = expected.text;
    incident.observed = observed.text;
    if (has_sync_window(context->node)) {
        incident.basis = basis_weaker(incident.basis, BASIS_ADVICE);
        incident.clause = WINDOW_CLAUSE;
        incident.hint = "the node may drop a TPDO that misses its synchronous window (1007h)";
    }
    if (missing->is_ongoing) {
        rule_report(context, &incident, "%s stopped coming", name.text);
    } else if (missing->observed > 1) {
        rule_report(context, &incident, "%s is missing %" PRId64 " times in a row", name.text, missing->observed);
    } else {
        rule_report(context, &incident, "%s is missing after a SYNC", name.text);
    }
}

static void report_doubled(struct rule_context *context, const struct line_event *event)
{
    const int64_t count = event->deviation->observed;
    const struct label expected = cycle_label(event->deviation->expected);
    const struct label observed = label_format("%" PRId64 " frames", count);
    struct incident incident = incident_of(event);
    incident.expected = expected.text;
    incident.observed = observed.text;
    rule_report(context, &incident, "%s came %s where one frame was expected", pdo_name(event->pdo->index).text,
                count == 2 ? "twice" : label_format("%" PRId64 " times", count).text);
}

static void count_latency(struct rule_context *context, const struct line_event *event)
{
    if (event->pdo->latency.distribution != NULL) {
        rule_exercise(context, event);
    }
}

/* A node may drop a TPDO that misses its window, but need not. So only one after the next SYNC is out of its turn. */
static void report_late(struct rule_context *context, const struct line_event *event)
{
    const struct deviation *late = event->deviation;
    const bool is_in_cycle = late->expected != 0;
    struct incident incident = incident_of(event);
    incident.basis = is_in_cycle ? BASIS_ADVICE : incident.basis;
    incident.clause = is_in_cycle ? WINDOW_CLAUSE : NULL;
    incident.timing = &event->pdo->latency;
    if (rule_count_repeat(context, &incident)) {
        return;
    }
    const struct label window = label_format("within %s", span_label(late->expected).text);
    const struct label latency = label_format("%s after its SYNC", span_label(late->observed).text);
    incident.expected = is_in_cycle ? window.text : "before the next SYNC";
    incident.observed = late->observed > 0 ? latency.text : "after the next SYNC";
    rule_report(context, &incident, "%s came late, %s", pdo_name(event->pdo->index).text,
                is_in_cycle ? latency.text : "after the next SYNC");
}

static void count_length(struct rule_context *context, const struct line_event *event)
{
    if (event->pdo->length_is_known) {
        rule_exercise(context, event);
    }
}

static void report_length(struct rule_context *context, const struct line_event *event)
{
    const struct deviation *length = event->deviation;
    const struct line_pdo *pdo = event->pdo;
    const bool is_short = length->observed < length->expected;
    struct incident incident = incident_of(event);
    incident.party = pdo->is_tpdo ? PARTY_DEVICE : PARTY_MASTER;
    incident.detail = is_short;
    /* A node uses the leading bytes of an RPDO that is too long, and a PDO may follow a misprint in the profile. */
    const unsigned misprinted = profile_misprinted_length(context->node->profile, pdo_mapping_index(pdo->index));
    const bool follows_misprint = misprinted != 0 && length->observed == misprinted;
    if ((!pdo->is_tpdo && !is_short) || follows_misprint) {
        incident.basis = basis_weaker(incident.basis, BASIS_ADVICE);
    }
    if (rule_count_repeat(context, &incident)) {
        return;
    }
    const bool is_by_mapping = length->frames[1].kind == MESSAGE_UNKNOWN; /* else an earlier frame is cited too */
    const struct profile_object *mapping = profile_object(context->node->profile, pdo_mapping_index(pdo->index));
    const struct label expected =
        label_format("%" PRId64 " byte%s, %s", length->expected, plural((uint64_t)length->expected),
                     is_by_mapping ? "according to its mapping" : "as before");
    const struct label observed =
        label_format("%" PRId64 " byte%s", length->observed, plural((uint64_t)length->observed));
    incident.clause = is_by_mapping && mapping != NULL ? mapping->clause : NULL;
    incident.expected = expected.text;
    incident.observed = observed.text;
    rule_report(context, &incident, "%s%s is too %s: %s, not %" PRId64 "%s", pdo->is_tpdo ? "" : "the master's ",
                pdo_name(pdo->index).text, is_short ? "short" : "long", observed.text, length->expected,
                follows_misprint ? " (that length follows a misprint in the mapping of the profile)" : "");
}

static void count_rpdos(struct rule_context *context, const struct line_event *event)
{
    for (size_t i = 0; i < context->node->pdo_count; i++) {
        if (context->node->pdos[i]->cycle.is_cyclic_rpdo) {
            rule_exercise(context, event);
        }
    }
}

static void report_pause(struct rule_context *context, const struct line_event *event)
{
    const struct label length = span_label(event->deviation->observed);
    if (context->node->heartbeat.is_lost && !event->deviation->is_update) {
        return; /* a master may stop sending to a node that has gone */
    }
    rule_report(context,
                &(struct incident){place_of_object(event->pdo->index), .expected = "a frame in each cycle, as before",
                                   .observed = label_format("none for %s", length.text).text,
                                   .deviation = event->deviation},
                "the master's %s %s%s", pdo_name(event->pdo->index).text,
                event->deviation->is_ongoing ? "stopped coming" : "paused for ",
                event->deviation->is_ongoing ? "" : length.text);
}

static void judge_identifier(struct rule_context *context, const struct line_event *event)
{
    const struct line_pdo *pdo = event->pdo;
    const unsigned id = context->line->frame.id;
    rule_exercise(context, event);
    if (can_id_is_restricted(id) && (pdo->count == 0 || pdo->last.id != id)) {
        rule_report(context,
                    &(struct incident){place_of_entry(pdo->index, PDO_SUB_COB_ID),
                                       pdo->is_tpdo ? PARTY_DEVICE : PARTY_MASTER, id},
                    "%s is sent on the identifier %03Xh, which is restricted", pdo_name(pdo->index).text, id);
    }
}

const struct rule pdo_rules[] = {
    {{"traffic.pdo-missing", "A synchronous TPDO comes after each SYNC for which it is due", "CiA 301, 7.2.2.2"},
     "no synchronous TPDO was missing",
     NO_CYCLE,
     .on = {[LINE_PDO_COUNTED] = rule_exercise, [LINE_PDO_MISSING] = report_missing}},
    {{"traffic.pdo-doubled", "A synchronous TPDO comes only once when it is due", "CiA 301, 7.2.2.2"},
     "no synchronous TPDO came twice",
     NO_CYCLE,
     .on = {[LINE_PDO_COUNTED] = rule_exercise, [LINE_PDO_DOUBLED] = report_doubled}},
    {{"traffic.pdo-late", "A synchronous TPDO comes soon after its SYNC", "CiA 301, 7.2.2.2"},
     "no synchronous TPDO was late",
     NO_CYCLE,
     RULE_NEEDS_TIME | RULE_NEEDS_FINE_TIME,
     .on = {[LINE_PDO_COUNTED] = count_latency, [LINE_PDO_LATE] = report_late}},
    {{"traffic.pdo-length", "A PDO has the length of its mapping", "CiA 301, 7.2.2.5.1"},
     "every PDO had the correct length",
     "there was no PDO whose length is known",
     .on = {[LINE_PDO] = count_length, [LINE_PDO_LENGTH] = report_length}},
    {{"traffic.pdo-identifier", "No PDO uses a restricted identifier", "CiA 301, 7.3.5"},
     "no PDO used a restricted identifier",
     "there was no PDO",
     .on = {[LINE_PDO] = judge_identifier}},
    {{"traffic.rpdo-pause", "A cyclic RPDO keeps coming while its node is Operational", "CiA 420-4, 6.6",
      .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "no cyclic RPDO paused",
     "no RPDO came in each cycle",
     .on = {[LINE_RPDO_PAUSE] = report_pause, [LINE_HALT] = count_rpdos, [LINE_END] = count_rpdos}},
    {{0}},
};
