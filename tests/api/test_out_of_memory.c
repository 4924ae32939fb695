/* Each allocation of a session with the library fails in turn. */
#include "cia420/cia420.h"
#include "tests/harness/harness.h"

#include <fcntl.h>
#include <unistd.h>

static size_t allocations_left = SIZE_MAX;
static bool was_refused;

static bool is_granted(void)
{
    was_refused = was_refused || allocations_left == 0;
    allocations_left -= allocations_left > 0;
    return !was_refused;
}

/* tests.cmake has the linker put these between the library and the C library. */
void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_realloc(void *block, size_t size) __asm__("__real_realloc");
void *limited_malloc(size_t size) __asm__("__wrap_malloc");
void *limited_realloc(void *block, size_t size) __asm__("__wrap_realloc");

void *limited_malloc(size_t size)
{
    return is_granted() ? real_malloc(size) : NULL;
}

void *limited_realloc(void *block, size_t size)
{
    return is_granted() ? real_realloc(block, size) : NULL;
}

static void limit_allocations(size_t count)
{
    allocations_left = count;
    was_refused = false;
}

/* A small table, since each of the thousands of allocations of a built-in one would start the session again. */
static const char table[] =
    "<profile format='1' name='mine' title='Mine' source='A test'>"
    "<variable index='6001' name='Length' type='INTEGER32' access='ro' signal='length' unit='mm' decimals='1'/>"
    "</profile>";

/* Gives the text of the last frame, or NULL after the first call that failed. Either name may be NULL. */
static const char *use(struct cia420_decoder *decoder, const char *profile, const char *description)
{
    static const struct {
        uint32_t id;
        const char data[9];
    } frames[] = {
        {0x60A, "\x40\x00\x10"},
        {0x58A, "\x43\x00\x10\x00\xA4\x01"},
        {0x18A, "\x13"},
        {0x60A, "\x2F\x00\x18\x02\x05"},
        {0x58A, "\x60\x00\x18\x02"},
        {0x60A, "\x40\x01\x60"},
        {0x58A, "\x43\x01\x60\x00\xE7\xFF\xFF\xFF"},
    };
    const char *text = NULL;
    if ((profile != NULL && !cia420_decoder_set_device(decoder, 10, profile)) ||
        (description != NULL && !cia420_decoder_set_device(decoder, 10, description))) {
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        const struct cia420_message *message =
            cia420_decode(decoder, frames[i].id, 0, (const uint8_t *)frames[i].data, 8);
        text = cia420_decoder_text(decoder);
        if (message->out_of_memory || text[0] == '\0') {
            EXPECT(!message->out_of_memory || (message->kind == CIA420_KIND_UNKNOWN && message->signal_count == 0));
            return NULL;
        }
    }
    return text;
}

static int lowest_free_descriptor(void)
{
    const int descriptor = open("/dev/null", O_RDONLY | O_CLOEXEC);
    close(descriptor);
    return descriptor;
}

/* LeakSanitizer finds what is not given back. */
static void survives_each_failure(const char *description)
{
    write_file("mine.xml", table);
    struct cia420_decoder *decoder = cia420_decoder_create();
    const char *expected = arena_string(test_arena(), use(decoder, "mine.xml", description));
    cia420_decoder_free(decoder);
    REQUIRE(expected != NULL);
    const int descriptor = lowest_free_descriptor();
    size_t granted = 0;
    for (bool failed = true; failed; granted++) {
        limit_allocations(granted);
        decoder = cia420_decoder_create();
        const char *text = decoder != NULL ? use(decoder, "mine.xml", description) : NULL;
        failed = was_refused;
        limit_allocations(SIZE_MAX);
        EXPECT_THAT((text == NULL) == failed, "the failure of allocation %zu is reported", granted);
        if (decoder != NULL && failed) {
            EXPECT_STRING(cia420_decoder_error(decoder), "out of memory");
            cia420_decode(decoder, 0x28A, 0, (const uint8_t *)"\0\0\0\0\0\0\0", 8);
            EXPECT_STRING(use(decoder, "mine.xml", description), expected);
        }
        cia420_decoder_free(decoder);
    }
    EXPECT(granted > 10);
    EXPECT_INT(lowest_free_descriptor(), descriptor);
}

static void survives_with_a_table(void)
{
    survives_each_failure(NULL);
}

/* One decoder fails again and again, a little later each time. The steps grow, to get through the built-in tables. */
static void survives_while_it_recognises(const char *description)
{
    struct cia420_decoder *decoder = cia420_decoder_create();
    limit_allocations(1);
    EXPECT(cia420_word_find(decoder, "saw", CIA420_WORD_STATUS) == NULL);
    const char *text = NULL;
    for (size_t granted = 0; was_refused; granted += 1 + granted / 4) {
        EXPECT_STRING(cia420_decoder_error(decoder), "out of memory");
        limit_allocations(granted);
        text = use(decoder, NULL, description);
    }
    limit_allocations(SIZE_MAX);
    EXPECT(text != NULL && cia420_decoder_reason(decoder, 10) != NULL);
    EXPECT_STRING(cia420_bit_name(cia420_word_find(decoder, "saw", CIA420_WORD_STATUS), 0), "ready");
    cia420_decoder_free(decoder);
}

static void survives_with_the_built_in_tables(void)
{
    survives_while_it_recognises(NULL);
    survives_while_it_recognises(SOURCE_DIR "/examples/saw.eds");
}

static void survives_with_an_eds_in_utf16(void)
{
    shell("iconv -t UTF-16 $SOURCE_DIR/tests/fuzz/seeds/eds/saw.eds > saw.eds");
    survives_each_failure("saw.eds");
}

static void survives_with_an_xdc(void)
{
    survives_each_failure(SOURCE_DIR "/tests/fuzz/seeds/xdd/both-forms.xdc");
}

const struct test_case test_cases[] = {
    TEST(survives_with_the_built_in_tables),
    TEST(survives_with_a_table),
    TEST(survives_with_an_eds_in_utf16),
    TEST(survives_with_an_xdc),
    {0},
};
