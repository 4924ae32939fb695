#include "monitor/receiver_thread.h"

#include "monitor/identify.h"
#include "monitor/player.h"
#include "monitor/reading.h"

#include <signal.h>
#include <string.h>

#define LINK_PERIOD (500 * MILLISECOND)

enum {
    LARGEST_BATCH = 32, /* a bus that fills one gets no pause, so its socket buffer keeps its reserve */
};

static void query_link(struct receiver *receiver)
{
    receiver_unlock(receiver);
    const struct link_status link = bus_status(receiver->bus);
    receiver_lock(receiver);
    receiver->link = link;
    line_set_bit_rate(receiver->model->line, link.bit_rate);
}

/* Waits for a frame, and takes it with those behind it. Returns their number. */
static unsigned take_batch(struct receiver *receiver)
{
    struct bus *bus = receiver->bus;
    for (unsigned count = 0; count < LARGEST_BATCH; count++) {
        struct frame frame;
        const int64_t before = bus_now(bus);
        const enum source_result result = read_source(receiver, &frame, count == 0 ? READ_TIMEOUT : 0);
        if (result == SOURCE_LINK_DOWN || result == SOURCE_LINK_UP) {
            query_link(receiver);
        }
        if (result == SOURCE_IDLE && receiver->link.state != LINK_DOWN) {
            /* Not to the present: after a suspension, the frames that came meanwhile are still to be read. */
            line_advance(receiver->model->line, before);
        }
        if (result != SOURCE_FRAME) {
            return count;
        }
        receiver_accept(receiver, &frame);
    }
    return LARGEST_BATCH;
}

static void follow_bus(struct receiver *receiver)
{
    struct bus *bus = receiver->bus;
    const struct line *line = receiver->model->line;
    int64_t link_due = 0;
    while (!receiver->stopping && !receiver->ended) {
        const unsigned count = take_batch(receiver);
        const int64_t now = bus_now(bus);
        receiver->silence = count == 0 && line->load.frames > 0 ? later(now - line->clock.now, 0) : 0;
        if (now >= link_due) {
            link_due = now + LINK_PERIOD;
            query_link(receiver);
        }
        if (receiver->identifying != 0) {
            identify_node(receiver, receiver->identifying);
            receiver->identifying = 0;
        }
        if (count > 0 && count < LARGEST_BATCH) {
            wait_at_most(receiver, BATCH_PERIOD);
        }
    }
}

static void *receive(void *context)
{
    struct receiver *receiver = context;
    receiver_lock(receiver);
    if (receiver->bus != NULL) {
        follow_bus(receiver);
    } else {
        play_trace(receiver);
    }
    receiver_unlock(receiver);
    return NULL;
}

bool start_thread_without_signals(pthread_t *thread, void *(*run)(void *context), void *context, struct error *error)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(crashes); i++) {
        sigdelset(&blocked, crashes[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    const int failure = pthread_create(thread, NULL, run, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure == 0 || error_set(error, "cannot start a thread: %s", strerror(failure));
}

bool receiver_start(struct receiver *receiver, struct error *error)
{
    return start_thread_without_signals(&receiver->thread, receive, receiver, error);
}

bool receiver_stop(struct receiver *receiver, struct error *error)
{
    receiver_lock(receiver);
    receiver->stopping = true;
    receiver_wake(receiver);
    receiver_unlock(receiver);
    pthread_join(receiver->thread, NULL);
    *error = receiver->failure;
    return !receiver->failed;
}
