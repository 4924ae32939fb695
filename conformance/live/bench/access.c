/* Every SDO write of a check passes through here, so this file is where the safety rules for writes hold. */
#include "conformance/live/bench/control.h"
#include "conformance/live/bench/items.h"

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

static bool is_named_by_user(const struct permissions *allow, uint16_t index)
{
    for (size_t i = 0; i < allow->object_count; i++) {
        if (index >= allow->objects[i].low && index <= allow->objects[i].high) {
            return true;
        }
    }
    return false;
}

const char *bench_write_obstacle(const struct bench *bench, uint16_t index, uint8_t sub, enum write_kind kind)
{
    const struct permissions *allow = &bench->settings->allow;
    const struct item *item = bench_item(bench, index, sub);
    if (allow->read_only) {
        return "--read-only allows no write";
    }
    if (index == OD_STORE || index == OD_RESTORE) {
        return allow->store ? NULL : "it needs --allow-store";
    }
    if (item != NULL && item->described != NULL && (item->described->flags & ENTRY_REFUSE_WRITE) != 0 &&
        kind != WRITE_BACK) {
        return "the EDS marks the entry as not to be written";
    }
    if (index_is_communication(index)) {
        return index_is_communication_parameter(index) ? NULL : "the object may hold a command";
    }
    if (index_is_manufacturer(index) && !is_named_by_user(allow, index)) {
        return "manufacturer objects are written only if --allow-object names them";
    }
    if (index == bench_control_index(bench) && kind == WRITE_SAME) {
        return item != NULL && item_number(item) == 0 ? NULL : "the control word is not at its default";
    }
    const bool puts_parameter_back = kind == WRITE_BACK && item != NULL && item->row != NULL && item->row->is_parameter;
    return allow->motion || kind == WRITE_SAME || puts_parameter_back ? NULL : "it needs --allow-motion";
}

bool bench_begin_write(struct bench *bench, uint16_t index, uint8_t sub, enum write_kind kind)
{
    const char *obstacle = bench_write_obstacle(bench, index, sub, kind);
    struct item *item = bench_item(bench, index, sub);
    if (obstacle != NULL) {
        bench_halt(bench, HALT_UNSAFE, "the check %s was stopped before it wrote to %04X:%02X: %s",
                   bench->attempt.check->id, index, sub, obstacle);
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

/* A swapped stop and start would start a drive, so only bits that a text places may ever be set. */
static bool is_unsafe_command(const struct bench *bench, const struct item *item, const uint8_t *bytes)
{
    const struct profile_word *word = &bench->profile->words[WORD_CONTROL];
    const uint64_t unsafe = word_uncertain_bits(word) | word->reserved;
    return item->index == bench_control_index(bench) && ((uint64_t)item_decode(item, bytes) & unsafe) != 0;
}

struct sdo_outcome bench_download(struct bench *bench, const struct item *item, const uint8_t *bytes, size_t size,
                                  enum write_kind kind)
{
    if (is_unsafe_command(bench, item, bytes)) {
        bench_halt(bench, HALT_UNSAFE, "the check %s was stopped before it set an inferred bit of the control word",
                   bench->attempt.check->id);
    }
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
