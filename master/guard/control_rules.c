#include "master/guard/control_rules.h"

#include "canopen/frame.h"

/* How long a look at the status word and the actual speed counts. It leaves room for a node that answers slowly. */
#define LOOK_LIFETIME (3 * SECOND)

static uint32_t control_bit(const struct known_node *node, enum role role)
{
    return profile_bit_by_role(node->profile, WORD_CONTROL, role);
}

/* The stop bit of the start bit `number`, or 0 if that is no start bit. */
static uint32_t opposed_bit(const struct profile_word *word, unsigned number)
{
    const int stop = word->bits[number].opposes != NULL ? profile_bit_by_name(word, word->bits[number].opposes) : -1;
    return stop >= 0 ? UINT32_C(1) << stop : 0;
}

uint32_t inferred_pairs(const struct profile *profile)
{
    const struct profile_word *word = &profile->words[WORD_CONTROL];
    uint32_t pairs = 0;
    for (unsigned number = 0; number < word->width; number++) {
        pairs |= opposed_bit(word, number) != 0 ? opposed_bit(word, number) | UINT32_C(1) << number : 0;
    }
    /* Where no figure shows the word, not even the place of a pair is known. */
    const uint32_t named = (uint32_t)((UINT64_C(1) << word->width) - 1) & ~word->reserved;
    return word->reserved_inferred == 0 && (named & ~word->inferred) != 0 ? pairs & word->inferred : 0;
}

/* 0 until a standard, a user's table or the drive itself has shown it. */
static uint32_t proven_stop_bit(const struct known_node *node)
{
    const bool is_stated = (drive_pair(node->profile) & node->profile->words[WORD_CONTROL].inferred) == 0;
    return is_stated ? control_bit(node, ROLE_DRIVE_STOP) : node->stop_bit;
}

/* Stop also keeps a function from starting, so both bits of a pair stop it in either order. */
uint32_t stop_word(const struct known_node *node)
{
    const struct profile_word *word = &node->profile->words[WORD_CONTROL];
    uint32_t stop = control_bit(node, ROLE_STOP_IMMEDIATELY) & ~word->inferred;
    for (unsigned number = 0; number < word->width; number++) {
        const uint32_t opposed = opposed_bit(word, number);
        const uint32_t pair = opposed | UINT32_C(1) << number;
        const uint32_t start = pair == drive_pair(node->profile) ? node->start_bit : 0;
        if (opposed != 0 && (node->ever_sent & pair) != 0) {
            stop |= (pair & word->inferred) == 0 ? opposed : pair & ~start;
        }
    }
    return stop;
}

struct refusal judge_standstill(const struct situation *situation)
{
    const struct known_node *node = situation->node;
    const uint16_t control = known_control_index(node);
    if (node->is_commanded || known_shows_motion(node)) {
        return (struct refusal){"the machine is not standing still"};
    }
    if (!known_seen_since(node, situation->now - LOOK_LIFETIME)) {
        return (struct refusal){"the status word and the actual speed do not show that the machine stands still"};
    }
    if (control != 0 && !known_holds(node, known_find(node, control, 0), 0)) {
        return (struct refusal){"the control word is not at its default"};
    }
    return ALLOWED;
}

int64_t highest_set_speed(const struct known_node *node, const struct permissions *allow)
{
    const int64_t set_maximum = (uint32_t)known_number(node, known_by_role(node, ROLE_SPEED_SET_MAXIMUM));
    const int64_t maximum = (uint32_t)known_number(node, known_by_role(node, ROLE_SPEED_MAXIMUM));
    const int64_t limit = permissions_run_speed(allow);
    return maximum > 0 && set_maximum > maximum ? limit * maximum / set_maximum : limit;
}

struct refusal judge_running_speed(const struct situation *situation, int64_t speed)
{
    const struct permissions *allow = situation->allow;
    const int64_t limit = highest_set_speed(situation->node, allow);
    if (speed < 0 && !allow->reverse) {
        return (struct refusal){"it runs the drive backwards, which needs --allow-reverse", "--allow-reverse"};
    }
    if (speed > limit || speed < -limit) {
        return (struct refusal){"it runs the drive faster than --run-speed allows", "--run-speed"};
    }
    if (speed != 0 && allow->sender == SENDER_BUILT_IN && proven_stop_bit(situation->node) == 0) {
        return (struct refusal){"no speed is set until the stop bit of the drive has been shown to work"};
    }
    return ALLOWED;
}

/* The speed at which the drive would run: that in the same frame, else what it holds and what an RPDO may yet bring. */
static struct refusal judge_start(const struct situation *situation)
{
    const struct known_value *speed = known_by_role(situation->node, ROLE_SET_SPEED);
    if (situation->speed != NULL) {
        return judge_running_speed(situation, *situation->speed);
    }
    if (speed == NULL || !speed->is_current) {
        return (struct refusal){"a drive is started only while its set speed is known"};
    }
    const struct refusal refusal = judge_running_speed(situation, known_number(situation->node, speed));
    return refusal.reason != NULL || !speed->is_in_rpdo ? refusal : judge_running_speed(situation, speed->in_rpdo);
}

