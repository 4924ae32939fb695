/* A profile table in memory: what the texts say of each object, and how firmly. See docs/profiles.md. */
#pragma once

#include "canopen/dictionary.h"
#include "profiles/behaviour.h"
#include "profiles/role.h"

/* The separate facts that a table states of an object or entry. */
enum fact {
    FACT_PRESENCE = 1 << 0,
    FACT_TYPE = 1 << 1, /* of an object: its object code */
    FACT_ACCESS = 1 << 2,
    FACT_MAPPING = 1 << 3,
    FACT_RANGE = 1 << 4,
    FACT_DEFAULT = 1 << 5,
    FACT_UNIT = 1 << 6,
    FACT_BEHAVIOUR = 1 << 7,
    FACT_ALL = 0xFF,
};

/* Neither kind of fact may fail a device. */
struct fact_basis {
    uint8_t inferred; /* no text states these */
    uint8_t lenient;  /* a text states these, but contradicts itself or does not say "shall" */
};

enum category {
    CATEGORY_OPTIONAL,
    CATEGORY_MANDATORY, /* of an entry: when its object is present */
    CATEGORY_FORBIDDEN,
};

enum mapping_rule {
    MAPPING_OPTIONAL,
    MAPPING_NO,
    MAPPING_DEFAULT, /* must be mappable */
};

enum {
    RANGE_MAX_INTERVALS = 4,
    WORD_MAX_BITS = 32,
};

struct interval {
    int64_t low;
    int64_t high;
};

/* No intervals: whatever the type holds. */
struct range {
    size_t count;
    bool plus_node;
    struct interval intervals[RANGE_MAX_INTERVALS]; /* rising */
};

struct profile_entry {
    uint16_t index; /* the first one, for an object that repeats */
    uint8_t sub;
    const char *name;
    const char *signal; /* short name in decoded output ("counter"), or NULL */
    enum role role;
    bool role_is_stated; /* by `acts-as`, so that no name changes it */
    const char *clause;  /* "CiA 420-4, 6.6" */
    struct fact_basis basis;
    enum category category;
    uint16_t type;
    enum access access;    /* ACCESS_UNKNOWN: the manufacturer chooses */
    bool must_be_readable; /* whatever else the manufacturer chooses */
    enum mapping_rule mapping;
    struct range range;
    struct value initial;  /* the default, if the text fixes one */
    uint16_t initial_from; /* the default is the value of this VAR, or 0 */
    struct value misprint; /* what the standard prints in place of the default; to follow it only warns */
    struct value example;  /* for templates and the simulator, where the manufacturer chooses; never judged */
    const char *unit;      /* UTF-8, or NULL */
    uint8_t decimals;      /* one count is 10^-decimals units */
    struct value special;  /* a value with a meaning of its own, which `special_text` gives */
    const char *special_text;
    bool is_parameter;          /* a setting that commands nothing; any other writable entry counts as a set value */
    bool fixed_in_operational;  /* writable, but not in Operational */
    uint16_t echoes;            /* gives back the value of this VAR, or 0 */
    bool set_locally;           /* the echo may also show a value that was set at the machine */
                                /* Names of bits, or NULL. */
    const char *zero_unless;    /* the value is 0 while this control or configuration bit is clear */
    const char *ignored_while;  /* the value has no meaning while this control bit is set */
    const char *ignored_unless; /* ...or while this one is clear */
};

struct profile_object {
    uint16_t index;
    uint16_t last_index; /* above `index` for a row that describes a run of like objects, such as 1400h to 15FFh */
    uint8_t code;
    const char *name;
    const char *clause;
    struct fact_basis basis;
    enum category category;
    uint16_t required_with;        /* mandatory when this object is present, or 0 */
    bool in_template;              /* optional, yet part of templates and simulated devices */
    struct profile_entry *entries; /* by rising sub-index */
    size_t entry_count;
};

enum word_kind {
    WORD_STATUS,
    WORD_CONTROL,
    WORD_CONFIGURATION,
    WORD_KIND_COUNT,
};

enum bit_kind {
    BIT_STATE,
    BIT_FAULT,
    BIT_ALARM,
    BIT_BUTTON, /* a command or request, which should stay set for 100 ms */
    BIT_EVENT,  /* each rise is worth a line in a timeline, such as a cut */
    BIT_EDGE,   /* acts on either edge */
};

struct profile_bit {
    const char *name;   /* "ready"; NULL for a reserved bit */
    const char *symbol; /* the text's abbreviation: "sr" */
    const char *meaning;
    enum bit_kind kind;
    enum role role;
    bool inferred;         /* its position, or that it is reserved */
    const char *opposes;   /* of a start bit: the name of its stop bit, else NULL */
    uint16_t announces[2]; /* objects that a set configuration bit promises, or 0 */
};

