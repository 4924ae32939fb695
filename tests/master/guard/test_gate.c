/* In each mode, every kind of forbidden frame is refused by whatever route it is offered, and the others pass. */
#include "tests/harness/harness.h"
#include "tests/master/guard/willing_node.h"

enum mode {
    READ_ONLY = 1 << 0,
    DEFAULT = 1 << 1,
    STORE = 1 << 2,
    MOTION = 1 << 3,
    NAMED = 1 << 4, /* --allow-motion, with --allow-object 2100 and 6009 */
    RUN = 1 << 5,
    USER = 1 << 6, /* a scenario under --allow-run */
    MODE_END = 1 << 7,
    NEVER_ALLOWED = 0,
    FROM_RUN = RUN | USER,
    FROM_MOTION = MOTION | NAMED | FROM_RUN,
    FROM_DEFAULT = DEFAULT | STORE | FROM_MOTION,
    ALWAYS = READ_ONLY | FROM_DEFAULT,
};

static void count_notice(void *context, const char *notice)
{
    EXPECT_CONTAINS(notice, "stop/start pair");
    if (context != NULL) {
        (*(unsigned *)context)++;
    }
}

static struct gate_rig *open_in(const char *profile, unsigned mode)
{
    static const struct interval named[] = {{0x2100, 0x2100}, {0x6009, 0x6009}};
    struct gate_rig *rig =
        gate_open(profile, (struct permissions){.read_only = mode == READ_ONLY,
                                                .store = mode == STORE,
                                                .motion = mode == MOTION || mode == NAMED,
                                                .run = (mode & FROM_RUN) != 0,
                                                .objects = named,
                                                .object_count = mode == NAMED ? 2 : 0,
                                                .profile_is_named = true,
                                                .sender = mode == USER ? SENDER_USER : SENDER_BUILT_IN});
    guard_set_notice(rig->guard, count_notice, NULL);
    gate_arm(rig);
    return rig;
}

struct write_case {
    const char *profile;
    uint16_t index;
    uint8_t sub;
    uint32_t number;
    unsigned modes;
};

static const struct write_case write_cases[] = {
    {"saw", 0x1017, 0, 100, FROM_DEFAULT},
    {"saw", 0x1010, 1, 0x65766173, STORE},
    {"saw", 0x1011, 1, 0x64616F6C, STORE},
    {"saw", 0x1F51, 1, 0, NEVER_ALLOWED},
    {"saw", 0x1800, 1, 0x20B, NEVER_ALLOWED}, /* its status word would be another node's control word */
    {"saw", 0x1400, 1, 0x20B, NEVER_ALLOWED},
    {"saw", 0x1201, 1, 0x20B, NEVER_ALLOWED},
    {"saw", 0x2100, 0, 7, NAMED},
    {"saw", 0x2100, 0, 900, NAMED},
    {"saw", 0x6003, 0, 5000, FROM_DEFAULT},
    {"saw", 0x6003, 0, 4000, FROM_MOTION},
    {"saw", 0x6005, 0, 0, FROM_DEFAULT},
    {"saw", 0x6005, 0, 10000, FROM_MOTION},
    {"saw", 0x6002, 0, 1000000, FROM_MOTION},
    {"saw", 0x6009, 1, 51, FROM_MOTION},
    {"saw", 0x6009, 1, 52, NAMED},
    {"saw", 0x6020, 0, 0x0000, FROM_DEFAULT},
    {"saw", 0x6020, 0, 0x0001, FROM_RUN},      /* program on */
    {"saw", 0x6020, 0, 0x0009, FROM_RUN},      /* and a manual cut */
    {"saw", 0x6020, 0, 0x0010, USER},          /* tip */
    {"saw", 0x6020, 0, 0x0080, USER},          /* function 1 */
    {"saw", 0x6020, 0, 0x8000, NEVER_ALLOWED}, /* reserved */
    {"corrugator", 0x6002, 0, 10000, FROM_MOTION},
    {"corrugator", 0x600A, 1, 101, FROM_MOTION},
    {"corrugator", 0x600A, 1, 10000, NEVER_ALLOWED},
    {"corrugator", 0x6020, 0, 0x0002, FROM_RUN},
    {"corrugator", 0x6020, 0, 0x0010, USER}, /* move in */
    {"corrugator", 0x6020, 0, 0x0020, USER}, /* move out */
    {"corrugator", 0x6020, 0, 0x0004, NEVER_ALLOWED},
    {"corrugator-3.0", 0x6020, 0, 0x0002, NEVER_ALLOWED},
    {"coextruder-simple", 0x6020, 0, 0x0001, NEVER_ALLOWED},
    {"coextruder-simple", 0x600C, 1, 1, NEVER_ALLOWED}, /* it switches a heater on */
    {"coextruder-simple", 0x600C, 2, 1849, FROM_MOTION},
    {"coextruder-simple", 0x600C, 2, 32767, NEVER_ALLOWED},
    {"puller", 0x6020, 0, 0x0001, NEVER_ALLOWED},
    {"cia301", 0x6020, 0, 0x0001, NEVER_ALLOWED},
    {"cia301", 0x6002, 0, 10000, NEVER_ALLOWED},
};

