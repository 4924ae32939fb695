/*
 * The SOURCE on the command line of decode, analyze and monitor.
 *
 * A command lists both {source_options, offsetof(S, source)} and {bus_options, offsetof(S, source.bus)}.
 */
#pragma once

#include "analyzer/trace/source.h"
#include "cli/connection.h"

struct source_settings {
    struct bus_settings bus;
    const char *channel;
    int64_t duration; /* 0 if not given */
    const char *from;
    const char *to;
};

extern const struct option_spec source_options[];
/* Those of them for a command that takes no bus. */
extern const struct option_spec recording_options[];
/* Those for one that takes only a bus. */
extern const struct option_spec listening_options[];

/* What the command wants where the user has not said. */
struct source_plan {
    enum pace pace;             /* of a simulated bus without --duration; with it, see `paced_throughout` */
    bool paced_throughout;      /* keep `pace` under --duration too, which otherwise passes in virtual time */
    int64_t simulated_duration; /* of a simulated bus without --duration; 0 for no end */
    bool one_channel;           /* without --channel, keep to the channel of the first frame */
    bool relative_times;        /* the command counts time from the first frame, and so do --from and --to */
    bool reads_ahead;           /* as in struct source_request */
};

/* --from and --to as given. source_open() does this itself. */
bool source_window(const struct source_settings *settings, struct time_window *window, struct error *error);

/*
 * `operands` must be one path, or empty with --bus. `connection` gets the bus or NULL, to be closed after the source.
 * A live source calls interrupt_catch(), so that Ctrl-C gives SOURCE_END.
 */
struct source *source_open(const struct source_settings *settings, const struct string_list *operands,
                           const struct source_plan *plan, struct catalog *catalog, struct connection **connection,
                           struct error *error);
