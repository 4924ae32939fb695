#include "master/manual/session.h"

#include "master/dictionary_scan.h"

#include <stdlib.h>
#include <string.h>

#define LISTENING_TIME (500 * MILLISECOND)
#define SCAN_PATIENCE (100 * MILLISECOND)

/* An SDO request alone may be a tool passing by. */
static void note_frame(void *context, const struct frame *frame)
{
    struct manual_session *session = context;
    struct node_scan *heard = &session->heard;
    node_scan_note(heard, frame);
    if (heard->has_master && (heard->master_frame.id & ~(uint32_t)ID_NODE_MASK) == ID_SDO_REQUEST) {
        heard->has_master = false;
        session->hears_requests = true;
    }
}

struct manual_session *manual_create(struct bus *real, const struct permissions *allow, uint8_t node,
                                     int64_t sdo_timeout)
{
    struct manual_session *session = allocate(1, sizeof *session);
    session->allow = *allow;
    session->node = node;
    session->guard = guard_open(real, allow);
    session->master = master_create();
    struct bus *bus = master_bus_init(&session->host, session->master, guard_bus(session->guard));
    bus->tap = (struct frame_sink){note_frame, session};
    session->client = sdo_client_make(bus, node, sdo_timeout);
    return session;
}

void manual_free(struct manual_session *session)
{
    master_free(session->master);
    guard_close(session->guard);
    free(session->values);
    free(session);
}

bool manual_refuse(struct refusal refusal, struct error *error)
{
    const bool adds_flag = refusal.flag != NULL && strstr(refusal.reason, refusal.flag) == NULL;
    return error_set(error, "%s%s%s", refusal.reason, adds_flag ? "; it needs " : "", adds_flag ? refusal.flag : "");
}

const char *manual_value_name(const struct manual_value *value)
{
    return value->row->signal != NULL ? value->row->signal : value->row->name;
}

bool manual_read(struct manual_session *session, uint16_t index, uint8_t sub, int64_t *number)
{
    uint8_t bytes[sizeof *number];
    if (sdo_upload(&session->client, index, sub, bytes, sizeof bytes).status != SDO_DONE) {
        return false;
    }
    const struct known_node *known = guard_node(session->guard, session->node);
    *number = known_number(known, known_find(known, index, sub));
    return true;
}

static bool explain_unsent(struct manual_session *session, struct error *error)
{
    const struct refusal refusal = guard_last_refusal(session->guard);
    return refusal.reason != NULL ? manual_refuse(refusal, error)
                                  : error_set(error, "%s", session->host.bus.error.message);
}

bool manual_write(struct manual_session *session, uint16_t index, uint8_t sub, int64_t number, struct error *error)
{
    uint8_t bytes[sizeof number];
    const size_t size = known_size(guard_node(session->guard, session->node), index, sub);
    const struct refusal refusal = guard_judge_value(session->guard, session->node, index, sub, number);
    if (refusal.reason != NULL) {
        return manual_refuse(refusal, error);
    }
    put_le(bytes, sizeof bytes, (uint64_t)number);
    const struct sdo_outcome outcome =
        sdo_download(&session->client, index, sub, bytes, size < sizeof bytes ? size : sizeof bytes);
    if (outcome.status == SDO_NO_BUS) {
        return explain_unsent(session, error);
    }
    return outcome.status == SDO_DONE ||
           error_set(error, "the write of %04X:%02X was %s", index, sub, sdo_outcome_label(&outcome).text);
}

bool manual_command_node(struct manual_session *session, enum nmt_command command, struct error *error)
{
    const struct frame frame = nmt_frame(command, session->node);
    return bus_send(&session->host.bus, &frame) == BUS_OK || explain_unsent(session, error);
}

bool manual_pause(struct manual_session *session, int64_t duration)
{
    struct bus *bus = &session->host.bus;
    const int64_t deadline = bus_now(bus) + duration;
    struct frame frame;
    while (bus_now(bus) < deadline) {
        if (bus_receive(bus, &frame, deadline) == BUS_FAILED) {
            return false;
        }
    }
    return true;
}

bool manual_sees_other_master(struct manual_session *session)
{
    return !session->allow.shared_bus &&
           (session->heard.has_master || guard_sees_other_master(session->guard, session->node));
}

