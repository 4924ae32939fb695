/* The one reader of the text files that users write, in whatever form their editor saved them. */
#pragma once

#include "support/error.h"
#include "support/text.h"

/*
 * Fills `content` with UTF-8 whose lines end in LF. It takes UTF-8, UTF-16, UTF-32 and Windows-1252, and lines that end
 * in CR. Byte-order marks and Ctrl-Z are dropped, also where files were joined, and no-break spaces become spaces.
 */
bool text_file_read(const char *path, size_t limit, struct text *content, struct error *error);

struct text_line {
    const char *path;
    uint32_t number;
    char *text; /* without blanks at its ends; the parser may change it, but must copy what it keeps */
};

/* A format with one statement on each line. */
struct line_format {
    const char *name; /* "waiver" */
    unsigned newest;  /* the highest N of a line "format N" that is understood */
    bool (*parse)(void *context, struct text_line *line, struct error *error);
};

/* Parses each line but the empty ones, those that start with #, and the optional "format N". */
bool text_file_parse(const char *path, const struct line_format *format, void *context, struct error *error);
/* Cuts the first word off the line; "" at its end. */
char *text_line_take_word(struct text_line *line);
/* As error_set(), after "PATH:NUMBER: ". */
PRINTF_LIKE(3, 4) bool text_line_error(const struct text_line *line, struct error *error, const char *format, ...);
