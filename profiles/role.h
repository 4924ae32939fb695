/* What an entry or a bit does in its machine. C finds it by this role, so a table may give it any name. */
#pragma once

/* Each is X(CONSTANT, the name in a table's `acts-as`). The word of a bit tells a command from a report. */
#define FOR_ALL_ROLES(X)                      \
    /* Entries. */                            \
    X(COUNTER, "counter")                     \
    X(LENGTH, "length")                       \
    X(SET_LENGTH, "set_length")               \
    X(SYNC_SPEED, "sync_speed")               \
    X(PRODUCT_SPEED, "product_speed")         \
    X(GROOVES, "grooves")                     \
    X(SET_GROOVES, "set_grooves")             \
    X(SPEED, "speed")                         \
    X(SET_SPEED, "set_speed")                 \
    X(SET_SPEED_ECHO, "set_speed_echo")       \
    X(SET_SPEED_BACK, "set_speed_back")       \
    X(LOAD, "load")                           \
    X(RAMP, "ramp")                           \
    X(OUTPUT, "output")                       \
    X(MELT_TEMPERATURE, "melt_temperature")   \
    X(SCALING_FACTOR, "scaling_factor")       \
    X(MINIMUM_LENGTH, "minimum_length")       \
    X(SPEED_SET_MAXIMUM, "speed_set_maximum") \
    X(SPEED_MAXIMUM, "speed_maximum")         \
    X(SPEED_STEP, "speed_step")               \
    X(TEMPERATURE_1, "temperature_1")         \
    X(MELT_PRESSURE_1, "melt_pressure_1")     \
    /* Bits. */                               \
    X(PROGRAM_ON, "program_on")               \
    X(NEW_LENGTH, "new_length")               \
    X(MANUAL_CUT, "manual_cut")               \
    X(STOP_IMMEDIATELY, "stop_immediately")   \
    X(GROOVE_MODE, "groove_mode")             \
    X(DRIVE_STOP, "drive_stop")               \
    X(DRIVE_START, "drive_start")             \
    X(MOVE_IN, "move_in")                     \
    X(MOVE_OUT, "move_out")                   \
    X(EXTRUDER_RUNNING, "extruder_running")   \
    X(READY, "ready")                         \
    X(RUNNING, "running")                     \
    X(CUTTING, "cutting")                     \
    X(SAMPLE, "sample")                       \
    X(ENABLED, "enabled")                     \
    X(LIMIT_SWITCH, "limit_switch")           \
    X(START_PROGRAM, "start_program")         \
    X(FAULT, "fault")                         \
    X(ALARM, "alarm")                         \
    X(INCREASE, "increase")                   \
    X(DECREASE, "decrease")                   \
    X(EXTRUDER_ENABLED, "extruder_enabled")   \
    X(CUT_PULSE, "cut_pulse")                 \
    X(CORRUGATOR_CUT, "corrugator_cut")       \
    X(F1, "f1")                               \
    X(F1_STOP, "f1_stop")                     \
    X(F1_START, "f1_start")                   \
    X(F1_READY, "f1_ready")                   \
    X(F1_RUNNING, "f1_running")               \
    X(F2, "f2")                               \
    X(F2_STOP, "f2_stop")                     \
    X(F2_START, "f2_start")                   \
    X(F2_READY, "f2_ready")                   \
    X(F2_RUNNING, "f2_running")               \
    X(F3, "f3")                               \
    X(F3_STOP, "f3_stop")                     \
    X(F3_START, "f3_start")                   \
    X(F3_READY, "f3_ready")                   \
    X(F3_RUNNING, "f3_running")               \
    X(SPEED_MEASURING, "speed_measuring")     \
    X(GROOVE_COUNT, "groove_count")

#define ROLE_CONSTANT(constant, name) ROLE_##constant,
enum role {
    ROLE_NONE,
    FOR_ALL_ROLES(ROLE_CONSTANT) ROLE_COUNT,
};
#undef ROLE_CONSTANT

/* ROLE_NONE for NULL and for a name that is no role's. */
enum role role_by_name(const char *name);
/* "" for ROLE_NONE. */
const char *role_name(enum role role);
