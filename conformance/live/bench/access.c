/* Reading and writing entries. The guard decides what is sent; here a check can ask beforehand. */
#include "conformance/live/bench/control.h"
#include "conformance/live/bench/items.h"

#define LOOK_INTERVAL (200 * MILLISECOND)
#define STORAGE_TIMEOUT (5 * SECOND)

enum {
    TRIES = 2, /* of a request that gets no reply */
};

uint16_t bench_control_index(const struct bench *bench)
{
    const uint16_t index = bench->profile->words[WORD_CONTROL].index;
    if (index != 0) {
        return index;
    }
    const struct reading *first = dictionary_scan_find(&bench->scan, OD_CONTROL_WORD, 1);
    return bench_has_object(bench, OD_CONTROL_WORD) && (first == NULL || !first->exists) ? OD_CONTROL_WORD : 0;
}

const char *bench_write_obstacle(const struct bench *bench, uint16_t index, uint8_t sub, enum write_kind kind)
{
    const struct item *item = bench_item(bench, index, sub);
    if (index == bench_control_index(bench) && (item == NULL || item_number(item) != 0)) {
        return "the control word is not at its default";
    }
    return guard_judge_entry(bench->guard, bench->node, index, sub, kind == WRITE_CHANGE).reason;
}

void bench_look_at_machine(struct bench *bench)
{
    const struct known_node *known = guard_node(bench->guard, bench->node);
    const struct known_value *control = known_find(known, known_control_index(known), 0);
    if (!known_seen_since(known, bus_now(bench->tap.real) - LOOK_INTERVAL) ||
        (control != NULL && !control->is_current)) {
        guard_read_state(bench->guard, bench->node, &bench->sdo);
    }
}

const char *bench_value_obstacle(struct bench *bench, const struct item *item, int64_t value)
{
    if (!index_is_communication(item->index)) {
        bench_look_at_machine(bench);
    }
    return guard_judge_value(bench->guard, bench->node, item->index, item->sub, value).reason;
}

bool bench_begin_write(struct bench *bench, uint16_t index, uint8_t sub, enum write_kind kind)
{
    struct item *item = bench_item(bench, index, sub);
    if (kind != WRITE_SAME && !index_is_communication(index)) {
        bench_look_at_machine(bench);
    }
    if (item != NULL && kind == WRITE_CHANGE) {
        item->touched = true;
    }
    bench->attempt.transfer_from = bench_cursor(bench);
    return !bench_halted(bench);
}

struct sdo_outcome bench_end_transfer(struct bench *bench, struct sdo_outcome outcome)
{
    if (outcome.status == SDO_SILENT) {
        const struct sdo_client before = bench->sdo;
        bench_confirm_life(bench);
        bench->sdo.request = before.request;
        bench->sdo.reply = before.reply;
    }
    return outcome;
}

/* Not if the node had to be commanded before it answered again: then it was silent for a reason. */
static bool is_worth_a_try(const struct bench *bench, unsigned tries, struct sdo_outcome last,
                           enum nmt_command commanded)
{
    return tries < TRIES && last.status == SDO_SILENT && bench->commanded == commanded;
}

struct sdo_outcome bench_upload(struct bench *bench, uint16_t index, uint8_t sub, uint8_t *bytes)
{
    const enum nmt_command commanded = bench->commanded;
    struct sdo_outcome outcome = {SDO_SILENT};
    for (unsigned tries = 0; is_worth_a_try(bench, tries, outcome, commanded); tries++) {
        bench->attempt.transfer_from = bench_cursor(bench);
        outcome = bench_end_transfer(bench, sdo_upload(&bench->sdo, index, sub, bytes, READING_MAX_SIZE));
    }
    return outcome;
}

bool bench_read(struct bench *bench, const struct item *item, int64_t *value)
{
    uint8_t bytes[READING_MAX_SIZE] = {0};
    const bool read = item != NULL && bench_upload(bench, item->index, item->sub, bytes).status == SDO_DONE;
    *value = read ? item_decode(item, bytes) : 0;
    return read;
}

struct sdo_outcome bench_download(struct bench *bench, const struct item *item, const uint8_t *bytes, size_t size,
                                  enum write_kind kind)
{
    const enum nmt_command commanded = bench->commanded;
    struct sdo_outcome outcome = {SDO_SILENT};
    for (unsigned tries = 0; is_worth_a_try(bench, tries, outcome, commanded); tries++) {
        if (!bench_begin_write(bench, item->index, item->sub, kind)) {
            return (struct sdo_outcome){.status = SDO_NO_BUS};
        }
        outcome = bench_end_transfer(bench, sdo_download(&bench->sdo, item->index, item->sub, bytes, size));
    }
    return outcome;
}

struct sdo_outcome bench_write(struct bench *bench, const struct item *item, int64_t value)
{
    uint8_t bytes[sizeof value];
    const size_t size = item->size < sizeof bytes ? item->size : sizeof bytes;
    put_le(bytes, sizeof bytes, (uint64_t)value);
    return bench_download(bench, item, bytes, size, WRITE_CHANGE);
}

bool bench_set(struct bench *bench, uint16_t index, uint8_t sub, int64_t value)
{
    const struct item *item = bench_item(bench, index, sub);
    return item != NULL && bench_write_obstacle(bench, index, sub, WRITE_CHANGE) == NULL &&
           bench_write(bench, item, value).status == SDO_DONE;
}

bool bench_ensure(struct bench *bench, uint16_t index, uint8_t sub, int64_t value)
{
    const struct item *item = bench_item(bench, index, sub);
    return (item != NULL && !item->touched && item_number(item) == value) || bench_set(bench, index, sub, value);
}

struct sdo_outcome bench_write_signature(struct bench *bench, const struct item *item, uint32_t signature)
{
    uint8_t bytes[sizeof signature];
    put_le(bytes, sizeof bytes, signature);
    const int64_t slowest = bench->sdo.slowest;
    bench->sdo.timeout = later(bench->sdo.timeout, STORAGE_TIMEOUT);
    const struct sdo_outcome outcome = bench_download(bench, item, bytes, sizeof bytes, WRITE_SAME);
    bench->sdo.timeout = bench->settings->tolerate.sdo_timeout;
    bench->sdo.slowest = slowest;
    return outcome;
}
