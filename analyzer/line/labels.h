/* Short pieces of text that the timeline, the rules and the monitor share. */
#pragma once

#include "analyzer/decoder/message.h"
#include "support/error.h"

/* "0.42 ms", "120 ms", "3.25 s" */
struct label span_label(int64_t duration);
/* "ready", or "reserved14"; without the mark of inference. */
struct label bit_label(const struct profile_word *word, unsigned bit);
/* False, with the cause, if the text cannot be the user's name for a node. */
bool user_name_check(const char *name, struct error *error);
/* "node 10", or with the user's name "Big saw (node 10)". */
struct label node_label(const struct node_facts *facts);
/* Its name, with a "?" if it is inferred. */
struct label variable_label(const struct variable *variable);

/* Copies into a field of `size` bytes. What does not fit is cut between characters and ends in "...". */
void copy_shortened(char *field, size_t size, const char *string);
/* Shortened likewise; frees `text`. */
struct label label_of_text(struct text *text);
/* Shortened likewise, and without control codes. */
struct label safe_label(const char *string);
