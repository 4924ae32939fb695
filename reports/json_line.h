/* The members of the JSON report that only the run of a line has. */
#pragma once

#include "conformance/run.h"
#include "reports/json_writer.h"

/* `time` from the start of the recording, and `clock` if that has a date. */
void json_put_time(struct json_writer *writer, const struct run *run, int64_t time);
/* The stops, the production summary and the cuts. */
void json_put_line(struct json_writer *writer, const struct run *run);
/* `outcome` and `advice`, for a finding of `analyze`. */
void json_put_finding_end(struct json_writer *writer, const struct result *result);
