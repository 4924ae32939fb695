/* What our devices do to a master. They only stimulate: the rules that judge a recording judge the answer. */
#pragma once

#include "conformance/master/stand.h"

struct provocation {
    const char *name;          /* "an alarm" */
    const char *const *checks; /* that it serves; ends with NULL */
    /* Returns when it has been held for long enough, or when the test must end. */
    void (*play)(struct stand *stand);
    enum role role; /* the status bit that a device must have for it, or ROLE_NONE */
};

/* In the order in which they are played; ends with {0}. */
extern const struct provocation provocations[];