/* Our own checks may try an inferred pair one bit at a time, on a drive that has no speed to run at. */
static struct refusal judge_trial(const struct situation *situation, uint32_t control)
{
    const struct known_node *node = situation->node;
    const uint32_t pair = drive_pair(node->profile);
    if (!situation->allow->profile_is_named) {
        return (struct refusal){"the order of stop and start is only inferred, and a puller looks like a corrugator; "
                                "name the machine with --profile corrugator if it is one",
                                "--profile"};
    }
    const bool has_echo = profile_entry_by_role(node->profile, ROLE_SET_SPEED_ECHO) != NULL;
    if ((control & pair) == pair || !known_holds(node, known_by_role(node, ROLE_SPEED), 0) ||
        !known_holds(node, known_by_role(node, ROLE_SET_SPEED), 0) ||
        (has_echo && !known_holds(node, known_by_role(node, ROLE_SET_SPEED_ECHO), 0))) {
        return (struct refusal){"stop and start are tried one at a time, and only while all speeds are 0"};
    }
    return ALLOWED;
}

static bool watches_our_heartbeat(const struct situation *situation)
{
    const struct known_node *node = situation->node;
    const struct known_value *first = known_find(node, OD_HEARTBEAT_CONSUMER, 1);
    const struct known_value *count = known_find(node, OD_HEARTBEAT_CONSUMER, 0);
    if (first != NULL ? first->latest.length == 0 : count != NULL && count->latest.length == 0) {
        return true; /* it has no consumer */
    }
    FOR_EACH_KNOWN (value, node, OD_HEARTBEAT_CONSUMER, OD_HEARTBEAT_CONSUMER + 1) {
        const struct consumer consumer = consumer_unpack((uint32_t)known_number(node, value));
        const int64_t sent = consumer.node <= NODE_ID_MAX ? situation->heartbeat_at[consumer.node] : 0;
        if (value->sub > 0 && value->is_current && sent != 0 &&
            situation->now - sent < consumer.milliseconds * MILLISECOND) {
            return true;
        }
    }
    return false;
}

static uint32_t built_in_bits(const struct known_node *node)
{
    static const enum role roles[] = {ROLE_PROGRAM_ON,  ROLE_NEW_LENGTH, ROLE_MANUAL_CUT,  ROLE_STOP_IMMEDIATELY,
                                      ROLE_GROOVE_MODE, ROLE_DRIVE_STOP, ROLE_DRIVE_START, ROLE_EXTRUDER_RUNNING};
    uint32_t bits = 0;
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        bits |= control_bit(node, roles[i]);
    }
    return bits;
}

static struct refusal judge_bits(const struct situation *situation, uint32_t control)
{
    const struct known_node *node = situation->node;
    const struct profile_word *word = &node->profile->words[WORD_CONTROL];
    if ((control & word_uncertain_bits(word) & ~inferred_pairs(node->profile)) != 0) {
        return (struct refusal){"it sets a control bit whose meaning is only inferred; if you have the standard, "
                                "define the bit in a table for --profile"};
    }
    if ((control & word->reserved) != 0 || (uint64_t)control >> word->width != 0) {
        return (struct refusal){"it sets a reserved bit of the control word"};
    }
    if (situation->allow->sender == SENDER_BUILT_IN && (control & ~built_in_bits(node)) != 0) {
        return (struct refusal){"built-in checks never move a machine in or out, tip, or use an auxiliary function"};
    }
    return situation->allow->run ? ALLOWED
                                 : (struct refusal){"it commands the machine, which needs --allow-run", "--allow-run"};
}

struct refusal judge_control(const struct situation *situation, uint32_t control)
{
    const struct known_node *node = situation->node;
    const bool is_built_in = situation->allow->sender == SENDER_BUILT_IN;
    if (control == 0) {
        const struct known_value *word = known_find(node, known_control_index(node), 0);
        const bool is_there = word != NULL && word->is_current && known_number(node, word) == 0;
        return is_there || permissions_allow_motion(situation->allow) ? ALLOWED : NEEDS_MOTION_FLAG;
    }
    struct refusal refusal = judge_bits(situation, control);
    const uint32_t pair = drive_pair(node->profile);
    const uint32_t stops = proven_stop_bit(node) | control_bit(node, ROLE_STOP_IMMEDIATELY);
    if (refusal.reason != NULL || (control & ~stops) == 0) {
        return refusal;
    }
    if (is_built_in && !node->is_commanded) {
        refusal = judge_standstill(situation);
    }
    if (refusal.reason == NULL && is_built_in && (control & pair) != 0 && proven_stop_bit(node) == 0) {
        refusal = judge_trial(situation, control);
    }
    if (refusal.reason == NULL && (control & pair & ~stops) != 0) {
        refusal = judge_start(situation);
    }
    if (refusal.reason == NULL && !watches_our_heartbeat(situation)) {
        refusal.reason = "the node's heartbeat consumer (1016h) does not monitor the heartbeat of cia420";
    }
    return refusal;
}
