#include "conformance/traffic/start_requests.h"

enum {
    MOST_REQUESTS = 3,
};

static bool rises(const struct line *line, const struct timeline_entry *entry, enum word_kind kind, enum role role)
{
    const struct profile *profile = entry->change.word != NULL ? line->nodes[entry->node]->profile : NULL;
    return profile != NULL && entry->change.word == &profile->words[kind] && !entry->change.is_first &&
           (entry->change.after & ~entry->change.before & profile_bit_by_role(profile, kind, role)) != 0;
}

static struct label answer_to(const struct line *line, const struct timeline_entry *request, int64_t limit)
{
    const struct timeline_entry *end = line->timeline.entries + line->timeline.count;
    for (const struct timeline_entry *entry = request; entry < end && entry->time <= request->time + limit; entry++) {
        if (entry->node == request->node && rises(line, entry, WORD_CONTROL, ROLE_PROGRAM_ON)) {
            return label_format("the master switched program_on on after %s",
                                span_label(entry->time - request->time).text);
        }
    }
    return label_format("no rising edge of program_on followed within %s",
                        span_label(earlier(limit, line->clock.now - request->time)).text);
}

void start_requests_add(struct run *run, const struct rule_engine *engine)
{
    const struct line *line = rule_engine_line(engine);
    size_t count = 0;
    for (size_t i = 0; i < line->timeline.count && count < MOST_REQUESTS; i++) {
        const struct timeline_entry *entry = &line->timeline.entries[i];
        if (rises(line, entry, WORD_STATUS, ROLE_START_PROGRAM)) {
            run_add_property(run, label_format("Start request %zu", ++count).text, "%s set start_program at %.3f s; %s",
                             run_node_label(run, entry->node).text, to_seconds(entry->time - line->clock.start),
                             answer_to(line, entry, rule_engine_limits(engine)->line.reaction_limit).text);
        }
    }
}
