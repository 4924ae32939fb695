#include "monitor/screen/terminal.h"

#include "monitor/screen/signals.h"
#include "support/duration.h"

#define NCURSES_WIDECHAR 1
#define NCURSES_NOMACROS 1
#include <curses.h>
#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <term.h>
#include <unistd.h>

enum {
    ESCAPE_DELAY_MS = 50, /* tells the Esc key from the start of another key's sequence */
    DEFAULT_COLOUR = -1,
    GREY_OF_256 = 244, /* legible on a dark and on a light background */
};

static const struct look {
    short foreground;
    short background;
    attr_t coloured;
    attr_t monochrome;
} looks[STYLE_COUNT] = {
    [STYLE_PLAIN] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_FAINT] = {GREY_OF_256, DEFAULT_COLOUR, A_NORMAL, A_DIM},
    [STYLE_STRONG] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_ACCENT] = {COLOR_CYAN, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_TITLE] = {COLOR_CYAN, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_GOOD] = {COLOR_GREEN, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_WARNING] = {COLOR_YELLOW, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_BAD] = {COLOR_RED, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_ALARM] = {COLOR_BLACK, COLOR_YELLOW, A_NORMAL, A_REVERSE},
    [STYLE_FAULT] = {COLOR_WHITE, COLOR_RED, A_BOLD, A_REVERSE | A_BOLD},
    [STYLE_CHANGED] = {COLOR_MAGENTA, DEFAULT_COLOUR, A_BOLD, A_BOLD | A_UNDERLINE},
    [STYLE_BAR] = {COLOR_BLACK, COLOR_CYAN, A_NORMAL, A_REVERSE},
    [STYLE_SELECTED] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_REVERSE | A_BOLD, A_REVERSE | A_BOLD},
};

static struct {
    SCREEN *screen;
    FILE *keyboard;
    bool hung_up;
    attr_t attributes[STYLE_COUNT];
    struct canvas canvas;
    struct canvas last_drawn; /* rows that still look like this are not handed to ncurses again */
} terminal;

static const char *capability(const char *name)
{
    const char *value = tigetstr(name);
    return value != NULL ? value : "";
}

static FILE *open_keyboard(struct error *error)
{
    FILE *keyboard =
        isatty(STDIN_FILENO) ? fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "r") : fopen("/dev/tty", "re");
    if (keyboard == NULL) {
        error_set(error,
                  "this command needs a terminal for its keys, but cannot open /dev/tty: %s. Run it in a terminal",
                  strerror(errno));
    }
    return keyboard;
}

bool terminal_check(const char *command, struct error *error)
{
    static const char instead[] = "For plain text, use 'cia420 decode' or 'cia420 analyze'";
    if (!isatty(STDOUT_FILENO)) {
        return error_set(error, "%s needs a terminal, but its output does not go to one. Over ssh, use 'ssh -t'. %s",
                         command, instead);
    }
    const char *name = getenv("TERM");
    int status = 0;
    const bool known = setupterm(NULL, STDOUT_FILENO, &status) == OK;
    const bool capable = known && capability("cup")[0] != '\0';
    if (known) {
        del_curterm(cur_term);
    }
    return capable || error_set(error, "the terminal type '%s' %s. Try TERM=xterm. %s", name != NULL ? name : "",
                                known ? "cannot place its cursor" : "is unknown here", instead);
}

static void choose_attributes(void)
{
    const char *no_colour = getenv("NO_COLOR");
    const bool coloured = (no_colour == NULL || no_colour[0] == '\0') && has_colors() && start_color() == OK &&
                          use_default_colors() == OK;
    for (int style = 0; style < STYLE_COUNT; style++) {
        const struct look *look = &looks[style];
        const bool has_pair = coloured && look->foreground < COLORS &&
                              init_pair((short)(style + 1), look->foreground, look->background) == OK;
        terminal.attributes[style] = has_pair ? look->coloured | (attr_t)COLOR_PAIR(style + 1) : look->monochrome;
    }
}

bool terminal_open(bool ascii, struct error *error)
{
    terminal.keyboard = open_keyboard(error);
    if (terminal.keyboard == NULL) {
        return false;
    }
    setlocale(LC_CTYPE, "");
    terminal.canvas.ascii = ascii || strcmp(nl_langinfo(CODESET), "UTF-8") != 0;
    signals_catch(); /* first, so that ncurses adds a handler only for resizing */
    terminal.screen = newterm(NULL, stdout, terminal.keyboard);
    if (terminal.screen == NULL) {
        signals_release();
        fclose(terminal.keyboard);
        return error_set(error, "the terminal could not be set up. Try TERM=xterm");
    }
    static const char *const restoring[] = {"sgr0", "cnorm", "rmkx", "rmcup"};
    for (size_t i = 0; i < COUNT_OF(restoring); i++) {
        signals_write_on_crash(capability(restoring[i]));
    }
    cbreak();
    noecho();
    curs_set(0);
    keypad(stdscr, true);
    nodelay(stdscr, true);
    typeahead(-1);
    set_escdelay(ESCAPE_DELAY_MS);
    choose_attributes();
    return true;
}

