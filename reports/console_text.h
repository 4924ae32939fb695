/* Colours and lines for the parts of the console report. */
#pragma once

#include "reports/formats.h"

#define PLAIN "0"
#define BOLD "1"
#define FAINT "2"
#define RED "1;31"
#define GREEN "1;32"
#define YELLOW "1;33"
#define MAGENTA "1;35"
#define CYAN "36"

extern const char *const verdict_colours[VERDICT_COUNT];

struct console {
    struct text *out;
    struct console_style style;
};

void console_set_colour(const struct console *console, const char *colour);
PRINTF_LIKE(3, 4) void console_paint(const struct console *console, const char *colour, const char *format, ...);
void console_end_line(const struct console *console);
/* After an empty line. */
void console_heading(const struct console *console, const char *heading);
