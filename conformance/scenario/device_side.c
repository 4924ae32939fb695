#include "conformance/scenario/device_side.h"

#include "canopen/emcy.h"
#include "canopen/sdo.h"
#include "conformance/scenario/arguments.h"
#include "conformance/scenario/expectations.h"
#include "conformance/scenario/outside.h"
#include "conformance/scenario/signals.h"
#include "simulator/cue.h"

#define SLICE (2 * MILLISECOND)

struct device_play {
    struct play play; /* first, so that a method can find the rest */
    const struct simulated_line *line;
};

static const struct simulated_line *line_of(const struct play *play)
{
    return ((const struct device_play *)play)->line;
}

static struct cue *cue_of(const struct play *play)
{
    return line_of(play)->network->cues[play->node];
}

static int64_t now(struct play *play)
{
    return bus_now(play->bus);
}

static void step(struct play *play, int64_t until)
{
    const struct simulated_line *line = line_of(play);
    if (!line->advance(line->context, earlier(until, now(play) + SLICE))) {
        play_end(play, PLAY_NOT_TESTED, "the simulation ended before the test did");
    }
}

static bool peek(struct play *play, uint8_t node, const struct signal_name *signal, int64_t *raw)
{
    const struct device *device = cue_device(line_of(play)->network->cues[node]);
    *raw = device_value(device, signal->target.index, signal->target.sub);
    return dictionary_entry(device->dictionary, signal->target.index, signal->target.sub) != NULL;
}

/* What the device has taken from the master, by RPDO or by SDO. */
static bool look(struct play *play, const struct signal_name *signal, int64_t *since, int64_t *raw)
{
    *since = now(play);
    return peek(play, play->node, signal, raw) ||
           play_end(play, PLAY_BROKEN, "node %u has no %s", play->node, target_label(&signal->target).text);
}

static void turn_to(struct play *play, uint8_t node)
{
    play->node = node;
    play->profile = cue_device(cue_of(play))->profile;
    play->dictionary = cue_device(cue_of(play))->dictionary;
}

/* SIMULATED_NODE if it suits, as with a fault, else the first device that does. 0 if there is none. */
static uint8_t find_device(const struct network *network, const struct scenario_test *test)
{
    uint8_t found = 0;
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        if (network->cues[node] != NULL && test_suits(test, node, cue_device(network->cues[node])->profile) &&
            (found == 0 || node == SIMULATED_NODE)) {
            found = node;
        }
    }
    return found;
}

static void other_device(struct play *play, const struct datum *arguments)
{
    const bool is_name = arguments[0].kind == DATUM_STRING;
    int64_t node = 0;
    if (!is_name && !take_integer(play, &arguments[0], "the node-ID", 1, NODE_ID_MAX, &node)) {
        return;
    }
    const struct scenario_test wanted = {.profile = is_name ? arguments[0].string : NULL, .node = (uint8_t)node};
    const uint8_t found = find_device(line_of(play)->network, &wanted);
    if (found == 0) {
        play_end(play, PLAY_NOT_TESTED, "no device %s is simulated; add it with --device", datum_label(arguments).text);
    }
    message_put(&play->reply, (struct datum){DATUM_DEVICE, found});
}

static bool take_status_bit(struct play *play, const struct datum *name, uint32_t *mask)
{
    struct signal_name signal;
    if (!take_bit(play, name, SENT_BY_DEVICE, &signal)) {
        return false;
    }
    if (signal.target.index != play->profile->words[WORD_STATUS].index) {
        return play_end(play, PLAY_BROKEN, "'%s' is not a bit of the status word", name->string);
    }
    plot_signal(play, &signal, NULL);
    *mask = signal.mask;
    return true;
}

static void set(struct play *play, const struct datum *arguments)
{
    const struct datum *fields = arguments[0].fields;
    for (size_t i = 0; take_settings_table(play, &arguments[0]) && i < arguments[0].length; i++) {
        uint32_t mask = 0;
        bool level = false;
        if (take_status_bit(play, &fields[2 * i], &mask) &&
            take_boolean(play, &fields[2 * i + 1], fields[2 * i].string, &level)) {
            cue_hold(cue_of(play), mask, level);
        }
    }
}

static void release(struct play *play, const struct datum *arguments)
{
    uint32_t mask = 0;
    if (take_status_bit(play, &arguments[0], &mask)) {
        cue_release(cue_of(play), mask);
    }
}

