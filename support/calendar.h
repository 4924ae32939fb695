/* Dates, and Unix times in the local time zone (TZ). */
#pragma once

#include "support/duration.h"

#include <time.h>

#define DAY (24 * HOUR)

/* The year, month and day that are `days` after 1 January 1970. It works past 2038 where time_t has 32 bits. */
struct tm calendar_date(uint32_t days);
/* The Unix time of a local date and time of day. 0 if there is no such date, or it is not from 1980 to 2100. */
int64_t local_time(struct tm date, int64_t time_of_day);
/* The local date and time of a Unix time, without the fraction of the second. */
struct tm local_date(int64_t time);
