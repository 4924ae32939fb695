#include "canopen/bus/socketcan.h"

#include "canopen/bus/kernel_frame.h"
#include "canopen/bus/link.h"
#include "support/clock.h"

#include <errno.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <linux/sock_diag.h>
#include <net/if.h>
#include <poll.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define SEND_PATIENCE SECOND
#define SEND_PAUSE (500 * MICROSECOND)
#define LINK_POLL_PERIOD (100 * MILLISECOND)
#define CLOCK_STEP (200 * MICROSECOND) /* a smaller change between the two clocks is noise from reading them */

enum {
    BATCH_SIZE = 32,
    RECEIVE_BUFFER_SIZE = 8 << 20, /* about two seconds of a full bus at 1 Mbit/s */
};

struct slot {
    struct canfd_frame frame;
    struct iovec vector;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec)) + CMSG_SPACE(sizeof(uint32_t))];
};

struct socket_bus {
    struct bus base;
    int socket;
    bool unbound; /* the interface was removed, as when its adapter is unplugged */
    bool bus_off;
    uint32_t given_bit_rate;   /* for a link that reports none */
    struct link_backup backup; /* to put back at the end */
    /* Bus time is the monotonic clock plus `epoch`: Unix time as it was at the start, whatever sets the date later. */
    int64_t epoch;
    int64_t date_offset; /* the real-time clock, which stamps frames, less the monotonic clock */
    int64_t batch_time;
    int64_t last_frame_time;
    uint32_t kernel_drops;
    bool backlog; /* the queue has been long since it was last empty */
    size_t received;
    size_t taken;
    struct mmsghdr messages[BATCH_SIZE];
    struct slot slots[BATCH_SIZE];
};

static int64_t socket_now(struct bus *base)
{
    return clock_read(CLOCK_MONOTONIC) + ((struct socket_bus *)base)->epoch;
}

static void follow_clocks(struct socket_bus *bus)
{
    const int64_t before = clock_read(CLOCK_MONOTONIC);
    const int64_t date = clock_read(CLOCK_REALTIME);
    const int64_t after = clock_read(CLOCK_MONOTONIC);
    if (bus->date_offset > date - before + CLOCK_STEP || bus->date_offset < date - after - CLOCK_STEP) {
        bus->date_offset = date - after;
    }
    bus->batch_time = after + bus->epoch;
}

static bool bind_socket(const struct socket_bus *bus)
{
    const struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = (int)if_nametoindex(bus->base.name)};
    const struct can_filter everything = {0};
    /* Index 0 would listen to every interface. The kernel forgets the filter when an interface is removed. */
    return address.can_ifindex != 0 &&
           setsockopt(bus->socket, SOL_CAN_RAW, CAN_RAW_FILTER, &everything, sizeof everything) == 0 &&
           bind(bus->socket, (const struct sockaddr *)&address, sizeof address) == 0;
}

static enum bus_result report_failure(struct socket_bus *bus, const char *action, int cause)
{
    if (cause != ENETDOWN && cause != ENODEV && cause != ENXIO) {
        error_set(&bus->base.error, "cannot %s %s: %s", action, bus->base.name, strerror(cause));
        return BUS_FAILED;
    }
    bus->unbound |= cause != ENETDOWN;
    link_explain_outage(bus->socket, bus->base.name, &bus->base.error);
    return BUS_DOWN;
}

/* The counter is the socket's total and wraps. One that came with an older frame may lag behind what is known. */
static void count_drops(struct socket_bus *bus, uint32_t total)
{
    const uint32_t fresh = total - bus->kernel_drops;
    if (fresh <= INT32_MAX) {
        bus->base.dropped += fresh;
        bus->kernel_drops = total;
    }
}

/* 0 if the kernel does not tell. */
static uint32_t socket_memory(const struct socket_bus *bus, size_t counter)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    getsockopt(bus->socket, SOL_SOCKET, SO_MEMINFO, memory, &(socklen_t){sizeof memory});
    return memory[counter];
}

/* Drops are announced by the frame after them, so those at the end of a burst have to be asked for. */
static void count_trailing_drops(struct socket_bus *bus)
{
    if (bus->backlog) {
        count_drops(bus, socket_memory(bus, SK_MEMINFO_DROPS));
    }
    bus->backlog = false;
}

/* Software timestamps are used throughout: many drivers give zeros for hardware ones. */
static int64_t read_control(struct socket_bus *bus, struct msghdr *message)
{
    int64_t time = bus->batch_time;
    for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item != NULL; item = CMSG_NXTHDR(message, item)) {
        if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SO_TIMESTAMPNS) {
            struct timespec timestamp;
            memcpy(&timestamp, CMSG_DATA(item), sizeof timestamp);
            time = from_timespec(timestamp) - bus->date_offset + bus->epoch;
        } else if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SO_RXQ_OVFL) {
            uint32_t total = 0;
            memcpy(&total, CMSG_DATA(item), sizeof total);
            count_drops(bus, total);
        }
    }
    /* A frame that waited while the date was set would otherwise lie in the future or the past. */
    bus->last_frame_time = later(bus->last_frame_time, earlier(time, bus->batch_time));
    return bus->last_frame_time;
}

