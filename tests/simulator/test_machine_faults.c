/* Each fault of a machine, by the frames that it causes. The numbers are worked out from docs/simulator.md. */
#include "tests/simulator/bench.h"
#include "tests/simulator/line_log.h"

enum probe_kind {
    PROBE_VALUE,
    PROBE_BITS,
    PROBE_RISES,
    PROBE_PIECE,
    PROBE_PER_SECOND,
};

#define VALUE(id, at, size, ms) PROBE_VALUE, id, at, size, ms
#define BITS(id, mask, ms) PROBE_BITS, id, mask, 0, ms
#define RISES(id, bit, from, to) PROBE_RISES, id, bit, from, to
#define PIECE(from) PROBE_PIECE, 0, 0, 0, from
#define PER_SECOND(id, at, ms) PROBE_PER_SECOND, id, at, 4, ms

struct row {
    const char *fault;
    enum probe_kind kind;
    uint32_t id;
    unsigned first, second;
    int ms;
    int64_t usual, faulty, tolerance;
};

static int64_t probe(const struct row *row)
{
    switch (row->kind) {
    case PROBE_VALUE:
        return line_value(row->id, row->first, row->second, row->ms);
    case PROBE_BITS:
        return line_value(row->id, 0, 2, row->ms) & row->first;
    case PROBE_RISES:
        return line_rises(row->id, row->first, (int)row->second, row->ms);
    case PROBE_PIECE:
        return line_piece(row->ms);
    default:
        return line_value(row->id, row->first, 4, row->ms) - line_value(row->id, row->first, 4, row->ms - 1000);
    }
}

static void expect_probe(const struct row *row, int64_t expected, const char *which)
{
    const int64_t seen = probe(row);
    EXPECT_THAT(seen >= expected - row->tolerance && seen <= expected + row->tolerance, "%s %s: %lld, not %lld", which,
                row->fault, (long long)seen, (long long)expected);
}

static void expect_rows(const char *sequence, const struct row *rows, size_t count)
{
    line_open(sequence);
    for (size_t i = 0; i < count; i++) {
        expect_probe(&rows[i], rows[i].usual, "without");
    }
    for (size_t i = 0; i < count; i++) {
        line_open(arena_format(test_arena(), "%s %s", sequence, rows[i].fault));
        expect_probe(&rows[i], rows[i].faulty, "with");
    }
}

/* 300 mm/s and 1500 pulses a second from 1.3 s on; cuts of 1 m at 4.0, 7.4 and 10.7 s. */
static void faults_in_steady_production(void)
{
    static const struct row rows[] = {
        {"saw-never-cuts", RISES(0x18A, 1, 0, 5000), 1, 0},
        {"saw-length-stuck", VALUE(0x28A, 0, 4, 2000), 3870, 0, 100},
        {"saw-length-times-ten", RISES(0x18A, 1, 0, 35000), 10, 1},
        {"saw-length-tenth", PIECE(0), 1000, 500, 7},
        {"saw-late-cut", PIECE(0), 1000, 1030, 7},
        {"line-longer-pieces", PIECE(0), 1000, 1020, 7},
        {"saw-wrong-scaling", PIECE(0), 1000, 1020, 7},
        {"saw-wrong-scaling", PER_SECOND(0x18A, 2, 3000), 1500, 1500, 1},
        {"saw-slipping-wheel", PER_SECOND(0x18A, 2, 3000), 1500, 1470, 1},
        {"saw-slipping-wheel", VALUE(0x28A, 4, 4, 2000), 18000, 17640, 1},
        {"saw-counter-fast", PER_SECOND(0x18A, 2, 3000), 1500, 1575, 1},
        {"saw-length-fast", PER_SECOND(0x28A, 0, 3000), 3000, 3150, 1},
        {"saw-wrong-speed", VALUE(0x28A, 4, 4, 2000), 18000, 18900, 1},
        {"saw-counter-wraps", VALUE(0x18A, 2, 4, 5000), 6450, 450, 100},
        {"saw-no-product", VALUE(0x28A, 4, 4, 2000), 18000, 0},
        {"saw-not-ready-in-cut", BITS(0x18A, 0x03, 4300), 0x03, 0x02},
        {"saw-cuts-under-fault", BITS(0x18A, 0x12, 4300), 0x02, 0x12},
        {"machine-trips", BITS(0x18A, 0x1013, 4300), 0x1003, 0x0010},
        {"saw-cuts-while-disabled", BITS(0x18A, 0x1002, 4300), 0x1002, 0x0002},
        {"saw-not-enabled", BITS(0x18A, 0x1002, 4300), 0x1002, 0},
        {"saw-alarm-stops-cuts", BITS(0x18A, 0x22, 4300), 0x02, 0x20},
        {"machine-alarm", BITS(0x18A, 0x22, 4300), 0x02, 0x22},
        {"machine-in-fault", BITS(0x18A, 0x11, 500), 0x01, 0x10},
        {"machine-reacts-late", VALUE(0x28A, 0, 4, 1400), 2070, 0, 100},
        {"machine-short-key", RISES(0x18A, 2, 0, 4000), 0, 1},
        {"machine-short-key", BITS(0x18A, 0x04, 3200), 0, 0},
        {"function-runs-unannounced", BITS(0x18A, 0x0540, 1000), 0, 0x0500},
        {"corrugator-cut-pulses", RISES(0x186, 14, 0, 4000), 0, 1},
        {"saw-cuts-on-pulse", BITS(0x18A, 0x02, 3700), 0, 0x02},
        {"saw-ignores-cut-pulse", RISES(0x20A, 3, 0, 3700), 0, 1},
        {"saw-ignores-cut-pulse", BITS(0x18A, 0x02, 3700), 0, 0},
        {"drive-ignores-start", BITS(0x186, 0x03, 1000), 0x03, 0x02},
        {"drive-not-ready", BITS(0x186, 0x03, 1000), 0x03, 0},
        {"drive-alarm-prevents-start", BITS(0x186, 0x13, 1000), 0x03, 0x12},
        {"drive-runs-under-fault", BITS(0x186, 0x09, 4000), 0x01, 0x09},
        {"drive-swapped-order", BITS(0x206, 0x03, 600), 0x02, 0x01},
        {"drive-swapped-order", BITS(0x186, 0x03, 1000), 0x03, 0x03},
        {"drive-starts-against-stop line-stop-and-start", BITS(0x186, 0x01, 4500), 0x01, 0x01},
        {"line-stop-and-start", BITS(0x186, 0x01, 4500), 0x01, 0},
        {"drive-too-slow", VALUE(0x186, 2, 2, 2000), 6000, 4800},
        {"drive-slow-ramp", VALUE(0x186, 2, 2, 2500), 6000, 1000, 30},
        {"drive-wrong-product-speed", VALUE(0x286, 2, 4, 2000), 180000, 18000},
        {"drive-loses-echo", VALUE(0x286, 0, 2, 4100), 6000, 0},
        {"coextruder-echo-offset", VALUE(0x184, 6, 2, 2000), 6000, 5700},
        {"coextruder-ignores-keys", BITS(0x184, 0x20, 3600), 0, 0x20},
        {"coextruder-ignores-keys", VALUE(0x184, 6, 2, 4500), 6000, 6000},
    };
    expect_rows("line-steady", rows, COUNT_OF(rows));
}

