#include "api/heap.h"

#include <iconv.h>
#include <libxml/parser.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct resource {
    void *handle;
    void (*release)(void *handle);
};

static _Thread_local struct heap *current;
static _Thread_local jmp_buf *failure;

/* Declares real_NAME(), and starts the definition of the function that the linker calls in place of NAME. */
#define WRAP(type, name, parameters)                      \
    type real_##name parameters __asm__("__real_" #name); \
    type wrap_##name parameters __asm__("__wrap_" #name); \
    type wrap_##name parameters

/* Comes before each acquisition, so that remember() cannot fail. */
static void make_room(void)
{
    if (current != NULL && current->count == current->capacity) {
        const size_t capacity = 2 * current->capacity + 64;
        struct resource *items = realloc(current->items, capacity * sizeof *items);
        if (items == NULL) {
            longjmp(*failure, 1);
        }
        current->items = items;
        current->capacity = capacity;
    }
}

static void *remember(void *handle, void (*release)(void *handle))
{
    if (current != NULL && handle != NULL && (intptr_t)handle != -1) { /* -1 is how iconv_open() fails */
        current->items[current->count++] = (struct resource){handle, release};
    }
    return handle;
}

static struct resource *find(const void *handle)
{
    for (size_t i = current != NULL && handle != NULL ? current->count : 0; i-- > 0;) {
        if (current->items[i].handle == handle) {
            return &current->items[i];
        }
    }
    return NULL;
}

static void forget(struct resource *resource)
{
    if (resource != NULL && current != NULL) {
        *resource = current->items[--current->count];
    }
}

WRAP(void, free, (void *block))
{
    forget(find(block));
    real_free(block);
}

static void *resize(void *block, size_t count, size_t size)
{
    make_room();
    struct resource *old = find(block);
    size_t total = 0;
    void *resized = __builtin_mul_overflow(count, size, &total) ? NULL : realloc(block, total);
    if (resized == NULL && current != NULL) {
        longjmp(*failure, 1);
    }
    forget(old);
    remember(resized, real_free);
    return resized; /* NOLINT(clang-analyzer-unix.Malloc): the caller frees it */
}

WRAP(void *, reallocarray, (void *block, size_t count, size_t size))
{
    return resize(block, count, size);
}

WRAP(void *, calloc, (size_t count, size_t size))
{
    void *block = resize(NULL, count, size);
    if (block != NULL) {
        explicit_bzero(block, count * size); /* a compiler would turn memset() back into calloc() */
    }
    return block;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): types and parameter lists */
#define WRAP_ACQUIRE(type, name, parameters, arguments, release) \
    WRAP(type, name, parameters)                                 \
    {                                                            \
        make_room();                                             \
        return remember(real_##name arguments, release);         \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

WRAP(int, fclose, (FILE * file))
{
    forget(find(file));
    return real_fclose(file);
}

WRAP(int, iconv_close, (iconv_t converter))
{
    forget(find(converter));
    return real_iconv_close(converter);
}

WRAP(void, xmlFreeDoc, (xmlDoc * document))
{
    forget(find(document));
    real_xmlFreeDoc(document);
}

WRAP(void, xmlFreeParserCtxt, (xmlParserCtxt * parser))
{
    forget(find(parser));
    real_xmlFreeParserCtxt(parser);
}

WRAP(void, xmlHashFree, (xmlHashTable * table, xmlHashDeallocator deallocator))
{
    forget(find(table));
    real_xmlHashFree(table, deallocator);
}

static void release_file(void *file)
{
    real_fclose(file);
}

static void release_converter(void *converter)
{
    real_iconv_close(converter);
}

static void release_document(void *document)
{
    real_xmlFreeDoc(document);
}

static void release_parser(void *parser)
{
    real_xmlFreeDoc(((xmlParserCtxt *)parser)->myDoc); /* NULL unless a callback of the parser ran out */
    real_xmlFreeParserCtxt(parser);
}

static void release_table(void *table)
{
    real_xmlHashFree(table, NULL);
}

WRAP_ACQUIRE(FILE *, fopen64, (const char *path, const char *mode), (path, mode), release_file)
WRAP_ACQUIRE(iconv_t, iconv_open, (const char *to, const char *from), (to, from), release_converter)
WRAP_ACQUIRE(xmlParserCtxt *, xmlNewParserCtxt, (void), (), release_parser)
WRAP_ACQUIRE(xmlHashTable *, xmlHashCreate, (int size), (size), release_table)
WRAP_ACQUIRE(xmlDoc *, xmlCtxtReadMemory,
             (xmlParserCtxt * parser, const char *xml, int size, const char *url, const char *encoding, int options),
             (parser, xml, size, url, encoding, options), release_document)

static void release_resources(struct heap *heap, bool with_blocks)
{
    for (size_t i = heap->count; i-- > 0;) {
        if (with_blocks || heap->items[i].release != real_free) {
            heap->items[i].release(heap->items[i].handle);
            heap->items[i] = heap->items[--heap->count];
        }
    }
}

bool heap_run(struct heap *heap, void (*work)(void *context), void *context)
{
    jmp_buf here;
    current = heap;
    failure = &here;
    if (setjmp(here) != 0) {
        release_resources(current, false);
        current = NULL;
        failure = NULL;
        return false;
    }
    work(context);
    current = NULL;
    failure = NULL;
    return true;
}

void heap_free(struct heap *heap)
{
    release_resources(heap, true);
    real_free(heap->items);
}
