/* The state of a line while it is being fed, as `analyze --bus` and the monitor drive it. */
#include "tests/conformance/traffic/recording.h"

struct bench {
    struct catalog *catalog;
    struct decoder *decoder;
    struct line *line;
    struct rule_engine *engine;
};

static struct bench bench_open(void)
{
    struct bench bench = {catalog_create()};
    bench.decoder = decoder_create(bench.catalog);
    bench.line = line_create(bench.decoder, NULL);
    bench.engine = rule_engine_create(bench.line, NULL);
    return bench;
}

static void bench_close(const struct bench *bench)
{
    rule_engine_free(bench->engine);
    line_free(bench->line);
    decoder_free(bench->decoder);
    catalog_free(bench->catalog);
}

static void feed_cycles(struct line *line, const struct recording *recording, unsigned first, unsigned end)
{
    for (const struct frame *frame = recording->frames; frame < recording->frames + recording->count; frame++) {
        if (frame->time >= cycle_time(first) && frame->time < cycle_time(end)) {
            line_feed(line, frame);
        }
    }
}

static const char *first_finding(const struct bench *bench)
{
    size_t cursor = 0;
    const struct finding *first = rule_engine_next_finding(bench->engine, &cursor);
    return first != NULL ? finding_example(first)->breach.message : "";
}

static void a_silence_is_noticed_as_it_happens(void)
{
    const struct bench bench = bench_open();
    feed_cycles(bench.line, clean_line(), 0, CYCLES);
    EXPECT_INT(bench.line->sync.period, PERIOD);
    EXPECT_INT(bench.line->load.frames_per_second, 530);
    EXPECT_INT(bench.line->nodes[SAW]->heartbeat.period, 100 * MILLISECOND);
    line_advance(bench.line, cycle_time(CYCLES + 2));
    EXPECT(!bench.line->nodes[SAW]->heartbeat.is_lost);
    line_advance(bench.line, cycle_time(CYCLES + 50));
    EXPECT(bench.line->nodes[SAW]->heartbeat.is_lost);
    EXPECT_STRING(first_finding(&bench), "SYNC stopped while the line was running");
    bench_close(&bench);
}

/* A socket reports that its link is down before it gives the frames that it still holds. */
static void a_link_that_is_down_blames_no_node(void)
{
    const struct bench bench = bench_open();
    const struct recording *recording = clean_line();
    feed_cycles(bench.line, recording, 0, 90);
    line_set_link(bench.line, false);
    feed_cycles(bench.line, recording, 90, 100);
    line_advance(bench.line, cycle_time(200));
    line_set_link(bench.line, true);
    feed_cycles(bench.line, recording, 200, CYCLES);
    line_finish(bench.line);
    EXPECT_STRING(first_finding(&bench), "");
    EXPECT_INT(bench.line->clock.losses, 1);
    bench_close(&bench);
}

static void name_saw(const struct bench *bench)
{
    struct error error;
    decoder_name_node(bench->decoder, SAW,
                      &(struct named_device){.profile = catalog_find(bench->catalog, "saw", &error)});
    line_rename_node(bench->line, SAW);
}

/* The decoder then forgets the remapping, so the counter must not be taken for the status word. */
static void a_node_may_be_given_its_profile_again(void)
{
    const struct bench bench = bench_open();
    struct recording *recording = clean_line();
    insert_write(recording, ORIGIN + 10 * MILLISECOND, SAW, 0x1A00, 1, 4, 0x60000020);
    insert_write(recording, ORIGIN + 11 * MILLISECOND, SAW, 0x1A00, 2, 4, 0x60300010);
    set_field(recording, 0x18A, MIDDLE, CYCLES, 2, 4, 0x4000);
    name_saw(&bench);
    feed_cycles(bench.line, recording, 0, MIDDLE);
    name_saw(&bench);
    feed_cycles(bench.line, recording, MIDDLE, CYCLES);
    EXPECT_STRING(first_finding(&bench), "");
    bench_close(&bench);
}

static struct recording *line_with_saw_too_fast(unsigned first, unsigned end)
{
    struct recording *recording = clean_line();
    set_field(recording, 0x20A, first, end, 2, 2, 10001);
    return recording;
}

static void a_finding_is_news_each_time_that_it_recurs(void)
{
    const struct bench bench = bench_open();
    const struct recording *recording = line_with_saw_too_fast(20, 21);
    name_saw(&bench);
    feed_cycles(bench.line, recording, 0, 20);
    EXPECT(rule_engine_take_news(bench.engine) == NULL);
    feed_cycles(bench.line, recording, 20, 30);
    const struct finding *finding = rule_engine_take_news(bench.engine);
    REQUIRE(finding != NULL);
    EXPECT_STRING(finding->check->id, "traffic.range");
    EXPECT_INT(finding->party, PARTY_MASTER);
    EXPECT(rule_engine_take_news(bench.engine) == NULL);
    feed_cycles(bench.line, line_with_saw_too_fast(30, 31), 30, 40);
    EXPECT(rule_engine_take_news(bench.engine) == finding);
    EXPECT_INT(bench.line->nodes[SAW]->values.by_role[ROLE_SYNC_SPEED]->raw, SET_SPEED);
    bench_close(&bench);
}

static void a_suspended_rule_finds_nothing_and_a_restart_judges_anew(void)
{
    const struct bench bench = bench_open();
    const struct rule *range = rule_by_id("traffic.range");
    const struct rule *missing = rule_by_id("traffic.pdo-missing");
    const struct recording *recording = line_with_saw_too_fast(0, CYCLES);
    name_saw(&bench);
    rule_engine_suspend(bench.engine, range, true);
    feed_cycles(bench.line, recording, 0, 50);
    EXPECT_STRING(first_finding(&bench), "");
    EXPECT(!rule_engine_exercised(bench.engine, range, SAW) && rule_engine_exercised(bench.engine, missing, SAW));
    rule_engine_suspend(bench.engine, range, false);
    rule_engine_restart(bench.engine);
    EXPECT(!rule_engine_exercised(bench.engine, missing, SAW));
    feed_cycles(bench.line, recording, 50, 52);
    EXPECT_CONTAINS(first_finding(&bench), "sync_speed is 100.01 %");
    EXPECT(rule_engine_exercised(bench.engine, missing, SAW));
    rule_engine_restart(bench.engine);
    EXPECT_STRING(first_finding(&bench), "");
    bench_close(&bench);
}

const struct test_case test_cases[] = {
    TEST(a_silence_is_noticed_as_it_happens),
    TEST(a_link_that_is_down_blames_no_node),
    TEST(a_node_may_be_given_its_profile_again),
    TEST(a_finding_is_news_each_time_that_it_recurs),
    TEST(a_suspended_rule_finds_nothing_and_a_restart_judges_anew),
    {0},
};
