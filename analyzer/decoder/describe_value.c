/* Numbers, bits and strings in words. */
#include "analyzer/decoder/describe.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/variable.h"

enum {
    MOST_PRINTED_BYTES = 32,
    MOST_PRINTED_CHARACTERS = 200,
};

void describe_bit(struct text *text, const struct profile_word *word, unsigned bit)
{
    if (word->bits[bit].name != NULL) {
        append_string(text, word->bits[bit].name);
    } else {
        append_string(text, "reserved");
        append_fixed(text, bit, 0);
    }
}

static void describe_marked_bit(struct text *text, const struct profile_word *word, unsigned bit)
{
    describe_bit(text, word, bit);
    if (word_bit_is_inferred(word, bit)) {
        append_string(text, "?");
    }
}

void describe_bits(struct text *text, const struct profile_word *word, uint32_t value)
{
    if (value == 0) {
        append_string(text, "none");
    }
    while (value != 0) {
        describe_marked_bit(text, word, (unsigned)__builtin_ctz(value));
        value &= value - 1;
        if (value != 0) {
            append_string(text, " ");
        }
    }
}

void describe_bit_changes(struct text *text, const struct profile_word *word, uint32_t before, uint32_t after)
{
    const uint32_t changes[] = {after & ~before, before & ~after};
    const size_t start = text->length;
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        for (uint32_t left = changes[i]; left != 0; left &= left - 1) {
            append_string(text, text->length > start ? " " : "");
            append_string(text, i == 0 ? "+" : "-");
            describe_marked_bit(text, word, (unsigned)__builtin_ctz(left));
        }
    }
}

void describe_number(struct text *text, const struct variable *variable, int64_t raw)
{
    if (variable->type == TYPE_REAL32 || variable->type == TYPE_REAL64) {
        text_format(text, "%.*g", variable->type == TYPE_REAL32 ? 7 : 15, variable_scale(variable, raw));
    } else {
        append_end(text, put_integer(append_begin(text, NUMBER_ROOM), variable, raw, variable->decimals));
    }
}

static void describe_hexadecimal(struct text *text, uint64_t value, size_t size)
{
    size_t digits = 2 * (size > 0 ? size : 1);
    while (digits < 2 * sizeof value && value >> 4 * digits != 0) {
        digits += 2;
    }
    append_string(text, "0x");
    append_hex(text, value, digits);
}

void describe_value(struct text *text, const struct variable *variable, int64_t raw)
{
    const struct profile_entry *entry = variable->entry;
    if (variable->word != NULL) {
        describe_bits(text, variable->word, (uint32_t)raw);
    } else if (variable->hexadecimal) {
        describe_hexadecimal(text, (uint64_t)raw, datatype_size(variable->type));
    } else if (entry != NULL && entry->special_text != NULL && variable_special(variable, raw) != NULL) {
        append_string(text, entry->special_text);
    } else {
        describe_number(text, variable, raw);
        if (entry != NULL && entry->unit != NULL) {
            append_string(text, " ");
            append_string(text, entry->unit);
        } else if (variable->type == TYPE_UNKNOWN && (uint64_t)raw > 9) {
            append_string(text, " (");
            describe_hexadecimal(text, (uint64_t)raw, variable->bits / 8U);
            append_string(text, ")");
        }
    }
}

/* What follows the name of a signal that is not plain. */
static void describe_other_signal(struct text *text, const struct signal *signal, const int64_t *before)
{
    const struct variable *variable = signal->variable;
    if (variable->word == NULL) {
        append_string(text, " ");
        describe_value(text, variable, signal->raw);
    } else if (before == NULL) {
        append_string(text, ": ");
        describe_bits(text, variable->word, (uint32_t)signal->raw);
    } else {
        append_string(text, ": ");
        describe_bit_changes(text, variable->word, (uint32_t)*before, (uint32_t)signal->raw);
    }
}

void describe_signals(struct text *text, const struct signal *signals, const int64_t *before, size_t count)
{
    const size_t room = count * (sizeof(struct variable) + NUMBER_ROOM); /* for all names, numbers and units */
    char *at = append_begin(text, room);
    for (const struct signal *signal = signals; signal < signals + count; signal++) {
        const struct variable *variable = signal->variable;
        at = put_padded(at, variable->name, variable->name_length);
        *at = '?';
        at += variable->inferred;
        if (variable->is_plain) {
            at = put_integer(put_string(at, " "), variable, signal->raw, variable->decimals);
            at = put_padded(at, variable->suffix, variable->suffix_length);
        } else {
            append_end(text, at);
            describe_other_signal(text, signal, before != NULL ? &before[signal - signals] : NULL);
            at = append_begin(text, room);
        }
        at = put_string(signal->ignored ? put_string(at, " (ignored)") : at, "  ");
    }
    append_end(text, count > 0 ? at - strlen("  ") : at);
}

void describe_data(struct text *text, const struct variable *variable, const uint8_t *bytes, uint64_t size)
{
    const size_t kept = size < TRANSFER_KEPT_BYTES ? (size_t)size : TRANSFER_KEPT_BYTES;
    size_t left_out = 0;
    if (variable_is_number(variable, size)) {
        describe_value(text, variable, variable_read(variable, bytes, kept));
    } else if (variable_is_text(variable, bytes, kept)) {
        const size_t length = strnlen((const char *)bytes, kept);
        left_out = length > MOST_PRINTED_CHARACTERS ? length - MOST_PRINTED_CHARACTERS : 0;
        append_string(text, "\"");
        text_append_printable(text, (const char *)bytes, length - left_out);
        append_string(text, "\"");
    } else if (size == 0) {
        append_string(text, "(empty)");
    } else {
        left_out = kept > MOST_PRINTED_BYTES ? kept - MOST_PRINTED_BYTES : 0;
        append_spaced_data(text, bytes, kept - left_out);
    }
    if (left_out > 0) {
        append_string(text, " ... (");
        append_fixed(text, size, 0);
        append_string(text, " bytes)");
    }
}
