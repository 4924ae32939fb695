/* Which entry and bit has each role once a table lies over its base. See docs/profiles.md. Private to profiles/. */
#pragma once

#include "profiles/table_xml.h"

/* Reads `acts-as`. */
void read_entry_role(struct table *table, const xmlNode *node, struct profile_entry *entry);
/* After the whole table: gives each free role to the entry that has its name, or its place in the standard. */
void assign_entry_roles(struct profile *profile);
/* After the bits of `parent` have changed `before` into `word`: the roles, and what refers to a bit by its name. */
void assign_bit_roles(struct table *table, const xmlNode *parent, const struct profile_word *before,
                      struct profile_word *word);
