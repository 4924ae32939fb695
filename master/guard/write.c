#include "master/guard/write.h"

#include "canopen/frame.h"

#include <string.h>

static uint64_t low_bits(unsigned count)
{
    return count >= PDO_MAX_BITS ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

struct write write_of_number(const struct known_node *node, uint16_t index, uint8_t sub, int64_t number)
{
    const size_t size = known_size(node, index, sub);
    struct write write = {index, sub, .size = size > 0 && size < sizeof number ? size : sizeof number, .is_last = true};
    put_le(write.bytes, write.size, (uint64_t)number);
    return write;
}

struct write write_of_mapped(const struct known_node *node, struct mapped mapped, const uint8_t *data, unsigned offset,
                             unsigned frame_bits)
{
    const unsigned rest = offset < frame_bits ? frame_bits - offset : 0;
    const unsigned bits = mapped.bits < rest ? mapped.bits : rest;
    const size_t size = ((bits > 0 ? bits : mapped.bits) + 7U) / 8;
    struct write write = {mapped.index, mapped.sub, .size = size < sizeof write.bytes ? size : sizeof write.bytes,
                          .is_last = true, .missing = low_bits(mapped.bits) & ~low_bits(bits)};
    const uint64_t sent = bits > 0 ? pdo_get_bits(data, offset, bits) : 0;
    const uint64_t held = (uint64_t)known_number(node, known_find(node, mapped.index, mapped.sub));
    put_le(write.bytes, write.size, sent | (held & ~low_bits(bits)));
    return write;
}

struct outcomes write_outcomes(const struct known_node *node, const struct write *write)
{
    const size_t room = write->offset < sizeof(uint64_t) ? sizeof(uint64_t) - write->offset : 0;
    const size_t in_frame = write->size + write->padding < room ? write->size + write->padding : room;
    const uint64_t padded = write->before | (room > 0 ? get_le(write->bytes, in_frame) << (8 * write->offset) : 0);
    const size_t stated = write->offset + write->size;
    const uint64_t given = padded & low_bits(8 * (unsigned)(stated < sizeof padded ? stated : sizeof padded));
    const size_t known = known_size(node, write->index, write->sub);
    const size_t size = known > 0 ? known : stated;
    struct outcomes outcomes = {0};
    if (write->is_last || stated >= size) {
        outcomes.numbers[outcomes.count++] = known_extend(node, write->index, write->sub, given, size);
        outcomes.numbers[outcomes.count++] = known_extend(node, write->index, write->sub, given, stated);
    }
    if (stated < size && stated < sizeof padded) { /* the rest stays, or comes from the padding */
        const uint64_t held = (uint64_t)known_number(node, known_find(node, write->index, write->sub));
        const uint64_t rest = held & ~low_bits(8 * (unsigned)stated);
        outcomes.numbers[outcomes.count++] = known_extend(node, write->index, write->sub, given | rest, size);
        if (write->is_last) {
            outcomes.numbers[outcomes.count++] = known_extend(node, write->index, write->sub, padded, size);
        }
    }
    if (write->missing != 0) {
        outcomes.numbers[outcomes.count++] =
            known_extend(node, write->index, write->sub, given & ~write->missing, size);
    }
    return outcomes;
}

bool write_is_within(const struct known_node *node, const struct write *write, int64_t low, int64_t high)
{
    const struct outcomes outcomes = write_outcomes(node, write);
    FOR_EACH_OUTCOME (number, &outcomes) {
        if (*number < low || *number > high) {
            return false;
        }
    }
    return outcomes.count > 0;
}

bool write_gives(const struct known_node *node, const struct write *write, const struct known_value *value,
                 const struct text *bytes)
{
    const size_t end = write->offset + write->size;
    if (bytes->length == 0) {
        return false;
    }
    if (known_size(node, write->index, write->sub) > sizeof(uint64_t)) {
        return write->missing == 0 && (write->is_last ? end == bytes->length : end <= bytes->length) &&
               memcmp(bytes->data + write->offset, write->bytes, write->size) == 0;
    }
    const int64_t number = known_decode(node, value, bytes);
    const bool is_echo = write->missing == 0 && write->offset == 0 && end == bytes->length &&
                         memcmp(bytes->data, write->bytes, end) == 0;
    return is_echo || (end <= sizeof number && write_is_within(node, write, number, number));
}

bool write_changes_nothing(const struct known_node *node, const struct write *write)
{
    const struct known_value *value = known_find(node, write->index, write->sub);
    return value != NULL && value->is_current && write_gives(node, write, value, &value->latest);
}

void write_note_sent(struct known_node *node, const struct write *write, bool by_rpdo)
{
    const bool is_same = write_changes_nothing(node, write);
    const struct outcomes outcomes = write_outcomes(node, write);
    const size_t size = known_size(node, write->index, write->sub);
    struct known_value *value = known_add(node, write->index, write->sub);
    if (by_rpdo && !(write->missing != 0 && value->is_in_rpdo)) { /* a node that drops it keeps the earlier one */
        value->is_in_rpdo = true;
        value->in_rpdo = outcomes.numbers[0];
    }
    if (!is_same) {
        value->is_current = false;
        value->is_written = true;
    }
    if (!is_same && size <= sizeof(uint64_t)) {
        uint8_t bytes[sizeof(uint64_t)];
        put_le(bytes, sizeof bytes, (uint64_t)outcomes.numbers[0]);
        text_clear(&value->latest);
        text_append_bytes(&value->latest, bytes, size > 0 ? size : write->size);
    }
    if (write->index == known_control_index(node)) {
        node->control = 0;
        FOR_EACH_OUTCOME (number, &outcomes) {
            node->control |= (uint32_t)*number;
        }
        node->ever_sent |= node->control;
        node->is_commanded |= node->control != 0;
    }
}
