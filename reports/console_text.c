#include "reports/console_text.h"

#include "reports/wording.h"

const char *const verdict_colours[VERDICT_COUNT] = {GREEN, RED, YELLOW, CYAN, MAGENTA};

void console_set_colour(const struct console *console, const char *colour)
{
    if (console->style.colour) {
        text_format(console->out, "\033[%sm", colour);
    }
}

void console_paint(const struct console *console, const char *colour, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    console_set_colour(console, colour);
    say_list(console->out, format, arguments);
    console_set_colour(console, PLAIN);
    va_end(arguments);
}

void console_end_line(const struct console *console)
{
    text_append(console->out, "\n");
}

void console_heading(const struct console *console, const char *heading)
{
    console_end_line(console);
    console_paint(console, BOLD, "%s", heading);
    console_end_line(console);
}
