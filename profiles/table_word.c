#include "profiles/table_word.h"

#include "profiles/table_roles.h"

#include <stdlib.h>

static void apply_bit(struct table *table, const xmlNode *node, struct profile_word *word)
{
    static const char *const kinds[] = {"state", "fault", "alarm", "button", "event", "edge", NULL};
    const int number = read_number(node, "number", 0);
    if (number >= word->width) {
        table_fault(table, node, "bit %d lies outside a word of %u bits", number, word->width);
        return;
    }
    struct profile_bit *bit = &word->bits[number];
    bit->kind = (enum bit_kind)read_choice(node, "role", kinds, (int)bit->kind);
    read_string(table, node, "name", &bit->name);
    read_string(table, node, "symbol", &bit->symbol);
    read_string(table, node, "meaning", &bit->meaning);
    read_string(table, node, "opposes", &bit->opposes);
    read_flag(node, "inferred", &bit->inferred);
    const char *announces = attribute(node, "announces");
    if (announces != NULL) {
        char *rest = NULL;
        bit->announces[0] = (uint16_t)strtoul(announces, &rest, 16);
        bit->announces[1] = (uint16_t)strtoul(rest, NULL, 16);
    }
    if (bit->name == NULL) {
        *bit = (struct profile_bit){.inferred = bit->inferred};
    }
}

static void compute_masks(struct profile_word *word)
{
    word->reserved = word->reserved_inferred = word->inferred = 0;
    for (unsigned number = 0; number < word->width; number++) {
        struct profile_bit *bit = &word->bits[number];
        const uint32_t mask = UINT32_C(1) << number;
        const uint32_t if_inferred = bit->inferred ? mask : 0;
        if (bit->name == NULL) {
            word->reserved |= mask;
            word->reserved_inferred |= if_inferred;
        } else {
            word->inferred |= if_inferred;
            bit->symbol = bit->symbol != NULL ? bit->symbol : "";
            bit->meaning = bit->meaning != NULL ? bit->meaning : "";
        }
    }
}

void apply_word(struct table *table, const xmlNode *parent)
{
    static const char *const kinds[] = {"status", "control", "configuration", NULL};
    struct profile_word *word = &table->profile->words[read_choice(parent, "kind", kinds, WORD_STATUS)];
    bool replace = false;
    read_flag(parent, "replace", &replace);
    if (replace) {
        *word = (struct profile_word){0};
    }
    const struct profile_word before = *word;
    word->width = (uint8_t)read_number(parent, "width", word->width);
    read_hex(parent, "index", &word->index);
    read_clause(table, parent, &word->clause);
    for (size_t number = 0; number < WORD_MAX_BITS; number++) {
        read_flag(parent, "inferred", &word->bits[number].inferred);
    }
    for (const xmlNode *node = parent->children; node != NULL; node = node->next) {
        if (element_is(node, "bit")) {
            apply_bit(table, node, word);
        }
    }
    if (profile_entry(table->profile, word->index, 0) == NULL) {
        table_fault(table, parent, "a word needs the index of a variable that is defined before it");
    }
    assign_bit_roles(table, parent, &before, word);
    compute_masks(word);
}
