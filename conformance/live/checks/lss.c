/* The LSS slave of a device whose description declares one, by CiA 305 version 1.1.1. */
#include "conformance/live/checks/checks.h"
#include "master/lss_master.h"

#define CIA_305_AT(clause) "CiA 305 version 1.1.1, " clause
#define BY_CIA_305(clause) ((struct citation){BASIS_SHALL, CIA_305_AT(clause)})
#define OTHER_SERIAL_BIT UINT32_C(0x80000000) /* so far from the node's own that no neighbour on the bus has it */

enum {
    UNDEFINED_BIT_TIMING = 0x7F,
};

struct lss_trial {
    struct lss_master lss;
    struct lss_address address;
    struct lss_address other; /* differs in the serial number */
};

static struct place identity_place(unsigned part)
{
    return (struct place){.index = OD_IDENTITY, .has_sub = true, .sub = (uint8_t)(IDENTITY_VENDOR + part)};
}

static bool begin(struct bench *bench, struct lss_trial *trial)
{
    if (bench->eds == NULL) {
        return bench_skip(bench, "only the EDS states whether the node has LSS; name it with --eds");
    }
    if ((bench->eds->info.services & SERVICE_LSS) == 0) {
        return bench_not_applicable(bench, "the EDS declares no LSS");
    }
    *trial = (struct lss_trial){{&bench->tap.bus, bench->sdo.timeout, bench->settings->tolerate.grace}};
    for (unsigned part = 0; part < LSS_ADDRESS_PARTS; part++) {
        const struct item *item = bench_item(bench, OD_IDENTITY, identity_place(part).sub);
        if (item == NULL || !item->has_value) {
            return bench_skip(bench, "1018h has no %s, which is part of the LSS address", lss_part_name(part));
        }
        trial->address.parts[part] = (uint32_t)item_number(item);
    }
    trial->other = trial->address;
    trial->other.parts[LSS_SERIAL] ^= OTHER_SERIAL_BIT;
    lss_send(&trial->lss, LSS_SWITCH_GLOBAL, LSS_OPERATION);
    return true;
}

/* This frame goes out after an interruption too, so that the node is not left in configuration mode. */
static void end(struct bench *bench, struct lss_trial *trial)
{
    const bool was_interrupted = bench->halt == HALT_INTERRUPTED;
    const bool was_cleaning_up = bench->cleaning_up;
    bench->halt = was_interrupted ? HALT_NONE : bench->halt;
    bench->cleaning_up = true;
    trial->lss.has_failed = false;
    lss_send(&trial->lss, LSS_SWITCH_GLOBAL, LSS_OPERATION);
    bench->cleaning_up = was_cleaning_up;
    bench->halt = was_interrupted ? HALT_INTERRUPTED : bench->halt;
}

static unsigned select_node(struct bench *bench, struct lss_trial *trial)
{
    const unsigned count = lss_select(&trial->lss, &trial->address, trial->lss.timeout);
    if (count > 1) {
        bench_skip(bench, "another node has the same LSS address; test this one alone");
    }
    return count;
}

static void with_node_selected(struct bench *bench, void (*judge)(struct bench *bench, struct lss_trial *trial))
{
    struct lss_trial trial = {0};
    if (!begin(bench, &trial)) {
        return;
    }
    const unsigned count = select_node(bench, &trial);
    if (count == 1) {
        judge(bench, &trial);
    } else if (count == 0) {
        bench_skip(bench, "the node does not confirm its selection (lss.switch)");
    }
    end(bench, &trial);
}

static bool answers_inquiry(struct lss_trial *trial)
{
    return lss_ask(&trial->lss, lss_frame(ID_LSS_REQUEST, LSS_INQUIRE_NODE_ID, 0), LSS_INQUIRE_NODE_ID, REACTION_TIME) >
           0;
}

static void check_switch(struct bench *bench)
{
    struct lss_trial trial = {0};
    if (!begin(bench, &trial)) {
        return;
    }
    if (lss_select(&trial.lss, &trial.other, REACTION_TIME) > 0) {
        bench_breach(bench, BY_CIA_305("4.1.2"), NOWHERE, "the node confirms a selection with another serial number");
    }
    lss_send(&trial.lss, LSS_SWITCH_GLOBAL, LSS_OPERATION);
    const unsigned count = select_node(bench, &trial);
    if (count <= 1 && bench_tests(bench, count == 0)) {
        bench_breach(bench, BY_CIA_305("5.3.2"), NOWHERE, "the node does not confirm a selection with its 1018h, %s",
                     lss_address_label(&trial.address).text);
    }
    end(bench, &trial);
    if (count == 1 && answers_inquiry(&trial)) {
        bench_breach(bench, BY_CIA_305("4.3"), NOWHERE,
                     "the node answers an inquiry after the switch to operation mode");
        end(bench, &trial);
    }
}

