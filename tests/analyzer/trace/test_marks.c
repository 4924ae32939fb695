/* Going back to a mark, in every kind of reader and layer. */
#include "analyzer/trace/source.h"
#include "tests/harness/harness.h"

enum {
    FRAMES = 30000, /* several restart points of an unpacking layer */
    MARKS = 10,
    DISTANCE = FRAMES / MARKS,
};

static void write_counting_log(void)
{
    struct text log = {0};
    for (int i = 0; i < FRAMES; i++) {
        text_format(&log, "(%d.%03d000) can0 181#%08X\n", 1700000000 + i / 1000, i % 1000,
                    __builtin_bswap32((uint32_t)i));
    }
    write_file("a.log", text_string(&log));
    text_free(&log);
}

/* The number in the next frame, or -1 at the end. */
static int64_t read_number(struct source *source, bool allows_damage)
{
    struct frame frame;
    enum source_result result = SOURCE_DAMAGED;
    while ((result = source_read(source, &frame, NEVER)) == SOURCE_DAMAGED) {
        REQUIRE(allows_damage);
    }
    REQUIRE(result == SOURCE_FRAME || result == SOURCE_END);
    return result == SOURCE_FRAME ? (int64_t)get_le(frame.data, 4) : -1;
}

/* `spoil` is a command that runs after the first pass, and spares the last two marks. */
static void go_back_in(const char *path, bool is_damaged, const char *spoil)
{
    struct error error;
    struct source *source = source_of_trace(path, &(struct source_request){0}, &error);
    REQUIRE(source != NULL);
    struct source_mark *marks[MARKS] = {NULL};
    int64_t next[MARKS] = {0};
    size_t count = 0;
    for (int64_t number = 0, i = 0; (number = read_number(source, is_damaged)) >= 0; i++) {
        if (i % DISTANCE == 0) {
            next[count] = number + 1;
            marks[count++] = source_mark(source);
        }
    }
    REQUIRE(count >= MARKS - 2 && shell("%s", spoil).status == 0);
    for (size_t i = 0; i < (spoil[0] != '\0' ? 2 : count); i++) {
        const size_t at = i % 2 == 0 ? count - 1 - i / 2 : (spoil[0] != '\0' ? count - 2 : i / 2);
        EXPECT_THAT(source_return(source, marks[at], &error), "%s, mark %zu", path, at);
        EXPECT_THAT(read_number(source, is_damaged) == next[at], "%s, mark %zu", path, at);
    }
    REQUIRE(source_return(source, marks[count - 1], &error));
    int64_t last = 0;
    for (int64_t number = 0; (number = read_number(source, is_damaged)) >= 0;) {
        last = number;
    }
    EXPECT_THAT(last == FRAMES - 1, "%s is read to its end", path);
    for (size_t i = 0; i < count; i++) {
        source_mark_free(marks[i]);
    }
    source_close(source);
}

/* With the start of the file destroyed, a reader that begins there again cannot succeed. */
static void returns_without_reading_the_start_again(void)
{
    static const char *const files[] = {"a.log",  "a.log.gz", "a.blf",     "a.blf.gz",   "a.pcapng",
                                        "a.pcap", "a.asc",    "a.pcap.gz", "wide.log.gz"};
    write_counting_log();
    REQUIRE(shell("for e in blf pcapng asc; do cia420 convert a.log a.$e || exit; done; "
                  "python3 -c \"import struct,sys\n"
                  "out = sys.stdout.buffer\n"
                  "out.write(struct.pack('<IHHIIII', 0xA1B2C3D4, 2, 4, 0, 0, 16, 227))\n"
                  "for i in range(%d): out.write(struct.pack('<IIII', 1700000000, i, 16, 16) + "
                  "struct.pack('>IB3x', 0x181, 4) + struct.pack('<Q', i))\" >a.pcap && "
                  "iconv -t UTF-16 a.log >wide.log && gzip -1 -k a.log a.blf a.pcap wide.log",
                  FRAMES)
                .status == 0);
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        go_back_in(files[i], false, "");
        if (i != 3) { /* BLF is packed already, so the gzip layer of a.blf.gz has one restart point only */
            go_back_in(files[i], false,
                       label_format("dd if=/dev/zero of=%s bs=400 count=1 conv=notrunc", files[i]).text);
        }
    }
}

static void returns_in_a_blf_file_with_a_damaged_container(void)
{
    write_counting_log();
    REQUIRE(
        shell("cia420 convert a.log a.blf && dd if=/dev/zero of=a.blf bs=40 seek=1000 count=1 conv=notrunc").status ==
        0);
    EXPECT_CONTAINS(shell("cia420 decode a.blf >/dev/null").err, "a.blf: byte");
    go_back_in("a.blf", true, "");
}

const struct test_case test_cases[] = {
    TEST(returns_without_reading_the_start_again),
    TEST(returns_in_a_blf_file_with_a_damaged_container),
    {0},
};
