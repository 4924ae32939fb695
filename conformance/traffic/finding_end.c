#include "conformance/traffic/finding_end.h"

#include "profiles/allowed.h"

#include <stdlib.h>
#include <string.h>

/* What comes back less often than this is a series of single events, each of which may have recovered. */
#define LONGEST_RECURRENCE (2 * MINUTE)

enum {
    LEAST_RECURRENCES = 3,
    QUIET_INTERVALS = 3, /* a recurring finding has ended once this many of its usual intervals have passed */
};

struct end_subject {
    const struct rule_engine *engine;
    const struct line *line;
    const struct line_node *node; /* NULL for the bus */
    const struct finding *finding;
};

static enum finding_end recovered_if(bool is_right)
{
    return is_right ? END_RECOVERED : END_STILL_WRONG;
}

static enum finding_end end_of_event(const struct end_subject *subject)
{
    (void)subject;
    return END_RECOVERED;
}

static enum finding_end end_of_sync_gap(const struct end_subject *subject)
{
    return recovered_if(subject->line->sync.last.time > subject->finding->last_time || !subject->line->sync.stalled);
}

static enum finding_end end_of_sync_period(const struct end_subject *subject)
{
    const struct line_sync *sync = &subject->line->sync;
    const int64_t tolerance = sync->expected_period * rule_engine_limits(subject->engine)->sync_tolerance / 100;
    return sync->period == 0 ? END_UNKNOWN : recovered_if(llabs(sync->period - sync->expected_period) <= tolerance);
}

static enum finding_end end_of_load(const struct end_subject *subject)
{
    const struct line_load *load = &subject->line->load;
    return recovered_if(100 * load->bits_per_second <= rule_engine_limits(subject->engine)->max_load * load->bit_rate);
}

static enum finding_end end_of_heartbeat(const struct end_subject *subject)
{
    return recovered_if(subject->node->last_state_report > subject->finding->last_time &&
                        !subject->node->heartbeat.is_lost);
}

static enum finding_end end_of_reboot(const struct end_subject *subject)
{
    return recovered_if(subject->node->is_running);
}

static enum finding_end end_of_boot_up(const struct end_subject *subject)
{
    return node_boot_up_is_overdue(subject->node) ? END_STILL_WRONG : END_UNKNOWN;
}

/* The message "error cleared" ends all errors. Without it, only the latest one is known to last. */
static enum finding_end end_of_emergency(const struct end_subject *subject)
{
    const struct finding *finding = subject->finding;
    if (!subject->node->has_error) {
        return END_RECOVERED;
    }
    for (const struct finding *other = finding->context->findings; other != NULL; other = other->next) {
        if (other->last_time > finding->last_time) {
            return END_UNKNOWN;
        }
    }
    return END_STILL_WRONG;
}

static const struct line_pdo *pdo_of(const struct end_subject *subject)
{
    for (size_t i = 0; i < subject->node->pdo_count; i++) {
        if (subject->node->pdos[i]->index == subject->finding->place.index) {
            return subject->node->pdos[i];
        }
    }
    return NULL;
}

static bool pdo_came_again(const struct end_subject *subject)
{
    return pdo_of(subject) != NULL && pdo_of(subject)->last.time > subject->finding->last_time;
}

static enum finding_end end_of_absent_pdo(const struct end_subject *subject)
{
    return recovered_if(pdo_came_again(subject));
}

static enum finding_end end_of_faulty_pdo(const struct end_subject *subject)
{
    return pdo_came_again(subject) ? END_RECOVERED : END_UNKNOWN;
}

static const struct line_value *value_at(const struct line_node *node, uint16_t index, uint8_t sub)
{
    for (size_t i = 0; i < node->values.count; i++) {
        const struct line_value *value = node->values.items[i];
        if (value->variable.index == index && value->variable.sub == sub && value->is_known &&
            value->variable.entry != NULL) {
            return value;
        }
    }
    return NULL;
}

static const struct line_value *value_of(const struct end_subject *subject)
{
    return value_at(subject->node, subject->finding->place.index, subject->finding->place.sub);
}

