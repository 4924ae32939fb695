/* What the traffic view and the events view have in common. */
#pragma once

#include "monitor/views/views.h"

/* The width of the column of node names. */
int who_width(const struct ui *ui, bool has_room);
/* The row's node. On a narrow screen a long name is shortened, and keeps its node-ID. */
struct label who_label(const struct row *row, int width);
/* The row's text, less what the pager has scrolled out to the left. */
void put_row_text(struct pen *pen, const struct pager *pager, const struct row *row);
/* Marks the cursor's row, and those that match the search, in the first column of `pen`'s row. */
void mark_row(struct pen pen, const struct ui *ui, const struct pager *pager, uint64_t number, struct row *row);
/* The filter, if there is one, at the right end of a heading. */
void put_filter(struct pen *pen, const struct pager *pager);
