/* The public interface of libcia420, over the decoder that the program uses. */
#include "cia420/cia420.h"

#include "analyzer/decoder/decoder.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "canopen/pdo.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#define SAME(public, private) static_assert((int)(public) == (int)(private), #public " is released and cannot change")
#define SAME_KIND(name) SAME(CIA420_KIND_##name, MESSAGE_##name)

SAME_KIND(UNKNOWN);
SAME_KIND(NMT);
SAME_KIND(SYNC);
SAME_KIND(TIME);
SAME_KIND(EMCY);
SAME_KIND(TPDO);
SAME_KIND(RPDO);
SAME_KIND(SDO_REQUEST);
SAME_KIND(SDO_REPLY);
SAME_KIND(BOOT_UP);
SAME_KIND(HEARTBEAT);
SAME_KIND(GUARD_REQUEST);
SAME_KIND(GUARD_REPLY);
SAME_KIND(LSS);
SAME_KIND(ERROR);
SAME(CIA420_WORD_STATUS, WORD_STATUS);
SAME(CIA420_WORD_CONTROL, WORD_CONTROL);
SAME(CIA420_WORD_CONFIGURATION, WORD_CONFIGURATION);
SAME(CIA420_FRAME_EXTENDED, FRAME_EXTENDED);
SAME(CIA420_FRAME_REMOTE, FRAME_REMOTE);
SAME(CIA420_FRAME_ERROR, FRAME_ERROR);
SAME(CIA420_FRAME_FD, FRAME_FD);
SAME(CIA420_KEPT_BYTES, TRANSFER_KEPT_BYTES);

enum {
    PUBLIC_FRAME_FLAGS = FRAME_EXTENDED | FRAME_REMOTE | FRAME_ERROR | FRAME_FD,
};

struct cia420_decoder {
    struct cia420_message message; /* first, so that its address leads to the signals */
    struct cia420_signal signals[PDO_MAX_ENTRIES];
    struct frame frame;
    const struct message *decoded; /* NULL when there is no last message */
    struct catalog *catalog;
    struct decoder *decoder;
    struct named_device *devices[NODE_ID_MAX + 1];
    struct text text;
    struct text error;
};

/* A public word is a table's word under another name. */
struct cia420_word {
    struct profile_word word;
};

const char *cia420_version(void)
{
    return CIA420_VERSION;
}

struct cia420_decoder *cia420_decoder_create(void)
{
    struct cia420_decoder *decoder = allocate(1, sizeof *decoder);
    decoder->catalog = catalog_create();
    decoder->decoder = decoder_create(decoder->catalog);
    return decoder;
}

void cia420_decoder_free(struct cia420_decoder *decoder)
{
    if (decoder == NULL) {
        return;
    }
    decoder_free(decoder->decoder);
    for (size_t node = 0; node < COUNT_OF(decoder->devices); node++) {
        if (decoder->devices[node] != NULL) {
            named_device_free(decoder->devices[node]);
            free(decoder->devices[node]);
        }
    }
    catalog_free(decoder->catalog);
    text_free(&decoder->text);
    text_free(&decoder->error);
    free(decoder);
}

const char *cia420_decoder_error(const struct cia420_decoder *decoder)
{
    return text_string(&decoder->error);
}

static void keep_error(struct cia420_decoder *decoder, const char *message)
{
    text_clear(&decoder->error);
    text_append_printable(&decoder->error, message, strlen(message));
}

bool cia420_decoder_set_device(struct cia420_decoder *decoder, unsigned node, const char *device)
{
    struct error error;
    if (node < 1 || node > NODE_ID_MAX) {
        keep_error(decoder, label_format("a node-ID is a number from 1 to %d, not %u", NODE_ID_MAX, node).text);
        return false;
    }
    if (decoder->devices[node] == NULL) {
        decoder->devices[node] = allocate(1, sizeof(struct named_device));
    }
    if (!named_device_add(decoder->devices[node], device, decoder->catalog, &error)) {
        keep_error(decoder, error.message);
        return false;
    }
    decoder_name_node(decoder->decoder, (uint8_t)node, decoder->devices[node]);
    decoder->decoded = NULL;
    decoder->message.signal_count = 0;
    return true;
}

const char *cia420_decoder_reason(const struct cia420_decoder *decoder, unsigned node)
{
    const struct node_facts *facts = node <= NODE_ID_MAX ? decoder_node(decoder->decoder, (uint8_t)node) : NULL;
    return facts != NULL && facts->profile != NULL ? facts->reason : NULL;
}

const struct cia420_word *cia420_word_find(struct cia420_decoder *decoder, const char *profile,
                                           enum cia420_word_kind kind)
{
    struct error error;
    const struct profile *table = catalog_find(decoder->catalog, profile, &error);
    if (table != NULL && (unsigned)kind >= WORD_KIND_COUNT) {
        error_set(&error, "%d is no kind of word", (int)kind);
    } else if (table != NULL && table->words[kind].index == 0) {
        error_set(&error, "the profile %s has no %s word", table->name, word_kind_name((enum word_kind)kind));
    } else if (table != NULL) {
        return (const struct cia420_word *)&table->words[kind];
    }
    keep_error(decoder, error.message);
    return NULL;
}

