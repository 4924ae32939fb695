/* The checks whose rules stand in the profile tables. A table may give one check several rules, of any form. */
#include "conformance/rules/forms.h"
#include "conformance/rules/subjects.h"

#include <string.h>

struct table_rules {
    size_t count;
    const struct behaviour *rows[MOST_BEHAVIOURS_PER_CHECK];
    union form_state states[MOST_BEHAVIOURS_PER_CHECK];
};

static bool has_behaviours(const struct profile *profile)
{
    return profile->behaviour_count > 0;
}

static void list_rows(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct table_rules *rules = context->state;
    const struct behaviour *row = NULL;
    for (size_t cursor = 0;
         (row = profile_next_behaviour(context->node->profile, context->rule->check.id, &cursor)) != NULL;) {
        rules->rows[rules->count++] = row;
    }
}

static void forget_states(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct table_rules *rules = context->state;
    memset(rules->states, 0, rules->count * sizeof *rules->states);
}

static void take_words(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    struct table_rules *rules = context->state;
    const struct machine_words words = words_as_meant(context);
    for (size_t i = 0; i < rules->count; i++) {
        const struct behaviour *row = rules->rows[i];
        if (row->form == FORM_REACTION) {
            reaction_take_words(context, row, &rules->states[i], &words);
        } else if (row->form == FORM_EXCLUSION) {
            exclusion_take_words(context, row, &rules->states[i], &words);
        } else if (!condition_holds(&row->conditions[CONDITION_WHILE], &words)) {
            memset(&rules->states[i], 0, sizeof rules->states[i]);
        }
    }
}

static void take_sample(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    static form_sampler *const handlers[] = {[FORM_REACTION] = reaction_sample,
                                             [FORM_EXCLUSION] = exclusion_sample,
                                             [FORM_RATE] = rate_sample,
                                             [FORM_PROPORTION] = proportion_sample};
    struct table_rules *rules = context->state;
    for (size_t i = 0; i < rules->count; i++) {
        handlers[rules->rows[i]->form](context, rules->rows[i], &rules->states[i]);
    }
}

#define FROM_TABLE                                                 \
    RULE_FROM_TABLE | RULE_NEEDS_TIME, sizeof(struct table_rules), \
        .on = {[LINE_PROFILE] = list_rows,                         \
               [LINE_MACHINE] = take_words,                        \
               [LINE_MACHINE_SAMPLE] = take_sample,                \
               [LINE_MACHINE_LOST] = forget_states},               \
        .applies = has_behaviours

#define DRIVE_WORDS "CiA 420-3, 6.14 and 6.15"
#define ALL_WORDS "CiA 420-3 to -5, 6020h and 6030h"
#define OWN_TABLE "the node's profile table"

