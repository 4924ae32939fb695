/* A table's rules of behaviour, with their bits and values looked up. docs/behaviour.md explains the four forms. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* A condition can name the words of enum word_kind, and after them what other machines of the line signal. */
    WORD_OF_LINE = 3,
    CONDITION_WORDS,
    LINE_BIT_CUT_PULSE = 1 << 0,
    MOST_BEHAVIOURS_PER_CHECK = 16,
};

enum behaviour_form {
    FORM_REACTION,
    FORM_EXCLUSION,
    FORM_RATE,
    FORM_PROPORTION,
};

enum behaviour_basis {
    BEHAVIOUR_SHALL,
    BEHAVIOUR_INFERRED,
    BEHAVIOUR_ADVICE,
};

/* All of the bits in `mask` have the levels in `levels`. */
struct condition {
    const char *text; /* as the table has it, or NULL: then it always holds */
    uint32_t mask[CONDITION_WORDS];
    uint32_t levels[CONDITION_WORDS];
    uint32_t words; /* a bit for each word that it names */
};

/* `bit` is a mask. Nothing is added for 0. */
static inline void condition_add(struct condition *condition, size_t word, uint32_t bit, bool level)
{
    condition->mask[word] |= bit;
    condition->levels[word] = (condition->levels[word] & ~bit) | (level ? bit : 0);
    condition->words |= (uint32_t)(bit != 0) << word;
}

struct operand {
    const char *text; /* or NULL */
    const struct profile_entry *entry;
};

/* These two are named after their attributes. */
enum condition_use {
    CONDITION_WHEN,
    CONDITION_THEN,
    CONDITION_BEGINS,
    CONDITION_TRIED_BY,
    CONDITION_STATE,
    CONDITION_EXCLUDES,
    CONDITION_WHILE,
    CONDITION_BINDS_IF,
    CONDITION_USE_COUNT,
};

enum operand_use {
    OPERAND_RAISES,
    OPERAND_LOWERS,
    OPERAND_WAITS_FOR,
    OPERAND_OF,
    OPERAND_EQUALS,
    OPERAND_TIMES,
    OPERAND_PER,
    OPERAND_USE_COUNT,
};

struct behaviour {
    enum behaviour_form form;
    const char *name;
    const char *check; /* the id that its findings get; NULL if the table has switched it off */
    const char *stated_clause;
    const char *clause; /* the stated one, else that of the word or value concerned */
    enum behaviour_basis basis;
    bool is_complete; /* the table has every bit and value that it names */
    struct condition conditions[CONDITION_USE_COUNT];
    struct operand operands[OPERAND_USE_COUNT];
    int64_t hold;     /* a shorter command needs no reaction */
    bool is_level;    /* a command counts even if its beginning was not seen */
    bool may_be_slow; /* a late reaction is no warning */
    double factor;
    int64_t over;    /* the least time over which a rate is measured */
    int64_t counts;  /* likewise, the least change */
    double accuracy; /* in percent, or 0 if no standard defines it */
};
