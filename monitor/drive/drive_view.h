/* The screen of `drive`: one of the monitor's views, with the list of commands below it. */
#pragma once

#include "monitor/drive/controls.h"
#include "monitor/views/views.h"

/* Only the screen's thread touches it, and only with the receiver locked. */
struct drive_ui {
    struct ui ui;
    struct controls *controls;
    int cursor;
    int top; /* the first command in view */
    bool is_editing;
    bool shows_help;
};

/* On a smaller one the commands cannot be seen, so only the stop and quit keys work. */
bool drive_view_fits(const struct canvas *canvas);
void drive_view_draw(struct drive_ui *drive, struct canvas *canvas);
