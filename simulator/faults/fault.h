/*
 * What can be injected into a simulation, as rows. A row works on the device's dictionary or on the frames that go in
 * and out, so the device itself has no branch for any of them. Only the machines and the master act out defects.
 */
#pragma once

#include "canopen/frame.h"
#include "profiles/profile.h"
#include "simulator/defect.h"
#include "support/error.h"

enum fault_kind {
    FAULT_OF_DEVICE, /* `check` is one of 'test' */
    FAULT_OF_LINE,   /* `check` is one of 'analyze' */
    FAULT_VARIANT,   /* legal: no check may fail */
    FAULT_OF_BUS,    /* keeps a test from running to its end */
    FAULT_OF_MACHINE,
    FAULT_OF_MASTER,
    FAULT_LEGAL_BEHAVIOUR, /* of a machine or the master */
};

/* Entry `sub` of the objects from `index` to `last_index`, or of `index` alone where that is 0. */
struct fault_target {
    uint16_t index;
    uint8_t sub;
    uint16_t last_index;
};

struct injector;

struct fault {
    const char *name;
    const char *description;
    const char *check;          /* the id of the check that it trips, or NULL */
    const char *profile;        /* "saw", "corrugator", "coextruder", "drive", "machine", "master", a name, or NULL */
    struct fault_target target; /* the device must have it; a zeroed one asks for nothing */
    int64_t value;              /* for the functions below, each of which may be NULL */
    void (*edit)(const struct fault *fault, struct dictionary *dictionary);
    /* Both may alter the frame, and return false to drop it. */
    bool (*incoming)(struct injector *injector, struct frame *frame);
    bool (*outgoing)(struct injector *injector, struct frame *frame);
    /* Returns when to be called next. */
    int64_t (*tick)(struct injector *injector);
    /* The value that the device acts on when the target holds `value`. */
    int64_t (*misread)(const struct injector *injector, int64_t value);
    enum fault_kind kind;
    enum defect defect;
    const char *with; /* a second fault that makes this one show, injected too where it applies; or NULL */
};

/* The tables, each ending with a row that has no name. */
extern const struct fault entry_faults[];
extern const struct fault sdo_faults[];
extern const struct fault sdo_channel_faults[];
extern const struct fault nmt_faults[];
extern const struct fault monitoring_faults[];
extern const struct fault error_control_faults[];
extern const struct fault sync_faults[];
extern const struct fault emcy_faults[];
extern const struct fault storage_faults[];
extern const struct fault tpdo_faults[];
extern const struct fault rpdo_faults[];
extern const struct fault parameter_faults[];
extern const struct fault lss_faults[];
extern const struct fault line_faults[];
extern const struct fault line_protocol_faults[];
extern const struct fault variants[];
extern const struct fault machine_faults[];
extern const struct fault master_faults[];

/* NULL past the last. */
const struct fault *fault_at(size_t position);
/* An unknown name gets a suggestion. */
const struct fault *fault_find(const char *name, struct error *error);
bool fault_applies(const struct fault *fault, const struct profile *profile, const struct dictionary *dictionary);
bool fault_targets(const struct fault *fault, uint16_t index, uint8_t sub);
