#include "master/guard/frame_rules.h"

#include "canopen/lss.h"
#include "canopen/nmt.h"
#include "master/guard/write_rules.h"

#define OTHER_MASTER_TIME SECOND

enum {
    SDO_ADDRESS_SIZE = 4, /* the command, the index and the sub-index */
};

struct hearing {
    struct known_bus *bus;
    const struct permissions *allow;
    const struct frame *frame;
    int64_t now;
    bool is_known; /* the frame has some meaning */
    bool only_reads;
    struct judgement judgement;
};

static void refuse(struct hearing *hearing, struct refusal refusal)
{
    if (hearing->judgement.refusal.reason == NULL) {
        hearing->judgement.refusal = refusal;
    }
}

static struct situation situation_of(const struct hearing *hearing, const struct known_node *node)
{
    return (struct situation){hearing->allow, node, hearing->now, hearing->bus->heartbeat_at,
                              hearing->bus->id_is_heard};
}

bool is_under_other_master(const struct known_node *node, int64_t now)
{
    return node->other_master != 0 && now - node->other_master < OTHER_MASTER_TIME;
}

static void judge_command(struct hearing *hearing, const struct known_node *node)
{
    const struct permissions *allow = hearing->allow;
    hearing->judgement.commands = true;
    if (is_under_other_master(node, hearing->now) && !allow->shared_bus && allow->sender != SENDER_NAMED_VALUE) {
        refuse(hearing, (struct refusal){"another master commands the node", "--force"});
    }
}

/* Some adapters echo a frame before the wire has it, so only a reply shows that the node is there. */
static void judge_writing(struct hearing *hearing, const struct known_node *node)
{
    judge_command(hearing, node);
    if (!node->has_answered) {
        refuse(hearing, (struct refusal){"nothing is written to a node that has not answered yet"});
    }
}

static void judge_one_write(struct hearing *hearing, const struct situation *situation, const struct write *write)
{
    refuse(hearing, judge_write(situation, write));
    if (hearing->allow->sender == SENDER_NAMED_VALUE || !write_is_stop(situation->node, write)) {
        judge_writing(hearing, situation->node);
    }
}

static void judge_request(struct hearing *hearing, const struct recipient *recipient)
{
    const struct situation situation = situation_of(hearing, recipient->node);
    const uint8_t length = hearing->frame->length;
    struct write write;
    const enum request_kind kind = channel_classify(recipient->channel, hearing->frame, &write);
    if (kind == REQUEST_READS && length > 0) {
        hearing->only_reads = true;
    } else if (kind == REQUEST_UNORDERED) {
        refuse(hearing, (struct refusal){"a block segment out of sequence could be mistaken for another request"});
    } else if (length < (index_is_communication(write.index) ? SDO_ADDRESS_SIZE : FRAME_CLASSIC_SIZE)) {
        refuse(hearing, (struct refusal){"a node may pad a short SDO request with arbitrary bytes"});
    } else if (kind == REQUEST_OPENS) {
        refuse(hearing, judge_object(&situation, write.index));
        judge_writing(hearing, recipient->node);
    } else {
        judge_one_write(hearing, &situation, &write);
    }
}

/* A stop leaves the other values in its RPDO as they were, even if the node has not confirmed them. */
static bool is_stop(const struct known_node *node, const struct write *writes, size_t count)
{
    bool stops = false;
    for (const struct write *write = writes; write < writes + count; write++) {
        const struct known_value *value = known_find(node, write->index, write->sub);
        if (!write_is_stop(node, write) && (write->index == known_control_index(node) || value == NULL ||
                                            !write_gives(node, write, value, &value->latest))) {
            return false;
        }
        stops |= write_is_stop(node, write);
    }
    return stops;
}

static void judge_rpdo(struct hearing *hearing, const struct recipient *recipient)
{
    const struct known_node *node = recipient->node;
    struct situation situation = situation_of(hearing, node);
    struct write writes[PDO_MAX_ENTRIES];
    struct pdo pdo;
    if (!known_pdo(node, recipient->rpdo, &pdo)) {
        refuse(hearing, (struct refusal){"the mapping of the RPDO may have changed since it was last read"});
        return;
    }
    const size_t count = rpdo_writes(node, &pdo, hearing->frame, writes);
    if (is_stop(node, writes, count)) {
        return;
    }
    int64_t speed = 0;
    for (size_t i = 0; i < count; i++) {
        const struct profile_entry *row = profile_entry(node->profile, writes[i].index, writes[i].sub);
        const int64_t number = write_outcomes(node, &writes[i]).numbers[0];
        if (row != NULL && row->role == ROLE_SET_SPEED) {
            if (!write_is_within(node, &writes[i], number, number) || (situation.speed != NULL && speed != number)) {
                refuse(hearing, (struct refusal){"the set speed cannot be determined from the RPDO"});
            }
            speed = number;
            situation.speed = &speed;
        }
    }
    for (size_t i = 0; i < count; i++) {
        judge_one_write(hearing, &situation, &writes[i]);
    }
}

static void judge_delivery(void *context, const struct recipient *recipient)
{
    struct hearing *hearing = context;
    if (recipient->is_off && can_id_is_restricted(hearing->frame->id)) { /* such as 80000000h, for "not in use" */
        return;
    }
    hearing->is_known = true;
    const bool is_remote = (hearing->frame->flags & FRAME_REMOTE) != 0;
    if (recipient->channel == NULL && is_remote) {
        refuse(hearing, (struct refusal){"a node may treat a remote frame on that identifier as data"});
    } else if (recipient->channel == NULL) {
        judge_rpdo(hearing, recipient);
    } else if (!is_remote) {
        judge_request(hearing, recipient);
    }
}

