#include "cli/permission_options.h"

#include "canopen/objects.h"
#include "master/entry_target.h"
#include "master/guard/known_node.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define SETTING(field) offsetof(struct permission_settings, field)

enum {
    COUNTS_PER_PERCENT = 100,
    FULL_SPEED_PERCENT = 100,
};

const struct option_spec permission_options[] = {
    {"allow-motion", NULL, "also change set values and parameters", OPTION_FLAG, SETTING(motion)},
    {"allow-run", NULL, "also run the machine: cut, start and stop", OPTION_FLAG, SETTING(run)},
    {"allow-reverse", NULL, "with --allow-run: also run a drive backwards", OPTION_FLAG, SETTING(reverse)},
    {"run-speed", "PERCENT", "the highest speed of a drive (default 10%)", OPTION_STRING, SETTING(run_speed)},
    {"yes", NULL, "do not ask before the machine is run", OPTION_FLAG, SETTING(yes)},
    {"allow-object", "INDEX", "allow any write to this object, or to a range (2100-21FF)", OPTION_LIST,
     SETTING(objects)},
    {"force", NULL, "continue although another master is active", OPTION_FLAG, SETTING(force)},
    {0},
};

static bool parse_objects(const char *text, struct interval *interval)
{
    const char *dash = strchr(text, '-');
    const struct label first = label_format("%.*s", (int)strcspn(text, "-"), text);
    uint16_t low = 0;
    uint16_t high = 0;
    uint8_t sub = 0;
    const bool understood = strpbrk(text, ":.sS") == NULL && target_parse_index(first.text, &low, &sub) &&
                            target_parse_index(dash != NULL ? dash + 1 : text, &high, &sub);
    *interval = (struct interval){low, high};
    return understood && low >= OD_MANUFACTURER_AREA && high < OD_PROFILE_END && low <= high &&
           !(low == OD_CONTROL_WORD && high == low);
}

static bool parse_speed(const char *text, int64_t *speed)
{
    char *end = NULL;
    const double percent = strtod(text, &end);
    end += strspn(end, " ");
    const bool fits = percent * COUNTS_PER_PERCENT >= 1 && percent <= FULL_SPEED_PERCENT;
    *speed = fits ? llround(percent * COUNTS_PER_PERCENT) : 0;
    return fits && (*end == '\0' || strcmp(end, "%") == 0);
}

bool permissions_read(const struct permission_settings *settings, struct permissions *allow, struct arena *arena,
                      struct error *error)
{
    struct interval *intervals = arena_allocate(arena, (settings->objects.count + 1) * sizeof *intervals);
    for (size_t i = 0; i < settings->objects.count; i++) {
        if (!parse_objects(settings->objects.items[i], &intervals[i])) {
            return error_set(error,
                             "--allow-object takes an index or a range within 2000-5FFF or 6000-9FFF, except the "
                             "control word; '%s' is not allowed",
                             settings->objects.items[i]);
        }
    }
    if (!settings->run && (settings->reverse || settings->run_speed != NULL)) {
        return error_set(error, "--allow-reverse and --run-speed need --allow-run");
    }
    if (settings->run_speed != NULL && !parse_speed(settings->run_speed, &allow->run_speed)) {
        return error_set(error, "--run-speed takes 0.01%% to 100%%, not '%s'", settings->run_speed);
    }
    allow->objects = intervals;
    allow->object_count = settings->objects.count;
    allow->motion = settings->motion || settings->run;
    allow->run = settings->run;
    allow->reverse = settings->reverse;
    allow->shared_bus = settings->force;
    return true;
}

static void say_what_moves(struct text *text, const struct permissions *allow, const char *subject,
                           const struct profile *profile)
{
    const bool is_saw = profile_bit_by_role(profile, WORD_CONTROL, ROLE_PROGRAM_ON) != 0;
    const bool is_drive = profile_entry_by_role(profile, ROLE_SET_SPEED) != NULL;
    text_format(text, "--allow-run will move the machine (%s).\n", subject);
    if (is_saw || !is_drive) {
        text_append(text, "  The program of a saw is switched on. The saw can cut at any moment.\n");
    }
    if (is_drive || !is_saw) {
        text_format(text, "  A drive is started, and runs at up to %g %% of its speed, %s.\n",
                    (double)permissions_run_speed(allow) / COUNTS_PER_PERCENT,
                    allow->reverse ? "forwards and backwards" : "forwards only");
    }
    if (allow->sender == SENDER_USER) {
        text_append(
            text,
            "  Your own commands can also move the machine in and out, tip, and start its auxiliary functions.\n");
    }
    text_append(text, "Keep everyone away from the machine, and keep an emergency stop within reach.\n"
                      "No standard says that a machine stops when it loses its master.\n");
}

bool ask_for_consent(const char *warning, struct error *error)
{
    if (!isatty(STDIN_FILENO)) {
        return true;
    }
    FILE *own_terminal = isatty(STDERR_FILENO) ? NULL : fopen("/dev/tty", "w");
    fprintf(own_terminal != NULL ? own_terminal : stderr, "%sType yes to continue: ", warning);
    if (own_terminal != NULL) {
        fclose(own_terminal);
    }
    char answer[sizeof "yes\r\n"] = "";
    if (fgets(answer, sizeof answer, stdin) != NULL) {
        answer[strcspn(answer, "\r\n")] = '\0';
    }
    return strcasecmp(answer, "yes") == 0 || error_set(error, "the answer was not yes, so nothing was sent");
}

bool permissions_confirm(const struct permission_settings *settings, const struct permissions *allow,
                         const char *subject, const struct profile *profile, struct error *error)
{
    if (!allow->run || settings->yes) {
        return true;
    }
    struct text warning = {0};
    say_what_moves(&warning, allow, subject, profile);
    const bool agrees = ask_for_consent(text_string(&warning), error);
    text_free(&warning);
    return agrees;
}
