#include "canopen/bus/bit_rate_probe.h"

#include "canopen/frame.h"
#include "support/clock.h"

#include <linux/can.h>
#include <net/if.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <unistd.h>

#define LISTENING_TIME (1100 * MILLISECOND) /* enough for a heartbeat every second */

/* False for what this host sent, which shows nothing of the bus, and for what no CANopen node sends. */
static bool read_identifier(int socket, uint32_t *id)
{
    struct can_frame frame = {0};
    struct iovec vector = {&frame, sizeof frame};
    struct msghdr message = {.msg_iov = &vector, .msg_iovlen = 1};
    const bool is_foreign = recvmsg(socket, &message, MSG_DONTWAIT) > 0 && (message.msg_flags & MSG_DONTROUTE) == 0;
    *id = frame.can_id;
    return is_foreign && *id < FRAME_ID_COUNT;
}

/* A listen-only controller may pass damaged frames on (MCP2515), so an identifier must come twice. */
static enum probe_result listen_to(int socket, int signals)
{
    bool is_seen[FRAME_ID_COUNT] = {false};
    bool has_any = false;
    int64_t now = clock_read(CLOCK_MONOTONIC);
    for (int64_t deadline = now + LISTENING_TIME; now < deadline; now = clock_read(CLOCK_MONOTONIC)) {
        struct pollfd events[] = {{.fd = socket, .events = POLLIN}, {.fd = signals, .events = POLLIN}};
        const struct timespec wait = to_timespec(deadline - now);
        uint32_t id = 0;
        ppoll(events, COUNT_OF(events), &wait, NULL);
        if (events[1].revents != 0) {
            return PROBE_INTERRUPTED;
        }
        if (read_identifier(socket, &id)) {
            if (is_seen[id]) {
                return PROBE_HEARD;
            }
            deadline += has_any ? 0 : LISTENING_TIME;
            is_seen[id] = has_any = true;
        }
    }
    return PROBE_SILENT;
}

enum probe_result bit_rate_probe(const char *name, const sigset_t *signals)
{
    const struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = (int)if_nametoindex(name)};
    const int listener = address.can_ifindex != 0 ? socket(PF_CAN, SOCK_RAW | SOCK_CLOEXEC, CAN_RAW) : -1;
    if (listener < 0) {
        return PROBE_SILENT;
    }
    const int pending = signalfd(-1, signals, SFD_CLOEXEC);
    const bool is_bound = bind(listener, (const struct sockaddr *)&address, sizeof address) == 0;
    const enum probe_result result = is_bound ? listen_to(listener, pending) : PROBE_SILENT;
    if (pending >= 0) {
        close(pending);
    }
    close(listener);
    return result;
}
