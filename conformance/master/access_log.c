#include "conformance/master/access_log.h"

#include "analyzer/line/labels.h"
#include "canopen/objects.h"
#include "canopen/pdo.h"
#include "canopen/sdo.h"

#include <inttypes.h>

enum access_group {
    GROUP_READ,
    GROUP_WRITTEN,
    GROUP_REFUSED,
};

static struct label written_label(const struct message *message)
{
    const struct variable *variable = &message->transfer->variable;
    if (message->signal_count != 1 || !datatype_is_integer(variable->type)) {
        return label_format("%" PRIu64 " byte%s", message->transfer->size, plural(message->transfer->size));
    }
    const struct value value = value_of_integer(message->signals[0].raw);
    return entry_value_label(variable->index, variable->sub, variable->type, &value);
}

void access_log_take(struct access_log *log, const struct message *message)
{
    const struct transfer *transfer = message->transfer;
    if (transfer == NULL ||
        (transfer->state != TRANSFER_DONE && (transfer->state != TRANSFER_ABORTED || transfer->aborted_by_client))) {
        return;
    }
    struct logged_access access = {transfer->variable.index, transfer->variable.sub, transfer->is_write,
                                   transfer->state == TRANSFER_ABORTED ? transfer->abort_code : 0};
    if (access.is_write && access.abort_code == 0) {
        copy_shortened(access.value, sizeof access.value, written_label(message).text);
    }
    struct logged_access *known = log->accesses;
    while (known < log->accesses + log->count &&
           (known->index != access.index || known->sub != access.sub || known->is_write != access.is_write ||
            known->abort_code != access.abort_code)) {
        known++;
    }
    if (known == log->accesses + MOST_LOGGED_ACCESSES) {
        log->is_full = true;
        return;
    }
    log->count += known == log->accesses + log->count;
    *known = access;
}

static enum access_group group_of(const struct logged_access *access)
{
    if (access->abort_code != 0) {
        return GROUP_REFUSED;
    }
    return access->is_write ? GROUP_WRITTEN : GROUP_READ;
}

/* A master cannot do without the PDOs or the error control that it has planned for. */
uint16_t access_log_optional_object(const struct access_log *log, const struct profile *profile)
{
    for (const struct logged_access *access = log->accesses; access < log->accesses + log->count; access++) {
        const struct profile_object *object = profile_object(profile, access->index);
        const bool is_needed = index_is_pdo_communication(access->index) || index_is_pdo_mapping(access->index) ||
                               access->index == OD_HEARTBEAT_CONSUMER || access->index == OD_HEARTBEAT_PRODUCER;
        if (group_of(access) == GROUP_READ && !is_needed && object != NULL && object->category == CATEGORY_OPTIONAL) {
            return access->index;
        }
    }
    return 0;
}

/* The reads of one object's neighbouring entries become "1018:01-04". */
static const struct logged_access *append_access(struct text *text, const struct logged_access *access,
                                                 const struct logged_access *end)
{
    const struct logged_access *last = access;
    text_append(text, place_label(place_of_entry(access->index, access->sub)).text);
    if (group_of(access) == GROUP_WRITTEN) {
        text_format(text, " = %s", access->value);
    } else if (group_of(access) == GROUP_REFUSED) {
        text_format(text, " (%s: %s)", access->is_write ? "write" : "read", sdo_abort_label(access->abort_code).text);
    } else {
        while (last + 1 < end && group_of(last + 1) == GROUP_READ && last[1].index == last->index &&
               last[1].sub == last->sub + 1) {
            last++;
        }
        text_append(text, last > access ? label_format("-%02X", last->sub).text : "");
    }
    return last;
}

void access_log_report(const struct access_log *log, uint8_t node, struct run *run)
{
    static const char *const names[] = {
        [GROUP_READ] = "read", [GROUP_WRITTEN] = "written", [GROUP_REFUSED] = "refused"};
    const struct logged_access *end = log->accesses + log->count;
    for (size_t group = 0; group < COUNT_OF(names); group++) {
        struct text text = {0};
        for (const struct logged_access *access = log->accesses; access < end; access++) {
            if (group_of(access) == group) {
                text_append(&text, text.length > 0 ? ", " : "");
                access = append_access(&text, access, end);
            }
        }
        run_add_property(run, label_format("Node %u %s", node, names[group]).text, "%s",
                         text.length > 0 ? text_string(&text) : "nothing");
        text_free(&text);
    }
    if (log->is_full) {
        run_add_note(run, "the set-up of node %u is listed only up to its first %d entries", node,
                     MOST_LOGGED_ACCESSES);
    }
}
