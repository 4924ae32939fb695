#include "monitor/drive/drive_view.h"

#include "master/guard/stop.h"

enum {
    FEWEST_COMMAND_ROWS = 6, /* with their heading */
    ROWS_FOR_THE_VIEW = 30,  /* before the list gets more */
    NAME_WIDTH = 24,
    STATE_WIDTH = 15,
    BOX_WIDTH = 70,
    BOX_MARGIN = 4,
    KEY_WIDTH = 10,
};

static const char *const help[][2] = {
    {"Space", "stop the machine (this works at any time)"},
    {"↑ ↓", "choose a command (also k j, Home, End)"},
    {"Enter", "pulse a button, toggle another bit, or edit a value"},
    {"t", "toggle the bit, which then keeps its new value"},
    {"p", "pulse the bit for 200 ms"},
    {"n", "start the node again after control was lost"},
    {"Tab", "show the device, the traffic or the events"},
    {"PgUp/Dn", "scroll the device"},
    {"Ctrl-L", "repaint the screen"},
    {"q", "stop the machine, restore the node, and quit"},
};

bool drive_view_fits(const struct canvas *canvas)
{
    return canvas->width >= LEAST_WIDTH && canvas->height >= LEAST_HEIGHT;
}

static struct label mode_label(const struct controls *controls)
{
    const struct permissions *allow = controls->allow;
    if (!allow->run) {
        return label_format(allow->motion ? " --allow-motion " : " no motion allowed ");
    }
    const struct profile_entry *speed = profile_entry_by_role(controls->profile, ROLE_SET_SPEED);
    return speed == NULL ? label_format(" --allow-run ")
                         : label_format(" --allow-run, up to %s ",
                                        profile_quantity_label(speed, permissions_run_speed(allow)).text);
}

static void draw_top_bar(const struct controls *controls, struct pen pen)
{
    pen_put_last(&pen, controls->allow->run ? STYLE_ALARM : STYLE_BAR, mode_label(controls).text);
    pen_format(&pen, STYLE_BAR, " Master of node %u on %s ", controls->node, controls->receiver->facts.name);
    pen_fill(&pen, STYLE_BAR, " ");
}

static void draw_command(const struct drive_ui *drive, struct pen pen, int position)
{
    const struct control *control = &drive->controls->rows[position];
    const struct profile_bit *bit = control->bit;
    const struct pen row = pen;
    pen_put(&pen, STYLE_PLAIN, position == drive->cursor ? "▸ " : "  ");
    pen_column(&pen, NAME_WIDTH, STYLE_STRONG,
               label_format("%s%s", control_name(control), bit != NULL && bit->inferred ? "?" : "").text);
    if (bit != NULL) {
        pen_column(&pen, STATE_WIDTH / 2, control->shown != 0 ? STYLE_GOOD : STYLE_FAINT,
                   control->shown != 0 ? "● held" : "○");
        pen_put(&pen, STYLE_PLAIN, bit->meaning != NULL ? bit->meaning : "");
    } else {
        const struct profile_entry *entry = control->value->row;
        pen_column(&pen, STATE_WIDTH, STYLE_PLAIN, profile_quantity_label(entry, control->shown).text);
        pen_format(&pen, STYLE_FAINT, "%04X:%02X %s", entry->index, entry->sub,
                   entry->signal != NULL ? entry->name : "");
    }
    if (position == drive->cursor) {
        pen_restyle(&row, STYLE_SELECTED);
    }
}

static void draw_commands(struct drive_ui *drive, struct canvas *canvas, struct area area)
{
    const struct controls *controls = drive->controls;
    struct label remark = label_format("%d of %d", smaller(drive->cursor + 1, controls->count), controls->count);
    if (controls->activity != NULL) {
        remark = label_format("%s…", controls->activity);
    } else if (controls->state == MANUAL_NOT_STARTED) {
        remark = label_format("the node is not started (press n)");
    }
    panel_rule(pen_at(canvas, area_take_top(&area, 1), 0), "Commands", remark.text);
    drive->top = clamp(drive->top, drive->cursor - area.height + 1, drive->cursor);
    drive->top = clamp(drive->top, 0, controls->count - area.height);
    for (int row = 0; row < area.height && drive->top + row < controls->count; row++) {
        draw_command(drive, pen_at(canvas, area, row), drive->top + row);
    }
}

static void put_hint(struct pen *pen, const char *key, const char *word)
{
    pen_format(pen, STYLE_STRONG, " %s ", key);
    pen_format(pen, STYLE_BAR, "%s ", word);
}

