/* Keys that come while the replay is still moving. The player runs in this thread, so no result depends on timing. */
#include "monitor/keys.h"
#include "monitor/player.h"
#include "monitor/screen/terminal.h"
#include "tests/monitor/saw_log.h"

#define FIRST_TIME (1700000000 * SECOND)

struct session {
    struct catalog *catalog;
    struct decoder *decoder;
    struct source *source;
    struct receiver *receiver;
    struct player *player;
    struct ui ui;
};

static struct session open_session(void)
{
    struct error error;
    struct session session = {catalog_create()};
    session.decoder = decoder_create(session.catalog);
    decoder_name_node(session.decoder, 10, &(struct named_device){catalog_find(session.catalog, "saw", &error)});
    session.source = source_of_trace("shift.log", &(struct source_request){0}, &error);
    session.receiver =
        receiver_create(session.source, session.decoder, session.catalog, NULL, (struct replay){REPLAY_PAUSED, 1});
    receiver_lock(session.receiver);
    session.player = player_create(session.receiver);
    session.ui = ui_create(session.receiver);
    return session;
}

static void close_session(struct session *session)
{
    struct error error;
    struct text summary = {0};
    player_free(session->player);
    EXPECT(recording_finish(&session->receiver->recording, &summary, &error));
    text_free(&summary);
    ui_free(&session->ui);
    receiver_unlock(session->receiver);
    receiver_free(session->receiver);
    source_close(session->source);
    decoder_free(session->decoder);
    catalog_free(session->catalog);
}

static void play(struct session *session, uint64_t most_turns)
{
    for (uint64_t turn = 0; turn < most_turns && receiver_is_moving(session->receiver); turn++) {
        player_take_turn(session->player);
    }
}

/* The player gets `turns` turns after each key. */
static void press(struct session *session, const char *keys, uint64_t turns)
{
    for (const char *key = keys; *key != '\0'; key++) {
        session->receiver->replay.departure = NEVER; /* however slow the host is, no move has taken long */
        keys_press(&session->ui, *key == '\n' ? PRESS_ENTER : (uint32_t)*key);
        play(session, turns);
    }
}

static int64_t arrive(struct session *session)
{
    play(session, UINT64_MAX);
    return (receiver_now(session->receiver) - FIRST_TIME) / MILLISECOND;
}

static void quick_keys_lead_where_slow_keys_do(void)
{
    static const struct {
        const char *keys;
        int64_t milliseconds;
    } cases[] = {
        {"t120\nt90\n<<", 70000},    {">>", 20000},        {"t25\n<<<<>", 10000}, /* the start holds it back */
        {"t9999\n<", 589900},                                                     /* and so does the end */
        {"t150\n[<", 90000},                               /* the fault has not been read when [ is pressed */
        {"t90\n]]<", 290000},                              /* two faults on */
        {"t110\nt95\neee<", 290000},                       /* the fault, its end and the alarm */
        {"t80\n<....", 70200},       {"t80\n<3kk", 70000}, /* to scroll does not stop the jump */
        {"t9\n<<]t30\n>", 40000},
    };
    static const uint64_t turns[] = {0, 1, 200, UINT64_MAX};
    write_shift_log();
    for (size_t i = 0; i < COUNT_OF(cases) * COUNT_OF(turns); i++) {
        const size_t row = i / COUNT_OF(turns);
        struct session session = open_session();
        press(&session, cases[row].keys, turns[i % COUNT_OF(turns)]);
        const int64_t reached = arrive(&session);
        EXPECT_THAT(reached == cases[row].milliseconds, "case %zu with pace %zu ends at %lld ms", row,
                    i % COUNT_OF(turns), (long long)reached);
        close_session(&session);
    }
}

static void space_and_the_record_key_wait_for_the_jump(void)
{
    write_shift_log();
    struct session session = open_session();
    press(&session, "t90\n", UINT64_MAX);
    press(&session, "<r>r ", 1);
    EXPECT_INT(arrive(&session), 90000);
    EXPECT_INT(session.receiver->replay.mode, REPLAY_PLAYING);
    EXPECT_INT(session.receiver->recording.frames, 300);
    close_session(&session);
}

static void space_stops_a_long_jump_and_the_keys_behind_it(void)
{
    write_shift_log();
    struct session session = open_session();
    press(&session, "t500\n]", 15);
    session.receiver->replay.departure = -3600 * SECOND;
    keys_press(&session.ui, ' ');
    EXPECT(arrive(&session) < 2000);
    EXPECT_INT(session.receiver->replay.mode, REPLAY_PAUSED);
    close_session(&session);
}

static void a_key_that_finds_the_queue_full_is_reported(void)
{
    write_shift_log();
    struct session session = open_session();
    for (int i = 0; i < MOST_REPLAY_REQUESTS / 2; i++) {
        press(&session, "..e", 0);
    }
    EXPECT_STRING(session.receiver->notice.text, "");
    press(&session, ">", 0);
    EXPECT_CONTAINS(session.receiver->notice.text, "This key was ignored");
    close_session(&session);
}

const struct test_case test_cases[] = {
    TEST(quick_keys_lead_where_slow_keys_do),
    TEST(space_and_the_record_key_wait_for_the_jump),
    TEST(space_stops_a_long_jump_and_the_keys_behind_it),
    TEST(a_key_that_finds_the_queue_full_is_reported),
    {0},
};
