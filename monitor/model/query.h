/* What the user types to search or filter a list. */
#pragma once

#include "monitor/model/history.h"

/*
 * A row matches if it has every word, in any letter case. "a|b" is either, "!a" is not a, and "node:10" and "id:18A"
 * name a node and an identifier exactly. A zeroed query is empty and matches all.
 */
struct query {
    struct label text;
    uint32_t serial; /* if not 0, rows remember their answer under it; it must change with the text */
};

bool query_is_empty(const struct query *query);
bool query_matches(const struct query *query, struct row *row);
/* "18A", "12345678" or "err". */
struct label identifier_label(const struct frame *frame);
