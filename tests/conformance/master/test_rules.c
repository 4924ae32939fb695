/* The master's rules on frames that are written here from CiA 420-3 and -4: one line trips each, one nearly does. */
#include "conformance/traffic/traffic_suite.h"
#include "tests/harness/harness.h"

#include <string.h>

enum {
    CORRUGATOR = 6,
    SAW = 10,
    /* CiA 420-3, figures 2 and 3 */
    MOVE_IN = 0x10,
    MOVE_OUT = 0x20,
    EXTRUDER_RUN = 0x40,
    RUNS = 0x83,
    DISABLED = 0x03,
    INCREASE = 0x20,
    DECREASE = 0x40,
    /* CiA 420-4, figures 1 to 3 */
    PROGRAM_ON = 0x01,
    CHANGE = 0x04,
    F2_STOP = 0x100,
    F2_START = 0x200,
    COUNT_MODE = 0x1000,
    SAW_READY = 0x1001,
    START_PROGRAM = 0x8000,
    HAS_F2 = 0x20,
    HAS_GROOVES = 0x200,
};

/* A line in production; a case changes the fields between calls of pass(). */
static struct made_up_line {
    struct catalog *catalog;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *engine;
    int64_t now;
    uint16_t status, control, speed; /* of the corrugator */
    uint16_t saw_status, saw_control;
    uint32_t length;
    uint8_t saw_state; /* 0 while it is silent */
    bool saw_gets_rpdo;
} bus;

static void send(uint32_t id, uint8_t length, uint64_t data)
{
    struct frame frame = {.time = bus.now += 200 * MICROSECOND, .id = id, .length = length};
    put_le(frame.data, length, data);
    line_feed(bus.line, &frame);
}

static void pass(int milliseconds)
{
    for (int i = 0; i < milliseconds / 20; i++) {
        bus.now += 20 * MILLISECOND - bus.now % (20 * MILLISECOND);
        const bool beats = bus.now % (100 * MILLISECOND) == 0;
        send(0x080, 0, 0);
        send(0x186, 6, bus.status);
        if (bus.saw_state == 0x05) {
            send(0x18A, 6, bus.saw_status);
        }
        send(0x206, 4, bus.control | (uint32_t)bus.speed << 16);
        if (bus.saw_gets_rpdo) {
            send(0x20A, 8, bus.saw_control | (uint64_t)bus.length << 32);
        }
        if (beats && bus.saw_state != 0) {
            send(0x70A, 1, bus.saw_state);
        }
    }
}

static void transfer(uint8_t request, uint8_t reply, uint16_t index, uint32_t written, uint32_t read)
{
    send(0x60A, 8, request | (uint32_t)index << 8 | (uint64_t)written << 32);
    send(0x58A, 8, reply | (uint32_t)index << 8 | (uint64_t)read << 32);
}

static void begin(void)
{
    struct error error;
    bus = (struct made_up_line){catalog_create(),          .now = 1000 * SECOND, .status = RUNS,
                                .control = EXTRUDER_RUN,   .speed = 5000,        .saw_status = SAW_READY,
                                .saw_control = PROGRAM_ON, .length = 60000,      .saw_state = 0x05,
                                .saw_gets_rpdo = true};
    bus.decoder = decoder_create(bus.catalog);
    decoder_name_node(bus.decoder, CORRUGATOR, &(struct named_device){catalog_find(bus.catalog, "corrugator", &error)});
    decoder_name_node(bus.decoder, SAW, &(struct named_device){catalog_find(bus.catalog, "saw", &error)});
    bus.line = line_create(bus.decoder, NULL);
    bus.engine = rule_engine_create(bus.line, NULL);
    pass(1000);
}

