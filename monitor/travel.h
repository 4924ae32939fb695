/* The keys that move a replay. They only queue requests for the player. keys.h explains `which`. */
#pragma once

#include "monitor/ui.h"

void act_toggle_replay(struct ui *ui, int which);
void act_step_replay(struct ui *ui, int which);
void act_seek_event(struct ui *ui, int which);
void act_skip_time(struct ui *ui, int which);
void act_seek_fault(struct ui *ui, int which);
/* `typed` is read as --from reads it. */
void travel_to_typed(struct ui *ui, const char *typed);
