#include "simulator/faults/fault.h"

#include "support/suggest.h"

#include <string.h>

const struct fault *fault_at(size_t position)
{
    static const struct fault *const tables[] = {
        entry_faults, sdo_faults,       sdo_channel_faults,   nmt_faults,  error_control_faults, monitoring_faults,
        tpdo_faults,  parameter_faults, sync_faults,          emcy_faults, storage_faults,       rpdo_faults,
        lss_faults,   line_faults,      line_protocol_faults, variants,    machine_faults,       master_faults};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const struct fault *fault = tables[i]; fault->name != NULL; fault++) {
            if (position-- == 0) {
                return fault;
            }
        }
    }
    return NULL;
}

const struct fault *fault_find(const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    const struct fault *fault = NULL;
    for (size_t i = 0; (fault = fault_at(i)) != NULL; i++) {
        if (strcmp(fault->name, name) == 0) {
            return fault;
        }
        suggestion_offer(&suggestion, fault->name);
    }
    error_set(error, "unknown fault '%s' ('cia420 list faults' names them)%s", name, suggestion_hint(&suggestion).text);
    return NULL;
}

/* By role, so that a user's table counts as the machine that it extends. */
static bool is_of_family(const struct profile *profile, const char *family)
{
    const bool is_saw = profile_bit_by_role(profile, WORD_CONTROL, ROLE_PROGRAM_ON) != 0;
    const bool is_drive = profile_entry_by_role(profile, ROLE_SET_SPEED) != NULL;
    const struct {
        const char *name;
        bool holds;
    } families[] = {
        {"saw", is_saw},
        {"corrugator", profile_bit_by_role(profile, WORD_STATUS, ROLE_EXTRUDER_ENABLED) != 0},
        {"coextruder", profile_entry_by_role(profile, ROLE_SET_SPEED_BACK) != NULL},
        {"drive", is_drive},
        {"machine", is_saw || is_drive},
    };
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (families[i].holds && strcmp(families[i].name, family) == 0) {
            return true;
        }
    }
    return strncmp(profile->name, family, strlen(family)) == 0;
}

bool fault_applies(const struct fault *fault, const struct profile *profile, const struct dictionary *dictionary)
{
    if (fault->profile != NULL && !is_of_family(profile, fault->profile)) {
        return false;
    }
    return fault->target.index == 0 || dictionary_entry(dictionary, fault->target.index, fault->target.sub) != NULL;
}

bool fault_targets(const struct fault *fault, uint16_t index, uint8_t sub)
{
    const struct fault_target *target = &fault->target;
    return sub == target->sub && (index == target->index || (index > target->index && index <= target->last_index));
}
