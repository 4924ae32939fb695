#include "monitor/widgets/pager.h"

#include "monitor/screen/canvas.h"

#include <stdlib.h>

static struct row *row_of_history(const void *history, uint64_t number)
{
    return history_row(history, number);
}

struct listing listing_of_history(const struct history *history)
{
    return (struct listing){history, row_of_history, history_first(history), history->end, false};
}

static bool passes(const struct pager *pager, const struct listing *listing, uint64_t number)
{
    struct row *row = listing->row(listing->owner, number);
    return !(pager->hides_repeats && !listing->is_table && row->repeats) && query_matches(&pager->filter, row);
}

/* Moves `*number` to the next row that passes. False, and no move, if there is none. */
static bool step(const struct pager *pager, const struct listing *listing, uint64_t *number, bool backwards)
{
    for (uint64_t at = *number; backwards ? at-- > listing->first : ++at < listing->end;) {
        if (passes(pager, listing, at)) {
            *number = at;
            return true;
        }
    }
    return false;
}

/* The list moves on and the filter changes, so the cursor may have lost its row. False if no row passes. */
static bool settle(struct pager *pager, const struct listing *listing)
{
    if (listing->first == listing->end) {
        return false;
    }
    if (!pager->browsing) {
        pager->cursor = listing->is_table ? listing->first : listing->end;
        pager->cursor_row = listing->is_table ? 0 : PAGER_MOST_ROWS;
    }
    pager->cursor = pager->cursor < listing->first ? listing->first : pager->cursor;
    pager->cursor = pager->cursor < listing->end ? pager->cursor : listing->end - 1;
    return passes(pager, listing, pager->cursor) || step(pager, listing, &pager->cursor, true) ||
           step(pager, listing, &pager->cursor, false);
}

void pager_lay_out(struct pager *pager, const struct listing *listing, int height, struct pager_window *window)
{
    pager->height = clamp(height, 1, PAGER_MOST_ROWS);
    window->count = 0;
    window->has_more = false;
    if (!settle(pager, listing)) {
        return;
    }
    /* Find the last row, then count back from it, so that the window is full wherever the cursor is. */
    uint64_t at = pager->cursor;
    int below = 0;
    while (below < pager->height - 1 - larger(pager->cursor_row, 0) && step(pager, listing, &at, false)) {
        below++;
    }
    int count = 1;
    while (count < pager->height && step(pager, listing, &at, true)) {
        count++;
    }
    pager->cursor_row = count - 1 - below;
    do {
        window->numbers[window->count++] = at;
    } while (window->count < pager->height && step(pager, listing, &at, false));
    window->has_more = step(pager, listing, &at, false);
}

void pager_move(struct pager *pager, const struct listing *listing, int rows)
{
    const int distance = abs(rows) - (pager->browsing ? 0 : 1);
    if (!settle(pager, listing)) {
        return;
    }
    pager->browsing = true;
    pager->cursor_row = smaller(pager->cursor_row, pager->height - 1);
    for (int i = 0; i < distance && step(pager, listing, &pager->cursor, rows < 0); i++) {
        pager->cursor_row = clamp(pager->cursor_row + (rows < 0 ? -1 : 1), 0, pager->height - 1);
    }
}

void pager_go_to(struct pager *pager, const struct listing *listing, uint64_t number)
{
    pager->browsing = true;
    pager->cursor = number;
    pager->cursor_row = pager->height / 2;
    settle(pager, listing);
}

bool pager_search(struct pager *pager, const struct listing *listing, const struct query *search, bool backwards)
{
    if (!settle(pager, listing)) {
        return false;
    }
    const uint64_t count = listing->end - listing->first;
    const uint64_t start = pager->cursor - listing->first;
    for (uint64_t i = pager->browsing ? 1 : 0; i <= count; i++) {
        const uint64_t at = listing->first + (backwards ? start + count - i : start + i) % count;
        if (passes(pager, listing, at) && query_matches(search, listing->row(listing->owner, at))) {
            pager_go_to(pager, listing, at);
            return true;
        }
    }
    return false;
}
