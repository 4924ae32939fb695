#include "conformance/live/bench/rpdo.h"

#include "conformance/live/bench/findings.h"
#include "conformance/live/bench/items.h"

/* The whole frame is a write, so each entry in it must be one that may be written. */
static const char *find_obstacle(struct bench *bench, const struct pdo *pdo)
{
    guard_read_rpdo(bench->guard, bench->node, pdo->index, &bench->sdo);
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        const struct item *item = bench_item(bench, mapped->index, mapped->sub);
        const bool is_control = mapped->index == bench_control_index(bench);
        if (mapped_is_dummy(*mapped)) {
            continue;
        }
        if (item == NULL || !item_is_number(item)) {
            return "it maps an entry whose value cannot be read";
        }
        const char *obstacle =
            bench_write_obstacle(bench, item->index, item->sub, is_control ? WRITE_SAME : WRITE_CHANGE);
        if (obstacle != NULL) {
            return obstacle;
        }
        if (mapped->bits < 8 * item->size &&
            bench_value_obstacle(bench, item, item_number(item) & (int64_t)((UINT64_C(1) << mapped->bits) - 1)) !=
                NULL) {
            return arena_format(
                &bench->arena,
                "it maps only %u bits of %04X:%02X, and would change that value; --allow-object %04X allows it",
                mapped->bits, item->index, item->sub, item->index);
        }
    }
    return NULL;
}

bool rpdo_add_change(struct rpdo_probe *probe, struct changed_value change)
{
    const char *obstacle = bench_value_obstacle(probe->bench, change.item, change.value);
    if (obstacle != NULL) {
        return bench_skip(probe->bench, "no RPDO is sent: %s", obstacle);
    }
    probe->changes[probe->count++] = change;
    return true;
}

static bool choose_changes(struct rpdo_probe *probe)
{
    probe->count = 0;
    for (const struct mapped *mapped = probe->pdo.mapped; mapped < probe->pdo.mapped + probe->pdo.count; mapped++) {
        struct changed_value change = {bench_item(probe->bench, mapped->index, mapped->sub)};
        if (change.item != NULL && mapped->index != bench_control_index(probe->bench) &&
            mapped->bits == 8 * change.item->size && item_other_value(probe->bench, change.item, &change.value)) {
            rpdo_add_change(probe, change);
        }
    }
    return probe->count > 0;
}

static int64_t value_to_send(const struct rpdo_probe *probe, const struct item *item)
{
    for (size_t i = 0; i < probe->count; i++) {
        if (probe->changes[i].item == item) {
            return probe->changes[i].value;
        }
    }
    return item_number(item);
}

static bool set_type(struct rpdo_probe *probe, uint8_t type)
{
    struct bench *bench = probe->bench;
    /* A node may discard a synchronous RPDO that comes after its window has closed. */
    if (bench_value(bench, OD_SYNC_WINDOW, 0, 0) != 0 && !bench_ensure(bench, OD_SYNC_WINDOW, 0, 0)) {
        return bench_skip(bench, "the node's synchronous window (1007h) cannot be switched off");
    }
    if (!bench_ensure(bench, probe->pdo.index, PDO_SUB_TYPE, type)) {
        return bench_not_applicable(bench, "no RPDO accepts transmission type %u", type);
    }
    probe->pdo.type = type;
    return true;
}

bool rpdo_prepare_next(struct rpdo_probe *probe, struct bench *bench, uint16_t *index, uint8_t type)
{
    *probe = (struct rpdo_probe){.bench = bench};
    if (*index == OD_RPDO_COMMUNICATION) {
        bench_not_applicable(bench, "the node has no RPDO in use that carries a set value");
    }
    while (bench_next_pdo(bench, index, &probe->pdo)) {
        if (!pdo_is_in_use(&probe->pdo) || can_id_is_restricted(probe->pdo.cob_id & COB_ID_MASK)) {
            continue;
        }
        const char *obstacle = find_obstacle(bench, &probe->pdo);
        if (obstacle != NULL) {
            bench_skip(bench, "%s is not sent: %s", pdo_name(probe->pdo.index).text, obstacle);
        } else if (choose_changes(probe) && set_type(probe, type)) {
            sync_producer_init(&probe->producer, bench);
            return true;
        }
    }
    return false;
}

bool rpdo_prepare(struct rpdo_probe *probe, struct bench *bench, uint8_t type)
{
    return rpdo_prepare_next(probe, bench, &(uint16_t){OD_RPDO_COMMUNICATION}, type);
}

void rpdo_send(struct rpdo_probe *probe, int extra)
{
    struct bench *bench = probe->bench;
    const int length = (int)pdo_length(&probe->pdo) + extra;
    struct frame frame = frame_make(probe->pdo.cob_id & COB_ID_MASK, NULL, (size_t)length);
    unsigned offset = 0;
    frame.flags |= probe->extended ? FRAME_EXTENDED : 0;
    for (const struct mapped *mapped = probe->pdo.mapped; mapped < probe->pdo.mapped + probe->pdo.count; mapped++) {
        struct item *item = bench_item(bench, mapped->index, mapped->sub);
        if (item != NULL) {
            pdo_put_bits(frame.data, offset, mapped->bits, (uint64_t)value_to_send(probe, item));
            item->touched = true;
        }
        offset += mapped->bits;
    }
    if (bench->commanded != NMT_STOP && guard_judge_frame(bench->guard, &frame).reason != NULL) {
        guard_read_rpdo(bench->guard, bench->node, probe->pdo.index, &bench->sdo);
        bench_look_at_machine(bench);
    }
    /* The node may keep the frame for a SYNC that only its next master sends. */
    bench->needs_reset = true;
    bench_send(bench, frame);
}
