#include "canopen/bus/link_setup.h"

#include "canopen/bus/bit_rate_probe.h"
#include "canopen/bus/link.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

/* Those of CiA 301, 5.4, the most used first. */
static const uint32_t standard_rates[] = {250000, 500000, 125000, 1000000, 800000, 50000, 20000, 10000};

struct link_setup {
    int socket;
    const char *name;
    struct controller found;
    struct link_backup *backup;
    struct error *error;
};

/* A controller reaches most rates only nearly. */
static bool is_near(uint32_t actual, uint32_t wanted)
{
    return (actual > wanted ? actual - wanted : wanted - actual) <= wanted / 200;
}

static bool lacks_privilege(int cause)
{
    return cause == EPERM || cause == EACCES;
}

/* Gives 0 or errno. A rate of 0 keeps the link's own. */
static int configure(const struct link_setup *setup, uint32_t bit_rate, bool listen_only)
{
    struct controller_settings settings = {setup->found.settings.timing, listen_only};
    if (bit_rate != 0 && !is_near(settings.timing.bitrate, bit_rate)) {
        settings.timing = (struct can_bittiming){.bitrate = bit_rate};
    }
    const int cause = controller_configure(setup->name, &settings, true) ? 0 : errno;
    setup->backup->is_changed |= !lacks_privilege(cause);
    return cause;
}

static bool explain_refusal(const struct link_setup *setup, uint32_t bit_rate, bool listen_only, int cause)
{
    const char *name = setup->name;
    if (lacks_privilege(cause)) {
        return error_set(setup->error, "setting %s up needs the privilege CAP_NET_ADMIN; do it once with '%s%s%s'",
                         name, link_restart_command(name).text,
                         setup->found.present ? label_format(" type can bitrate %u", bit_rate).text : "",
                         listen_only ? " listen-only on" : "");
    }
    return error_set(setup->error, "%s cannot be set up at %u bit/s%s: %s; 'sudo dmesg' may say why", name, bit_rate,
                     listen_only ? " and listen-only" : "", strerror(cause));
}

static uint32_t report_interruption(const struct link_setup *setup)
{
    error_set(setup->error, "the search for the bit rate of %s was interrupted", setup->name);
    return 0;
}

/* 0, with the reason in the error, if none is found. */
static uint32_t try_standard_rates(const struct link_setup *setup, const sigset_t *signals)
{
    size_t tried = 0;
    int cause = 0;
    for (size_t i = 0; i < COUNT_OF(standard_rates) && !lacks_privilege(cause); i++) {
        cause = configure(setup, standard_rates[i], true); /* not every controller reaches every rate */
        const enum probe_result result = cause == 0 ? bit_rate_probe(setup->name, signals) : PROBE_SILENT;
        if (result == PROBE_HEARD) {
            return standard_rates[i];
        }
        if (result == PROBE_INTERRUPTED) {
            return report_interruption(setup);
        }
        tried += cause == 0;
    }
    if (lacks_privilege(cause)) {
        error_set(setup->error,
                  "searching for the bit rate of %s needs the privilege CAP_NET_ADMIN; run this with sudo",
                  setup->name);
    } else if (tried == 0) {
        error_set(setup->error,
                  "%s cannot be made listen-only (%s), so a search would disturb the bus; give --bitrate a number",
                  setup->name, strerror(cause));
    } else {
        error_set(setup->error,
                  "%s heard no traffic at any of the %zu standard bit rates that it supports, and is left as it was; "
                  "check the power and the wiring, or give --bitrate a number if the nodes are silent",
                  setup->name, tried);
    }
    return 0;
}

static uint32_t find_bit_rate(const struct link_setup *setup, const sigset_t *signals)
{
    /* Another program may be using a link that already has the right rate. */
    const bool works = setup->backup->was_up && setup->found.status.state < LINK_BUS_OFF;
    const enum probe_result result = works ? bit_rate_probe(setup->name, signals) : PROBE_SILENT;
    if (result == PROBE_INTERRUPTED) {
        return report_interruption(setup);
    }
    return result == PROBE_HEARD ? setup->found.status.bit_rate : try_standard_rates(setup, signals);
}

/* vcan, or an adapter that slcand has set up: a rate is only taken as the rate, and the mode is not ours to set. */
static bool accept_without_rate(const struct link_setup *setup, const struct link_request *request)
{
    const char *name = setup->name;
    if ((request->finds_bit_rate || request->listen_only) && link_adapter(setup->socket, name) != ADAPTER_VIRTUAL) {
        return error_set(setup->error, "%s reports no bit rate, so another program has set its adapter up and %s", name,
                         request->listen_only
                             ? "--listen-only cannot change that; start slcand with -l, and leave the option out"
                             : "the bit rate cannot be searched for; give --bitrate a number");
    }
    if (setup->backup->was_up || request->bit_rate == 0) {
        return true;
    }
    const int cause = configure(setup, 0, false);
    return cause == 0 || explain_refusal(setup, request->bit_rate, false, cause);
}

static bool apply(const struct link_setup *setup, const struct link_request *request, const sigset_t *signals)
{
    const struct controller *found = &setup->found;
    const struct link_backup *backup = setup->backup;
    if (request->sends && found->settings.listen_only) {
        link_explain_listen_only(setup->name, setup->error);
        return false;
    }
    if (!found->present || (backup->was_up && found->status.bit_rate == 0)) {
        return accept_without_rate(setup, request);
    }
    uint32_t bit_rate = request->finds_bit_rate ? find_bit_rate(setup, signals) : request->bit_rate;
    if (bit_rate == 0 && request->finds_bit_rate) {
        return false;
    }
    bit_rate = bit_rate == 0 && request->listen_only ? found->status.bit_rate : bit_rate;
    const bool listen_only = request->listen_only || found->settings.listen_only;
    const bool is_as_requested = backup->was_up && !backup->is_changed && found->status.state != LINK_BUS_OFF &&
                                 is_near(found->status.bit_rate, bit_rate) &&
                                 listen_only == found->settings.listen_only;
    const int cause = bit_rate == 0 || is_as_requested ? 0 : configure(setup, bit_rate, listen_only);
    return cause == 0 || explain_refusal(setup, bit_rate, listen_only, cause);
}

static bool check_state(int socket, const char *name, struct error *error)
{
    if (!link_is_can(socket, name) || link_query(socket, name).state >= LINK_BUS_OFF) {
        link_explain_outage(socket, name, error);
        return false;
    }
    return true;
}

/* The signals that ask the program to end, without those that it ignores. */
static sigset_t ending_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action = {0};
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            sigaddset(&signals, numbers[i]);
        }
    }
    return signals;
}

bool link_set_up(int socket, const char *name, const struct link_request *request, struct link_backup *backup,
                 struct error *error)
{
    *backup = (struct link_backup){0};
    if (!link_is_can(socket, name)) {
        return check_state(socket, name, error);
    }
    const struct link_setup setup = {socket, name, controller_query(name), backup, error};
    *backup = (struct link_backup){setup.found.settings, link_is_up(socket, name)};
    /* They wait until the link is either set up or put back. */
    const sigset_t signals = ending_signals();
    sigset_t before;
    sigprocmask(SIG_BLOCK, &signals, &before);
    const bool is_ready = apply(&setup, request, &signals) && check_state(socket, name, error);
    if (!is_ready) {
        link_restore(name, backup);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return is_ready;
}

void link_restore(const char *name, const struct link_backup *backup)
{
    if (backup->is_changed) {
        controller_configure(name, &backup->settings, backup->was_up);
    }
}
