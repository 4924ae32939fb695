/* The bits and entries that a script names, their values in the units of `decode`, and their lanes in the plot. */
#pragma once

#include "conformance/scenario/play.h"
#include "master/entry_target.h"

enum sent_by {
    SENT_BY_MASTER,
    SENT_BY_DEVICE,
    SENT_BY_EITHER,
};

struct signal_name {
    struct entry_target target;
    uint32_t mask; /* of a bit within that entry, else 0 */
    enum sent_by sender;
    struct label name;
};

/* These end the test with an error, and are false, if the argument does not fit. */
bool take_signal(struct play *play, const struct datum *name, enum sent_by sender, struct signal_name *signal);
/* The same for a bit. */
bool take_bit(struct play *play, const struct datum *name, enum sent_by sender, struct signal_name *signal);
/* Appends what goes on the wire for an entry. A number is in the entry's unit, and is rounded to its steps. */
bool take_entry_bytes(struct play *play, const struct datum *value, const struct signal_name *signal,
                      struct text *bytes);
/* Whether it is a bit or a whole number. */
bool is_countable(struct play *play, const struct signal_name *signal);
/* As the entry counts; 0 or 1 for a bit. */
bool take_count(struct play *play, const struct datum *value, const struct signal_name *signal, int64_t *count);
/* That of the signal, from the value of its whole entry. */
int64_t signal_count(const struct signal_name *signal, int64_t raw);
/* "true", "12.5 mm" */
struct label signal_value_label(const struct signal_name *signal, int64_t count);
/* Adds it to the reply: a boolean, or a number in the entry's unit. */
void reply_count(struct play *play, const struct signal_name *signal, int64_t count);
/* Gives the signal of the present device a lane from now on. `raw`, unless NULL, is a value that was just read. */
void plot_signal(struct play *play, const struct signal_name *signal, const int64_t *raw);
