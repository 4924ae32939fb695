#include "simulator/cast.h"

#include "simulator/builtin.h"
#include "simulator/faults/filter.h"
#include "simulator/master/master.h"
#include "simulator/simulation.h"

#include <stdlib.h>
#include <string.h>

#define MASTER_ROLE "master"

struct injection {
    const struct fault *fault;
    uint8_t node;
};

struct casting {
    const struct cast_request *request;
    uint8_t master_node;
    const struct profile *profiles[NODE_ID_MAX + 1];
    struct dictionary *dictionaries[NODE_ID_MAX + 1];
    struct injection *injections; /* one for each fault of the request */
};

void cast_request_line(struct cast_request *request, struct catalog *catalog)
{
    static const struct {
        uint8_t node;
        const char *profile;
    } line[] = {{4, "coextruder-advanced"}, {6, "corrugator"}, {8, "puller"}, {SIMULATED_NODE, "saw"}};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(line); i++) {
        request->roles[line[i].node].profile = catalog_find(catalog, line[i].profile, &error);
    }
    request->has_master = true;
}

uint8_t cast_master_node(const struct cast_request *request)
{
    for (uint8_t node = 1; request->has_master && node <= NODE_ID_MAX; node++) {
        if (request->roles[node].profile == NULL) {
            return node;
        }
    }
    return 0;
}

static bool describe_nodes(struct casting *casting, struct catalog *catalog, struct error *error)
{
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        const struct node_config *role = &casting->request->roles[node];
        casting->profiles[node] = role->profile;
        if (role->profile != NULL) {
            casting->dictionaries[node] = role->dictionary != NULL ? dictionary_copy(role->dictionary)
                                                                   : builtin_dictionary(catalog, role->profile);
        } else if (node == casting->master_node) {
            casting->profiles[node] = catalog_find(catalog, "generic", error);
            casting->dictionaries[node] = builtin_master_dictionary(casting->profiles[node]);
        }
    }
    return !casting->request->has_master || casting->master_node != 0 ||
           error_set(error, "no node-ID is left for the master");
}

/* The master starts its devices, so a TPDO on another node's RPDO identifier would command that node. */
static bool keeps_to_own_nodes(const struct casting *casting, unsigned node, struct error *error)
{
    FOR_EACH_OBJECT (object, casting->dictionaries[node]) {
        struct pdo pdo;
        if (!index_is_tpdo(object->index) ||
            !pdo_from_dictionary(casting->dictionaries[node], object->index, (uint8_t)node, &pdo)) {
            continue;
        }
        const uint8_t addressee = predefined_rpdo_node(pdo.cob_id);
        if (pdo_is_valid(&pdo) && addressee != 0 && casting->profiles[addressee] == NULL) {
            return error_set(error,
                             "%s of node %u is on %03Xh, an RPDO of node %u, which is not simulated; the master "
                             "will not start it",
                             pdo_name(pdo.index).text, node, pdo.cob_id & COB_ID_MASK, addressee);
        }
    }
    return true;
}

static bool applies_to(const struct casting *casting, const struct fault *fault, unsigned node)
{
    if (node == casting->master_node) {
        return fault->profile != NULL && strcmp(fault->profile, MASTER_ROLE) == 0;
    }
    return casting->profiles[node] != NULL &&
           fault_applies(fault, casting->profiles[node]->name, casting->dictionaries[node]);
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

static bool place_fault(const struct casting *casting, const char *name, struct injection *injection,
                        struct error *error)
{
    const struct fault *fault = fault_find(name, error);
    if (fault == NULL) {
        return false;
    }
    unsigned node = applies_to(casting, fault, SIMULATED_NODE) ? SIMULATED_NODE : 1;
    while (node <= NODE_ID_MAX && !applies_to(casting, fault, node)) {
        node++;
    }
    if (node > NODE_ID_MAX || (fault->kind == FAULT_OF_LINE && casting->master_node == 0)) {
        return refuse_fault(fault, error);
    }
    if (fault->edit != NULL) {
        fault->edit(fault, casting->dictionaries[node]);
    }
    *injection = (struct injection){fault, (uint8_t)node};
    return true;
}

static void create_stations(const struct casting *casting, struct cast *cast)
{
    struct device *by_node[NODE_ID_MAX + 1] = {0};
    struct device *machines[NODE_ID_MAX];
    size_t machine_count = 0;
    *cast = (struct cast){.master_node = casting->master_node};
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (casting->profiles[node] != NULL) {
            by_node[node] = device_create(casting->dictionaries[node], casting->profiles[node], (uint8_t)node);
            cast->stations[node] = &by_node[node]->station;
        }
        if (by_node[node] != NULL && node != cast->master_node) {
            machines[machine_count++] = by_node[node];
        }
    }
    if (cast->master_node != 0) {
        cast->stations[cast->master_node] = extruder_create(by_node[cast->master_node], machines, machine_count);
    }
    for (size_t i = 0; i < casting->request->fault_count; i++) {
        const uint8_t node = casting->injections[i].node;
        cast->stations[node] = filter_create(casting->injections[i].fault, cast->stations[node], by_node[node]);
    }
}

bool cast_create(const struct cast_request *request, struct catalog *catalog, struct cast *cast, struct error *error)
{
    struct casting casting = {request, cast_master_node(request),
                              .injections = allocate(request->fault_count, sizeof(struct injection))};
    bool is_sound = describe_nodes(&casting, catalog, error);
    for (size_t i = 0; is_sound && i < request->fault_count; i++) {
        is_sound = place_fault(&casting, request->faults[i], &casting.injections[i], error);
    }
    for (unsigned node = 1; is_sound && request->has_master && node <= NODE_ID_MAX; node++) {
        is_sound = keeps_to_own_nodes(&casting, node, error);
    }
    if (is_sound) {
        create_stations(&casting, cast);
    }
    for (size_t node = 0; node <= NODE_ID_MAX; node++) {
        dictionary_free(casting.dictionaries[node]);
    }
    free(casting.injections);
    return is_sound;
}

void cast_destroy(struct cast *cast)
{
    for (size_t node = 0; node <= NODE_ID_MAX; node++) {
        if (cast->stations[node] != NULL) {
            cast->stations[node]->destroy(cast->stations[node]);
        }
    }
}
