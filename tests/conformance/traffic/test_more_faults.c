/* More of a fault never gives fewer findings, wherever its copies lie. */
#include "tests/conformance/traffic/benches.h"

#include <string.h>

enum {
    ROUNDS = 20,
    LONGEST = 12, /* cycles of one fault */
};

static void drop_counter(struct recording *line, unsigned cycle, unsigned length)
{
    remove_id(line, 0x18A, cycle, cycle + length);
}

static void drop_steady_tpdo(struct recording *line, unsigned cycle, unsigned length)
{
    remove_id(line, 0x186, cycle, cycle + length);
}

static void double_tpdo(struct recording *line, unsigned cycle, unsigned length)
{
    insert(line, cycle_time(cycle) + (3 + length) * MILLISECOND, 0x186, "83008813740E");
}

static void delay_tpdo(struct recording *line, unsigned cycle, unsigned length)
{
    delay(line, 0x18A, cycle, (length % 2 == 0 ? 16 : 22) * MILLISECOND);
}

static void shorten_tpdo(struct recording *line, unsigned cycle, unsigned length)
{
    set_length(line, 0x186, cycle, cycle + length, 4);
}

static void drop_rpdo(struct recording *line, unsigned cycle, unsigned length)
{
    remove_id(line, 0x20A, cycle, cycle + length);
}

static void drop_heartbeats(struct recording *line, unsigned cycle, unsigned length)
{
    remove_id(line, 0x706, cycle, cycle + length);
}

static void drop_cycles(struct recording *line, unsigned cycle, unsigned length)
{
    remove_all(line, cycle, cycle + length);
}

static void send_emergencies(struct recording *line, unsigned cycle, unsigned length)
{
    for (unsigned i = 0; i < length; i++) {
        insert(line, cycle_time(cycle + i) + 10 * MILLISECOND, 0x081, "2082110000000000");
    }
}

static void exceed_range(struct recording *line, unsigned cycle, unsigned length)
{
    set_field(line, 0x186, cycle, cycle + length, 2, 2, 10001);
}

static void reboot(struct recording *line, unsigned cycle, unsigned length)
{
    insert(line, cycle_time(cycle) + (3 + length) * MILLISECOND, 0x70A, "00");
}

static void ignore_read(struct recording *line, unsigned cycle, unsigned length)
{
    insert(line, cycle_time(cycle) + (3 + length) * MILLISECOND, 0x60A, "4000100000000000");
}

static const struct {
    const char *name;
    void (*spoil)(struct recording *line, unsigned cycle, unsigned length);
} faults[] = {
    TEST(drop_counter),     TEST(drop_steady_tpdo), TEST(double_tpdo),     TEST(delay_tpdo),
    TEST(shorten_tpdo),     TEST(drop_rpdo),        TEST(drop_heartbeats), TEST(drop_cycles),
    TEST(send_emergencies), TEST(exceed_range),     TEST(reboot),          TEST(ignore_read),
};

static struct recording *line_for(unsigned round)
{
    struct recording *line = clean_line();
    if (round % 3 == 0) {
        line->profiles[SAW] = NULL;
    }
    return line;
}

/* Each "NODE VERDICT CHECK" of `before` stands in `after`. Only if `may_soften` may a failure have become a warning. */
static bool keeps_all(const char *before, const char *after, bool may_soften)
{
    for (const char *at = before; *at != '\0'; at += strcspn(at, ";"), at += strspn(at, "; ")) {
        const int node_length = (int)strcspn(at, " ");
        const char *check = at + node_length + strlen(" warn");
        const int length = (int)strcspn(check, ";");
        const bool fails = strstr(after, label_format("%.*s fail%.*s", node_length, at, length, check).text) != NULL;
        const bool warns = strstr(after, label_format("%.*s warn%.*s", node_length, at, length, check).text) != NULL;
        if (!fails && !(warns && (may_soften || at[node_length + 1] == 'w'))) {
            return false;
        }
    }
    return true;
}

static void a_second_copy_of_a_fault_removes_no_finding(void)
{
    uint64_t seed = 15;
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        unsigned found = 0;
        for (unsigned round = 0; round < ROUNDS; round++) {
            /* The start is hardest, since the cycles and periods are still being learnt there. */
            const unsigned span = round % 2 == 0 ? CYCLES - 2 * LONGEST : 3 * LONGEST;
            const unsigned length = 1 + (unsigned)(test_random(&seed) % (round % 4 < 2 ? LONGEST : 2));
            const unsigned first = 1 + (unsigned)(test_random(&seed) % span);
            unsigned second = first;
            while (second + length + 1 >= first && second <= first + length + 1) {
                second = 1 + (unsigned)(test_random(&seed) % span);
            }
            struct recording *line = line_for(round);
            faults[i].spoil(line, first, length);
            const char *once = findings(line);
            faults[i].spoil(line, second, length);
            const char *twice = findings(line);
            found += once[0] != '\0';
            EXPECT_THAT(keeps_all(once, twice, first < 3 * LONGEST && second < 3 * LONGEST),
                        "%s for %u at %u gives \"%s\", but with %u \"%s\"", faults[i].name, length, first, once, second,
                        twice);
        }
        EXPECT_THAT(found > 0, "%s is no fault", faults[i].name);
    }
}

static void each_dropout_has_its_time(void)
{
    struct recording *line = clean_line();
    drop_counter(line, 40, 10);
    drop_counter(line, 140, 10);
    drop_counter(line, 170, 10);
    EXPECT_STRING(result_of(judge(line), "traffic.pdo-missing")->message,
                  "TPDO 1 is missing 10 times in a row, at 0.800 s; also at 2.800 s, 3.400 s");
}

static void a_pause_of_rpdos_is_told_with_its_end(void)
{
    struct recording *line = clean_line();
    drop_rpdo(line, 100, 15);
    const struct run *run = judge(line);
    EXPECT_STRING(result_of(run, "traffic.rpdo-pause")->message, "the master's RPDO 1 paused for 320 ms, at 1.983 s");
    EXPECT_INT(result_of(run, "traffic.rpdo-pause")->party, PARTY_MASTER);
    EXPECT_LACKS(timeline_of(run), "stopped coming");
}

const struct test_case test_cases[] = {
    TEST(a_second_copy_of_a_fault_removes_no_finding),
    TEST(each_dropout_has_its_time),
    TEST(a_pause_of_rpdos_is_told_with_its_end),
    {0},
};
