/* The decoder's picture of one node: its parameters, as the bus, its description and its profile give them. */
#pragma once

#include "analyzer/decoder/observations.h"
#include "analyzer/decoder/sdo_session.h"

struct node {
    struct node_facts facts;
    char reason[640];
    struct observations observations;
    struct pdo_layout **pdos; /* by rising index */
    size_t pdo_count;
    size_t pdo_capacity;
    struct sdo_session *sdo; /* NULL until its first SDO frame */
    bool guard_asked;
    int64_t guard_time;
    bool has_guard_toggle;
    bool guard_toggle;
};

enum parameter_source {
    PARAMETER_UNKNOWN,
    PARAMETER_INFERRED, /* a table's default that no text states */
    PARAMETER_DEFAULT,
    PARAMETER_SEEN, /* on the bus since the node booted */
};

struct parameter {
    enum parameter_source source;
    uint32_t value;
};

struct parameter node_parameter(const struct node *node, uint16_t index, uint8_t sub);
/* The rows that every CANopen device shares describe a run of records and prescribe nothing. */
bool object_is_prescribed(const struct profile_object *object);
