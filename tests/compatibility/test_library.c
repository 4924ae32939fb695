/* A program that was compiled with the released header calls each function and reads each field of today's library. */
#include "tests/compatibility/stored/cia420.h"
#include "tests/harness/harness.h"

static void words_keep_their_calls(void)
{
    struct cia420_decoder *decoder = cia420_decoder_create();
    const struct cia420_word *word = cia420_word_find(decoder, "saw", CIA420_WORD_STATUS);
    REQUIRE(word != NULL);
    EXPECT_INT(cia420_word_width(word), 16);
    EXPECT_STRING(cia420_bit_name(word, 0), "ready");
    EXPECT_STRING(cia420_bit_symbol(word, 0), "sr");
    EXPECT(cia420_bit_meaning(word, 0) != NULL);
    EXPECT_INT(cia420_bit_flags(word, 4), CIA420_BIT_FAULT);
    EXPECT_INT(cia420_bit_flags(word, 16), CIA420_BIT_UNKNOWN);
    EXPECT(cia420_word_find(decoder, "generic", CIA420_WORD_CONTROL) == NULL);
    EXPECT_CONTAINS(cia420_decoder_error(decoder), "generic");
    EXPECT_STRING(cia420_version(), CIA420_VERSION);
    cia420_decoder_free(decoder);
}

static void messages_keep_their_layout(void)
{
    struct cia420_decoder *decoder = cia420_decoder_create();
    REQUIRE(cia420_decoder_set_device(decoder, 10, SOURCE_DIR "/tests/compatibility/stored/tables/saw.xml"));
    EXPECT(cia420_decoder_reason(decoder, 10) != NULL);
    const struct cia420_message *message =
        cia420_decode(decoder, 0x28A, 0, (const uint8_t *)"\xE7\xFF\xFF\xFF\x98\x3A\0", 8);
    EXPECT(message->node == 10 && message->pdo == 2 && !message->irregular && message->signal_count == 2);
    EXPECT_STRING(cia420_kind_name(message->kind), "tpdo");
    EXPECT_STRING(message->profile, "saw");
    const struct cia420_signal *signal = cia420_message_signal(message, 0);
    EXPECT(signal->index == 0x6001 && signal->sub == 0 && signal->raw == -25 && signal->value == -2.5);
    EXPECT(signal->flags == 0 && signal->special == NULL && signal->word == NULL && signal->bytes == NULL);
    EXPECT_STRING(signal->name, "length");
    EXPECT_STRING(signal->unit, "mm");
    EXPECT_CONTAINS(cia420_decoder_text(decoder), "-2.5 mm");

    message = cia420_decode(decoder, 0x08A, 0, (const uint8_t *)"\x30\x81\x11\0\0\0\0", 8);
    EXPECT(message->kind == CIA420_KIND_EMCY && message->code == 0x8130 && message->error_register == 0x11);
    cia420_decode(decoder, 0x60A, 0, (const uint8_t *)"\x27\x00\x20\x01SAW", 8);
    message = cia420_decode(decoder, 0x58A, 0, (const uint8_t *)"\x60\x00\x20\x01\0\0\0", 8);
    EXPECT(message->transfer == CIA420_TRANSFER_DONE && message->is_write);
    EXPECT(message->index == 0x2000 && message->sub == 1);
    cia420_decoder_free(decoder);
}

const struct test_case test_cases[] = {
    TEST(words_keep_their_calls),
    TEST(messages_keep_their_layout),
    {0},
};
