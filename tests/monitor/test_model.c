#include "analyzer/line/labels.h"
#include "monitor/receiver.h"
#include "monitor/widgets/pager.h"
#include "tests/harness/harness.h"

#include <inttypes.h>
#include <math.h>

static void a_replay_follows_the_clock_at_its_speed(void)
{
    struct replay replay = {.speed = 2};
    replay_tick(&replay, 50 * SECOND);
    EXPECT_INT(replay_wait(&replay, 1000 * SECOND), 0); /* the first frame sets the clock */
    replay_passed(&replay, 1000 * SECOND, false);
    EXPECT_INT(replay_wait(&replay, 1001 * SECOND) / MILLISECOND, 500);
    replay_tick(&replay, 50 * SECOND + 500 * MILLISECOND);
    EXPECT_INT(replay_wait(&replay, 1001 * SECOND), 0);
    replay_toggle_pause(&replay);
    replay_tick(&replay, 90 * SECOND);
    EXPECT_INT(replay_wait(&replay, 1001 * SECOND), NEVER);
    replay_toggle_pause(&replay);
    EXPECT_INT(replay_wait(&replay, 1002 * SECOND) / MILLISECOND, 500);
}

static void a_replay_keeps_its_pace_when_time_steps_back(void)
{
    struct replay replay = {.speed = 1};
    replay_passed(&replay, 1000 * SECOND, false);
    replay_passed(&replay, 5 * SECOND, false);
    EXPECT_INT(replay_wait(&replay, 5 * SECOND + 20 * MILLISECOND) / MILLISECOND, 20);
}

static void steps_are_counted_and_speeds_have_ends(void)
{
    struct replay replay = {.speed = 3};
    replay_step(&replay, 2);
    replay_passed(&replay, 0, false);
    EXPECT_INT(replay_wait(&replay, 3600 * SECOND), 0);
    replay_passed(&replay, 3600 * SECOND, false);
    EXPECT_INT(replay.mode, REPLAY_PAUSED);
    replay_change_speed(&replay, true);
    EXPECT(replay.speed == 5);
    for (int i = 0; i < 30; i++) {
        replay_change_speed(&replay, true);
    }
    EXPECT(isinf(replay.speed));
    for (int i = 0; i < 30; i++) {
        replay_change_speed(&replay, false);
    }
    EXPECT(replay.speed == 0.01);
}

static void a_notice_expires_unless_the_replay_stands_still(void)
{
    struct catalog *catalog = catalog_create();
    struct decoder *decoder = decoder_create(catalog);
    struct error error;
    write_file("sync.log", "(1.0) can0 080#\n");
    struct source *source = source_of_trace("sync.log", &(struct source_request){0}, &error);
    struct receiver *receiver = receiver_create(source, decoder, catalog, NULL, (struct replay){REPLAY_PAUSED, 1});
    receiver_notify(receiver, LEVEL_PLAIN, "cut");
    const int64_t expiry = receiver->notice.expiry;
    receiver_age_notice(receiver, expiry);
    replay_toggle_pause(&receiver->replay);
    receiver_age_notice(receiver, expiry - 1);
    EXPECT_STRING(receiver->notice.text, "cut");
    receiver_age_notice(receiver, expiry);
    EXPECT_STRING(receiver->notice.text, "");
    receiver_free(receiver);
    source_close(source);
    decoder_free(decoder);
    catalog_free(catalog);
}

static void queries_combine_words(void)
{
    static const struct {
        const char *query;
        bool matches;
    } cases[] = {
        {"", true},           {"READY", true},   {"ready saw", true}, {"ready fault", false},
        {"fault|tpdo", true}, {"!ready", false}, {"!sync|nmt", true}, {"node:10", true},
        {"node:1", false},    {"node:", false},  {"id:0x18a", true},  {"id:18", false},
        {"18a", true},        {"!", true},
    };
    struct row row = {.frame.id = 0x18A, .node = 10, .title = "TPDO1", .who = "saw 10", .text = "status: ready"};
    for (uint32_t i = 0; i < COUNT_OF(cases); i++) {
        const struct query query = {label_format("%s", cases[i].query), i};
        EXPECT_THAT(query_matches(&query, &row) == cases[i].matches, "'%s'", cases[i].query);
    }
}

