#include "support/memory.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_ARENA_BLOCK_SIZE = 1024,
    ARENA_BLOCK_SIZE = 32 * 1024,
    FIRST_CAPACITY = 4,
    SHORT_STRING_SIZE = 160,
};

struct arena_block {
    struct arena_block *older;
    size_t used;
    size_t size;
    alignas(max_align_t) unsigned char data[];
};

static void (*exhaustion_handler)(void) = abort;

void memory_set_handler(void (*handler)(void))
{
    exhaustion_handler = handler;
}

void memory_exhausted(void)
{
    exhaustion_handler();
}

void *allocate(size_t count, size_t size)
{
    void *memory = NULL;
    while ((memory = calloc(count > 0 ? count : 1, size > 0 ? size : 1)) == NULL) {
        memory_exhausted();
    }
    return memory;
}

void *reallocate(void *memory, size_t count, size_t size)
{
    void *resized = NULL;
    while ((resized = reallocarray(memory, count > 0 ? count : 1, size > 0 ? size : 1)) == NULL) {
        memory_exhausted();
    }
    return resized;
}

void *array_grow(void *items, size_t count, size_t *capacity, size_t size)
{
    if (count >= *capacity) {
        const size_t grown = count > 0 ? count * 2 : FIRST_CAPACITY;
        items = reallocate(items, grown, size);
        *capacity = grown;
    }
    memset((unsigned char *)items + count * size, 0, size);
    return items;
}

void *arena_allocate(struct arena *arena, size_t size)
{
    const size_t rounded = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    struct arena_block *block = arena->newest;
    if (block == NULL || block->size - block->used < rounded) {
        /* Many arenas hold only a few strings. */
        const size_t usual = block == NULL ? FIRST_ARENA_BLOCK_SIZE : ARENA_BLOCK_SIZE;
        const size_t block_size = rounded > usual ? rounded : usual;
        block = allocate(1, sizeof *block + block_size);
        block->size = block_size;
        block->older = arena->newest;
        arena->newest = block;
    }
    block->used += rounded;
    return block->data + block->used - rounded;
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *copy = arena_allocate(arena, size + 1);
    if (size > 0) {
        memcpy(copy, data, size);
    }
    return copy;
}

char *arena_string(struct arena *arena, const char *string)
{
    return string != NULL ? arena_copy(arena, string, strlen(string)) : NULL;
}

char *arena_vformat(struct arena *arena, const char *format, va_list arguments)
{
    char attempt[SHORT_STRING_SIZE]; /* most results are short, and formatting twice costs more than copying */
    va_list first;
    va_copy(first, arguments);
    const int result = vsnprintf(attempt, sizeof attempt, format, first);
    va_end(first);
    const size_t length = result > 0 ? (size_t)result : 0;
    if (length < sizeof attempt) {
        return arena_copy(arena, attempt, length);
    }
    char *string = arena_allocate(arena, length + 1);
    vsnprintf(string, length + 1, format, arguments);
    return string;
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *string = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return string;
}

void arena_free(struct arena *arena)
{
    while (arena->newest != NULL) {
        struct arena_block *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
}
