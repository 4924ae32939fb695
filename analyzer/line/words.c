/* Status, control and configuration words: reserved bits, opposing commands, buttons, and what the timeline shows. */
#include "analyzer/line/parts.h"

/* The least time for which a button's bit stays set (CiA 420-3 to -5, objects 6020h and 6030h). */
#define BUTTON_TIME (100 * MILLISECOND)

static unsigned lowest_bit(uint32_t bits)
{
    return (unsigned)__builtin_ctz(bits);
}

void word_prepare(struct tracked_value *value, const struct profile *profile)
{
    const struct profile_word *word = value->shown.variable.word;
    value->word_kind = (enum word_kind)(word - profile->words);
    for (unsigned bit = 0; bit < word->width; bit++) {
        const struct profile_bit *named = &word->bits[bit];
        const int stop = named->opposes != NULL ? profile_bit_by_name(word, named->opposes) : -1;
        if (named->name != NULL) {
            value->roles[named->kind] |= UINT32_C(1) << bit;
        }
        if (stop >= 0) {
            value->starts |= UINT32_C(1) << bit;
            value->stops[bit] = (uint8_t)stop;
        }
    }
    if (value->roles[BIT_BUTTON] != 0) {
        value->pulses = allocate(word->width, sizeof *value->pulses);
    }
}

static struct incident word_incident(const struct line *line, const struct node *node,
                                     const struct tracked_value *value, enum anomaly_kind kind, uint32_t bits)
{
    const struct variable *variable = &value->shown.variable;
    return (struct incident){
        .kind = kind,
        .node = node->id,
        .index = variable->index,
        .detail = bits,
        .time = line->stamp.time,
        .inferred = !profile_is_certain(node) || (bits & variable->word->inferred) != 0,
        .circumstance = message_is_from_master(line->message) ? CIRCUMSTANCE_FROM_MASTER : CIRCUMSTANCE_NONE,
        .entry = variable->entry,
        .word = variable->word,
    };
}

static void report_reserved(struct line *line, const struct node *node, const struct tracked_value *value,
                            uint32_t bits, uint32_t reserved)
{
    const struct pdo_layout *layout = line->message->pdo;
    /* A table that was chosen with a caveat has siblings in which the bit may have a meaning. */
    const bool has_siblings = node->shown.facts->origin != ORIGIN_NAMED && node->profile->note != NULL;
    struct incident incident = word_incident(line, node, value, ANOMALY_RESERVED_BITS, reserved);
    incident.inferred = incident.inferred || has_siblings || (layout != NULL && layout->inferred) ||
                        (reserved & ~incident.word->reserved_inferred) == 0;
    incident.fails = !incident.inferred;
    incident.observed = bits;
    cite_present(line, findings_raise(line, &incident));
}

static void judge_opposites(struct line *line, struct node *node, const struct tracked_value *value, uint32_t before,
                            uint32_t bits)
{
    node->shown.chances[ANOMALY_STOP_START]++;
    for (uint32_t starts = bits & value->starts; starts != 0; starts &= starts - 1) {
        const unsigned start = lowest_bit(starts);
        const uint32_t pair = UINT32_C(1) << start | UINT32_C(1) << value->stops[start];
        if ((bits & pair) == pair && (before & pair) != pair) {
            struct incident incident = word_incident(line, node, value, ANOMALY_STOP_START, pair);
            incident.observed = bits;
            cite_present(line, findings_raise(line, &incident));
        }
    }
}

/*
 * A PDO only samples the bit, so the pulse may have begun just after the last frame without it. Where that frame is
 * old, the PDO is one that is sent on change, and the pulse began within a cycle of its first frame.
 */
static int64_t longest_pulse(const struct line *line, const struct pulse *pulse)
{
    const int64_t period = line->shown.sync.period;
    const int64_t shown = line->stamp.time - pulse->rise.time;
    const int64_t lead = pulse->rise.time - pulse->clear.time;
    if (lead > 2 * BUTTON_TIME) {
        return shown + later(period, line->shown.limits.jitter) + line->shown.clock.resolution;
    }
    /* Timestamps that come in bursts shorten the time, but not the count of cycles. */
    const int64_t cycles = earlier((int64_t)(line->shown.sync.count - pulse->clear_cycle), UINT8_MAX);
    return later(shown + lead + line->shown.clock.resolution, (cycles - 1) * period);
}

