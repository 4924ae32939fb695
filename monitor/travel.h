/* The keys that move a replay to another time. keys.h explains `which`. */
#pragma once

#include "monitor/ui.h"

void act_skip_time(struct ui *ui, int which);
void act_seek_fault(struct ui *ui, int which);
/* `typed` is read as --from reads it. */
void travel_to_typed(struct ui *ui, const char *typed);
void travel_to(struct ui *ui, int64_t time);
