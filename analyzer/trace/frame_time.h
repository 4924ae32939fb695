/* Frame times as people know them. `start_time` is that of the source's facts. */
#pragma once

#include "support/text.h"

/* The Unix time of a frame time, or 0 if the recording has no date. */
int64_t frame_unix_time(int64_t start_time, int64_t time);
/* "03:12:07.001" in the local zone; where the recording has no date, the seconds since `first_time`: "7927.001 s". */
struct label frame_time_text(int64_t start_time, int64_t first_time, int64_t time);
/* "2026-03-05 03:12:07.001", with 0 to 9 decimals; empty where the recording has no date. */
struct label frame_date_text(int64_t start_time, int64_t time, unsigned decimals);
