/* The default SDO channel's identifiers, and the further channels of 1201h to 12FFh. */
#include "conformance/live/checks/checks.h"

#define SERVER_CLAUSE CIA_301_AT("7.5.2.33")
#define CHANNEL_CLAUSES CIA_301_AT("7.5.2.33, 7.5.2.34")
#define NO_FREE_CHANNEL "the node has no further SDO channel that is not in use"

enum {
    STORE_ALL = 1, /* the sub-index of 1010h */
    STORES_ON_COMMAND = 1 << 0,
};

static bool is_further_cob_id(const struct item *item)
{
    return item->index > OD_SDO_SERVER && item->index < OD_SDO_END && item_is_number(item) &&
           (item->sub == CHANNEL_REQUEST || item->sub == CHANNEL_REPLY);
}

static bool is_free_cob_id(const struct item *item)
{
    return is_further_cob_id(item) && (item_number(item) & COB_ID_INVALID) != 0;
}

static void check_server_ids(struct bench *bench)
{
    const uint32_t wanted[] = {ID_SDO_REQUEST + bench->node, ID_SDO_REPLY + bench->node};
    bench_not_applicable(bench, "the node has no 1200h");
    for (uint8_t sub = CHANNEL_REQUEST; sub <= (uint8_t)CHANNEL_REPLY; sub++) {
        const struct item *item = bench_item(bench, OD_SDO_SERVER, sub);
        if (item != NULL && bench_tests(bench, item_number(item) != wanted[sub - 1])) {
            const struct label expected = item_number_label(item, wanted[sub - 1]);
            const struct label observed = item_number_label(item, item_number(item));
            struct result *result =
                bench_breach(bench, BY_STANDARD, item_place(item), "the COB-ID is %s, but the channel uses %s",
                             observed.text, expected.text);
            bench_cite_item(bench, bench_compare(bench, result, expected, observed), item);
        }
    }
}

/* Only an application profile may start a further channel valid, and CiA 420 is a device profile. */
static void check_defaults(struct bench *bench)
{
    const bool may_be_meant = bench_has_object(bench, OD_STORE) || bench->profile->number == 0;
    bench_not_applicable(bench, "the node has no further SDO channel");
    FOR_EACH_ITEM (item, bench) {
        if (is_further_cob_id(item) && bench_tests(bench, (item_number(item) & COB_ID_INVALID) == 0)) {
            struct result *result = bench_breach(
                bench, advice_if(BY_STANDARD, may_be_meant), item_place(item),
                "a further SDO channel is valid after a reset%s",
                may_be_meant ? "; that is correct only if it was stored, or an application profile defines it" : "");
            bench_compare(bench, result, label_format("bit 31 set"), item_number_label(item, item_number(item)));
            bench_cite_item(bench, result, item);
        }
    }
}

static bool open_server(struct bench *bench, uint16_t index, struct sdo_client *client)
{
    uint32_t *const ids[] = {&client->request_id, &client->reply_id};
    *client = sdo_client_make(bench->sdo.bus, bench->node, bench->sdo.timeout);
    for (uint8_t sub = CHANNEL_REQUEST; sub <= (uint8_t)CHANNEL_REPLY; sub++) {
        const uint32_t cob_id = bench_value(bench, index, sub, COB_ID_EXTENDED);
        const bool is_off = (cob_id & COB_ID_INVALID) != 0;
        *ids[sub - 1] = is_off ? bench_spare_id(bench, sub) : cob_id & COB_ID_MASK;
        if ((cob_id & COB_ID_EXTENDED) != 0 || (is_off && !bench_set(bench, index, sub, *ids[sub - 1]))) {
            return bench_skip(bench, "the SDO server %04Xh cannot be set up", index);
        }
    }
    return true;
}

static void expect_silence_while_invalid(struct bench *bench, uint16_t index, const struct sdo_client *client)
{
    const uint32_t ids[] = {client->request_id, client->reply_id};
    const struct frame request = sdo_frame(client->request_id, SDO_REQUEST_UPLOAD, OD_DEVICE_TYPE, 0, 0);
    for (uint8_t sub = CHANNEL_REQUEST;
         sub <= (uint8_t)CHANNEL_REPLY && bench_set(bench, index, sub, ids[sub - 1] | COB_ID_INVALID); sub++) {
        if (is_answered_on(bench, request, client->reply_id)) {
            bench_breach(bench, BY_STANDARD, place_of_entry(index, sub),
                         "the server answers although this COB-ID is not valid");
        }
        bench_set(bench, index, sub, ids[sub - 1]);
    }
}

