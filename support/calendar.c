#include "support/calendar.h"

#include <stdbool.h>

enum {
    TM_BASE_YEAR = 1900,
    FEBRUARY = 1,
    MONTHS = 12,
};

static bool is_leap_year(int tm_year)
{
    const int year = TM_BASE_YEAR + tm_year;
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

static uint32_t days_of_year(struct tm date)
{
    return is_leap_year(date.tm_year) ? 366 : 365;
}

static uint32_t days_of_month(struct tm date)
{
    static const uint8_t days[MONTHS] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[date.tm_mon] + (date.tm_mon == FEBRUARY && is_leap_year(date.tm_year) ? 1U : 0U);
}

struct tm calendar_date(uint32_t days)
{
    struct tm date = {.tm_year = 1970 - TM_BASE_YEAR};
    for (; days >= days_of_year(date); date.tm_year++) {
        days -= days_of_year(date);
    }
    for (; days >= days_of_month(date); date.tm_mon++) {
        days -= days_of_month(date);
    }
    date.tm_mday = (int)days + 1;
    return date;
}

int64_t local_time(struct tm date, int64_t time_of_day)
{
    if (date.tm_year < 1980 - TM_BASE_YEAR || date.tm_year > 2100 - TM_BASE_YEAR || date.tm_mon < 0 ||
        date.tm_mon >= MONTHS || date.tm_mday < 1 || date.tm_mday > (int)days_of_month(date) ||
        time_of_day >= DAY + SECOND) {
        return 0;
    }
    date.tm_hour = (int)(time_of_day / HOUR);
    date.tm_min = (int)(time_of_day % HOUR / MINUTE);
    date.tm_sec = (int)(time_of_day % MINUTE / SECOND);
    date.tm_isdst = -1;
    const int64_t seconds = mktime(&date);
    return seconds > 0 ? seconds * SECOND + time_of_day % SECOND : 0;
}

struct tm local_date(int64_t time)
{
    const time_t seconds = (time_t)(time / SECOND);
    struct tm date = {0};
    localtime_r(&seconds, &date);
    return date;
}
