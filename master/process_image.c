#include "master/process_image.h"

#include <stdlib.h>

static struct image_value *find(const struct process_image *image, uint16_t index, uint8_t sub, bool is_input)
{
    for (size_t i = 0; i < image->value_count; i++) {
        struct image_value *value = &image->values[i];
        if (value->index == index && value->sub == sub && value->is_input == is_input) {
            return value;
        }
    }
    return NULL;
}

static bool is_signed(uint16_t type)
{
    return datatype_of(type)->class == CLASS_SIGNED;
}

static uint16_t word_index(const struct process_image *image, enum word_kind kind)
{
    return image->profile != NULL ? image->profile->words[kind].index : 0;
}

bool image_add_pdo(struct process_image *image, const struct pdo *pdo)
{
    if ((pdo->cob_id & (COB_ID_INVALID | COB_ID_EXTENDED)) != 0 || pdo->count == 0 || pdo_bits(pdo) > PDO_MAX_BITS) {
        return false;
    }
    const bool is_input = index_is_tpdo(pdo->index);
    image->pdos = array_grow(image->pdos, image->pdo_count, &image->pdo_capacity, sizeof *image->pdos);
    image->pdos[image->pdo_count++] = *pdo;
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        if (find(image, mapped->index, mapped->sub, is_input) == NULL) {
            const struct profile_entry *row = profile_entry(image->profile, mapped->index, mapped->sub);
            image->values =
                array_grow(image->values, image->value_count, &image->value_capacity, sizeof *image->values);
            image->values[image->value_count++] = (struct image_value){
                mapped->index, mapped->sub, is_input, row != NULL && is_signed(row->type), mapped_is_dummy(*mapped)};
        }
    }
    return true;
}

void image_load(struct process_image *image, const struct dictionary *dictionary, uint8_t node)
{
    if (dictionary == NULL) {
        return;
    }
    FOR_EACH_OBJECT (object, dictionary) {
        struct pdo pdo;
        if (pdo_from_dictionary(dictionary, object->index, node, &pdo)) {
            image_add_pdo(image, &pdo);
        }
    }
    for (size_t i = 0; i < image->value_count; i++) {
        struct image_value *value = &image->values[i];
        const struct entry *entry = dictionary_entry(dictionary, value->index, value->sub);
        value->is_signed |= entry != NULL && is_signed(entry->type);
        value->known |=
            !value->is_input && dictionary_integer(dictionary, value->index, value->sub, node, &value->value);
    }
}

void image_free(struct process_image *image)
{
    free(image->pdos);
    free(image->values);
    *image = (struct process_image){0};
}

bool image_set(struct process_image *image, uint16_t index, uint8_t sub, int64_t value)
{
    struct image_value *output = find(image, index, sub, false);
    if (output == NULL) {
        return false;
    }
    output->value = value;
    output->known = true;
    for (size_t bit = 0; index == word_index(image, WORD_CONTROL) && bit < WORD_MAX_BITS; bit++) {
        image->pulses[bit] = (struct image_pulse){0}; /* a whole word, such as a stop, leaves no command behind */
    }
    return true;
}

bool image_set_role(struct process_image *image, enum role role, int64_t value)
{
    const struct profile_entry *row = profile_entry_by_role(image->profile, role);
    return row != NULL && image_set(image, row->index, row->sub, value);
}

static bool command_bits(struct process_image *image, uint32_t mask, bool on, int64_t pulse)
{
    struct image_value *word = find(image, word_index(image, WORD_CONTROL), 0, false);
    if (word == NULL || mask == 0) {
        return false;
    }
    word->value = on ? word->value | mask : word->value & ~(int64_t)mask;
    word->known = true;
    for (size_t bit = 0; bit < WORD_MAX_BITS; bit++) {
        if ((mask >> bit & 1U) != 0) {
            image->pulses[bit] = (struct image_pulse){pulse > 0 ? UINT32_C(1) << bit : 0, pulse, NEVER};
        }
    }
    return true;
}

bool image_set_bits(struct process_image *image, uint32_t mask, bool on)
{
    return command_bits(image, mask, on, 0);
}

bool image_pulse(struct process_image *image, uint32_t mask, int64_t duration)
{
    return command_bits(image, mask, false, later(duration, 1));
}

uint32_t image_control_bit(const struct process_image *image, enum role role)
{
    return profile_bit_by_role(image->profile, WORD_CONTROL, role);
}

static const struct image_value *if_known(const struct image_value *value)
{
    return value != NULL && value->known ? value : NULL;
}

const struct image_value *image_output(const struct process_image *image, uint16_t index, uint8_t sub)
{
    return if_known(find(image, index, sub, false));
}

const struct image_value *image_input(const struct process_image *image, uint16_t index, uint8_t sub)
{
    return if_known(find(image, index, sub, true));
}

const struct image_value *image_input_role(const struct process_image *image, enum role role)
{
    const struct profile_entry *row = profile_entry_by_role(image->profile, role);
    return row != NULL ? image_input(image, row->index, row->sub) : NULL;
}

const struct image_value *image_status_word(const struct process_image *image)
{
    return image_input(image, word_index(image, WORD_STATUS), 0);
}

bool image_status_bit(const struct process_image *image, enum role role)
{
    const struct image_value *word = image_status_word(image);
    return word != NULL && (word->value & profile_bit_by_role(image->profile, WORD_STATUS, role)) != 0;
}

static uint32_t pulsed_bits(struct process_image *image, int64_t now)
{
    uint32_t bits = 0;
    for (struct image_pulse *pulse = image->pulses; pulse < image->pulses + WORD_MAX_BITS; pulse++) {
        pulse->ends = pulse->ends == NEVER ? now + pulse->duration : pulse->ends;
        bits |= now < pulse->ends ? pulse->mask : 0;
    }
    return bits;
}

bool image_pack_rpdo(struct process_image *image, const struct pdo *pdo, int64_t now, struct frame *frame)
{
    *frame = frame_make(pdo->cob_id & COB_ID_MASK, NULL, pdo_length(pdo));
    unsigned offset = 0;
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        const struct image_value *output = image_output(image, mapped->index, mapped->sub);
        if (output == NULL || index_is_tpdo(pdo->index)) {
            return false;
        }
        const uint32_t pulsed = mapped->index == word_index(image, WORD_CONTROL) ? pulsed_bits(image, now) : 0;
        pdo_put_bits(frame->data, offset, mapped->bits, (uint64_t)output->value | pulsed);
        offset += mapped->bits;
    }
    return true;
}

static void unpack(struct process_image *image, const struct pdo *pdo, const struct frame *frame)
{
    unsigned offset = 0;
    for (const struct mapped *mapped = pdo->mapped; mapped < pdo->mapped + pdo->count; mapped++) {
        struct image_value *input = find(image, mapped->index, mapped->sub, true);
        const uint64_t bits = pdo_get_bits(frame->data, offset, mapped->bits);
        const uint64_t sign = input->is_signed && mapped->bits > 0 ? UINT64_C(1) << (mapped->bits - 1) : 0;
        input->value = (int64_t)((bits ^ sign) - sign);
        input->known = true;
        input->time = frame->time;
        input->updates++;
        offset += mapped->bits;
    }
}

void image_take_tpdo(struct process_image *image, const struct frame *frame)
{
    for (size_t i = 0; i < image->pdo_count; i++) {
        const struct pdo *pdo = &image->pdos[i];
        if ((pdo->cob_id & COB_ID_MASK) == frame->id && index_is_tpdo(pdo->index) && frame->length >= pdo_length(pdo)) {
            unpack(image, pdo, frame);
        }
    }
}
