/* Times, values and node states as every view writes them. */
#pragma once

#include "monitor/ui.h"
#include "monitor/widgets/panel.h"

enum {
    GAP = 2, /* between the items of a row */
};

bool shows_time_of_day(const struct ui *ui);
/* The time of day; in a replay that has none, seconds from its start. */
struct label time_label(const struct ui *ui, int64_t time);
int time_width(const struct ui *ui);
/* "0.35 ms", "120 ms", "4.2 s", "17 min" */
struct label age_label(int64_t duration);
struct label node_value_label(const struct node_value *value);
/* "12.0 s ago" for what was last seen too long ago to pass for the present; else "". */
struct label staleness(const struct ui *ui, int64_t time);
/* Faint once the value means nothing, is stale, or its node is gone. */
enum style node_value_style(const struct ui *ui, uint8_t node, const struct node_value *value);
enum style level_style(enum level level);
bool node_is_lost(const struct ui *ui, uint8_t node);

/* Its name, and its profile where the name does not say it. */
void put_node_name(struct pen *pen, const struct ui *ui, uint8_t node, enum style style);
/* The NMT state and the age of the heartbeat, at the right end of the row. */
void put_node_state(struct pen *pen, const struct ui *ui, uint8_t node);
/* A column of `width` in which the numbers of all rows end at the same place, and their units follow. */
void put_aligned_value(struct pen *pen, int width, enum style style, const struct node_value *value);
/* The time, and the text wrapped beside it. */
void put_timed_text(struct page *page, const struct ui *ui, int indent, int64_t time, enum style style,
                    const char *text);
/* "(guessed) ", "(learned) " or "". */
const char *origin_mark(const struct node_facts *facts);
