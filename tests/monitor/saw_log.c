#include "tests/monitor/saw_log.h"

#include "canopen/frame.h"

enum {
    CYCLES = 200,
    READY = 0x0001,
    CUTTING = 0x0002,
    FAULT = 0x0010,
    ALARM = 0x0020,
    ENABLED = 0x1000,
};

static unsigned status_in(int cycle)
{
    if (cycle >= 150) {
        return ENABLED | ALARM | FAULT;
    }
    return ENABLED | READY | (cycle >= 50 && cycle < 55 ? CUTTING : 0) | (cycle >= 100 ? ALARM : 0);
}

static void add(struct text *log, int cycle, int microseconds, const char *frame)
{
    const int time = cycle * 20000 + microseconds;
    text_format(log, "(%010d.%06d) can0 %s\n", 1000 + time / 1000000, time % 1000000, frame);
}

void write_saw_log(void)
{
    struct text log = {0};
    for (int cycle = 0; cycle < CYCLES; cycle++) {
        uint8_t data[6];
        put_le(data, 2, status_in(cycle));
        put_le(data + 2, 4, 74565U + (unsigned)cycle);
        const struct frame status = frame_make(0x18A, data, sizeof data);
        add(&log, cycle, 0, "080#");
        add(&log, cycle, 1000, frame_text(&status).text);
        add(&log, cycle, 2000, "28A#39300000E02E0000"); /* 1234.5 mm, 12000 mm/min */
        add(&log, cycle, 3000, "20A#0100941160EA0000"); /* program on, 45.00 %, 6000.0 mm */
        if (cycle % 5 == 0) {
            add(&log, cycle, 4000, "70A#05");
        }
        if (cycle == 25) {
            add(&log, cycle, 5000, "60A#4010600000000000");
            add(&log, cycle, 6000, "58A#4310600005000000");
        }
        if (cycle == 150) {
            add(&log, cycle, 5000, "08A#1023030000000000");
        }
    }
    write_file("saw.log", text_string(&log));
    text_free(&log);
}

void replay_saw_log(int width, int height, const char *options)
{
    write_saw_log();
    tmux_start(width, height, "cia420 monitor saw.log --device 10=saw %s", options);
    AWAIT("q Quit");
}

void replay_saw_log_to_end(int width, int height)
{
    replay_saw_log(width, height, "--speed max");
    AWAIT("saw.log .* END");
}

void write_shift_log(void)
{
    struct text log = {0};
    text_append(&log, "(1700000000.000000) can0 60A#230018019A010040\n(1700000000.000000) can0 58A#6000180100000000\n");
    for (int tick = 0; tick < 6000; tick++) {
        const int second = tick / 10;
        const int bits = second == 100 || second == 500 ? 0x10 : 0x01 | (second == 300 ? 0x20 : 0);
        const int speed = second < 300 ? 0x10 : 0x20;
        text_format(&log, "(%d.%d00000) can0 080#\n", 1700000000 + second, tick % 10);
        text_format(&log, "(%d.%d00000) can0 19A#%02X10%02X%02X0000\n", 1700000000 + second, tick % 10, bits,
                    tick & 0xFF, tick >> 8);
        text_format(&log, "(%d.%d00000) can0 28A#0000000000%02X0000\n", 1700000000 + second, tick % 10, speed);
    }
    write_file("shift.log", text_string(&log));
    text_free(&log);
}
