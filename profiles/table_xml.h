/* Parsing a table's XML and reading its attributes. Private to profiles/. */
#pragma once

#include "profiles/profile.h"
#include "support/error.h"

#include <libxml/tree.h>

/* One table being laid over the profile built so far. */
struct table {
    const char *path;
    const char *document; /* what its clauses belong to */
    struct profile *profile;
    struct error *error;
    bool failed;
    bool stated_roles[ROLE_COUNT]; /* of entries */
};

/* Built-in tables are validated by the tests, not at every start. */
xmlDoc *table_parse(const char *path, const char *xml, size_t size, bool validate, struct error *error);
/* Only the first fault is kept. */
PRINTF_LIKE(3, 4) void table_fault(struct table *table, const xmlNode *node, const char *format, ...);

/* NULL if absent. The string belongs to the document. */
const char *attribute(const xmlNode *node, const char *name);
bool element_is(const xmlNode *node, const char *name);

/* Each of these leaves the field alone if the attribute is absent, and clears it if the attribute is empty. */
void read_string(struct table *table, const xmlNode *node, const char *name, const char **field);
void read_flag(const xmlNode *node, const char *name, bool *field);
void read_hex(const xmlNode *node, const char *name, uint16_t *field);
void read_value(struct table *table, const xmlNode *node, const char *name, struct value *field);
void read_range(struct table *table, const xmlNode *node, struct range *field);
void read_fact_basis(const xmlNode *node, struct fact_basis *field);
void read_clause(struct table *table, const xmlNode *node, const char **field);
/* The position of the attribute's value in `words` (ending in NULL), or `otherwise`. */
int read_choice(const xmlNode *node, const char *name, const char *const *words, int otherwise);
int read_number(const xmlNode *node, const char *name, int otherwise);
