/* Indented JSON. Everywhere `name` is NULL for an item of an array. */
#pragma once

#include "support/json.h"

struct json_writer {
    struct text *out;
    int depth;
    bool is_first; /* nothing has been written in the innermost container */
};

/* The caller appends the value itself. */
void json_begin_value(struct json_writer *writer, const char *name);
void json_begin(struct json_writer *writer, const char *name, const char *bracket);
void json_end(struct json_writer *writer, const char *bracket);
void json_put_integer(struct json_writer *writer, const char *name, uint64_t value);
void json_put_real(struct json_writer *writer, const char *name, double value);
/* These write nothing for NULL, 0 and false. */
void json_put_string(struct json_writer *writer, const char *name, const char *value);
void json_put_nonzero(struct json_writer *writer, const char *name, uint64_t value);
void json_put_flag(struct json_writer *writer, const char *name, bool value);
