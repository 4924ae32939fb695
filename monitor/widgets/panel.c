#include "monitor/widgets/panel.h"

enum {
    EXPLANATION_WIDTH = 64,
};

struct area panel_box(struct canvas *canvas, struct area area, enum style style, const char *title)
{
    static const char *const edges[][3] = {{"┌", "─", "┐"}, {"│", " ", "│"}, {"└", "─", "┘"}};
    for (int row = 0; row < area.height; row++) {
        const char *const *edge = edges[(row > 0) + (row == area.height - 1)];
        struct pen pen = pen_at(canvas, area, row);
        pen_put(&pen, style, edge[0]);
        pen_put_last(&pen, style, edge[2]);
        if (row == 0 && title[0] != '\0') {
            pen_format(&pen, STYLE_TITLE, " %s ", title);
        }
        pen_fill(&pen, edge[1][0] == ' ' ? STYLE_PLAIN : style, edge[1]);
    }
    return area_inset(area, 2, 1);
}

struct area panel_centre(struct area area, int width, int height)
{
    width = smaller(width, area.width);
    height = smaller(height, area.height);
    return (struct area){area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height};
}

void panel_rule(struct pen pen, const char *title, const char *remark)
{
    pen_format(&pen, STYLE_TITLE, "%s ", title);
    if (remark[0] != '\0') {
        pen_format(&pen, STYLE_PLAIN, "%s ", remark);
    }
    pen_fill(&pen, STYLE_FAINT, "─");
}

void panel_explain(struct canvas *canvas, struct area area, const char *text)
{
    const int width = smaller(canvas_measure(canvas, text), smaller(EXPLANATION_WIDTH, area.width));
    const int rows = canvas_wrap(canvas, (struct area){.width = width}, STYLE_PLAIN, text);
    canvas_wrap(canvas, panel_centre(area, width, rows), STYLE_PLAIN, text);
}

struct pen page_row(struct page *page)
{
    return pen_at(page->canvas, page->area, page->rows++ - page->scroll);
}

struct area page_block(struct page *page, int rows)
{
    const int top = page->rows - page->scroll;
    const bool in_view = top >= 0 && top + rows <= page->area.height;
    page->rows += rows;
    return (struct area){page->area.x, page->area.y + top, page->area.width, in_view ? rows : 0};
}

void page_wrap(struct page *page, int indent, enum style style, const char *text)
{
    while (*text != '\0') {
        struct pen pen = page_row(page);
        pen_skip(&pen, indent);
        text = pen_put_words(&pen, page->area.width - indent, style, text);
    }
}

int page_finish(struct page *page)
{
    const int greatest = larger(page->rows - page->area.height, 0);
    if (page->scroll > 0 && greatest > 0) {
        struct pen pen = pen_at(page->canvas, page->area, 0);
        pen_put_last(&pen, STYLE_BAR, " ↑ more ");
    }
    if (page->scroll < greatest) {
        struct pen pen = pen_at(page->canvas, page->area, page->area.height - 1);
        pen_put_last(&pen, STYLE_BAR, " ↓ more ");
    }
    return greatest;
}
