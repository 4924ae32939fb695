#include "cli/interrupt.h"

#include "support/memory.h"

#include <signal.h>

static const int requests[] = {SIGINT, SIGTERM, SIGHUP};
static const int fatal_or_suspending[] = {SIGQUIT, SIGTSTP, SIGPIPE};

static volatile sig_atomic_t requested;

static void handle(const int *numbers, size_t count, void (*handler)(int number), int flags)
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
    for (size_t i = 0; i < count; i++) {
        struct sigaction present;
        sigaction(numbers[i], NULL, &present);
        if (numbers[i] != SIGHUP || present.sa_handler != SIG_IGN) { /* nohup asks us to outlast the terminal */
            sigaction(numbers[i], &action, NULL);
        }
    }
}

static void remember(int number)
{
    (void)number;
    requested = 1;
}

/* The next request is without SA_RESTART: it is the way out when nobody reads the output. */
static void remember_patiently(int number)
{
    remember(number);
    handle(requests, COUNT_OF(requests), remember, 0);
}

void interrupt_catch(void)
{
    handle(requests, COUNT_OF(requests), remember_patiently, SA_RESTART); /* poll() ends early all the same */
}

void interrupt_raise_shield(void)
{
    /* Without SA_RESTART, because a stalled recording must not keep the node Operational. */
    handle(requests, COUNT_OF(requests), remember, 0);
    handle(fatal_or_suspending, COUNT_OF(fatal_or_suspending), remember, 0);
}

void interrupt_lower_shield(void)
{
    handle(fatal_or_suspending, COUNT_OF(fatal_or_suspending), SIG_DFL, 0);
    interrupt_catch();
}

bool interrupt_requested(void)
{
    return requested != 0;
}
