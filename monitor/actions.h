/* What the keys do. keys.h explains `which`. */
#pragma once

#include "monitor/ui.h"

void act_show_view(struct ui *ui, int which);
void act_cycle_view(struct ui *ui, int which);
void act_go_back(struct ui *ui, int which);
void act_toggle_recording(struct ui *ui, int which);
void act_repaint(struct ui *ui, int which);
void act_show_help(struct ui *ui, int which);
void act_quit(struct ui *ui, int which);

void act_move_by_row(struct ui *ui, int which);
void act_move_sideways(struct ui *ui, int which);
void act_move_by_page(struct ui *ui, int which);
void act_move_to_end(struct ui *ui, int which);
void act_open_selection(struct ui *ui, int which);

void act_choose_profile(struct ui *ui, int which);
void act_ask_to_identify(struct ui *ui, int which);

void act_ask_for_time(struct ui *ui, int which);
void act_cycle_span(struct ui *ui, int which);
void act_ask_for_overlay(struct ui *ui, int which);

void act_start_search(struct ui *ui, int which);
void act_find_again(struct ui *ui, int which);
void act_start_filter(struct ui *ui, int which);
void act_toggle_variant(struct ui *ui, int which);
void act_toggle_changes(struct ui *ui, int which);
void act_toggle_hold(struct ui *ui, int which);

void act_change_speed(struct ui *ui, int which);
