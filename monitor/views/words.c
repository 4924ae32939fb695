#include "monitor/views/words.h"

#include "analyzer/line/labels.h"
#include "monitor/views/labels.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#define MARK_TIME (3 * SECOND)

enum {
    FASTEST_MARKED_SPEED = 1000,
    INDICATOR_WIDTH = 2,
    MARK_WIDTH = 1,
    NAME_WIDTH = 19,
    CHANGE_WIDTH = 14,
};

/* A word of one node. `table` is NULL if its profile has no such word. */
struct word {
    const struct profile_word *table;
    const struct word_state *state;
    int64_t now;
    int64_t mark_time;
    bool is_stale;
};

static struct word word_of(const struct ui *ui, uint8_t node, enum word_kind kind)
{
    const struct profile *profile = line_model_facts(ui->model, node)->profile;
    /* A mark lasts as long on the screen however fast a replay runs. */
    const double speed = ui_is_replay(ui) && !ui_is_paused(ui) && !ui->receiver->ended ? ui->receiver->replay.speed : 1;
    const int64_t factor = speed < FASTEST_MARKED_SPEED ? later((int64_t)speed, 1) : FASTEST_MARKED_SPEED;
    return (struct word){profile != NULL && profile->words[kind].index != 0 ? &profile->words[kind] : NULL,
                         &line_model_node(ui->model, node)->words[kind], receiver_now(ui->receiver), MARK_TIME * factor,
                         node_is_lost(ui, node)};
}

static bool is_set(const struct word *word, int bit)
{
    return (word->state->value >> bit & 1) != 0;
}

static bool is_marked(const struct word *word, int bit)
{
    const struct bit_change *change = &word->state->changes[bit];
    return change->count > 0 && word->now - change->time < word->mark_time;
}

static enum level level_of(const struct word *word, int bit)
{
    const struct profile_bit *row = &word->table->bits[bit];
    if (!is_set(word, bit) || row->name == NULL) {
        return LEVEL_PLAIN;
    }
    if (row->kind == BIT_FAULT) {
        return LEVEL_BAD;
    }
    return row->kind == BIT_ALARM ? LEVEL_WARNING : LEVEL_PLAIN;
}

/* A fault or an alarm is in capitals while it is set. */
static struct label name_of(const struct word *word, int bit)
{
    const struct profile_bit *row = &word->table->bits[bit];
    struct label name = bit_label(word->table, (unsigned)bit);
    for (char *letter = name.text; level_of(word, bit) != LEVEL_PLAIN && *letter != '\0'; letter++) {
        *letter = (char)(isascii(*letter) ? toupper(*letter) : *letter);
    }
    label_append(&name, "%s", row->inferred ? "?" : "");
    return name;
}

static enum style style_of(const struct word *word, int bit)
{
    if (level_of(word, bit) != LEVEL_PLAIN) {
        return level_of(word, bit) == LEVEL_BAD ? STYLE_FAULT : STYLE_ALARM;
    }
    if (is_marked(word, bit)) {
        return STYLE_CHANGED;
    }
    if (!is_set(word, bit) || word->is_stale) {
        return STYLE_FAINT;
    }
    return word->table->bits[bit].name != NULL ? STYLE_GOOD : STYLE_WARNING;
}

static const char *mark_of(const struct word *word, int bit)
{
    if (!is_marked(word, bit)) {
        return "";
    }
    return is_set(word, bit) ? "▲" : "▼";
}

static struct label hexadecimal(const struct word *word)
{
    return label_format("%0*" PRIX32 "h", word->table->width > 16 ? 8 : 4, word->state->value);
}

static void put_summary_bit(struct pen *pen, const struct word *word, int bit)
{
    const char *padding = level_of(word, bit) != LEVEL_PLAIN ? " " : "";
    pen_format(pen, style_of(word, bit), "%s%s%s%s", padding, name_of(word, bit).text, mark_of(word, bit), padding);
    pen_skip(pen, GAP);
}

void word_draw_summary(struct pen *pen, const struct ui *ui, uint8_t node, enum word_kind kind)
{
    static const enum level order[] = {LEVEL_BAD, LEVEL_WARNING, LEVEL_PLAIN};
    const struct word word = word_of(ui, node, kind);
    if (word.table == NULL || !word.state->known) {
        pen_put(pen, STYLE_FAINT, "not seen");
        return;
    }
    if (word.table->width == 0) {
        pen_put(pen, STYLE_PLAIN, hexadecimal(&word).text);
        return;
    }
    const struct label age = staleness(ui, word.state->time);
    pen_put_last(pen, STYLE_WARNING, age.text[0] != '\0' ? label_format(" seen %s ", age.text).text : "");
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        for (int bit = 0; bit < word.table->width; bit++) {
            if (level_of(&word, bit) == order[i] && (is_set(&word, bit) || is_marked(&word, bit))) {
                put_summary_bit(pen, &word, bit);
                any = true;
            }
        }
    }
    pen_put(pen, STYLE_FAINT, any ? "" : "no bit set");
}

enum level node_level(const struct ui *ui, uint8_t node)
{
    const struct word word = word_of(ui, node, WORD_STATUS);
    enum level level = LEVEL_PLAIN;
    for (int bit = 0; word.table != NULL && bit < word.table->width; bit++) {
        level = level_of(&word, bit) > level ? level_of(&word, bit) : level;
    }
    return level;
}

