/* What a source's notices mean for the state of the line. */
#pragma once

#include "analyzer/line/line.h"
#include "analyzer/trace/source.h"

/* Call with each result of source_read() that is not a frame. */
void line_take_notice(struct line *line, enum source_result notice);