static void note_error_frame(struct socket_bus *bus, const struct frame *frame)
{
    bus->bus_off |= (frame->id & CAN_ERR_BUSOFF) != 0;
    if ((frame->id & CAN_ERR_CRTL) != 0 && (frame->data[1] & CAN_ERR_CRTL_RX_OVERFLOW) != 0) {
        bus->base.dropped++; /* at least one; the controller does not say how many */
    }
}

static void take_frame(struct socket_bus *bus, struct frame *frame)
{
    struct mmsghdr *message = &bus->messages[bus->taken];
    const struct canfd_frame *raw = &bus->slots[bus->taken++].frame;
    const bool is_fd = message->msg_len == CANFD_MTU;
    *frame = (struct frame){.time = read_control(bus, &message->msg_hdr)};
    frame_set_kernel_id(frame, raw->can_id);
    frame->length = (uint8_t)earlier(raw->len, is_fd ? FRAME_FD_SIZE : FRAME_CLASSIC_SIZE);
    /* MSG_CONFIRM means this socket; MSG_DONTROUTE only means this host. */
    frame->flags |= (is_fd ? FRAME_FD : 0) | ((message->msg_hdr.msg_flags & MSG_CONFIRM) != 0 ? FRAME_OWN : 0);
    if ((frame->flags & FRAME_REMOTE) == 0) {
        memcpy(frame->data, raw->data, frame->length);
    }
    if ((frame->flags & FRAME_ERROR) != 0) {
        note_error_frame(bus, frame);
    }
}

/* Gives 0 or errno. */
static int fetch_batch(struct socket_bus *bus)
{
    for (size_t i = 0; i < bus->received; i++) {
        bus->messages[i].msg_hdr.msg_controllen = sizeof bus->slots[i].control;
    }
    const int count = recvmmsg(bus->socket, bus->messages, BATCH_SIZE, MSG_DONTWAIT, NULL);
    bus->taken = 0;
    bus->received = count > 0 ? (size_t)count : 0;
    if (count < 0) {
        return errno;
    }
    bus->backlog |= count == BATCH_SIZE;
    follow_clocks(bus);
    return 0;
}

static void rebind_if_needed(struct socket_bus *bus)
{
    bus->unbound = bus->unbound && !bind_socket(bus);
}

static enum bus_result receive_frame(struct bus *base, struct frame *frame, int64_t deadline)
{
    struct socket_bus *bus = (struct socket_bus *)base;
    while (bus->taken == bus->received) {
        /* Read before the queue, so that a timeout never overtakes a frame that arrived in time. */
        const int64_t now = socket_now(base);
        const int cause = fetch_batch(bus);
        if (cause == 0) {
            break;
        }
        if (cause != EAGAIN) {
            return report_failure(bus, "read from", cause);
        }
        count_trailing_drops(bus);
        rebind_if_needed(bus);
        if (now >= deadline) {
            return BUS_TIMEOUT;
        }
        /* Linux lets a poll run over by a thousandth of its timeout, so a long wait is made of short ones. */
        const struct timespec wait = to_timespec(earlier(deadline - now, LINK_POLL_PERIOD));
        struct pollfd readable = {.fd = bus->socket, .events = POLLIN};
        if (ppoll(&readable, 1, &wait, NULL) < 0) {
            return errno == EINTR ? BUS_INTERRUPTED : report_failure(bus, "wait for", errno);
        }
    }
    take_frame(bus, frame);
    return BUS_OK;
}

static struct link_status link_status(struct bus *base)
{
    const struct socket_bus *bus = (struct socket_bus *)base;
    struct link_status status = link_query(bus->socket, base->name);
    status.bit_rate = status.bit_rate != 0 ? status.bit_rate : bus->given_bit_rate;
    return status;
}

/* Gives 0 or errno. A bus-off link would swallow the frame, so it counts as a full queue until it has restarted. */
static int try_to_send(struct socket_bus *bus, const struct canfd_frame *raw, size_t size)
{
    rebind_if_needed(bus);
    bus->bus_off = bus->bus_off && link_status(&bus->base).state == LINK_BUS_OFF;
    if (bus->bus_off) {
        return ENOBUFS;
    }
    return send(bus->socket, raw, size, MSG_DONTWAIT) < 0 ? errno : 0;
}