/* "VERDICT: MESSAGE" for each result of the check, then the head of the report. The master has no other finding. */
static const char *verdict(const char *check)
{
    struct run *run = run_create(RUN_TRAFFIC, "made-up line");
    struct plots *plots = plots_create(bus.line);
    const char *text = "";
    line_finish(bus.line);
    traffic_suite_run(run, bus.engine, plots);
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        const bool is_finding = result->verdict == VERDICT_FAIL || result->verdict == VERDICT_WARN;
        if (strcmp(result->check->id, check) == 0) {
            text = arena_format(test_arena(), "%s%s: %s\n", text, verdict_name(result->verdict), result->message);
            EXPECT(result->party == PARTY_MASTER && (!is_finding || result->frame_count > 0));
        } else {
            EXPECT_THAT(!is_finding || result->party != PARTY_MASTER, "%s: %s", result->check->id, result->message);
        }
    }
    for (size_t i = 0; i < run->properties.count; i++) {
        text = arena_format(test_arena(), "%s%s\n", text, run->properties.items[i].value);
    }
    run_free(run);
    plots_free(plots);
    rule_engine_free(bus.engine);
    line_free(bus.line);
    decoder_free(bus.decoder);
    catalog_free(bus.catalog);
    return text;
}

/* Sets a field, and lets time pass. */
#define THEN(field, value, milliseconds) (bus.field = (value), pass(milliseconds))
#define EXPECT_VERDICT(check, start) expect_verdict(verdict("master." check), start, __LINE__)

static void expect_verdict(const char *found, const char *start, unsigned line)
{
    expect_that(strncmp(found, start, strlen(start)) == 0, __FILE__, line, "\"%s\" does not begin \"%s\"", found,
                start);
}

static void the_extruder_does_not_start_without_its_enable(void)
{
    begin();
    THEN(status, DISABLED, 100);
    THEN(control, 0, 3000);
    THEN(control, EXTRUDER_RUN, 200);
    EXPECT_VERDICT("start-disabled", "fail: the extruder started although extruder_enabled had been clear for 3.1 s");

    begin(); /* the start crosses the withdrawal, and the next one waits for the enable */
    THEN(control, 0, 200);
    THEN(status, DISABLED, 40);
    THEN(control, EXTRUDER_RUN, 200);
    THEN(control, 0, 3000);
    bus.status = RUNS;
    THEN(control, EXTRUDER_RUN, 200);
    EXPECT_VERDICT("start-disabled", "pass");

    begin();
    EXPECT_VERDICT("start-disabled", "skip");
}

static void the_extruder_stops_within_five_seconds(void)
{
    begin();
    THEN(status, DISABLED, 5200);
    EXPECT_VERDICT("stop-disabled", "warn: the extruder still ran 5 s after");

    begin();
    THEN(status, DISABLED, 4900);
    THEN(control, 0, 1000);
    EXPECT_VERDICT("stop-disabled", "pass");

    begin(); /* a screw that stands proves no stop */
    THEN(control, 0, 100);
    THEN(status, DISABLED, 6000);
    EXPECT_VERDICT("stop-disabled", "skip");
}