static void put_prompt(const struct drive_ui *drive, struct pen *pen)
{
    const struct control *control = &drive->controls->rows[drive->cursor];
    const char *unit = control->value->row->unit;
    pen_format(pen, STYLE_BAR, " %s ", control_name(control));
    pen_format(pen, STYLE_PLAIN, " %s", drive->ui.typed.text);
    pen_put(pen, STYLE_SELECTED, " ");
    pen_format(pen, STYLE_PLAIN, " %s ", unit != NULL ? unit : "");
    put_hint(pen, "Enter", "Send");
    put_hint(pen, "Esc", "Cancel");
}

static void put_hints(const struct drive_ui *drive, struct pen *pen)
{
    const struct controls *controls = drive->controls;
    const struct profile_bit *bit = controls->rows[drive->cursor].bit;
    pen_put_last(pen, STYLE_BAR, "Quit ");
    pen_put_last(pen, STYLE_STRONG, " q ");
    put_hint(pen, "↑ ↓", "Choose");
    if (bit == NULL) {
        put_hint(pen, "Enter", "Edit");
    } else {
        put_hint(pen, "Enter", bit->kind == BIT_BUTTON ? "Pulse" : "Toggle");
        put_hint(pen, bit->kind == BIT_BUTTON ? "t" : "p", bit->kind == BIT_BUTTON ? "Hold" : "Pulse");
    }
    put_hint(pen, "Tab", "View");
    put_hint(pen, "?", "Help");
}

static void draw_footer(const struct drive_ui *drive, struct pen pen)
{
    pen_put(&pen, STYLE_FAULT, " Space STOP ");
    if (drive->controls->question.control != NULL) {
        pen_put(&pen, STYLE_BAR, " y sends, any other key cancels");
    } else if (drive->shows_help) {
        pen_put(&pen, STYLE_BAR, " Any key closes the help");
    } else if (drive->is_editing) {
        put_prompt(drive, &pen);
    } else {
        put_hints(drive, &pen);
    }
    pen_fill(&pen, STYLE_BAR, " ");
}

static void draw_help(struct canvas *canvas, struct area area)
{
    const struct area inside =
        panel_box(canvas, panel_centre(area, BOX_WIDTH, (int)COUNT_OF(help) + 2), STYLE_ACCENT, "Keys");
    for (size_t i = 0; i < COUNT_OF(help); i++) {
        struct pen pen = pen_at(canvas, inside, (int)i);
        pen_column_right(&pen, KEY_WIDTH, STYLE_STRONG, help[i][0]);
        pen_put(&pen, STYLE_PLAIN, help[i][1]);
    }
}

static void draw_question(const struct control *control, struct canvas *canvas, struct area area)
{
    static const char text[] = "The standard does not say which bit of a stop/start pair is which. If the device has "
                               "them in the other order, 'stop' starts it. Space stops it in either order. "
                               "Press y to send the bit. You are asked only once.";
    const int rows = canvas_wrap(canvas, (struct area){.width = BOX_WIDTH - BOX_MARGIN}, STYLE_PLAIN, text);
    const struct area inside = panel_box(canvas, panel_centre(area, BOX_WIDTH, rows + 2), STYLE_WARNING,
                                         label_format("Send %s?", control_name(control)).text);
    canvas_wrap(canvas, inside, STYLE_PLAIN, text);
}

static void draw_view(struct ui *ui, struct canvas *canvas, struct area area)
{
    if (ui->view == VIEW_DEVICE) {
        device_view_draw(ui, canvas, area);
    } else if (ui->view == VIEW_TRAFFIC) {
        traffic_view_draw(ui, canvas, area);
    } else {
        line_model_refresh_events(ui->model);
        latest_events_draw(ui, canvas, area);
    }
}

void drive_view_draw(struct drive_ui *drive, struct canvas *canvas)
{
    const struct controls *controls = drive->controls;
    struct area body = {0, 0, canvas->width, canvas->height};
    if (!drive_view_fits(canvas)) {
        panel_explain(canvas, body,
                      label_format("Space stops the machine, and q quits. The other keys need a terminal of %dx%d.",
                                   LEAST_WIDTH, LEAST_HEIGHT)
                          .text);
        return;
    }
    draw_top_bar(controls, pen_at(canvas, area_take_top(&body, 1), 0));
    draw_footer(drive, pen_at(canvas, area_take_bottom(&body, 1), 0));
    if (controls->state == MANUAL_STOP_NOT_SEEN) {
        banner_draw_above(canvas, &body, STYLE_FAULT, machine_stop_warning(controls->node).text);
    }
    const int rows =
        clamp(body.height - ROWS_FOR_THE_VIEW, larger(FEWEST_COMMAND_ROWS, body.height / 4), controls->count + 1);
    draw_commands(drive, canvas, area_inset(area_take_bottom(&body, rows), 1, 0));
    draw_view(&drive->ui, canvas, body);
    notice_draw(controls->receiver, canvas, body);
    if (controls->question.control != NULL) {
        draw_question(controls->question.control, canvas, body);
    } else if (drive->shows_help) {
        draw_help(canvas, body);
    }
}