static void press(struct play *play, const struct datum *arguments)
{
    uint32_t mask = 0;
    int64_t duration = 0;
    if (take_status_bit(play, &arguments[0], &mask) && take_duration(play, &arguments[1], USUAL_PULSE, &duration)) {
        cue_press(cue_of(play), mask, duration);
    }
}

static void fault(struct play *play, const struct datum *arguments)
{
    const struct datum *given = &arguments[0];
    int64_t code = given->kind == DATUM_BOOLEAN && given->number == 0 ? EMCY_NO_ERROR : EMCY_GENERIC;
    if (given->kind == DATUM_NIL || given->kind == DATUM_BOOLEAN ||
        take_integer(play, given, "the error code", 0, UINT16_MAX, &code)) {
        cue_fault(cue_of(play), (uint16_t)code);
    }
}

static void switch_cue(struct play *play, const struct datum *given, void (*cue)(struct cue *cue, bool is_on))
{
    bool is_on = true;
    if (given->kind == DATUM_NIL || take_boolean(play, given, "the argument", &is_on)) {
        cue(cue_of(play), is_on);
    }
}

static void raise_alarm(struct play *play, const struct datum *arguments)
{
    switch_cue(play, &arguments[0], cue_alarm);
}

static void silence(struct play *play, const struct datum *arguments)
{
    switch_cue(play, &arguments[0], cue_silence);
}

/* It returns once the node has restarted, so that expect_state() does not see the state from before. */
static void reboot(struct play *play, const struct datum *arguments)
{
    (void)arguments;
    cue_reboot(cue_of(play));
    play_wait(play, CUE_DELAY);
}

static void delay_sdo(struct play *play, const struct datum *arguments)
{
    int64_t delay = 0;
    if (take_duration(play, &arguments[0], REQUIRED, &delay)) {
        cue_delay_sdo(cue_of(play), delay);
    }
}

static void abort_sdo(struct play *play, const struct datum *arguments)
{
    struct signal_name signal;
    int64_t code = ABORT_GENERAL;
    if (arguments[0].kind == DATUM_BOOLEAN && arguments[0].number == 0) {
        cue_abort_object(cue_of(play), 0, 0);
    } else if (take_signal(play, &arguments[0], SENT_BY_EITHER, &signal) &&
               (arguments[1].kind == DATUM_NIL ||
                take_integer(play, &arguments[1], "the abort code", 1, UINT32_MAX, &code))) {
        cue_abort_object(cue_of(play), signal.target.index, (uint32_t)code);
    }
}

static void expect_state(struct play *play, const struct datum *arguments)
{
    const struct device *device = cue_device(cue_of(play));
    const int64_t began = now(play);
    uint8_t wanted = 0;
    int64_t within = 0;
    if (take_state(play, &arguments[0], &wanted) && take_duration(play, &arguments[1], USUAL_WAIT, &within)) {
        while (device->state != wanted && now(play) < began + within && play_step(play, began + within)) {
        }
        judge_state(play, wanted, (uint8_t)device->state, within, began);
    }
}

static const struct method methods[] = {
    {"set", 2, set},
    {"release", 1, release},
    {"press", 2, press},
    {"pulse", 2, press},
    {"fault", 1, fault},
    {"alarm", 1, raise_alarm},
    {"silence", 1, silence},
    {"reboot", 0, reboot},
    {"delay_sdo", 1, delay_sdo},
    {"abort_sdo", 2, abort_sdo},
    {"expect_state", 2, expect_state},
    {"device", 1, other_device},
    {0},
};

void scenarios_play_devices(const struct scenarios *scenarios, const struct simulated_line *line, struct run *run)
{
    static const struct method *const shared[] = {expectation_methods, outside_methods, NULL};
    static const struct side side = {methods, shared, false, now, step, peek, look, turn_to};
    for (size_t i = 0; i < scenarios->count; i++) {
        const struct scenario *scenario = &scenarios->items[i];
        for (size_t at = 0; at < scenario->test_count && selection_includes(&run->selection, scenario->check.id);
             at++) {
            const struct scenario_test *test = &scenario->tests[at];
            const uint8_t node = find_device(line->network, test);
            struct device_play device = {{&side, scenarios, scenario, test, run, line->bus, .node = node,
                                          .file = scenario->path, .line = test->line},
                                         line};
            if (node == 0) {
                play_end(&device.play, PLAY_NOT_TESTED,
                         "the test is not meant for any of the simulated devices; add one with --device");
            } else {
                play_script(&device.play);
            }
            play_report(&device.play, node);
            run_last_commands(&device.play);
            play_free(&device.play);
        }
    }
}
