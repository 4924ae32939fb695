/* Faults and legal variants of the master-extruder. Many show only when a machine provokes them; see cue.h. */
#include "simulator/faults/common.h"

#define MASTER(which) .profile = "master", .defect = (which), .kind = FAULT_OF_MASTER
#define LEGAL(which) .profile = "master", .defect = (which), .kind = FAULT_LEGAL_BEHAVIOUR
#define REPEAT_TIME (10 * SECOND)
#define ONSET (4 * SECOND)

/* Whether it is an RPDO during `value` from the fourth second of every ten. */
static bool is_affected(const struct injector *injector, const struct frame *frame)
{
    const int64_t time = (injector->now - injector->switched_on) % REPEAT_TIME;
    return predefined_rpdo_node(frame->id) != 0 && time >= ONSET && time < ONSET + injector->fault->value;
}

static bool pause_rpdos(struct injector *injector, struct frame *frame)
{
    return !is_affected(injector, frame);
}

static bool shorten_rpdos(struct injector *injector, struct frame *frame)
{
    frame->length -= is_affected(injector, frame);
    return true;
}

static bool note_emergency(struct injector *injector, struct frame *frame)
{
    if (frame_is_plain(frame) && frame->id > ID_EMCY && frame->id <= ID_EMCY + NODE_ID_MAX) {
        injector->until = injector->now + injector->fault->value;
    }
    return true;
}

static bool stall_sync(struct injector *injector, struct frame *frame)
{
    return !is_sync(frame) || injector->now >= injector->until;
}

const struct fault master_faults[] = {
    {"master-starts-while-disabled", "Starts the screw again 3 s after extruder_enabled is withdrawn",
     "master.start-disabled", MASTER(MASTER_STARTS_WHILE_DISABLED)},
    {"master-ignores-disable", "Runs the screw without extruder_enabled", "master.stop-disabled",
     MASTER(MASTER_IGNORES_DISABLE)},
    {"master-ignores-keys", "Ignores increase and decrease", "master.speed-keys", MASTER(MASTER_IGNORES_KEYS)},
    {"master-swaps-keys", "Lowers the speed on increase, and raises it on decrease", "master.speed-keys",
     MASTER(MASTER_SWAPS_KEYS)},
    {"master-key-exceeds-range", "Sets 120 % on increase", "traffic.range", MASTER(MASTER_KEY_EXCEEDS_RANGE)},
    {"master-rpdo-pause", "Sends no RPDO for 2 s in every 10 s", "traffic.rpdo-pause", MASTER(NO_DEFECT),
     .value = 2 * SECOND, .outgoing = pause_rpdos},
    {"master-short-rpdo", "Its RPDOs lack a byte for 100 ms in every 10 s", "traffic.pdo-length", MASTER(NO_DEFECT),
     .value = 100 * MILLISECOND, .outgoing = shorten_rpdos},
    {"master-range-on-fault", "Sets 120 % while a machine has a fault", "traffic.range", MASTER(MASTER_RANGE_ON_FAULT)},
    {"master-reserved-bit-on-alarm", "Sets a reserved control bit while a machine has an alarm",
     "traffic.reserved-bits", MASTER(MASTER_RESERVED_BIT_ON_ALARM)},
    {"master-move-in-and-out", "Sends move_in with move_out at each start", "master.move-in-out",
     MASTER(MASTER_MOVES_IN_AND_OUT)},
    {"master-no-length-edge", "Changes the length without an edge of new_length", "master.length-edge",
     MASTER(MASTER_NO_LENGTH_EDGE)},
    {"master-length-too-short", "Sets half of the saw's minimum length", "master.minimum-length",
     MASTER(MASTER_LENGTH_TOO_SHORT)},
    {"master-unannounced-function", "Starts function 3 although 6010h does not announce it", "master.announced",
     MASTER(MASTER_USES_UNANNOUNCED)},
    {"master-unannounced-grooves", "Uses groove_mode although 6010h does not announce groove_count", "master.announced",
     MASTER(MASTER_USES_GROOVES), .with = "saw-without-grooves"},
    {"master-sync-stalls-on-emcy", "Sends no SYNC for 300 ms after each emergency", "traffic.sync-gap",
     MASTER(NO_DEFECT), .value = 300 * MILLISECOND, .incoming = note_emergency, .outgoing = stall_sync},
    {"master-sync-waits-for-sdo", "Sends no SYNC while it configures a node", "traffic.sync-gap",
     MASTER(MASTER_SYNC_WAITS_FOR_SDO)},
    {"master-gives-up-on-abort", "Does not start a node that aborts an optional object", "master.restart",
     MASTER(MASTER_GIVES_UP_ON_ABORT)},
    {"master-ignores-reboot", "Does not start a node again after its reboot", "master.restart",
     MASTER(MASTER_IGNORES_REBOOT)},
    {"master-skips-setup", "Starts a rebooted node without configuring it", "master.restart",
     MASTER(MASTER_SKIPS_SECOND_SETUP)},
    {"master-ignores-silence", "Does not notice a lost heartbeat", "master.lost-heartbeat",
     MASTER(MASTER_IGNORES_SILENCE)},

    {"master-ignores-start-request", "Ignores the saw's start_program", LEGAL(MASTER_IGNORES_START_REQUEST)},
    {"line-steady", "The line produces continuously at 60 %", LEGAL(MASTER_STEADY)},
    {"line-commissioning", "The operator tries ramps, lengths, a stop during a cut, and reverse",
     LEGAL(MASTER_COMMISSIONS)},
    {"line-longer-pieces", "The master sets each length 2 % longer", LEGAL(MASTER_LONGER_PIECES)},
    {0},
};
