/* What the rules on machines share. */
#pragma once

#include "conformance/rules/common.h"

/* The machine's words, with stop and start in the table's places where the machine has them the other way round. */
struct machine_words words_as_meant(const struct rule_context *context);
/* `basis`, unless the condition rests on an inferred bit, or on a profile or a mapping that is only a guess. */
enum basis basis_for_condition(const struct rule_context *context, const struct condition *condition, enum basis basis);
/* "ready is set and fault is clear" */
struct label condition_label(const struct rule_context *context, const struct condition *condition);
/* The latest frame with the status word, or NULL. */
const struct kept_frame *status_frame(const struct rule_context *context);
/* Whether a status word has been seen more than `duration` after `since`. */
bool machine_has_shown_after(const struct rule_context *context, int64_t since, int64_t duration);
/* "12.50 %", for a quantity in the units of the entry. */
struct label quantity_label(const struct profile_entry *entry, double quantity);
