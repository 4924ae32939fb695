/* The one table of keys: what each does, and what the footer and the help say of it. */
#pragma once

#include "monitor/ui.h"

enum key_need {
    NEEDS_ANY_SOURCE,
    NEEDS_REPLAY,
    NEEDS_TRACE, /* a replay, also one that has ended */
    NEEDS_BUS,
};

enum {
    RANK_PINNED = 16, /* always in the footer, at its right end */
};

struct binding {
    const char *section; /* of the help; NULL continues the one above */
    uint32_t keys[4];
    const char *label; /* "↑ ↓" */
    const char *help;
    /* `which` is the position of the key in `keys`. Keys that go two ways alternate, backwards first. */
    void (*act)(struct ui *ui, int which);
    unsigned views; /* a bit for each view in which it works */
    enum key_need need;
    int rank; /* its place in the footer, from 1, where the last are the first to give way; 0 for none */
    const char *word;
    const char *(*word_now)(const struct ui *ui); /* in place of `word`; NULL from it leaves the key out */
};

/* NULL past the last. */
const struct binding *binding_at(size_t position);
/* What the footer says of it just now, or NULL. */
const char *binding_word(const struct binding *binding, const struct ui *ui);
void keys_press(struct ui *ui, uint32_t key);
