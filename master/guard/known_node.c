#include "master/guard/known_node.h"

#include "canopen/frame.h"

#include <stdlib.h>
#include <string.h>

void known_node_free(struct known_node *node)
{
    for (size_t i = 0; i < node->count; i++) {
        text_free(&node->values[i].latest);
        for (size_t j = 0; j < OWN_VALUES; j++) {
            text_free(&node->values[i].own[j]);
        }
    }
    free(node->values);
}

/* Of the first value that is not below the entry. */
static size_t position_of(const struct known_node *node, uint16_t index, uint8_t sub)
{
    size_t low = 0;
    for (size_t high = node->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        const struct known_value *value = &node->values[middle];
        if (value->index < index || (value->index == index && value->sub < sub)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

struct known_value *known_find(const struct known_node *node, uint16_t index, uint8_t sub)
{
    const size_t at = position_of(node, index, sub);
    return at < node->count && node->values[at].index == index && node->values[at].sub == sub ? &node->values[at]
                                                                                              : NULL;
}

struct known_value *known_from(const struct known_node *node, uint16_t index)
{
    const size_t at = position_of(node, index, 0);
    return at < node->count ? &node->values[at] : NULL;
}

struct known_value *known_after(const struct known_node *node, struct known_value *value)
{
    return value + 1 < node->values + node->count ? value + 1 : NULL;
}

struct known_value *known_add(struct known_node *node, uint16_t index, uint8_t sub)
{
    const size_t at = position_of(node, index, sub);
    if (known_find(node, index, sub) == NULL) {
        node->values = array_grow(node->values, node->count, &node->capacity, sizeof *node->values);
        memmove(&node->values[at + 1], &node->values[at], (node->count++ - at) * sizeof *node->values);
        node->values[at] = (struct known_value){.index = index, .sub = sub};
    }
    return &node->values[at];
}

struct known_value *known_by_role(const struct known_node *node, enum role role)
{
    const struct profile_entry *row = profile_entry_by_role(node->profile, role);
    return row != NULL ? known_find(node, row->index, row->sub) : NULL;
}

static uint16_t type_of(const struct known_node *node, uint16_t index, uint8_t sub)
{
    const struct profile_entry *row = profile_entry(node->profile, index, sub);
    const struct entry *described = dictionary_entry(node->described, index, sub);
    if (row != NULL && row->type != TYPE_UNKNOWN) {
        return row->type;
    }
    return described != NULL ? described->type : TYPE_UNKNOWN;
}

size_t known_size(const struct known_node *node, uint16_t index, uint8_t sub)
{
    const struct known_value *value = known_find(node, index, sub);
    const size_t given = value != NULL ? value->latest.length : 0;
    const size_t stated = datatype_size(type_of(node, index, sub));
    return stated > 0 && (given == 0 || stated < given) ? stated : given; /* some nodes pad to four bytes */
}

int64_t known_extend(const struct known_node *node, uint16_t index, uint8_t sub, uint64_t bits, size_t size)
{
    if (size == 0 || size >= sizeof bits) {
        return size == 0 ? 0 : (int64_t)bits;
    }
    const uint64_t mask = (UINT64_C(1) << (8 * size)) - 1;
    const bool is_signed = datatype_of(type_of(node, index, sub))->class == CLASS_SIGNED;
    return (int64_t)(is_signed && (bits & mask) > mask / 2 ? bits | ~mask : bits & mask);
}

int64_t known_decode(const struct known_node *node, const struct known_value *value, const struct text *bytes)
{
    const size_t size = bytes->length < sizeof(uint64_t) ? bytes->length : sizeof(uint64_t);
    return known_extend(node, value->index, value->sub, get_le((const uint8_t *)text_string(bytes), size),
                        known_size(node, value->index, value->sub));
}

int64_t known_number(const struct known_node *node, const struct known_value *value)
{
    return value != NULL ? known_decode(node, value, &value->latest) : 0;
}

bool known_holds(const struct known_node *node, const struct known_value *value, int64_t number)
{
    return value != NULL && value->is_current && known_number(node, value) == number &&
           (!value->is_in_rpdo || value->in_rpdo == number);
}

uint32_t drive_pair(const struct profile *profile)
{
    return profile_bit_by_role(profile, WORD_CONTROL, ROLE_DRIVE_STOP) |
           profile_bit_by_role(profile, WORD_CONTROL, ROLE_DRIVE_START);
}

static uint16_t status_index(const struct known_node *node)
{
    return node->profile != NULL ? node->profile->words[WORD_STATUS].index : 0;
}

static bool shows(const struct known_node *node, enum role role)
{
    const uint32_t status = (uint32_t)known_number(node, known_find(node, status_index(node), 0));
    return (status & profile_bit_by_role(node->profile, WORD_STATUS, role)) != 0;
}

/* A bit of the pair that is sent alone starts the drive, and the other is proven when it stops it without a fault. */
static void learn_drive_order(struct known_node *node)
{
    const uint32_t pair = drive_pair(node->profile);
    const uint32_t sent = node->control & pair;
    const bool is_running = shows(node, ROLE_RUNNING);
    if (node->is_commanded && sent != 0 && sent != pair && node->stop_bit == 0 && is_running != node->was_running) {
        if (is_running) {
            node->start_bit = node->start_bit != 0 ? node->start_bit : sent;
        } else if (sent == (pair & ~node->start_bit) && !shows(node, ROLE_FAULT)) {
            node->stop_bit = sent;
        }
    }
    node->was_running = is_running;
}

static void take_value(struct known_node *node, struct known_value *value, const void *bytes, size_t size, int64_t now)
{
    text_clear(&value->latest);
    text_append_bytes(&value->latest, bytes, size);
    value->is_current = true;
    value->read_at = now;
    if (value->index == status_index(node)) {
        learn_drive_order(node);
    }
}

void known_note_read(struct known_node *node, uint16_t index, uint8_t sub, const struct text *bytes, int64_t now)
{
    struct known_value *value = known_add(node, index, sub);
    struct text *own = &value->own[value->was_reset && value->own[0].length > 0 ? 1 : 0];
    if (!value->is_written && own->length == 0) {
        text_append_bytes(own, text_string(bytes), bytes->length);
    }
    take_value(node, value, text_string(bytes), bytes->length, now);
}

void known_note_report(struct known_node *node, struct mapped mapped, uint64_t bits, int64_t now)
{
    const struct profile_entry *row = profile_entry(node->profile, mapped.index, mapped.sub);
    if (row != NULL && (mapped.index == status_index(node) || row->role == ROLE_SPEED) &&
        mapped.bits == 8 * datatype_size(row->type)) {
        uint8_t bytes[sizeof bits];
        put_le(bytes, sizeof bytes, bits);
        take_value(node, known_add(node, mapped.index, mapped.sub), bytes, mapped.bits / 8, now);
    }
}

void known_note_reset(struct known_node *node, uint32_t end)
{
    FOR_EACH_KNOWN (value, node, 0, end) {
        value->was_reset = true;
        value->is_current = value->is_written = value->is_in_rpdo = false;
    }
}

bool known_pdo(const struct known_node *node, uint16_t index, struct pdo *pdo)
{
    const struct known_value *cob_id = known_find(node, index, PDO_SUB_COB_ID);
    const struct known_value *count = known_find(node, pdo_mapping_index(index), 0);
    const uint64_t entries = (uint64_t)known_number(node, count);
    bool is_sure = cob_id != NULL && cob_id->is_current && count != NULL && count->is_current;
    *pdo = (struct pdo){.index = index, .cob_id = (uint32_t)known_number(node, cob_id)};
    for (; pdo->count < entries && pdo->count < PDO_MAX_ENTRIES; pdo->count++) {
        const struct known_value *entry = known_find(node, pdo_mapping_index(index), (uint8_t)(pdo->count + 1));
        pdo->mapped[pdo->count] = mapped_unpack((uint32_t)known_number(node, entry));
        is_sure &= entry != NULL && entry->is_current;
    }
    return is_sure && entries <= PDO_MAX_ENTRIES && pdo_bits(pdo) <= PDO_MAX_BITS;
}

uint16_t known_control_index(const struct known_node *node)
{
    if (node->profile != NULL && node->profile->words[WORD_CONTROL].index != 0) {
        return node->profile->words[WORD_CONTROL].index;
    }
    const struct known_value *word = known_find(node, OD_CONTROL_WORD, 0);
    const struct known_value *first = known_find(node, OD_CONTROL_WORD, 1);
    const bool is_other = (word != NULL && word->latest.length == 0) || (first != NULL && first->latest.length > 0);
    return is_other ? 0 : OD_CONTROL_WORD;
}

bool known_shows_motion(const struct known_node *node)
{
    return shows(node, ROLE_RUNNING) || shows(node, ROLE_CUTTING) ||
           known_number(node, known_by_role(node, ROLE_SPEED)) != 0;
}

static bool is_seen(const struct known_value *value, int64_t since)
{
    return value != NULL && value->is_current && value->read_at >= since;
}

bool known_seen_since(const struct known_node *node, int64_t since)
{
    return (status_index(node) == 0 || is_seen(known_find(node, status_index(node), 0), since)) &&
           (profile_entry_by_role(node->profile, ROLE_SPEED) == NULL ||
            is_seen(known_by_role(node, ROLE_SPEED), since));
}

bool known_stands_since(const struct known_node *node, int64_t since)
{
    return known_seen_since(node, since) && !known_shows_motion(node);
}
