#include "monitor/views/lists.h"

#include "monitor/views/labels.h"

#include <string.h>

enum {
    SHORT_NAME_LETTERS = 4,
    SHORT_NAME_WIDTH = SHORT_NAME_LETTERS + sizeof ". 127" - 1,
};

int who_width(const struct ui *ui, bool has_room)
{
    int width = SHORT_NAME_WIDTH;
    for (unsigned node = 1; has_room && node <= NODE_ID_MAX; node++) {
        width = larger(width, line_model_facts(ui->model, (uint8_t)node)->name_length);
    }
    return smaller(width, sizeof ui->model->events.rows->who - 1);
}

struct label who_label(const struct row *row, int width)
{
    if ((int)strlen(row->who) <= width) {
        return label_format("%s", row->who);
    }
    const int first_word = (int)strcspn(row->who, " ");
    const int letters = smaller((int)utf8_fit(row->who, SHORT_NAME_LETTERS), first_word);
    return label_format("%.*s%s %u", letters, row->who, letters < first_word ? "." : "", row->node);
}

void put_row_text(struct pen *pen, const struct pager *pager, const struct row *row)
{
    const char *text = row->text;
    for (int i = 0; i < pager->shift && *text != '\0'; i++) {
        uint32_t code = 0;
        text += larger((int)utf8_decode(text, strlen(text), &code), 1);
    }
    pen_put(pen, STYLE_FAINT, text != row->text ? "…" : "");
    pen_put(pen, level_style(row->level), text);
}

void mark_row(struct pen pen, const struct ui *ui, const struct pager *pager, uint64_t number, struct row *row)
{
    if (pager->browsing && number == pager->cursor) {
        pen_restyle(&pen, STYLE_SELECTED);
        pen_put(&pen, STYLE_SELECTED, "▸");
    } else if (pager->browsing && !query_is_empty(&ui->search) && query_matches(&ui->search, row)) {
        pen_put(&pen, STYLE_ALARM, "*");
    } else if (row->level == LEVEL_WARNING || row->level == LEVEL_BAD) {
        pen_put(&pen, level_style(row->level), "!");
    }
}

void put_filter(struct pen *pen, const struct pager *pager)
{
    if (!query_is_empty(&pager->filter)) {
        pen_put_last(pen, STYLE_SELECTED, label_format(" filter: %s ", pager->filter.text.text).text);
    }
}
