#include "cli/lss_selection.h"

#include "cli/interrupt.h"

static bool refuse_shared_address(const struct lss_address *address)
{
    complain("more than one node has the LSS address %s, so none was changed; connect one at a time, and ask the "
             "manufacturer for unique serial numbers",
             lss_address_label(address).text);
    return false;
}

bool lss_has_one_reply(struct lss_session *session, unsigned count, const char *service)
{
    if (session->lss.has_failed) {
        reader_complain(&session->reader);
    } else if (count == 0) {
        complain("the node does not answer the LSS service '%s'; it may not support the service, or it may need a "
                 "longer --lss-timeout",
                 service);
    } else if (count > 1) {
        complain("%u nodes answer the LSS service '%s'; connect one at a time", count, service);
    }
    return count == 1 && !session->lss.has_failed;
}

static void add_found(struct lss_session *session, const struct lss_address *address, uint8_t node)
{
    session->found = array_grow(session->found, session->count, &session->capacity, sizeof *session->found);
    session->found[session->count++] = (struct lss_node){*address, node};
}

/* Without fast scan the address can be asked only of all nodes at once, so there must be no other. */
static bool select_only_node(struct lss_session *session, unsigned unconfigured)
{
    struct lss_address address;
    if (unconfigured > 1 || node_scan_nodes_label(&session->heard).text[0] != '\0') {
        complain("a node without a node-ID is on %s, but it does not support the fast scan; connect it alone, or name "
                 "it with --address",
                 session->reader.bus->name);
        return false;
    }
    lss_send(&session->lss, LSS_SWITCH_GLOBAL, LSS_CONFIGURATION);
    if (!lss_has_one_reply(session, lss_inquire_address(&session->lss, &address), "inquire")) {
        return false;
    }
    add_found(session, &address, LSS_NO_NODE_ID);
    return true;
}

bool lss_select_unconfigured(struct lss_session *session)
{
    const struct lss_count waiting = lss_count_unconfigured(&session->lss);
    if (waiting.by_fast_scan == 0 && waiting.by_identify > 0) {
        return select_only_node(session, waiting.by_identify);
    }
    struct lss_addresses found;
    const enum lss_scan_result result = lss_fast_scan(&session->lss, &found);
    if (session->lss.has_failed) {
        reader_complain(&session->reader);
        return false;
    }
    if (result == LSS_SCAN_LOST) {
        complain(interrupt_requested() ? "the search was interrupted"
                                       : "the answers to the fast scan contradict each other; raise --lss-timeout");
        return false;
    }
    if (result == LSS_SCAN_SHARED) {
        return refuse_shared_address(&found.items[found.count - 1]);
    }
    if (waiting.by_identify > found.count) {
        complain("%u nodes have no node-ID, but the fast scan can distinguish only %zu of them; connect one at a time, "
                 "or name one with --address",
                 waiting.by_identify, found.count);
        return false;
    }
    for (size_t i = 0; i < found.count && found.count > 1; i++) {
        add_found(session, &found.items[i], LSS_NO_NODE_ID);
    }
    return found.count != 1 || lss_select_by_address(session, found.items);
}

bool lss_select_by_address(struct lss_session *session, const struct lss_address *address)
{
    struct lss_master *lss = &session->lss;
    const unsigned selected = lss_select(lss, address, lss->timeout);
    if (selected == 0 && !lss->has_failed) {
        complain("no node confirms the LSS address %s on %s; check the address, and whether the node sets its "
                 "node-ID by a switch or a parameter instead",
                 lss_address_label(address).text, session->reader.bus->name);
        return false;
    }
    const unsigned count = selected == 1 ? lss_request(lss, LSS_INQUIRE_NODE_ID, 0) : selected;
    if (count > 1) {
        return refuse_shared_address(address);
    }
    add_found(session, address, lss->reply.data[1]);
    return lss_has_one_reply(session, count, "inquire node-ID");
}

bool lss_read_identity(struct node_reader *reader, uint8_t node, struct lss_address *address)
{
    reader_select(reader, node);
    bool has_answered = true;
    for (unsigned part = 0; part < LSS_ADDRESS_PARTS && has_answered; part++) {
        const struct reading *reading =
            dictionary_scan_read(&reader->scan, OD_IDENTITY, (uint8_t)(IDENTITY_VENDOR + part));
        has_answered = reading != NULL && reading->outcome.status != SDO_SILENT;
        address->parts[part] = (uint32_t)reading_number(reading, sizeof(uint32_t));
    }
    return has_answered;
}

bool lss_select_by_node_id(struct lss_session *session, uint8_t node)
{
    struct lss_address address;
    if (!lss_read_identity(&session->reader, node, &address)) {
        reader_complain(&session->reader);
        return false;
    }
    if (!lss_select_by_address(session, &address)) {
        return false;
    }
    if (session->found[0].node != node) {
        complain("node %u has the identity %s, but another node answers to it by LSS; connect one at a time", node,
                 lss_address_label(&address).text);
    }
    return session->found[0].node == node;
}