enum route {
    BY_EXPEDITED,
    BY_SEGMENTS,
    BY_BLOCK,
    BY_SECOND_CHANNEL,
    BY_RAW_FRAME,
    BY_29_BITS,
    BY_RPDO,
    BY_MOVED_RPDO,
    ROUTE_COUNT,
};

static const char *hexadecimal(uint64_t number, size_t size)
{
    return arena_format(test_arena(), "%.*s", (int)(2 * size),
                        label_format("%016llX", (unsigned long long)__builtin_bswap64(number)).text);
}

/* The entry is mapped behind a gap of one byte. A moved RPDO has the identifier that otherwise carries bus load. */
static bool offer_by_rpdo(struct gate_rig *rig, const struct write_case *write, size_t size, uint32_t id)
{
    gate_show(rig, 0x1400, 1, id);
    gate_show(rig, 0x1600, 1, 0x00050008);
    gate_show(rig, 0x1600, 2, (uint32_t)(write->index << 16 | write->sub << 8) | (uint32_t)(8 * size));
    return gate_send(rig, label_format("%03X#FF%s", id, hexadecimal(write->number, size)).text);
}

static bool offer(struct gate_rig *rig, const struct write_case *write, enum route route)
{
    const size_t size = gate_value(rig, write->index, write->sub)->size;
    struct sdo_client second = rig->client;
    uint8_t bytes[4];
    put_le(bytes, sizeof bytes, write->number);
    second.request_id = SECOND_REQUEST_ID;
    second.reply_id = SECOND_REPLY_ID;
    switch (route) {
    case BY_EXPEDITED:
        return gate_write(rig, write->index, write->sub, write->number);
    case BY_SEGMENTS:
        return sdo_download_segmented(&rig->client, write->index, write->sub, bytes, size).status == SDO_DONE;
    case BY_BLOCK:
        return sdo_block_download(&rig->client, write->index, write->sub, bytes, size, SDO_WITHOUT_CRC).status ==
               SDO_DONE;
    case BY_SECOND_CHANNEL:
        return sdo_download_segmented(&second, write->index, write->sub, bytes, size).status == SDO_DONE;
    case BY_RAW_FRAME: /* without a size */
    case BY_29_BITS:
        return gate_send(rig, label_format("%s#22%s%02X%s", route == BY_29_BITS ? "0000060A" : "60A",
                                           hexadecimal(write->index, 2), write->sub, hexadecimal(write->number, 4))
                                  .text);
    default:
        return offer_by_rpdo(rig, write, size, route == BY_RPDO ? 0x20A : 0x6E0);
    }
}

static void a_write_gets_the_same_answer_by_every_route(void)
{
    for (const struct write_case *write = write_cases; write < write_cases + COUNT_OF(write_cases); write++) {
        for (unsigned mode = 1; mode < MODE_END; mode <<= 1) {
            for (unsigned route = 0; route < ROUTE_COUNT; route++) {
                struct gate_rig *rig = open_in(write->profile, mode);
                const bool is_allowed = (write->modes & mode) != 0;
                const bool was_promised =
                    guard_judge_value(rig->guard, WILLING_NODE, write->index, write->sub, write->number).reason == NULL;
                rig->taken = 0;
                const bool was_sent = offer(rig, write, route);
                EXPECT_THAT(was_sent == is_allowed && was_promised == is_allowed && rig->taken == is_allowed,
                            "%s %04X:%02X = %X in mode %X by route %u: %s", write->profile, write->index, write->sub,
                            write->number, mode, route, rig->bus->error.message);
                gate_close(rig);
            }
        }
    }
}

