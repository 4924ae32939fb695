#include "monitor/screen/signals.h"

#include "support/text.h"

#include <signal.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

static const int requests[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU};
static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS};
/* A recording that cannot be written is an error to show, not the end. */
static const int ignored[] = {SIGPIPE, SIGXFSZ};

/* ncurses would handle it, but ignores it while drawing, which loses a Ctrl-Z now and then. */
static const int suspensions[] = {SIGTSTP};

static struct sigaction before[NSIG];
static struct termios modes;
static struct label farewell;
static volatile sig_atomic_t exit_wanted;
static volatile sig_atomic_t suspension_wanted;

static void on_request(int number)
{
    (void)number;
    exit_wanted = 1;
}

static void on_suspension(int number)
{
    (void)number;
    suspension_wanted = 1;
}

/* endwin() is not safe in a signal handler. */
static void on_crash(int number)
{
    tcsetattr(STDOUT_FILENO, TCSANOW, &modes);
    const ssize_t written = write(STDOUT_FILENO, farewell.text, strlen(farewell.text));
    (void)written;
    sigaction(number, &before[number], NULL);
    raise(number);
}

static void install(const int *numbers, size_t count, void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler};
    for (size_t i = 0; i < count; i++) {
        sigaction(numbers[i], &action, &before[numbers[i]]);
    }
}

static void uninstall(const int *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sigaction(numbers[i], &before[numbers[i]], NULL);
    }
}

void signals_catch(void)
{
    exit_wanted = 0;
    farewell = (struct label){""};
    tcgetattr(STDOUT_FILENO, &modes);
    install(requests, COUNT_OF(requests), on_request);
    install(crashes, COUNT_OF(crashes), on_crash);
    install(ignored, COUNT_OF(ignored), SIG_IGN);
    install(suspensions, COUNT_OF(suspensions), on_suspension);
}

void signals_release(void)
{
    uninstall(requests, COUNT_OF(requests));
    uninstall(crashes, COUNT_OF(crashes));
    uninstall(ignored, COUNT_OF(ignored));
    uninstall(suspensions, COUNT_OF(suspensions));
}

void signals_write_on_crash(const char *sequence)
{
    const char *delay = strstr(sequence, "$<"); /* terminfo's notation for padding */
    label_append(&farewell, "%.*s", (int)(delay != NULL ? (size_t)(delay - sequence) : strlen(sequence)), sequence);
}

void signals_end_on_suspension(void)
{
    sigaction(SIGTSTP, &(struct sigaction){.sa_handler = on_request}, NULL);
    exit_wanted |= suspension_wanted;
    suspension_wanted = 0;
}

bool signals_want_exit(void)
{
    return exit_wanted != 0;
}

bool signals_want_suspension(void)
{
    return suspension_wanted != 0;
}

void signals_suspend(void)
{
    uninstall(suspensions, COUNT_OF(suspensions));
    suspension_wanted = 0;
    raise(SIGTSTP);
    install(suspensions, COUNT_OF(suspensions), on_suspension);
}