/* A signal does not end the retries: what is sent after one puts the device back in a safe state. */
static enum bus_result send_frame(struct bus *base, const struct frame *frame)
{
    struct socket_bus *bus = (struct socket_bus *)base;
    struct canfd_frame raw = {.can_id = frame_kernel_id(frame), .len = frame->length};
    memcpy(raw.data, frame->data, sizeof raw.data);
    const int64_t deadline = socket_now(base) + SEND_PATIENCE;
    for (;;) {
        const bool last_try = socket_now(base) >= deadline;
        const int cause = try_to_send(bus, &raw, (frame->flags & FRAME_FD) != 0 ? CANFD_MTU : CAN_MTU);
        if (cause != ENOBUFS && cause != EAGAIN && cause != EINTR) {
            return cause == 0 ? BUS_OK : report_failure(bus, "send on", cause);
        }
        if (last_try) {
            link_explain_stall(bus->socket, base->name, &base->error);
            return bus->bus_off ? BUS_DOWN : BUS_FAILED;
        }
        clock_sleep(SEND_PAUSE); /* poll() cannot tell when the interface's queue has room */
    }
}

/* The kernel charges a frame to its socket until the driver takes it, which shows a queue that early echoes hide. */
static bool has_queued_frames(struct bus *base)
{
    return socket_memory((struct socket_bus *)base, SK_MEMINFO_WMEM_ALLOC) > 0;
}

static bool flush(struct bus *base, struct error *advice)
{
    const struct socket_bus *bus = (struct socket_bus *)base;
    const bool is_flushed = link_flush(bus->socket, base->name, advice);
    int cause = 0; /* reading it clears the notice that the link was down */
    getsockopt(bus->socket, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
    return is_flushed;
}

static void close_bus(struct bus *base)
{
    const struct socket_bus *bus = (struct socket_bus *)base;
    link_restore(base->name, &bus->backup);
    close(bus->socket);
    free(base);
}

static bool set_option(int socket, int level, int name, int value)
{
    return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

/*
 * Own frames come back when the controller has sent them. For a driver that cannot tell (one without IFF_ECHO, such as
 * vcan or slcan) the kernel echoes them as it queues them.
 */
static bool configure(int socket)
{
    /* Without privilege the size is capped at net.core.rmem_max. */
    if (!set_option(socket, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER_SIZE)) {
        set_option(socket, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_SIZE);
    }
    return set_option(socket, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, 1) &&
           set_option(socket, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, 1) &&
           set_option(socket, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, CAN_ERR_MASK) &&
           set_option(socket, SOL_SOCKET, SO_TIMESTAMPNS, 1) && set_option(socket, SOL_SOCKET, SO_RXQ_OVFL, 1);
}

static struct socket_bus *create(int socket, const char *interface)
{
    static const struct bus_operations operations = {send_frame, receive_frame, socket_now,       link_status,
                                                     close_bus,  flush,         has_queued_frames};
    struct socket_bus *bus = allocate(1, sizeof *bus);
    bus->base.operations = &operations;
    snprintf(bus->base.name, sizeof bus->base.name, "%s", interface);
    bus->base.kind = BUS_SOCKETCAN;
    bus->base.echoes = echo_state_create();
    const enum adapter adapter = link_adapter(socket, interface);
    bus->base.is_virtual_link = adapter == ADAPTER_VIRTUAL;
    bus->base.echoes_early = adapter != ADAPTER_CONTROLLER;
    bus->base.may_echo_late = true;
    bus->socket = socket;
    for (size_t i = 0; i < BATCH_SIZE; i++) {
        struct slot *slot = &bus->slots[i];
        slot->vector = (struct iovec){&slot->frame, sizeof slot->frame};
        bus->messages[i].msg_hdr = (struct msghdr){.msg_iov = &slot->vector,
                                                   .msg_iovlen = 1,
                                                   .msg_control = slot->control,
                                                   .msg_controllen = sizeof slot->control};
    }
    follow_clocks(bus);
    bus->epoch = bus->date_offset;
    bus->last_frame_time = socket_now(&bus->base);
    return bus;
}

struct bus *socketcan_open_as(const char *interface, const struct link_request *request, struct error *error)
{
    const int descriptor = socket(PF_CAN, SOCK_RAW | SOCK_CLOEXEC, CAN_RAW);
    if (descriptor < 0) {
        link_explain_no_socket(interface, errno, error);
        return NULL;
    }
    struct link_backup backup;
    if (!link_set_up(descriptor, interface, request, &backup, error)) {
        close(descriptor);
        return NULL;
    }
    struct socket_bus *bus = create(descriptor, interface);
    bus->base.listen_only = controller_query(interface).settings.listen_only;
    bus->given_bit_rate = request->bit_rate;
    bus->backup = request->listen_only ? backup : (struct link_backup){0};
    if (!configure(descriptor) || !bind_socket(bus)) {
        error_set(error, "cannot listen to %s: %s", interface, strerror(errno));
        bus_close(&bus->base);
        return NULL;
    }
    return &bus->base;
}

struct bus *socketcan_open(const char *interface, uint32_t bit_rate, struct error *error)
{
    return socketcan_open_as(interface, &(struct link_request){.bit_rate = bit_rate}, error);
}
