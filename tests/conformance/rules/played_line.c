#include "tests/conformance/rules/played_line.h"

#include "profiles/catalog.h"

#include <math.h>
#include <string.h>

enum {
    CYCLE_MS = 20,
    PULSES_PER_MM = 5,
};

struct played_line m;

static void leave_line(void)
{
    rule_engine_free(m.engine);
    line_free(m.line);
    if (m.decoder != NULL) {
        decoder_free(m.decoder);
    }
    m = (struct played_line){.catalog = m.catalog};
}

static void name_node(uint8_t node, const char *profile)
{
    struct error error;
    const struct named_device device = {.profile = catalog_find(m.catalog, profile, &error)};
    EXPECT_THAT(device.profile != NULL, "%s", device.profile == NULL ? error.message : "");
    REQUIRE(device.profile != NULL);
    decoder_name_node(m.decoder, node, &device);
}

void join_line(enum layout layout, const char *profile)
{
    leave_line();
    m.catalog = m.catalog != NULL ? m.catalog : catalog_create();
    m.layout = layout;
    m.time = 1000 * SECOND;
    m.pulse_gain = m.length_gain = m.speed_gain = 1;
    m.ramp = UINT32_MAX;
    m.decoder = decoder_create(m.catalog);
    name_node(6, "corrugator");
    if (profile != NULL) {
        name_node(NODE, profile);
    }
    m.line = line_create(m.decoder, NULL);
    m.engine = rule_engine_create(m.line, NULL);
    if (layout == LAYOUT_SAW) {
        m.control = PROGRAM_ON;
        m.status = SAW_READY | ENABLED;
        m.mm_per_second = 300;
        m.set_mm = 1000;
        m.since_cut = m.shown_mm = 400;
    }
}

void join_saw(void)
{
    join_line(LAYOUT_SAW, "saw");
}

void join_drive(enum layout layout, const char *profile)
{
    join_line(layout, profile);
    m.status = DRIVE_READY;
    run_for(500);
}

static void send_at(int64_t time, uint32_t id, size_t length, uint64_t data)
{
    struct frame frame = {time, id, (uint8_t)length};
    for (size_t i = 0; i < length; i++) {
        frame.data[i] = (uint8_t)(data >> 8 * i);
    }
    line_feed(m.line, &frame);
}

void send_frame(uint32_t id, size_t length, uint64_t data)
{
    m.time += 150 * MICROSECOND;
    send_at(m.time + m.stamp_error * MILLISECOND, id, length, data);
}

void read_by_sdo(uint16_t index, uint32_t value)
{
    send_frame(0x600 + NODE, 8, 0x40 | (uint64_t)index << 8);
    send_frame(0x580 + NODE, 8, 0x43 | (uint64_t)index << 8 | (uint64_t)value << 32);
}

static uint64_t field(double value, unsigned bytes, unsigned at)
{
    return ((uint64_t)llround(value) & (UINT64_MAX >> (64 - 8 * bytes))) << 8 * at;
}

static void move(void)
{
    const double step = m.mm_per_second * CYCLE_MS / 1000;
    m.since_cut += step;
    m.shown_mm = (m.control & PROGRAM_ON) != 0 ? m.shown_mm + step * m.length_gain : 0;
    m.pulses += fabs(step) * PULSES_PER_MM * m.pulse_gain;
    m.speed += m.acceleration * CYCLE_MS / 1000;
    if (m.cut_ms_left > 0 && (m.cut_ms_left -= CYCLE_MS) <= 0) {
        m.status &= ~(unsigned)CUTTING;
        m.shown_mm = m.resets_at_end ? m.since_cut : m.shown_mm;
    }
}

static void send_tpdos(void)
{
    if (m.layout == LAYOUT_SAW) {
        send_frame(0x180 + NODE, 6, m.status | field(m.pulses, 4, 2));
        send_frame(0x280 + NODE, 8, field(m.shown_mm * 10, 4, 0) | field(m.mm_per_second * 60 * m.speed_gain, 4, 4));
    } else if (m.layout == LAYOUT_CORRUGATOR) {
        send_frame(0x180 + NODE, 6, m.status | field(m.speed, 2, 2));
        send_frame(0x280 + NODE, 6, field(m.echo, 2, 0) | field(m.product_speed, 4, 2));
    } else {
        send_frame(0x180 + NODE, 8, m.status | field(m.speed, 2, 2) | field(m.echo, 2, 6));
        send_frame(0x280 + NODE, 8, field(m.pressure, 2, 0));
    }
}

static void run_cycle(void)
{
    m.time += CYCLE_MS * MILLISECOND - m.time % (CYCLE_MS * MILLISECOND);
    send_frame(0x080, 0, 0);
    if (!m.is_silent) {
        send_tpdos();
    }
    if (m.has_corrugator) {
        send_frame(0x186, 6, m.corrugator_status);
    }
    if (m.layout == LAYOUT_SAW) {
        send_frame(0x200 + NODE, 8, m.control | field(m.set_mm * 10, 4, 4));
    } else {
        send_frame(0x200 + NODE, m.layout == LAYOUT_COEXTRUDER ? 8 : 4,
                   m.control | field(m.set_speed, 2, 2) | field(m.ramp, 4, 4));
    }
    move();
}

void run_for(int milliseconds)
{
    for (int done = 0; done < milliseconds; done += CYCLE_MS) {
        run_cycle();
    }
}

void pulse(unsigned *word, unsigned bits, int milliseconds)
{
    *word |= bits;
    run_for(milliseconds);
    *word &= ~bits;
}

void begin_cut(int milliseconds)
{
    m.status |= CUTTING;
    m.cut_ms_left = milliseconds;
    m.since_cut = 0;
    m.shown_mm = m.resets_at_end ? m.shown_mm : 0;
}

void cut_at(double millimetres)
{
    while (m.since_cut < millimetres) {
        run_cycle();
    }
    begin_cut(400);
}

const char *verdicts(void)
{
    static const char *const ours[] = {"saw.", "drive.", "function.", "coextruder.", "machine.", "traffic.zero"};
    const char *all = "";
    size_t cursor = 0;
    run_for(1000);
    line_finish(m.line);
    for (const struct finding *finding = NULL; (finding = rule_engine_next_finding(m.engine, &cursor)) != NULL;) {
        for (size_t i = 0; i < COUNT_OF(ours); i++) {
            if (strncmp(finding->check->id, ours[i], strlen(ours[i])) == 0) {
                all = arena_format(test_arena(), "%s%s%s %s", all, all[0] != '\0' ? "; " : "",
                                   verdict_name(finding_verdict(finding)), finding->check->id);
                m.latest = finding_example(finding);
                EXPECT_INT(finding->party, PARTY_DEVICE);
            }
        }
    }
    return all;
}

const struct finding_example *last_finding(void)
{
    REQUIRE(m.latest != NULL);
    return m.latest;
}

bool was_exercised(const char *check)
{
    REQUIRE(rule_by_id(check) != NULL);
    return rule_engine_exercised(m.engine, rule_by_id(check), NODE);
}
