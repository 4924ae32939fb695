/* What the operator of the simulated line does, over and over. */
#pragma once

#include "profiles/role.h"
#include "simulator/defect.h"

#include <stdbool.h>
#include <stdint.h>

/* Each step lasts until the next. */
struct sequence_step {
    int64_t begins;   /* in ms */
    enum role button; /* pressed as it begins */
    bool is_running;
    int64_t speed;  /* in 0.01 % */
    int64_t length; /* in 0.1 mm */
    int64_t ramp;   /* in ms; 0 leaves it to the machine */
    enum role held; /* a control bit that is set throughout */
};

struct sequence_position {
    const struct sequence_step *step;
    bool is_pressing; /* its button */
};

/* `time` counts from the start of the line. The master's `defects` choose the sequence. */
struct sequence_position sequence_at(const bool *defects, int64_t time);