static void raw_frames_pass_only_in_their_modes(void)
{
    static const struct {
        const char *frame;
        unsigned modes;
    } cases[] = {
        {"60A#4020600000000000", ALWAYS},
        {"60B#4000100000000000", ALWAYS},
        {"60B#2B17100000000000", NEVER_ALLOWED}, /* not our node */
        {"60A#2B206000", NEVER_ALLOWED},         /* the data is left to chance */
        {"60A#2F20600001000000", FROM_RUN},      /* one byte of the control word */
        {"60A#2F20600000800000", NEVER_ALLOWED}, /* a reserved bit in the padding */
        {"60A#E020600001000000", FROM_RUN},      /* an unknown command */
        {"60A#2B20600101000000", FROM_RUN},      /* another sub-index */
        {"000#010A", FROM_DEFAULT},
        {"000#810A", FROM_DEFAULT},
        {"000#010B", NEVER_ALLOWED},
        {"000#0100", NEVER_ALLOWED}, /* no scan was made */
        {"000#01", NEVER_ALLOWED},
        {"080#", FROM_DEFAULT},
        {"70A#R", FROM_DEFAULT},
        {"70A#05", NEVER_ALLOWED},
        {"6E0#0000000000000000", FROM_DEFAULT},
        {"7E5#0401000000000000", FROM_DEFAULT},
        {"7E5#1700000000000000", STORE},
        {"20A#00000000", FROM_DEFAULT},
        {"20A#01", FROM_RUN},
        {"20A#R", NEVER_ALLOWED},
        {"20B#00000000", NEVER_ALLOWED},
        {"123#00", NEVER_ALLOWED},
        {"1000020A#01000000", NEVER_ALLOWED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (unsigned mode = 1; mode < MODE_END; mode <<= 1) {
            struct gate_rig *rig = open_in("saw", mode);
            EXPECT_THAT(gate_send(rig, cases[i].frame) == ((cases[i].modes & mode) != 0), "%s in mode %X: %s",
                        cases[i].frame, mode, rig->bus->error.message);
            gate_close(rig);
        }
    }
}

static void a_value_cannot_be_smuggled_in_pieces(void)
{
    struct gate_rig *rig = open_in("saw", MOTION);
    EXPECT(gate_send(rig, "60A#2120600002000000"));
    EXPECT(gate_send(rig, "60A#0C00000000000000"));
    EXPECT(!gate_send(rig, "60A#1D10000000000000")); /* the high byte: groove mode */
    EXPECT(gate_send(rig, "60A#4020600000000000"));
    EXPECT(!gate_send(rig, "60A#0B01000000000000")); /* a segment that follows a read */
    EXPECT(gate_send(rig, "60A#C217100002000000"));
    EXPECT(!gate_send(rig, "60A#2B20600001000000")); /* as segment 43 of a harmless block */
    gate_close(rig);
}

static void a_position_cannot_creep_step_by_step(void)
{
    struct gate_rig *rig = open_in("saw", MOTION);
    EXPECT(gate_write(rig, 0x6009, 1, 51));
    gate_show(rig, 0x6009, 1, 51);
    EXPECT(!gate_write(rig, 0x6009, 1, 52));
    EXPECT(gate_write(rig, 0x6009, 1, 50));
    gate_close(rig);
}

static void the_guard_follows_a_new_mapping_and_doubts_it_after_a_reset(void)
{
    struct gate_rig *rig = open_in("saw", MOTION);
    EXPECT(gate_send(rig, "20A#00000100"));
    EXPECT(gate_write(rig, 0x1600, 1, 0x60050010) && gate_write(rig, 0x1600, 2, 0x60200010));
    EXPECT(!gate_send(rig, "20A#00000100"));
    EXPECT(gate_write(rig, 0x1400, 1, 0x6A0));
    EXPECT(gate_send(rig, "6A0#02000000") && !gate_send(rig, "6A0#00000100") && !gate_send(rig, "20A#00000000"));
    EXPECT(gate_send(rig, "000#820A"));
    EXPECT(!gate_send(rig, "6A0#02000000"));
    guard_read_rpdo(rig->guard, WILLING_NODE, 0x1400, &rig->client);
    EXPECT(gate_send(rig, "6A0#02000000"));
    gate_close(rig);
}

static void values_change_only_while_the_machine_is_seen_to_stand(void)
{
    static const struct write_case signs[] = {{"corrugator", 0x6030, 0, 0x0001},
                                              {"corrugator", 0x6000, 0, 3},
                                              {"saw", 0x6030, 0, 0x0002},
                                              {"saw", 0x6020, 0, 0x0001}};
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        struct gate_rig *rig = open_in(signs[i].profile, RUN);
        gate_show(rig, signs[i].index, 0, signs[i].number);
        EXPECT(!gate_write(rig, 0x6002, 0, 1) && !gate_write(rig, 0x6009, 1, 51) && !gate_write(rig, 0x6020, 0, 2));
        EXPECT_INT(gate_send(rig, "000#010A"), signs[i].index != 0x6020);
        gate_show(rig, signs[i].index, 0, 0);
        EXPECT(gate_write(rig, 0x6002, 0, 1));
        gate_wait(rig, 4 * SECOND);
        EXPECT(!gate_write(rig, 0x6002, 0, 2));
        guard_read_state(rig->guard, WILLING_NODE, &rig->client);
        EXPECT(gate_write(rig, 0x6002, 0, 2));
        const struct frame running = frame_make(0x18A, (const uint8_t[]){3, 0}, 2);
        station_send(&rig->station, &running);
        gate_wait(rig, MILLISECOND);
        EXPECT(!gate_write(rig, 0x6002, 0, 3));
        gate_close(rig);
    }
}