unsigned cia420_word_width(const struct cia420_word *word)
{
    return word->word.width;
}

static const struct profile_bit *bit_of(const struct cia420_word *word, unsigned bit)
{
    static const struct profile_bit nameless;
    return bit < word->word.width && word->word.bits[bit].name != NULL ? &word->word.bits[bit] : &nameless;
}

const char *cia420_bit_name(const struct cia420_word *word, unsigned bit)
{
    return bit_of(word, bit)->name;
}

const char *cia420_bit_symbol(const struct cia420_word *word, unsigned bit)
{
    return bit_of(word, bit)->symbol;
}

const char *cia420_bit_meaning(const struct cia420_word *word, unsigned bit)
{
    return bit_of(word, bit)->meaning;
}

unsigned cia420_bit_flags(const struct cia420_word *word, unsigned bit)
{
    if (bit >= word->word.width) {
        return CIA420_BIT_UNKNOWN;
    }
    const struct profile_bit *row = bit_of(word, bit);
    return (row->name == NULL ? CIA420_BIT_RESERVED : 0U) |
           (word_bit_is_inferred(&word->word, bit) ? CIA420_BIT_INFERRED : 0U) |
           (row->kind == BIT_FAULT ? CIA420_BIT_FAULT : 0U) | (row->kind == BIT_ALARM ? CIA420_BIT_ALARM : 0U);
}

static struct cia420_signal publish_signal(const struct signal *signal, const struct transfer *transfer)
{
    const struct variable *variable = signal->variable;
    struct cia420_signal published = {
        .name = variable->name,
        .index = variable->index,
        .sub = variable->sub,
        .flags = (variable->inferred ? CIA420_SIGNAL_INFERRED : 0U) | (signal->ignored ? CIA420_SIGNAL_IGNORED : 0U),
        .value = NAN,
    };
    if (transfer != NULL && !variable_is_number(variable, transfer->size)) {
        published.bytes = transfer->data;
        published.size = transfer_kept_size(transfer);
        return published;
    }
    published.raw = signal->raw;
    published.value = variable_scale(variable, signal->raw);
    published.unit = variable->entry != NULL ? variable->entry->unit : NULL;
    published.special = variable_special(variable, signal->raw);
    published.word = (const struct cia420_word *)variable->word;
    return published;
}

static struct cia420_message publish_message(const struct message *message)
{
    static const enum cia420_transfer states[] = {
        [TRANSFER_OPEN] = CIA420_TRANSFER_OPEN,
        [TRANSFER_DONE] = CIA420_TRANSFER_DONE,
        [TRANSFER_ABORTED] = CIA420_TRANSFER_ABORTED,
        [TRANSFER_DROPPED] = CIA420_TRANSFER_NONE,
    };
    const struct transfer *transfer = message->transfer;
    return (struct cia420_message){
        .kind = (enum cia420_kind)message->kind,
        .node = message->node,
        .profile = message->facts != NULL && message->facts->profile != NULL ? message->facts->profile->name : NULL,
        .irregular = message->remarks != 0,
        .signal_count = message->signal_count,
        .code = message->code,
        .error_register = message->error_register,
        .pdo = message->pdo != NULL ? message->pdo->number : 0,
        .transfer = transfer != NULL ? states[transfer->state] : CIA420_TRANSFER_NONE,
        .is_write = transfer != NULL && transfer->is_write,
        .index = message->object != NULL ? message->object->index : 0,
        .sub = message->object != NULL ? message->object->sub : 0,
    };
}

const struct cia420_message *cia420_decode(struct cia420_decoder *decoder, uint32_t id, unsigned flags,
                                           const uint8_t *data, size_t length)
{
    struct frame *frame = &decoder->frame;
    *frame = (struct frame){
        .id = id,
        .length = (uint8_t)(length < FRAME_FD_SIZE ? length : FRAME_FD_SIZE),
        .flags = (uint8_t)((flags & PUBLIC_FRAME_FLAGS) | (length > FRAME_CLASSIC_SIZE ? FRAME_FD : 0) | FRAME_UNTIMED),
    };
    if (data != NULL && (flags & FRAME_REMOTE) == 0) {
        memcpy(frame->data, data, frame->length);
    }
    const struct message *message = decoder_feed(decoder->decoder, frame);
    decoder->decoded = message;
    decoder->message = publish_message(message);
    for (size_t i = 0; i < message->signal_count; i++) {
        decoder->signals[i] = publish_signal(&message->signals[i], message->transfer);
    }
    return &decoder->message;
}

const struct cia420_signal *cia420_message_signal(const struct cia420_message *message, size_t position)
{
    return position < message->signal_count ? &((const struct cia420_decoder *)message)->signals[position] : NULL;
}

const char *cia420_decoder_text(struct cia420_decoder *decoder)
{
    text_clear(&decoder->text);
    if (decoder->decoded != NULL) {
        describe_message(&decoder->text, decoder->decoded);
    }
    return text_string(&decoder->text);
}

const char *cia420_kind_name(enum cia420_kind kind)
{
    return message_kind_name((enum message_kind)kind);
}
