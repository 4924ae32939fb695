/* The words of a machine at one moment. */
#pragma once

#include "profiles/profile.h"

struct machine_words {
    uint32_t bits[CONDITION_WORDS]; /* by enum word_kind, and WORD_OF_LINE; 0 where not known */
    uint32_t known;                 /* a bit for each of those */
};

static inline bool word_is_known(const struct machine_words *words, size_t kind)
{
    return (words->known >> kind & 1U) != 0;
}

/* Whether every word that it names is known. */
static inline bool condition_is_known(const struct condition *condition, const struct machine_words *words)
{
    return (condition->words & ~words->known) == 0;
}

/* False if that is not known. */
static inline bool condition_holds(const struct condition *condition, const struct machine_words *words)
{
    uint32_t wrong = 0;
    for (size_t kind = 0; kind < CONDITION_WORDS; kind++) {
        wrong |= (words->bits[kind] & condition->mask[kind]) ^ condition->levels[kind];
    }
    return wrong == 0 && condition_is_known(condition, words);
}