/* The named bits, and the reserved ones that have ever been set. */
static int listed_bits(const struct word *word, int bits[WORD_MAX_BITS])
{
    int count = 0;
    for (int bit = 0; word->table != NULL && bit < word->table->width; bit++) {
        if (word->table->bits[bit].name != NULL || is_set(word, bit) || word->state->changes[bit].count > 0) {
            bits[count++] = bit;
        }
    }
    return count;
}

static void draw_heading(struct page *page, const struct ui *ui, const struct word *word, enum word_kind kind)
{
    struct label title = label_format("%s", word_kind_name(kind));
    title.text[0] = (char)toupper(title.text[0]);
    struct label remark = word->state->known ? hexadecimal(word) : label_format("not seen");
    if (!word->state->known && kind == WORD_CONFIGURATION && !ui_is_replay(ui) && !ui->is_master) {
        label_append(&remark, " (i reads it)");
    }
    const struct label age = staleness(ui, word->state->time);
    if (word->state->known && kind != WORD_CONFIGURATION && age.text[0] != '\0') {
        label_append(&remark, ", seen %s", age.text);
    }
    label_append(&remark, "%s", word->table->width == 0 ? ", its bits are unknown" : "");
    panel_rule(page_row(page), title.text, remark.text);
}

static void put_indicator(struct pen *pen, const struct word *word, int bit)
{
    const char *indicator = is_set(word, bit) ? "●" : "○";
    pen_format(pen, style_of(word, bit), "%s %s%s", word->state->known ? indicator : " ", name_of(word, bit).text,
               mark_of(word, bit));
}

/* Fills `widths` for bits that run down `rows` rows, and returns their sum. */
static int column_widths(const struct page *page, const struct word *word, int rows, int widths[WORD_MAX_BITS])
{
    int bits[WORD_MAX_BITS];
    const int count = listed_bits(word, bits);
    memset(widths, 0, WORD_MAX_BITS * sizeof *widths);
    int sum = 0;
    for (int i = 0; i < count; i++) {
        const int width = INDICATOR_WIDTH + canvas_measure(page->canvas, name_of(word, bits[i]).text) + MARK_WIDTH + 1;
        sum += larger(width - widths[i / rows], 0);
        widths[i / rows] = larger(widths[i / rows], width);
    }
    return sum;
}

void word_draw_grid(struct page *page, const struct ui *ui, uint8_t node, enum word_kind kind)
{
    const struct word word = word_of(ui, node, kind);
    if (word.table == NULL) {
        return;
    }
    draw_heading(page, ui, &word, kind);
    int bits[WORD_MAX_BITS];
    int widths[WORD_MAX_BITS];
    const int count = listed_bits(&word, bits);
    int rows = 1;
    while (column_widths(page, &word, rows, widths) > page->area.width + 1 && rows < count) {
        rows++;
    }
    for (int row = 0; row < smaller(rows, count); row++) {
        struct pen pen = page_row(page);
        for (int i = row; i < count; i += rows) {
            struct pen cell = pen;
            put_indicator(&cell, &word, bits[i]);
            pen_skip(&pen, widths[i / rows]);
        }
    }
}

static struct label change_label(const struct word *word, int bit)
{
    const struct bit_change *change = &word->state->changes[bit];
    if (change->count == 0) {
        return (struct label){""};
    }
    if (is_marked(word, bit) && !is_set(word, bit) && change->count > 1) {
        return label_format("was on %s", age_label(change->duration).text);
    }
    const int64_t age = word->now - change->time;
    return age < SECOND ? label_format("just now") : label_format("%s ago", age_label(age).text);
}

void word_draw_list(struct page *page, const struct ui *ui, uint8_t node, enum word_kind kind)
{
    const struct word word = word_of(ui, node, kind);
    if (word.table == NULL) {
        return;
    }
    draw_heading(page, ui, &word, kind);
    int bits[WORD_MAX_BITS];
    const int count = listed_bits(&word, bits);
    for (int i = 0; i < count; i++) {
        const int bit = bits[i];
        const char *meaning = word.table->bits[bit].meaning;
        struct pen pen = page_row(page);
        pen_column_right(&pen, 2, STYLE_FAINT, label_format("%d", bit).text);
        struct pen indicator = pen;
        put_indicator(&indicator, &word, bit);
        pen_skip(&pen, larger(INDICATOR_WIDTH + NAME_WIDTH, indicator.x - pen.x + 1));
        pen_column(&pen, pen_room(&pen) - CHANGE_WIDTH - 1, is_set(&word, bit) ? STYLE_PLAIN : STYLE_FAINT,
                   meaning != NULL ? meaning : "");
        pen_put_last(&pen, is_marked(&word, bit) ? STYLE_CHANGED : STYLE_FAINT, change_label(&word, bit).text);
    }
    page_row(page);
}

int word_list_height(const struct ui *ui, uint8_t node, enum word_kind kind)
{
    const struct word word = word_of(ui, node, kind);
    int bits[WORD_MAX_BITS];
    return word.table != NULL ? listed_bits(&word, bits) + 2 : 0;
}
