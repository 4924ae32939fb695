#include "reports/json_writer.h"

#include <inttypes.h>
#include <math.h>

static void break_line(struct json_writer *writer)
{
    text_append(writer->out, "\n");
    for (int level = 0; level < writer->depth; level++) {
        text_append(writer->out, "  ");
    }
}

void json_begin_value(struct json_writer *writer, const char *name)
{
    if (writer->depth > 0) {
        text_append(writer->out, writer->is_first ? "" : ",");
        break_line(writer);
    }
    if (name != NULL) {
        json_append_string(writer->out, name);
        text_append(writer->out, ": ");
    }
    writer->is_first = false;
}

void json_begin(struct json_writer *writer, const char *name, const char *bracket)
{
    json_begin_value(writer, name);
    text_append(writer->out, bracket);
    writer->depth++;
    writer->is_first = true;
}

void json_end(struct json_writer *writer, const char *bracket)
{
    writer->depth--;
    if (!writer->is_first) {
        break_line(writer);
    }
    text_append(writer->out, bracket);
    writer->is_first = false;
}

void json_put_string(struct json_writer *writer, const char *name, const char *value)
{
    if (value != NULL) {
        json_begin_value(writer, name);
        json_append_string(writer->out, value);
    }
}

void json_put_integer(struct json_writer *writer, const char *name, uint64_t value)
{
    json_begin_value(writer, name);
    text_format(writer->out, "%" PRIu64, value);
}

void json_put_nonzero(struct json_writer *writer, const char *name, uint64_t value)
{
    if (value != 0) {
        json_put_integer(writer, name, value);
    }
}

void json_put_real(struct json_writer *writer, const char *name, double value)
{
    json_begin_value(writer, name);
    text_format(writer->out, isfinite(value) ? "%.15g" : "null", value);
}

void json_put_flag(struct json_writer *writer, const char *name, bool value)
{
    if (value) {
        json_begin_value(writer, name);
        text_append(writer->out, "true");
    }
}