static void the_set_speed_follows_the_keys(void)
{
    static const struct {
        uint16_t speed, key;
        int press, delay;
        uint16_t first, last;
        const char *verdict;
    } rows[] = {
        {5000, INCREASE, 100, 900, 5100, 5100, "pass"},
        {5000, DECREASE, 3000, 0, 4000, 4000, "pass"},
        {5000, INCREASE, 100, 0, 5100, 3000, "pass"}, /* the operator has the last word */
        {5000, INCREASE, 100, 0, 5000, 5000, "warn: after increase, the set speed did not change within 5 s"},
        {5000, DECREASE, 100, 0, 5100, 5100, "warn: after decrease, the set speed rose"},
        {5000, INCREASE, 100, 0, 5100, 5000, "warn: after increase, the set speed changed and then went back"},
        {5000, INCREASE, 100, 1200, 5100, 5100, "warn: after increase, the set speed changed only 1.2 s after"},
        {10000, INCREASE, 100, 0, 10000, 10000, "skip"},
        {0, DECREASE, 100, 0, 0, 0, "skip"},
        {5000, INCREASE, 40, 0, 5000, 5000, "skip"},
        {5000, INCREASE | DECREASE, 100, 0, 5000, 5000, "skip"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin();
        THEN(speed, rows[i].speed, 100);
        THEN(status, RUNS | rows[i].key, rows[i].press);
        THEN(status, RUNS, rows[i].delay);
        THEN(speed, rows[i].first, 1000);
        THEN(speed, rows[i].last, 5000);
        EXPECT_VERDICT("speed-keys", rows[i].verdict);
    }
}

static void move_in_and_move_out_exclude_each_other(void)
{
    begin();
    THEN(control, MOVE_IN | MOVE_OUT, 200);
    EXPECT_VERDICT("move-in-out", "warn: move_in and move_out are commanded together");

    begin();
    THEN(control, MOVE_IN, 200);
    THEN(control, MOVE_OUT, 200);
    EXPECT_VERDICT("move-in-out", "pass");
}

static void a_new_length_has_its_edge(void)
{
    begin();
    THEN(length, 50000, 5200);
    EXPECT_VERDICT("length-edge", "warn: the set length changed from 6000.0 mm to 5000.0 mm without an edge");

    begin(); /* a late rising edge, then a falling one in the same RPDO */
    THEN(length, 50000, 4900);
    THEN(saw_control, PROGRAM_ON | CHANGE, 1000);
    bus.length = 40000;
    THEN(saw_control, PROGRAM_ON, 5200);
    EXPECT_VERDICT("length-edge", "pass");

    begin(); /* typed in and dropped; then typed in with the program off */
    THEN(length, 50000, 3000);
    THEN(length, 60000, 5200);
    THEN(saw_control, 0, 100);
    THEN(length, 50000, 5200);
    EXPECT_VERDICT("length-edge", "skip");
}

static void a_length_is_not_below_the_minimum(void)
{
    begin();
    transfer(0x40, 0x43, 0x6004, 0, 5000);
    THEN(length, 4999, 100);
    EXPECT_VERDICT("minimum-length", "warn: the set length 499.9 mm is below the saw's minimum of 500.0 mm");

    begin();
    transfer(0x40, 0x43, 0x6004, 0, 5000);
    THEN(length, 5000, 100);
    THEN(length, 0, 100);
    EXPECT_VERDICT("minimum-length", "pass");

    begin();
    THEN(length, 1, 100);
    EXPECT_VERDICT("minimum-length", "skip");
}

static void only_what_is_announced_is_used(void)
{
    static const struct {
        uint32_t configuration;
        uint16_t command;
        const char *verdict;
    } rows[] = {
        {HAS_F2, COUNT_MODE, "warn: groove_mode is commanded, but the configuration word does not announce groove_c"},
        {HAS_GROOVES, F2_START, "warn: f2_start is commanded, but the configuration word does not announce f2"},
        {HAS_GROOVES | HAS_F2, COUNT_MODE | F2_START, "pass"},
        {0, F2_STOP, "pass"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin();
        transfer(0x40, 0x43, 0x6010, 0, rows[i].configuration);
        THEN(saw_control, PROGRAM_ON | rows[i].command, 200);
        EXPECT_VERDICT("announced", rows[i].verdict);
    }
}

static void the_answer_to_a_start_request_is_told(void)
{
    begin();
    THEN(saw_control, 0, 200);
    THEN(saw_status, SAW_READY | START_PROGRAM, 200);
    THEN(saw_status, SAW_READY, 100);
    THEN(saw_control, PROGRAM_ON, 200);
    THEN(saw_status, SAW_READY | START_PROGRAM, 5200);
    const char *head = verdict("");
    EXPECT_CONTAINS(head, "node 10 set start_program at 1.200 s; the master switched program_on on after 300 ms");
    EXPECT_CONTAINS(head, "at 1.700 s; no rising edge of program_on followed within 5 s");
}

static void set_heartbeat(void)
{
    transfer(0x2B, 0x60, 0x1017, 100, 0);
}

static void reboot(void)
{
    send(0x70A, 1, 0x00);
    bus.saw_state = 0x7F;
    THEN(saw_gets_rpdo, false, 100);
}

static void start(bool with_rpdos, int milliseconds)
{
    send(0x000, 2, 0x0A01);
    bus.saw_state = 0x05;
    THEN(saw_gets_rpdo, with_rpdos, milliseconds);
}

static void a_node_that_reboots_is_started_again(void)
{
    begin();
    reboot();
    pass(5200);
    EXPECT_VERDICT("restart", "warn: after its reboot the node was not started again");

    begin(); /* asking without end is no progress */
    reboot();
    for (int i = 0; i < 6; i++) {
        transfer(0x40, 0x80, 0x1008, 0, 0x06020000);
        pass(1000);
    }
    EXPECT_VERDICT("restart", "warn: after its reboot the node aborted a request for 1008:00, and was not started");

    begin();
    reboot();
    start(true, 1000);
    send(0x000, 2, 0x0A80);
    THEN(saw_state, 0x7F, 5200);
    EXPECT_VERDICT("restart", "warn: after its reboot the node was started, but taken out of Operational again");

    begin();
    reboot();
    start(false, 2200);
    EXPECT_VERDICT("restart", "warn: after its reboot the node was started, but received no more RPDOs");

    begin(); /* a slow set-up takes the time that it needs */
    set_heartbeat();
    reboot();
    pass(4000);
    set_heartbeat();
    pass(4000);
    start(true, 2200);
    EXPECT_VERDICT("restart", "pass");

    begin(); /* the master had taken it out of the line */
    send(0x000, 2, 0x0A80);
    reboot();
    pass(5200);
    EXPECT_VERDICT("restart", "skip");
}

static void it_is_set_up_again_unless_it_has_stored_its_settings(void)
{
    for (int stores = 0; stores <= 1; stores++) {
        begin();
        set_heartbeat();
        if (stores) {
            send(0x60A, 8, 0x6576617301101023); /* "save" to 1010:01 */
            send(0x58A, 8, 0x01101060);
        }
        reboot();
        start(true, 2200);
        EXPECT_VERDICT("restart",
                       stores ? "pass" : "warn: after its reboot the node ran without being configured again");
    }
}

static void a_lost_heartbeat_is_noticed(void)
{
    enum {
        NOTHING,
        EMERGENCY,
        STOP,
        NO_RPDO,
        RESET,
        START_ALL,
        SIGN_COUNT
    };
    for (int sign = NOTHING; sign < SIGN_COUNT; sign++) {
        begin();
        THEN(saw_state, 0, sign == NO_RPDO ? 1000 : 4000);
        bus.control = sign == STOP ? 0 : EXTRUDER_RUN;
        bus.saw_gets_rpdo = sign != NO_RPDO;
        if (sign == EMERGENCY) {
            send(0x081, 8, 0x118130);
        } else if (sign == RESET || sign == START_ALL) {
            send(0x000, 2, sign == RESET ? 0x0A82 : 0x0001);
        }
        pass(4500);
        EXPECT_VERDICT("lost-heartbeat",
                       sign == NOTHING || sign == START_ALL ? "warn: the node's heartbeat was lost" : "pass");
    }
    begin();
    THEN(saw_state, 0, 4800);
    THEN(saw_state, 0x05, 1000);
    EXPECT_VERDICT("lost-heartbeat", "skip");
}

static void nothing_is_judged_across_a_hole(void)
{
    begin();
    bus.length = 50000;
    THEN(status, DISABLED | INCREASE, 4000);
    line_lose(bus.line, LOSS_DROPPED_FRAMES);
    pass(4000);
    EXPECT_VERDICT("stop-disabled", "skip");
}

const struct test_case test_cases[] = {
    TEST(the_extruder_does_not_start_without_its_enable),
    TEST(the_extruder_stops_within_five_seconds),
    TEST(the_set_speed_follows_the_keys),
    TEST(move_in_and_move_out_exclude_each_other),
    TEST(a_new_length_has_its_edge),
    TEST(a_length_is_not_below_the_minimum),
    TEST(only_what_is_announced_is_used),
    TEST(the_answer_to_a_start_request_is_told),
    TEST(a_node_that_reboots_is_started_again),
    TEST(it_is_set_up_again_unless_it_has_stored_its_settings),
    TEST(a_lost_heartbeat_is_noticed),
    TEST(nothing_is_judged_across_a_hole),
    {0},
};
