/* Options as tables. One table gives the parser, the help, the manual page and the shell completion. */
#pragma once

#include "support/error.h"
#include "support/parse.h"
#include "support/text.h"

struct string_list {
    const char **items;
    size_t count;
};

/* The type of the field that receives the value. */
enum option_kind {
    OPTION_FLAG,            /* bool */
    OPTION_STRING,          /* const char * */
    OPTION_OUTPUT,          /* const char *; a file that the command writes, so no other argument may name it */
    OPTION_LIST,            /* struct string_list; may be given many times */
    OPTION_COMMA_LIST,      /* the same, and a value that ends in a comma goes on in the next argument */
    OPTION_INTEGER,         /* int64_t; decimal, or hexadecimal with 0x */
    OPTION_INTEGER_OR_AUTO, /* the same, or OPTION_AUTO for "auto" */
    OPTION_DURATION,        /* int64_t nanoseconds; "20" and "20ms" are the same, also "us", "s", "min" and "h" */
    OPTION_SECONDS,         /* the same, but a bare number is seconds: for how long something runs */
};

enum {
    OPTION_AUTO = -1,
};

struct option_spec {
    const char *name;     /* without the dashes; NULL ends the table */
    const char *argument; /* "FILE"; NULL for a flag */
    const char *help;
    enum option_kind kind;
    size_t offset; /* of the field in the group's struct */
    int64_t minimum;
    int64_t maximum;
};

/* A table of options and where its struct lies in a command's settings. */
struct option_group {
    const struct option_spec *options;
    size_t offset;
};

struct given_option {
    const struct option_spec *spec;
    const char *value; /* NULL for a flag */
};

struct parsed_arguments {
    struct arena arena; /* owns the lists */
    struct string_list operands;
    struct given_option *given;
    size_t given_count;
    bool wants_help;
};

/* The options of all groups in a row; NULL past the last. */
const struct option_spec *option_at(const struct option_group *groups, size_t position);
/* Options and operands may come in any order; "--" ends the options. `argv[0]` is passed over. */
bool options_parse(const struct option_group *groups, void *settings, int argc, char **argv,
                   struct parsed_arguments *parsed, struct error *error);
