/* Leaving the terminal usable whichever signal ends the program. Private to terminal.c. */
#pragma once

#include <stdbool.h>

/* Call before the terminal's modes are changed: a crash puts back those of this moment. */
void signals_catch(void);
void signals_release(void);
/* Adds a terminfo string to what is written when the program crashes. */
void signals_write_on_crash(const char *sequence);
/* Until signals_release(), Ctrl-Z asks for the exit. */
void signals_end_on_suspension(void);

bool signals_want_exit(void);
bool signals_want_suspension(void);
/* Stops the process as Ctrl-Z would, and returns when it is continued. */
void signals_suspend(void);
