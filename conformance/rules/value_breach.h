/*
 * The rules that one value of an entry can break, wherever it comes from: a file, an SDO read or a PDO.
 * Each function gives a breach without a message if the rule holds. The words go into `arena`.
 */
#pragma once

#include "conformance/rules/breach.h"

struct judged_value {
    const struct profile *profile;
    const struct profile_entry *row; /* NULL if the table has none; then nothing is broken */
    uint8_t node;                    /* 0 for a file that fits any node-ID */
    struct value value;              /* VALUE_INTEGER; it may depend on the node-ID */
    const char *name;                /* starts the message: "DefaultValue", "the value in TPDO 1", "speed" */
    bool in_units;                   /* say "12.50 %", not "1250" */
};

struct breach range_breach(struct arena *arena, const struct judged_value *judged);

/* The reserved bits of a word of the profile or of the error register; 0 for any other entry. */
uint32_t reserved_bits_of(const struct profile *profile, const struct profile_entry *row);
struct breach reserved_bits_breach(struct arena *arena, const struct judged_value *judged);

/* For a row that `echoes`, once the device has had time to take `set_value`. */
struct breach echo_breach(struct arena *arena, const struct judged_value *judged, int64_t set_value);
/* For a row with `zero_unless`. `word` is the settled value of the word that profile_enabling_bit() names. */
struct breach zero_unless_breach(struct arena *arena, const struct judged_value *judged, uint32_t word);
