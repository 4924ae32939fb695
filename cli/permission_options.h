/* The options by which a user allows a command to change or run a machine. */
#pragma once

#include "cli/options.h"
#include "master/guard/permissions.h"

struct permission_settings {
    bool motion;
    bool run;
    bool reverse;
    const char *run_speed;
    bool yes;
    struct string_list objects;
    bool force;
};

/* --allow-motion, --allow-run, --allow-reverse, --run-speed, --yes, --allow-object and --force. */
extern const struct option_spec permission_options[];

/* Adds them to `allow`, whose list of objects then lies in `arena`. False for a wrong value or combination. */
bool permissions_read(const struct permission_settings *settings, struct permissions *allow, struct arena *arena,
                      struct error *error);
/*
 * Under --allow-run on a terminal, says what will move and waits for "yes". Call it before the bus is opened. `profile`
 * is NULL if it is not known yet. False if the user did not agree.
 */
bool permissions_confirm(const struct permission_settings *settings, const struct permissions *allow,
                         const char *subject, const struct profile *profile, struct error *error);
/* On a terminal, shows the warning and waits for "yes". Elsewhere the command line is the consent. */
bool ask_for_consent(const char *warning, struct error *error);
