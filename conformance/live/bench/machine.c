#include "conformance/live/bench/machine.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/sync_producer.h"

#define HEARTBEAT_PERIOD (100 * MILLISECOND)

static bool arm_consumer(struct bench *bench)
{
    if (bench_item(bench, OD_HEARTBEAT_CONSUMER, 1) == NULL) {
        return true;
    }
    const uint8_t own_node = bench_spare_node(bench);
    bench_ensure(bench, OD_HEARTBEAT_CONSUMER, 1, 0); /* some stacks change no entry that is in use */
    if (own_node == 0 ||
        !bench_set(bench, OD_HEARTBEAT_CONSUMER, 1, consumer_pack(own_node, WATCHED_HEARTBEAT_TIME / MILLISECOND))) {
        return bench_skip(bench, "the machine is not run, because its heartbeat consumer (1016h) cannot be set up");
    }
    master_set_heartbeat(bench->master, own_node, HEARTBEAT_PERIOD);
    return true;
}

/* Our RPDOs go out half a period after SYNC, and a node discards those that come outside its window. */
static bool open_sync_window(struct bench *bench)
{
    const int64_t window = bench_value(bench, OD_SYNC_WINDOW, 0, 0) * MICROSECOND;
    return window == 0 || window >= bench->settings->sync_period || bench_set(bench, OD_SYNC_WINDOW, 0, 0) ||
           bench_skip(bench, "the machine is not run, because its synchronous window (1007h) cannot be switched off");
}

/* An entry that cannot be read gets no value, and then its RPDO is never sent. */
static void add_rpdo(struct bench *bench, struct process_image *image, const struct pdo *pdo)
{
    guard_read_rpdo(bench->guard, bench->node, pdo->index, &bench->sdo);
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        if (!mapped_is_dummy(*mapped) && bench_write_obstacle(bench, mapped->index, mapped->sub, WRITE_SAME) != NULL) {
            return;
        }
    }
    image_add_pdo(image, pdo);
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        struct item *item = bench_item(bench, mapped->index, mapped->sub);
        int64_t value = 0;
        if (bench_read(bench, item, &value) && image_set(image, item->index, item->sub, value)) {
            item->touched = true;
        }
    }
}

static void add_pdos(struct bench *bench, struct process_image *image)
{
    struct pdo pdo;
    for (uint16_t index = OD_RPDO_COMMUNICATION; bench_next_pdo(bench, &index, &pdo);) {
        if (pdo_is_in_use(&pdo) && !can_id_is_restricted(pdo.cob_id & COB_ID_MASK)) {
            add_rpdo(bench, image, &pdo);
        }
    }
    for (uint16_t index = OD_TPDO_COMMUNICATION; bench_next_pdo(bench, &index, &pdo);) {
        image_add_pdo(image, &pdo);
    }
}

struct process_image *bench_play_master(struct bench *bench)
{
    struct sync_producer producer;
    struct master_node *node = master_add_node(bench->master, bench->node, bench->profile, NULL);
    sync_producer_init(&producer, bench);
    bench->needs_reset = true;
    add_pdos(bench, &node->image);
    if (!open_sync_window(bench) || !arm_consumer(bench) || !bench_start(bench)) {
        return NULL;
    }
    master_set_sync(bench->master, bench->settings->sync_period, producer.sync_id, producer.overflow, false);
    node->sends_rpdos = true;
    bench_settle(bench);
    return &node->image;
}

bool bench_command_value(struct bench *bench, const struct item *item, int64_t value)
{
    struct master_node *node = bench->master->nodes[bench->node];
    const char *obstacle = bench_value_obstacle(bench, item, value);
    if (obstacle != NULL) {
        return bench_skip(bench, "%s is not set: %s", place_label(item_place(item)).text, obstacle);
    }
    if (node != NULL && node->sends_rpdos && image_set(&node->image, item->index, item->sub, value)) {
        master_send_rpdos(bench->master, node, bus_now(bench->tap.real));
        return !bench_halted(bench);
    }
    return bench_write(bench, item, value).status == SDO_DONE ||
           bench_skip(bench, "the node does not accept a value for %s", place_label(item_place(item)).text);
}
