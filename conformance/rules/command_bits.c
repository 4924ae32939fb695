/* The bits of control and status words that command or request something. */
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#include <inttypes.h>

#define WORDS "CiA 420-3 to -5, 6020h and 6030h"
/* The least time for which a button's bit stays set. */
#define BUTTON_TIME (100 * MILLISECOND)

static void judge_opposites(struct rule_context *context, const struct line_event *event)
{
    const struct profile_word *word = event->value->variable.word;
    const uint32_t bits = (uint32_t)event->value->raw;
    const uint32_t before = event->is_first ? 0 : (uint32_t)event->before;
    for (unsigned start = 0; start < word->width; start++) {
        if (word->bits[start].opposes == NULL) {
            continue;
        }
        rule_exercise(context, event);
        const int stop = (bits >> start & 1U) != 0 ? profile_bit_by_name(word, word->bits[start].opposes) : -1;
        const uint32_t pair = UINT32_C(1) << start | (stop >= 0 ? UINT32_C(1) << stop : 0);
        if (stop >= 0 && (bits & pair) == pair && (before & pair) != pair) {
            const struct label observed = label_format("%0*" PRIX32 "h", (word->width + 3) / 4, bits);
            struct incident incident = incident_of_value(context, event);
            incident.detail = pair;
            incident.basis = (pair & word->inferred) != 0 ? BASIS_INFERRED : incident.basis;
            incident.expected = "at most one of the two";
            incident.observed = observed.text;
            rule_report(context, &incident, "%s and %s are commanded together", word->bits[stop].name,
                        word->bits[start].name);
        }
    }
}

/* How a button's bit came to be set. */
struct button_press {
    bool was_seen;
    uint64_t clear_cycle;
    struct kept_frame clear; /* the last frame without it */
    struct kept_frame rise;
};

struct button_presses {
    struct button_press by_bit[WORD_KIND_COUNT][WORD_MAX_BITS];
};

static bool has_buttons(const struct profile *profile)
{
    return (word_bits_of_kind(&profile->words[WORD_STATUS], BIT_BUTTON) |
            word_bits_of_kind(&profile->words[WORD_CONTROL], BIT_BUTTON)) != 0;
}

/*
 * A PDO only samples the bit, so the pulse may have begun just after the last frame without it. Where that frame is
 * old, the PDO is one that is sent on change, and the pulse began within a cycle of its first frame.
 */
static int64_t longest_pulse(const struct line *line, const struct button_press *press)
{
    const int64_t period = line->sync.period;
    const int64_t shown = line->frame.time - press->rise.time;
    const int64_t lead = press->rise.time - press->clear.time;
    if (lead > 2 * BUTTON_TIME) {
        return shown + later(period, line->clock.jitter) + line->clock.resolution;
    }
    /* Timestamps that come in bursts shorten the time, but not the count of cycles. */
    const int64_t cycles = earlier((int64_t)(line->sync.count - press->clear_cycle), UINT8_MAX);
    return later(shown + lead + line->clock.resolution, (cycles - 1) * period);
}

static void judge_release(struct rule_context *context, const struct line_event *event,
                          const struct button_press *press, unsigned bit)
{
    const struct line *line = context->line;
    if (!press->was_seen || !line->clock.timed || line->clock.resolution >= BUTTON_TIME / 2) {
        return;
    }
    rule_exercise(context, event);
    if (longest_pulse(line, press) > BUTTON_TIME) {
        return;
    }
    const struct variable *variable = &event->value->variable;
    const struct label length = span_label(line->frame.time - press->rise.time);
    const enum party party = sender_of_value(context, event);
    rule_report(context,
                &(struct incident){place_of_entry(variable->index, 0), party, bit, .clause = variable->word->clause,
                                   .expected = "at least 100 ms", .observed = length.text, .time = &press->rise.time,
                                   .frames = {&press->clear, &press->rise, &line->frame}},
                "%s stayed set for only %s in %s%s word", variable->word->bits[bit].name, length.text,
                sender_words(party, "the "), variable->name);
}

static void follow_buttons(struct rule_context *context, const struct line_event *event)
{
    const struct line_value *value = event->value;
    const struct line_pdo *pdo = event->pdo;
    const uint32_t changed = event->is_first ? UINT32_MAX : (uint32_t)(value->raw ^ event->before);
    for (uint32_t bits = changed & word_bits_of_kind(value->variable.word, BIT_BUTTON); bits != 0; bits &= bits - 1) {
        const unsigned bit = (unsigned)__builtin_ctz(bits);
        struct button_press *press = &((struct button_presses *)context->state)->by_bit[value->word_kind][bit];
        if (event->is_first) {
            press->was_seen = false;
        } else if ((value->raw >> bit & 1) != 0) {
            *press = (struct button_press){true, pdo->last_cycle, pdo->last, context->line->frame};
        } else {
            judge_release(context, event, press, bit);
        }
    }
}

const struct rule command_bit_rules[] = {
    {{"traffic.stop-start", "Stop and start are not commanded together", WORDS, .basis = BASIS_ADVICE,
      .party = PARTY_MASTER},
     "stop and start were never commanded together",
     "no control word with known bits was sent",
     .on = {[LINE_WORD] = judge_opposites}},
    /* The standards do not say which bits are buttons. */
    {{"traffic.button-pulse", "A button's bit stays set for at least 100 ms", WORDS, .basis = BASIS_INFERRED},
     "every button's bit stayed set long enough",
     "no button was seen to be pressed and released",
     RULE_NEEDS_TIME | RULE_NEEDS_FINE_TIME,
     sizeof(struct button_presses),
     .on = {[LINE_WORD] = follow_buttons},
     .applies = has_buttons},
    {{0}},
};