void terminal_close(void)
{
    endwin();
    signals_release();
    delscreen(terminal.screen);
    fclose(terminal.keyboard);
    canvas_free(&terminal.canvas);
    canvas_free(&terminal.last_drawn);
    memset(&terminal, 0, sizeof terminal);
}

void terminal_end_on_suspension(void)
{
    signals_end_on_suspension();
}

bool terminal_was_signalled(void)
{
    return signals_want_exit();
}

bool terminal_wants_exit(void)
{
    return terminal.hung_up || signals_want_exit();
}

static uint32_t waiting_key(void)
{
    static const struct {
        wint_t code;
        enum key key;
    } function_keys[] = {
        {KEY_UP, PRESS_UP},         {KEY_DOWN, PRESS_DOWN},           {KEY_LEFT, PRESS_LEFT}, {KEY_RIGHT, PRESS_RIGHT},
        {KEY_PPAGE, PRESS_PAGE_UP}, {KEY_NPAGE, PRESS_PAGE_DOWN},     {KEY_HOME, PRESS_HOME}, {KEY_END, PRESS_END},
        {KEY_BTAB, PRESS_BACK_TAB}, {KEY_ENTER, PRESS_ENTER},         {KEY_F(1), PRESS_F1},   {KEY_F(10), PRESS_F10},
        {KEY_RESIZE, PRESS_RESIZE}, {KEY_BACKSPACE, PRESS_BACKSPACE},
    };
    wint_t code = 0;
    const int kind = wget_wch(stdscr, &code);
    if (kind == OK) {
        return code == '\b' ? PRESS_BACKSPACE : code;
    }
    for (size_t i = 0; kind == KEY_CODE_YES && i < COUNT_OF(function_keys); i++) {
        if (function_keys[i].code == code) {
            return function_keys[i].key;
        }
    }
    return PRESS_NONE;
}

uint32_t terminal_read_key(int64_t timeout)
{
    if (signals_want_suspension()) {
        endwin();
        signals_suspend();
        wrefresh(stdscr); /* takes the terminal back */
        return PRESS_RESIZE;
    }
    const uint32_t key = waiting_key();
    if (key != PRESS_NONE || timeout <= 0) {
        return key;
    }
    /* ncurses would wait too, but it cannot tell a terminal that hung up from a quiet one. */
    struct pollfd keyboard = {.fd = fileno(terminal.keyboard), .events = POLLIN};
    const int ready = poll(&keyboard, 1, (int)((timeout + MILLISECOND - 1) / MILLISECOND));
    terminal.hung_up = ready > 0 && (keyboard.revents & (POLLHUP | POLLERR | POLLNVAL)) != 0;
    return ready == 0 || terminal.hung_up ? PRESS_NONE : waiting_key();
}

struct canvas *terminal_canvas(void)
{
    canvas_reset(&terminal.canvas, getmaxx(stdscr), getmaxy(stdscr));
    return &terminal.canvas;
}

static void show_row(int y, const struct cell *cells, int width)
{
    wmove(stdscr, y, 0);
    wclrtoeol(stdscr);
    for (int x = 0; x < width; x++) {
        const wchar_t character = (wchar_t)cells[x].code;
        if (character != 0 && (character != ' ' || cells[x].style != STYLE_PLAIN)) {
            wattrset(stdscr, (int)terminal.attributes[cells[x].style]);
            mvwaddnwstr(stdscr, y, x, &character, 1);
        }
    }
}

void terminal_show(void)
{
    const struct canvas *canvas = &terminal.canvas;
    if (terminal.last_drawn.width != canvas->width || terminal.last_drawn.height != canvas->height) {
        canvas_reset(&terminal.last_drawn, canvas->width, canvas->height);
        werase(stdscr);
    }
    const size_t width = (size_t)canvas->width;
    for (int y = 0; y < canvas->height; y++) {
        const struct cell *row = &canvas->cells[(size_t)y * width];
        struct cell *last_drawn = &terminal.last_drawn.cells[(size_t)y * width];
        if (memcmp(row, last_drawn, width * sizeof *row) != 0) {
            memcpy(last_drawn, row, width * sizeof *row);
            show_row(y, row, canvas->width);
        }
    }
    wrefresh(stdscr);
}

void terminal_repaint(void)
{
    canvas_free(&terminal.last_drawn);
    clearok(curscr, true);
}
