#include "cli/compare_descriptions.h"

#include "cli/command.h"
#include "cli/description_remarks.h"
#include "conformance/file/compare.h"
#include "eds/eds.h"

static void print_difference(const struct difference *difference)
{
    static const char *const kinds[DIFFERENCE_KIND_COUNT] = {"added", "removed", "changed"};
    struct text line = {0};
    struct text printable = {0};
    text_format(&line, "%-7s  %-7s  %s", kinds[difference->kind], place_label(difference->place).text,
                difference->name);
    if (difference->change != NULL) {
        text_format(&line, ": %s", difference->change);
    }
    text_append_printable(&printable, text_string(&line), line.length);
    puts(text_string(&printable));
    if (difference->breaks != NULL) {
        printf("%18sThis can break a master: %s.\n", "", difference->breaks);
    }
    text_free(&line);
    text_free(&printable);
}

static int print_differences(const struct dictionary *before, const struct dictionary *after)
{
    struct differences differences;
    size_t counts[DIFFERENCE_KIND_COUNT] = {0};
    size_t breaking = 0;
    compare_dictionaries(before, after, &differences);
    for (size_t i = 0; i < differences.list.count; i++) {
        const struct difference *difference = &differences.list.items[i];
        print_difference(difference);
        counts[difference->kind]++;
        breaking += difference->breaks != NULL;
    }
    if (differences.list.count == 0) {
        puts("The two files describe the same dictionary.");
    } else {
        printf("%zu added, %zu removed, %zu changed; %zu of these can break a master.\n", counts[DIFFERENCE_ADDED],
               counts[DIFFERENCE_REMOVED], counts[DIFFERENCE_CHANGED], breaking);
    }
    differences_free(&differences);
    return breaking > 0 ? EXIT_FAILED : EXIT_PASSED;
}

int compare_descriptions(const char *old_path, const char *new_path)
{
    struct error error;
    struct eds_file *before = eds_read(old_path, &error);
    struct eds_file *after = before != NULL ? eds_read(new_path, &error) : NULL;
    int status = EXIT_NO_VERDICT;
    if (after == NULL) {
        complain("%s", error.message);
    } else {
        status = print_differences(eds_dictionary(before), eds_dictionary(after));
        remark_on_reading(before);
        remark_on_reading(after);
    }
    eds_free(before);
    eds_free(after);
    return status;
}
