/* The findings of a line as they come, each once, and again when it returns after a quiet time. */
#pragma once

#include "conformance/rules/engine.h"

enum {
    NEWS_REMEMBERED = 64,
};

/* A zeroed one is ready for use. */
struct finding_news {
    size_t count;
    struct {
        const struct finding *finding;
        int64_t time;
        enum verdict verdict;
    } told[NEWS_REMEMBERED]; /* the rules report a breach again while it grows */
};

/* The next one that is due, or NULL. Cheap if there is none. */
const struct finding *finding_news_next(struct finding_news *news, struct rule_engine *engine);
/* "node 10: warn: heartbeat lost [traffic.heartbeat]", without the time. */
void finding_news_say(struct text *text, const struct finding *finding);