/* A value that follows its set value may be on its way, so only one that has stood still since counts as wrong. */
static enum finding_end end_of_confirmation(const struct end_subject *subject)
{
    const struct line_value *echo = value_of(subject);
    const struct line_value *set = echo != NULL ? value_at(subject->node, echo->variable.entry->echoes, 0) : NULL;
    if (set == NULL) {
        return END_UNKNOWN;
    }
    if (echo->raw == set->raw) {
        return echo->changed > subject->finding->last_time ? END_RECOVERED : END_UNKNOWN;
    }
    return echo->changed <= subject->finding->last_time ? END_STILL_WRONG : END_UNKNOWN;
}

static enum finding_end end_of_value_while_off(const struct end_subject *subject)
{
    const struct line_value *value = value_of(subject);
    if (value == NULL || subject->node->profile == NULL) {
        return END_UNKNOWN;
    }
    const struct enabling_bit bit = profile_enabling_bit(subject->node->profile, value->variable.entry);
    const struct line_value *word = bit.word != NULL ? value_at(subject->node, bit.word->index, 0) : NULL;
    return word == NULL || (word->raw >> bit.number & 1) != 0 ? END_UNKNOWN : recovered_if(value->raw == 0);
}

/* The check finds only a fault bit that never fell. */
static enum finding_end end_of_fault(const struct end_subject *subject)
{
    (void)subject;
    return END_STILL_WRONG;
}

static enum finding_end end_of_range(const struct end_subject *subject)
{
    const struct line_value *value = value_of(subject);
    return value == NULL ? END_UNKNOWN
                         : recovered_if(value->is_ignored ||
                                        profile_entry_allows(value->variable.entry, subject->node->id, value->raw));
}

static enum finding_end end_of_reserved_bits(const struct end_subject *subject)
{
    const struct line_value *value = value_of(subject);
    return value == NULL ? END_UNKNOWN : recovered_if((value->raw & subject->finding->detail) == 0);
}

/* The checks for which the state of the line shows the answer. */
static const struct {
    const char *check;
    enum finding_end (*end)(const struct end_subject *subject);
} ends[] = {
    {"traffic.sync-period", end_of_sync_period},
    {"traffic.sync-gap", end_of_sync_gap},
    {"traffic.sync-counter", end_of_event},
    {"traffic.error-frames", end_of_event},
    {"traffic.bus-load", end_of_load},
    {"traffic.heartbeat", end_of_heartbeat},
    {"traffic.reboot", end_of_reboot},
    {"traffic.boot-up", end_of_boot_up},
    {"traffic.emcy", end_of_emergency},
    {"traffic.pdo-missing", end_of_absent_pdo},
    {"traffic.rpdo-pause", end_of_absent_pdo},
    {"traffic.pdo-late", end_of_faulty_pdo},
    {"traffic.pdo-doubled", end_of_faulty_pdo},
    {"traffic.pdo-length", end_of_faulty_pdo},
    {"traffic.range", end_of_range},
    {"traffic.reserved-bits", end_of_reserved_bits},
    {"traffic.confirmation", end_of_confirmation},
    {"traffic.zero-while-off", end_of_value_while_off},
    {"machine.fault", end_of_fault},
};

static bool keeps_coming_back(const struct finding *finding, int64_t quiet_time)
{
    if (finding->time_count < LEAST_RECURRENCES) {
        return false;
    }
    const int64_t mean = (finding->last_time - finding->times[0]) / (int64_t)(finding->time_count - 1);
    const int64_t interval = mean <= LONGEST_RECURRENCE ? mean : finding->last_time - finding->previous_time;
    return interval <= LONGEST_RECURRENCE && quiet_time <= QUIET_INTERVALS * interval;
}

void finding_end_add(struct result *result, const struct rule_engine *engine, const struct finding *finding)
{
    const struct line *line = rule_engine_line(engine);
    const struct end_subject subject = {engine, line, finding->context->node, finding};
    const int64_t quiet_time = later(line->clock.now - finding->last_time, 0);
    result->quiet_time = line->clock.timed ? quiet_time : -1;
    result->end = END_UNKNOWN;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        if (strcmp(ends[i].check, finding->check->id) == 0) {
            result->end = ends[i].end(&subject);
        }
    }
    if (keeps_coming_back(finding, quiet_time)) {
        result->end = END_STILL_WRONG;
    }
}
