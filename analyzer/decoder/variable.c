#include "analyzer/decoder/variable.h"

#include "analyzer/decoder/append.h"
#include "canopen/objects.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

enum {
    QUALIFIER_LENGTH = sizeof " 2000:01 @63" - 1,
    LONGEST_ESCAPE = sizeof "\\xFF" - 1,
};

/* Names come from users' files, so they are cut at a whole character and made printable. */
static void set_name(struct variable *variable, const char *name)
{
    const size_t room = sizeof variable->name - 1 - QUALIFIER_LENGTH;
    const size_t size = strlen(name);
    size_t length = 0;
    for (size_t at = 0; at < size && length + LONGEST_ESCAPE <= room;) {
        const size_t width = printable_length(name + at, size - at);
        if (width > 0) {
            memcpy(variable->name + length, name + at, width);
            length += width;
            at += width;
        } else {
            length += (size_t)snprintf(variable->name + length, LONGEST_ESCAPE + 1, "\\x%02X", (uint8_t)name[at++]);
        }
    }
    variable->name[length] = '\0';
    variable->name_length = (uint8_t)length;
}

static void append_address(struct variable *variable, const char *before)
{
    const size_t length = variable->name_length;
    const int added =
        snprintf(variable->name + length, sizeof variable->name - length, "%s%s", before, variable->address);
    variable->name_length = (uint8_t)(length + (size_t)added);
}

static uint32_t control_mask(const struct profile *profile, const char *bit_name)
{
    const int bit = profile_bit_by_name(&profile->words[WORD_CONTROL], bit_name);
    return bit >= 0 ? UINT32_C(1) << bit : 0;
}

static void take_from_dictionary(struct variable *variable, const struct dictionary *dictionary)
{
    const struct object *object = dictionary_object(dictionary, variable->index);
    const struct entry *entry = dictionary_entry(dictionary, variable->index, variable->sub);
    if (object != NULL && object->name[0] != '\0' && (entry == NULL || object_code_has_subs(object->code))) {
        variable->object_title = object->name;
    }
    if (entry != NULL) {
        variable->title = entry->name[0] != '\0' ? entry->name : NULL;
        variable->type = datatype_of(entry->type)->class != CLASS_UNKNOWN ? entry->type : TYPE_UNKNOWN;
    }
}

static void take_from_profile(struct variable *variable, const struct profile *profile)
{
    const struct profile_object *object = profile_object(profile, variable->index);
    const struct profile_entry *entry = profile_entry(profile, variable->index, variable->sub);
    if (object != NULL && variable->object_title == NULL && (entry == NULL || object_code_has_subs(object->code))) {
        variable->object_title = object->name;
    }
    if (entry == NULL || entry->category == CATEGORY_FORBIDDEN) {
        return;
    }
    variable->entry = entry;
    variable->title = variable->title != NULL ? variable->title : entry->name;
    variable->type = entry->type != TYPE_UNKNOWN ? entry->type : variable->type;
    variable->inferred =
        fact_is_inferred(entry->basis, FACT_TYPE) || (entry->unit != NULL && fact_is_inferred(entry->basis, FACT_UNIT));
    variable->ignored_while = control_mask(profile, entry->ignored_while);
    variable->ignored_unless = control_mask(profile, entry->ignored_unless);
    for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
        if (profile->words[kind].index == variable->index && variable->sub == 0) {
            variable->word = profile_word_at(profile, variable->index);
            variable->hexadecimal = true;
            variable->is_control = kind == WORD_CONTROL;
        }
    }
}

/* True for NULL. */
static bool is_bare(const char *string)
{
    for (const char *at = string; at != NULL && *at != '\0'; at++) {
        const bool is_ascii = (uint8_t)*at <= INT8_MAX;
        if (!(is_ascii && isalnum(*at)) && strchr(at == string ? "_%" : "_% -./:()", *at) == NULL) {
            return false;
        }
    }
    return true;
}

