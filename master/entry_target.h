/* An entry by its index or name, and its values as people type and read them. */
#pragma once

#include "profiles/profile.h"
#include "support/error.h"

struct entry_target {
    uint16_t index;
    uint8_t sub;
    const struct profile_entry *row; /* or NULL */
    const struct entry *described;   /* or NULL */
    const struct profile_word *word; /* or NULL */
    uint16_t type;                   /* TYPE_UNKNOWN where neither knows it */
};

/* "6030", "0x6030", "6030h", "1018:01" or "1018sub1". */
bool target_parse_index(const char *text, uint16_t *index, uint8_t *sub);
/* An index as above, or a name from the profile or the dictionary, which may be NULL. */
bool target_find(struct entry_target *target, const char *text, const struct profile *profile,
                 const struct dictionary *dictionary, struct error *error);
/* "6030:00 Status word" */
struct label target_label(const struct entry_target *target);
/* Appends the wire bytes of a count ("1250", "0x4E2"), a quantity ("12.5%"), bit names, a string or hex bytes. */
bool target_parse_value(const struct entry_target *target, const char *text, struct text *bytes, struct error *error);
/* Appends "1250 (12.50 %)" or "0x0003 (ready cutting)"; `bare` leaves the explanation out and is always decimal. */
void target_describe_value(const struct entry_target *target, const uint8_t *bytes, size_t size, bool bare,
                           struct text *text);
