#include "cli/decoding/narrowing.h"

#include "analyzer/decoder/variable.h"

#include <math.h>
#include <stdlib.h>

#define ROUNDING 1e-9 /* so that a change of exactly the deadband is within it */

void narrowing_notice(struct narrowing *narrowing, const struct message *message)
{
    narrowing->boot_ups[message->node] += message->kind == MESSAGE_BOOT_UP;
    narrowing->configurations[message->node] += message->kind == MESSAGE_BOOT_UP || message->reconfigured;
}

/* A node's state is news again only after a boot-up. */
static uint64_t generation_of(const struct narrowing *narrowing, const struct message *message)
{
    const bool is_state = message->frame->id == (uint32_t)ID_HEARTBEAT + message->node;
    return (is_state ? narrowing->boot_ups : narrowing->configurations)[message->node];
}

/* The others are events, each of which is news. */
static bool is_cyclic(const struct message *message)
{
    switch (message->kind) {
    case MESSAGE_TPDO:
    case MESSAGE_RPDO:
    case MESSAGE_SYNC:
    case MESSAGE_TIME:
    case MESSAGE_HEARTBEAT:
    case MESSAGE_GUARD_REQUEST:
        return true;
    case MESSAGE_GUARD_REPLY:
        return (message->remarks & REMARK_TOGGLE) == 0;
    case MESSAGE_UNKNOWN:
        return frame_is_plain(message->frame) && message->frame->id < FRAME_ID_COUNT;
    default:
        return false;
    }
}

/* Without counters, clocks and toggle bits, which always change. */
static uint64_t content_of(const struct message *message)
{
    const size_t length = message->frame->length;
    if (message->kind == MESSAGE_SYNC || message->kind == MESSAGE_TIME) {
        return 0;
    }
    if (message->kind == MESSAGE_HEARTBEAT || message->kind == MESSAGE_GUARD_REPLY) {
        return message->code;
    }
    return get_le(message->frame->data, length < FRAME_CLASSIC_SIZE ? length : FRAME_CLASSIC_SIZE);
}

/* Keeps the wanted signals; with `earlier`, only those in which `now` differs from it. */
static bool keep_signals(struct narrowing *narrowing, const struct filter *filter, const uint64_t *earlier,
                         uint64_t now, struct printed *printed)
{
    const struct message *message = printed->message;
    size_t count = 0;
    for (size_t i = 0; i < message->signal_count; i++) {
        const struct signal *signal = &message->signals[i];
        narrowing->before[count] = earlier != NULL ? variable_extract(signal->variable, *earlier) : 0;
        if ((earlier == NULL || narrowing->before[count] != variable_extract(signal->variable, now)) &&
            filter_takes_signal(filter, signal->variable)) {
            narrowing->signals[count++] = *signal;
        }
    }
    narrowing->narrowed = *message;
    narrowing->narrowed.signals = narrowing->signals;
    narrowing->narrowed.signal_count = count;
    printed->message = &narrowing->narrowed;
    printed->before = earlier != NULL ? narrowing->before : NULL;
    return count > 0;
}

static bool keep_wanted(struct narrowing *narrowing, const struct filter *filter, struct printed *printed)
{
    return filter->signals.count == 0 || keep_signals(narrowing, filter, NULL, 0, printed);
}

/* Whether the bits that differ all belong to signals, so that the signals tell the whole change. */
static bool signals_cover(const struct message *message, uint64_t difference)
{
    for (size_t i = 0; i < message->signal_count; i++) {
        const struct variable *variable = message->signals[i].variable;
        difference &= ~(variable->mask << variable->offset);
    }
    return difference == 0;
}

bool deadband_parse(const char *text, struct deadband *deadband)
{
    char *end = NULL;
    deadband->size = strtod(text, &end);
    const bool has_number = end != text && isfinite(deadband->size) && deadband->size >= 0;
    end += strspn(end, " ");
    deadband->is_percentage = *end == '%';
    return has_number && end[deadband->is_percentage] == '\0';
}

/* Only what a device measures has noise: a set value, a word or a code counts in every bit. */
static uint64_t without_noise(const struct message *message, const struct deadband *deadband, uint64_t last,
                              uint64_t now)
{
    for (size_t i = 0; deadband->size > 0 && message->kind == MESSAGE_TPDO && i < message->signal_count; i++) {
        const struct variable *variable = message->signals[i].variable;
        const double before = variable_scale(variable, variable_extract(variable, last));
        const double change = fabs(variable_scale(variable, message->signals[i].raw) - before);
        const double limit = deadband->is_percentage ? fabs(before) * deadband->size / 100 : deadband->size;
        if (variable->word == NULL && !variable->hexadecimal && change <= limit * (1 + ROUNDING)) {
            now ^= (now ^ last) & variable->mask << variable->offset;
        }
    }
    return now;
}

bool narrowing_apply(struct narrowing *narrowing, const struct filter *filter, const struct deadband *changes,
                     struct printed *printed)
{
    const struct message *message = printed->message;
    const struct frame *frame = message->frame;
    if (changes == NULL || !is_cyclic(message)) {
        return keep_wanted(narrowing, filter, printed);
    }
    if ((frame->flags & FRAME_REMOTE) != 0) {
        const bool is_first = !narrowing->requested[frame->id];
        narrowing->requested[frame->id] = true;
        return is_first && keep_wanted(narrowing, filter, printed);
    }
    const struct last_seen last = narrowing->data[frame->id];
    struct last_seen now = {true, message->node, frame->length, content_of(message), generation_of(narrowing, message)};
    narrowing->data[frame->id] = now;
    if (!last.known || last.length != now.length || last.node != now.node || last.generation != now.generation) {
        return keep_wanted(narrowing, filter, printed);
    }
    now.content = without_noise(message, changes, last.content, now.content);
    narrowing->data[frame->id] = now;
    if (last.content == now.content) {
        return false;
    }
    const bool whole = filter->signals.count == 0 && !signals_cover(message, last.content ^ now.content);
    return whole || keep_signals(narrowing, filter, &last.content, now.content, printed);
}
