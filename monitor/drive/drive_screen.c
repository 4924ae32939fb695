#include "monitor/drive/drive_screen.h"

#include "master/entry_target.h"
#include "monitor/dialogs.h"
#include "monitor/drive/drive_view.h"
#include "monitor/screen/terminal.h"
#include "profiles/allowed.h"
#include "support/clock.h"

#include <ctype.h>
#include <string.h>

#define DRAW_PERIOD (100 * MILLISECOND)
#define STALE_KEY_AGE SECOND /* keys that waited so long for the terminal are no longer meant */

enum {
    STOP_KEY = ' ',
    KEYS_PER_DRAWING = 64,
};

static void request(struct controls *controls, struct request wanted)
{
    if (controls->activity != NULL || controls->wants_stop || controls->request_count == MOST_REQUESTS) {
        receiver_notify(controls->receiver, LEVEL_WARNING, "Nothing was sent, because the master is busy. Try again.");
    } else {
        controls->requests[controls->request_count++] = wanted;
    }
}

/* The prompt shows the unit, so a bare number is in that unit. */
static bool parse_typed(const struct drive_ui *drive, const struct profile_entry *row, int64_t *number,
                        struct error *error)
{
    const struct entry_target target = {row->index, row->sub, row, .type = row->type};
    struct label typed = drive->ui.typed;
    if (row->unit != NULL && isdigit((unsigned char)typed.text[strlen(typed.text) - 1])) {
        label_append(&typed, "%s", row->unit);
    }
    struct text bytes = {0};
    const bool is_understood = target_parse_value(&target, typed.text, &bytes, error);
    *number = is_understood ? value_decode(row->type, (const uint8_t *)text_string(&bytes), bytes.length).integer : 0;
    text_free(&bytes);
    return is_understood &&
           (profile_entry_allows(row, drive->controls->node, *number) ||
            error_set(error, "%s is outside the range of %s. The allowed raw values are %s", typed.text,
                      target_label(&target).text, profile_range_label(row, drive->controls->node).text));
}

static void press_in_prompt(struct drive_ui *drive, uint32_t key)
{
    struct controls *controls = drive->controls;
    struct request wanted = {&controls->rows[drive->cursor]};
    struct error error;
    dialog_edit(&drive->ui.typed, key);
    drive->is_editing = key != PRESS_ENTER && key != PRESS_ESCAPE;
    if (key != PRESS_ENTER || drive->ui.typed.text[0] == '\0') {
        return;
    }
    if (parse_typed(drive, wanted.control->value->row, &wanted.number, &error)) {
        request(controls, wanted);
    } else {
        receiver_notify(controls->receiver, LEVEL_WARNING, "%s", error.message);
    }
}

/* Only y sends: Enter may be a key pressed twice. */
static void press_in_question(struct controls *controls, uint32_t key)
{
    if (key == 'y') {
        controls->knows_of_pairs = true;
        request(controls, controls->question);
    }
    controls->question.control = NULL;
}

static void press_on_command(struct drive_ui *drive, uint32_t key)
{
    const struct control *control = &drive->controls->rows[drive->cursor];
    if (control->bit != NULL) {
        const bool pulses = key == 'p' || (key == PRESS_ENTER && control->bit->kind == BIT_BUTTON);
        request(drive->controls, (struct request){control, pulses ? BIT_PULSE : BIT_TOGGLE});
    } else if (control->value != NULL && key == PRESS_ENTER) {
        drive->is_editing = true;
        drive->ui.typed = (struct label){""};
    }
}

static void press_in_list(struct drive_ui *drive, uint32_t key)
{
    struct ui *ui = &drive->ui;
    const int count = drive->controls->count;
    const int down = (key == PRESS_DOWN || key == 'j') - (key == PRESS_UP || key == 'k');
    drive->cursor = clamp(drive->cursor + down + count * ((key == PRESS_END) - (key == PRESS_HOME)), 0, count - 1);
    scroll_by(&ui->device_scroll, ui->device_scroll.height / 2 * ((key == PRESS_PAGE_DOWN) - (key == PRESS_PAGE_UP)));
    drive->shows_help = key == '?' || key == 'h' || key == PRESS_F1;
    drive->controls->wants_end |= key == 'q' || key == PRESS_F10;
    if (key == PRESS_ENTER || key == 't' || key == 'p') {
        press_on_command(drive, key);
    } else if (key == 'n') {
        request(drive->controls, (struct request){0});
    } else if (key == PRESS_TAB) {
        ui->view = ui->view == VIEW_EVENTS ? VIEW_DEVICE : ui->view + 1;
    }
}

/* `is_blind`: the user could not see what the key would do. */
static void press(struct drive_ui *drive, uint32_t key, bool is_blind)
{
    struct controls *controls = drive->controls;
    if (key == PRESS_RESIZE || key == PRESS_CONTROL_L) {
        drive->ui.wants_repaint = true;
        return;
    }
    if (key != STOP_KEY && is_blind) {
        controls->wants_end |= key == 'q';
        return;
    }
    receiver_dismiss_notice(controls->receiver);
    if (key == STOP_KEY) {
        controls->wants_stop = true;
        controls->request_count = 0;
        controls->question.control = NULL;
        drive->is_editing = drive->shows_help = false;
    } else if (controls->question.control != NULL) {
        press_in_question(controls, key);
    } else if (drive->shows_help) {
        drive->shows_help = false;
    } else if (drive->is_editing) {
        press_in_prompt(drive, key);
    } else {
        press_in_list(drive, key);
    }
}

/* After a stall all waiting keys are taken, so that none is left to act later. */
static void take_keys(struct drive_ui *drive, bool is_blind)
{
    for (int i = 0; i < KEYS_PER_DRAWING || is_blind; i++) {
        const uint32_t key = terminal_read_key(i == 0 ? DRAW_PERIOD : 0);
        if (key == PRESS_NONE) {
            return;
        }
        receiver_lock(drive->ui.receiver);
        press(drive, key, is_blind);
        receiver_unlock(drive->ui.receiver);
    }
}

void *drive_screen_run(void *controls)
{
    struct drive_ui drive = {.controls = controls};
    struct receiver *receiver = drive.controls->receiver;
    drive.ui = ui_create(receiver);
    drive.ui.view = VIEW_DEVICE;
    drive.ui.chosen_node = drive.controls->node;
    drive.ui.is_master = drive.ui.by_identifier = true;
    for (;;) {
        struct canvas *canvas = terminal_canvas();
        const int64_t now = clock_read(CLOCK_MONOTONIC);
        receiver_lock(receiver);
        receiver_age_notice(receiver, now);
        drive_view_draw(&drive, canvas);
        drive.controls->drawn_at = now;
        drive.controls->wants_end |= terminal_wants_exit();
        const bool has_ended = drive.controls->has_ended;
        receiver_unlock(receiver);
        if (has_ended) {
            break;
        }
        if (drive.ui.wants_repaint) {
            drive.ui.wants_repaint = false;
            terminal_repaint();
        }
        terminal_show();
        if (terminal_wants_exit()) {
            clock_sleep(DRAW_PERIOD);
        } else {
            take_keys(&drive, clock_read(CLOCK_MONOTONIC) - now > STALE_KEY_AGE || !drive_view_fits(canvas));
        }
    }
    ui_free(&drive.ui);
    return NULL;
}
