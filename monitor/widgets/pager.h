/* A window on a list of rows: following its end, or with a cursor that is moved, searched and filtered. */
#pragma once

#include "monitor/model/query.h"

/* The rows numbered from `first` to before `end`. */
struct listing {
    const void *owner;
    struct row *(*row)(const void *owner, uint64_t number);
    uint64_t first;
    uint64_t end;
    bool is_table; /* it is read from the top, and not from its newest row */
};

/* A zeroed one follows the list and hides nothing. */
struct pager {
    bool browsing; /* there is a cursor */
    uint64_t cursor;
    int cursor_row; /* its place in the window */
    int height;     /* of the window when it was last laid out */
    int shift;      /* columns of text scrolled out to the left */
    struct query filter;
    bool hides_repeats;
};

enum {
    PAGER_MOST_ROWS = 512,
};

/* The rows to draw, from the top. */
struct pager_window {
    uint64_t numbers[PAGER_MOST_ROWS];
    int count;
    bool has_more; /* below */
};

struct listing listing_of_history(const struct history *history);

void pager_lay_out(struct pager *pager, const struct listing *listing, int height, struct pager_window *window);
/* Down if positive. From following, the first step only brings up the cursor. */
void pager_move(struct pager *pager, const struct listing *listing, int rows);
/* Puts the cursor on this row, or on the nearest one that the filter passes. */
void pager_go_to(struct pager *pager, const struct listing *listing, uint64_t number);
/* Goes on from the cursor, round the end of the list, or backwards. False if no row matches. */
bool pager_search(struct pager *pager, const struct listing *listing, const struct query *search, bool backwards);
