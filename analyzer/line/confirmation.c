/* A set value must come back in the object that confirms it. */
#include "analyzer/line/parts.h"

void confirmation_prepare(struct node *node)
{
    node->confirmation = (struct confirmation){0};
    for (size_t i = 0; node->profile != NULL && i < node->profile->object_count; i++) {
        const struct profile_object *object = &node->profile->objects[i];
        if (object->entry_count > 0 && object->entries[0].echoes != 0) {
            node->confirmation.entry = &object->entries[0];
        }
    }
}

void confirmation_forget(struct node *node)
{
    node->confirmation.has_set_value = false;
    node->confirmation.waiting = false;
    node->confirmation.reported = false;
    streams_reread(node);
}

void confirmation_take_set_value(struct line *line, struct node *node, const struct stream *stream,
                                 const struct signal *signal)
{
    struct confirmation *confirmation = &node->confirmation;
    const struct profile_entry *entry = signal->variable->entry;
    if (entry != NULL && !range_contains(&entry->range, node->id, signal->raw)) {
        confirmation->has_set_value = false; /* the node does well to refuse it */
        confirmation->waiting = false;
    } else if (!confirmation->has_set_value || confirmation->set_value != signal->raw) {
        confirmation->has_set_value = true;
        confirmation->set_value = signal->raw;
        confirmation->set_stream = stream;
        confirmation->set_frame = line->stamp;
        confirmation->recent[confirmation->recent_count++ % RECENT_SET_VALUES] = signal->raw;
    }
}

static bool was_set_lately(const struct confirmation *confirmation, int64_t value)
{
    const size_t count =
        confirmation->recent_count < RECENT_SET_VALUES ? confirmation->recent_count : RECENT_SET_VALUES;
    for (size_t age = 1; age <= count; age++) {
        if (confirmation->recent[(confirmation->recent_count - age) % RECENT_SET_VALUES] == value) {
            return true;
        }
    }
    return false;
}

static void report(struct line *line, const struct node *node, int64_t echo)
{
    const struct confirmation *confirmation = &node->confirmation;
    const struct profile_entry *entry = confirmation->entry;
    const bool inferred = fact_is_inferred(entry->basis, FACT_BEHAVIOUR) || !profile_is_certain(node);
    const struct incident incident = {
        .kind = ANOMALY_CONFIRMATION,
        .node = node->id,
        .index = entry->index,
        .time = confirmation->since_time,
        .fails = !inferred && fact_binds(entry->basis, FACT_BEHAVIOUR),
        .inferred = inferred,
        .expected = confirmation->set_value,
        .observed = echo,
        .entry = entry,
    };
    struct anomaly *anomaly = findings_raise(line, &incident);
    if (confirmation->set_stream != NULL) {
        cite_pdo(line, anomaly, confirmation->set_stream, &confirmation->set_frame);
    }
    cite_present(line, anomaly);
}

void confirmation_take_echo(struct line *line, struct node *node, int64_t echo)
{
    struct confirmation *confirmation = &node->confirmation;
    const bool has_moved = echo != confirmation->last_echo;
    confirmation->last_echo = echo;
    if (!confirmation->has_set_value) {
        return;
    }
    node->shown.chances[ANOMALY_CONFIRMATION]++;
    /* During a ramp the echo runs behind and never equals the latest set value. */
    if (echo == confirmation->set_value || (has_moved && was_set_lately(confirmation, echo))) {
        confirmation->waiting = false;
        confirmation->reported = false;
    } else if (!confirmation->waiting) {
        confirmation->waiting = true;
        confirmation->since = busy_time(line);
        confirmation->since_time = line->stamp.time;
    } else if (!confirmation->reported &&
               busy_time(line) - confirmation->since > line->shown.limits.confirm_time + line->shown.clock.resolution) {
        confirmation->reported = true;
        report(line, node, echo);
    }
}
