#include "simulator/builtin.h"

#include "canopen/frame.h"
#include "canopen/pdo.h"
#include "profiles/template.h"

#include <string.h>

enum {
    OD_SECOND_SERVER = OD_SDO_SERVER + 1,
    OD_SECOND_TPDO = OD_TPDO_COMMUNICATION + 1,
    OD_SECOND_MAPPING = OD_TPDO_MAPPING + 1,
    OD_LONG_INPUT = 0x2001,
    OD_SHORT_INPUT = 0x2002,
    OD_LIMITED = 0x2201,
    OD_NOTE = 0x2202,
    OD_TABLE = 0x2203,
    TABLE_SIZE = 100, /* its default has to fit a line of an EDS */
    DUMMIES_BUT_BOOLEAN = 0xFC,
    MASTER_HEARTBEAT_MS = 100,
};

static const struct addition {
    uint16_t index;
    uint8_t sub;
    const char *name; /* NULL takes the table's */
    uint16_t type;
    enum access access;
    int64_t initial;
    bool mappable;
} additions[] = {
    {OD_SECOND_SERVER, 0, NULL, TYPE_UNSIGNED8, ACCESS_CONST, CHANNEL_PEER},
    {OD_SECOND_SERVER, CHANNEL_REQUEST, NULL, TYPE_UNSIGNED32, ACCESS_RW, COB_ID_INVALID},
    {OD_SECOND_SERVER, CHANNEL_REPLY, NULL, TYPE_UNSIGNED32, ACCESS_RW, COB_ID_INVALID},
    {OD_SECOND_SERVER, CHANNEL_PEER, NULL, TYPE_UNSIGNED8, ACCESS_RW, 1},
    {OD_SDO_CLIENT, 0, NULL, TYPE_UNSIGNED8, ACCESS_CONST, CHANNEL_PEER},
    {OD_SDO_CLIENT, CHANNEL_REQUEST, NULL, TYPE_UNSIGNED32, ACCESS_RW, COB_ID_INVALID},
    {OD_SDO_CLIENT, CHANNEL_REPLY, NULL, TYPE_UNSIGNED32, ACCESS_RW, COB_ID_INVALID},
    {OD_SDO_CLIENT, CHANNEL_PEER, NULL, TYPE_UNSIGNED8, ACCESS_RW, 1},
    {OD_RPDO_COMMUNICATION, PDO_SUB_EVENT_TIMER, NULL, TYPE_UNSIGNED16, ACCESS_RW},
    {OD_LONG_INPUT, 0, "Long input", TYPE_UNSIGNED32, ACCESS_RO, 0x12345678, true},
    {OD_SHORT_INPUT, 0, "Short input", TYPE_UNSIGNED8, ACCESS_RO, 0x5A, true},
    {0x2101, 0, "Long output", TYPE_UNSIGNED32, ACCESS_RWW, 0, true},
    {0x2102, 0, "Short output", TYPE_UNSIGNED8, ACCESS_RWW, 0, true},
    {0x2200, 0, "Write-only command", TYPE_UNSIGNED8, ACCESS_WO},
    {OD_LIMITED, 0, "Limited parameter", TYPE_INTEGER16, ACCESS_RW, 10},
    {OD_NOTE, 0, "Note", TYPE_VISIBLE_STRING, ACCESS_RW},
    {OD_TABLE, 0, "Table", TYPE_DOMAIN, ACCESS_RW},
};

static void add(struct dictionary *dictionary, const struct profile *profile, const struct addition *addition)
{
    const struct profile_object *row = profile_object(profile, addition->index);
    struct object *object = dictionary_add_object(dictionary, addition->index, row != NULL ? row->code : OBJECT_VAR,
                                                  row != NULL ? row->name : addition->name);
    const char *name = row != NULL ? profile_entry(profile, addition->index, addition->sub)->name : addition->name;
    struct entry *entry = dictionary_add_entry(dictionary, object, addition->sub, name);
    entry->type = addition->type;
    entry->access = addition->access;
    entry->mappable = addition->mappable;
    entry->initial = value_of_integer(addition->initial);
}

