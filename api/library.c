/* The public interface of libcia420, over the decoder that the program uses. */
#include "cia420/cia420.h"

#include "analyzer/decoder/decoder.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "api/heap.h"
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
    struct decoder *decoder; /* NULL after memory ran out, until it is needed again */
    struct named_device *devices[NODE_ID_MAX + 1];
    struct text text;
    struct text error;
    bool lacked_memory; /* in the last call that failed */
    struct heap heap;   /* owns this struct too */
};

/* The arguments and the result of a public function, for the part of it that runs under heap_run(). */
struct library_call {
    struct cia420_decoder *decoder;
    const char *name;
    unsigned number;
    const void *result; /* NULL on failure */
};

/* A public word is a table's word under another name. */
struct cia420_word {
    struct profile_word word;
};

const char *cia420_version(void)
{
    return CIA420_VERSION;
}

static void create(void *context)
{
    struct library_call *call = context;
    call->decoder = allocate(1, sizeof *call->decoder);
    call->decoder->catalog = catalog_create();
    call->decoder->decoder = decoder_create(call->decoder->catalog);
}

struct cia420_decoder *cia420_decoder_create(void)
{
    struct heap heap = {0};
    struct library_call call = {0};
    if (!heap_run(&heap, create, &call)) {
        heap_free(&heap);
        return NULL;
    }
    call.decoder->heap = heap;
    return call.decoder;
}

void cia420_decoder_free(struct cia420_decoder *decoder)
{
    if (decoder != NULL) {
        struct heap heap = decoder->heap;
        heap_free(&heap);
    }
}

static void forget_message(struct cia420_decoder *decoder)
{
    decoder->decoded = NULL;
    decoder->message.signal_count = 0;
}

/* An update that was broken off may have left the state of the traffic half changed. */
static void forget_traffic(void *context)
{
    struct cia420_decoder *decoder = context;
    forget_message(decoder);
    if (decoder->decoder != NULL) {
        decoder_free(decoder->decoder);
    }
    decoder->decoder = NULL;
}

static struct decoder *traffic_decoder(struct cia420_decoder *decoder)
{
    if (decoder->decoder == NULL) {
        decoder->decoder = decoder_create(decoder->catalog);
        for (size_t node = 1; node <= NODE_ID_MAX; node++) {
            if (decoder->devices[node] != NULL && decoder->devices[node]->profile != NULL) {
                decoder_name_node(decoder->decoder, (uint8_t)node, decoder->devices[node]);
            }
        }
    }
    return decoder->decoder;
}

static bool has_memory_for(void (*work)(void *context), struct library_call *call)
{
    const bool done = heap_run(&call->decoder->heap, work, call);
    call->decoder->lacked_memory = call->decoder->lacked_memory || !done;
    return done;
}

const char *cia420_decoder_error(const struct cia420_decoder *decoder)
{
    return decoder->lacked_memory ? "out of memory" : text_string(&decoder->error);
}

static void keep_error(struct cia420_decoder *decoder, const char *message)
{
    decoder->lacked_memory = false;
    text_clear(&decoder->error);
    text_append_printable(&decoder->error, message, strlen(message));
}

static void set_device(void *context)
{
    struct library_call *call = context;
    struct cia420_decoder *decoder = call->decoder;
    const unsigned node = call->number;
    struct error error;
    if (node < 1 || node > NODE_ID_MAX) {
        keep_error(decoder, label_format("a node-ID is a number from 1 to %d, not %u", NODE_ID_MAX, node).text);
        return;
    }
    struct decoder *traffic = traffic_decoder(decoder);
    if (decoder->devices[node] == NULL) {
        decoder->devices[node] = allocate(1, sizeof(struct named_device));
    }
    if (!named_device_add(decoder->devices[node], call->name, decoder->catalog, &error)) {
        keep_error(decoder, error.message);
        return;
    }
    decoder_name_node(traffic, (uint8_t)node, decoder->devices[node]);
    forget_message(decoder);
    call->result = decoder->devices[node];
}

bool cia420_decoder_set_device(struct cia420_decoder *decoder, unsigned node, const char *device)
{
    struct library_call call = {decoder, device, node};
    if (!has_memory_for(set_device, &call)) {
        heap_run(&decoder->heap, forget_traffic, decoder);
        decoder->devices[node <= NODE_ID_MAX ? node : 0] = NULL;
    }
    return call.result != NULL;
}

static void find_reason(void *context)
{
    struct library_call *call = context;
    const struct node_facts *facts = decoder_node(traffic_decoder(call->decoder), (uint8_t)call->number);
    call->result = facts != NULL && facts->profile != NULL ? facts->reason : NULL;
}

const char *cia420_decoder_reason(const struct cia420_decoder *decoder, unsigned node)
{
    struct library_call call = {(struct cia420_decoder *)decoder, .number = node}; /* no decoder is a const object */
    if (node <= NODE_ID_MAX && !has_memory_for(find_reason, &call)) {
        heap_run(&call.decoder->heap, forget_traffic, call.decoder);
    }
    return call.result;
}

static void find_word(void *context)
{
    struct library_call *call = context;
    const unsigned kind = call->number;
    struct error error;
    const struct profile *table = catalog_find(call->decoder->catalog, call->name, &error);
    if (table != NULL && kind >= WORD_KIND_COUNT) {
        error_set(&error, "%d is not a valid kind of word", (int)kind);
    } else if (table != NULL && table->words[kind].index == 0) {
        error_set(&error, "the profile %s has no %s word", table->name, word_kind_name((enum word_kind)kind));
    } else if (table != NULL) {
        call->result = &table->words[kind];
        return;
    }
    keep_error(call->decoder, error.message);
}

const struct cia420_word *cia420_word_find(struct cia420_decoder *decoder, const char *profile,
                                           enum cia420_word_kind kind)
{
    struct library_call call = {decoder, profile, (unsigned)kind};
    has_memory_for(find_word, &call);
    return call.result;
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

static void decode_frame(void *context)
{
    struct cia420_decoder *decoder = ((struct library_call *)context)->decoder;
    const struct message *message = decoder_feed(traffic_decoder(decoder), &decoder->frame);
    decoder->decoded = message;
    decoder->message = publish_message(message);
    for (size_t i = 0; i < message->signal_count; i++) {
        decoder->signals[i] = publish_signal(&message->signals[i], message->transfer);
    }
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
    if (!has_memory_for(decode_frame, &(struct library_call){decoder})) {
        heap_run(&decoder->heap, forget_traffic, decoder);
        decoder->message = (struct cia420_message){.kind = CIA420_KIND_UNKNOWN, .out_of_memory = true};
    }
    return &decoder->message;
}

const struct cia420_signal *cia420_message_signal(const struct cia420_message *message, size_t position)
{
    return position < message->signal_count ? &((const struct cia420_decoder *)message)->signals[position] : NULL;
}

static void describe_frame(void *context)
{
    struct cia420_decoder *decoder = ((struct library_call *)context)->decoder;
    text_clear(&decoder->text);
    if (decoder->decoded != NULL) {
        describe_message(&decoder->text, decoder->decoded);
    }
}

const char *cia420_decoder_text(struct cia420_decoder *decoder)
{
    return has_memory_for(describe_frame, &(struct library_call){decoder}) ? text_string(&decoder->text) : "";
}

const char *cia420_kind_name(enum cia420_kind kind)
{
    return message_kind_name((enum message_kind)kind);
}
