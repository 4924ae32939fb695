/* What the master-extruder does about the bits of a machine's status word: its enable, and the speed keys. */
#include "conformance/rules/common.h"
#include "conformance/rules/master_common.h"
#include "conformance/rules/subjects.h"
#include "profiles/allowed.h"

#define STATUS_WORD "CiA 420-3, 6.15"
/* The 100 ms that a bit needs to be sure of being seen. */
#define LEAST_PRESS (100 * MILLISECOND)

/* A time without extruder_enabled. */
struct withdrawal {
    bool is_open;
    bool has_stopped; /* extruder_running has been clear in it */
    bool was_running;
    int64_t busy_time;
    struct kept_frame status;
};

static bool has_enable(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_STATUS, ROLE_EXTRUDER_ENABLED) != 0 &&
           profile_bit_by_role(profile, WORD_CONTROL, ROLE_EXTRUDER_RUNNING) != 0;
}

/* NULL while the screw may run, or while one of the two words is not known. */
static struct withdrawal *follow_enable(struct rule_context *context, const struct line_event *event)
{
    struct withdrawal *withdrawal = context->state;
    const struct line_node *node = context->node;
    if (!word_is_current(node, WORD_STATUS) || word_has_role(node, WORD_STATUS, ROLE_EXTRUDER_ENABLED)) {
        rule_forget(context, event);
        return NULL;
    }
    if (!withdrawal->is_open) {
        *withdrawal = (struct withdrawal){true, .busy_time = clock_busy_time(&context->line->clock),
                                          .status = context->line->frame};
    }
    return word_is_current(node, WORD_CONTROL) ? withdrawal : NULL;
}

/* A start that was under way as the enable went is no breach; the other rule then waits for its stop. */
static void judge_start(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    const struct withdrawal *withdrawal = follow_enable(context, event);
    if (withdrawal == NULL || !rule_has_waited(context, withdrawal->busy_time, context->limits->reaction_time)) {
        return;
    }
    if (!word_has_role(node, WORD_CONTROL, ROLE_EXTRUDER_RUNNING)) {
        rule_exercise(context, event);
    } else if (event->kind == LINE_WORD && role_has_edge(context, event, WORD_CONTROL, ROLE_EXTRUDER_RUNNING)) {
        const bool is_inferred = (profile_bit_by_role(node->profile, WORD_STATUS, ROLE_EXTRUDER_ENABLED) &
                                  node->profile->words[WORD_STATUS].inferred) != 0 ||
                                 (profile_bit_by_role(node->profile, WORD_CONTROL, ROLE_EXTRUDER_RUNNING) &
                                  node->profile->words[WORD_CONTROL].inferred) != 0;
        rule_report(context,
                    &(struct incident){
                        place_of_control_word(node),
                        .basis = basis_for_value(context, event->value, is_inferred ? BASIS_INFERRED : BASIS_SHALL),
                        .expected = "no start without extruder_enabled", .observed = "extruder_running became set",
                        .frames = {&withdrawal->status, &context->line->frame}},
                    "the extruder started although extruder_enabled had been clear for %s",
                    span_label(context->line->frame.time - withdrawal->status.time).text);
    }
}

static void judge_stop(struct rule_context *context, const struct line_event *event)
{
    const struct line_node *node = context->node;
    const int64_t limit = context->limits->line.reaction_limit;
    struct withdrawal *withdrawal = follow_enable(context, event);
    if (withdrawal == NULL || withdrawal->has_stopped) {
        return;
    }
    if (!word_has_role(node, WORD_CONTROL, ROLE_EXTRUDER_RUNNING)) {
        /* One that stands may yet finish a start that was under way. */
        withdrawal->has_stopped =
            withdrawal->was_running || rule_has_waited(context, withdrawal->busy_time, context->limits->reaction_time);
        if (withdrawal->was_running) {
            rule_exercise(context, event);
        }
        return;
    }
    withdrawal->was_running = true;
    if (rule_has_waited(context, withdrawal->busy_time, limit + clock_uncertainty(&context->line->clock))) {
        const struct line_pdo *rpdo = node->values.words[WORD_CONTROL]->pdo;
        withdrawal->has_stopped = true; /* so that it is reported once */
        rule_report(context,
                    &(struct incident){place_of_control_word(node),
                                       .expected = label_format("a stop within %s", span_label(limit).text).text,
                                       .observed = "extruder_running stayed set", .time = &withdrawal->status.time,
                                       .frames = {&withdrawal->status, rpdo != NULL ? &rpdo->last : NULL}},
                    "the extruder still ran %s after extruder_enabled was withdrawn", span_label(limit).text);
    }
}

