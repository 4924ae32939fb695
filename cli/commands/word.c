#include "analyzer/decoder/variable.h"
#include "cli/command.h"
#include "profiles/catalog.h"
#include "support/suggest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    WIDEST_WORD = 32,
};

struct word_settings {
    bool all;
};

static const struct option_spec options[] = {
    {"all", NULL, "list the clear bits too", OPTION_FLAG, offsetof(struct word_settings, all)},
    {0},
};

static const struct option_group groups[] = {{options, 0}, {0}};

/* Decimal, 0x13, 13h or 0b10011. A number too great for 64 bits gives the greatest. */
static bool parse_word(const char *string, uint64_t *value)
{
    size_t length = strlen(string);
    const char *digits = "0123456789abcdefABCDEF";
    int base = 16;
    if (length > 0 && strcasecmp(string + length - 1, "h") == 0) {
        length--;
    } else if (strncasecmp(string, "0x", 2) == 0 || strncasecmp(string, "0b", 2) == 0) {
        const bool binary = strncasecmp(string, "0b", 2) == 0;
        digits = binary ? "01" : digits;
        base = binary ? 2 : base;
        string += 2;
        length -= 2;
    } else {
        digits = "0123456789";
        base = 10;
    }
    *value = strtoull(string, NULL, base);
    return length > 0 && strspn(string, digits) == length;
}

static void print_bit(const struct profile_word *word, unsigned bit, const char *state)
{
    const struct profile_bit *row = bit < word->width ? &word->bits[bit] : NULL;
    printf("  bit %2u%s  ", bit, state);
    if (row == NULL || row->name == NULL) {
        fputs(row != NULL ? "reserved" : "unknown", stdout);
    } else {
        printf("%-18s %-3s %s", row->name, row->symbol != NULL ? row->symbol : "",
               row->meaning != NULL ? row->meaning : "");
    }
    puts(row != NULL && word_bit_is_inferred(word, bit) ? " (inferred)" : "");
}

static int print_word(const struct profile_word *word, const char *const *operands, uint64_t value, bool all)
{
    const unsigned known = word->width;
    const unsigned width = known > 0 ? known : WIDEST_WORD;
    if (value >> width != 0) {
        return complain("%s does not fit a %s word of %u bits", operands[2], operands[1], width);
    }
    printf("%s word 0x%0*" PRIX64 "%s\n", operands[1], known > 0 ? (int)known / 4 : 4, value,
           value == 0 ? ": no bit is set" : "");
    if (known == 0) {
        puts("The bits of this word are unknown for this profile, so it is shown raw.");
    }
    for (unsigned bit = 0; bit < width; bit++) {
        const bool set = (value >> bit & 1U) != 0;
        if (all && known > 0) {
            print_bit(word, bit, set ? " = 1" : " = 0");
        } else if (set) {
            print_bit(word, bit, "");
        }
    }
    return EXIT_PASSED;
}

static int run_word(const void *data, const struct invocation *invocation)
{
    const struct word_settings *settings = data;
    const char *const *operands = invocation->operands->items;
    if (invocation->operands->count != 3) {
        return complain_of_usage(invocation, "give a profile, the kind of word and its value");
    }
    struct suggestion suggestion = {.typed = operands[1]};
    enum word_kind kind = 0;
    for (; kind < WORD_KIND_COUNT && strcmp(word_kind_name(kind), operands[1]) != 0; kind++) {
        suggestion_offer(&suggestion, word_kind_name(kind));
    }
    if (kind == WORD_KIND_COUNT) {
        return complain_of_usage(invocation, "the kind of word must be status, control or configuration, not '%s'%s",
                                 operands[1], suggestion_hint(&suggestion).text);
    }
    uint64_t value = 0;
    if (!parse_word(operands[2], &value)) {
        return complain_of_usage(invocation, "the value must be a number such as 19, 0x13, 13h or 0b10011, not '%s'",
                                 operands[2]);
    }
    struct error error;
    struct catalog *catalog = catalog_create();
    const struct profile *profile = catalog_find(catalog, operands[0], &error);
    int status = EXIT_NO_VERDICT;
    if (profile == NULL) {
        complain("%s", error.message);
    } else if (profile->words[kind].index == 0) {
        complain("the profile %s has no %s word", profile->name, operands[1]);
    } else {
        status = print_word(&profile->words[kind], operands, value, settings->all);
    }
    catalog_free(catalog);
    return status;
}

const struct command word_command = {
    .name = "word",
    .job = JOB_LOOK_UP,
    .summary = "name the bits of a status, control or configuration word",
    .usage = "P status|control|configuration VALUE [--all]",
    .description = "Lists the bits that are set in VALUE, with their names in profile P. VALUE is\n"
                   "decimal, hexadecimal (0x13 or 13h) or binary (0b10011). A bit that has no\n"
                   "function is shown as reserved. A bit whose position no standard states is shown\n"
                   "as inferred.",
    .example = "cia420 word saw status 0x1013",
    .groups = groups,
    .settings_size = sizeof(struct word_settings),
    .run = run_word,
};
