#include "conformance/live/checks/loss_trial.h"

#include "canopen/emcy.h"

struct place loss_place(const struct loss_trial *trial)
{
    return trial->sub != 0 ? place_of_entry(OD_HEARTBEAT_CONSUMER, trial->sub) : place_of_object(OD_GUARD_TIME);
}

const char *loss_sign_name(const struct loss_trial *trial)
{
    return trial->sub != 0 ? "heartbeat" : "guarding request";
}

bool is_loss_code(unsigned code)
{
    return code == EMCY_HEARTBEAT || (code & ~(unsigned)NODE_ID_MAX) == EMCY_NODE_LOST;
}

bool loss_changes_state(const struct loss_trial *trial)
{
    return trial->state == NMT_OPERATIONAL && trial->bench->commanded == NMT_START &&
           (trial->behaviour == ERROR_ENTERS_PRE_OPERATIONAL || trial->behaviour == ERROR_STOPS);
}

bool loss_prepare(struct loss_trial *trial, struct bench *bench, uint8_t sub, int64_t behaviour)
{
    *trial = (struct loss_trial){bench, .sub = sub, .state = NMT_STATE_UNKNOWN};
    if (sub != 0 && bench_item(bench, OD_HEARTBEAT_CONSUMER, sub) == NULL) {
        return bench_not_applicable(bench, NO_CONSUMER);
    }
    trial->monitoring.producer_id = sub != 0 ? bench_spare_node(bench) : 0;
    if (sub == 0 ? !guarding_is_answered(bench) : trial->monitoring.producer_id == 0) {
        return sub != 0 && bench_skip(bench, "no node-ID is free for a heartbeat");
    }
    trial->state = sub == 0 || bench_show_state(bench) ? NMT_PRE_OPERATIONAL : NMT_STATE_UNKNOWN;
    trial->behaviour = bench_ensure(bench, OD_ERROR_BEHAVIOUR, 1, behaviour)
                           ? behaviour
                           : bench_value(bench, OD_ERROR_BEHAVIOUR, 1, ERROR_ENTERS_PRE_OPERATIONAL);
    return true;
}

bool loss_start(struct loss_trial *trial)
{
    trial->state = trial->state != NMT_STATE_UNKNOWN && bench_start(trial->bench) ? NMT_OPERATIONAL : NMT_STATE_UNKNOWN;
    return loss_changes_state(trial) || bench_has_emergencies(trial->bench) ||
           bench_skip(trial->bench, "the node cannot report a lost %s by an emergency or by its state",
                      loss_sign_name(trial));
}

bool loss_arm(struct loss_trial *trial, uint16_t milliseconds, uint8_t second)
{
    struct bench *bench = trial->bench;
    const bool armed = trial->sub != 0 ? monitoring_set_consumer(bench, trial->sub, second, milliseconds)
                                       : monitoring_set_life_time(bench, milliseconds, second);
    bench->error_triggered = true;
    trial->cursor = bench->attempt.evidence_from = bench_cursor(bench);
    return armed;
}

bool loss_arm_for(struct loss_trial *trial, uint16_t milliseconds)
{
    return trial->sub != 0 ? loss_arm(trial, milliseconds, trial->monitoring.producer_id)
                           : loss_arm(trial, milliseconds / 2, 2);
}

/* What the node has done since it was armed, as "sent emergency 8130h"; empty if nothing. */
static struct label reaction_after(struct loss_trial *trial, int64_t wait)
{
    bench_pause(trial->bench, wait);
    for (const struct logged_frame *emergency;
         (emergency = bench_await_emergency(trial->bench, &trial->cursor, 0)) != NULL;) {
        if (is_loss_code(emcy_code_of(&emergency->frame))) {
            return label_format("sent emergency %04Xh", emcy_code_of(&emergency->frame));
        }
    }
    uint8_t state = trial->state;
    if (loss_changes_state(trial)) {
        state =
            trial->is_kept_alive ? trial->bench->setup_log.setup.state : bench_await_state(trial->bench, trial->state);
    }
    return state != trial->state && state != NMT_STATE_UNKNOWN ? label_format("became %s", nmt_state_name(state))
                                                               : label_format("%s", "");
}

bool loss_expect_no_reaction(struct loss_trial *trial, struct citation citation, int64_t wait, struct label when)
{
    const struct label reaction = reaction_after(trial, wait);
    if (reaction.text[0] != '\0') {
        struct result *result =
            bench_breach(trial->bench, citation, loss_place(trial), "the node %s %s", reaction.text, when.text);
        bench_compare(trial->bench, result, label_format("no reaction"), reaction);
    }
    return reaction.text[0] == '\0';
}
