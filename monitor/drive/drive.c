#include "monitor/drive/drive.h"

#include "master/guard/control_rules.h"
#include "master/guard/stop.h"
#include "master/manual/takeover.h"
#include "monitor/drive/controls.h"
#include "monitor/drive/drive_screen.h"
#include "monitor/receiver_thread.h"
#include "monitor/screen/terminal.h"
#include "support/clock.h"

#include <stdlib.h>
#include <string.h>

#define POLL_PERIOD (10 * MILLISECOND)

struct driver {
    struct manual_session *session;
    const struct drive_options *options;
    struct receiver *receiver;
    struct controls controls;
};

static void accept_frame(void *context, const struct frame *frame)
{
    receiver_lock(context);
    receiver_accept(context, frame);
    receiver_unlock(context);
}

static void list_controls(struct controls *controls, struct manual_session *session)
{
    const struct profile_word *word = &session->profile->words[WORD_CONTROL];
    controls->rows = allocate(WORD_MAX_BITS + session->value_count, sizeof *controls->rows);
    for (unsigned number = 0; number < word->width; number++) {
        if (word->bits[number].name != NULL) {
            controls->rows[controls->count++] = (struct control){&word->bits[number], number};
        }
    }
    for (size_t i = 0; i < session->value_count; i++) {
        controls->rows[controls->count++] = (struct control){.value = &session->values[i]};
    }
}

/* Keys that were pressed before or during an activity must not act after it. */
static void publish(struct driver *driver, const char *activity)
{
    struct controls *controls = &driver->controls;
    const uint32_t held = manual_held_bits(driver->session);
    receiver_lock(driver->receiver);
    for (struct control *row = controls->rows; row != END_OF(controls->rows, controls->count); row++) {
        row->shown = row->bit != NULL ? held >> row->number & 1 : row->value->value;
    }
    controls->state = driver->session->state;
    controls->activity = activity;
    if (activity != NULL) {
        controls->request_count = 0;
        controls->question.control = NULL;
    }
    receiver_unlock(driver->receiver);
}

static void tell(struct driver *driver, enum level level, const char *first, const char *second)
{
    receiver_lock(driver->receiver);
    receiver_notify(driver->receiver, level, "%s%s", first, second);
    line_model_note(driver->receiver->model, level, driver->receiver->notice.text);
    receiver_unlock(driver->receiver);
}

/* The screen has asked before, except for the stop key, which sends both bits. */
static void note_inferred_pair(void *context, const char *notice)
{
    struct receiver *receiver = context;
    receiver_lock(receiver);
    line_model_note(receiver->model, LEVEL_WARNING, notice);
    receiver_unlock(receiver);
}

static bool start_node(struct driver *driver, struct error *error)
{
    struct error why;
    publish(driver, "Starting the node");
    return manual_start(driver->session, driver->options->sync_period, &why) ||
           error_set(error, "node %u was not started: %s", driver->session->node, why.message);
}

static void stop_on_request(struct driver *driver)
{
    struct error error;
    publish(driver, "Stopping");
    if (manual_stop_everything(driver->session, &error)) {
        tell(driver, LEVEL_PLAIN, "The machine is at a standstill.", "");
    } else {
        tell(driver, LEVEL_BAD, error.message, "");
    }
}

static void stop_because(struct driver *driver, const char *reason)
{
    const bool was_commanded = guard_node(driver->session->guard, driver->session->node)->is_commanded;
    publish(driver, "Stopping");
    const bool stands = manual_stop(driver->session);
    tell(driver, LEVEL_BAD, was_commanded && stands ? "The machine was stopped: " : "Control is lost: ", reason);
}

/* True if the request now waits for the user's answer. */
static bool asks_first(struct driver *driver, struct request request)
{
    struct controls *controls = &driver->controls;
    receiver_lock(driver->receiver);
    const bool asks = !controls->knows_of_pairs && (inferred_pairs(controls->profile) >> request.control->number & 1);
    if (asks) {
        controls->question = request;
        controls->request_count = 0;
    }
    receiver_unlock(driver->receiver);
    return asks;
}

static void carry_out(struct driver *driver, struct request request)
{
    struct manual_session *session = driver->session;
    const struct control *control = request.control;
    struct error error;
    if (control == NULL) {
        if (session->state == MANUAL_NOT_STARTED && !start_node(driver, &error)) {
            tell(driver, LEVEL_BAD, error.message, "");
        }
        return;
    }
    const bool is_done =
        control->bit == NULL
            ? manual_set_value(session, control->value, request.number, &error)
            : manual_may_command_bit(session, control->number, request.action, &error) &&
                  (asks_first(driver, request) || manual_command_bit(session, control->number, request.action, &error));
    if (!is_done) {
        tell(driver, LEVEL_WARNING, label_format("%s was not changed: ", control_name(control)).text, error.message);
    }
}