static void set_bytes(struct dictionary *dictionary, uint16_t index, const void *bytes, size_t size)
{
    struct entry *entry = dictionary_entry(dictionary, index, 0);
    entry->initial = value_decode(entry->type, arena_copy(&dictionary->arena, bytes, size), size);
}

static void set_limits(struct entry *entry, int64_t low, int64_t high)
{
    entry->low = value_of_integer(low);
    entry->high = value_of_integer(high);
}

static void add_second_tpdo(struct dictionary *dictionary)
{
    dictionary_copy_object(dictionary, dictionary_object(dictionary, OD_TPDO_COMMUNICATION), OD_SECOND_TPDO);
    dictionary_copy_object(dictionary, dictionary_object(dictionary, OD_TPDO_MAPPING), OD_SECOND_MAPPING);
    dictionary_entry(dictionary, OD_SECOND_TPDO, PDO_SUB_COB_ID)->initial.integer += ID_PDO_STEP + COB_ID_NO_RTR;
    dictionary_entry(dictionary, OD_SECOND_MAPPING, 0)->initial.integer = 2;
    dictionary_entry(dictionary, OD_SECOND_MAPPING, 1)->initial.integer =
        mapped_pack((struct mapped){OD_SHORT_INPUT, 0, 8});
    dictionary_entry(dictionary, OD_SECOND_MAPPING, 2)->initial.integer =
        mapped_pack((struct mapped){OD_LONG_INPUT, 0, 32});
}

static void enrich(struct dictionary *dictionary, const struct profile *profile)
{
    static const char note[] = "A string that takes several segments";
    uint8_t table[TABLE_SIZE];
    for (size_t i = 0; i < COUNT_OF(additions); i++) {
        add(dictionary, profile, &additions[i]);
    }
    for (size_t i = 0; i < sizeof table; i++) {
        table[i] = (uint8_t)i;
    }
    set_bytes(dictionary, OD_NOTE, note, strlen(note));
    set_bytes(dictionary, OD_TABLE, table, sizeof table);
    set_limits(dictionary_entry(dictionary, OD_LIMITED, 0), -100, 100);
    set_limits(dictionary_entry(dictionary, OD_ERROR_BEHAVIOUR, 1), ERROR_ENTERS_PRE_OPERATIONAL, ERROR_STOPS);
    set_limits(dictionary_entry(dictionary, OD_GUARD_TIME, 0), 0, 30000);
    dictionary_entry(dictionary, OD_RPDO_COMMUNICATION, 0)->initial.integer = PDO_SUB_EVENT_TIMER;
    add_second_tpdo(dictionary);
    dictionary->info.dummies = DUMMIES_BUT_BOOLEAN;
    dictionary->info.services |= SERVICE_LSS;
}

struct dictionary *builtin_dictionary(struct catalog *catalog, const struct profile *profile)
{
    struct error error;
    struct dictionary *dictionary = profile_template(profile);
    if (profile == catalog_find(catalog, "cia301", &error)) {
        enrich(dictionary, profile);
    }
    return dictionary;
}

struct dictionary *builtin_master_dictionary(const struct profile *profile)
{
    static const char name[] = "Example master-extruder";
    struct dictionary *dictionary = profile_template(profile);
    for (unsigned index = OD_ERROR_REGISTER + 1; index < OD_PROFILE_END; index++) {
        if (index != OD_DEVICE_NAME && index != OD_EMCY_COB_ID && index != OD_HEARTBEAT_PRODUCER &&
            index != OD_IDENTITY) {
            dictionary_remove_object(dictionary, (uint16_t)index);
        }
    }
    set_bytes(dictionary, OD_DEVICE_NAME, name, strlen(name));
    dictionary_entry(dictionary, OD_HEARTBEAT_PRODUCER, 0)->initial.integer = MASTER_HEARTBEAT_MS;
    return dictionary;
}
