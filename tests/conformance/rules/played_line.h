/*
 * A master and one machine, played frame by frame into the rules. The layouts and bits are typed from CiA 420-3 to -5,
 * and nothing here comes from the tables or the simulator. The machine does only what a test makes it do.
 */
#pragma once

#include "conformance/rules/engine.h"
#include "tests/harness/harness.h"

enum {
    NODE = 41,
    /* The saw's control word. */
    PROGRAM_ON = 0x0001,
    NEW_LENGTH = 0x0004,
    MANUAL_CUT = 0x0008,
    STOP_IMMEDIATELY = 0x0020,
    GROOVE_MODE = 0x1000,
    /* Its status word. */
    SAW_READY = 0x0001,
    CUTTING = 0x0002,
    SAMPLE = 0x0004,
    CUT_AT_SAW = 0x0008,
    SAW_FAULT = 0x0010,
    SAW_ALARM = 0x0020,
    ENABLED = 0x1000,
    LIMIT_SWITCH = 0x2000,
    /* A drive's control word. */
    DRIVE_STOP = 0x0001,
    DRIVE_START = 0x0002,
    F1_STOP = 0x0080,
    F1_START = 0x0100,
    /* Its status word. */
    RUNNING = 0x0001,
    DRIVE_READY = 0x0002,
    DRIVE_FAULT = 0x0008,
    DRIVE_ALARM = 0x0010,
    INCREASE = 0x0020,
    DECREASE = 0x0040,
    EXTRUDER_ENABLED = 0x0080,
    F1_RUNNING = 0x0100,
    F1_READY = 0x0200,
    CUT_PULSE = 0x4000,
};

enum layout {
    LAYOUT_SAW,
    LAYOUT_CORRUGATOR,
    LAYOUT_COEXTRUDER, /* an advanced one */
};

struct played_line {
    enum layout layout;
    unsigned control;
    unsigned status;
    bool is_silent;  /* the machine sends nothing */
    int stamp_error; /* in ms: how late its frames are stamped */
    /* A saw, with 5000 pulses per metre. */
    double mm_per_second;
    double set_mm;
    double since_cut; /* in mm, since the last cut began */
    double pulses;
    double pulse_gain, length_gain, speed_gain; /* 1 for a right value */
    bool resets_at_end;                         /* its length counter, which is otherwise reset as a cut begins */
    double shown_mm;
    int cut_ms_left;
    bool has_corrugator; /* as node 6 */
    unsigned corrugator_status;
    /* A drive, in the counts of the standard. */
    double speed;
    double acceleration; /* per second */
    int set_speed, echo, product_speed, pressure;
    uint32_t ramp;

    int64_t time;
    struct catalog *catalog;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *engine;
    const struct finding_example *latest;
};

extern struct played_line m;

/* `profile` may be a file, or NULL to leave it to a guess. There is no SDO traffic until read_by_sdo(). */
void join_line(enum layout layout, const char *profile);
/* A producing saw in mid-piece, at 300 mm/s and with a set length of 1000 mm. */
void join_saw(void);
/* A ready drive that stands. */
void join_drive(enum layout layout, const char *profile);

void send_frame(uint32_t id, size_t length, uint64_t data);
void read_by_sdo(uint16_t index, uint32_t value);
void run_for(int milliseconds);
/* Sets the bits for that long. */
void pulse(unsigned *word, unsigned bits, int milliseconds);
/* It ends by itself. */
void begin_cut(int milliseconds);
/* Runs until the piece is that long, and begins a cut of 400 ms. */
void cut_at(double millimetres);

/* Runs on for a second. Then "fail saw.cut-due; warn ...", without the checks of the protocol. */
const char *verdicts(void);
/* Of the latest finding among those. */
const struct finding_example *last_finding(void);
bool was_exercised(const char *check);

#define EXPECT_FINDINGS(expected) EXPECT_STRING(verdicts(), expected)
#define EXPECT_PASS(check) (EXPECT_FINDINGS(""), EXPECT(was_exercised(check)))
#define EXPECT_NOT_TESTED(check) (EXPECT_FINDINGS(""), EXPECT(!was_exercised(check)))
