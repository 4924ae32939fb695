/* Just past each limit a file is refused, with the limit in the message. */
#include "tests/eds/reading.h"

/* In `piece`, '@' becomes a hexadecimal number that counts up from 2000h. */
static const char *refusal_of(const char *head, const char *piece, size_t count, const char *tail)
{
    struct text text = {0};
    text_append(&text, head);
    for (size_t i = 0; i < count; i++) {
        for (const char *at = piece; *at != '\0'; at++) {
            if (*at == '@') {
                text_format(&text, "%zX", 0x2000 + i);
            } else {
                text_append_bytes(&text, at, 1);
            }
        }
    }
    text_append(&text, tail);
    const char *reason = refusal(text.data, text.length);
    text_free(&text);
    return reason;
}

static void limits_of_an_eds(void)
{
    static const char array[] = "[@]\nObjectType=8\nCompactSubObj=249\n";
    EXPECT_STRING(refusal_of("[FileInfo]\n;", "x", EDS_MAX_LINE_BYTES - 1, ""), "");
    EXPECT_STRING(refusal_of("[FileInfo]\n;", "x", EDS_MAX_LINE_BYTES, ""),
                  "input:2: the line is longer than the limit of 64 KiB");
    EXPECT_STRING(refusal_of("[FileInfo]", "\n", EDS_MAX_LINES, ""), "");
    EXPECT_STRING(refusal_of("[FileInfo]", "\n", EDS_MAX_LINES + 1, ""),
                  "input: the file has more than the limit of 1000000 lines");
    EXPECT_STRING(refusal_of("", array, EDS_MAX_ENTRIES / 250, ""), "");
    EXPECT_CONTAINS(refusal_of("", array, EDS_MAX_ENTRIES / 250 + 1, ""), "more than the limit of 200000 entries");
}

static void limits_of_xml(void)
{
    EXPECT_CONTAINS(refusal_of("", "<a>", EDS_MAX_XML_DEPTH + 1, ""), "are nested deeper than the limit of 64");
    EXPECT_CONTAINS(refusal_of("<a", " b@='1'", EDS_MAX_XML_ATTRIBUTES + 1, "/>"), "limit of 100 attributes");
    EXPECT_CONTAINS(refusal_of("<a>", "<b/>", EDS_MAX_XML_NODES, "</a>"), "limit of 500000 elements and attributes");
}

static void an_endless_file_is_refused(void)
{
    const struct outcome outcome = shell("cia420 check <(yes '; more')");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "limit of 16384 KiB");
}

static void a_flood_of_faults_is_counted_not_listed(void)
{
    const struct outcome outcome = shell("{ echo '[FileInfo]'; yes nonsense | head -n 5000; } >flood.eds; "
                                         "cia420 check flood.eds --only eds.syntax");
    EXPECT_INT(outcome.status, 1);
    EXPECT_CONTAINS(outcome.out, "flood.eds:502: fail: there are too many findings of this kind");
    EXPECT_CONTAINS(outcome.out, "(and 4499 more like it)");
}

const struct test_case test_cases[] = {
    TEST(limits_of_an_eds),
    TEST(limits_of_xml),
    TEST(an_endless_file_is_refused),
    TEST(a_flood_of_faults_is_counted_not_listed),
    {0},
};
