#include "conformance/master/stand.h"

#include "canopen/nmt.h"
#include "simulator/event_loop.h"

#include <stdlib.h>

#define SLICE (100 * MILLISECOND)
#define LAST_WORDS (300 * MILLISECOND)

static void follow_node(struct played_node *node, const struct message *message)
{
    if (message->kind == MESSAGE_RPDO) {
        node->has_rpdo = true;
        node->control_bits |= message->facts->has_control ? message->facts->control : 0;
    } else if (message->transfer != NULL && message->transfer->variable.index != node->aborted_index) {
        access_log_take(&node->log, message);
    }
    node->was_started |= cue_device(node->cue)->state == NMT_OPERATIONAL;
}

static void hear(void *context, const struct frame *frame)
{
    struct stand *stand = context;
    if (stand->other_tap.accept != NULL) {
        stand->other_tap.accept(stand->other_tap.context, frame);
    }
    if (!stand->settings.is_simulated) {
        strangers_hear(&stand->strangers, frame);
    }
    if (!stand->devices_are_on) {
        return;
    }
    if (stand->settings.bus->dropped != stand->dropped) {
        stand->dropped = stand->settings.bus->dropped;
        line_lose(stand->line, LOSS_DROPPED_FRAMES);
    }
    const struct message *message = line_feed(stand->line, frame);
    stand->has_heard_master |= (frame->flags & (FRAME_OWN | FRAME_ERROR)) == 0;
    stand->next_sample = stand->line->clock.now >= stand->next_sample ? plots_sample(stand->plots) : stand->next_sample;
    FOR_EACH_PLAYED (node, stand) {
        if (message->node == node->id) {
            follow_node(node, message);
        }
    }
}

static void add_node(struct stand *stand, uint8_t id, struct cue *cue)
{
    const struct device *device = cue_device(cue);
    struct played_node *node = &stand->nodes[stand->node_count++];
    *node = (struct played_node){id, cue, device->profile, dictionary_copy(device->dictionary)};
    decoder_name_node(stand->decoder, id, &(struct named_device){node->profile, node->as_built});
}

struct stand *stand_create(const struct stand_settings *settings, struct run *run)
{
    struct stand *stand = allocate(1, sizeof *stand);
    size_t count = 0;
    for (size_t id = 1; id <= NODE_ID_MAX; id++) {
        count += settings->network->cues[id] != NULL;
    }
    *stand = (struct stand){*settings,
                            run,
                            decoder_create(settings->catalog),
                            .strangers = {settings->bus, settings->network, settings->master_node},
                            .other_tap = settings->bus->tap,
                            .deadline = NEVER,
                            .next_sample = INT64_MIN,
                            .nodes = allocate(count, sizeof *stand->nodes)};
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        if (settings->network->cues[id] != NULL) {
            add_node(stand, (uint8_t)id, settings->network->cues[id]);
        }
    }
    stand->line = line_create(stand->decoder, &settings->limits->line);
    line_set_bit_rate(stand->line, bus_status(settings->bus).bit_rate);
    stand->engine = rule_engine_create(stand->line, settings->limits);
    stand->plots = plots_create(stand->line);
    settings->bus->tap = (struct frame_sink){hear, stand};
    return stand;
}

void stand_free(struct stand *stand)
{
    stand->settings.bus->tap = stand->other_tap;
    plots_free(stand->plots);
    rule_engine_free(stand->engine);
    line_free(stand->line);
    decoder_free(stand->decoder);
    FOR_EACH_PLAYED (node, stand) {
        dictionary_free(node->as_built);
    }
    free(stand->nodes);
    free(stand);
}

static bool goes_on(const struct stand *stand)
{
    return !stand->has_failed && !stand->settings.is_interrupted() && bus_now(stand->settings.bus) < stand->deadline;
}

bool stand_survey(struct stand *stand, int64_t deadline)
{
    if (!stand->settings.is_simulated &&
        !strangers_survey(&stand->strangers, deadline, stand->settings.is_interrupted)) {
        stand->has_failed = true;
        stand->error = stand->strangers.refusal;
    }
    stand->outages = bus_transmit_status(stand->settings.bus).outages;
    return goes_on(stand);
}

static bool is_never_interrupted(void)
{
    return false;
}

static bool run_devices(struct stand *stand, int64_t until, struct error *error)
{
    static const struct network none;
    const struct stand_settings *settings = &stand->settings;
    const struct event_loop loop = {settings->bus, settings->is_simulated ? &none : settings->network,
                                    is_never_interrupted};
    stand->devices_are_on = true;
    return event_loop_run(&loop, until, error);
}

static bool run_slice(struct stand *stand, int64_t until)
{
    struct bus *bus = stand->settings.bus;
    if (!run_devices(stand, until, &stand->error)) {
        return false;
    }
    if (bus_transmit_status(bus).outages != stand->outages) {
        line_lose(stand->line, LOSS_LINK_DOWN);
        return error_set(&stand->error, "%s went down or bus-off during the test; check the wiring and run it again",
                         bus->name);
    }
    if (!strangers_review(&stand->strangers)) {
        stand->error = stand->strangers.refusal;
        return false;
    }
    return true;
}

bool stand_run_until(struct stand *stand, int64_t time)
{
    while (goes_on(stand) && bus_now(stand->settings.bus) < time) {
        stand->has_failed = !run_slice(stand, earlier(time, bus_now(stand->settings.bus) + SLICE));
    }
    return goes_on(stand);
}

bool stand_run_for(struct stand *stand, int64_t duration)
{
    return stand_run_until(stand, bus_now(stand->settings.bus) + duration);
}

size_t stand_running_nodes(const struct stand *stand)
{
    size_t count = 0;
    FOR_EACH_PLAYED (node, stand) {
        count += cue_device(node->cue)->state == NMT_OPERATIONAL;
    }
    return count;
}

bool stand_await_start(struct stand *stand, int64_t patience)
{
    const int64_t end = bus_now(stand->settings.bus) + patience;
    while (stand_run_for(stand, SLICE) && stand_running_nodes(stand) < stand->node_count &&
           bus_now(stand->settings.bus) < end) {
    }
    return goes_on(stand);
}

void stand_withdraw(struct stand *stand)
{
    FOR_EACH_PLAYED (node, stand) {
        cue_fault(node->cue, 0);
        cue_release(node->cue, UINT32_MAX);
        cue_silence(node->cue, false);
        cue_delay_sdo(node->cue, 0);
        cue_abort_object(node->cue, 0, 0);
        node->aborted_index = 0;
    }
}

void stand_finish(struct stand *stand)
{
    struct error ignored; /* the test has its outcome */
    stand_withdraw(stand);
    if (stand->devices_are_on) {
        run_devices(stand, bus_now(stand->settings.bus) + LAST_WORDS, &ignored);
    }
    line_finish(stand->line);
    plots_sample(stand->plots);
}
