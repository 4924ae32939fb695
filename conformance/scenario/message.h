/* What a script's process and the program say to each other: a list of Lua values. Private to conformance/scenario/. */
#pragma once

#include "support/text.h"

enum datum_kind {
    DATUM_NIL,
    DATUM_BOOLEAN,
    DATUM_NUMBER,
    DATUM_STRING,
    DATUM_TABLE,
    DATUM_DEVICE, /* `number` is its node-ID */
    DATUM_OTHER,  /* a function, or a table within a table */
};

struct datum {
    enum datum_kind kind;
    double number;              /* also 0 or 1 for a boolean */
    const char *string;         /* followed by a NUL; "" for any other kind */
    size_t length;              /* of the string, or the number of fields */
    const struct datum *fields; /* each key is followed by its value */
};

enum {
    MOST_DATA = 12,
    LONGEST_MESSAGE = 1 << 20,
};

/* A message from the script begins with these. */
enum {
    AT_SUBJECT, /* the name of a method, or one of those below */
    AT_FILE,
    AT_LINE,
    AT_DEVICE,
    AT_ARGUMENTS,
};

#define SUBJECT_TEST "!test"           /* its title and options */
#define SUBJECT_DONE "!done"           /* the file has been read, or the test has returned */
#define SUBJECT_ERROR "!error"         /* the text of the error */
#define SUBJECT_ASSERTION "!assertion" /* the same for assert() */

/* A table is followed by its fields. */
void message_put(struct text *message, struct datum datum);
void message_put_string(struct text *message, const char *string);
void message_put_number(struct text *message, double number);
/* Empties `message`. False if the other side is gone. */
bool message_send(int socket, struct text *message);

enum arrival {
    ARRIVAL_PARTIAL,
    ARRIVAL_WHOLE,
    ARRIVAL_NEVER, /* the other side is gone, or says too much */
};

/* Reads once, and adds to what `inbox` holds. */
enum arrival message_receive(int socket, struct text *inbox);
/* Empties `inbox` into `data`, and returns their number. The places after those hold nil. */
size_t message_unpack(struct text *inbox, struct arena *arena, struct datum data[MOST_DATA]);

/* A nil if the table has no such field. */
struct datum datum_field(const struct datum *table, const char *key);
/* As a user would write it, for error messages. */
struct label datum_label(const struct datum *datum);
