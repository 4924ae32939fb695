#include "cli/command.h"
#include "support/suggest.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum {
    RESERVE_BYTES = 4 << 20, /* enough to stop a machine, restore its settings and write the reports */
};

static void *reserve;
static bool ran_out_of_memory;

/* A command that catches SIGTERM has something to finish, so it is asked to, and gets the reserve for that. */
static void handle_exhaustion(void)
{
    struct sigaction action;
    const bool can_finish = reserve != NULL && sigaction(SIGTERM, NULL, &action) == 0 && action.sa_handler != SIG_DFL &&
                            action.sa_handler != SIG_IGN;
    fprintf(stderr, "cia420: out of memory; %s\n",
            ran_out_of_memory
                ? "the run could not be ended properly. If it commanded a machine, check that the machine has stopped"
                : "the command ends early. Free some memory or raise the memory limit, and run the command again");
    ran_out_of_memory = true;
    if (!can_finish) {
        exit(EXIT_NO_VERDICT);
    }
    free(reserve);
    reserve = NULL;
    raise(SIGTERM);
}

static void print_overview(FILE *stream)
{
    static const char *const headings[JOB_COUNT] = {
        [JOB_TEST] = "Test a device or a master",
        [JOB_WATCH] = "Watch a line and find its faults",
        [JOB_SET_UP] = "Set up, run or simulate devices",
        [JOB_LOOK_UP] = "Look something up",
    };
    fputs("Usage: cia420 COMMAND [OPTION]...\n\n"
          "Conformance tests and a bus analyser for CiA 420 (EUROMAP 27) devices.\n",
          stream);
    for (enum command_job job = JOB_TEST; job < JOB_COUNT; job++) {
        fprintf(stream, "\n%s:\n", headings[job]);
        for (size_t i = 0; command_at(i) != NULL; i++) {
            if (command_at(i)->job == job) {
                fprintf(stream, "  %-12s %s\n", command_at(i)->name, command_at(i)->summary);
            }
        }
    }
    fputs("\n"
          "Try it without hardware:\n"
          "  cia420 test --bus sim:saw\n\n"
          "'cia420 COMMAND --help' lists the options of a command.\n"
          "'cia420 --version' prints the version.\n"
          "Exit status: 0 nothing failed, 1 something failed, 2 no verdict.\n",
          stream);
}

static const struct command *find_command(const char *name)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; command_at(i) != NULL; i++) {
        if (strcmp(command_at(i)->name, name) == 0) {
            return command_at(i);
        }
        suggestion_offer(&suggestion, command_at(i)->name);
    }
    if (name[0] == '-') {
        complain("'%s' comes before the command; write the command first, then its options (see 'cia420 --help')",
                 name);
        return NULL;
    }
    complain("unknown command '%s'%s (see 'cia420 --help')", name, suggestion_hint(&suggestion).text);
    return NULL;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_NO_VERDICT;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("cia420 " CIA420_VERSION);
        return EXIT_PASSED;
    }
    const bool wants_help =
        strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0;
    if (wants_help && argc == 2) {
        print_overview(stdout);
        return EXIT_PASSED;
    }
    const struct command *command = find_command(argv[wants_help ? 2 : 1]);
    if (command == NULL) {
        return EXIT_NO_VERDICT;
    }
    if (wants_help) {
        command_print_help(command, stdout);
        return EXIT_PASSED;
    }
    return command_execute(command, argc - 1, argv + 1);
}

int main(int argc, char **argv)
{
    memory_set_handler(handle_exhaustion);
    reserve = allocate(1, RESERVE_BYTES);
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit then fails like one to a full disk */
    const int status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return complain("cannot write to standard output: %s", strerror(errno));
    }
    return ran_out_of_memory ? EXIT_NO_VERDICT : status;
}