static bool expect_reply(struct bench *bench, struct lss_trial *trial, struct citation citation, unsigned command,
                         uint32_t argument)
{
    const struct frame request = lss_frame(ID_LSS_REQUEST, command, argument);
    const bool is_silent = bench_tests(bench, lss_request(&trial->lss, command, argument) == 0);
    if (is_silent) {
        bench_breach(bench, citation, NOWHERE, "the node does not answer '%s'", lss_frame_label(&request).text);
    }
    return !is_silent;
}

static void judge_inquiries(struct bench *bench, struct lss_trial *trial)
{
    const struct frame *reply = &trial->lss.reply;
    for (unsigned part = 0; part < LSS_ADDRESS_PARTS; part++) {
        if (expect_reply(bench, trial, BY_CIA_305("5.5.1"), LSS_INQUIRE_FIRST + part, 0) &&
            lss_argument(reply) != trial->address.parts[part]) {
            bench_breach(bench, BY_CIA_305("3.2.3"), identity_place(part),
                         "the %s is 0x%08X by LSS, but 0x%08X in 1018h", lss_part_name(part), lss_argument(reply),
                         trial->address.parts[part]);
        }
    }
    if (expect_reply(bench, trial, BY_CIA_305("5.5.2"), LSS_INQUIRE_NODE_ID, 0) && reply->data[1] != bench->node) {
        bench_breach(bench, BY_CIA_305("5.5.2"), NOWHERE, "the node reports its node-ID as %u", reply->data[1]);
    }
}

static void check_inquire(struct bench *bench)
{
    with_node_selected(bench, judge_inquiries);
}

/* Open stacks that follow a later version leave this service out, so silence is no failure. */
static void check_identify(struct bench *bench)
{
    struct lss_trial trial = {0};
    if (!begin(bench, &trial)) {
        return;
    }
    if (bench_tests(bench, lss_identify(&trial.lss, &trial.address) == 0)) {
        bench_breach(bench, AS_ADVICE, NOWHERE,
                     "the node does not answer 'identify', which a master may use to find it");
    } else if (lss_identify(&trial.lss, &trial.other) > 0) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "the node answers 'identify' for a range without its serial number");
    }
}

static void judge_store(struct bench *bench, struct lss_trial *trial)
{
    if (!expect_reply(bench, trial, BY_STANDARD, LSS_STORE, 0)) {
        return;
    }
    const uint8_t code = trial->lss.reply.data[1];
    if (code == LSS_NOT_SUPPORTED) {
        bench_remark(bench, "the node reports that it cannot store");
    } else if (code != LSS_SUCCESS) {
        bench_breach(bench, advice_if(BY_STANDARD, code == LSS_STORAGE_FAILED || code == LSS_MANUFACTURER_ERROR),
                     NOWHERE, "the node refuses 'store': %s", lss_result_label(&trial->lss.reply).text);
    }
}

static void check_store(struct bench *bench)
{
    with_node_selected(bench, judge_store);
}

/* No valid bit timing is sent, because no service tells the present one, to put it back. */
static void judge_bit_timing(struct bench *bench, struct lss_trial *trial)
{
    if (expect_reply(bench, trial, AS_ADVICE, LSS_CONFIGURE_BIT_TIMING, UNDEFINED_BIT_TIMING << 8) &&
        trial->lss.reply.data[1] == LSS_SUCCESS) {
        bench_breach(bench, BY_STANDARD, NOWHERE,
                     "the node confirms index %u of CiA's bit timings, which does not exist", UNDEFINED_BIT_TIMING);
        bench->needs_reset = true;
    }
}

static void check_bit_timing(struct bench *bench)
{
    with_node_selected(bench, judge_bit_timing);
}

static bool answers_as(struct bench *bench, uint8_t node, int64_t patience)
{
    struct sdo_client client = sdo_client_make(&bench->tap.bus, node, bench->sdo.timeout);
    const int64_t deadline = bench_now(bench) + patience;
    uint8_t bytes[sizeof(uint32_t)];
    bool answers = false;
    do {
        answers = sdo_upload(&client, OD_DEVICE_TYPE, 0, bytes, sizeof bytes).status != SDO_SILENT;
    } while (!answers && !bench_halted(bench) && bench_now(bench) < deadline);
    return answers;
}