static bool listen_for_master(struct manual_session *session, struct error *error)
{
    manual_pause(session, LISTENING_TIME);
    if (session->hears_requests && !manual_sees_other_master(session)) { /* a master would go on with its requests */
        session->hears_requests = false;
        manual_pause(session, 3 * LISTENING_TIME);
    }
    return !(session->heard.has_master || session->hears_requests) || session->allow.shared_bus ||
           error_set(error, "another master is active on %s (it sent %s); switch it off, or give --force",
                     session->host.bus.name, frame_text(&session->heard.master_frame).text);
}

static bool answers(struct manual_session *session)
{
    int64_t device_type = 0;
    manual_read(session, OD_DEVICE_TYPE, 0, &device_type);
    return guard_node(session->guard, session->node)->has_answered;
}

/* The scan also shows which node-IDs are free for our heartbeat. */
static bool make_contact(struct manual_session *session, struct error *error)
{
    struct bus *bus = &session->host.bus;
    struct node_scan again = {0};
    if (node_scan_ask(&again, bus, session->node, SCAN_PATIENCE) == BUS_FAILED) {
        return error_set(error, "%s", bus->error.message);
    }
    if (answers(session) || (manual_command_node(session, NMT_ENTER_PRE_OPERATIONAL, error) && answers(session))) {
        return true; /* it may have been Stopped */
    }
    const struct label others = node_scan_nodes_label(&session->heard);
    return others.text[0] != '\0'
               ? error_set(error, "node %u does not answer on %s; these were heard: %s; check --node", session->node,
                           bus->name, others.text)
               : error_set(error, "node %u does not answer on %s, and no other node answers; %s", session->node,
                           bus->name, node_scan_silence_hint(&session->heard));
}

static bool recognise(struct manual_session *session, struct catalog *catalog, struct recognition *what,
                      struct error *error)
{
    struct dictionary_scan scan = {.client = &session->client};
    const bool is_whole = dictionary_scan_explore(&scan, SCAN_SHAPE);
    struct dictionary *dictionary = dictionary_from_scan(&scan);
    *what = profile_recognise(catalog, dictionary);
    dictionary_free(dictionary);
    dictionary_scan_free(&scan);
    return (is_whole && what->profile != NULL) ||
           error_set(error, "node %u: %s", session->node, is_whole ? what->reason : "it stopped answering");
}

bool manual_find(struct manual_session *session, struct catalog *catalog, const struct dictionary *described,
                 struct recognition *what, struct error *error)
{
    guard_adopt(session->guard, session->node, catalog_find(catalog, "cia301", error), described);
    if (!listen_for_master(session, error) || !make_contact(session, error) ||
        (what->profile == NULL && !recognise(session, catalog, what, error))) {
        return false;
    }
    session->profile = what->profile;
    guard_adopt(session->guard, session->node, what->profile, described);
    return what->profile->words[WORD_CONTROL].index != 0 ||
           error_set(error,
                     "node %u was recognised as '%s', which has no control word; name its profile with --profile",
                     session->node, what->profile->name);
}

static bool can_be_set(const struct profile *profile, const struct profile_entry *row)
{
    return row->index >= OD_PROFILE_AREA && access_writable(row->access) &&
           row->index != profile->words[WORD_CONTROL].index && datatype_size(row->type) > 0 &&
           datatype_of(row->type)->class != CLASS_REAL;
}

static void list_values(struct manual_session *session, bool cyclic)
{
    const struct profile *profile = session->profile;
    for (const struct profile_object *object = profile->objects;
         object != END_OF(profile->objects, profile->object_count); object++) {
        for (const struct profile_entry *row = object->entries; row != END_OF(object->entries, object->entry_count);
             row++) {
            int64_t found = 0;
            if (session->client.outcome.status == SDO_SILENT) { /* each further read would wait as long */
                return;
            }
            if (!can_be_set(profile, row) || (row->mapping == MAPPING_DEFAULT) != cyclic) {
                continue;
            }
            if (!manual_read(session, row->index, row->sub, &found)) {
                break;
            }
            session->values =
                array_grow(session->values, session->value_count, &session->value_capacity, sizeof *session->values);
            session->values[session->value_count++] = (struct manual_value){row, found, found};
        }
    }
}

void manual_list_values(struct manual_session *session)
{
    const uint16_t configuration = session->profile->words[WORD_CONFIGURATION].index;
    int64_t word = 0;
    if (configuration != 0) { /* for whoever watches the bus: no PDO carries it */
        manual_read(session, configuration, 0, &word);
    }
    answers(session);
    list_values(session, true);
    list_values(session, false);
}
