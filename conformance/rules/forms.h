/* The forms in which a table states a rule of behaviour. Each judges one row, with a state of its own. */
#pragma once

#include "conformance/rules/machine_common.h"

/* Whether a condition holds, and since when. */
struct condition_span {
    bool is_known;
    bool holds;
    bool start_was_seen;
    int64_t since;
};

/* True if it has just been seen to begin. */
bool span_follow(struct condition_span *span, const struct condition *condition, const struct machine_words *words,
                 int64_t now);

/* The place, clause and basis of a breach of the row. */
struct incident incident_of_row(const struct rule_context *context, const struct behaviour *row);
/* The current value of an operand, or NULL. */
const struct line_value *operand_value(const struct rule_context *context, const struct behaviour *row,
                                       enum operand_use use);
/* Whether its `while` holds. */
bool row_is_in_force(const struct rule_context *context, const struct behaviour *row);
/* Whether the row has a `binds-if` that is not known to hold. */
bool row_is_unannounced(const struct rule_context *context, const struct behaviour *row);
/* factor * times / per; 0 if one of those is 0 or not known. */
double row_scale(const struct rule_context *context, const struct behaviour *row);

struct reaction_state {
    struct condition_span command;
    struct condition_span premise;
    struct condition_span result;
    bool is_open;
    bool was_reported;
    int64_t since;
    int64_t waiting_since; /* later, while the value that it waits for falls */
    int64_t size;          /* of that value at its lowest, or of the one that must change */
    bool has_size;
    uint32_t status; /* when the command came */
    bool status_has_changed;
    struct kept_frame command_frame;
};

struct exclusion_state {
    struct condition_span state;
    struct condition_span premise;
    struct condition_span other; /* the attempt, or what the state excludes */
    bool has_attempt;            /* that nothing has answered */
    bool is_excused;
    bool was_reported;
    int64_t attempt_time;
    int64_t reported_time;
    struct kept_frame frame;
};

/* A change of the value, and the sum of what it should equal, up to some moment. */
struct rate_point {
    int64_t time;
    int64_t counts;
    double sum;
    unsigned samples;
};

struct rate_state {
    bool is_open;
    int direction;
    int64_t raw;
    int64_t start;
    int64_t error; /* of the times */
    double low;    /* of what it should equal */
    double high;
    struct rate_point middle;
    struct rate_point end;
    struct kept_frame frame;
};

struct proportion_state {
    bool is_open;
    bool is_right;
    bool was_reported;
    int64_t since;
    double actual; /* then */
    double expected;
};

union form_state {
    struct reaction_state reaction;
    struct exclusion_state exclusion;
    struct rate_state rate;
    struct proportion_state proportion;
};

typedef void form_handler(struct rule_context *context, const struct behaviour *row, union form_state *state,
                          const struct machine_words *words);

typedef void form_sampler(struct rule_context *context, const struct behaviour *row, union form_state *state);

/* These hear LINE_MACHINE... */
form_handler reaction_take_words, exclusion_take_words;
/* ...and these LINE_MACHINE_SAMPLE. */
form_sampler reaction_sample, exclusion_sample, rate_sample, proportion_sample;