/*
 * Ends configuration mode. Version 1.1.1 has the node reset by itself, but open stacks that follow a later one wait for
 * an NMT reset. Both are accepted.
 */
static bool moves_to(struct bench *bench, struct lss_trial *trial, uint8_t from, uint8_t to)
{
    lss_send(&trial->lss, LSS_SWITCH_GLOBAL, LSS_OPERATION);
    bench_send(bench, nmt_frame(NMT_RESET_COMMUNICATION, from));
    bench_give_grace(bench);
    return answers_as(bench, to, bench->settings->tolerate.boot_timeout);
}

static void judge_change(struct bench *bench, struct lss_trial *trial, uint8_t spare)
{
    if (!expect_reply(bench, trial, BY_STANDARD, LSS_CONFIGURE_NODE_ID, spare)) {
        return;
    }
    if (trial->lss.reply.data[1] != LSS_SUCCESS) { /* a switch on the device may take precedence */
        bench_breach(bench, AS_ADVICE, NOWHERE, "the node refuses the node-ID %u: %s", spare,
                     lss_result_label(&trial->lss.reply).text);
        return;
    }
    guard_adopt(bench->guard, spare, bench->profile, bench->eds);
    bench->tap.expects_boot_up = bench->needs_reset = true;
    if (!moves_to(bench, trial, bench->node, spare)) {
        bench_breach(bench, BY_STANDARD, NOWHERE, "the node confirms the node-ID %u, but does not answer to it", spare);
    }
    select_node(bench, trial);
    lss_request(&trial->lss, LSS_CONFIGURE_NODE_ID, bench->node);
    if (!moves_to(bench, trial, spare, bench->node)) {
        bench_halt(bench, HALT_NODE_DIED,
                   "node %u did not accept its original node-ID again; switch it off and on, or run 'cia420 lss set "
                   "--node %u --new-node %u'",
                   bench->node, spare, bench->node);
    }
    bench->tap.expects_boot_up = false;
}

static void judge_node_id(struct bench *bench, struct lss_trial *trial)
{
    static const uint8_t invalid[] = {0, NODE_ID_MAX + 1};
    const uint8_t spare = bench_spare_node(bench);
    const bool was_cleaning_up = bench->cleaning_up;
    bench->cleaning_up = true; /* an interruption waits until the node has its own node-ID again */
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        /* Chapter 6 lets a node ignore a request with an invalid value. */
        if (lss_request(&trial->lss, LSS_CONFIGURE_NODE_ID, invalid[i]) > 0 &&
            trial->lss.reply.data[1] == LSS_SUCCESS) {
            bench_breach(bench, BY_STANDARD, NOWHERE, "the node confirms the node-ID %u, which is out of range",
                         invalid[i]);
        }
    }
    lss_request(&trial->lss, LSS_CONFIGURE_NODE_ID, bench->node);
    if (spare != 0) {
        judge_change(bench, trial, spare);
    } else {
        bench_skip(bench, "no node-ID is free");
    }
    bench->cleaning_up = was_cleaning_up;
}

static void check_node_id(struct bench *bench)
{
    with_node_selected(bench, judge_node_id);
}

/* "store" comes before the checks that leave a faulty node with a wrong value to store. */
const struct live_check lss_checks[] = {
    {{"lss.switch", "LSS selects the node by its identity and by no other", CIA_305_AT("4.1"), NEEDS_WRITE},
     check_switch,
     TIMED},
    {{"lss.inquire", "LSS returns the identity of 1018h and the node-ID", CIA_305_AT("5.5"), NEEDS_WRITE},
     check_inquire,
     TIMED},
    {{"lss.identify", "The node answers 'identify' for its own range only", CIA_305_AT("5.6.1"), NEEDS_WRITE},
     check_identify,
     TIMED},
    {{"lss.store", "The node confirms 'store' of LSS", CIA_305_AT("5.4.4"), NEEDS_WRITE | NEEDS_STORE}, check_store},
    {{"lss.bit-timing", "A bit timing that does not exist is refused", CIA_305_AT("5.4.2"), NEEDS_WRITE},
     check_bit_timing},
    {{"lss.node-id", "The node accepts a valid node-ID, and no other", CIA_305_AT("5.4.1"), NEEDS_WRITE},
     check_node_id},
    {{0}},
};
