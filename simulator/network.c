#include "simulator/network.h"

#include "simulator/builtin.h"
#include "simulator/faults/injector.h"
#include "simulator/master/master.h"

#include <stdlib.h>
#include <string.h>

#define MASTER_PROFILE "master"

struct injection {
    const struct fault *fault;
    uint8_t node;
};

struct network_plan {
    const struct network_config *request;
    uint8_t master_node;
    const struct profile *profiles[NODE_ID_MAX + 1];
    struct dictionary *dictionaries[NODE_ID_MAX + 1];
    struct injection *injections; /* one for each fault of the request */
};

void network_config_line(struct network_config *request, struct catalog *catalog)
{
    static const struct {
        uint8_t node;
        const char *profile;
    } line[] = {{4, "coextruder-advanced"}, {6, "corrugator"}, {8, "puller"}, {SIMULATED_NODE, "saw"}};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(line); i++) {
        request->nodes[line[i].node].profile = catalog_find(catalog, line[i].profile, &error);
    }
    request->has_master = true;
}

uint8_t network_master_node(const struct network_config *request)
{
    for (uint8_t node = 1; request->has_master && node <= NODE_ID_MAX; node++) {
        if (request->nodes[node].profile == NULL) {
            return node;
        }
    }
    return 0;
}

static bool describe_nodes(struct network_plan *plan, struct catalog *catalog, struct error *error)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct node_config *config = &plan->request->nodes[node];
        plan->profiles[node] = config->profile;
        if (config->profile != NULL) {
            plan->dictionaries[node] = config->dictionary != NULL ? dictionary_copy(config->dictionary)
                                                                  : builtin_dictionary(catalog, config->profile);
        } else if (node == plan->master_node) {
            plan->profiles[node] = catalog_find(catalog, "generic", error);
            plan->dictionaries[node] = builtin_master_dictionary(plan->profiles[node]);
        }
    }
    return !plan->request->has_master || plan->master_node != 0 ||
           error_set(error, "no node-ID is left for the master");
}

/* The master starts its devices, so a TPDO on another node's RPDO identifier would command that node. */
static bool keeps_to_own_nodes(const struct network_plan *plan, unsigned node, struct error *error)
{
    FOR_EACH_OBJECT (object, plan->dictionaries[node]) {
        struct pdo pdo;
        if (!index_is_tpdo(object->index) ||
            !pdo_from_dictionary(plan->dictionaries[node], object->index, (uint8_t)node, &pdo)) {
            continue;
        }
        const uint8_t addressee = predefined_rpdo_node(pdo.cob_id);
        if (pdo_is_valid(&pdo) && addressee != 0 && plan->profiles[addressee] == NULL) {
            return error_set(error,
                             "%s of node %u is on %03Xh, an RPDO of node %u, which is not simulated; the master "
                             "will not start it",
                             pdo_name(pdo.index).text, node, pdo.cob_id & COB_ID_MASK, addressee);
        }
    }
    return true;
}

static bool applies_to(const struct network_plan *plan, const struct fault *fault, unsigned node)
{
    if (node == plan->master_node) {
        return fault->profile != NULL && strcmp(fault->profile, MASTER_PROFILE) == 0;
    }
    return plan->profiles[node] != NULL && fault_applies(fault, plan->profiles[node]->name, plan->dictionaries[node]);
}

static bool refuse_fault(const struct fault *fault, struct error *error)
{
    if (fault->kind == FAULT_OF_LINE) {
        return error_set(error, "the fault '%s' needs a line with a %s: use sim:line, or 'simulate --master'",
                         fault->name, fault->profile);
    }
    struct label need = label_format("a %s device", fault->profile != NULL ? fault->profile : "simulated");
    if (fault->target.index != 0) {
        label_append(&need, " with entry %04X:%02X", fault->target.index, fault->target.sub);
    }
    return error_set(error, "the fault '%s' needs %s, and there is none", fault->name, need.text);
}

static bool place_fault(const struct network_plan *plan, const char *name, struct injection *injection,
                        struct error *error)
{
    const struct fault *fault = fault_find(name, error);
    if (fault == NULL) {
        return false;
    }
    unsigned node = applies_to(plan, fault, SIMULATED_NODE) ? SIMULATED_NODE : 1;
    while (node <= NODE_ID_MAX && !applies_to(plan, fault, node)) {
        node++;
    }
    if (node > NODE_ID_MAX || (fault->kind == FAULT_OF_LINE && plan->master_node == 0)) {
        return refuse_fault(fault, error);
    }
    if (fault->edit != NULL) {
        fault->edit(fault, plan->dictionaries[node]);
    }
    *injection = (struct injection){fault, (uint8_t)node};
    return true;
}

static void create_stations(const struct network_plan *plan, struct network *network)
{
    struct device *by_node[NODE_ID_MAX + 1] = {0};
    struct device *machines[NODE_ID_MAX];
    size_t machine_count = 0;
    *network = (struct network){.master_node = plan->master_node};
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (plan->profiles[node] != NULL) {
            by_node[node] = device_create(plan->dictionaries[node], plan->profiles[node], (uint8_t)node);
            network->stations[node] = &by_node[node]->station;
        }
        if (by_node[node] != NULL && node != network->master_node) {
            machines[machine_count++] = by_node[node];
        }
    }
    if (network->master_node != 0) {
        network->stations[network->master_node] =
            extruder_create(by_node[network->master_node], machines, machine_count);
    }
    for (size_t i = 0; i < plan->request->fault_count; i++) {
        const uint8_t node = plan->injections[i].node;
        network->stations[node] = injector_create(plan->injections[i].fault, network->stations[node], by_node[node]);
    }
}

bool network_create(const struct network_config *request, struct catalog *catalog, struct network *network,
                    struct error *error)
{
    struct network_plan plan = {request, network_master_node(request),
                                .injections = allocate(request->fault_count, sizeof(struct injection))};
    bool is_sound = describe_nodes(&plan, catalog, error);
    for (size_t i = 0; is_sound && i < request->fault_count; i++) {
        is_sound = place_fault(&plan, request->faults[i], &plan.injections[i], error);
    }
    for (unsigned node = 1; is_sound && request->has_master && node <= NODE_ID_MAX; node++) {
        is_sound = keeps_to_own_nodes(&plan, node, error);
    }
    if (is_sound) {
        create_stations(&plan, network);
    }
    for (size_t node = 0; node <= NODE_ID_MAX; node++) {
        dictionary_free(plan.dictionaries[node]);
    }
    free(plan.injections);
    return is_sound;
}

void network_destroy(struct network *network)
{
    for (size_t node = 0; node <= NODE_ID_MAX; node++) {
        if (network->stations[node] != NULL) {
            network->stations[node]->destroy(network->stations[node]);
        }
    }
}
