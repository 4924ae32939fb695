#include "cli/ending.h"

#include "cli/command.h"
#include "cli/dcf_file.h"
#include "master/guard/stop.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_NUMBERS = 1000,
};

static bool write_new_file(const struct dictionary *as_found, const char *folder, struct text *path)
{
    errno = EEXIST;
    for (unsigned number = 1; errno == EEXIST && number <= MOST_NUMBERS; number++) {
        text_clear(path);
        text_format(path, "%s/node%u-as-found-%u.dcf", folder, as_found->info.node, number);
        if (dcf_write_new(as_found, text_string(path))) {
            return true;
        }
    }
    return false;
}

void leave_settings_file(const struct dictionary *as_found)
{
    const char *temporary = getenv("TMPDIR");
    struct text path = {0};
    if (write_new_file(as_found, ".", &path) ||
        write_new_file(as_found, temporary != NULL ? temporary : "/tmp", &path)) {
        complain("some settings of node %u differ from before the test; %s contains the earlier values, and 'cia420 "
                 "restore' writes them to the node",
                 as_found->info.node, text_string(&path));
    } else {
        complain("cannot write %s: %s; write down the values that the check node.restored lists", text_string(&path),
                 strerror(errno));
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
