#include "analyzer/line/pair_order.h"

#include "support/duration.h"

/* A later start may as well be the operator's. */
#define LONGEST_ANSWER (2 * SECOND)

void pair_order_begin(struct pair_order *order, const struct profile *profile)
{
    static const enum role roles[STOP_START_PAIRS][3] = {{ROLE_DRIVE_STOP, ROLE_DRIVE_START, ROLE_RUNNING},
                                                         {ROLE_F1_STOP, ROLE_F1_START, ROLE_F1_RUNNING},
                                                         {ROLE_F2_STOP, ROLE_F2_START, ROLE_F2_RUNNING},
                                                         {ROLE_F3_STOP, ROLE_F3_START, ROLE_F3_RUNNING}};
    for (size_t i = 0; i < STOP_START_PAIRS; i++) {
        const uint32_t stop = profile_bit_by_role(profile, WORD_CONTROL, roles[i][0]);
        const uint32_t start = profile_bit_by_role(profile, WORD_CONTROL, roles[i][1]);
        const bool is_inferred =
            stop != 0 && start != 0 && (profile->words[WORD_CONTROL].inferred & (stop | start)) != 0;
        order->pairs[i] =
            is_inferred ? (struct stop_start_pair){stop, start, profile_bit_by_role(profile, WORD_STATUS, roles[i][2])}
                        : (struct stop_start_pair){0};
    }
}

void pair_order_take_words(struct pair_order *order, const struct machine_words *before,
                           const struct machine_words *words, int64_t now)
{
    for (struct stop_start_pair *pair = order->pairs; pair < order->pairs + STOP_START_PAIRS; pair++) {
        const uint32_t both = pair->stop | pair->start;
        const uint32_t set = words->bits[WORD_CONTROL] & both;
        const bool ran = (before->bits[WORD_STATUS] & pair->running) != 0;
        if (ran || !word_is_known(before, WORD_STATUS)) {
            pair->pressed = 0;
        } else if ((set & ~before->bits[WORD_CONTROL]) != 0) {
            /* After both bits in a short time, either may have been the one. */
            const bool is_in_doubt =
                pair->pressed != 0 && pair->pressed != set && now - pair->press_time <= LONGEST_ANSWER;
            pair->pressed = is_in_doubt ? both : set;
            pair->press_time = now;
        }
        if (!ran && (words->bits[WORD_STATUS] & pair->running) != 0 && pair->pressed != 0 && pair->pressed != both &&
            now - pair->press_time <= LONGEST_ANSWER) {
            pair->is_swapped = pair->pressed == pair->stop;
        }
    }
}
