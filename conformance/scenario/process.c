#include "conformance/scenario/process.h"

#include "support/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    CHANNEL = STDERR_FILENO + 1, /* in the child */
    STATUS_NOT_RUN = 127,
    STATUS_OF_SIGNAL = 128,
};

/* The child keeps neither the bus nor a report. Its output goes to stderr, since a report may go to stdout. */
static void isolate(int channel)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGTTOU, SIG_IGN);
    dup2(channel, CHANNEL);
    fcntl(CHANNEL, F_SETFD, FD_CLOEXEC);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    closefrom(CHANNEL + 1);
}

/* Returns in both processes; in the child `process->id` is 0. */
static bool start(struct process *process, bool is_socket, struct error *error)
{
    int ends[2];
    if ((is_socket ? socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) : pipe2(ends, O_CLOEXEC)) != 0) {
        return error_set(error, "no process can be started: %s", strerror(errno));
    }
    fflush(NULL); /* or the child would write it once more */
    *process = (struct process){fork(), ends[0]};
    if (process->id == 0) {
        isolate(ends[1]);
        return true;
    }
    if (process->id < 0) {
        error_set(error, "no process can be started: %s", strerror(errno));
        close(ends[0]);
    } else {
        setpgid(process->id, process->id); /* whoever comes first */
    }
    close(ends[1]);
    return process->id > 0;
}

bool process_start_script(struct process *process, const struct script_job *job, struct error *error)
{
    const bool is_started = start(process, true, error);
    if (is_started && process->id == 0) {
        interpreter_run(job, CHANNEL);
    }
    return is_started;
}

bool process_start_command(struct process *process, const char *command, struct error *error)
{
    const bool is_started = start(process, false, error);
    if (is_started && process->id == 0) {
        dup2(CHANNEL, STDOUT_FILENO);
        execl("/bin/sh", "sh", "-c", command, (char *)NULL);
        _exit(STATUS_NOT_RUN);
    }
    return is_started;
}

bool process_has_ended(struct process *process, int *status)
{
    int raw = 0;
    if (waitpid(process->id, &raw, WNOHANG) == 0) {
        return false;
    }
    *status = WIFEXITED(raw) ? WEXITSTATUS(raw) : STATUS_OF_SIGNAL + WTERMSIG(raw);
    process->id = 0;
    return true;
}

void process_close(struct process *process)
{
    if (process->id > 0) {
        kill(-process->id, SIGKILL);
        kill(process->id, SIGKILL);
        while (waitpid(process->id, NULL, 0) < 0 && errno == EINTR) {
        }
    }
    close(process->channel);
}

bool input_is_ready(int descriptor, int64_t patience)
{
    struct pollfd wanted = {descriptor, POLLIN};
    const struct timespec time = to_timespec(patience);
    return ppoll(&wanted, 1, &time, NULL) > 0;
}
