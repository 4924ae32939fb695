/* The `word` element of a table. Private to profiles/. */
#pragma once

#include "profiles/table_xml.h"

void apply_word(struct table *table, const xmlNode *parent);
