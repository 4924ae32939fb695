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
