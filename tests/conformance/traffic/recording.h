/* A made-up recording of a co-extruder, a corrugator and a saw, ways to spoil it, and its judgement. */
#pragma once

#include "conformance/traffic/traffic_suite.h"
#include "tests/harness/harness.h"

enum {
    COEXTRUDER = 4,
    CORRUGATOR = 6,
    SAW = 10,
    CYCLES = 250,
    MIDDLE = 120, /* a cycle */
    HEARTBEAT_CYCLES = 5,
    MOST_FRAMES = 8192,
    SET_SPEED = 5000,
};

#define PERIOD (20 * MILLISECOND)
#define ORIGIN (INT64_C(1700000000) * SECOND)
#define DEVICES "--device 4=coextruder-simple --device 6=corrugator --device 10=saw"

/* Frames of this identifier stand for a notice that frames were lost. */
#define LOSS_MARK UINT32_C(0x7FFFFFFF)

struct recording {
    struct frame frames[MOST_FRAMES];
    size_t count;
    const char *profiles[NODE_ID_MAX + 1];
    struct rule_limits limits;
    uint32_t bit_rate;
};

/* Five seconds of a line that is already running, without SDO traffic. Each call gives the same memory. */
struct recording *clean_line(void);

/* Where a cycle begins, before any change to the times. */
int64_t cycle_time(unsigned cycle);
/* The first frame of `id` from the start of that cycle. */
struct frame *frame_at(struct recording *recording, uint32_t id, unsigned cycle);
/* `data` is in hexadecimal. The frame goes to its place in time. */
struct frame *insert(struct recording *recording, int64_t time, uint32_t id, const char *data);
/* An expedited write and its reply. */
void insert_write(struct recording *recording, int64_t time, uint8_t node, uint16_t index, uint8_t sub, size_t size,
                  uint32_t value);
void delay(struct recording *recording, uint32_t id, unsigned cycle, int64_t by);

/* The following take the cycles from `first` up to, but without, `end`. */
void remove_id(struct recording *recording, uint32_t id, unsigned first, unsigned end);
void remove_all(struct recording *recording, unsigned first, unsigned end);
void remove_tpdos(struct recording *recording, uint8_t node, unsigned first, unsigned end);
void remove_between(struct recording *recording, size_t first_frame, size_t end_frame);
void set_field(struct recording *recording, uint32_t id, unsigned first, unsigned end, size_t offset, size_t size,
               uint64_t value);
void set_length(struct recording *recording, uint32_t id, unsigned first, unsigned end, uint8_t length);

/* The run lasts until the next call. */
const struct run *judge(const struct recording *recording);
/* Every finding as "NODE VERDICT CHECK", without "traffic.", joined by "; ". */
const char *findings(const struct recording *recording);
/* The first result of that check; ends the test case if there is none. */
const struct result *result_of(const struct run *run, const char *check_id);
/* A line for each: "Name: value", "TIME NODE text", and the note. */
const char *properties_of(const struct run *run);
const char *timeline_of(const struct run *run);
const char *notes_of(const struct run *run);
/* As a candump log. */
void write_recording(const struct recording *recording, const char *path);
