/* The public header, the shared library, the example program, and the `word` command. */
#include "cia420/cia420.h"
#include "tests/harness/harness.h"

#include <math.h>

static size_t allocations;

/* tests.cmake has the linker put these between the project's code and its allocators. */
#define COUNTED(name, parameters, arguments)                  \
    void *real_##name parameters __asm__("__real_" #name);    \
    void *counted_##name parameters __asm__("__wrap_" #name); \
    void *counted_##name parameters                           \
    {                                                         \
        allocations++;                                        \
        return real_##name arguments;                         \
    }

COUNTED(allocate, (size_t count, size_t size), (count, size))
COUNTED(reallocate, (void *memory, size_t count, size_t size), (memory, count, size))
COUNTED(array_grow, (void *items, size_t count, size_t *capacity, size_t size), (items, count, capacity, size))

static const struct cia420_message *decode(struct cia420_decoder *decoder, uint32_t id, const char *data, size_t length)
{
    return cia420_decode(decoder, id, 0, (const uint8_t *)data, length);
}

static void gives_scaled_values_with_units(void)
{
    struct cia420_decoder *decoder = cia420_decoder_create();
    EXPECT_STRING(cia420_decoder_text(decoder), "");
    REQUIRE(cia420_decoder_set_device(decoder, 10, "coextruder-advanced"));
    const struct cia420_message *message = decode(decoder, 0x20A, "\x02\x00\x1E\xFB\xFF\xFF\xFF\xFF", 8);
    EXPECT(message->kind == CIA420_KIND_RPDO && message->node == 10 && message->pdo == 1 && !message->irregular);
    EXPECT_STRING(message->profile, "coextruder-advanced");
    EXPECT_INT(cia420_bit_flags(cia420_message_signal(message, 0)->word, 1), CIA420_BIT_INFERRED);
    const struct cia420_signal *speed = cia420_message_signal(message, 1);
    EXPECT(speed->index == 0x6002 && speed->raw == -1250 && speed->value == -12.5);
    EXPECT_STRING(speed->unit, "%");
    EXPECT(isnan(cia420_message_signal(message, 2)->value));
    EXPECT_STRING(cia420_message_signal(message, 2)->special, "no valid data");
    EXPECT(cia420_message_signal(message, 3) == NULL);
    EXPECT_CONTAINS(cia420_decoder_text(decoder), "set_speed -12.50 %");
    cia420_decoder_free(decoder);
}

static void gives_transfers_and_odd_frames(void)
{
    static const char long_frame[100] = "";
    struct cia420_decoder *decoder = cia420_decoder_create();
    EXPECT_INT(decode(decoder, 0x60A, "\x40\x08\x10\0\0\0\0\0", 8)->transfer, CIA420_TRANSFER_OPEN);
    const struct cia420_message *message = decode(decoder, 0x58A, "\x47\x08\x10\0SAW\0", 8);
    EXPECT(message->transfer == CIA420_TRANSFER_DONE && message->index == 0x1008 && message->profile == NULL);
    EXPECT(cia420_message_signal(message, 0)->size == 3 && cia420_message_signal(message, 0)->bytes[2] == 'W');
    EXPECT_INT(cia420_decode(decoder, 0x70A, CIA420_FRAME_REMOTE, NULL, 1)->kind, CIA420_KIND_GUARD_REQUEST);
    EXPECT_INT(decode(decoder, 0x18A, long_frame, sizeof long_frame)->kind, CIA420_KIND_UNKNOWN);
    EXPECT_INT(decode(decoder, UINT32_MAX, NULL, 0)->kind, CIA420_KIND_UNKNOWN);
    EXPECT_STRING(cia420_kind_name(CIA420_KIND_SDO_REPLY), "sdo-reply");
    cia420_decoder_free(decoder);
}

static void keeps_decoders_apart_and_explains_failures(void)
{
    struct cia420_decoder *one = cia420_decoder_create();
    struct cia420_decoder *other = cia420_decoder_create();
    EXPECT(cia420_decoder_set_device(one, 10, SOURCE_DIR "/examples/puller.eds"));
    EXPECT_CONTAINS(cia420_decoder_reason(one, 10), "from its description");
    EXPECT(cia420_decoder_set_device(one, 10, "puller"));
    EXPECT(!cia420_decoder_set_device(one, 10, "pullr"));
    EXPECT_CONTAINS(cia420_decoder_error(one), "did you mean 'puller'");
    EXPECT(!cia420_decoder_set_device(one, 128, "saw"));
    EXPECT_STRING(decode(one, 0x18A, "\0\0\0\0\0\0", 6)->profile, "puller");
    EXPECT(decode(other, 0x18A, "\0\0\0\0\0\0", 6)->profile == NULL && cia420_decoder_reason(other, 10) == NULL);
    cia420_decoder_free(one);
    cia420_decoder_free(other);
}

