#include "cli/ending.h"

#include "cli/command.h"
#include "eds/eds.h"
#include "master/guard/stop.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_NUMBERS = 1000,
};

/* An older file may hold the only record of a calibration, so none is overwritten. */
static bool write_new_file(const struct dictionary *as_found, const char *folder, struct text *path)
{
    FILE *stream = NULL;
    struct label name = {""};
    errno = EEXIST;
    for (unsigned number = 1; stream == NULL && errno == EEXIST && number <= MOST_NUMBERS; number++) {
        name = label_format("node%u-as-found-%u.dcf", as_found->info.node, number);
        text_clear(path);
        text_format(path, "%s/%s", folder, name.text);
        stream = fopen(text_string(path), "wx");
    }
    if (stream == NULL) {
        return false;
    }
    eds_write(as_found, name.text, stream);
    const bool has_failed = ferror(stream) != 0;
    if (fclose(stream) != 0 || has_failed) {
        const int cause = errno;
        remove(text_string(path));
        errno = cause;
        return false;
    }
    return true;
}

void leave_settings_file(const struct dictionary *as_found)
{
    const char *temporary = getenv("TMPDIR");
    struct text path = {0};
    if (write_new_file(as_found, ".", &path) ||
        write_new_file(as_found, temporary != NULL ? temporary : "/tmp", &path)) {
        complain("node %u has settings that are not as found; %s has each as a ParameterValue, to put them back",
                 as_found->info.node, text_string(&path));
    } else {
        complain("cannot write %s: %s; note the values that node.restored names", text_string(&path), strerror(errno));
    }
    text_free(&path);
}

static bool are_one_file(int first, int second)
{
    struct stat a;
    struct stat b;
    return fstat(first, &a) == 0 && fstat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

void warn_of_running_machine(uint8_t node, bool is_output_for_people)
{
    const struct label warning = machine_stop_warning(node);
    if (!is_output_for_people || !are_one_file(STDOUT_FILENO, STDERR_FILENO)) {
        fprintf(stderr, "%s%s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", warning.text);
    }
    if (is_output_for_people) {
        printf("%s%s\n", isatty(STDOUT_FILENO) ? "\r\033[K" : "", warning.text);
        fflush(stdout);
    }
}