static void check_extra_servers(struct bench *bench)
{
    bench_not_applicable(bench, "the node has no further SDO server");
    FOR_EACH_PROBED_ITEM (item, bench) {
        struct sdo_client client;
        uint8_t bytes[READING_MAX_SIZE];
        if (!is_further_cob_id(item) || item->sub != CHANNEL_REQUEST || item->index >= OD_SDO_CLIENT) {
            continue;
        }
        if (open_server(bench, item->index, &client)) {
            bench->attempt.transfer_from = bench_cursor(bench);
            if (bench_expect_success(bench, BY_STANDARD, place_of_object(item->index),
                                     sdo_upload(&client, OD_DEVICE_TYPE, 0, bytes, sizeof bytes),
                                     label_format("a read of 1000h through this server"))) {
                expect_silence_while_invalid(bench, item->index, &client);
            }
        }
        bench_restore(bench); /* the next server gets the same identifiers */
    }
}

static void test_cob_id(struct bench *bench, const struct item *item)
{
    const uint32_t *codes =
        ABORT_CODES(ABORT_VALUE, ABORT_ACCESS, ABORT_INCOMPATIBLE, ABORT_DEVICE_STATE, ABORT_GENERAL);
    const uint32_t id = bench_spare_id(bench, 0);
    if (!bench_set(bench, item->index, item->sub, id)) {
        bench_skip(bench, "no further SDO channel can be set up");
        return;
    }
    bench_expect_refusal(bench, BY_STANDARD, item_place(item), bench_write(bench, item, bench_spare_id(bench, 1)),
                         codes, label_format("another identifier for a valid SDO channel"));
    bench_restore(bench);
    if (item->index < OD_SDO_CLIENT) { /* a client talks to default servers, whose identifiers are restricted */
        bench_expect_refusal(bench, BY_CIA_301("7.3.5"), item_place(item), bench_write(bench, item, RESTRICTED_ID),
                             codes, label_format("the restricted identifier %03Xh for an SDO server", RESTRICTED_ID));
        bench_restore(bench);
    }
    /* A node that takes bit 29 says that it has 29-bit identifiers. */
    const struct sdo_outcome outcome = bench_write(bench, item, id | COB_ID_EXTENDED | COB_ID_INVALID);
    if (outcome.status != SDO_DONE) {
        bench_expect_abort_code(bench, BY_STANDARD, item_place(item), outcome, ABORT_CODES(ABORT_VALUE),
                                label_format("bit 29 in an SDO's COB-ID"));
    }
    bench_restore(bench);
}

static void check_channel_ids(struct bench *bench)
{
    bench_not_applicable(bench, NO_FREE_CHANNEL);
    FOR_EACH_PROBED_ITEM (item, bench) {
        if (is_free_cob_id(item)) {
            test_cob_id(bench, item);
        }
    }
}

static void check_dynamic(struct bench *bench)
{
    const struct item *cob_id = NULL;
    FOR_EACH_ITEM (item, bench) {
        cob_id = cob_id == NULL && is_free_cob_id(item) ? item : cob_id;
    }
    if (cob_id == NULL || (bench_value(bench, OD_STORE, STORE_ALL, 0) & STORES_ON_COMMAND) == 0) {
        bench_not_applicable(bench, cob_id == NULL ? NO_FREE_CHANNEL : "the node does not store on command (1010h)");
        return;
    }
    const struct item *witness = scratch_item(bench);
    int64_t stored = 0;
    if (witness == NULL || !bench_set(bench, witness->index, 0, scratch_value(witness)) ||
        !bench_set(bench, cob_id->index, cob_id->sub, bench_spare_id(bench, 0) | COB_ID_DYNAMIC)) {
        bench_skip(bench, "no dynamic SDO channel can be set up");
        return;
    }
    bench->stored_group = STORE_ALL;
    bench_write_signature(bench, bench_item(bench, OD_STORE, STORE_ALL), SIGNATURE_SAVE);
    bench_reset(bench, NMT_RESET_COMMUNICATION);
    if (bench_read(bench, witness, &stored) && stored == scratch_value(witness)) {
        bench_expect_value(bench, cob_id, item_number(cob_id), BY_STANDARD, "'save' stored a dynamic SDO channel");
    } else {
        bench_skip(bench, "the node stores nothing");
    }
}

const struct live_check sdo_channel_checks[] = {
    {{"sdo.server-ids", "1200h contains the identifiers of the default channel", SERVER_CLAUSE},
     check_server_ids,
     .last_index = OD_SDO_SERVER},
    {{"sdo.channel-defaults", "Further SDO channels start invalid", CHANNEL_CLAUSES, NEEDS_WRITE}, check_defaults},
    {{"sdo.extra-servers", "A further SDO server answers while, and only while, both its COB-IDs are valid",
      SERVER_CLAUSE, NEEDS_WRITE},
     check_extra_servers,
     TIMED},
    {{"sdo.channel-ids", "An SDO channel refuses a restricted identifier, and a new one while it is valid",
      CHANNEL_CLAUSES, NEEDS_WRITE},
     check_channel_ids},
    {{"sdo.dynamic-channel", "A dynamic SDO channel is not stored", CHANNEL_CLAUSES, NEEDS_WRITE | NEEDS_STORE},
     check_dynamic},
    {{0}},
};
