/* Status, control and configuration words, bit by bit. Colour only repeats what the characters say. */
#pragma once

#include "monitor/views/views.h"

/* The bits that are set or have just cleared, in one row, fault and alarm first. */
void word_draw_summary(struct pen *pen, const struct ui *ui, uint8_t node, enum word_kind kind);
/* Every bit, in as few rows as will hold them. */
void word_draw_grid(struct page *page, const struct ui *ui, uint8_t node, enum word_kind kind);
/* Every bit in a row of its own, with its meaning and its last change. */
void word_draw_list(struct page *page, const struct ui *ui, uint8_t node, enum word_kind kind);
/* The rows that word_draw_list() takes. */
int word_list_height(const struct ui *ui, uint8_t node, enum word_kind kind);
/* The gravest of the status bits that are set. */
enum level node_level(const struct ui *ui, uint8_t node);
