#include "monitor/dialogs.h"
#include "monitor/keys.h"
#include "monitor/views/views.h"

enum {
    BOX_MARGIN = 4, /* the frame and a space, on both sides */
    HELP_WIDTH = 80,
    KEY_WIDTH = 8,
    MENU_WIDTH = 64,
    PROFILE_WIDTH = 20,
};

#define QUERY_HINT "words, a|b, !not, node:10, id:18A "

static const struct {
    const char *sign;
    enum style style;
    const char *meaning;
} legend[] = {
    {"● ○", STYLE_GOOD, "a bit is set, clear"},
    {"▲ ▼", STYLE_CHANGED, "it was just set, cleared"},
    {"name?", STYLE_PLAIN, "inferred, not in a standard"},
    {"3!", STYLE_WARNING, "findings, in the top bar"},
};

static void put_help_row(struct page *page, enum style style, const char *key, const char *meaning)
{
    struct pen pen = page_row(page);
    pen_column_right(&pen, KEY_WIDTH, style, key);
    pen_put(&pen, STYLE_PLAIN, meaning);
}

static void put_section(struct page *page, const char *title)
{
    struct pen pen = page_row(page);
    pen_put(&pen, STYLE_TITLE, title);
}

/* In two columns. Returns the rows of the longer one. */
static int put_help(struct canvas *canvas, struct area area)
{
    size_t count = 0;
    while (binding_at(count) != NULL) {
        count++;
    }
    struct page left = {canvas, area_take_left(&area, area.width / 2)};
    struct page right = {canvas, area};
    struct page *page = &left;
    for (size_t i = 0; i < count; i++) {
        const struct binding *binding = binding_at(i);
        if (binding->section != NULL) {
            page = i >= count / 2 ? &right : page;
            put_section(page, binding->section);
        }
        put_help_row(page, STYLE_STRONG, binding->label, binding->help);
    }
    put_section(&right, "Signs");
    for (size_t i = 0; i < COUNT_OF(legend); i++) {
        put_help_row(&right, legend[i].style, legend[i].sign, legend[i].meaning);
    }
    return larger(left.rows, right.rows);
}

static void draw_help(struct canvas *canvas, struct area area)
{
    const int rows = put_help(canvas, (struct area){0});
    const int height = area.height <= rows + BOX_MARGIN ? area.height : rows + 2; /* no stray row beside the box */
    put_help(canvas, panel_box(canvas, panel_centre(area, HELP_WIDTH, height), STYLE_ACCENT, "Keys"));
}

static void draw_menu(const struct ui *ui, struct canvas *canvas, struct area area)
{
    const int count = dialog_profile_count(ui);
    const struct area inside = panel_box(canvas, panel_centre(area, MENU_WIDTH, count + 2), STYLE_ACCENT,
                                         label_format("Profile of node %u", ui->chosen_node).text);
    const int top = larger(ui->menu_choice - inside.height + 1, 0);
    for (int i = top; i < count; i++) {
        const struct profile *profile = dialog_profile_at(ui, i);
        const struct pen row = pen_at(canvas, inside, i - top);
        struct pen pen = row;
        pen_put(&pen, STYLE_PLAIN, i == ui->menu_choice ? "▸ " : "  ");
        pen_column(&pen, PROFILE_WIDTH, STYLE_STRONG, profile->name);
        pen_put(&pen, STYLE_PLAIN, profile->title);
        if (i == ui->menu_choice) {
            pen_restyle(&row, STYLE_SELECTED);
        }
    }
}

static void draw_question(const struct ui *ui, struct canvas *canvas, struct area area)
{
    static const char text[] =
        "This sends SDO read requests to the node and writes nothing. The requests use its default SDO "
        "channel. They can interrupt a transfer between the master and this node.";
    const int rows = canvas_wrap(canvas, (struct area){.width = MENU_WIDTH - BOX_MARGIN}, STYLE_PLAIN, text);
    const struct area inside = panel_box(canvas, panel_centre(area, MENU_WIDTH, rows + 4), STYLE_WARNING,
                                         label_format("Identify node %u?", ui->chosen_node).text);
    canvas_wrap(canvas, inside, STYLE_PLAIN, text);
    struct pen pen = pen_at(canvas, inside, rows + 1);
    pen_put(&pen, STYLE_STRONG, "Press y to send them.");
}

static void draw_prompt(const struct ui *ui, struct pen pen)
{
    static const char *const prompts[][2] = {
        [DIALOG_SEARCH] = {" Search ", QUERY_HINT},
        [DIALOG_FILTER] = {" Filter ", QUERY_HINT},
        [DIALOG_TIME] = {" Go to ", "03:12, 2026-03-05 03:12, or seconds from the start "},
        [DIALOG_OVERLAY] = {" Overlay ", "saw product_speed, corrugator speed "},
    };
    const char *hint = prompts[ui->dialog][1];
    pen_put(&pen, STYLE_BAR, prompts[ui->dialog][0]);
    const char *typed = ui->typed.text;
    while (canvas_measure(pen.canvas, typed) + 2 > pen_room(&pen)) {
        uint32_t code = 0;
        typed += larger((int)utf8_decode(typed, sizeof code, &code), 1);
    }
    pen_format(&pen, STYLE_PLAIN, " %s", typed);
    pen_put(&pen, STYLE_SELECTED, " ");
    if (pen_room(&pen) > canvas_measure(pen.canvas, hint)) {
        pen_put_last(&pen, STYLE_FAINT, hint);
    }
}

void dialog_draw(struct ui *ui, struct canvas *canvas, struct area area, struct area footer)
{
    struct pen pen = pen_at(canvas, footer, 0);
    switch (ui->dialog) {
    case DIALOG_HELP:
        draw_help(canvas, area);
        pen_put(&pen, STYLE_BAR, " Any key closes the help");
        break;
    case DIALOG_PROFILE:
        draw_menu(ui, canvas, area);
        pen_put(&pen, STYLE_BAR, " Choose with ↑ ↓ or a first letter. Enter accepts, and Esc cancels");
        break;
    case DIALOG_IDENTIFY:
        draw_question(ui, canvas, area);
        pen_put(&pen, STYLE_BAR, " y sends, any other key cancels");
        break;
    default:
        draw_prompt(ui, pen);
        return;
    }
    pen_fill(&pen, STYLE_BAR, " ");
}
