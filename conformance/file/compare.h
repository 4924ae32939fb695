/* What changed between two descriptions of a device, and whether a master that was made for the old one still works. */
#pragma once

#include "conformance/run.h"

enum difference_kind {
    DIFFERENCE_ADDED,
    DIFFERENCE_REMOVED,
    DIFFERENCE_CHANGED,
    DIFFERENCE_KIND_COUNT,
};

struct difference {
    enum difference_kind kind;
    struct place place; /* without a sub-index for a whole object; its line is in the old file if it was removed */
    const char *name;
    const char *change; /* "the type was UNSIGNED16 and is UNSIGNED32"; NULL unless DIFFERENCE_CHANGED */
    const char *breaks; /* what happens to a master, or NULL if it is not affected */
};

/* Its strings may hold any bytes from the files. */
struct differences {
    struct arena arena;
    RUN_LIST(struct difference) list; /* by index and sub-index */
};

void compare_dictionaries(const struct dictionary *before, const struct dictionary *after, struct differences *found);
void differences_free(struct differences *differences);
