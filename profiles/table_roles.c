#include "profiles/table_roles.h"

#include "canopen/objects.h"

#include <string.h>

#define FOR_EACH_ROW(row, profile)                                                                      \
    for (size_t object_at = 0; object_at < (profile)->object_count; object_at++)                        \
        for (struct profile_entry * (row) = (profile)->objects[object_at].entries;                      \
             (row) != NULL &&                                                                           \
             (row) < (profile)->objects[object_at].entries + (profile)->objects[object_at].entry_count; \
             (row)++)

/* False without `acts-as`. `stated` marks the roles that this table has already given. */
static bool read_role(struct table *table, const xmlNode *node, bool stated[ROLE_COUNT], enum role *field)
{
    const char *name = attribute(node, "acts-as");
    if (name == NULL) {
        return false;
    }
    *field = role_by_name(name);
    if (name[0] != '\0' && *field == ROLE_NONE) {
        table_fault(table, node, "acts-as names '%s', which is not a role; docs/profiles.md lists them", name);
    } else if (*field != ROLE_NONE && stated[*field]) {
        table_fault(table, node, "acts-as gives the role '%s' a second time; only one entry or bit can have it", name);
    }
    stated[*field] = true;
    return true;
}

void read_entry_role(struct table *table, const xmlNode *node, struct profile_entry *entry)
{
    if (!read_role(table, node, table->stated_roles, &entry->role)) {
        return;
    }
    entry->role_is_stated = true;
    FOR_EACH_ROW (other, table->profile) {
        other->role = other != entry && other->role == entry->role ? ROLE_NONE : other->role;
    }
}

static void offer_role(struct profile *profile, struct profile_entry *row, enum role role)
{
    if (row->role == ROLE_NONE && !row->role_is_stated && profile_entry_by_role(profile, role) == NULL) {
        row->role = role;
        profile->entries_by_role[role] = row;
    }
}

/* The rows have moved since the last table of this profile was applied. */
static void index_roles(struct profile *profile)
{
    memset(profile->entries_by_role, 0, sizeof profile->entries_by_role);
    FOR_EACH_ROW (row, profile) {
        if (profile->entries_by_role[row->role] == NULL) {
            profile->entries_by_role[row->role] = row;
        }
    }
}

void assign_entry_roles(struct profile *profile)
{
    /* These have no signal that could name their role. The entry that marks the kind of machine tells them. */
    static const struct {
        enum role marker;
        uint16_t marker_index;
        uint16_t index;
        enum role role;
    } parameters[] = {
        {ROLE_SET_LENGTH, 0x6002, 0x6003, ROLE_SCALING_FACTOR},
        {ROLE_SET_LENGTH, 0x6002, 0x6004, ROLE_MINIMUM_LENGTH},
        {ROLE_SET_LENGTH, 0x6002, 0x6006, ROLE_SPEED_SET_MAXIMUM},
        {ROLE_SET_LENGTH, 0x6002, 0x6008, ROLE_SPEED_MAXIMUM},
        {ROLE_SET_SPEED, 0x6002, 0x6001, ROLE_SPEED_MAXIMUM},
        {ROLE_SET_SPEED, 0x6002, 0x6003, ROLE_SPEED_SET_MAXIMUM},
        {ROLE_SET_SPEED, 0x6002, 0x6005, ROLE_SPEED_STEP},
        {ROLE_PRODUCT_SPEED, 0x6008, 0x6007, ROLE_SCALING_FACTOR},
    };
    index_roles(profile);
    FOR_EACH_ROW (row, profile) {
        /* A manufacturer's signal must not take the role from the profile's object of the same name. */
        if (row->signal != NULL && row->index >= OD_PROFILE_AREA) {
            offer_role(profile, row, role_by_name(row->signal));
        }
    }
    FOR_EACH_ROW (row, profile) {
        if (row->signal != NULL) {
            offer_role(profile, row, role_by_name(row->signal));
        }
        for (size_t i = 0; i < COUNT_OF(parameters); i++) {
            const struct profile_entry *marker =
                row->index == parameters[i].index ? profile_entry(profile, parameters[i].marker_index, 0) : NULL;
            if (marker != NULL && marker->role == parameters[i].marker) {
                offer_role(profile, row, parameters[i].role);
            }
        }
    }
}

static bool is_same_name(const char *a, const char *b)
{
    return a != NULL && b != NULL && strcmp(a, b) == 0;
}

static void give_bit_role(struct profile_word *word, int number, enum role role)
{
    for (int other = 0; other < WORD_MAX_BITS; other++) {
        word->bits[other].role = word->bits[other].role == role ? ROLE_NONE : word->bits[other].role;
    }
    word->bits[number].role = role;
}

/* A name that comes from another bit brings its role. Whoever renames an inferred bit may well be correcting it. */
static void assign_by_name(const struct profile_word *before, struct profile_word *word, int number)
{
    const struct profile_bit *old = &before->bits[number];
    struct profile_bit *bit = &word->bits[number];
    const int origin = profile_bit_by_name(before, bit->name);
    if (bit->name == NULL || is_same_name(old->name, bit->name)) {
        return;
    }
    if (origin >= 0 && !is_same_name(word->bits[origin].name, bit->name)) {
        give_bit_role(word, number, before->bits[origin].role);
    } else if (old->inferred || old->role == ROLE_NONE) {
        give_bit_role(word, number, origin < 0 ? role_by_name(bit->name) : ROLE_NONE);
    }
}

static void follow_rename(const struct profile_word *before, const struct profile_word *word, const char **name)
{
    const int number = profile_bit_by_name(before, *name);
    if (number >= 0 && profile_bit_by_name(word, *name) < 0) {
        *name = word->bits[number].name;
    }
}

static void follow_renames(struct profile *profile, const struct profile_word *before, struct profile_word *word)
{
    for (int number = 0; number < word->width; number++) {
        struct profile_bit *bit = &word->bits[number];
        follow_rename(before, word, &bit->opposes);
        if (is_same_name(bit->opposes, bit->name)) { /* stop and start have changed places */
            const int start = profile_bit_by_name(word, before->bits[number].name);
            bit->opposes = NULL;
            if (start >= 0 && start != number) {
                word->bits[start].opposes = bit->name;
            }
        }
    }
    if (word != &profile->words[WORD_STATUS]) {
        FOR_EACH_ROW (row, profile) {
            follow_rename(before, word, &row->zero_unless);
            follow_rename(before, word, &row->ignored_while);
            follow_rename(before, word, &row->ignored_unless);
        }
    }
}

void assign_bit_roles(struct table *table, const xmlNode *parent, const struct profile_word *before,
                      struct profile_word *word)
{
    bool stated[ROLE_COUNT] = {0};
    for (int number = 0; number < word->width; number++) {
        assign_by_name(before, word, number);
    }
    for (const xmlNode *node = parent->children; node != NULL; node = node->next) {
        enum role role = ROLE_NONE;
        if (element_is(node, "bit") && read_role(table, node, stated, &role)) {
            const int number = read_number(node, "number", 0);
            give_bit_role(word, number, word->bits[number].name != NULL ? role : ROLE_NONE);
        }
    }
    follow_renames(table->profile, before, word);
}
