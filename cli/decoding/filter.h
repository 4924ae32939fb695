/* Which frames and signals `decode` prints. Every frame is decoded whether or not it is printed. */
#pragma once

#include "analyzer/decoder/message.h"
#include "cli/options.h"

struct filter_settings {
    struct string_list nodes;
    struct string_list kinds;
    struct string_list signals;
};

extern const struct option_spec filter_options[];

struct filter {
    struct arena arena;
    bool nodes[NODE_ID_MAX + 1];
    bool any_node;
    uint32_t kinds;             /* a bit for each enum message_kind */
    struct string_list signals; /* globs; none stands for all */
};

/* The filter must be freed even if this fails. */
bool filter_parse(struct filter *filter, const struct filter_settings *settings, struct error *error);
void filter_free(struct filter *filter);

bool filter_takes(const struct filter *filter, const struct message *message);
bool filter_takes_signal(const struct filter *filter, const struct variable *variable);
