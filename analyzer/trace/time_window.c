#include "analyzer/trace/time_window.h"

#include "analyzer/trace/fields.h"
#include "analyzer/trace/frame_time.h"
#include "support/calendar.h"

/* Some three years: a time above it is a date, and one below it cannot be. */
#define LEAST_DATE (INT64_C(100000000) * SECOND)
/* A --from that is no more than this before the first frame means that day, and not the next. */
#define LONGEST_LEAD HOUR

/* "3:12", "03:12:07" or "03:12:07.5" */
static bool parse_time_of_day(struct span text, int64_t *time)
{
    struct timestamp seconds = {0};
    uint32_t hours = 0;
    uint32_t minutes = 0;
    if (!take_number(&text, 10, &hours) || !take_character(&text, ':') || !take_number(&text, 10, &minutes) ||
        (take_character(&text, ':') && !take_timestamp(&text, SECOND, &seconds)) || !span_is_empty(text) ||
        hours > 24 || minutes >= 60 || seconds.time >= MINUTE) {
        return false;
    }
    *time = hours * HOUR + minutes * MINUTE + seconds.time;
    return *time <= DAY;
}

/* A date alone is its midnight. */
static bool parse_date_and_time(struct span text, int64_t *time)
{
    const size_t date_length = strcspn(text.at, " T");
    const struct span day = {text.at, text.at + date_length};
    struct tm date;
    int64_t time_of_day = 0;
    if (!parse_iso_date(day, &date) ||
        (day.end < text.end && !parse_time_of_day((struct span){day.end + 1, text.end}, &time_of_day))) {
        return false;
    }
    *time = local_time(date, time_of_day);
    return *time != 0;
}

bool time_bound_parse(const char *text, struct time_bound *bound)
{
    struct span rest = span_of(text);
    struct timestamp seconds = {0};
    if (strchr(text, '-') != NULL) {
        bound->kind = BOUND_DATE;
        return parse_date_and_time(rest, &bound->value);
    }
    if (strchr(text, ':') != NULL) {
        bound->kind = BOUND_TIME_OF_DAY;
        return parse_time_of_day(rest, &bound->value);
    }
    bound->kind = take_character(&rest, '+') ? BOUND_FROM_START : BOUND_SECONDS;
    const bool has_number = strchr(text, ',') == NULL && take_timestamp(&rest, SECOND, &seconds);
    bound->value = seconds.time;
    take_character(&rest, 's');
    return has_number && span_is_empty(rest);
}

bool time_window_needs_date(const struct time_window *window)
{
    return window->from.kind >= BOUND_TIME_OF_DAY || window->to.kind >= BOUND_TIME_OF_DAY;
}

/* The first Unix time from `earliest` on at which the local clock shows `time_of_day`. Days have 23 to 25 hours. */
static int64_t next_occurrence(int64_t time_of_day, int64_t earliest)
{
    const struct tm date = local_date(earliest);
    const int64_t today = local_time(date, time_of_day);
    return today >= earliest ? today : local_time(local_date(local_time(date, DAY / 2) + DAY), time_of_day);
}

/* The last one up to `latest`. */
static int64_t last_occurrence(int64_t time_of_day, int64_t latest)
{
    const struct tm date = local_date(latest);
    const int64_t today = local_time(date, time_of_day);
    return today <= latest ? today : local_time(local_date(local_time(date, DAY / 2) - DAY), time_of_day);
}

/* A time of day is looked for from the frame time `earliest` on. */
static int64_t place(struct time_bound bound, int64_t start_time, int64_t first_time, int64_t earliest)
{
    if (bound.kind == BOUND_TIME_OF_DAY) {
        return next_occurrence(bound.value, add_times(start_time, earlier(earliest, LONGEST_TIME))) - start_time;
    }
    if (bound.kind == BOUND_DATE) {
        return bound.value - start_time;
    }
    const bool cannot_be_absolute = first_time >= LEAST_DATE && bound.value < LEAST_DATE;
    return bound.kind == BOUND_FROM_START || cannot_be_absolute ? add_times(first_time, bound.value) : bound.value;
}

struct time_span time_window_place(const struct time_window *window, int64_t start_time, int64_t first_time)
{
    struct time_span span = {-NEVER, NEVER};
    if (window->from.kind == BOUND_TIME_OF_DAY && window->to.kind == BOUND_TIME_OF_DAY) {
        span.last = place(window->to, start_time, first_time, first_time);
        span.first = last_occurrence(window->from.value, start_time + span.last) - start_time;
    } else {
        if (window->from.kind != BOUND_NONE) {
            span.first = place(window->from, start_time, first_time, first_time - LONGEST_LEAD);
        }
        if (window->to.kind != BOUND_NONE) {
            span.last = place(window->to, start_time, first_time, later(first_time, span.first));
        }
    }
    /* The bounds are meant as times are printed, which is without nanoseconds. */
    if (span.last != NEVER) {
        span.last += MICROSECOND - 1 - span.last % MICROSECOND;
    }
    return span;
}

bool window_begin(struct window_progress *progress, int64_t start_time, const struct frame *frame)
{
    const bool is_timed = (frame->flags & FRAME_UNTIMED) == 0;
    if (time_window_needs_date(&progress->window) && (!is_timed || frame_unix_time(start_time, frame->time) == 0)) {
        return false;
    }
    progress->has_time = is_timed;
    progress->start_time = start_time;
    progress->first_time = frame->time;
    progress->span = time_window_place(&progress->window, start_time, frame->time);
    return true;
}

static struct label date_or_seconds(int64_t start_time, int64_t time)
{
    const struct label date = frame_date_text(start_time, time, 3);
    return date.text[0] != '\0' ? date : frame_time_text(0, 0, time);
}

void window_explain_empty(const struct window_progress *progress, const char *name, struct error *message)
{
    if (progress->frames == 0) {
        error_set(message, "no frame was read from %s; check that it is the right source and that it has traffic",
                  name);
    } else if (!progress->has_time) {
        error_set(message,
                  "%s has no frame between --from and --to, because its frames have no times; omit these options",
                  name);
    } else {
        error_set(message, "%s has no frame between --from and --to; choose times from %s to %s", name,
                  date_or_seconds(progress->start_time, progress->first_time).text,
                  date_or_seconds(progress->start_time, progress->last_time).text);
    }
}
