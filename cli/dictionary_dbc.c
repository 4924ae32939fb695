#include "cli/dictionary_dbc.h"

#include "canopen/pdo.h"
#include "cli/command.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum {
    LONGEST_IDENTIFIER = 32, /* that Vector's tools take */
    SUFFIX_ROOM = 3,         /* "_63" */
    LAST_LATIN_1 = 0xFF,
};

#define DBC_EXTENDED UINT32_C(0x80000000)
#define MASTER "master"

/* The format wants all messages first, then all comments, value names and value types. */
enum part {
    PART_MESSAGES,
    PART_COMMENTS,
    PART_VALUE_NAMES,
    PART_VALUE_TYPES,
    PART_COUNT,
};

struct dbc {
    const struct dictionary *dictionary;
    const struct profile *profile;
    struct label device;
    struct text parts[PART_COUNT];
    uint32_t ids[2 * PDO_MAPPING_OFFSET]; /* of the messages so far; the last is being written */
    size_t message_count;
    const char *receiver;
    struct label names[PDO_MAX_BITS]; /* of the signals in that message */
    size_t name_count;
};

struct dbc_signal {
    const char *name;
    unsigned offset;
    unsigned bits;
    uint16_t type;
    const struct profile_entry *row; /* for unit, scaling and range; or NULL */
    const char *comment;
    bool inferred;
};

static struct label identifier(const char *name)
{
    struct label label = {""};
    size_t length = 0;
    if (!isalpha((unsigned char)name[0])) {
        label.text[length++] = '_';
    }
    for (; *name != '\0' && length < LONGEST_IDENTIFIER - SUFFIX_ROOM; name++) {
        if (isalnum((unsigned char)*name)) {
            label.text[length++] = *name;
        } else if (label.text[length - 1] != '_') {
            label.text[length++] = '_';
        }
    }
    return label;
}

/* DBC files are in Windows-1252, and their strings have no escapes. */
static void append_quoted(struct text *text, const char *string)
{
    text_append(text, "\"");
    for (size_t size = strlen(string); size > 0;) {
        uint32_t code = 0;
        const size_t decoded = utf8_decode(string, size, &code);
        const bool fits = decoded > 0 && code <= LAST_LATIN_1 && printable_length(string, size) > 0 &&
                          strchr("\"\\;", (int)code) == NULL;
        text_append_bytes(text, &(uint8_t){fits ? (uint8_t)code : '?'}, 1);
        string += decoded > 0 ? decoded : 1;
        size -= decoded > 0 ? decoded : 1;
    }
    text_append(text, "\"");
}

static const char *unique_name(struct dbc *dbc, const struct dbc_signal *signal)
{
    struct label *name = &dbc->names[dbc->name_count];
    *name = identifier(signal->name);
    for (size_t i = 0; i < dbc->name_count; i++) {
        if (strcmp(dbc->names[i].text, name->text) == 0) {
            label_append(name, "_%u", signal->offset);
        }
    }
    dbc->name_count++;
    return name->text;
}

static struct label scaled(const struct dbc_signal *signal, int64_t value)
{
    const struct profile_entry scale = {.type = signal->type,
                                        .decimals = signal->row != NULL ? signal->row->decimals : 0};
    return profile_quantity_label(&scale, value);
}

static struct label range_of(const struct dbc_signal *signal)
{
    const struct range *range = signal->row != NULL ? &signal->row->range : &(const struct range){0};
    if (!datatype_is_integer(signal->type)) {
        return label_format("0|0");
    }
    return label_format(
        "%s|%s", scaled(signal, range->count > 0 ? range->intervals[0].low : integer_minimum(signal->type)).text,
        scaled(signal, range->count > 0 ? range->intervals[range->count - 1].high : integer_maximum(signal->type))
            .text);
}

static void add_signal(struct dbc *dbc, const struct dbc_signal *signal)
{
    const uint32_t id = dbc->ids[dbc->message_count - 1];
    const char *name = unique_name(dbc, signal);
    const struct profile_entry *row = signal->row;
    const struct datatype *type = datatype_of(signal->type);
    struct text *text = &dbc->parts[PART_MESSAGES];
    text_format(text, " SG_ %s : %u|%u@1%c (%s,0) [%s] ", name, signal->offset, signal->bits,
                type->class == CLASS_SIGNED || type->class == CLASS_REAL ? '-' : '+',
                row != NULL ? scaled(signal, 1).text : "1", range_of(signal).text);
    append_quoted(text, row != NULL && row->unit != NULL ? row->unit : "");
    text_format(text, " %s\n", dbc->receiver);
    text = &dbc->parts[PART_COMMENTS];
    text_format(text, "CM_ SG_ %" PRIu32 " %s ", id, name);
    append_quoted(text, label_format("%.120s%s", signal->comment, signal->inferred ? " (inferred)" : "").text);
    text_append(text, ";\n");
    if (row != NULL && row->special.kind == VALUE_INTEGER && row->special_text != NULL) {
        text = &dbc->parts[PART_VALUE_NAMES];
        text_format(text, "VAL_ %" PRIu32 " %s %" PRId64 " ", id, name, row->special.integer);
        append_quoted(text, row->special_text);
        text_append(text, " ;\n");
    }
    if (type->class == CLASS_REAL && type->bits == signal->bits) {
        text_format(&dbc->parts[PART_VALUE_TYPES], "SIG_VALTYPE_ %" PRIu32 " %s : %d;\n", id, name,
                    signal->type == TYPE_REAL32 ? 1 : 2);
    }
}

