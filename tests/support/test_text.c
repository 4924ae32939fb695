#include "support/suggest.h"
#include "tests/harness/harness.h"

#include <string.h>

static void control_codes_and_bad_utf8_are_spelt_out(void)
{
    static const char *const cases[][2] = {
        {"S\xC3\xA4ge", "S\xC3\xA4ge"},      {"\x1B[2J", "\\x1B[2J"},          {"S\xE4ge", "S\\xE4ge"},
        {"\xC2\x9B", "\\xC2\\x9B"},          {"\xC0\x80", "\\xC0\\x80"},       {"\xED\xA0\x80", "\\xED\\xA0\\x80"},
        {"\xEF\xBF\xBF", "\\xEF\\xBF\\xBF"}, {"cut\xE2\x82", "cut\\xE2\\x82"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct text text = {0};
        text_append_printable(&text, cases[i][0], strlen(cases[i][0]));
        EXPECT_STRING(text_string(&text), cases[i][1]);
        text_free(&text);
    }
}

static void a_shell_reads_a_quoted_word_back(void)
{
    static const char *const words[] = {"plain.eds", "two words", "it's", "sdo.*", "$HOME", ""};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        struct text text = {0};
        text_append_shell_word(&text, words[i]);
        EXPECT_STRING(shell("printf %%s %s", text_string(&text)).out, words[i]);
        text_free(&text);
    }
}

static void only_a_near_word_is_suggested(void)
{
    struct suggestion near = {.typed = "tset"};
    struct suggestion far = {.typed = "frobnicate"};
    static const char *const known[] = {"check", "test", "list"};
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        suggestion_offer(&near, known[i]);
        suggestion_offer(&far, known[i]);
    }
    EXPECT_STRING(suggestion_hint(&near).text, "; did you mean 'test'?");
    EXPECT_STRING(suggestion_hint(&far).text, "");
}

static void a_cut_splits_no_character(void)
{
    static const size_t lengths[] = {0, 1, 1, 3, 3, 3, 6, 6};
    for (size_t size = 0; size < COUNT_OF(lengths); size++) {
        EXPECT_INT(utf8_fit("S\xC3\xA4\xE2\x82\xAC", size), lengths[size]);
    }
}

static void a_label_that_is_cut_says_so(void)
{
    struct label label = label_format("%0159d", 0);
    EXPECT_INT(strspn(label.text, "0"), 159);
    label = label_format("%0155d\xE2\x82\xAC and more", 0);
    EXPECT_STRING(label.text + 154, "0....");
    label_append(&label, "!");
    EXPECT_STRING(label.text + 154, "0....");
    label = label_format("%0150d", 0);
    label_append(&label, "abcdefghij");
    EXPECT_STRING(label.text + 150, "abcdef...");
}

const struct test_case test_cases[] = {
    TEST(control_codes_and_bad_utf8_are_spelt_out),
    TEST(a_shell_reads_a_quoted_word_back),
    TEST(only_a_near_word_is_suggested),
    TEST(a_cut_splits_no_character),
    TEST(a_label_that_is_cut_says_so),
    {0},
};