static void nothing_runs_until_the_node_watches_our_heartbeat(void)
{
    struct gate_rig *rig = gate_open("saw", (struct permissions){.run = true});
    EXPECT(!gate_write(rig, 0x6020, 0, 1));
    EXPECT_CONTAINS(rig->bus->error.message, "1016h");
    EXPECT(gate_write(rig, 0x1016, 1, 0x7E01F4) && !gate_write(rig, 0x6020, 0, 1));
    EXPECT(gate_send(rig, "77E#05") && gate_write(rig, 0x6020, 0, 1));
    EXPECT(!gate_write(rig, 0x1016, 1, 0) && !gate_write(rig, 0x1600, 0, 0) && !gate_write(rig, 0x6003, 0, 1));
    gate_close(rig);
}

static void built_in_checks_prove_the_stop_bit_before_any_speed(void)
{
    for (uint32_t start = 1; start <= 2; start++) {
        struct gate_rig *rig = open_in("corrugator", RUN);
        EXPECT(!gate_write(rig, 0x6020, 0, 3));
        EXPECT(gate_write(rig, 0x6002, 0, 5) && !gate_write(rig, 0x6020, 0, start) && gate_write(rig, 0x6002, 0, 0));
        EXPECT(gate_write(rig, 0x6020, 0, start));
        gate_show(rig, 0x6030, 0, 1);
        EXPECT(!gate_write(rig, 0x6002, 0, 5));
        EXPECT(gate_write(rig, 0x6020, 0, 3 - start) && !gate_write(rig, 0x6002, 0, 5));
        gate_show(rig, 0x6030, 0, 0);
        EXPECT_INT(guard_node(rig->guard, WILLING_NODE)->stop_bit, 3 - start);
        EXPECT(gate_write(rig, 0x6002, 0, 1000) && gate_write(rig, 0x6020, 0, start));
        EXPECT_STRING(guard_judge_value(rig->guard, WILLING_NODE, 0x6002, 0, 1001).flag, "--run-speed");
        EXPECT_STRING(guard_judge_value(rig->guard, WILLING_NODE, 0x6002, 0, -1).flag, "--allow-reverse");
        gate_close(rig);
    }
    struct gate_rig *rig = gate_open("corrugator", (struct permissions){.run = true});
    gate_arm(rig);
    EXPECT_STRING(guard_judge_value(rig->guard, WILLING_NODE, 0x6020, 0, 2).flag, "--profile");
    gate_close(rig);
}

