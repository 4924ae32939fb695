/* The latest values of a node: all that its PDOs carry, and from SDO traffic its words and the entries with a role. */
#pragma once

#include "analyzer/decoder/message.h"
#include "analyzer/line/event.h"
#include "analyzer/line/timing.h"

enum {
    LINE_MOST_VALUES = 32, /* per node */
};

struct line_value {
    int64_t raw;
    bool is_known;
    bool is_current;                /* seen since LINE_HALT */
    bool is_ignored;                /* it has no meaning under the control word */
    bool in_pdo;                    /* ever */
    struct interval untold;         /* a change within it is no event: see `is_watched` in struct line_event */
    const struct line_pdo *pdo;     /* that brought the latest value; NULL if an SDO transfer did */
    const struct kept_frame *frame; /* the latest of that PDO, or NULL */
    int64_t changed;                /* when a PDO last changed it, or an SDO transfer showed it */
    int64_t unchanged_until;        /* when it was last seen before that; NEVER if it was not current */
    double count_size;              /* in its unit */
    struct min_max min_max;
    uint32_t bits_set;        /* of a word: the bits seen at 1 since a plot last took them */
    enum word_kind word_kind; /* likewise */
    struct variable variable;
};

struct node_values {
    const struct line_context *context;
    const struct node_facts *facts;
    bool overflowed;   /* there are more than are followed */
    bool has_new_word; /* until the node's machine has taken it */
    int64_t boot_time; /* of the latest boot-up */
    bool has_booted;
    size_t count;
    struct line_value *items[LINE_MOST_VALUES];
    const struct line_value *words[WORD_KIND_COUNT]; /* these two have NULL for what has not been seen */
    const struct line_value *by_role[ROLE_COUNT];
};

/* Adds it if it is new. NULL if the node has no room for another. */
struct line_value *values_add(struct node_values *values, const struct variable *variable);
/* `pdo` is NULL for an SDO transfer. */
void values_take(struct node_values *values, struct line_value *value, const struct signal *signal,
                 const struct line_pdo *pdo);
/* The value of an SDO transfer that is done. True if it is one that is followed. */
bool values_take_transfer(struct node_values *values, const struct message *message);
/* The next change of each value is an event again. */
void values_watch_all(const struct node_values *values);
void values_expire(struct node_values *values);
void values_forget(struct node_values *values);

/* When it was last seen. */
static inline int64_t value_shown(const struct line_value *value)
{
    return value->frame != NULL ? value->frame->time : value->changed;
}

/* Takes the new number and tells nobody. */
static inline void value_change(struct line_value *value, int64_t raw, const struct line_pdo *pdo, int64_t now)
{
    value->unchanged_until = value->is_current ? value_shown(value) : NEVER;
    value->changed = now;
    value->raw = raw;
    value->pdo = pdo;
    min_max_add(&value->min_max, raw);
}

/* In its unit. */
static inline double value_quantity(const struct line_value *value)
{
    return (double)value->raw * value->count_size;
}

/* `value` if it holds at present, else NULL. What the master has sent holds on, but a measurement has to be fresh. */
static inline const struct line_value *values_fresh(const struct node_values *values, const struct line_value *value)
{
    if (value == NULL || !value->is_current || value->is_ignored) {
        return NULL;
    }
    const bool is_set =
        value->frame != NULL ? value->frame->kind != MESSAGE_TPDO : value->variable.entry->access == ACCESS_RW;
    return is_set || values->context->clock->now - value_shown(value) <= values->context->limits->status_gap ? value
                                                                                                             : NULL;
}

static inline const struct line_value *values_current(const struct node_values *values, enum role role)
{
    return values_fresh(values, values->by_role[role]);
}

/* `value`, which may be NULL, if it is a parameter that was seen and that no boot-up has set back since; else NULL. */
const struct line_value *values_setting(const struct node_values *values, const struct line_value *value);
/* What one count is in the entry's unit. `entry` may be NULL. */
double entry_count_size(const struct profile_entry *entry);

/* The named bits of that kind. */
uint32_t word_bits_of_kind(const struct profile_word *word, enum bit_kind kind);
