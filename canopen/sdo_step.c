#include "canopen/sdo_step.h"

#include <string.h>

#define STRAGGLER_TIME (50 * MILLISECOND)

struct sdo_client sdo_client_for(uint8_t node, int64_t timeout, bool (*send)(void *, const struct frame *),
                                 void *context)
{
    return (struct sdo_client){send, context, ID_SDO_REQUEST + node, ID_SDO_REPLY + node, timeout};
}

static void note_quirk(struct sdo_client *client, enum sdo_quirk quirk, const struct frame *frame)
{
    if (client->quirks[quirk].count++ == 0) {
        client->quirks[quirk].first = *frame;
    }
}

static struct frame segment_frame(const struct sdo_client *client, unsigned command, const uint8_t *data, size_t size)
{
    struct frame request = sdo_frame(client->request_id, command, 0, 0, 0);
    if (size > 0) {
        memcpy(request.data + 1, data, size);
    }
    return request;
}

static struct sdo_outcome send_request(struct sdo_client *client, const struct frame *request)
{
    client->request = *request;
    client->request.time = client->now;
    client->request.flags = FRAME_OWN;
    client->reply = (struct frame){0};
    return (struct sdo_outcome){.status = client->send(client->context, request) ? SDO_DONE : SDO_NO_BUS};
}

static void wait_in(struct sdo_client *client, enum sdo_client_phase phase, int64_t deadline)
{
    client->step.phase = phase;
    client->step.since = client->now;
    client->step.deadline = deadline;
}

void sdo_step_exchange(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size,
                       sdo_sequel *sequel)
{
    client->step = (struct sdo_client_step){.phase = SDO_REQUESTING,
                                            .has_request = true,
                                            .request = segment_frame(client, command, data, size),
                                            .previous = client->reply,
                                            .sequel = sequel};
}

void sdo_step_initiate(struct sdo_client *client, unsigned command, uint16_t index, uint8_t sub, uint32_t data,
                       sdo_sequel *sequel)
{
    const struct frame request = sdo_frame(client->request_id, command, index, sub, data);
    sdo_step_exchange(client, command, request.data + 1, SDO_SEGMENT_SIZE, sequel);
    client->step.names_entry = true;
}

struct sdo_outcome sdo_step_send(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size)
{
    const struct frame request = segment_frame(client, command, data, size);
    return send_request(client, &request);
}

void sdo_step_await(struct sdo_client *client, sdo_sequel *sequel)
{
    client->step = (struct sdo_client_step){.sequel = sequel};
    wait_in(client, SDO_AWAITING, client->now + client->timeout);
}

void sdo_step_end(struct sdo_client *client, struct sdo_outcome outcome)
{
    client->step.phase = SDO_IDLE;
    client->outcome = outcome;
    if (client->step.sequel != NULL) {
        client->step.sequel(client, outcome);
    }
}

static struct sdo_outcome take_reply(struct sdo_client *client, const struct frame *frame)
{
    client->reply = *frame;
    if (frame->length < FRAME_CLASSIC_SIZE) {
        note_quirk(client, SDO_QUIRK_SHORT_FRAME, frame);
        memset(client->reply.data + frame->length, 0, FRAME_CLASSIC_SIZE - (size_t)frame->length);
    }
    if (frame->length == 0) {
        return sdo_violation("the reply is empty");
    }
    if (frame->data[0] == SDO_ABORT) {
        return (struct sdo_outcome){.status = SDO_ABORTED, .abort_code = sdo_data(&client->reply)};
    }
    return (struct sdo_outcome){.status = SDO_DONE};
}

static bool repeats_request(const struct sdo_client *client)
{
    return sdo_index(&client->reply) == sdo_index(&client->request) &&
           sdo_sub(&client->reply) == sdo_sub(&client->request);
}

static int64_t straggler_time(const struct sdo_client *client)
{
    return STRAGGLER_TIME + 2 * client->slowest;
}

static void accept_straggler(struct sdo_client *client)
{
    const bool aborted = client->step.doubtful.status == SDO_ABORTED;
    if (aborted) {
        note_quirk(client, SDO_QUIRK_ABORT_MUX, &client->reply);
    }
    sdo_step_end(client, aborted ? client->step.doubtful : sdo_violation("the reply names another entry"));
}

/* A reply for another entry may be a straggler with the right one close behind. If none follows, it was the answer. */
static void check_entry(struct sdo_client *client, struct sdo_outcome outcome)
{
    struct sdo_client_step *step = &client->step;
    if (!step->names_entry || outcome.status == SDO_BROKEN || repeats_request(client)) {
        sdo_step_end(client, outcome);
        return;
    }
    step->doubtful = outcome;
    wait_in(client, SDO_AFTER_STRAGGLER,
            step->phase == SDO_AFTER_STRAGGLER ? step->deadline
                                               : client->now + earlier(client->timeout, straggler_time(client)));
    const bool habitual = outcome.status == SDO_ABORTED && client->quirks[SDO_QUIRK_ABORT_MUX].count > 0;
    if (habitual || client->now >= step->deadline) {
        accept_straggler(client);
    }
}

