#include "master/entry_target.h"

#include "analyzer/decoder/describe.h"
#include "support/parse.h"
#include "support/suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define ROUNDING_ERROR 1e-4 /* of one count */

/* Reads `fewest` to `most` digits, with an optional "0x" before or "h" after, and moves past them. */
static bool parse_hexadecimal(const char **text, size_t fewest, size_t most, unsigned long *value)
{
    const char *digits = *text + (strncasecmp(*text, "0x", 2) == 0 ? 2 : 0);
    const size_t count = strspn(digits, HEX_DIGITS);
    *value = strtoul(digits, NULL, 16);
    *text = digits + count + (tolower((unsigned char)digits[count]) == 'h');
    return count >= fewest && count <= most;
}

bool target_parse_index(const char *text, uint16_t *index, uint8_t *sub)
{
    unsigned long numbers[2] = {0};
    bool understood = parse_hexadecimal(&text, 4, 4, &numbers[0]);
    if (understood && *text != '\0') {
        const size_t joint = strncasecmp(text, "sub", 3) == 0 ? 3 : (size_t)(*text == ':' || *text == '.');
        text += joint;
        understood = joint > 0 && parse_hexadecimal(&text, 1, 2, &numbers[1]);
    }
    *index = (uint16_t)numbers[0];
    *sub = (uint8_t)numbers[1];
    return understood && *text == '\0';
}

/* Letter case, blanks and punctuation do not count. */
static bool is_same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " _-");
        b += strspn(b, " _-");
        if (*a == '\0' || tolower((unsigned char)*a) != tolower((unsigned char)*b)) {
            return *a == *b;
        }
    }
}

struct search {
    struct suggestion suggestion;
    struct entry_target *target;
    unsigned matches;
    struct label places;
};

static void offer(struct search *search, const char *name, uint16_t index, uint8_t sub)
{
    const bool is_known = search->matches > 0 && search->target->index == index && search->target->sub == sub;
    if (name == NULL || is_known) {
        return;
    }
    suggestion_offer(&search->suggestion, name);
    if (is_same_name(name, search->suggestion.typed)) {
        label_append(&search->places, "%s%04X:%02X", search->matches++ > 0 ? ", " : "", index, sub);
        *search->target = (struct entry_target){.index = index, .sub = sub};
    }
}

static bool find_by_name(struct entry_target *target, const char *name, const struct profile *profile,
                         const struct dictionary *dictionary, struct error *error)
{
    struct search search = {.suggestion = {.typed = name}, .target = target};
    for (size_t i = 0; i < profile->object_count; i++) {
        for (size_t j = 0; j < profile->objects[i].entry_count; j++) {
            const struct profile_entry *row = &profile->objects[i].entries[j];
            offer(&search, row->name, row->index, row->sub);
            offer(&search, row->signal, row->index, row->sub);
        }
    }
    if (search.matches == 0 && dictionary != NULL) {
        FOR_EACH_ENTRY (entry, dictionary) {
            offer(&search, entry->name, entry->index, entry->sub);
        }
    }
    if (search.matches > 1) {
        return error_set(error, "'%s' names several entries (%s); give one by its index", name, search.places.text);
    }
    return search.matches == 1 ||
           error_set(error, "'%s' is neither an index such as 1018:01 nor a name in the profile %s%s%s", name,
                     profile->name, dictionary != NULL ? " or the EDS" : "", suggestion_hint(&search.suggestion).text);
}

bool target_find(struct entry_target *target, const char *text, const struct profile *profile,
                 const struct dictionary *dictionary, struct error *error)
{
    if (!target_parse_index(text, &target->index, &target->sub) &&
        !find_by_name(target, text, profile, dictionary, error)) {
        return false;
    }
    target->row = profile_entry(profile, target->index, target->sub);
    target->described = dictionary_entry(dictionary, target->index, target->sub);
    target->word = target->sub == 0 ? profile_word_at(profile, target->index) : NULL;
    target->type = target->row != NULL ? target->row->type : TYPE_UNKNOWN;
    target->type = target->described != NULL && target->type == TYPE_UNKNOWN ? target->described->type : target->type;
    return true;
}

struct label target_label(const struct entry_target *target)
{
    struct label label = label_format("%04X:%02X", target->index, target->sub);
    if (target->row != NULL || target->described != NULL) {
        label_append(&label, " %s", target->row != NULL ? target->row->name : target->described->name);
    }
    return label;
}

/* A number is scaled only when its unit is there, so that "10" and "10.0" cannot differ a hundredfold. */
static bool parse_quantity(const struct entry_target *target, const char *text, int64_t *count, struct error *error)
{
    const char *unit = target->row != NULL ? target->row->unit : NULL;
    char *end = NULL;
    const double number = strtod(text, &end);
    if (unit == NULL) {
        return error_set(error, "%s takes a whole number, not '%s'", target_label(target).text, text);
    }
    const char *typed = end + strspn(end, " ");
    const bool is_plain_spelling =
        (strcmp(unit, "°C") == 0 && strcmp(typed, "C") == 0) || (strcmp(unit, "µs") == 0 && strcmp(typed, "us") == 0);
    if (end == text || (strcmp(typed, unit) != 0 && !is_plain_spelling)) {
        return error_set(error, "%s takes a raw integer, or a number with the unit '%s', not '%s'",
                         target_label(target).text, unit, text);
    }
    const double scaled = number * pow(10, target->row->decimals);
    if (!(fabs(scaled) < (double)UINT32_MAX * 2) || fabs(scaled - round(scaled)) > ROUNDING_ERROR) {
        return error_set(error, "%s has steps of %s, so it cannot be set to '%s'", target_label(target).text,
                         profile_quantity_label(target->row, 1).text, text);
    }
    *count = (int64_t)round(scaled);
    return true;
}

