/* How far the product has moved through a saw, by each of the three values that show it. */
#pragma once

#include "analyzer/line/values.h"

/* Totals since some moment in the past; only differences have a meaning. */
struct travel_mark {
    int64_t pulses;      /* of the counter */
    double by_speed;     /* in mm, from the product speed over time */
    uint64_t speed_gaps; /* how often that speed was not known */
    double counted;      /* in mm: the rises of the saw's own length counter, without what a reset hides */
};

struct odometer {
    struct travel_mark total;
    int64_t time;
    bool has_counter;
    bool has_length;
    uint32_t counter;
    double length;
    double speed; /* in mm/min */
};

struct travel {
    double millimetres;
    enum role source; /* ROLE_COUNTER, ROLE_PRODUCT_SPEED, or ROLE_LENGTH, which gives only a lower bound */
};

void odometer_update(struct odometer *odometer, const struct node_values *values);
/* What follows is not joined to what came before. */
void odometer_interrupt(struct odometer *odometer);
/* By the best of the values that have moved. */
struct travel odometer_travel(const struct odometer *odometer, const struct travel_mark *since,
                              const struct node_values *values);
