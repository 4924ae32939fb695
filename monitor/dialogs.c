#include "monitor/dialogs.h"

#include "monitor/screen/terminal.h"
#include "monitor/travel.h"

#include <string.h>
#include <wchar.h>

enum {
    LONGEST_INPUT = 100,
};

const struct profile *dialog_profile_at(const struct ui *ui, int position)
{
    return position >= 0 ? catalog_builtin(ui->model->catalog, (size_t)position) : NULL;
}

int dialog_profile_count(const struct ui *ui)
{
    int count = 0;
    while (dialog_profile_at(ui, count) != NULL) {
        count++;
    }
    return count;
}

static int present_profile(const struct ui *ui)
{
    const struct profile *profile = line_model_facts(ui->model, ui->chosen_node)->profile;
    for (int i = 0; dialog_profile_at(ui, i) != NULL; i++) {
        if (dialog_profile_at(ui, i) == profile) {
            return i;
        }
    }
    return 0;
}

void dialog_open(struct ui *ui, enum dialog dialog)
{
    ui->dialog = dialog;
    ui->menu_choice = dialog == DIALOG_PROFILE ? present_profile(ui) : 0;
    ui->filter_before = ui_pager(ui)->filter.text;
    ui->typed = dialog == DIALOG_FILTER ? ui->filter_before : (struct label){""};
    ui->typed = dialog == DIALOG_OVERLAY ? ui->overlay : ui->typed;
}

static void press_in_help(struct ui *ui, uint32_t key)
{
    (void)key;
    ui->dialog = DIALOG_NONE;
}

/* To the next profile that begins with it, round the end of the menu. */
static void jump_to_letter(struct ui *ui, uint32_t letter)
{
    const int count = dialog_profile_count(ui);
    for (int i = 1; i <= count; i++) {
        const int choice = (ui->menu_choice + i) % count;
        if ((uint8_t)dialog_profile_at(ui, choice)->name[0] == letter) {
            ui->menu_choice = choice;
            return;
        }
    }
}

static void press_in_menu(struct ui *ui, uint32_t key)
{
    const int choice = ui->menu_choice + (key == PRESS_DOWN || key == 'j') - (key == PRESS_UP || key == 'k');
    ui->menu_choice = dialog_profile_at(ui, choice) != NULL ? choice : ui->menu_choice;
    jump_to_letter(ui, key);
    if (key == PRESS_ENTER) {
        line_model_name_node(ui->model, ui->chosen_node, dialog_profile_at(ui, ui->menu_choice), NULL);
        if (ui->whole != ui->model) {
            line_model_name_node(ui->whole, ui->chosen_node, dialog_profile_at(ui, ui->menu_choice), NULL);
        }
    }
    if (key == PRESS_ENTER || key == PRESS_ESCAPE || key == 'q') {
        ui->dialog = DIALOG_NONE;
    }
}

/* Only y sends: Enter may be a key pressed twice. */
static void press_in_question(struct ui *ui, uint32_t key)
{
    if (key == 'y') {
        ui->receiver->identifying = ui->chosen_node;
    }
    ui->dialog = DIALOG_NONE;
}

void dialog_edit(struct label *typed, uint32_t key)
{
    const size_t length = strlen(typed->text);
    if (key == PRESS_CONTROL_U) {
        typed->text[0] = '\0';
    } else if (key == PRESS_BACKSPACE && length > 0) {
        typed->text[utf8_fit(typed->text, length - 1)] = '\0';
    } else if (key >= ' ' && key != PRESS_BACKSPACE && key < PRESS_UP && length < LONGEST_INPUT) {
        label_append(typed, "%lc", (wint_t)key);
    }
}

static void press_in_prompt(struct ui *ui, uint32_t key)
{
    dialog_edit(&ui->typed, key);
    if (ui->dialog == DIALOG_FILTER) {
        ui_set_filter(ui, key == PRESS_ESCAPE ? ui->filter_before : ui->typed);
    } else if (key == PRESS_ENTER && ui->dialog == DIALOG_TIME) {
        travel_to_typed(ui, ui->typed.text);
    } else if (key == PRESS_ENTER && ui->dialog == DIALOG_OVERLAY) {
        ui->overlay = ui->typed;
        ui->view = VIEW_DEVICE;
        ui->device_scroll.rows = 0;
    } else if (key == PRESS_ENTER) {
        ui->search.text = ui->typed.text[0] != '\0' ? ui->typed : ui->search.text;
        ui_find(ui, false);
    }
    if (key == PRESS_ENTER || key == PRESS_ESCAPE) {
        ui->dialog = DIALOG_NONE;
    }
}

void dialog_press(struct ui *ui, uint32_t key)
{
    static void (*const handlers[])(struct ui *, uint32_t) = {
        [DIALOG_HELP] = press_in_help,      [DIALOG_PROFILE] = press_in_menu,  [DIALOG_IDENTIFY] = press_in_question,
        [DIALOG_SEARCH] = press_in_prompt,  [DIALOG_FILTER] = press_in_prompt, [DIALOG_TIME] = press_in_prompt,
        [DIALOG_OVERLAY] = press_in_prompt,
    };
    handlers[ui->dialog](ui, key);
}