/* What the screen wants, of which the stop comes first. */
struct wishes {
    bool end;
    bool stop;
    bool is_stalled;
    bool has_request;
    struct request request;
};

static struct wishes take_wishes(struct driver *driver, int64_t bus_time)
{
    struct controls *controls = &driver->controls;
    receiver_lock(driver->receiver);
    line_advance(driver->receiver->model->line, bus_time);
    const struct wishes wishes = {controls->wants_end, controls->wants_stop,
                                  clock_read(CLOCK_MONOTONIC) - controls->drawn_at > LONGEST_STALL,
                                  controls->request_count > 0, controls->requests[0]};
    controls->wants_stop = false;
    if (wishes.has_request) {
        memmove(controls->requests, controls->requests + 1, --controls->request_count * sizeof *controls->requests);
    }
    receiver_unlock(driver->receiver);
    return wishes;
}

static bool serve(struct driver *driver, struct error *error)
{
    struct manual_session *session = driver->session;
    for (;;) {
        struct error why;
        const int64_t before = bus_now(&session->host.bus);
        publish(driver, NULL);
        if (!manual_pause(session, POLL_PERIOD)) {
            return error_set(error, "%s", session->host.bus.error.message);
        }
        const struct wishes wishes = take_wishes(driver, before);
        if (manual_sees_other_master(session)) {
            return error_set(error, "another master has joined %s. Switch it off, or use --force",
                             session->host.bus.name);
        }
        if (wishes.stop) {
            stop_on_request(driver);
        } else if (wishes.end || terminal_was_signalled() || driver->options->interrupted()) {
            return true;
        } else if (!manual_supervise(session, &why)) {
            stop_because(driver, why.message);
        } else if (wishes.is_stalled && session->state == MANUAL_STARTED &&
                   guard_node(session->guard, session->node)->is_commanded) {
            stop_because(driver, "the terminal accepted no output, so the stop key could not be read");
        } else if (wishes.has_request) {
            carry_out(driver, wishes.request);
        }
    }
}

/* A machine that may be running keeps its stop and its heartbeat consumer. */
static bool be_master(struct driver *driver, struct text *left, struct error *error)
{
    const bool good = start_node(driver, error) && serve(driver, error);
    publish(driver, "Stopping the machine and restoring the node");
    const bool is_back = manual_stop(driver->session) && manual_put_back(driver->session, left);
    receiver_lock(driver->receiver);
    driver->controls.has_ended = true;
    receiver_unlock(driver->receiver);
    return good && (is_back || error_set(error, "node %u could not be restored. Check its settings before you use it",
                                         driver->session->node));
}

static bool run_with_screen(struct driver *driver, struct text *left, struct error *error)
{
    pthread_t screen;
    if (!terminal_open(driver->options->ascii, error)) {
        return false;
    }
    terminal_end_on_suspension();
    bool good = start_thread_without_signals(&screen, drive_screen_run, &driver->controls, error);
    if (good) {
        good = be_master(driver, left, error);
        pthread_join(screen, NULL);
    }
    terminal_close();
    return good;
}

bool drive_run(struct manual_session *session, const struct named_device *device, struct catalog *catalog,
               const struct drive_options *options, struct text *left, struct error *error)
{
    struct bus *bus = guard_bus(session->guard);
    struct source *source = source_of_bus(bus, &(struct source_request){0}); /* only for its facts */
    struct decoder *decoder = decoder_create(catalog);
    decoder_name_node(decoder, session->node, device);
    struct receiver *receiver = receiver_create(source, decoder, catalog, NULL, (struct replay){0});
    struct driver driver = {
        session,
        options,
        receiver,
        {receiver, &session->allow, session->profile, session->node, .drawn_at = clock_read(CLOCK_MONOTONIC)}};
    bus->tap = (struct frame_sink){accept_frame, receiver};
    guard_set_notice(session->guard, note_inferred_pair, receiver);
    manual_list_values(session);
    list_controls(&driver.controls, session);
    publish(&driver, "Starting the node");

    const bool good = options->interrupted() || run_with_screen(&driver, left, error);

    guard_set_notice(session->guard, NULL, NULL);
    bus->tap = (struct frame_sink){0};
    free(driver.controls.rows);
    receiver_free(receiver);
    decoder_free(decoder);
    source_close(source);
    return good;
}