/* Signals must not overlap, so a word whose bits are known is given as those bits alone. */
static void add_mapped(struct dbc *dbc, struct mapped mapped, unsigned offset)
{
    const struct profile_word *word = mapped.sub == 0 ? profile_word_at(dbc->profile, mapped.index) : NULL;
    if (word != NULL) {
        for (unsigned number = 0; number < word->width && number < mapped.bits; number++) {
            const struct profile_bit *bit = &word->bits[number];
            if (bit->name != NULL) {
                add_signal(dbc, &(struct dbc_signal){bit->name, offset + number, 1, TYPE_BOOLEAN, NULL, bit->meaning,
                                                     bit->inferred});
            }
        }
        return;
    }
    const struct entry *entry = dictionary_entry(dbc->dictionary, mapped.index, mapped.sub);
    const struct profile_entry *row = profile_entry(dbc->profile, mapped.index, mapped.sub);
    const char *title = entry != NULL && entry->name[0] != '\0' ? entry->name : "Unknown";
    const struct label comment = label_format("%04X:%02X %s", mapped.index, mapped.sub, title);
    struct dbc_signal signal = {row != NULL && row->signal != NULL ? row->signal : title, offset, mapped.bits,
                                .comment = comment.text};
    signal.type = entry != NULL ? entry->type : TYPE_UNKNOWN;
    signal.row = row != NULL && row->type == signal.type ? row : NULL;
    signal.inferred = signal.row != NULL && fact_is_inferred(row->basis, FACT_UNIT);
    add_signal(dbc, &signal);
}

static void add_message(struct dbc *dbc, const struct pdo *pdo)
{
    const uint32_t id = (pdo->cob_id & COB_ID_EXTENDED) != 0
                            ? DBC_EXTENDED | (pdo->cob_id & (COB_ID_UPPER_BITS | COB_ID_MASK))
                            : pdo->cob_id & COB_ID_MASK;
    const bool sends = index_is_tpdo(pdo->index);
    const char *obstacle = pdo_bits(pdo) > PDO_MAX_BITS ? "it maps more than 64 bits" : NULL;
    for (size_t i = 0; i < dbc->message_count; i++) {
        obstacle = dbc->ids[i] == id ? "another PDO has the same CAN-ID" : obstacle;
    }
    if (obstacle != NULL) {
        complain("%s is left out, because %s", pdo_name(pdo->index).text, obstacle);
        return;
    }
    dbc->ids[dbc->message_count++] = id;
    dbc->name_count = 0;
    dbc->receiver = sends ? MASTER : dbc->device.text;
    text_format(&dbc->parts[PART_MESSAGES], "\nBO_ %" PRIu32 " %s_%cPDO%d: %u %s\n", id, dbc->device.text,
                sends ? 'T' : 'R', pdo->index % PDO_MAPPING_OFFSET + 1, pdo_length(pdo),
                sends ? dbc->device.text : MASTER);
    unsigned offset = 0;
    for (size_t i = 0; i < pdo->count; offset += pdo->mapped[i++].bits) {
        if (pdo->mapped[i].bits > 0 && !mapped_is_dummy(pdo->mapped[i])) {
            add_mapped(dbc, pdo->mapped[i], offset);
        }
    }
}

bool write_dbc(const struct dictionary *dictionary, const struct profile *profile, uint8_t node, FILE *stream)
{
    struct dbc dbc = {dictionary, profile, label_format("%.20s_%u", identifier(profile->name).text, node)};
    FOR_EACH_OBJECT (object, dictionary) {
        struct pdo pdo;
        if (pdo_from_dictionary(dictionary, object->index, node, &pdo) && pdo_is_valid(&pdo) && pdo_bits(&pdo) > 0) {
            add_message(&dbc, &pdo);
        }
    }
    if (dbc.message_count > 0) {
        fprintf(stream, "VERSION \"\"\n\nNS_ :\n\tCM_\n\tVAL_\n\tSIG_VALTYPE_\n\nBS_:\n\nBU_: " MASTER " %s\n",
                dbc.device.text);
    }
    for (size_t part = 0; part < PART_COUNT; part++) {
        if (dbc.parts[part].length > 0) {
            fprintf(stream, "%s\n", text_string(&dbc.parts[part]));
        }
        text_free(&dbc.parts[part]);
    }
    return dbc.message_count > 0;
}
