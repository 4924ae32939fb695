/* Reading a table's rules of behaviour. Private to profiles/. */
#pragma once

#include "profiles/table_xml.h"

/* After the objects, words and roles of the whole table: looks up the inherited rules anew, and adds its own. */
void apply_behaviours(struct table *table, const xmlNode *root);