static void a_long_text_is_cut_between_characters(void)
{
    char field[9];
    copy_shortened(field, sizeof field, "12345678");
    EXPECT_STRING(field, "12345678");
    copy_shortened(field, sizeof field, "1234°C and more");
    EXPECT_STRING(field, "1234...");
}

static void append_rows(struct history *history, int count)
{
    for (; count > 0; count--) {
        const uint64_t number = history->end;
        struct row *row = history_append(history);
        *row = (struct row){0};
        copy_shortened(row->text, sizeof row->text, number % 10 == 0 ? "round" : "other");
    }
}

static struct label window_of(struct pager *pager, const struct history *history)
{
    const struct listing listing = listing_of_history(history);
    struct pager_window window;
    struct label text = {""};
    pager_lay_out(pager, &listing, 3, &window);
    for (int i = 0; i < window.count; i++) {
        const bool at_cursor = pager->browsing && window.numbers[i] == pager->cursor;
        label_append(&text, "%s%" PRIu64 " ", at_cursor ? ">" : "", window.numbers[i]);
    }
    return text;
}

static void a_pager_follows_scrolls_searches_and_filters(void)
{
    struct history history = history_create(50);
    struct pager pager = {0};
    const struct query round = {{"round"}};
    EXPECT_STRING(window_of(&pager, &history).text, "");
    append_rows(&history, 100);
    const struct listing listing = listing_of_history(&history);
    EXPECT_STRING(window_of(&pager, &history).text, "97 98 99 ");
    pager_move(&pager, &listing, -1);
    EXPECT_STRING(window_of(&pager, &history).text, "97 98 >99 ");
    pager_move(&pager, &listing, -3);
    EXPECT_STRING(window_of(&pager, &history).text, ">96 97 98 ");
    EXPECT(pager_search(&pager, &listing, &round, true));
    EXPECT_STRING(window_of(&pager, &history).text, "89 >90 91 ");
    EXPECT(pager_search(&pager, &listing, &round, false));
    EXPECT_STRING(window_of(&pager, &history).text, ">50 51 52 ");
    EXPECT(!pager_search(&pager, &listing, &(struct query){{"absent"}}, true));
    append_rows(&history, 5); /* the cursor's row makes way */
    EXPECT_STRING(window_of(&pager, &history).text, ">55 56 57 ");
    pager.filter = round;
    EXPECT_STRING(window_of(&pager, &history).text, ">60 70 80 ");
    history_free(&history);
}

static void a_flood_of_identifiers_is_bounded_and_counted(void)
{
    struct catalog *catalog = catalog_create();
    struct decoder *decoder = decoder_create(catalog);
    struct line_model *model = line_model_create(decoder, catalog, NULL, history_create(TRAFFIC_HISTORY));
    for (uint32_t i = 0; i < 40000; i++) {
        line_model_feed(model, &(struct frame){.time = i * MILLISECOND, .id = i, .flags = FRAME_EXTENDED});
    }
    line_model_feed(model, &(struct frame){.time = 40 * SECOND, .id = 0x080});
    const struct traffic *traffic = model->traffic;
    EXPECT_INT(traffic->identifier_count, 2049);
    EXPECT_INT(traffic->unlisted, 40000 - 2048);
    EXPECT_STRING(traffic->identifiers[0]->last.title, "SYNC");
    EXPECT_INT(traffic->frames.end - history_first(&traffic->frames), 32768);
    line_model_free(model);
    decoder_free(decoder);
    catalog_free(catalog);
}

const struct test_case test_cases[] = {
    TEST(a_replay_follows_the_clock_at_its_speed),
    TEST(a_replay_keeps_its_pace_when_time_steps_back),
    TEST(steps_are_counted_and_speeds_have_ends),
    TEST(a_notice_expires_unless_the_replay_stands_still),
    TEST(queries_combine_words),
    TEST(a_long_text_is_cut_between_characters),
    TEST(a_pager_follows_scrolls_searches_and_filters),
    TEST(a_flood_of_identifiers_is_bounded_and_counted),
    {0},
};
