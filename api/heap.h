/*
 * How the library survives a lack of memory. The layers below it have no error path for that, so the linker sends
 * their calls of the C library and of libxml2 through heap.c (see CMakeLists.txt). It lists what they hold, and ends
 * the work with longjmp() when an allocation fails.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Everything that was acquired under heap_run() and not yet released. A zeroed heap is ready for use. */
struct heap {
    struct resource *items;
    size_t count;
    size_t capacity;
};

/*
 * False if memory ran out. Open files and XML documents are then released. Memory blocks stay until heap_free(),
 * since lasting data may point to them.
 */
bool heap_run(struct heap *heap, void (*work)(void *context), void *context);
void heap_free(struct heap *heap);
