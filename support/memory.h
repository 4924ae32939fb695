/* Allocation that never returns NULL. The program and the library each have one place that deals with exhaustion. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
/* For a list that is NULL while it is empty: C11 does not define NULL + 0. */
#define END_OF(items, count) ((count) > 0 ? (items) + (count) : (items))
#define PRINTF_LIKE(format_at, arguments_at) __attribute__((format(printf, format_at, arguments_at)))

/*
 * `handler` is called when memory runs out. It ends the process, or frees something and returns, and the allocation is
 * tried again. Without one the process aborts.
 */
void memory_set_handler(void (*handler)(void));
/* For memory that another library failed to get: `while (!start()) { memory_exhausted(); }`. */
void memory_exhausted(void);

/* Zeroed memory for free(). */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *memory, size_t count, size_t size);

/* Returns `items` with room for item number `count`, which is zeroed. */
__attribute__((returns_nonnull)) void *array_grow(void *items, size_t count, size_t *capacity, size_t size);

/* Memory that is released all at once. A zeroed arena is ready for use. */
struct arena {
    struct arena_block *newest;
};

__attribute__((returns_nonnull)) void *arena_allocate(struct arena *arena, size_t size);
/* The copy is followed by a NUL. */
__attribute__((returns_nonnull)) void *arena_copy(struct arena *arena, const void *data, size_t size);
/* NULL gives NULL. */
char *arena_string(struct arena *arena, const char *string);
PRINTF_LIKE(2, 3) char *arena_format(struct arena *arena, const char *format, ...);
PRINTF_LIKE(2, 0) char *arena_vformat(struct arena *arena, const char *format, va_list arguments);
void arena_free(struct arena *arena);