/* The first reply of a transfer often equals the one before, so there only a server with surplus frames is suspected.
 */
static bool may_be_duplicate(const struct sdo_client *client, struct sdo_outcome outcome)
{
    const struct sdo_client_step *step = &client->step;
    const bool suspected = !step->names_entry || client->quirks[SDO_QUIRK_SURPLUS].count > client->timeouts;
    return step->phase == SDO_AWAITING && step->has_request && suspected && outcome.status != SDO_BROKEN &&
           memcmp(step->previous.data, client->reply.data, FRAME_CLASSIC_SIZE) == 0;
}

void sdo_client_receive(struct sdo_client *client, const struct frame *frame, int64_t now)
{
    struct sdo_client_step *step = &client->step;
    const bool is_waiting = step->phase >= SDO_AWAITING;
    const bool is_own = (frame->flags & FRAME_OWN) != 0;
    client->now = now;
    if (is_waiting && is_own && frame->id == client->request_id) {
        client->request.time = frame->time;
    }
    if (is_own || !frame_is_plain(frame) || frame->id != client->reply_id) {
        return;
    }
    if (step->phase != SDO_AWAITING) {
        note_quirk(client, SDO_QUIRK_SURPLUS, is_waiting ? &client->reply : frame);
    }
    if (!is_waiting) {
        return;
    }
    client->slowest = later(client->slowest, now - step->since);
    const struct sdo_outcome outcome = take_reply(client, frame);
    if (may_be_duplicate(client, outcome)) {
        step->doubtful = outcome;
        wait_in(client, SDO_AFTER_DUPLICATE, now + straggler_time(client));
    } else {
        check_entry(client, outcome);
    }
}

static void time_out(struct sdo_client *client)
{
    if (client->step.phase == SDO_AFTER_DUPLICATE) {
        check_entry(client, client->step.doubtful);
    } else if (client->step.phase == SDO_AFTER_STRAGGLER) {
        accept_straggler(client);
    } else {
        client->timeouts++;
        sdo_step_end(client, (struct sdo_outcome){.status = SDO_SILENT});
    }
}

int64_t sdo_client_advance(struct sdo_client *client, int64_t now)
{
    struct sdo_client_step *step = &client->step;
    client->now = now;
    if (step->phase == SDO_REQUESTING) {
        const struct sdo_outcome sent = send_request(client, &step->request);
        wait_in(client, SDO_AWAITING, now + client->timeout);
        if (sent.status != SDO_DONE) {
            sdo_step_end(client, sent);
        }
    } else if (step->phase != SDO_IDLE && now >= step->deadline) {
        time_out(client);
    }
    return step->phase == SDO_IDLE ? NEVER : step->phase == SDO_REQUESTING ? now : step->deadline;
}

void sdo_send_abort(struct sdo_client *client, uint16_t index, uint8_t sub, uint32_t code)
{
    const struct frame frame = sdo_frame(client->request_id, SDO_ABORT, index, sub, code);
    client->send(client->context, &frame);
}

struct sdo_outcome sdo_conclude(struct sdo_client *client, uint16_t index, uint8_t sub, struct sdo_outcome outcome)
{
    if (outcome.status == SDO_SILENT) {
        sdo_send_abort(client, index, sub, ABORT_TIMEOUT);
    } else if (outcome.status == SDO_BROKEN) {
        sdo_send_abort(client, index, sub, ABORT_GENERAL);
    } else if (outcome.cut_short) {
        sdo_send_abort(client, index, sub, ABORT_MEMORY);
    }
    return outcome;
}

struct sdo_outcome sdo_expect(const struct sdo_client *client, struct sdo_outcome step, unsigned mask, unsigned command)
{
    const unsigned wrong = (client->reply.data[0] ^ command) & mask;
    if (step.status != SDO_DONE || wrong == 0) {
        return step;
    }
    return sdo_violation(wrong == SDO_TOGGLE ? "the toggle bit does not alternate from 0"
                                             : "the reply has the wrong command specifier");
}

struct label sdo_outcome_label(const struct sdo_outcome *outcome)
{
    switch (outcome->status) {
    case SDO_DONE:
        return label_format("accepted");
    case SDO_ABORTED:
        return label_format("aborted with %s", sdo_abort_label(outcome->abort_code).text);
    case SDO_SILENT:
        return label_format("not answered");
    case SDO_BROKEN:
        return label_format("answered wrongly: %s", outcome->violation);
    default:
        return label_format("interrupted by a failure of the bus");
    }
}
