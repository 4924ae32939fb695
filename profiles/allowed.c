#include "profiles/allowed.h"

#include "canopen/pdo.h"

bool profile_entry_is_special(const struct profile_entry *row, int64_t value)
{
    return row->special.kind == VALUE_INTEGER && row->special.integer == value;
}

bool profile_entry_allows(const struct profile_entry *row, uint8_t node, int64_t value)
{
    return row == NULL || range_contains(&row->range, node, value) || profile_entry_is_special(row, value) ||
           (is_rpdo_cob_id(row->index, row->sub) && range_contains(&row->range, node, value ^ COB_ID_NO_RTR));
}

struct enabling_bit profile_enabling_bit(const struct profile *profile, const struct profile_entry *row)
{
    for (size_t kind = 0; row != NULL && kind < WORD_KIND_COUNT; kind++) {
        const int number = kind != WORD_STATUS ? profile_bit_by_name(&profile->words[kind], row->zero_unless) : -1;
        if (number >= 0) {
            return (struct enabling_bit){&profile->words[kind], (unsigned)number};
        }
    }
    return (struct enabling_bit){0};
}
