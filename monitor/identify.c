#include "monitor/identify.h"

#include "canopen/pdo.h"
#include "master/dictionary_scan.h"
#include "master/guard/guard.h"
#include "profiles/recognise.h"

static void accept_frame(void *context, const struct frame *frame)
{
    struct receiver *receiver = context;
    receiver_lock(receiver);
    receiver->silence = 0;
    receiver_accept(receiver, frame);
    receiver_unlock(receiver);
}

static bool should_continue(void *context, uint16_t index)
{
    (void)index;
    struct receiver *receiver = context;
    receiver_lock(receiver);
    const bool stopping = receiver->stopping;
    receiver_unlock(receiver);
    return !stopping;
}

static void announce(struct receiver *receiver, enum level level, struct text *text)
{
    line_model_note(receiver->model, level, text_string(text));
    receiver_notify(receiver, level, "%s", text_string(text));
    text_free(text);
}

static void announce_failure(struct receiver *receiver, uint8_t node, const struct dictionary_scan *scan)
{
    struct text text = {0};
    struct bus *bus = receiver->bus;
    text_format(&text, "node %u was not identified: ", node);
    if (bus->listen_only) {
        text_append(&text, bus->error.message);
    } else if (bus_status(bus).state >= LINK_BUS_OFF) {
        line_lose(receiver->model->line, LOSS_LINK_DOWN);
        text_append(&text, bus->error.message);
    } else {
        text_append(&text, scan->count == 0 ? "no SDO reply came. Check that it is on and is not Stopped"
                                            : "it stopped answering. Check its cable, then press i again");
    }
    announce(receiver, LEVEL_BAD, &text);
}

/* A profile that the user gave is kept. Returns whether the node got a new one. */
static bool apply_recognition(struct receiver *receiver, uint8_t node, const struct dictionary_scan *scan)
{
    struct dictionary *dictionary = dictionary_from_scan(scan);
    const struct recognition recognition = profile_recognise(receiver->model->catalog, dictionary);
    dictionary_free(dictionary);
    const struct node_facts *facts = line_model_facts(receiver->model, node);
    const bool is_given = facts->origin == ORIGIN_NAMED || facts->dictionary != NULL;
    struct text text = {0};
    if (recognition.profile == NULL) {
        text_format(&text, "node %u was not identified: %s. Press p to choose its profile", node, recognition.reason);
        announce(receiver, LEVEL_WARNING, &text);
        return false;
    }
    text_format(&text, "node %u is identified as %s", node, recognition.profile->name);
    if (is_given && facts->profile != recognition.profile) {
        text_format(&text, ", but keeps the profile %s that you named", facts->profile->name);
    }
    text_format(&text, ": %s", recognition.reason);
    announce(receiver, LEVEL_PLAIN, &text);
    if (!is_given) {
        line_model_name_node(receiver->model, node, recognition.profile, recognition.reason);
    }
    return !is_given;
}

/* The decoder forgets a node that is named anew, so it is shown the PDO set-up once more. */
static void read_pdo_records(struct dictionary_scan *again, const struct dictionary_scan *first)
{
    for (size_t i = 0; i < first->count; i++) {
        const struct reading *reading = first->readings[i];
        const bool is_of_pdo = index_is_pdo_communication(reading->index) || index_is_pdo_mapping(reading->index);
        if (is_of_pdo && reading_has_value(reading)) {
            dictionary_scan_read(again, reading->index, reading->sub);
        }
    }
}

void identify_node(struct receiver *receiver, uint8_t node)
{
    struct bus *bus = receiver->bus;
    const struct node_facts *facts = line_model_facts(receiver->model, node);
    struct guard *guard = guard_open(bus, &(struct permissions){.read_only = true});
    struct sdo_client client = sdo_client_make(guard_bus(guard), node, SDO_DEFAULT_TIMEOUT);
    struct dictionary_scan scan = {&client, facts->dictionary, should_continue, receiver};
    struct dictionary_scan again = scan;
    const uint64_t dropped = bus->dropped;
    bus->tap = (struct frame_sink){accept_frame, receiver};

    receiver_unlock(receiver);
    const bool complete = dictionary_scan_explore(&scan, SCAN_SHAPE);
    receiver_lock(receiver);
    if (bus->dropped != dropped) {
        line_lose(receiver->model->line, LOSS_DROPPED_FRAMES);
    }
    if (!complete) {
        announce_failure(receiver, node, &scan);
    }
    const bool renamed = complete && apply_recognition(receiver, node, &scan);
    const uint16_t configuration = facts->profile != NULL ? facts->profile->words[WORD_CONFIGURATION].index : 0;
    receiver_unlock(receiver);

    if (renamed) {
        read_pdo_records(&again, &scan);
    }
    if (complete && configuration != 0) {
        dictionary_scan_read(&again, configuration, 0); /* no PDO carries it */
    }
    bus->tap = (struct frame_sink){0};
    dictionary_scan_free(&again);
    dictionary_scan_free(&scan);
    guard_close(guard);
    receiver_lock(receiver);
}
