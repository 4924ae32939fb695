/* Binary traces, put together byte by byte. */
#pragma once

#include "support/text.h"

/* Little-endian; `size` may be more than 8, for zeros. */
void put(struct text *bytes, size_t size, uint64_t value);
/* `digits` is hexadecimal, with blanks as wanted. */
void put_hex(struct text *bytes, const char *digits);

/* A file header that states no size. */
void put_blf_header(struct text *file);
void put_blf_container(struct text *file, const char *content, size_t size, bool compressed);