/* From the press of a key until its reaction is due. Further presses of the same key belong to it. */
struct speed_request {
    int direction; /* 1, -1, or 0 for no request */
    bool is_held;
    bool has_lasted; /* a press was long enough to be seen */
    bool was_followed;
    int64_t speed_before;
    int64_t pressed_at; /* these three in busy time */
    int64_t last_pressed_at;
    int64_t released_at;
    struct kept_frame press;
    struct kept_frame change; /* the latest, of the set speed */
};

enum key_breach {
    KEY_IGNORED,
    KEY_REVERSED,
    KEY_TAKEN_BACK,
    KEY_LATE,
};

/* A machine that changes its set value by itself may take its keys itself too. */
static bool asks_master_for_speed(const struct profile *profile)
{
    const struct profile_entry *echo = profile_entry_by_role(profile, ROLE_SET_SPEED_ECHO);
    echo = echo != NULL ? echo : profile_entry_by_role(profile, ROLE_SET_SPEED_BACK);
    return profile_bit_by_role(profile, WORD_STATUS, ROLE_INCREASE) != 0 &&
           profile_entry_by_role(profile, ROLE_SET_SPEED) != NULL && (echo == NULL || !echo->set_locally);
}

static void report_key(struct rule_context *context, enum key_breach breach, const char *what)
{
    const struct speed_request *request = context->state;
    const struct line_value *speed = context->node->values.by_role[ROLE_SET_SPEED];
    const struct profile_entry *row = speed->variable.entry;
    const bool is_up = request->direction > 0;
    const struct label expected =
        label_format("%s than %s", is_up ? "more" : "less", profile_quantity_label(row, request->speed_before).text);
    rule_report(
        context,
        &(struct incident){place_of_entry(row->index, row->sub), .detail = 2 * (uint32_t)breach + is_up,
                           .expected = expected.text, .observed = profile_quantity_label(row, speed->raw).text,
                           .hint = breach == KEY_IGNORED ? "the master may have reached one of its own limits" : NULL,
                           .time = &request->press.time, .frames = {&request->press, &request->change}},
        "after %s, the set speed %s", is_up ? "increase" : "decrease", what);
}

static void review_request(struct rule_context *context, const struct line_event *event)
{
    const struct speed_request *request = context->state;
    const int64_t limit = context->limits->line.reaction_limit;
    if (request->direction == 0 || !rule_has_waited(context, request->pressed_at, limit)) {
        return;
    }
    const int64_t gain =
        (context->node->values.by_role[ROLE_SET_SPEED]->raw - request->speed_before) * request->direction;
    if (request->was_followed &&
        (request->is_held || !rule_has_waited(context, request->released_at, context->limits->reaction_time))) {
        return;
    }
    if (request->was_followed && gain == 0) {
        report_key(context, KEY_TAKEN_BACK, "changed and then went back to its old value");
    } else if (!request->was_followed && gain < 0) {
        report_key(context, KEY_REVERSED, request->direction > 0 ? "fell" : "rose");
    } else if (!request->was_followed && (request->has_lasted || request->is_held)) {
        report_key(context, KEY_IGNORED, label_format("did not change within %s", span_label(limit).text).text);
    }
    rule_forget(context, event);
}

/* Not at an end of the range, in reverse, under a fault, or on a line that stands still. */
static bool can_follow(const struct line_node *node, int direction)
{
    const struct line_value *speed = node->values.by_role[ROLE_SET_SPEED];
    if (speed == NULL || !speed->is_current || word_has_role(node, WORD_STATUS, ROLE_FAULT)) {
        return false;
    }
    const bool is_line_running = speed->raw > 0 || word_has_role(node, WORD_STATUS, ROLE_RUNNING) ||
                                 word_has_role(node, WORD_CONTROL, ROLE_EXTRUDER_RUNNING);
    return is_line_running && speed->raw >= 0 && speed->raw + direction >= 0 &&
           profile_entry_allows(speed->variable.entry, node->id, speed->raw + direction);
}

