/* Faults and legal variants of the machines. Most rows name a defect that the model in machine/ acts out. */
#include "simulator/faults/common.h"

#include "canopen/emcy.h"

#define BUS_OFF_AT (4 * SECOND)
#define MACHINE(family, which) .profile = (family), .defect = (which), .kind = FAULT_OF_MACHINE
#define LEGAL(family, which) .profile = (family), .defect = (which), .kind = FAULT_LEGAL_BEHAVIOUR
/* The usual sequence of the line does not give the command that shows it. */
#define COMMISSIONED .with = "line-commissioning"

enum {
    OD_SAW_SCALING_FACTOR = 0x6003,
    OD_SET_SPEED_ECHO = 0x6004,
    SAW_CORRUGATOR_CUT = 1 << 8,            /* of the configuration word */
    SAW_GROOVE_COUNT = 1 << 9,              /* likewise */
    COEXTRUDER_PRESSURES_AND_OUTPUT = 0x18, /* likewise */
};

static void store_percent(const struct fault *fault, struct dictionary *dictionary)
{
    struct entry *entry = dictionary_entry(dictionary, fault->target.index, 0);
    entry->configured = value_of_integer(entry->initial.integer * fault->value / 100);
}

static void announce(const struct fault *fault, struct dictionary *dictionary)
{
    struct entry *entry = dictionary_entry(dictionary, fault->target.index, 0);
    entry->initial = value_of_integer(entry->initial.integer | fault->value);
}

static void withhold(const struct fault *fault, struct dictionary *dictionary)
{
    struct entry *entry = dictionary_entry(dictionary, fault->target.index, 0);
    entry->initial = value_of_integer(entry->initial.integer & ~fault->value);
}

static int64_t recover_from_bus_off(struct injector *injector)
{
    const bool has_set_speed = device_value(injector->device, OD_SET_SPEED_ECHO, 0) != 0;
    if (injector_is_between(injector, BUS_OFF_AT, NEVER) && has_set_speed && injector->count++ == 0) {
        const uint32_t id = ID_EMCY + injector->device->node;
        const struct frame raised =
            emcy_frame(id, EMCY_RECOVERED_FROM_BUS_OFF, ERROR_REGISTER_GENERIC | ERROR_REGISTER_COMMUNICATION);
        const struct frame cleared = emcy_frame(id, EMCY_NO_ERROR, 0);
        injector_send(injector, &raised, 0);
        injector_send(injector, &cleared, SECOND);
    }
    return NEVER;
}

static bool lose_echo(struct injector *injector, struct frame *frame)
{
    return injector->count == 0 || report_value(injector, frame);
}

