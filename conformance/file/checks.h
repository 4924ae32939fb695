/* The rows of the file checks. Private to conformance/file/. */
#pragma once

#include "conformance/check.h"
#include "eds/eds.h"

/* The checks of the format come first, numbered as `enum eds_rule`. */
enum file_check {
    CHECK_STRUCTURE = EDS_RULE_COUNT,
    CHECK_HIGHEST_SUB,
    CHECK_ARRAY_TYPES,
    CHECK_DATA_TYPES,
    CHECK_AREAS,
    CHECK_STRINGS,
    CHECK_LIMITS,
    CHECK_IDENTITY,
    CHECK_ERROR_CONTROL,
    CHECK_COB_IDS,
    CHECK_DEFAULT_COB_IDS,
    CHECK_CONSUMERS,
    CHECK_TRANSMISSION_TYPES,
    CHECK_PDO_RECORDS,
    CHECK_PDO_COUNT,
    CHECK_MAPPING_COUNT,
    CHECK_MAPPED_OBJECTS,
    CHECK_MAPPING_LENGTH,
    CHECK_MAPPING_DIRECTION,
    CHECK_MAPPING_ACCESS,
    CHECK_GRANULARITY,
    CHECK_MAPPABLE,
    CHECK_DEVICE_TYPE,
    CHECK_PRESENCE,
    CHECK_OBJECT_CODE,
    CHECK_SUB_INDICES,
    CHECK_TYPE,
    CHECK_ACCESS,
    CHECK_PDO_MAPPING,
    CHECK_RANGE,
    CHECK_DEFAULT,
    CHECK_RESERVED_BITS,
    CHECK_ANNOUNCED,
    CHECK_UNKNOWN_OBJECTS,
    CHECK_COUNT,
};

struct file_check_row {
    struct check check;
    const char *skip_reason; /* when the file has nothing to judge */
};

extern const struct file_check_row file_checks[CHECK_COUNT];
