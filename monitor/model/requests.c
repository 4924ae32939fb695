#include "monitor/model/requests.h"

#include <string.h>

bool request_waits_for_move(const struct replay_request *request)
{
    return request->kind < REQUEST_FRAME_TIME;
}

/* A recording begins and ends at a certain place, so the moves that lead there must still be made. */
static void drop_needless_moves(struct request_queue *queue)
{
    while (queue->count > 0 && queue->requests[queue->count - 1].kind != REQUEST_TOGGLE_RECORDING) {
        queue->count--;
    }
}

static bool is_repeat(const struct replay_request *request, const struct replay_request *last)
{
    const enum replay_request_kind kind = request->kind;
    return (kind == REQUEST_STEP || kind == REQUEST_SKIP || kind == REQUEST_PAUSE) && kind == last->kind &&
           request->time == last->time;
}

bool requests_add(struct request_queue *queue, struct replay_request request)
{
    if (request.kind == REQUEST_STOP) {
        queue->count = 0;
    } else if (!request_waits_for_move(&request)) {
        drop_needless_moves(queue);
    }
    if (queue->count > 0 && is_repeat(&request, &queue->requests[queue->count - 1])) {
        queue->requests[queue->count - 1].repeats++;
        return true;
    }
    if (queue->count == MOST_REPLAY_REQUESTS) {
        return false;
    }
    queue->requests[queue->count++] = request;
    return true;
}

const struct replay_request *requests_first(const struct request_queue *queue)
{
    return queue->count > 0 ? &queue->requests[0] : NULL;
}

struct replay_request requests_take(struct request_queue *queue)
{
    const struct replay_request first = queue->requests[0];
    memmove(queue->requests, queue->requests + 1, --queue->count * sizeof first);
    return first;
}
