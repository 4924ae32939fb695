/* What the monitor remembers of one node beyond the analyser's state: when bits changed, and how values went. */
#pragma once

#include "analyzer/decoder/message.h"
#include "monitor/model/history.h"
#include "monitor/model/trend.h"

enum {
    NODE_MODEL_VALUES = 32,
    NODE_MODEL_RECENT = 32,
};

struct bit_change {
    uint32_t count;
    int64_t time;     /* of the last change */
    int64_t duration; /* of the state that it ended, if `count` is 2 or more */
};

struct word_state {
    bool known;
    uint32_t value;
    int64_t time; /* when it was last seen */
    struct bit_change changes[WORD_MAX_BITS];
};

/* A value that is mapped to a PDO, or that the profile names as a signal. */
struct node_value {
    struct variable variable;
    int64_t raw;
    bool ignored;
    bool is_set_value; /* it goes to the device */
    bool is_mapped;    /* to a PDO; otherwise only SDO traffic has shown it */
    int64_t time;
    struct trend trend;
    struct long_trend long_trend;
};

struct node_model {
    const struct profile *profile; /* under which the words and values were taken */
    bool is_master;
    struct word_state words[WORD_KIND_COUNT];
    struct node_value *values[NODE_MODEL_VALUES]; /* by rising index and sub-index */
    size_t value_count;
    bool values_left_out;
    struct history emergencies;
    struct history transfers; /* the frames that ended one */
};

struct value_pair {
    const struct node_value *first;
    const struct node_value *set; /* of an actual value that has one, else NULL */
};

struct node_model *node_model_create(void);
/* NULL is ignored. */
void node_model_free(struct node_model *node_model);
/* Forgets the words and values if the profile is another. */
void node_model_set_profile(struct node_model *node_model, const struct profile *profile);
/* `row` is the message in words. */
void node_model_note(struct node_model *node_model, const struct message *message, const struct row *row);
/* An actual value goes with its set value. Pairs come first, then mapped values, then others. Returns their number. */
size_t node_model_pairs(const struct node_model *node_model, struct value_pair pairs[NODE_MODEL_VALUES]);