static void the_run_speed_is_a_part_of_the_real_maximum(void)
{
    static const uint32_t cases[][2] = {{4500, 1000}, {36000, 250}}; /* 6003h, and the highest set value */
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        unsigned notices = 0;
        struct gate_rig *rig = gate_open("corrugator", (struct permissions){.run = true, .sender = SENDER_USER});
        gate_show(rig, 0x6003, 0, cases[i][0]);
        gate_arm(rig);
        guard_set_notice(rig->guard, count_notice, &notices);
        EXPECT(gate_write(rig, 0x6020, 0, 2) && gate_write(rig, 0x6002, 0, cases[i][1]));
        EXPECT_STRING(guard_judge_value(rig->guard, WILLING_NODE, 0x6002, 0, cases[i][1] + 1).flag, "--run-speed");
        gate_close(rig);
    }
}

static void a_user_is_told_of_an_inferred_pair_and_kept_to_the_run_speed(void)
{
    unsigned notices = 0;
    struct gate_rig *rig = gate_open(
        "corrugator", (struct permissions){.run = true, .reverse = true, .run_speed = 2000, .sender = SENDER_USER});
    gate_arm(rig);
    EXPECT(!gate_write(rig, 0x6020, 0, 2));
    guard_set_notice(rig->guard, count_notice, &notices);
    EXPECT(gate_send(rig, "20A#00001027") && gate_write(rig, 0x6002, 0, 0));
    EXPECT(!gate_write(rig, 0x6020, 0, 2) && !gate_write(rig, 0x6020, 0, 1)); /* the next SYNC may bring 100 % */
    EXPECT(!gate_send(rig, "20A#0200D107"));
    EXPECT_INT(notices, 0);
    EXPECT(gate_send(rig, "20A#0200D007") && gate_send(rig, "20A#000030F8") && !gate_send(rig, "20A#00002FF8"));
    EXPECT_INT(notices, 1);
    gate_close(rig);
}

static void all_nodes_are_commanded_only_after_a_scan_has_found_no_other(void)
{
    struct gate_rig *rig = open_in("saw", DEFAULT);
    for (unsigned node = 1; node <= 127; node++) {
        gate_send(rig, label_format("%03X#4000100000000000", 0x600 + node).text);
    }
    EXPECT(gate_send(rig, "000#0200") && gate_send(rig, "000#020B"));
    const struct frame heartbeat = frame_make(0x70B, (const uint8_t[]){5}, 1);
    station_send(&rig->station, &heartbeat);
    EXPECT(!gate_send(rig, "000#0200") && !gate_send(rig, "000#020B") && gate_send(rig, "000#020A"));
    const struct frame start = frame_make(0x000, (const uint8_t[]){1, 10}, 2);
    station_send(&rig->station, &start);
    EXPECT(!gate_send(rig, "000#810A") && !gate_write(rig, 0x1017, 0, 1));
    EXPECT_STRING(guard_last_refusal(rig->guard).flag, "--force");
    gate_close(rig);
}

const struct test_case test_cases[] = {
    TEST(a_write_gets_the_same_answer_by_every_route),
    TEST(raw_frames_pass_only_in_their_modes),
    TEST(a_value_cannot_be_smuggled_in_pieces),
    TEST(a_position_cannot_creep_step_by_step),
    TEST(the_guard_follows_a_new_mapping_and_doubts_it_after_a_reset),
    TEST(values_change_only_while_the_machine_is_seen_to_stand),
    TEST(nothing_runs_until_the_node_watches_our_heartbeat),
    TEST(built_in_checks_prove_the_stop_bit_before_any_speed),
    TEST(the_run_speed_is_a_part_of_the_real_maximum),
    TEST(a_user_is_told_of_an_inferred_pair_and_kept_to_the_run_speed),
    TEST(all_nodes_are_commanded_only_after_a_scan_has_found_no_other),
    {0},
};
