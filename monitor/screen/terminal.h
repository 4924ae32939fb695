/* The user's terminal: the only file that speaks to ncurses. There is one per process, as its signals are. */
#pragma once

#include "monitor/screen/canvas.h"
#include "support/error.h"

/* A key is a Unicode code point or one of these. */
enum key {
    PRESS_NONE = 0,
    PRESS_TAB = '\t',
    PRESS_ENTER = '\n',
    PRESS_CONTROL_L = 0x0C,
    PRESS_CONTROL_U = 0x15,
    PRESS_ESCAPE = 0x1B,
    PRESS_BACKSPACE = 0x7F,
    PRESS_UP = 0x110000,
    PRESS_DOWN,
    PRESS_LEFT,
    PRESS_RIGHT,
    PRESS_PAGE_UP,
    PRESS_PAGE_DOWN,
    PRESS_HOME,
    PRESS_END,
    PRESS_BACK_TAB,
    PRESS_F1,
    PRESS_F10,
    PRESS_RESIZE,
};

/* Whether terminal_open() can work, found without touching the screen. */
bool terminal_check(const char *command, struct error *error);
/* After that check. Until terminal_close(), the terminal is restored however the process ends or is suspended. */
bool terminal_open(bool ascii, struct error *error);
void terminal_close(void);

/* For a program that must not be suspended: Ctrl-Z then asks it to end. */
void terminal_end_on_suspension(void);
/* True once a signal asked the program to end. Any thread may call it. */
bool terminal_was_signalled(void);
/* True once a signal asked the program to end, or the terminal hung up. */
bool terminal_wants_exit(void);
/*
 * PRESS_NONE if the time passed or a signal came. Keys come from /dev/tty when standard input carries a trace.
 * Ctrl-Z suspends the process in here, and PRESS_RESIZE follows.
 */
uint32_t terminal_read_key(int64_t timeout);
/* A blank canvas of the terminal's present size. */
struct canvas *terminal_canvas(void);
/* Shows that canvas. It may block for as long as the terminal takes no output. */
void terminal_show(void);
/* The next terminal_show() paints every cell anew. */
void terminal_repaint(void);
