/* Faults of the SDO channels: their identifiers, and requests that get lost. */
#include "simulator/faults/common.h"

#define SECOND_SERVER(sub) .target = {OD_SDO_SERVER + 1, sub}
#define BUSY_TIME MILLISECOND

enum {
    FREE_ID = 0x6D0,
};

static bool serve_every_node(struct injector *injector, struct frame *frame)
{
    if (frame_is_plain(frame) && frame->id > ID_SDO_REQUEST && frame->id <= ID_SDO_REQUEST + NODE_ID_MAX) {
        frame->id = ID_SDO_REQUEST + injector->device->node;
    }
    return true;
}

static void add_valid_server(const struct fault *fault, struct dictionary *dictionary)
{
    (void)fault;
    dictionary_copy_object(dictionary, dictionary_object(dictionary, OD_SDO_SERVER), OD_SDO_SERVER + 1);
    for (uint8_t sub = CHANNEL_REQUEST; sub <= (uint8_t)CHANNEL_REPLY; sub++) {
        dictionary_entry(dictionary, OD_SDO_SERVER + 1, sub)->initial = value_of_integer(FREE_ID + sub);
    }
    dictionary_remove_object(dictionary, OD_STORE);
    dictionary_remove_object(dictionary, OD_RESTORE);
}

static bool drop_dynamic_bit(struct injector *injector, struct frame *frame)
{
    if (injector_is_own(injector, frame, ID_SDO_REQUEST) && requests_target(injector) &&
        requests_expedited_write(injector)) {
        put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, sdo_data(frame) & ~COB_ID_DYNAMIC);
    }
    return true;
}

static bool lose_request_after_sync(struct injector *injector, struct frame *frame)
{
    injector->until = is_sync(frame) ? injector->now + BUSY_TIME : injector->until;
    return !injector_is_own(injector, frame, ID_SDO_REQUEST) || injector->now >= injector->until;
}

static bool lose_sync_after_request(struct injector *injector, struct frame *frame)
{
    const bool follows_request = injector->count != 0;
    injector->count = injector_is_own(injector, frame, ID_SDO_REQUEST);
    return !is_sync(frame) || !follows_request || injector->now >= injector->request.time + BUSY_TIME / 5;
}

static bool lose_some_writes(struct injector *injector, struct frame *frame)
{
    return !injector_is_own(injector, frame, ID_SDO_REQUEST) || !requests_expedited_write(injector) ||
           ++injector->count % injector->fault->value != 0;
}

const struct fault sdo_channel_faults[] = {
    {"wrong-server-id", "1200h:02 is 580h without the node-ID", "sdo.server-ids",
     .target = {OD_SDO_SERVER, CHANNEL_REPLY}, .value = ID_SDO_REPLY, .outgoing = report_value},
    {"serves-every-node", "Answers SDO requests to any node-ID", "sdo.other-node", .incoming = serve_every_node},
    {"second-server-valid", "Has a second SDO server that is valid by default", "sdo.channel-defaults", "saw",
     .target = {OD_SDO_SERVER}, .edit = add_valid_server},
    {"deaf-second-server", "The second SDO server never listens", "sdo.extra-servers", "cia301",
     SECOND_SERVER(CHANNEL_REQUEST), .value = COB_ID_INVALID, .misread = misread_as},
    {"invalid-server-answers", "The second SDO server ignores bit 31 of 1201h:02", "sdo.extra-servers", "cia301",
     SECOND_SERVER(CHANNEL_REPLY), .value = COB_ID_INVALID, .misread = misread_without_bits},
    {"channel-id-unchecked", "1201h:01 accepts any value at any time", "sdo.channel-ids", "cia301",
     SECOND_SERVER(CHANNEL_REQUEST), .outgoing = overlook_target},
    {"dynamic-channel-stored", "Stores an SDO channel that is marked as dynamic", "sdo.dynamic-channel", "cia301",
     SECOND_SERVER(CHANNEL_REQUEST), .incoming = drop_dynamic_bit},
    {"request-lost-after-sync", "Loses an SDO request within 1 ms after a SYNC", "sdo.during-sync",
     .incoming = lose_request_after_sync},
    {"sync-lost-after-request", "Loses a SYNC that comes directly after an SDO request", "sdo.during-sync",
     .incoming = lose_sync_after_request},
    {"writes-get-lost", "Loses one SDO write in 60", "node.lost-requests", .value = 60, .incoming = lose_some_writes},
    {0},
};
