#include "reports/explanation.h"

#include "support/embedded.h"

#include <fnmatch.h>
#include <string.h>

extern const struct embedded_file check_explanations[];

/* Moves `*at` past the field. NULL if it is empty. */
static const char *take_field(struct arena *arena, const char **at)
{
    const char *start = *at + strspn(*at, " ");
    size_t length = strcspn(start, "|\n");
    *at = start + length + (start[length] == '|');
    while (length > 0 && start[length - 1] == ' ') {
        length--;
    }
    return length > 0 ? arena_copy(arena, start, length) : NULL;
}

static void take_line(struct arena *arena, const char *line, const char *id, struct explanation *explanation)
{
    const struct label pattern = label_format("%.*s", (int)strcspn(line, " \n"), line);
    if (fnmatch(pattern.text, id, 0) != 0) {
        return;
    }
    const char **fields[] = {&explanation->stimulus, &explanation->passes, &explanation->cause};
    take_field(arena, &line);
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        const char *field = take_field(arena, &line);
        *fields[i] = *fields[i] != NULL ? *fields[i] : field;
    }
}

struct explanation check_explain(struct arena *arena, const struct check *check)
{
    struct explanation explanation = {0};
    for (const struct embedded_file *file = check_explanations; file->name != NULL; file++) {
        for (const char *line = file->data; *line != '\0'; line += strspn(line, "\n")) {
            take_line(arena, line, check->id, &explanation);
            line += strcspn(line, "\n");
        }
    }
    return explanation;
}