static void take_keys(struct rule_context *context, const struct line_event *event)
{
    struct speed_request *request = context->state;
    const struct line_node *node = context->node;
    const int64_t now = clock_busy_time(&context->line->clock);
    const int direction =
        word_has_role(node, WORD_STATUS, ROLE_INCREASE) - word_has_role(node, WORD_STATUS, ROLE_DECREASE);
    if (word_has_role(node, WORD_STATUS, ROLE_FAULT) || direction * request->direction < 0) {
        rule_forget(context, event);
    }
    if (!role_has_edge(context, event, WORD_STATUS, ROLE_INCREASE) &&
        !role_has_edge(context, event, WORD_STATUS, ROLE_DECREASE)) {
        return;
    }
    if (direction != 0 && request->direction == 0 && can_follow(node, direction)) {
        *request = (struct speed_request){direction, .speed_before = node->values.by_role[ROLE_SET_SPEED]->raw,
                                          .pressed_at = now, .press = context->line->frame};
    }
    if (direction != 0) {
        request->last_pressed_at = now;
    } else if (request->is_held) {
        request->has_lasted |= now - request->last_pressed_at + clock_uncertainty(&context->line->clock) >= LEAST_PRESS;
        request->released_at = now;
    }
    request->is_held = direction != 0;
    review_request(context, event);
}

/* A master may wait for the release to tell a short press from a long one, so the time counts from there. */
static bool watches_speed(const struct rule_context *context, const struct line_value *value)
{
    return value == context->node->values.by_role[ROLE_SET_SPEED];
}

static void take_speed(struct rule_context *context, const struct line_event *event)
{
    struct speed_request *request = context->state;
    if (request->direction == 0 || event->value != context->node->values.by_role[ROLE_SET_SPEED]) {
        return;
    }
    request->change = context->line->frame;
    if (request->was_followed || (event->value->raw - request->speed_before) * request->direction <= 0) {
        return;
    }
    const int64_t delay = clock_busy_time(&context->line->clock) - request->released_at;
    request->was_followed = true;
    rule_exercise(context, event);
    if (!request->is_held && delay > context->limits->reaction_time + clock_uncertainty(&context->line->clock)) {
        report_key(context, KEY_LATE,
                   label_format("changed only %s after the key was released", span_label(delay).text).text);
    }
}

const struct rule master_reaction_rules[] = {
    {{"master.start-disabled", "The extruder does not start without extruder_enabled", STATUS_WORD,
      .party = PARTY_MASTER},
     "extruder_running did not become set while extruder_enabled was clear",
     "the extruder was never at a standstill while a corrugator had withdrawn extruder_enabled",
     RULE_NEEDS_TIME,
     sizeof(struct withdrawal),
     .on = {[LINE_WORD] = judge_start, [LINE_TICK] = judge_start, [LINE_HALT] = rule_forget},
     .applies = has_enable},
    {{"master.stop-disabled", "The extruder stops when extruder_enabled is withdrawn", STATUS_WORD,
      .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "extruder_running cleared when extruder_enabled was withdrawn",
     "extruder_enabled was never withdrawn from a running extruder; to test this, let the screw turn",
     RULE_NEEDS_TIME,
     sizeof(struct withdrawal),
     .on = {[LINE_WORD] = judge_stop, [LINE_TICK] = judge_stop, [LINE_HALT] = rule_forget},
     .applies = has_enable},
    {{"master.speed-keys", "A machine's increase key raises its set speed, and decrease lowers it", STATUS_WORD,
      .basis = BASIS_ADVICE, .party = PARTY_MASTER},
     "the set speed followed the keys",
     "no key was pressed on a running line whose set speed could still change",
     RULE_NEEDS_TIME,
     sizeof(struct speed_request),
     .on =
         {[LINE_WORD] = take_keys, [LINE_VALUE] = take_speed, [LINE_TICK] = review_request, [LINE_HALT] = rule_forget},
     .watches = watches_speed,
     .applies = asks_master_for_speed},
    {{0}},
};
