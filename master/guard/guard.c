#include "master/guard/guard.h"

#include "master/guard/frame_rules.h"
#include "master/guard/write_rules.h"

#include <stdlib.h>
#include <string.h>

/* At 10 kbit/s a full transmit queue takes 150 ms. */
#define ECHO_PATIENCE (500 * MILLISECOND)

enum {
    BACKLOG_LENGTH = 4096, /* what a full bus at 1 Mbit/s carries in that time */
};

struct guard {
    struct bus bus; /* first, so that its operations can find the guard */
    struct bus *real;
    struct permissions allow;
    struct known_bus known;
    struct refusal last_refusal;
    bool is_command_unanswered; /* no frame of another has come since our last write or NMT command */
    struct frame *backlog;      /* what came while a frame waited to be sent */
    size_t backlog_first;
    size_t backlog_count;
    void (*tell)(void *context, const char *notice);
    void *context;
    bool has_told;
};

static enum bus_result pass_on(struct guard *guard, enum bus_result result)
{
    if (result == BUS_DOWN || result == BUS_FAILED) {
        guard->bus.error = guard->real->error;
    }
    return result;
}

static enum bus_result receive_from_real(struct guard *guard, struct frame *frame, int64_t deadline)
{
    const uint64_t dropped = guard->real->dropped;
    const enum bus_result result = bus_receive(guard->real, frame, deadline);
    guard->bus.dropped += guard->real->dropped - dropped;
    if (result == BUS_OK && (frame->flags & FRAME_OWN) == 0) {
        guard->is_command_unanswered &= (frame->flags & FRAME_ERROR) != 0;
        known_bus_note_heard(&guard->known, frame, bus_now(guard->real));
    }
    return pass_on(guard, result);
}

static enum bus_result receive_frame(struct bus *bus, struct frame *frame, int64_t deadline)
{
    struct guard *guard = (struct guard *)bus;
    if (guard->backlog_count == 0) {
        return receive_from_real(guard, frame, deadline);
    }
    *frame = guard->backlog[guard->backlog_first];
    guard->backlog_first = --guard->backlog_count > 0 ? (guard->backlog_first + 1) % BACKLOG_LENGTH : 0;
    return BUS_OK;
}

static bool has_unconfirmed(struct guard *guard)
{
    return bus_transmit_status(guard->real).unconfirmed > 0;
}

/* A frame that stays queued would act whenever the cable is back, long after we have given up. */
static enum bus_result await_echoes(struct guard *guard)
{
    const int64_t deadline = bus_now(guard->real) + ECHO_PATIENCE;
    while (has_unconfirmed(guard)) {
        struct frame frame;
        const int64_t now = bus_now(guard->real); /* the queue can also drain without an echo */
        const enum bus_result result = receive_from_real(guard, &frame, earlier(deadline, now + MILLISECOND));
        if (result == BUS_DOWN || result == BUS_FAILED) {
            return result;
        }
        if (result == BUS_OK && guard->backlog_count < BACKLOG_LENGTH) {
            guard->backlog[(guard->backlog_first + guard->backlog_count++) % BACKLOG_LENGTH] = frame;
        } else if (result == BUS_OK) {
            guard->bus.dropped++;
        }
        if (now >= deadline && has_unconfirmed(guard)) {
            error_set(&guard->bus.error,
                      "no node acknowledges the frames of cia420 on %s, so nothing more is written or commanded; check "
                      "the power, the wiring and the bit rate",
                      guard->bus.name);
            return BUS_FAILED;
        }
    }
    return BUS_OK;
}

struct pair_search {
    const struct frame *frame;
    bool is_found;
};

static void look_for_pair(void *context, const struct recipient *recipient)
{
    struct pair_search *search = context;
    const struct known_node *node = recipient->node;
    struct write writes[PDO_MAX_ENTRIES];
    struct pdo pdo;
    size_t count = 0;
    if (recipient->channel != NULL) {
        count = channel_classify(recipient->channel, search->frame, writes) == REQUEST_WRITES;
    } else if (known_pdo(node, recipient->rpdo, &pdo)) {
        count = rpdo_writes(node, &pdo, search->frame, writes);
    }
    for (const struct write *write = writes; write < writes + count && node->profile != NULL; write++) {
        search->is_found |= write->index == known_control_index(node) && !write_is_stop(node, write) &&
                            ((uint64_t)write_outcomes(node, write).numbers[0] & inferred_pairs(node->profile)) != 0;
    }
}

static void tell_of_inferred_pair(struct guard *guard, const struct frame *frame)
{
    struct pair_search search = {frame};
    if (guard->allow.sender != SENDER_USER || guard->has_told) {
        return;
    }
    known_bus_recipients(&guard->known, frame->id, look_for_pair, &search);
    if (search.is_found && guard->tell == NULL) {
        guard->last_refusal.reason =
            "the order of stop and start is only inferred, and no warning about that can be shown here";
    } else if (search.is_found) {
        guard->has_told = true;
        guard->tell(guard->context, "The standard does not say which bit of a stop/start pair is the stop bit. If the "
                                    "device has them in the other order, 'stop' starts it.");
    }
}

