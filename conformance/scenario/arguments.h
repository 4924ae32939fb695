/* The arguments of a method. Each function ends the test with an error, and is false, if the argument does not fit. */
#pragma once

#include "conformance/scenario/play.h"

#define REQUIRED (-1)
#define USUAL_WAIT SECOND
#define USUAL_PULSE (150 * MILLISECOND) /* CiA 420 asks for at least 100 ms */

/* `what` names the argument in the error: "the node-ID". */
bool take_string(struct play *play, const struct datum *datum, const char *what);
bool take_boolean(struct play *play, const struct datum *datum, const char *what, bool *value);
bool take_integer(struct play *play, const struct datum *datum, const char *what, int64_t low, int64_t high,
                  int64_t *value);
/* The argument of set(). */
bool take_settings_table(struct play *play, const struct datum *datum);
/* `words` ends with NULL. */
bool take_choice(struct play *play, const struct datum *datum, const char *what, const char *const *words,
                 size_t *choice);
/* "150ms", or a number of milliseconds. `usual` stands in for nil, unless it is REQUIRED. */
bool take_duration(struct play *play, const struct datum *datum, int64_t usual, int64_t *duration);
