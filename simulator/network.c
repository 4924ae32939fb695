#include "simulator/network.h"

#include "simulator/builtin.h"
#include "simulator/cue.h"
#include "simulator/faults/injector.h"
#include "simulator/machine/machine.h"
#include "simulator/master/extruder.h"

#include <stdlib.h>
#include <string.h>

enum {
    BENCH_PRODUCT_SPEED = 6000, /* in 0.01 % */
};

struct injection {
    const struct fault *fault;
    uint8_t node;
};

struct network_plan {
    const struct network_config *request;
    uint8_t master_node;
    const struct profile *profiles[NODE_ID_MAX + 1];
    struct dictionary *dictionaries[NODE_ID_MAX + 1];
    struct injection *injections;
    size_t injection_count, injection_capacity;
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

static struct dictionary *description(const struct node_config *config, struct catalog *catalog)
{
    return config->dictionary != NULL ? dictionary_copy(config->dictionary)
                                      : builtin_dictionary(catalog, config->profile);
}

static bool describe_nodes(struct network_plan *plan, struct catalog *catalog, struct error *error)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct node_config *config = &plan->request->nodes[node];
        plan->profiles[node] = config->profile;
        if (config->profile != NULL) {
            plan->dictionaries[node] = description(config, catalog);
            plan->dictionaries[node]->info.services |= config->dictionary == NULL ? SERVICE_LSS : 0;
        } else if (node == plan->master_node) {
            plan->profiles[node] = catalog_find(catalog, "generic", error);
            plan->dictionaries[node] = builtin_master_dictionary(plan->profiles[node]);
        }
    }
    return !plan->request->has_master || plan->master_node != 0 ||
           error_set(error, "no node-ID is left for the master; simulate fewer devices");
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

static bool is_of_master(const struct fault *fault)
{
    return fault->profile != NULL && strcmp(fault->profile, "master") == 0;
}

static bool applies_to(const struct network_plan *plan, const struct fault *fault, unsigned node)
{
    if (node == plan->master_node) {
        return is_of_master(fault);
    }
    return plan->profiles[node] != NULL && fault_applies(fault, plan->profiles[node], plan->dictionaries[node]);
}

static bool refuse_fault(const struct fault *fault, struct error *error)
{
    if (fault->kind == FAULT_OF_LINE || is_of_master(fault)) {
        return error_set(error, "the fault '%s' needs a line with a %s: use sim:line, or 'simulate --master'",
                         fault->name, fault->profile);
    }
    struct label need = label_format("a %s device", fault->profile != NULL ? fault->profile : "simulated");
    if (fault->target.index != 0) {
        label_append(&need, " with entry %04X:%02X", fault->target.index, fault->target.sub);
    }
    return error_set(error, "the fault '%s' needs %s, but none is simulated", fault->name, need.text);
}

/* 0 if the fault applies to none. */
static uint8_t choose_node(const struct network_plan *plan, const struct fault *fault)
{
    uint8_t first = 0;
    if (applies_to(plan, fault, SIMULATED_NODE)) {
        return SIMULATED_NODE;
    }
    for (uint8_t node = NODE_ID_MAX; node > 0; node--) {
        const bool yields = fault->defect != NO_DEFECT && first != 0 &&
                            profile_bit_by_role(plan->profiles[first], WORD_STATUS, ROLE_EXTRUDER_ENABLED) != 0 &&
                            profile_bit_by_role(plan->profiles[node], WORD_STATUS, ROLE_EXTRUDER_ENABLED) == 0;
        first = applies_to(plan, fault, node) && !yields ? node : first;
    }
    return first;
}

static bool inject(struct network_plan *plan, const struct fault *fault)
{
    const uint8_t node = choose_node(plan, fault);
    if (node == 0 || (fault->kind == FAULT_OF_LINE && plan->master_node == 0)) {
        return false;
    }
    if (fault->edit != NULL) {
        fault->edit(fault, plan->dictionaries[node]);
    }
    plan->injections =
        array_grow(plan->injections, plan->injection_count, &plan->injection_capacity, sizeof *plan->injections);
    plan->injections[plan->injection_count++] = (struct injection){fault, node};
    return true;
}

static bool place_fault(struct network_plan *plan, const char *name, struct error *error)
{
    const struct fault *fault = fault_find(name, error);
    if (fault == NULL || !(inject(plan, fault) || refuse_fault(fault, error))) {
        return false;
    }
    if (fault->with != NULL) {
        inject(plan, fault_find(fault->with, error));
    }
    return true;
}

/* The master is given each node's description, which is free of faults. */
static struct station *create_master(const struct network_plan *plan, struct device *const *devices,
                                     struct catalog *catalog)
{
    struct device *own = devices[plan->master_node];
    struct extruder *extruder = extruder_create(own, machine_inputs(own->machine)->defects);
    for (uint8_t node = 1; node <= (uint8_t)NODE_ID_MAX; node++) {
        const struct node_config *config = &plan->request->nodes[node];
        if (config->profile != NULL) {
            struct dictionary *dictionary = description(config, catalog);
            extruder_add_node(extruder, node, config->profile, dictionary,
                              machine_inputs(devices[node]->machine)->defects[SWAPS_STOP_AND_START]);
            dictionary_free(dictionary);
        }
    }
    return extruder_station(extruder);
}

static void create_stations(const struct network_plan *plan, struct catalog *catalog, struct network *network)
{
    struct device *devices[NODE_ID_MAX + 1] = {0};
    bool is_line = plan->master_node != 0; /* else nothing here moves a saw's product, so the test bench does */
    *network = (struct network){.master_node = plan->master_node};
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (plan->profiles[node] != NULL) {
            devices[node] = device_create(plan->dictionaries[node], plan->profiles[node], (uint8_t)node);
            network->stations[node] = &devices[node]->station;
            is_line |= profile_entry_by_role(plan->profiles[node], ROLE_SET_SPEED) != NULL;
        }
    }
    for (size_t i = 0; i < plan->injection_count; i++) {
        const struct injection *injection = &plan->injections[i];
        machine_inputs(devices[injection->node]->machine)->defects[injection->fault->defect] = true;
    }
    if (network->master_node != 0) {
        network->stations[network->master_node] = create_master(plan, devices, catalog);
    }
    for (size_t i = 0; i < plan->injection_count; i++) {
        const struct injection *injection = &plan->injections[i];
        struct station **station = &network->stations[injection->node];
        *station = injector_create(injection->fault, *station, devices[injection->node]);
    }
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (devices[node] != NULL && node != network->master_node) {
            network->cues[node] = cue_create(network->stations[node], devices[node]);
            network->stations[node] = cue_station(network->cues[node]);
            cue_move_product(network->cues[node], is_line ? 0 : BENCH_PRODUCT_SPEED);
        }
    }
}

bool network_create(const struct network_config *request, struct catalog *catalog, struct network *network,
                    struct error *error)
{
    struct network_plan plan = {request, network_master_node(request)};
    bool is_sound = describe_nodes(&plan, catalog, error);
    for (size_t i = 0; is_sound && i < request->fault_count; i++) {
        is_sound = place_fault(&plan, request->faults[i], error);
    }
    for (unsigned node = 1; is_sound && request->has_master && node <= NODE_ID_MAX; node++) {
        is_sound = keeps_to_own_nodes(&plan, node, error);
    }
    if (is_sound) {
        create_stations(&plan, catalog, network);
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
