#include "conformance/rules/rule.h"

#include "conformance/rules/evidence.h"

#include <string.h>

enum {
    MOST_PER_RULE = 16,   /* findings of one rule and node; further ones fold into the last */
    MOST_FINDINGS = 1024, /* beyond these, a rule gets one for each node */
};

/* A finding enters the timeline again only after this long. */
#define QUIET_TIME SECOND
/* A breach that is dated by when something was due may precede the silence that revealed it. */
#define DUE_SLACK (100 * MILLISECOND)

static enum party party_of(const struct rule_context *context, const struct incident *incident)
{
    const bool names_device = context->node == NULL && incident->place.node != 0;
    return incident->party != PARTY_DEVICE || names_device ? incident->party : context->rule->check.party;
}

static enum basis basis_of(const struct rule_context *context, const struct incident *incident)
{
    return basis_weaker(context->rule->check.basis, incident->basis);
}

static int64_t time_of(const struct rule_context *context, const struct incident *incident)
{
    if (incident->deviation != NULL) {
        return incident->deviation->time;
    }
    return incident->time != NULL ? *incident->time : context->line->clock.now;
}

static struct finding *finding_of(struct rule_context *context, const struct incident *incident)
{
    const enum party party = party_of(context, incident);
    struct finding **link = &context->findings;
    for (size_t count = 1; *link != NULL; count++, link = &(*link)->next) {
        const struct finding *known = *link;
        const bool is_full = count == MOST_PER_RULE || context->all_findings->all.count >= MOST_FINDINGS;
        if ((known->detail == incident->detail && known->place.index == incident->place.index &&
             known->place.sub == incident->place.sub && known->party == party) ||
            (is_full && known->next == NULL)) {
            return *link;
        }
    }
    *link = allocate(1, sizeof **link);
    **link = (struct finding){&context->rule->check, incident->place, party, incident->detail, .context = context};
    (*link)->place.node = context->node != NULL ? context->node->id : incident->place.node;
    *RUN_APPEND(context->all_findings->all) = *link;
    return *link;
}

static void announce(struct rule_context *context, struct finding *finding)
{
    finding->is_news = context->all_findings->has_news = true;
}

static void withdraw_latest(struct rule_context *context, struct finding *finding)
{
    timeline_remove(context->all_findings->timeline, finding, finding->last_time);
    finding_withdraw_latest(finding);
}

static void make_example(struct finding *finding, const struct rule_context *context, const struct incident *incident,
                         const char *message)
{
    struct finding_example *example = &finding->latest;
    struct arena *arena = &example->arena;
    const struct deviation *deviation = incident->deviation;
    example->time = finding->last_time;
    example->breach = (struct breach){arena_string(arena, message), arena_string(arena, incident->expected),
                                      arena_string(arena, incident->observed), arena_string(arena, incident->clause),
                                      basis_of(context, incident)};
    example->hint = arena_string(arena, incident->hint);
    for (size_t i = 0; i < DEVIATION_MOST_FRAMES; i++) {
        evidence_add(example, context->line, deviation != NULL ? &deviation->frames[i] : incident->frames[i]);
    }
    if (example->frame_count == 0 && incident->time == NULL && context->line->message != NULL) {
        evidence_add(example, context->line, &context->line->frame);
    }
    finding->timing = incident->timing;
}

static void note(struct finding *finding, const struct rule_context *context, const struct incident *incident,
                 const char *message)
{
    const bool fails = verdict_of_breach(basis_of(context, incident)) == VERDICT_FAIL;
    const bool names_entry = (context->rule->traits & RULE_NAMES_ENTRY) != 0 && incident->place.index != 0;
    const struct timeline_entry entry = {finding->last_time, TIMELINE_FINDING, finding->place.node,
                                         fails ? SEVERITY_FAULT : SEVERITY_ALARM, finding};
    timeline_note(context->all_findings->timeline, entry, "%s%s", names_entry ? place_prefix(incident->place).text : "",
                  message);
    finding->noted_time = entry.time;
}

bool rule_count_repeat(struct rule_context *context, const struct incident *incident)
{
    if (context->is_suspended) {
        return true;
    }
    struct finding *finding = finding_of(context, incident);
    const int64_t time = time_of(context, incident);
    if (finding->count == 0 || time - finding->noted_time >= QUIET_TIME ||
        (verdict_of_breach(basis_of(context, incident)) == VERDICT_FAIL && finding_verdict(finding) != VERDICT_FAIL)) {
        return false;
    }
    finding_add(finding, time, incident->count > 0 ? incident->count : 1);
    announce(context, finding);
    return true;
}

/* The finding of a breach that is now to be put into words, or NULL. */
static struct finding *enter(struct rule_context *context, const struct incident *incident)
{
    const struct deviation *deviation = incident->deviation;
    const bool is_refuted = deviation != NULL ? deviation->is_refuted : incident->is_refuted;
    const bool is_update = is_refuted || (deviation != NULL ? deviation->is_update : incident->is_update);
    if (!is_update && rule_count_repeat(context, incident)) {
        return NULL;
    }
    struct finding *finding = finding_of(context, incident);
    const int64_t time = time_of(context, incident);
    if (is_update) {
        if (finding->latest_count == 0 || finding->last_time != time) {
            return NULL;
        }
        withdraw_latest(context, finding);
    }
    if (is_refuted) {
        return NULL;
    }
    finding_add(finding, time, incident->count > 0 ? incident->count : 1);
    announce(context, finding);
    return finding;
}

void rule_report(struct rule_context *context, const struct incident *incident, const char *format, ...)
{
    struct finding *finding = enter(context, incident);
    if (finding == NULL) {
        return;
    }
    struct text raw = {0};
    struct text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&raw, format, arguments);
    va_end(arguments);
    text_append_printable(&message, text_string(&raw), raw.length);
    if (finding_needs_example(finding, basis_of(context, incident))) {
        make_example(finding, context, incident, text_string(&message));
    }
    note(finding, context, incident, text_string(&message));
    text_free(&raw);
    text_free(&message);
}

void rule_withdraw_between(struct rule_context *context, int64_t from, int64_t to)
{
    for (struct finding *finding = context->findings; finding != NULL; finding = finding->next) {
        if (finding->latest_count > 0 && finding->last_time >= from - DUE_SLACK && finding->last_time <= to) {
            withdraw_latest(context, finding);
        }
    }
}

void rule_forget(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    memset(context->state, 0, context->rule->state_size);
    context->wake_time = NEVER;
}

void rule_wake_at(struct rule_context *context, int64_t time)
{
    context->wake_time = time;
    *context->earliest_wake_time = earlier(*context->earliest_wake_time, time);
}

bool rule_has_waited(struct rule_context *context, int64_t since, int64_t duration)
{
    const int64_t left = duration - (clock_busy_time(&context->line->clock) - since);
    if (left >= 0) {
        rule_wake_at(context, context->line->clock.now + left + 1);
    }
    return left < 0;
}
