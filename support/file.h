/* Reading a whole file of bounded size. */
#pragma once

#include "support/error.h"
#include "support/text.h"

/* `guard` is asked before each file is read, and may refuse it. A program sets it once, before any thread starts. */
void file_set_guard(bool (*guard)(const char *path, struct error *error));
/* Appends the file to `content`. A file of more than `limit` bytes is refused. */
bool file_read(const char *path, size_t limit, struct text *content, struct error *error);
