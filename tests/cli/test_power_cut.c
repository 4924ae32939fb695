/* What `record` leaves after a power cut: each file as far as it was synchronised, and perhaps some of what followed.
 */
#include "analyzer/trace/source.h"
#include "analyzer/trace/triggered_recording.h"
#include "support/duration.h"
#include "tests/harness/harness.h"

#include <string.h>

#define ORIGIN (INT64_C(1772676727) * SECOND)
#define FRAME_STEP (50 * MILLISECOND)

enum {
    FRAME_COUNT = 700,
    TRIGGER_FRAME = 500,
    LINE_LENGTH = sizeof "(1772676727.000000) can0 18A#000000000000\n" - 1,
};

static struct frame frame_number(unsigned number)
{
    struct frame frame = {.time = ORIGIN + number * FRAME_STEP, .id = 0x18A, .length = 6};
    put_le(frame.data + 2, 4, number);
    return frame;
}

/* Reads the first bytes of a file, followed by `zeros`. Each frame must be the next one. Gives the last number, or -1.
 */
static int64_t last_whole_frame(const char *content, size_t size, size_t zeros)
{
    char *left = arena_allocate(test_arena(), size + zeros + 1);
    write_bytes("left.log", memcpy(left, content, size), size + zeros);
    struct error error;
    struct source *source = source_of_trace("left.log", &(struct source_request){0}, &error);
    int64_t last = -1;
    enum source_result result = source != NULL ? SOURCE_IDLE : SOURCE_END;
    while (result != SOURCE_END && result != SOURCE_FAILED) {
        struct frame frame = {0};
        result = source_read(source, &frame, NEVER);
        if (result == SOURCE_FRAME) {
            last = last >= 0 ? last + 1 : (frame.time - ORIGIN) / FRAME_STEP;
            const struct frame sent = frame_number((unsigned)last);
            EXPECT_THAT(frame.time == sent.time && frame.length == sent.length &&
                            memcmp(frame.data, sent.data, sent.length) == 0,
                        "of %zu bytes, frame %d is not the one that was sent", size, (int)last);
        }
    }
    EXPECT_THAT(result == SOURCE_END, "reading %zu bytes and %zu zeros failed", size, zeros);
    source_close(source);
    return last;
}

static void refuse_notice(const char *notice)
{
    EXPECT_THAT(false, "%s", notice);
}

static int64_t last_synchronised(const struct folder_file *file)
{
    return file != NULL && file->size > 0 ? last_whole_frame(read_file(file->path), file->size, 0) : -1;
}

static void at_any_moment_less_than_a_second_is_lost(void)
{
    struct error error;
    struct triggered_recording recording = {
        {"rec", 8000000, {.buffered = true, .channel = "can0"}}, 10 * SECOND, 5 * SECOND, refuse_notice};
    REQUIRE(triggered_recording_open(&recording, ORIGIN, &error));
    for (unsigned number = 0; number < FRAME_COUNT; number++) {
        const struct frame frame = frame_number(number);
        triggered_recording_write(&recording, &frame);
        if (number == TRIGGER_FRAME) {
            EXPECT(triggered_recording_trigger(&recording, frame.time, "fault") != NULL);
        }
        /* This is the worst moment: just before the next synchronisation. */
        const int64_t needed = (int64_t)number - SECOND / FRAME_STEP;
        const int64_t saved = later(last_synchronised(recording.older), last_synchronised(recording.recent));
        EXPECT_THAT(saved >= needed, "at frame %u the disk has only frame %d", number, (int)saved);
        EXPECT(recording.kept == NULL || last_synchronised(recording.kept) >= needed);
        triggered_recording_advance(&recording, frame.time);
    }
    EXPECT(triggered_recording_close(&recording));
}

/* Some file systems keep the new size of a file but not its data, which then reads as zeros. */
static void a_file_that_ends_at_any_byte_gives_all_its_whole_frames(void)
{
    struct text log = {0};
    for (unsigned number = 0; number < 12; number++) {
        text_format(&log, "(1772676727.%06u) can0 18A#0000%02X000000\n", number * 50000, number);
    }
    for (size_t size = (size_t)9 * LINE_LENGTH; size <= log.length; size++) {
        EXPECT(last_whole_frame(log.data, size, 0) >= (int64_t)(size / LINE_LENGTH) - 1);
        EXPECT(last_whole_frame(log.data, size, 4096) >= (int64_t)(size / LINE_LENGTH) - 1);
    }
    text_free(&log);
}

const struct test_case test_cases[] = {
    TEST(at_any_moment_less_than_a_second_is_lost),
    TEST(a_file_that_ends_at_any_byte_gives_all_its_whole_frames),
    {0},
};