const struct fault machine_faults[] = {
    {"saw-never-cuts", "Never cuts by length", MACHINE("saw", SAW_NEVER_CUTS), .check = "saw.cut-due"},
    {"saw-cuts-while-off", "Cuts by length while its program is off", MACHINE("saw", SAW_CUTS_WHILE_OFF), COMMISSIONED,
     .check = "saw.program-off"},
    {"saw-length-stuck", "6001h stays 0 while it produces", MACHINE("saw", SAW_LENGTH_STUCK), .check = "saw.counting"},
    {"saw-length-times-ten", "Cuts ten times the set length", MACHINE("saw", SAW_LENGTH_TIMES_TEN),
     .check = "saw.cut-due"},
    {"saw-length-tenth", "Cuts a tenth of the set length, or its minimum length", MACHINE("saw", SAW_LENGTH_TENTH),
     .check = "saw.piece-length"},
    {"saw-late-cut", "Cuts 100 ms after the length is reached", MACHINE("saw", SAW_CUTS_LATE),
     .check = "saw.piece-length"},
    {"saw-slipping-wheel", "The measuring wheel misses 2 % of the product", MACHINE("saw", SAW_WHEEL_SLIPS)},
    {"saw-wrong-scaling", "The scaling factor in 6003h is 2 % above that of its wheel", MACHINE("saw", NO_DEFECT),
     .target = {OD_SAW_SCALING_FACTOR}, .value = 102, .edit = store_percent},
    {"saw-rising-edge-only", "Takes over a new length only when new_length rises", MACHINE("saw", SAW_RISING_EDGE_ONLY),
     .check = "saw.new-length"},
    {"saw-ignores-new-length", "Keeps its first length", MACHINE("saw", SAW_IGNORES_NEW_LENGTH),
     .check = "saw.new-length"},
    {"saw-length-without-edge", "Takes over a new length without an edge of new_length",
     MACHINE("saw", SAW_LENGTH_WITHOUT_EDGE), .with = "master-no-length-edge", .check = "saw.new-length"},
    {"saw-length-at-once", "Applies a new length to the current piece", MACHINE("saw", SAW_LENGTH_AT_ONCE),
     .check = "saw.new-length"},
    {"saw-ignores-manual-cut", "Ignores manual_cut", MACHINE("saw", SAW_IGNORES_MANUAL_CUT), .check = "saw.manual-cut"},
    {"saw-ignores-stop", "Ignores stop_immediately", MACHINE("saw", SAW_IGNORES_STOP), COMMISSIONED,
     .check = "saw.stop"},
    {"saw-not-ready-in-cut", "Clears ready during each cut", MACHINE("saw", SAW_NOT_READY_IN_CUT),
     .check = "saw.ready"},
    {"saw-cuts-under-fault", "Reports a fault for 10 s and keeps cutting", MACHINE("saw", SAW_CUTS_UNDER_FAULT),
     .check = "saw.fault"},
    {"saw-cuts-while-disabled", "Clears enabled for 10 s and keeps cutting", MACHINE("saw", SAW_CUTS_WHILE_DISABLED),
     .check = "saw.disabled"},
    {"saw-alarm-stops-cuts", "Has an alarm for 10 s and does not cut meanwhile", MACHINE("saw", SAW_ALARM_STOPS_CUTS),
     .check = "saw.cut-due"},
    {"saw-counter-fast", "6000h counts 5 % too fast", MACHINE("saw", SAW_COUNTER_FAST), .check = "saw.counter-rate"},
    {"saw-length-fast", "6001h counts 5 % too fast", MACHINE("saw", SAW_LENGTH_FAST), .check = "saw.length-rate"},
    {"saw-wrong-speed", "6007h is 5 % too high", MACHINE("saw", SAW_SPEED_HIGH), .check = "saw.counter-rate"},
    {"saw-ignores-grooves", "Counts millimetres in groove mode too", MACHINE("saw", SAW_IGNORES_GROOVES),
     .check = "saw.grooves"},
    {"saw-ignores-cut-pulse", "Announces corrugator_cut and does not cut on the pulse",
     MACHINE("saw", SAW_IGNORES_MANUAL_CUT), .target = {OD_CONFIGURATION_WORD}, .value = SAW_CORRUGATOR_CUT,
     .edit = announce, .with = "corrugator-cut-pulses", .check = "saw.cut-pulse"},

    {"drive-ignores-start", "Ignores drive_start", MACHINE("drive", DRIVE_IGNORES_START), .check = "drive.start"},
    {"drive-ignores-stop", "Ignores drive_stop", MACHINE("drive", DRIVE_IGNORES_STOP), COMMISSIONED,
     .check = "drive.stop"},
    {"drive-starts-against-stop", "Starts while drive_stop is held", MACHINE("drive", DRIVE_STARTS_AGAINST_STOP),
     .check = "drive.held-stop"},
    {"drive-alarm-prevents-start", "Has an alarm, reports ready and does not start",
     MACHINE("drive", DRIVE_ALARM_PREVENTS_START), .check = "drive.start"},
    {"drive-runs-under-fault", "Reports a fault for 10 s and keeps running", MACHINE("drive", DRIVE_RUNS_UNDER_FAULT),
     .check = "drive.fault"},
    {"drive-too-slow", "Settles at 80 % of the set speed", MACHINE("drive", DRIVE_TOO_SLOW), .check = "drive.speed"},
    {"drive-ignores-direction", "Runs forwards on a negative set speed", MACHINE("drive", DRIVE_IGNORES_DIRECTION),
     COMMISSIONED, .check = "drive.speed"},
    {"drive-wrong-product-speed", "6008h is in mm/min, not in 0.1 mm/min",
     MACHINE("corrugator", DRIVE_PRODUCT_SPEED_TENTH), .check = "drive.product-speed"},
    {"drive-loses-echo", "Reports a recovery from bus-off, and 6004h is 0 from then on",
     MACHINE("corrugator", NO_DEFECT), .target = {OD_SET_SPEED_ECHO}, .tick = recover_from_bus_off,
     .outgoing = lose_echo, .check = "drive.bus-off"},
    {"coextruder-echo-offset", "Runs 3 % below the set speed, and reports that in 6004h",
     MACHINE("coextruder", DRIVE_ECHO_OFFSET), .check = "traffic.confirmation"},
    {"coextruder-ignores-ramp", "Ramps in 2 s whatever 6007h says", MACHINE("coextruder", DRIVE_IGNORES_RAMP),
     COMMISSIONED, .check = "coextruder.ramp"},
    {"coextruder-unannounced-values", "Reports pressures and output that 6010h does not announce",
     MACHINE("coextruder", REPORTS_UNANNOUNCED_VALUES), .target = {OD_CONFIGURATION_WORD},
     .check = "traffic.zero-while-off", .value = COEXTRUDER_PRESSURES_AND_OUTPUT, .edit = withhold},
    {"coextruder-ignores-keys", "Its increase key is pressed and changes nothing",
     MACHINE("coextruder", DRIVE_IGNORES_KEYS), .check = "coextruder.keys"},

    {"function-ignores-stop", "An auxiliary function ignores its stop bit", MACHINE("machine", FUNCTION_IGNORES_STOP),
     COMMISSIONED, .check = "function.stop"},
    {"function-starts-blocked", "An auxiliary function starts although it is not ready",
     MACHINE("machine", FUNCTION_STARTS_BLOCKED), .check = "function.blocked"},
    {"function-runs-unannounced", "Auxiliary functions that 6010h does not announce run with the machine",
     MACHINE("machine", FUNCTION_RUNS_UNANNOUNCED), .check = "function.announced"},
    {"machine-in-fault", "The fault bit is always set", MACHINE("machine", STAYS_IN_FAULT), .check = "machine.fault"},
    {"machine-reacts-late", "Acts on each command after 1.5 s", MACHINE("machine", REACTS_LATE),
     .check = "function.stop"},
    {"machine-short-key", "Sets the bit of a key for 40 ms", MACHINE("machine", PRESSES_KEY_BRIEFLY),
     .check = "traffic.button-pulse"},

    {"machine-trips", "Stops with a fault that lasts 10 s", LEGAL("machine", FAULTS_WHILE_RUNNING)},
    {"machine-alarm", "Has an alarm for 10 s and keeps working", LEGAL("machine", ALARMS_WHILE_RUNNING)},
    {"saw-no-product", "No product passes the measuring wheel", LEGAL("saw", SAW_NO_PRODUCT)},
    {"saw-not-enabled", "Never enables its program", LEGAL("saw", SAW_NOT_ENABLED)},
    {"saw-without-grooves", "Does not announce groove_count", LEGAL("saw", NO_DEFECT),
     .target = {OD_CONFIGURATION_WORD}, .value = SAW_GROOVE_COUNT, .edit = withhold},
    {"saw-counter-wraps", "6000h starts just below its overflow", LEGAL("saw", SAW_COUNTER_WRAPS)},
    {"saw-cuts-on-pulse", "Announces corrugator_cut, and the master passes the pulses on", LEGAL("saw", NO_DEFECT),
     .target = {OD_CONFIGURATION_WORD}, .value = SAW_CORRUGATOR_CUT, .edit = announce, .with = "corrugator-cut-pulses"},
    {"corrugator-cut-pulses", "Asks for a cut every 700 mm", LEGAL("corrugator", DRIVE_SENDS_CUT_PULSES)},
    {"drive-swapped-order", "Each start bit is below its stop bit; the simulated master knows it",
     LEGAL("drive", SWAPS_STOP_AND_START)},
    {"drive-not-ready", "Is never ready to start", LEGAL("drive", DRIVE_NOT_READY)},
    {"drive-one-way", "Stands still on a negative set speed", LEGAL("drive", DRIVE_ONE_WAY)},
    {"drive-slow-ramp", "Takes 20 s to reach full speed", LEGAL("drive", DRIVE_SLOW_RAMP)},
    {"drive-ramps-down", "Clears running only when it has ramped down", LEGAL("drive", DRIVE_RAMPS_DOWN)},
    {0},
};