static enum bus_result send_frame(struct bus *bus, const struct frame *frame)
{
    struct guard *guard = (struct guard *)bus;
    struct judgement judgement = judge_frame(&guard->known, &guard->allow, frame, bus_now(guard->real));
    guard->last_refusal = ALLOWED;
    if (judgement.refusal.reason == NULL && judgement.commands && has_unconfirmed(guard)) {
        const enum bus_result result = await_echoes(guard);
        if (result != BUS_OK) {
            return result;
        }
        judgement = judge_frame(&guard->known, &guard->allow, frame, bus_now(guard->real)); /* with the news */
    }
    guard->last_refusal = judgement.refusal;
    if (judgement.refusal.reason == NULL) {
        tell_of_inferred_pair(guard, frame);
    }
    if (guard->last_refusal.reason != NULL) {
        error_set(&bus->error, "the frame %s was not sent: %s", frame_text(frame).text, guard->last_refusal.reason);
        return BUS_FAILED;
    }
    const enum bus_result result = bus_send(guard->real, frame);
    if (result == BUS_OK) {
        guard->is_command_unanswered |= judgement.commands;
        known_bus_note_sent(&guard->known, frame, bus_now(guard->real));
    }
    return pass_on(guard, result);
}

static int64_t real_now(struct bus *bus)
{
    return bus_now(((struct guard *)bus)->real);
}

static struct link_status real_status(struct bus *bus)
{
    return bus_status(((struct guard *)bus)->real);
}

static void keep_open(struct bus *bus)
{
    (void)bus;
}

struct guard *guard_open(struct bus *real, const struct permissions *allow)
{
    static const struct bus_operations operations = {
        .send = send_frame, .receive = receive_frame, .now = real_now, .status = real_status, .close = keep_open};
    struct guard *guard = allocate(1, sizeof *guard);
    guard->bus.operations = &operations;
    guard->bus.inner = real;
    guard->bus.kind = real->kind;
    guard->bus.dropped = real->dropped;
    memcpy(guard->bus.name, real->name, sizeof guard->bus.name);
    guard->real = real;
    guard->allow = *allow;
    guard->backlog = allocate(BACKLOG_LENGTH, sizeof *guard->backlog);
    return guard;
}

void guard_close(struct guard *guard)
{
    if (guard != NULL) {
        known_bus_free(&guard->known);
        free(guard->backlog);
        free(guard);
    }
}

bool guard_finish(struct guard *guard, struct error *advice)
{
    for (size_t i = 0; i < guard->known.adopted_count && guard->allow.sender != SENDER_NAMED_VALUE; i++) {
        if (guard_node(guard, guard->known.adopted[i])->is_commanded) {
            bus_keep_queue(guard->real);
            return true;
        }
    }
    const bool may_be_in_adapter =
        bus_transmit_status(guard->real).echoes_early && guard->is_command_unanswered && await_echoes(guard) == BUS_OK;
    return !may_be_in_adapter || bus_flush(guard->real, advice);
}

struct bus *guard_bus(struct guard *guard)
{
    return &guard->bus;
}

struct refusal guard_last_refusal(const struct guard *guard)
{
    return guard->last_refusal;
}

void guard_adopt(struct guard *guard, uint8_t node, const struct profile *profile, const struct dictionary *described)
{
    struct known_node *known = known_bus_node(&guard->known, node);
    if (known->profile == NULL) {
        guard->known.adopted[guard->known.adopted_count++] = node;
    }
    known->profile = profile;
    known->described = described;
}

void guard_set_sender(struct guard *guard, enum sender sender)
{
    guard->allow.sender = sender;
}

void guard_set_notice(struct guard *guard, void (*tell)(void *context, const char *notice), void *context)
{
    guard->tell = tell;
    guard->context = context;
}

struct refusal guard_judge_frame(struct guard *guard, const struct frame *frame)
{
    return judge_frame(&guard->known, &guard->allow, frame, bus_now(guard->real)).refusal;
}

struct refusal guard_judge_value(struct guard *guard, uint8_t node, uint16_t index, uint8_t sub, int64_t value)
{
    struct known_node *known = known_bus_node(&guard->known, node);
    const struct write write = write_of_number(known, index, sub, value);
    return judge_planned_write(&guard->known, &guard->allow, known, &write, bus_now(guard->real));
}

struct refusal guard_judge_entry(struct guard *guard, uint8_t node, uint16_t index, uint8_t sub, bool changes)
{
    return judge_entry(&(struct situation){&guard->allow, guard_node(guard, node)}, index, sub, changes);
}

const struct known_node *guard_node(struct guard *guard, uint8_t node)
{
    return known_bus_node(&guard->known, node);
}

bool guard_sees_other_master(struct guard *guard, uint8_t node)
{
    return is_under_other_master(guard_node(guard, node), bus_now(guard->real));
}

bool guard_confirm_stop(struct guard *guard, uint8_t node, int64_t since)
{
    struct known_node *known = known_bus_node(&guard->known, node);
    const struct known_value *control = known_find(known, known_control_index(known), 0);
    const bool is_released = control != NULL && control->read_at >= since && known_holds(known, control, 0);
    if (known_stands_since(known, since) && (is_released || guard_sees_other_master(guard, node))) {
        known->is_commanded = false;
        known->ever_sent = 0;
    }
    return !known->is_commanded;
}