const struct rule table_rules[] = {
    {{"saw.manual-cut", "manual_cut starts a cut while the saw is producing", "CiA 420-4, 6.15"},
     "each manual cut was carried out",
     "the master did not ask a producing saw for a manual cut",
     FROM_TABLE},
    {{"saw.stop", "stop_immediately ends a cut, and none begins while it is held", "CiA 420-4, 6.15",
      .basis = BASIS_ADVICE},
     "each stop ended or prevented the cut",
     "no saw was seen to react to stop_immediately; to test this, set it early in a cut",
     FROM_TABLE},
    {{"saw.ready", "ready is set during a cut, except after a stop or a fault", "CiA 420-4, 6.16"},
     "ready was set during each cut",
     "no complete cut was seen while a saw's program was running",
     FROM_TABLE},
    {{"saw.cut-pulse", "A saw that announces corrugator_cut cuts on the corrugator's pulse", "CiA 420-4, 6.14",
      .basis = BASIS_ADVICE},
     "each cut pulse was followed by a cut",
     "no cut pulse came for a producing saw whose 6010h was seen to announce corrugator_cut",
     FROM_TABLE},
    {{"saw.counter-rate", "The pulse counter runs at the product speed", "CiA 420-4, 6.1, 6.4 and 6.9"},
     "the counter agreed with the product speed",
     "this needs an SDO read of 6003h, and a steady product speed for 5 s and 1000 pulses",
     FROM_TABLE},
    {{"saw.length-rate", "Between cuts the length counter runs at the product speed", "CiA 420-4, 6.2 and 6.9",
      .basis = BASIS_ADVICE},
     "the length counter agreed with the product speed",
     "no saw reported a steady product speed for 1 s and 50 mm between cuts",
     FROM_TABLE},
    {{"drive.start", "Start sets running while the drive is ready and has no fault", DRIVE_WORDS},
     "each start was obeyed",
     "no ready drive received a start bit that its profile table defines",
     FROM_TABLE},
    {{"drive.stop", "Stop clears running", DRIVE_WORDS},
     "each stop was obeyed",
     "no running drive received a stop bit that its profile table defines",
     FROM_TABLE},
    {{"drive.held-stop", "A drive does not start while stop is held", "CiA 420-3, 6.14"},
     "no drive started while stop was held",
     "no drive was told to start while its stop bit was held",
     FROM_TABLE},
    {{"drive.fault", "A fault clears running and prevents a start", "CiA 420-3, 6.15"},
     "no drive ran during a fault",
     "no drive had a fault while it ran or was told to start",
     FROM_TABLE},
    {{"drive.speed", "A running drive settles at its set speed", "CiA 420-3, 6.1 and 6.3", .basis = BASIS_ADVICE},
     "the speed settled at the set value",
     "this needs SDO reads of 6001h and 6003h, and a running drive that has reached its speed",
     FROM_TABLE},
    {{"drive.product-speed", "The product speed agrees with the drive's speed", "CiA 420-3, 6.9",
      .basis = BASIS_ADVICE},
     "the product speed agreed with the drive's speed",
     "this needs an SDO read of 6001h, and a moving drive that reports a product speed",
     FROM_TABLE},
    {{"function.stop", "An auxiliary function stops on its stop bit, and does not start while that bit is held",
      ALL_WORDS},
     "each auxiliary function obeyed its stop bit",
     "no auxiliary function was stopped",
     FROM_TABLE},
    {{"function.blocked", "An auxiliary function does not start while it is blocked", ALL_WORDS},
     "no blocked function started",
     "no blocked function was told to start",
     FROM_TABLE},
    {{"function.announced", "An auxiliary function runs only if 6010h announces it", ALL_WORDS},
     "only announced functions ran",
     "this needs an SDO read of 6010h, and an auxiliary function that runs",
     FROM_TABLE},
    {{"coextruder.keys", "The keys of an advanced co-extruder change its own set speed", "CiA 420-5, 6.3",
      .basis = BASIS_INFERRED},
     "each key changed the set speed",
     "no increase or decrease key was pressed on a running advanced co-extruder",
     FROM_TABLE},
    {{"machine.reaction", "Each <reaction> in your own profile table follows its command", OWN_TABLE},
     "each command was followed by its reaction",
     "no command was given for which your own profile table has a <reaction>",
     FROM_TABLE},
    {{"machine.exclusion", "What an <exclusion> in your own profile table forbids does not happen", OWN_TABLE},
     "nothing happened that the table excludes",
     "no <exclusion> in your own profile table had its condition met",
     FROM_TABLE},
    {{"machine.rate", "Each <rate> in your own profile table equals its value", OWN_TABLE},
     "each rate equalled its value",
     "no <rate> in your own profile table had its values at a steady speed",
     FROM_TABLE},
    {{"machine.proportion", "Each <proportion> in your own profile table is reached when the values are steady",
      OWN_TABLE},
     "each value settled at the expected proportion",
     "no <proportion> in your own profile table had steady values other than 0",
     FROM_TABLE},
    {{0}},
};
