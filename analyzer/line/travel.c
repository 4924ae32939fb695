#include "analyzer/line/travel.h"

#include <math.h>

#define MM_PER_METRE 1000.0

void odometer_update(struct odometer *odometer, const struct node_values *values)
{
    const struct line_value *counter = values_current(values, ROLE_COUNTER);
    const struct line_value *length = values_current(values, ROLE_LENGTH);
    const struct line_value *speed = values_current(values, ROLE_PRODUCT_SPEED);
    const int64_t now = values->context->clock->now;
    odometer->total.by_speed += odometer->speed * (double)(now - odometer->time) * (1.0 / (double)MINUTE);
    odometer->speed = speed != NULL ? value_quantity(speed) : 0;
    odometer->total.speed_gaps += speed == NULL;
    odometer->time = now;
    if (counter != NULL) { /* it wraps at 2^32 */
        odometer->total.pulses += odometer->has_counter ? (int32_t)((uint32_t)counter->raw - odometer->counter) : 0;
        odometer->counter = (uint32_t)counter->raw;
    }
    if (length != NULL) {
        /* A value that trembles at a standstill rises only above its highest, and a reset falls by more than half. */
        const double millimetres = value_quantity(length);
        const bool rises = odometer->has_length && millimetres > odometer->length;
        odometer->total.counted += rises && odometer->length > 0 ? millimetres - odometer->length : 0;
        if (rises || !odometer->has_length || (millimetres < odometer->length / 2 && odometer->length > 1)) {
            odometer->length = millimetres;
        }
    }
    odometer->has_counter = counter != NULL;
    odometer->has_length = length != NULL;
}

void odometer_interrupt(struct odometer *odometer)
{
    *odometer = (struct odometer){odometer->total};
}

struct travel odometer_travel(const struct odometer *odometer, const struct travel_mark *since,
                              const struct node_values *values)
{
    const double pulses = (double)(odometer->total.pulses - since->pulses);
    const double by_speed = odometer->total.by_speed - since->by_speed;
    const struct line_value *scaling = values_setting(values, values->by_role[ROLE_SCALING_FACTOR]);
    if (scaling != NULL && scaling->raw > 0 && pulses != 0) {
        /* The standard does not say that the counter shows the direction. */
        const double millimetres = pulses / value_quantity(scaling) * MM_PER_METRE;
        return (struct travel){by_speed < 0 ? -fabs(millimetres) : millimetres, ROLE_COUNTER};
    }
    if (by_speed != 0 && odometer->total.speed_gaps == since->speed_gaps) {
        return (struct travel){by_speed, ROLE_PRODUCT_SPEED};
    }
    return (struct travel){odometer->total.counted - since->counted, ROLE_LENGTH};
}
