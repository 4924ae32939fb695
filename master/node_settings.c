#include "master/node_settings.h"

#include <stdlib.h>
#include <string.h>

/* Values are written in this order, and switched off in the reverse one. */
enum stage {
    STAGE_PLAIN,
    STAGE_COUNT_OF_MAPPING,
    STAGE_SERVICE,      /* what switches a PDO, a channel, a producer or a consumer on */
    STAGE_VERIFICATION, /* 1020h, which a node clears at any other write (CiA 301, 7.5.2.23) */
    STAGES,
};

const char *settings_exclusion(const struct profile *profile, const struct entry *entry)
{
    const uint16_t index = entry->index;
    const struct profile_entry *row = profile_entry(profile, index, entry->sub);
    const bool is_speed = row != NULL && (row->role == ROLE_SET_SPEED || row->role == ROLE_SYNC_SPEED);
    if (index == OD_CONTROL_WORD || index == profile->words[WORD_CONTROL].index || is_speed) {
        return "it commands the machine";
    }
    if (index <= OD_ERROR_HISTORY || index == OD_STORE || index == OD_RESTORE || index == OD_TIME_STAMP ||
        index == OD_SDO_SERVER || entry->access == ACCESS_RWR) {
        return "it is a state, not a setting";
    }
    if (index_is_communication(index) && !index_is_communication_parameter(index)) {
        return "a write to it may be a command";
    }
    if ((entry->flags & (ENTRY_REFUSE_READ | ENTRY_REFUSE_WRITE)) != 0) {
        return "its ObjFlags forbid a read or a write";
    }
    return entry->access == ACCESS_WO ? "it cannot be read back" : NULL;
}

static bool has_off_bit(uint16_t index, uint8_t sub)
{
    const bool is_channel = index > OD_SDO_SERVER && index < OD_SDO_END;
    return index == OD_EMCY_COB_ID || (index_is_pdo_communication(index) && sub == PDO_SUB_COB_ID) ||
           (is_channel && (sub == CHANNEL_REQUEST || sub == CHANNEL_REPLY));
}

static bool has_producer_bit(uint16_t index)
{
    return index == OD_SYNC_COB_ID || index == OD_TIME_COB_ID;
}

static enum stage stage_of(const struct setting *setting)
{
    const uint16_t index = setting->index;
    if (has_off_bit(index, setting->sub) || has_producer_bit(index) || index == OD_SYNC_PERIOD ||
        (index == OD_HEARTBEAT_CONSUMER && setting->sub > 0)) {
        return STAGE_SERVICE;
    }
    if (index_is_pdo_mapping(index) && setting->sub == 0) {
        return STAGE_COUNT_OF_MAPPING;
    }
    return index == OD_VERIFY_CONFIGURATION ? STAGE_VERIFICATION : STAGE_PLAIN;
}

static struct setting *find(const struct node_settings *settings, uint16_t index, uint8_t sub)
{
    for (struct setting *setting = settings->items; setting != END_OF(settings->items, settings->count); setting++) {
        if (setting->index == index && setting->sub == sub) {
            return setting;
        }
    }
    return NULL;
}

/* Some nodes give four bytes for a smaller number, or fill a string up with zeros. */
static size_t significant_size(uint16_t type, const uint8_t *bytes, size_t size)
{
    const size_t own = type == TYPE_VISIBLE_STRING ? strnlen((const char *)bytes, size) : datatype_size(type);
    return (own > 0 || type == TYPE_VISIBLE_STRING) && own < size ? own : size;
}

static void hold(struct setting *setting, const uint8_t *bytes, size_t size)
{
    text_clear(&setting->held);
    text_append_bytes(&setting->held, bytes, significant_size(setting->type, bytes, size));
}

