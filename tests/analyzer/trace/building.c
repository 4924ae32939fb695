#include "tests/analyzer/trace/building.h"

#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

void put(struct text *bytes, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8) {
        text_append_bytes(bytes, &(uint8_t){(uint8_t)value}, 1);
    }
}

void put_hex(struct text *bytes, const char *digits)
{
    for (; digits[strspn(digits, " ")] != '\0'; digits += 2) {
        digits += strspn(digits, " ");
        put(bytes, 1, strtoul((const char[]){digits[0], digits[1], '\0'}, NULL, 16));
    }
}

void put_blf_header(struct text *file)
{
    text_append(file, "LOGG");
    put(file, 140, 144);
}

void put_blf_container(struct text *file, const char *content, size_t size, bool compressed)
{
    uLongf packed_size = compressBound(size);
    Bytef *packed = allocate(packed_size, 1);
    REQUIRE(compress(packed, &packed_size, (const Bytef *)content, size) == Z_OK);
    const size_t stored_size = compressed ? packed_size : size;
    text_append(file, "LOBJ");
    put_hex(file, "1000 0100");
    put(file, 4, 32 + stored_size);
    put(file, 4, 10);
    put(file, 8, compressed ? 2 : 0);
    put(file, 8, size);
    text_append_bytes(file, compressed ? (const char *)packed : content, stored_size);
    put(file, stored_size % 4, 0);
    free(packed);
}
