#include "conformance/file/checks.h"

#define FORMAT "CiA 306"
#define BASE "CiA 301"
#define TABLE "the profile table"

#define NO_OBJECTS "the file describes no objects"
#define NO_SUB_OBJECTS "the file describes no arrays or records"
#define NO_PDOS "the file describes no PDOs"
#define NOTHING_MAPPED "no PDO has anything mapped"
#define NOT_IN_TABLE "the profile table has no such rule for these objects"
#define NOT_USED "the file has no compact storage or references to judge"

const struct file_check_row file_checks[CHECK_COUNT] = {
    [EDS_RULE_ENCODING] = {{"eds.encoding", "The file is plain text in the format's encoding", FORMAT}, NO_OBJECTS},
    [EDS_RULE_SYNTAX] = {{"eds.syntax", "Every line is a section name, a key or a comment", FORMAT}, NO_OBJECTS},
    [EDS_RULE_DUPLICATES] = {{"eds.duplicates", "No section, key or object is given twice", FORMAT}, NO_OBJECTS},
    [EDS_RULE_SECTIONS] = {{"eds.sections", "The required sections are there, and no unknown ones", FORMAT},
                           NO_OBJECTS},
    [EDS_RULE_KEYS] = {{"eds.keys", "Each section has the keys that it needs, and only those it may have", FORMAT},
                       NO_OBJECTS},
    [EDS_RULE_VALUES] = {{"eds.values", "Values are well formed and fit their types", FORMAT}, NO_OBJECTS},
    [EDS_RULE_VERSION] = {{"eds.version", "EDSVersion is 4.0", FORMAT}, "there is no [FileInfo] section"},
    [EDS_RULE_LISTS] = {{"eds.object-lists", "Each object is listed once, in the right list", FORMAT},
                        "there are no object lists"},
    [EDS_RULE_SUB_OBJECTS] = {{"eds.sub-objects", "ObjectType and SubNumber agree with the sub-objects", FORMAT},
                              NO_SUB_OBJECTS},
    [EDS_RULE_COMPACT] = {{"eds.compact", "Compact arrays and PDOs are consistent", FORMAT}, NOT_USED},
    [EDS_RULE_REFERENCES] = {{"eds.references", "Object links and uniqueIDRef lead somewhere", FORMAT}, NOT_USED},

    [CHECK_STRUCTURE] = {{"dictionary.structure", "Arrays and records have an UNSIGNED8 at sub-index 0", BASE},
                         NO_SUB_OBJECTS},
    [CHECK_HIGHEST_SUB] = {{"dictionary.highest-sub-index", "Sub-index 0 gives the highest sub-index", FORMAT},
                           NO_SUB_OBJECTS},
    [CHECK_ARRAY_TYPES] = {{"dictionary.array-types", "The elements of an array have one type", BASE},
                           "no array has two elements"},
    [CHECK_DATA_TYPES] = {{"dictionary.data-types", "Entries have basic data types", BASE}, NO_OBJECTS},
    [CHECK_LIMITS] = {{"dictionary.limits", "Limits are in order, and values lie within them", FORMAT},
                      "no entry has limits"},
    [CHECK_IDENTITY] = {{"dictionary.identity", "1018h agrees with the device information", FORMAT},
                        "the identity is not given in both places"},
    [CHECK_ERROR_CONTROL] = {{"dictionary.error-control", "The device has a heartbeat or node guarding", BASE},
                             NO_OBJECTS},
    [CHECK_COB_IDS] = {{"dictionary.cob-ids", "COB-IDs in use are well formed, free and not shared", BASE},
                       "no COB-ID is in use"},
    [CHECK_TRANSMISSION_TYPES] = {{"dictionary.transmission-types", "No PDO has a reserved transmission type", BASE},
                                  "no transmission type is given"},
    [CHECK_PDO_RECORDS] = {{"dictionary.pdo-records", "Each PDO has a communication and a mapping record", BASE},
                           NO_PDOS},
    [CHECK_PDO_COUNT] = {{"dictionary.pdo-count", "The stated numbers of PDOs are right", FORMAT},
                         "the numbers of PDOs are not stated"},
    [CHECK_MAPPING_COUNT] = {{"dictionary.mapping-count", "A mapping has the entries that it counts, without gaps",
                              BASE},
                             NO_PDOS},
    [CHECK_MAPPED_OBJECTS] = {{"dictionary.mapped-objects", "Mapped objects exist and are mappable", BASE},
                              NOTHING_MAPPED},
    [CHECK_MAPPING_LENGTH] = {{"dictionary.mapping-length", "Mapped lengths match their types and fit 64 bits", BASE},
                              NOTHING_MAPPED},
    [CHECK_MAPPING_DIRECTION] = {{"dictionary.mapping-direction", "RPDOs map outputs and TPDOs map inputs", FORMAT},
                                 NOTHING_MAPPED},
    [CHECK_MAPPING_ACCESS] = {{"dictionary.mapping-access", "A mapping is either fixed or can be changed as a whole",
                               BASE},
                              "there is no PDO whose mapping is the manufacturer's choice"},
    [CHECK_GRANULARITY] = {{"dictionary.granularity", "Granularity agrees with the mappings", FORMAT},
                           "there is no PDO whose mapping is the manufacturer's choice"},
    [CHECK_MAPPABLE] = {{"dictionary.mappable", "A mappable entry has a clear direction and a PDO to go in", FORMAT},
                        "no entry is mappable"},

    [CHECK_DEVICE_TYPE] = {{"profile.device-type", "1000h names the profile", BASE}, NOT_IN_TABLE},
    [CHECK_PRESENCE] = {{"profile.presence", "Mandatory and conditional objects and entries are there", TABLE},
                        NOT_IN_TABLE},
    [CHECK_OBJECT_CODE] = {{"profile.object-code", "Objects are of the prescribed kind", TABLE}, NOT_IN_TABLE},
    [CHECK_SUB_INDICES] = {{"profile.sub-indices", "Arrays and records stay within their bounds", TABLE}, NOT_IN_TABLE},
    [CHECK_TYPE] = {{"profile.data-type", "Entries have the prescribed data types", TABLE}, NOT_IN_TABLE},
    [CHECK_ACCESS] = {{"profile.access", "Entries have the prescribed access", TABLE}, NOT_IN_TABLE},
    [CHECK_PDO_MAPPING] = {{"profile.pdo-mapping", "Entries are mappable where prescribed, and not where barred",
                            TABLE},
                           NOT_IN_TABLE},
    [CHECK_RANGE] = {{"profile.range", "Limits and values lie within the prescribed ranges", TABLE}, NOT_IN_TABLE},
    [CHECK_DEFAULT] = {{"profile.default", "Defaults, COB-IDs and mappings are the prescribed ones", TABLE},
                       NOT_IN_TABLE},
    [CHECK_RESERVED_BITS] = {{"profile.reserved-bits", "Defaults set no reserved bits", TABLE}, NOT_IN_TABLE},
    [CHECK_ANNOUNCED] = {{"profile.announced-objects", "What the configuration word announces is there", TABLE},
                         "no configuration word announces an object"},
    [CHECK_UNKNOWN_OBJECTS] = {{"profile.unknown-objects", "The profile area holds only the profile's objects", TABLE},
                               NOT_IN_TABLE},
};