/* At 14 s, early in a piece, new_length falls for a length of 750 mm. */
static void faults_at_a_change_of_length(void)
{
    static const struct row rows[] = {
        {"saw-rising-edge-only", PIECE(14000), 750, 1000, 7},
        {"saw-ignores-new-length", PIECE(14000), 750, 1000, 7},
        {"master-no-length-edge", PIECE(14000), 750, 1000, 7},
        {"saw-length-without-edge", PIECE(14000), 750, 750, 7},
        {"saw-length-at-once", PIECE(13000), 1000, 750, 7},
        {"saw-ignores-manual-cut", RISES(0x18A, 1, 20500, 20600), 1, 0},
        {"function-starts-blocked", BITS(0x18A, 0xC0, 11000), 0xC0, 0x40},
    };
    expect_rows("", rows, COUNT_OF(rows));
}

static void faults_in_commissioning(void)
{
    static const struct row rows[] = {
        {"coextruder-ignores-ramp", VALUE(0x184, 2, 2, 2000), 2500, 6000, 100},
        {"function-ignores-stop", BITS(0x18A, 0x40, 5500), 0, 0x40},
        {"saw-ignores-stop", BITS(0x18A, 0x02, 6350), 0, 0x02},
        {"saw-cuts-while-off", RISES(0x18A, 1, 7000, 11000), 0, 1},
        {"drive-ignores-direction", VALUE(0x186, 2, 2, 16000), -2000, 2000},
        {"drive-one-way", VALUE(0x186, 2, 2, 16000), -2000, 0},
        {"drive-ramps-down", BITS(0x186, 0x01, 19200), 0, 0x01},
        {"drive-ignores-stop", BITS(0x186, 0x01, 20000), 0, 0x01},
    };
    expect_rows("line-commissioning", rows, COUNT_OF(rows));
}

static void faults_that_sdo_shows(void)
{
    for (int faulty = 0; faulty < 2; faulty++) {
        bench_open_raw("saw", faulty ? "saw-ignores-grooves" : NULL);
        bench_exchange(NULL, 5);
        WRITE({0x6032, 0, 4, 60}, {0x6020, 0, 2, 0x1001});
        bench_exchange(NULL, 2200);
        EXPECT_INT(bench_read(0x6030, 0) & 2, faulty ? 0 : 2);
        EXPECT_INT(bench_read(0x6031, 0) != 0, !faulty);
    }
    bench_open_raw("coextruder-simple", "coextruder-unannounced-values");
    bench_exchange(NULL, 5);
    WRITE({0x6002, 0, 2, 5000}, {0x6020, 0, 2, 2});
    bench_exchange(NULL, 2000);
    EXPECT_INT(bench_read(0x6010, 0), 0x07);
    EXPECT(bench_read(0x6046, 1) > 100 && bench_read(0x6047, 0) > 100);
}

const struct test_case test_cases[] = {
    TEST(faults_in_steady_production),
    TEST(faults_at_a_change_of_length),
    TEST(faults_in_commissioning),
    TEST(faults_that_sdo_shows),
    {0},
};