static void judge_pulse(struct line *line, const struct stream *stream, const struct tracked_value *value, unsigned bit)
{
    const struct pulse *pulse = &value->pulses[bit];
    if (!pulse->witnessed || !line->shown.clock.timed || line->shown.clock.resolution >= BUTTON_TIME / 2) {
        return;
    }
    stream->node->shown.chances[ANOMALY_BUTTON_PULSE]++;
    if (longest_pulse(line, pulse) > BUTTON_TIME) {
        return;
    }
    struct incident incident = word_incident(line, stream->node, value, ANOMALY_BUTTON_PULSE, UINT32_C(1) << bit);
    incident.time = pulse->rise.time;
    incident.inferred = true; /* the texts do not say which bits are buttons */
    incident.expected = BUTTON_TIME;
    incident.observed = line->stamp.time - pulse->rise.time;
    struct anomaly *anomaly = findings_raise(line, &incident);
    cite_pdo(line, anomaly, stream, &pulse->clear);
    cite_pdo(line, anomaly, stream, &pulse->rise);
    cite_present(line, anomaly);
}

static void follow_buttons(struct line *line, const struct stream *stream, struct tracked_value *value,
                           uint32_t changed, uint32_t bits)
{
    for (uint32_t buttons = changed & value->roles[BIT_BUTTON]; buttons != 0; buttons &= buttons - 1) {
        const unsigned bit = lowest_bit(buttons);
        struct pulse *pulse = &value->pulses[bit];
        if (stream == NULL) {
            pulse->witnessed = false;
        } else if ((bits >> bit & 1U) != 0) {
            *pulse = (struct pulse){stream->current, stream->last_cycle, stream->last, line->stamp};
        } else {
            judge_pulse(line, stream, value, bit);
        }
    }
}

void word_interrupt(struct tracked_value *value)
{
    for (uint32_t buttons = value->roles[BIT_BUTTON]; buttons != 0; buttons &= buttons - 1) {
        value->pulses[lowest_bit(buttons)].witnessed = false;
    }
}

static void note_change(struct line *line, const struct node *node, const struct tracked_value *value, uint32_t before,
                        uint32_t bits)
{
    const struct profile_word *word = value->shown.variable.word;
    const uint32_t risen = bits & ~before;
    const uint32_t passing = value->roles[BIT_BUTTON] | value->roles[BIT_EVENT]; /* their fall is no news */
    const struct change change = {word, !value->shown.known, before & ~(passing & ~bits) & ~word->reserved,
                                  bits & ~word->reserved};
    if (value->word_kind == WORD_CONTROL && change.before != change.after) {
        timeline_note(line, EVENT_CONTROL, node->id, TONE_ROUTINE, change);
    } else if (value->word_kind == WORD_STATUS && (risen & value->roles[BIT_FAULT]) != 0) {
        timeline_note(line, EVENT_FAULT, node->id, TONE_FAULT, change);
    } else if (value->word_kind == WORD_STATUS && (change.before != change.after || change.is_first)) {
        const enum tone tone = (risen & value->roles[BIT_ALARM]) != 0 ? TONE_ALARM : TONE_ROUTINE;
        timeline_note(line, EVENT_STATUS, node->id, tone, change);
    }
}

void word_take(struct line *line, struct node *node, const struct stream *stream, struct tracked_value *value,
               uint32_t bits)
{
    const uint32_t before = value->shown.known ? (uint32_t)value->shown.raw : 0;
    const uint32_t reserved = bits & ~before & value->shown.variable.word->reserved;
    value->shown.bits_set |= bits;
    node->shown.chances[ANOMALY_RESERVED_BITS]++;
    note_change(line, node, value, before, bits);
    if (reserved != 0) {
        report_reserved(line, node, value, bits, reserved);
    }
    if (value->starts != 0) {
        judge_opposites(line, node, value, before, bits);
    }
    follow_buttons(line, stream, value, before ^ bits, bits);
}