void settings_add(struct node_settings *settings, const struct reading *found, uint16_t type, const uint8_t *wanted,
                  size_t size)
{
    settings->items = array_grow(settings->items, settings->count, &settings->capacity, sizeof *settings->items);
    struct setting *setting = &settings->items[settings->count++];
    *setting = (struct setting){found->index,
                                found->sub,
                                type,
                                significant_size(type, wanted, size),
                                arena_copy(&settings->arena, wanted, size),
                                found};
    hold(setting, found->bytes, found->outcome.size);
}

bool setting_differs(const struct setting *setting)
{
    return setting->size != setting->held.length ||
           memcmp(setting->wanted, text_string(&setting->held), setting->size) != 0;
}

uint64_t settings_final_number(struct node_settings *settings, uint16_t index, uint8_t sub)
{
    const struct setting *setting = find(settings, index, sub);
    if (setting != NULL && setting->size <= sizeof(uint64_t)) {
        return get_le(setting->wanted, setting->size);
    }
    const size_t size = index_is_pdo_mapping(index) && sub == 0 ? sizeof(uint8_t) : sizeof(uint32_t);
    return reading_number(dictionary_scan_read(settings->scan, index, sub), size);
}

struct prerequisite {
    uint16_t index;
    uint8_t sub;
    uint16_t type;
};

/* The entries that must be off while this one changes (CiA 301, 7.5.2). At most two. */
static size_t list_prerequisites(const struct setting *setting, struct prerequisite *list)
{
    const uint16_t index = setting->index;
    if (index_is_pdo_mapping(index)) {
        list[0] = (struct prerequisite){pdo_communication_index(index), PDO_SUB_COB_ID, TYPE_UNSIGNED32};
        list[1] = (struct prerequisite){index, 0, TYPE_UNSIGNED8};
        return 2;
    }
    if (index_is_pdo_communication(index) && setting->sub != PDO_SUB_EVENT_TIMER) {
        list[0] = (struct prerequisite){index, PDO_SUB_COB_ID, TYPE_UNSIGNED32};
        return 1;
    }
    if (index == OD_SYNC_OVERFLOW) {
        list[0] = (struct prerequisite){OD_SYNC_PERIOD, 0, TYPE_UNSIGNED32};
        return 1;
    }
    list[0] = (struct prerequisite){index, setting->sub, setting->type};
    return stage_of(setting) == STAGE_SERVICE;
}

void settings_complete(struct node_settings *settings)
{
    for (size_t i = 0; i < settings->count; i++) {
        struct prerequisite list[2];
        const size_t count = setting_differs(&settings->items[i]) ? list_prerequisites(&settings->items[i], list) : 0;
        for (const struct prerequisite *needed = list; needed < list + count; needed++) {
            const struct reading *found = dictionary_scan_read(settings->scan, needed->index, needed->sub);
            if (reading_has_value(found) && find(settings, needed->index, needed->sub) == NULL) {
                settings_add(settings, found, needed->type, found->bytes, found->outcome.size);
            }
        }
    }
}

/* The guard changes a value of the machine only while it has just seen the machine stand. */
static void look_at_machine(struct node_settings *settings, const struct setting *setting)
{
    if (!index_is_communication(setting->index)) {
        guard_read_state(settings->guard, settings->node, settings->scan->client);
    }
}

struct refusal settings_judge(struct node_settings *settings, const struct setting *setting)
{
    look_at_machine(settings, setting);
    const struct refusal refusal =
        guard_judge_entry(settings->guard, settings->node, setting->index, setting->sub, true);
    if (refusal.reason != NULL) {
        return refusal;
    }
    const uint64_t bits = get_le(setting->wanted, setting->size < sizeof bits ? setting->size : sizeof bits);
    return guard_judge_value(settings->guard, settings->node, setting->index, setting->sub, (int64_t)bits);
}

static struct sdo_outcome put(struct node_settings *settings, struct setting *setting, const uint8_t *bytes,
                              size_t size)
{
    look_at_machine(settings, setting);
    const struct sdo_outcome outcome = sdo_download(settings->scan->client, setting->index, setting->sub, bytes, size);
    if (outcome.status == SDO_DONE) {
        hold(setting, bytes, size);
    }
    return outcome;
}

