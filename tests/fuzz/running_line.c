#include "tests/fuzz/running_line.h"

#include <string.h>

enum {
    SAW_TPDO_1 = 5,
    SAW_TPDO_2 = 6,
    COUNTER_OFFSET = 2,
    CUTTING_BIT = 0x02,
    CUT_CYCLES = 2,
    TRAVEL_PER_CYCLE = 500, /* in 0.1 mm, at 15 m/min */
    PULSES_PER_CYCLE = 250,
};

void running_line_start(struct running_line *line)
{
    static const struct {
        uint16_t id;
        uint8_t length;
        uint8_t data[FRAME_CLASSIC_SIZE];
    } rows[RUNNING_LINE_FRAMES] = {
        {0x080, 0},
        {0x184, 8, {0x03, 0x00, 0x88, 0x13, 0x76, 0x0E, 0x88, 0x13}},
        {0x204, 8, {0x40, 0x00, 0x88, 0x13, 0xFF, 0xFF, 0xFF, 0xFF}},
        {0x186, 6, {0x83, 0x02, 0x88, 0x13, 0x7B, 0x0E}},
        {0x286, 6, {0x88, 0x13, 0xF0, 0x49, 0x02, 0x00}},
        [SAW_TPDO_1] = {0x18A, 6, {0x81, 0x10}},
        [SAW_TPDO_2] = {0x28A, 8, {0, 0, 0, 0, 0x98, 0x3A}},
        {0x206, 4, {0x40, 0x00, 0x88, 0x13}},
        {0x20A, 8, {0x05, 0x00, 0x88, 0x13, 0x10, 0x27}},
        {0x1A0, 1, {0x01}},
        {0x70A, 1, {0x05}},
        {0x701, 1, {0x05}},
    };
    *line = (struct running_line){0};
    for (size_t i = 0; i < RUNNING_LINE_FRAMES; i++) {
        line->frames[i] = frame_make(rows[i].id, rows[i].data, rows[i].length);
    }
}

static void add_to_number(uint8_t *bytes, uint32_t amount)
{
    for (size_t i = 0; i < sizeof amount; i++) {
        amount += bytes[i];
        bytes[i] = (uint8_t)amount;
        amount >>= 8U;
    }
}

void running_line_advance(struct running_line *line)
{
    add_to_number(line->frames[SAW_TPDO_1].data + COUNTER_OFFSET, PULSES_PER_CYCLE);
    add_to_number(line->frames[SAW_TPDO_2].data, TRAVEL_PER_CYCLE);
    if (line->cutting_cycles > 0 && --line->cutting_cycles == 0) {
        line->frames[SAW_TPDO_1].data[0] &= (uint8_t)~CUTTING_BIT;
    }
}

static void begin_cut(struct running_line *line)
{
    line->frames[SAW_TPDO_1].data[0] |= CUTTING_BIT;
    memset(line->frames[SAW_TPDO_2].data, 0, sizeof(uint32_t));
    line->cutting_cycles = CUT_CYCLES + 1;
}

void running_line_change(struct running_line *line, uint8_t kind, uint8_t position, uint8_t place,
                         const uint8_t data[FRAME_CLASSIC_SIZE])
{
    position %= RUNNING_LINE_FRAMES;
    struct frame *frame = &line->frames[position];
    switch (kind % 8) {
    case 2:
        begin_cut(line);
        break;
    case 3:
    case 4:
        frame->data[place / 8 % 2] ^= (uint8_t)(1U << place % 8); /* a bit of the status or control word */
        break;
    case 5:
        memcpy(frame->data + (place & 0x06U), data, 2);
        break;
    case 6:
        line->is_silent[position] = !line->is_silent[position];
        break;
    case 7:
        *frame = frame_make(frame->id, data, place % (FRAME_CLASSIC_SIZE + 1));
        break;
    default:
        break;
    }
}