struct profile_word {
    uint16_t index; /* 0 if the profile has no such word */
    uint8_t width;  /* 0 if its bits are unknown: show it raw */
    const char *clause;
    uint32_t reserved;          /* all reserved bits */
    uint32_t reserved_inferred; /* those of them that no text shows as reserved */
    uint32_t inferred;          /* named bits whose position is inferred */
    struct profile_bit bits[WORD_MAX_BITS];
};

struct profile {
    struct arena arena;
    const char *name;
    const char *title;              /* "Saw" */
    const char *source;             /* "CiA 420-4 (the copy states no version)" */
    const char *note;               /* said whenever recognition chooses this table, or NULL */
    uint16_t number;                /* the low word of 1000h, or 0 for any */
    int64_t sync_period;            /* or 0 */
    bool abstract;                  /* only a base for other tables */
    bool recognisable;              /* its shape tells it from the others */
    struct profile_object *objects; /* by rising index */
    size_t object_count;
    const struct profile_entry *entries_by_role[ROLE_COUNT];
    struct profile_word words[WORD_KIND_COUNT];
    struct behaviour *behaviours;
    size_t behaviour_count;
};

_Static_assert((int)WORD_OF_LINE == (int)WORD_KIND_COUNT, "a condition has a place for each word");

/* NULL if the table says nothing of it, or if `profile` is NULL. */
const struct profile_object *profile_object(const struct profile *profile, uint16_t index);
const struct profile_entry *profile_entry(const struct profile *profile, uint16_t index, uint8_t sub);
/* NULL if no entry has the role, or if `profile` is NULL. */
const struct profile_entry *profile_entry_by_role(const struct profile *profile, enum role role);
/* The mask of the bit in that word; 0 if none has the role, or if `profile` is NULL. */
uint32_t profile_bit_by_role(const struct profile *profile, enum word_kind kind, enum role role);
/* The next rule of that check for which the table has all bits and values, or NULL. Start with `*cursor` 0. */
const struct behaviour *profile_next_behaviour(const struct profile *profile, const char *check, size_t *cursor);
/* The word at `index`, if there is one and its bits are known. */
const struct profile_word *profile_word_at(const struct profile *profile, uint16_t index);
/* The number of the bit, or -1. */
int profile_bit_by_name(const struct profile_word *word, const char *name);
/* The bits whose meaning no text confirms, which must never be set in a control word that is sent. */
uint32_t word_uncertain_bits(const struct profile_word *word);
const char *word_kind_name(enum word_kind kind);

/* Whether a device with this dictionary must have the object. */
bool profile_object_required(const struct profile_object *object, const struct dictionary *dictionary);
/* Whether breaking the fact may fail a device. */
bool fact_binds(struct fact_basis basis, enum fact fact);
bool fact_is_inferred(struct fact_basis basis, enum fact fact);

/* Whether the clause is one of CiA 301, which every table includes, and not a device profile's own. */
bool clause_is_cia301(const char *clause);
/* "CiA 301" or "the profile", for messages. */
const char *clause_authority(const char *clause);
/* False for a NULL row. */
bool profile_entry_is_misprint(const struct profile_entry *row, int64_t value);
/* The bytes of a PDO that follows a misprint in its mapping record at `index`; 0 if there is no misprint. */
unsigned profile_misprinted_length(const struct profile *profile, uint16_t index);

/* Whether the range also confines what may be written. Where a mapping may be variable, it is only the default's. */
bool profile_entry_bounds_writes(const struct profile_entry *row);
bool range_contains(const struct range *range, uint8_t node, int64_t value);
/* "0 to 10000", "0 or 2 to 3"; COB-IDs and mapping entries in hexadecimal. `node` 0 leaves "$NODEID+" in. */
struct label profile_range_label(const struct profile_entry *entry, uint8_t node);
/* "12.50 %", or the meaning of a special value. */
struct label profile_quantity_label(const struct profile_entry *entry, int64_t value);
/* Whether people read this entry's values in hexadecimal: COB-IDs, mapping entries, the device type and identity. */
bool entry_is_hexadecimal(uint16_t index, uint8_t sub);
/* As people read it: COB-IDs and mapping entries in hexadecimal, $NODEID left in. */
struct label entry_value_label(uint16_t index, uint8_t sub, uint16_t type, const struct value *value);
/* "UNSIGNED16 rw, mappable, 0 to 10000, default 0" */
struct label profile_entry_label(const struct profile_entry *row);
