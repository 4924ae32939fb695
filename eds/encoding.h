/* The text of a description, and the findings on how it was saved. Private to eds/. */
#pragma once

#include "eds/file.h"

/* Fills `file->content` and sets the format to EDS or XDD. Refuses what is not text. */
bool decode_content(struct eds_file *file, const char *bytes, size_t size);
