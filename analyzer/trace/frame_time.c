#include "analyzer/trace/frame_time.h"

#include "support/calendar.h"

#include <inttypes.h>
#include <string.h>

/* An earlier time is the uptime of a recorder, or that of a clock that was never set. */
#define YEAR_2000 (946684800 * SECOND)

int64_t frame_unix_time(int64_t start_time, int64_t time)
{
    if (start_time == 0) {
        return time >= YEAR_2000 ? time : 0;
    }
    return time < NEVER - start_time ? later(start_time + time, 0) : 0;
}

struct label frame_date_text(int64_t start_time, int64_t time, unsigned decimals)
{
    const int64_t unix_time = frame_unix_time(start_time, time);
    if (unix_time == 0) {
        return (struct label){""};
    }
    const struct tm date = local_date(unix_time);
    struct label text = label_format("%04d-%02d-%02d %02d:%02d:%02d.%09" PRId64, date.tm_year + 1900, date.tm_mon + 1,
                                     date.tm_mday, date.tm_hour, date.tm_min, date.tm_sec, unix_time % SECOND);
    text.text[strlen("2026-03-05 03:12:07") + (decimals > 0 ? decimals + 1 : 0)] = '\0';
    return text;
}

struct label frame_time_text(int64_t start_time, int64_t first_time, int64_t time)
{
    const struct label date = frame_date_text(start_time, time, 3);
    return date.text[0] != '\0' ? label_format("%s", date.text + strlen("2026-03-05 "))
                                : label_format("%.3f s", to_seconds(time - first_time));
}