static void allocates_nothing_for_traffic_that_it_has_met(void)
{
    static const struct {
        uint32_t id;
        const char data[9];
    } cycle[] = {
        {0x080, ""},
        {0x18A, "\x13\x00\x45\x23\x01"},
        {0x18B, "\x13"},
        {0x08A, "\x30\x81\x11"},
        {0x70B, ""},
        {0x60B, "\x40\x00\x10"},
        {0x58B, "\x43\x00\x10\x00\xA4\x01"},
        {0x60B, "\x2F\x00\x18\x02\x05"},
        {0x58B, "\x60\x00\x18\x02"},
    };
    struct cia420_decoder *decoder = cia420_decoder_create();
    REQUIRE(cia420_decoder_set_device(decoder, 10, "saw"));
    size_t settled = 0;
    for (size_t i = 0; i < 100 * COUNT_OF(cycle); i++) {
        settled = i == 2 * COUNT_OF(cycle) ? allocations : settled;
        decode(decoder, cycle[i % COUNT_OF(cycle)].id, cycle[i % COUNT_OF(cycle)].data, 8);
        cia420_decoder_text(decoder);
    }
    EXPECT(settled > 0);
    EXPECT_INT(allocations, settled);
    cia420_decoder_free(decoder);
}

static void exports_the_public_names_and_no_others(void)
{
    const char *exported = shell("nm -D --defined-only '%s' | awk '{print $3}' | sort", SHARED_LIBRARY).out;
    EXPECT_CONTAINS(exported, "cia420_decode\n");
    EXPECT_STRING(exported,
                  shell("grep -o 'cia420_[a-z_]*(' $SOURCE_DIR/include/cia420/cia420.h | tr -d '(' | sort -u").out);
    const char *dynamic = shell("readelf -d '%s'", SHARED_LIBRARY).out;
    EXPECT_CONTAINS(dynamic, "[libcia420.so.0]");
    EXPECT_LACKS(dynamic, "curses");
    EXPECT_LACKS(dynamic, "pcap");
    EXPECT_LACKS(dynamic, "socketcan");
    EXPECT_STRING(shell("nm -Du '%s' | grep -wE 'stdout|stderr|printf|puts|exit'", SHARED_LIBRARY).out, "");
}

static void runs_the_example(void)
{
    write_file("line.log", "(1.0) can0 18A#010005000000\n(1.5) can0 18A#10000a000000\n(2.0) can0 18A#010007000000\n");
    EXPECT_STRING(shell("'%s' 10 saw < line.log", EXAMPLE_PROGRAM).out,
                  "(1.5) fault came\n    counter 10 counts\n(2.0) fault went\n    counter 7 counts\n");
}

static void word_names_the_set_bits(void)
{
    const char *expected = "status word 0x4041\n"
                           "  bit  0  ready              sr  Ready to cut, or cutting\n"
                           "  bit  6  f1_running         f1  Function 1 runs (inferred)\n"
                           "  bit 14  reserved\n";
    static const char *const spellings[] = {"16449", "0x4041", "4041h", "0b100000001000001"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        EXPECT_STRING(shell("cia420 word saw status %s", spellings[i]).out, expected);
    }
    EXPECT_STRING(shell("cia420 word saw control 0").out, "control word 0x0000: no bit is set\n");
    EXPECT_STRING(shell("cia420 word saw configuration 2 --all | grep -c ' = 0'").out, "31\n");
    EXPECT_CONTAINS(shell("cia420 word coextruder-simple status 0x80").out, "bit  7  reserved (inferred)");
    EXPECT_CONTAINS(shell("cia420 word puller control 4").out, "shown raw.\n  bit  2  unknown\n");
}

static void word_refuses_bad_input(void)
{
    static const char *const cases[][2] = {
        {"saw status", "give a profile"},
        {"swa status 1", "did you mean 'saw'"},
        {"saw statsu 1", "did you mean 'status'"},
        {"saw status 0x10000", "does not fit a status word of 16 bits"},
        {"saw status 99999999999999999999999", "does not fit"},
        {"saw status -1", "not '-1'"},
        {"saw status 0x", "not '0x'"},
        {"saw status 1F", "not '1F'"},
        {"generic status 1", "generic has no status word"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct outcome outcome = shell("cia420 word %s", cases[i][0]);
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, cases[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(gives_scaled_values_with_units),
    TEST(gives_transfers_and_odd_frames),
    TEST(keeps_decoders_apart_and_explains_failures),
    TEST(allocates_nothing_for_traffic_that_it_has_met),
    TEST(exports_the_public_names_and_no_others),
    TEST(runs_the_example),
    TEST(word_names_the_set_bits),
    TEST(word_refuses_bad_input),
    {0},
};
