/* The machine's behaviour. conformance/live/machine/ has the commands, and conformance/rules/ the rules. */
#include "conformance/live/checks/checks.h"

#include "conformance/live/machine/machine_check.h"

#define RUNS (NEEDS_WRITE | NEEDS_MOTION | NEEDS_RUN)
#define SAW(...) .machine = (&(const struct machine_check){MACHINE_SAW, __VA_ARGS__})
#define DRIVE(...) .machine = (&(const struct machine_check){MACHINE_DRIVE, __VA_ARGS__})
#define CONTROL_WORD .cites_control_word = true
#define STATUS_WORD .cites_status_word = true
#define WHOLE_STEP .needs_whole_step = true
#define ADVICE .basis = BASIS_ADVICE

const struct live_check machine_checks[] = {
    {{"behaviour.saw-manual-cut", "A manual cut command starts a cut", "CiA 420-4, 6.15", RUNS},
     SAW(STEP_START, {"saw.manual-cut"}, CONTROL_WORD)},
    {{"behaviour.saw-status", "The saw is ready while it cuts, and begins no cut that its status word forbids",
      "CiA 420-4, 6.16", RUNS},
     SAW(STEP_START, {"saw.ready", "saw.fault", "saw.disabled"}, STATUS_WORD)},
    {{"behaviour.saw-counting", "The saw counter counts while the program is on", "CiA 420-4, 6.2 and 6.15", RUNS},
     SAW(STEP_PRODUCE, {"saw.counting"}, {ROLE_LENGTH}, CONTROL_WORD)},
    {{"behaviour.saw-cut-due", "The saw cuts when the set length has passed", "CiA 420-4, 6.2 and 6.3", RUNS},
     SAW(STEP_PRODUCE, {"saw.cut-due"}, {ROLE_LENGTH, ROLE_SET_LENGTH})},
    {{"behaviour.saw-piece-length", "The pieces have the set length", "CiA 420-4, 6.3", RUNS, ADVICE},
     SAW(STEP_PRODUCE, {"saw.piece-length"}, {ROLE_SET_LENGTH})},
    {{"behaviour.saw-new-length", "Each edge of new_length loads the length, which applies after the next cut",
      "CiA 420-4, 6.15", RUNS},
     SAW(STEP_PRODUCE, {"saw.new-length"}, CONTROL_WORD, WHOLE_STEP)},
    {{"behaviour.saw-counter-rate", "The pulses of the wheel agree with the product speed",
      "CiA 420-4, 6.1, 6.4 and 6.9", RUNS},
     SAW(STEP_PRODUCE, {"saw.counter-rate"}, {ROLE_COUNTER, ROLE_SCALING_FACTOR, ROLE_PRODUCT_SPEED})},
    {{"behaviour.saw-length-rate", "The saw counter agrees with the product speed", "CiA 420-4, 6.2 and 6.9", RUNS,
      ADVICE},
     SAW(STEP_PRODUCE, {"saw.length-rate"}, {ROLE_LENGTH, ROLE_PRODUCT_SPEED})},
    {{"behaviour.saw-grooves", "In groove mode the saw counts the grooves of a corrugated pipe", "CiA 420-4, 6.17",
      RUNS, ADVICE},
     SAW(STEP_GROOVES, {"saw.grooves"}, {ROLE_GROOVES}, .needs_feature = ROLE_GROOVE_COUNT,
         .excuse = "this is normal with a smooth pipe")},
    {{"behaviour.saw-stop", "Stop immediately ends a cut, and none begins while it is held", "CiA 420-4, 6.15", RUNS,
      ADVICE},
     SAW(STEP_STOP, {"saw.stop"}, CONTROL_WORD, WHOLE_STEP)},
    {{"behaviour.saw-program-off", "The saw does not cut by length while its program is off", "CiA 420-4, 6.15", RUNS},
     SAW(STEP_STAY_OFF, {"saw.program-off"}, CONTROL_WORD, WHOLE_STEP)},

    {{"behaviour.drive-start", "The start command starts a drive that is ready", "CiA 420-3, 6.14 and 6.15", RUNS},
     DRIVE(STEP_START, {"drive.start"}, CONTROL_WORD, STATUS_WORD)},
    {{"behaviour.drive-speed", "The drive settles at its set speed", "CiA 420-3, 6.1 and 6.3", RUNS, ADVICE},
     DRIVE(STEP_PRODUCE, {"drive.speed"}, {ROLE_SPEED, ROLE_SET_SPEED}, WHOLE_STEP)},
    {{"behaviour.drive-product-speed", "The product speed agrees with the speed of the drive", "CiA 420-3, 6.9", RUNS,
      ADVICE},
     DRIVE(STEP_PRODUCE, {"drive.product-speed"}, {ROLE_PRODUCT_SPEED}, .needs_feature = ROLE_SPEED_MEASURING)},
    {{"behaviour.drive-stop", "The drive stops on its stop command, and on a fault", "CiA 420-3, 6.14 and 6.15", RUNS},
     DRIVE(STEP_STOP, {"drive.stop", "drive.fault"}, CONTROL_WORD, STATUS_WORD)},
    {{"behaviour.drive-held-stop", "The drive does not start while stop is held", "CiA 420-3, 6.14", RUNS},
     DRIVE(STEP_STAY_OFF, {"drive.held-stop"}, CONTROL_WORD)},
    {{0}},
};