static void judge_nmt_for(struct hearing *hearing, const struct known_node *node)
{
    const struct frame *frame = hearing->frame;
    const uint8_t command = frame->length > 0 ? frame->data[0] : NMT_START;
    const uint16_t control = known_control_index(node);
    const bool may_start = command != NMT_STOP && command != NMT_ENTER_PRE_OPERATIONAL && command != NMT_RESET_NODE &&
                           command != NMT_RESET_COMMUNICATION;
    judge_command(hearing, node);
    if (may_start && control != 0 && !known_holds(node, known_find(node, control, 0), 0)) {
        refuse(hearing, (struct refusal){"a node is started only while its control word is at its default"});
    }
    FOR_EACH_KNOWN (value, node, may_start ? OD_RPDO_COMMUNICATION : OD_RPDO_MAPPING, OD_RPDO_MAPPING) {
        const uint32_t cob_id = (uint32_t)known_number(node, value);
        if (value->sub == PDO_SUB_COB_ID && value->is_written && (cob_id & COB_ID_INVALID) == 0 &&
            hearing->bus->id_is_heard[cob_id & COB_ID_MASK] && !hearing->allow->shared_bus) {
            refuse(hearing, (struct refusal){"one of its RPDOs would receive the frames of another node"});
        }
    }
}

/* A node-ID counts as free once it was asked and has never been heard. */
static bool is_free(const struct known_bus *bus, uint8_t id)
{
    return bus->stations[id] != NULL && !bus->heard.nodes[id].heard;
}

static void judge_nmt(struct hearing *hearing)
{
    const struct frame *frame = hearing->frame;
    const unsigned addressee = frame->data[1] & ID_NODE_MASK; /* a faulty node ignores the top bit */
    const bool is_for_all = frame->length < 2 || addressee == NMT_ALL_NODES;
    hearing->judgement.commands = true;
    for (unsigned id = 1; id <= NODE_ID_MAX; id++) {
        const struct known_node *node = known_bus_adopted(hearing->bus, (uint8_t)id);
        if (!is_for_all && addressee != id) {
            continue;
        }
        if (node != NULL) {
            judge_nmt_for(hearing, node);
        } else if (!is_free(hearing->bus, (uint8_t)id)) {
            refuse(hearing, (struct refusal){
                                is_for_all ? "an NMT command goes to all nodes only if a scan has found no other node"
                                           : "the node is not one of those named for this command"});
        }
    }
}

static bool is_sync(const struct known_bus *bus, const struct frame *frame)
{
    bool is_its_id = frame->id == ID_SYNC;
    for (size_t i = 0; i < bus->adopted_count; i++) {
        const struct known_node *node = known_bus_adopted(bus, bus->adopted[i]);
        const struct known_value *cob_id = known_find(node, OD_SYNC_COB_ID, 0);
        is_its_id |= cob_id != NULL && ((uint32_t)known_number(node, cob_id) & COB_ID_MASK) == frame->id;
    }
    return is_its_id && frame->length <= 2 && (frame->length == 0 || predefined_rpdo_node(frame->id) == 0);
}

/* The services whose identifiers are fixed. */
static void judge_service(struct hearing *hearing)
{
    const struct frame *frame = hearing->frame;
    const bool is_heartbeat = frame->id > ID_HEARTBEAT && frame->id <= ID_HEARTBEAT + NODE_ID_MAX;
    if ((frame->flags & FRAME_REMOTE) != 0) {
        hearing->is_known |= frame->id != ID_NMT && frame->id != ID_LSS_REQUEST && predefined_rpdo_node(frame->id) == 0;
        return;
    }
    if (frame->id == ID_NMT) {
        judge_nmt(hearing);
    } else if (frame->id == ID_LSS_REQUEST) {
        hearing->judgement.commands = true;
        if (frame->data[0] == LSS_STORE && !hearing->allow->store) {
            refuse(hearing, (struct refusal){"it needs --allow-store", "--allow-store"});
        }
    } else if (is_heartbeat) {
        if (hearing->bus->heard.nodes[frame->id & ID_NODE_MASK].heard) {
            refuse(hearing, (struct refusal){"another node has that node-ID"});
        }
    } else if (frame->id != ID_BUS_LOAD && frame->id != ID_TIME && !is_sync(hearing->bus, frame)) {
        return;
    }
    hearing->is_known = true;
}

/* A faulty node takes a 29-bit identifier by its low bits, so such a frame is judged like the plain one. */
struct judgement judge_frame(struct known_bus *bus, const struct permissions *allow, const struct frame *frame,
                             int64_t now)
{
    struct hearing hearing = {bus, allow, frame, now};
    if (frame->id < FRAME_ID_COUNT && frame->length <= FRAME_CLASSIC_SIZE &&
        (frame->flags & (FRAME_FD | FRAME_ERROR)) == 0) {
        known_bus_recipients(bus, frame->id, judge_delivery, &hearing);
        judge_service(&hearing);
    }
    if (allow->read_only && (!hearing.only_reads || hearing.judgement.commands)) {
        hearing.judgement.refusal = (struct refusal){"--read-only allows only SDO reads"};
    }
    if (!hearing.is_known) {
        refuse(&hearing, (struct refusal){"it is not known what a node would do with that frame"});
    }
    return hearing.judgement;
}

struct refusal judge_planned_write(struct known_bus *bus, const struct permissions *allow, struct known_node *node,
                                   const struct write *write, int64_t now)
{
    struct hearing hearing = {bus, allow, NULL, now};
    const struct situation situation = situation_of(&hearing, node);
    judge_one_write(&hearing, &situation, write);
    return hearing.judgement.refusal;
}