/* "program_on", or several such names between commas, blanks, '+' or '|'. */
static bool parse_bit_names(const struct entry_target *target, const char *text, int64_t *bits, struct error *error)
{
    static const char joints[] = ",+| ";
    *bits = 0;
    for (const char *at = text; *at != '\0'; at += strspn(at, joints)) {
        const struct label name = label_format("%.*s", (int)strcspn(at, joints), at);
        const int number = profile_bit_by_name(target->word, name.text);
        if (number < 0) {
            struct suggestion suggestion = {.typed = name.text};
            for (const struct profile_bit *bit = target->word->bits; bit < target->word->bits + WORD_MAX_BITS; bit++) {
                if (bit->name != NULL) {
                    suggestion_offer(&suggestion, bit->name);
                }
            }
            return error_set(error, "%s takes a whole number or the names of its bits, and has no bit '%s'%s",
                             target_label(target).text, name.text, suggestion_hint(&suggestion).text);
        }
        *bits |= INT64_C(1) << number;
        at += strcspn(at, joints);
    }
    return true;
}

static bool parse_number(const struct entry_target *target, const char *text, struct value *value, struct error *error)
{
    const uint16_t type = target->type;
    char *end = NULL;
    if (datatype_of(type)->class == CLASS_REAL) {
        *value = (struct value){.kind = VALUE_REAL, .real = strtod(text, &end)};
        return (end != text && *end == '\0') ||
               error_set(error, "%s takes a number, not '%s'", target_label(target).text, text);
    }
    *value = value_of_integer(0);
    const bool has_names = target->word != NULL && isalpha((unsigned char)text[0]);
    if (!parse_integer(text, &value->integer) &&
        !(has_names ? parse_bit_names : parse_quantity)(target, text, &value->integer, error)) {
        return false;
    }
    if (value->integer < integer_minimum(type) || integer_compare(type, value->integer, integer_maximum(type)) > 0) {
        return error_set(error, "%s is %s, which cannot hold %" PRId64, target_label(target).text,
                         datatype_label(type).text, value->integer);
    }
    return true;
}

static bool parse_bytes(const char *text, struct text *bytes, struct error *error)
{
    for (const char *at = text + strspn(text, " "); *at != '\0'; at += 2 + strspn(at + 2, " ")) {
        if (strspn(at, HEX_DIGITS) < 2) {
            return error_set(error, "bytes are given as pairs of hexadecimal digits, not as '%s'", text);
        }
        const uint8_t byte = (uint8_t)strtoul((const char[]){at[0], at[1], '\0'}, NULL, 16);
        text_append_bytes(bytes, &byte, 1);
    }
    return true;
}

bool target_parse_value(const struct entry_target *target, const char *text, struct text *bytes, struct error *error)
{
    struct value value;
    uint8_t encoded[sizeof(uint64_t)];
    if (target->type == TYPE_VISIBLE_STRING) {
        text_append(bytes, text);
        return true;
    }
    if (datatype_size(target->type) == 0) {
        return parse_bytes(text, bytes, error);
    }
    if (!parse_number(target, text, &value, error)) {
        return false;
    }
    text_append_bytes(bytes, encoded, value_encode(&value, target->type, 0, encoded, sizeof encoded));
    return true;
}

static void describe_integer(const struct entry_target *target, int64_t number, struct text *text)
{
    const struct profile_entry *row = target->row;
    if (target->word != NULL) {
        text_format(text, "0x%0*" PRIX64 " (", target->word->width / 4, (uint64_t)number);
        describe_bits(text, target->word, (uint32_t)number);
        text_append(text, ")");
    } else if (entry_is_hexadecimal(target->index, target->sub)) {
        text_format(text, "0x%08" PRIX64 " (%" PRId64 ")", (uint64_t)number, number);
    } else if (row != NULL && row->unit != NULL) {
        text_format(text, "%" PRId64 " (%s%s)", number, profile_quantity_label(row, number).text,
                    fact_is_inferred(row->basis, FACT_UNIT) ? ", inferred" : "");
    } else {
        text_format(
            text, "%s (0x%" PRIX64 ")", integer_label(target->type, number).text,
            (uint64_t)integer_from_bits(datatype_unsigned_of_size(datatype_size(target->type)), (uint64_t)number));
    }
}

void target_describe_value(const struct entry_target *target, const uint8_t *bytes, size_t size, bool bare,
                           struct text *text)
{
    const struct value value = value_decode(target->type, bytes, size);
    if (value.kind == VALUE_INTEGER && !bare) {
        describe_integer(target, value.integer, text);
    } else if (value.kind != VALUE_BYTES) {
        text_append(text, value_label(&value, target->type, 0).text);
    } else if (target->type == TYPE_VISIBLE_STRING) {
        text_append(text, bare ? "" : "\"");
        text_append_printable(text, (const char *)bytes, strnlen((const char *)bytes, size));
        text_append(text, bare ? "" : "\"");
    } else {
        for (size_t i = 0; i < size; i++) {
            text_format(text, "%s%02X", i > 0 ? " " : "", bytes[i]);
        }
    }
}
