#include "monitor/screen/canvas.h"
#include "monitor/widgets/graph.h"
#include "tests/harness/harness.h"

#include <locale.h>
#include <string.h>
#include <wchar.h>

static struct canvas canvas;

static struct area blank(int width, int height, bool ascii)
{
    REQUIRE(setlocale(LC_CTYPE, "C.UTF-8") != NULL);
    canvas.ascii = ascii;
    canvas_reset(&canvas, width, height);
    return (struct area){0, 0, width, height};
}

/* Rows end in "|". */
static struct label picture(void)
{
    struct label text = {""};
    for (int i = 0; i < canvas.width * canvas.height; i++) {
        if (canvas.cells[i].code != 0) {
            label_append(&text, "%lc", (wint_t)canvas.cells[i].code);
        }
        label_append(&text, "%s", (i + 1) % canvas.width == 0 ? "|" : "");
    }
    return text;
}

static struct label drawn(int width, bool ascii, const char *string)
{
    struct pen pen = pen_at(&canvas, blank(width, 1, ascii), 0);
    pen_put(&pen, STYLE_PLAIN, string);
    return picture();
}

static void control_codes_are_spelt_out(void)
{
    EXPECT_STRING(drawn(12, false, "a\x1B[2J\n").text, "a\\x1B[2J\\x0A|");
    EXPECT_STRING(drawn(8, false, "\xC2\x9B").text, "\\xC2\\x9B|");
    EXPECT_STRING(drawn(5, false, "\xFF").text, "\\xFF |");
}

static void what_does_not_fit_ends_in_an_ellipsis(void)
{
    EXPECT_STRING(drawn(5, false, "ready").text, "ready|");
    EXPECT_STRING(drawn(5, false, "cutting").text, "cutt…|");
    EXPECT_STRING(drawn(4, false, "切断").text, "切断|");
    EXPECT_STRING(drawn(4, false, "切断中").text, "切……|");
}

static void ascii_has_look_alikes(void)
{
    EXPECT_STRING(drawn(14, true, "● ○ 21 °C ─ ä").text, "* . 21 C - ?  |");
    EXPECT_STRING(drawn(5, true, "cutting").text, "cutt~|");
}

static void text_wraps_at_spaces(void)
{
    EXPECT_INT(canvas_wrap(&canvas, blank(7, 3, false), STYLE_PLAIN, "the saw has overheated"), 4);
    EXPECT_STRING(picture().text, "the saw|has    |overhe…|");
}

static void noise_on_a_steady_value_stays_small(void)
{
    static struct trend trend;
    for (int step = 0; step < 6; step++) {
        trend_add(&trend, step * TREND_STEP, 9999 + 2 * (step % 2));
    }
    const struct scale scale = graph_draw(&canvas, blank(6, 1, false), &trend, NULL, 5 * TREND_STEP);
    EXPECT_STRING(picture().text, "▃▄▃▄▃▄|");
    EXPECT(scale.low == 9900 && scale.high == 10100);
}

static void a_trend_is_scaled_to_its_extremes(void)
{
    static struct trend trend;
    for (int step = 0; step < 6; step++) {
        if (step != 3) {
            trend_add(&trend, step * TREND_STEP, 100 + step);
        }
    }
    const struct scale scale = graph_draw(&canvas, blank(9, 1, false), &trend, NULL, 5 * TREND_STEP);
    EXPECT_STRING(picture().text, "   ▁▂▃ ▅▆|");
    EXPECT(scale.low == 100 && scale.high == 105);
    graph_draw(&canvas, blank(9, 1, false), &trend, NULL, (5 + TREND_LENGTH) * TREND_STEP);
    EXPECT_STRING(picture().text, "         |");
}

static bool row_is_sound(void)
{
    for (int x = 0; x < canvas.width; x++) {
        const uint32_t code = canvas.cells[x].code;
        const bool after_wide = x > 0 && wcwidth((wchar_t)canvas.cells[x - 1].code) == 2;
        const bool printable = code >= ' ' && (code < 0x7F || (code >= 0xA0 && !canvas.ascii));
        if (after_wide ? code != 0 : !printable) {
            return false;
        }
    }
    return wcwidth((wchar_t)canvas.cells[canvas.width - 1].code) != 2;
}

static void any_bytes_leave_printable_cells(void)
{
    static const char *const pieces[] = {"\x1B", "切", "é", "\xCC\x81", "\xE2\x80\xA8",
                                         "\x9B", " ",  "a", "\xF0",     "\x7F"};
    uint64_t seed = 1;
    for (int trial = 0; trial < 3000; trial++) {
        const struct area area = blank(1 + trial % 23, 1, trial % 2 == 0);
        for (int layer = 0; layer < 3; layer++) {
            struct label bytes = {""};
            for (uint64_t count = test_random(&seed) % 12; count > 0; count--) {
                label_append(&bytes, "%s", pieces[test_random(&seed) % COUNT_OF(pieces)]);
            }
            struct pen pen = pen_at(&canvas, area, 0);
            pen_skip(&pen, (int)(test_random(&seed) % 9));
            (layer == 1 ? pen_put_last : pen_put)(&pen, STYLE_PLAIN, bytes.text);
            EXPECT(canvas_wrap(&canvas, (struct area){.width = trial % 5}, STYLE_PLAIN, bytes.text) <=
                   (int)strlen(bytes.text));
        }
        EXPECT_THAT(row_is_sound(), "trial %d", trial);
    }
}

const struct test_case test_cases[] = {
    TEST(control_codes_are_spelt_out),
    TEST(what_does_not_fit_ends_in_an_ellipsis),
    TEST(ascii_has_look_alikes),
    TEST(text_wraps_at_spaces),
    TEST(noise_on_a_steady_value_stays_small),
    TEST(a_trend_is_scaled_to_its_extremes),
    TEST(any_bytes_leave_printable_cells),
    {0},
};