/* Most signals are plain, and are printed faster for having it worked out beforehand. */
static void prepare_printing(struct variable *variable)
{
    const struct profile_entry *entry = variable->entry;
    const char *unit = entry != NULL ? entry->unit : NULL;
    const bool unit_fits = unit == NULL || strlen(unit) + 1 < sizeof variable->suffix;
    variable->decimals = entry != NULL ? entry->decimals : 0;
    variable->is_quantity = datatype_is_integer(variable->type) && (entry == NULL || entry->special_text == NULL);
    variable->is_plain = variable->is_quantity && !variable->hexadecimal && unit_fits;
    variable->is_bare =
        is_bare(variable->name) && unit_fits && is_bare(unit) && (entry == NULL || is_bare(entry->special_text));
    if (unit != NULL && unit_fits) {
        variable->suffix_length = (uint8_t)(stpcpy(stpcpy(variable->suffix, " "), unit) - variable->suffix);
    }
}

void variable_resolve(struct variable *variable, const struct profile *profile, const struct dictionary *dictionary,
                      uint16_t index, uint8_t sub)
{
    const bool takes_signature = (index == OD_STORE || index == OD_RESTORE) && sub > 0;
    *variable = (struct variable){
        .index = index,
        .sub = sub,
        .hexadecimal = entry_is_hexadecimal(index, sub) || takes_signature || index == OD_ERROR_REGISTER,
    };
    take_from_dictionary(variable, dictionary);
    take_from_profile(variable, profile);
    variable->is_signed = datatype_of(variable->type)->class == CLASS_SIGNED;
    put_hex(put_string(put_hex(variable->address, index, 4), ":"), sub, 2);
    const char *signal = variable->entry != NULL ? variable->entry->signal : NULL;
    if (signal != NULL || variable->title != NULL) {
        set_name(variable, signal != NULL ? signal : variable->title);
    } else {
        append_address(variable, "");
    }
    prepare_printing(variable);
}

void variable_qualify(struct variable *variable)
{
    append_address(variable, " ");
    /* One entry may be mapped twice, but never at one place. */
    const size_t length = variable->name_length;
    snprintf(variable->name + length, sizeof variable->name - length, " @%u", variable->offset);
    variable->name_length = (uint8_t)strlen(variable->name);
}

bool variable_is_number(const struct variable *variable, uint64_t size)
{
    const enum datatype_class class = datatype_of(variable->type)->class;
    if (class == CLASS_REAL) {
        return size == datatype_size(variable->type);
    }
    return size > 0 && size <= sizeof(uint64_t) && class != CLASS_TEXT && class != CLASS_BYTES &&
           (class != CLASS_UNKNOWN || size <= sizeof(uint32_t));
}

bool variable_is_text(const struct variable *variable, const uint8_t *bytes, size_t size)
{
    if (variable->type != TYPE_UNKNOWN) {
        return variable->type == TYPE_VISIBLE_STRING;
    }
    const size_t length = strnlen((const char *)bytes, size);
    for (size_t i = 0; i < size; i++) {
        if (i < length ? bytes[i] < ' ' || bytes[i] > '~' : bytes[i] != 0) {
            return false;
        }
    }
    return length > sizeof(uint32_t);
}

int64_t variable_read(const struct variable *variable, const uint8_t *bytes, size_t size)
{
    const size_t width = datatype_size(variable->type);
    const uint64_t bits = get_le(bytes, width > 0 && width < size ? width : size);
    return variable->is_signed ? integer_from_bits(variable->type, bits) : (int64_t)bits;
}

const char *variable_special(const struct variable *variable, int64_t raw)
{
    const struct profile_entry *entry = variable->entry;
    return entry != NULL && entry->special.kind == VALUE_INTEGER && entry->special.integer == raw ? entry->special_text
                                                                                                  : NULL;
}

double variable_scale(const struct variable *variable, int64_t raw)
{
    if (variable_special(variable, raw) != NULL) {
        return NAN;
    }
    if (datatype_of(variable->type)->class == CLASS_REAL) {
        uint8_t bytes[sizeof raw];
        put_le(bytes, sizeof bytes, (uint64_t)raw);
        return value_decode(variable->type, bytes, sizeof bytes).real;
    }
    double scale = 1;
    for (unsigned i = 0; i < variable->decimals; i++) {
        scale *= 10;
    }
    return (variable->is_signed ? (double)raw : (double)(uint64_t)raw) / scale;
}
