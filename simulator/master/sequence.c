#include "simulator/master/sequence.h"

#include "support/duration.h"

#define BUTTON_TIME (200 * MILLISECOND)

/* In each, the last row only gives the time at which the first comes again. */
static const struct sequence_step production[] = {
    {0, ROLE_NONE, false, 0, 10000},
    {500, ROLE_DRIVE_START, true, 0, 10000},
    {1000, ROLE_NONE, true, 6000, 10000},
    {2500, ROLE_NONE, true, 9000, 10000}, /* too fast: the co-extruder's melt runs hot */
    {6000, ROLE_NONE, true, 5000, 10000},
    {10000, ROLE_F1_START, true, 6000, 10000},
    {14000, ROLE_NONE, true, 6000, 7500},
    {20500, ROLE_MANUAL_CUT, true, 6000, 7500},
    {23000, ROLE_F1_STOP, true, 6000, 7500},
    {25000, ROLE_NONE, true, 0, 7500},
    {27000, ROLE_DRIVE_STOP, false, 0, 7500},
    {30000},
};

/* The start button brings back a machine that has stopped. */
static const struct sequence_step steady[] = {
    {0, ROLE_NONE, true, 6000, 10000},
    {500, ROLE_DRIVE_START, true, 6000, 10000},
    {20000},
};

/* Gives the commands that production leaves out, and waits long enough to see a machine ignore them. */
static const struct sequence_step commissioning[] = {
    {0, ROLE_NONE, false, 0, 10000, 6000},
    {500, ROLE_DRIVE_START, true, 6000, 10000, 6000},
    {4000, ROLE_F1_START, true, 6000, 10000, 6000},
    {5000, ROLE_NONE, true, 6000, 10000, 6000, ROLE_F1_STOP},
    {6000, ROLE_MANUAL_CUT, true, 6000, 10000, 6000, ROLE_F1_STOP},
    {6200, ROLE_STOP_IMMEDIATELY, true, 6000, 10000, 6000, ROLE_F1_STOP},
    {7000, ROLE_NONE, false, 6000, 10000, 0, ROLE_F1_STOP}, /* the product passes a saw whose program is off */
    {13000, ROLE_NONE, false, -2000, 10000},
    {19000, ROLE_NONE, false, 0, 10000, 0, ROLE_DRIVE_STOP},
    {27000, ROLE_DRIVE_START, true, 6000, 10000},
    {35000, ROLE_NONE, true, 6000, 7500},
    {46000, ROLE_NONE, true, 6000, 12500},
    {60000, ROLE_DRIVE_STOP, false, 0, 12500},
    {64000},
};

struct sequence_position sequence_at(const bool *defects, int64_t time)
{
    const struct sequence_step *step = defects[MASTER_COMMISSIONS] ? commissioning
                                       : defects[MASTER_STEADY]    ? steady
                                                                   : production;
    const struct sequence_step *end = step;
    while (end->length != 0) {
        end++;
    }
    time %= end->begins * MILLISECOND;
    while (step[1].begins * MILLISECOND <= time) {
        step++;
    }
    return (struct sequence_position){step, time < step->begins * MILLISECOND + BUTTON_TIME};
}
