/* Menus, questions and prompts: what their keys do. views/dialog_view.c draws them. */
#pragma once

#include "monitor/ui.h"

void dialog_open(struct ui *ui, enum dialog dialog);
void dialog_press(struct ui *ui, uint32_t key);
/* The rows of the profile menu; NULL past the last. */
const struct profile *dialog_profile_at(const struct ui *ui, int position);
int dialog_profile_count(const struct ui *ui);
/* Applies a key to a line that is being typed. */
void dialog_edit(struct label *typed, uint32_t key);
