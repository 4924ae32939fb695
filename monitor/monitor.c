#include "monitor/monitor.h"

#include "monitor/keys.h"
#include "monitor/receiver_thread.h"
#include "monitor/screen/terminal.h"
#include "monitor/views/views.h"
#include "support/clock.h"

#define DRAW_PERIOD (200 * MILLISECOND)
#define ECHO_TIME (30 * MILLISECOND) /* after a key, so that what the receiver makes of it shows at once */

enum {
    KEYS_PER_DRAWING = 64, /* so that a key held down on a slow link leaves no backlog */
};

/* Returns whether there was any. */
static bool take_keys(struct ui *ui, int64_t timeout)
{
    for (int i = 0; i < KEYS_PER_DRAWING && !ui->quitting; i++) {
        const uint32_t key = terminal_read_key(i == 0 ? timeout : 0);
        if (key == PRESS_NONE) {
            return i > 0;
        }
        receiver_lock(ui->receiver);
        keys_press(ui, key);
        receiver_wake(ui->receiver);
        receiver_unlock(ui->receiver);
    }
    return true;
}

static void interact(struct receiver *receiver)
{
    struct ui ui = ui_create(receiver);
    bool just_pressed = true;
    while (!ui.quitting && !terminal_wants_exit()) {
        struct canvas *canvas = terminal_canvas();
        receiver_lock(receiver);
        receiver_age_notice(receiver, clock_read(CLOCK_MONOTONIC));
        screen_draw(&ui, canvas);
        ui.quitting = receiver->ended && !receiver->failed && !ui_is_replay(&ui); /* --duration is over */
        receiver_unlock(receiver);
        if (ui.wants_repaint) {
            ui.wants_repaint = false;
            terminal_repaint();
        }
        terminal_show();
        just_pressed = take_keys(&ui, just_pressed ? ECHO_TIME : DRAW_PERIOD);
    }
    ui_free(&ui);
}

bool monitor_run(struct source *source, struct decoder *decoder, struct catalog *catalog,
                 const struct monitor_options *options, struct text *summary, struct error *error)
{
    const struct replay replay = {options->paused ? REPLAY_PAUSED : REPLAY_PLAYING, options->speed};
    struct receiver *receiver = receiver_create(source, decoder, catalog, options->limits, replay);
    const bool is_open = (options->record == NULL || recording_start(&receiver->recording, options->record, error)) &&
                         terminal_open(options->ascii, error);
    bool good = is_open && receiver_start(receiver, error);
    if (good) {
        interact(receiver);
        good = receiver_stop(receiver, error);
    }
    struct error recording_error;
    if (!recording_finish(&receiver->recording, summary, &recording_error) && good) {
        *error = recording_error;
        good = false;
    }
    if (is_open) {
        terminal_close(); /* last, since it stops catching signals, and SIGHUP may follow a hang-up */
    }
    receiver_free(receiver);
    return good;
}
