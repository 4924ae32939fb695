/* read(), write(), and the forms that give an abort code back. */
#include "conformance/live/bench/items.h"
#include "conformance/scenario/arguments.h"
#include "conformance/scenario/master_methods.h"
#include "conformance/scenario/master_play.h"
#include "conformance/scenario/signals.h"

#include <string.h>

enum {
    LONGEST_VALUE = 4096,
    STORE_EVERYTHING = 1, /* the sub-index of 1010h */
};

/* If it did not, either the test has ended, or the reply has nil and the abort code. */
static bool has_succeeded(struct play *play, const struct signal_name *signal, struct sdo_outcome outcome,
                          const char *deed, bool may_abort)
{
    if (!master_goes_on(as_master(play)) || outcome.status == SDO_DONE) {
        return play->state == PLAY_RUNNING;
    }
    if (may_abort && outcome.status == SDO_ABORTED) {
        message_put(&play->reply, (struct datum){DATUM_NIL});
        message_put_number(&play->reply, outcome.abort_code);
        return false;
    }
    as_master(play)->bench->attempt.evidence_from = as_master(play)->bench->attempt.transfer_from;
    return play_end(play, PLAY_FAILED, "%s could not be %s: %s", target_label(&signal->target).text, deed,
                    sdo_outcome_label(&outcome).text);
}

static void reply_value(struct play *play, const struct signal_name *signal, const uint8_t *bytes, size_t size)
{
    const uint16_t type = signal->target.type != TYPE_UNKNOWN || size > sizeof(uint32_t)
                              ? signal->target.type
                              : datatype_unsigned_of_size(size);
    const struct value value = value_decode(type, bytes, datatype_size(type) > 0 ? datatype_size(type) : size);
    if (size < datatype_size(type)) {
        play_end(play, PLAY_FAILED, "%s has %zu byte%s, too few for %s", target_label(&signal->target).text, size,
                 plural(size), datatype_label(type).text);
    } else if (value.kind == VALUE_INTEGER) {
        reply_count(play, signal, signal_count(signal, value.integer));
    } else if (value.kind == VALUE_REAL) {
        message_put_number(&play->reply, value.real);
    } else {
        const char *string = (const char *)bytes;
        const size_t length = type == TYPE_VISIBLE_STRING ? strnlen(string, size) : size;
        message_put(&play->reply, (struct datum){DATUM_STRING, .string = string, .length = length});
    }
}

static void read_entry(struct play *play, const struct datum *name, bool may_abort)
{
    struct bench *bench = as_master(play)->bench;
    struct signal_name signal;
    uint8_t bytes[LONGEST_VALUE] = {0};
    if (!take_signal(play, name, SENT_BY_EITHER, &signal)) {
        return;
    }
    bench->attempt.transfer_from = bench_cursor(bench);
    const struct sdo_outcome outcome =
        sdo_upload(&bench->sdo, signal.target.index, signal.target.sub, bytes, sizeof bytes);
    if (outcome.cut_short) {
        play_end(play, PLAY_BROKEN, "%s is longer than the %d bytes that a script can read", name->string,
                 LONGEST_VALUE);
    } else if (has_succeeded(play, &signal, outcome, "read", may_abort)) {
        reply_value(play, &signal, bytes, outcome.size);
    }
}

static struct sdo_outcome download(struct master_play *master, const struct entry_target *target,
                                   const struct text *value)
{
    struct bench *bench = master->bench;
    const uint8_t *bytes = (const uint8_t *)text_string(value);
    const bool is_storage = target->index == OD_STORE || target->index == OD_RESTORE;
    const struct item *item = bench_item(bench, target->index, target->sub);
    if (!bench_begin_write(bench, target->index, target->sub, is_storage ? WRITE_SAME : WRITE_CHANGE)) {
        return (struct sdo_outcome){SDO_NO_BUS};
    }
    const struct sdo_outcome outcome =
        is_storage && item != NULL && value->length == sizeof(uint32_t)
            ? bench_write_signature(bench, item, (uint32_t)get_le(bytes, value->length))
            : sdo_download(&bench->sdo, target->index, target->sub, bytes, value->length);
    if (is_storage && bench->halt != HALT_REFUSED) { /* so that the storage is put back afterwards */
        bench->stored_group =
            bench->stored_group == 0 || bench->stored_group == target->sub ? target->sub : STORE_EVERYTHING;
    }
    if (outcome.status == SDO_DONE && master->image != NULL) { /* or the next RPDO would undo it */
        image_set(master->image, target->index, target->sub, value_decode(target->type, bytes, value->length).integer);
    }
    return outcome;
}

static void write_entry(struct play *play, const struct datum *arguments, bool may_abort)
{
    struct signal_name signal;
    struct text bytes = {0};
    if (!take_signal(play, &arguments[0], SENT_BY_MASTER, &signal)) {
        return;
    }
    if (signal.mask != 0) {
        play_end(play, PLAY_BROKEN, "'%s' is a bit; use set() or pulse()", signal.name.text);
    } else if (take_entry_bytes(play, &arguments[1], &signal, &bytes)) {
        master_begin_command(as_master(play));
        if (play->state == PLAY_RUNNING &&
            has_succeeded(play, &signal, download(as_master(play), &signal.target, &bytes), "written", may_abort)) {
            message_put(&play->reply, (struct datum){DATUM_BOOLEAN, true});
        }
    }
    text_free(&bytes);
}

static void must_read(struct play *play, const struct datum *arguments)
{
    read_entry(play, &arguments[0], false);
}

static void try_read(struct play *play, const struct datum *arguments)
{
    read_entry(play, &arguments[0], true);
}

static void must_write(struct play *play, const struct datum *arguments)
{
    write_entry(play, arguments, false);
}

static void try_write(struct play *play, const struct datum *arguments)
{
    write_entry(play, arguments, true);
}

const struct method sdo_methods[] = {
    {"read", 1, must_read}, {"try_read", 1, try_read}, {"write", 2, must_write}, {"try_write", 2, try_write}, {0},
};