/* A node whose COB-ID is constant may still take the other changes, so a refusal is no failure yet. */
static void switch_off(struct node_settings *settings, struct setting *setting)
{
    uint8_t bytes[sizeof(uint32_t)];
    const size_t size = setting->held.length < sizeof bytes ? setting->held.length : sizeof bytes;
    const uint64_t held = get_le((const uint8_t *)text_string(&setting->held), size);
    uint64_t off = has_producer_bit(setting->index) ? held & ~(uint64_t)COB_ID_PRODUCER : 0;
    off = has_off_bit(setting->index, setting->sub) ? held | COB_ID_INVALID : off;
    if (off != held) {
        put_le(bytes, size, off);
        put(settings, setting, bytes, size);
    }
}

static void switch_prerequisites_off(struct node_settings *settings)
{
    struct setting *const end = settings->items + settings->count;
    for (struct setting *setting = settings->items; setting < end; setting++) {
        struct prerequisite list[2];
        for (size_t i = setting_differs(setting) ? list_prerequisites(setting, list) : 0; i > 0; i--) {
            struct setting *needed = find(settings, list[i - 1].index, list[i - 1].sub);
            if (needed != NULL) {
                needed->is_switched_off = true;
            }
        }
    }
    for (enum stage stage = STAGE_SERVICE; stage > STAGE_PLAIN; stage--) {
        for (struct setting *setting = settings->items; setting < end; setting++) {
            if (setting->is_switched_off && stage_of(setting) == stage) {
                switch_off(settings, setting);
                setting->is_switched_off = false;
            }
        }
    }
}

/* Reads each entry again, and gives the first that is not as wanted. */
static struct settings_failure read_back(struct node_settings *settings)
{
    struct settings_failure failure = {0};
    for (struct setting *setting = settings->items; setting != END_OF(settings->items, settings->count); setting++) {
        uint8_t bytes[READING_MAX_SIZE];
        const struct sdo_outcome outcome =
            sdo_upload(settings->scan->client, setting->index, setting->sub, bytes, sizeof bytes);
        if (outcome.status != SDO_DONE) {
            return (struct settings_failure){setting, outcome};
        }
        hold(setting, bytes, outcome.size);
        if (failure.setting == NULL && setting_differs(setting)) {
            failure = (struct settings_failure){setting, outcome};
        }
    }
    return failure;
}

struct settings_failure settings_write(struct node_settings *settings)
{
    switch_prerequisites_off(settings);
    for (enum stage stage = STAGE_PLAIN; stage < STAGES; stage++) {
        for (struct setting *setting = settings->items; setting != END_OF(settings->items, settings->count);
             setting++) {
            if (stage_of(setting) != stage || !(setting_differs(setting) || stage == STAGE_VERIFICATION)) {
                continue;
            }
            const struct sdo_outcome outcome = put(settings, setting, setting->wanted, setting->size);
            if (outcome.status != SDO_DONE && setting_differs(setting)) {
                return (struct settings_failure){setting, outcome};
            }
        }
    }
    return read_back(settings);
}

struct settings_failure settings_undo(struct node_settings *settings)
{
    for (struct setting *setting = settings->items; setting != END_OF(settings->items, settings->count); setting++) {
        setting->wanted = setting->found->bytes;
        setting->size = significant_size(setting->type, setting->wanted, setting->found->outcome.size);
    }
    const struct settings_failure failure = read_back(settings);
    return failure.setting != NULL && failure.outcome.status == SDO_DONE ? settings_write(settings) : failure;
}

void settings_free(struct node_settings *settings)
{
    for (size_t i = 0; i < settings->count; i++) {
        text_free(&settings->items[i].held);
    }
    free(settings->items);
    arena_free(&settings->arena);
}
