#include "monitor/model/history.h"

#include <stdlib.h>
#include <string.h>

struct history history_create(uint64_t capacity)
{
    return (struct history){.rows = allocate(capacity, sizeof(struct row)), .capacity = capacity};
}

struct history history_copy(const struct history *history)
{
    struct history copy = history_create(history->capacity);
    copy.start = history->start;
    copy.end = history->end;
    memcpy(copy.rows, history->rows, (copy.end < copy.capacity ? copy.end : copy.capacity) * sizeof *copy.rows);
    return copy;
}

void history_free(struct history *history)
{
    free(history->rows);
    *history = (struct history){0};
}

struct row *history_append(struct history *history)
{
    return history_row(history, history->end++);
}

uint64_t history_first(const struct history *history)
{
    return history->end - history->start > history->capacity ? history->end - history->capacity : history->start;
}

struct row *history_row(const struct history *history, uint64_t number)
{
    return &history->rows[number % history->capacity];
}
