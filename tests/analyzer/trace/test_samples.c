/* Other people's recordings: those that SOURCES.tsv in $CIA420_SAMPLES lists under traces/, with its counts. */
#include "tests/analyzer/trace/reading.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    COUNT_COLUMN = 5,
};

/* Classic frames that are neither remote nor error frames. */
static long count_data_frames(const char *path)
{
    struct error error = {""};
    struct frame frame;
    struct trace *trace = trace_open(path, NULL, &error);
    long count = 0;
    for (enum trace_result result = TRACE_FRAME; trace != NULL && result != TRACE_END;) {
        result = trace_read(trace, &frame, &error);
        count += result == TRACE_FRAME && (frame.flags & (FRAME_REMOTE | FRAME_ERROR | FRAME_FD)) == 0;
    }
    EXPECT_THAT(error.message[0] == '\0' || strstr(error.message, "a classic frame has at most 8 bytes") != NULL, "%s",
                error.message);
    trace_close(trace);
    return count;
}

/* The list counts as python-can does, which takes transmit requests for frames. These files hold nothing else. */
static bool holds_only_transmit_requests(const char *name)
{
    return strcmp(name, "traces/pycan__test_CanMessage.blf") == 0 ||
           strcmp(name, "traces/pycan__test_CanMessage2.blf") == 0;
}

static void every_sample_gives_the_frames_that_its_list_counts(void)
{
    const char *folder = getenv("CIA420_SAMPLES");
    size_t files = 0;
    EXPECT_INT(count_data_frames(SEEDS "candump/line.log"), 7);
    if (folder == NULL) {
        skip_case("CIA420_SAMPLES is not set, so no sample was read");
        return;
    }
    char *rows = arena_string(test_arena(), read_file(arena_format(test_arena(), "%s/SOURCES.tsv", folder)));
    for (char *row = strsep(&rows, "\n"); row != NULL; row = strsep(&rows, "\n")) {
        const char *cells[COUNT_COLUMN + 1];
        for (size_t i = 0; i < COUNT_OF(cells); i++) {
            cells[i] = strsep(&row, "\t");
        }
        if (strncmp(cells[0], "traces/", strlen("traces/")) == 0 && cells[COUNT_COLUMN] != NULL) {
            const long count = count_data_frames(arena_format(test_arena(), "%s/%s", folder, cells[0]));
            const bool is_counted = cells[COUNT_COLUMN][0] != '\0';
            const long listed = holds_only_transmit_requests(cells[0]) ? 0 : strtol(cells[COUNT_COLUMN], NULL, 10);
            EXPECT_THAT(is_counted ? count == listed : count > 0, "%s gives %ld", cells[0], count);
            files++;
        }
    }
    EXPECT(files > 0);
}

const struct test_case test_cases[] = {
    TEST(every_sample_gives_the_frames_that_its_list_counts),
    {0},
};
