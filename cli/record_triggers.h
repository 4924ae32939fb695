/* What makes `record` keep frames: the values of --trigger, held against the line after each frame. */
#pragma once

#include "analyzer/line/stops.h"
#include "cli/finding_news.h"
#include "cli/options.h"

enum {
    MOST_BIT_TRIGGERS = 32,
};

struct bit_trigger {
    uint8_t node; /* 0 for any */
    const char *name;
};

struct record_triggers {
    bool on_finding;
    bool on_failure;
    bool on_fault;
    bool on_stop;
    size_t bit_count;
    struct bit_trigger bits[MOST_BIT_TRIGGERS];
    /* `kind` is a word for a file's name, and `text` a printable line. */
    void (*fire)(void *context, const char *kind, const char *text);
    void *context;

    struct finding_news news;
    uint64_t stop_count;
    struct {
        bool is_known;
        uint32_t bits;
    } words[NODE_ID_MAX + 1][WORD_KIND_COUNT];
};

/* With no value, the usual triggers are taken. A bit must be one of `profiles`, which ends with NULL. */
bool record_triggers_parse(struct record_triggers *triggers, const struct string_list *values,
                           const struct profile *const *profiles, struct error *error);
/* `message` is what line_feed() gave, or NULL if only time has passed. */
void record_triggers_review(struct record_triggers *triggers, struct rule_engine *engine, const struct stops *stops,
                            const struct message *message);
