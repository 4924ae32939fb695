/*
 * Uses libcia420 to watch one device. It prints each change of a fault or alarm bit, with the values of that frame.
 *
 *     cc faults.c $(pkg-config --cflags --libs cia420) -o faults
 *     ./faults 10 saw < line.log          or          candump -L can0 | ./faults 10 saw
 */
#include <cia420/cia420.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    STATUS_WORD = 0x6030,
    ID_DIGITS = 3,
    MOST_BYTES = 8,
};

/* Decodes a classic data frame of a candump log, such as "(12.5) can0 18A#0300". Returns NULL for any other line. */
static const struct cia420_message *decode_line(struct cia420_decoder *decoder, const char *line)
{
    const char *mark = strchr(line, '#');
    if (mark == NULL || mark - line <= ID_DIGITS || mark[-ID_DIGITS - 1] != ' ' || mark[1] == 'R' || mark[1] == '#') {
        return NULL;
    }
    uint8_t data[MOST_BYTES];
    size_t length = 0;
    for (const char *at = mark + 1; length < MOST_BYTES && strspn(at, "0123456789ABCDEFabcdef") >= 2; at += 2) {
        const char digits[] = {at[0], at[1], '\0'};
        data[length++] = (uint8_t)strtoul(digits, NULL, 16);
    }
    return cia420_decode(decoder, (uint32_t)strtoul(mark - ID_DIGITS, NULL, 16), 0, data, length);
}

/* Returns false if no fault or alarm bit has changed. */
static bool print_changes(const char *line, const struct cia420_signal *status, int64_t before)
{
    bool any = false;
    for (unsigned bit = 0; bit < cia420_word_width(status->word); bit++) {
        const bool changed = ((status->raw ^ before) >> bit & 1) != 0;
        if (changed && (cia420_bit_flags(status->word, bit) & (CIA420_BIT_FAULT | CIA420_BIT_ALARM)) != 0) {
            printf("%.*s %s %s\n", (int)strcspn(line, " "), line, cia420_bit_name(status->word, bit),
                   (status->raw >> bit & 1) != 0 ? "came" : "went");
            any = true;
        }
    }
    return any;
}

static void print_values(const struct cia420_message *message)
{
    for (size_t i = 0; i < message->signal_count; i++) {
        const struct cia420_signal *signal = cia420_message_signal(message, i);
        if (signal->word == NULL) {
            printf("    %s %g %s\n", signal->name, signal->value, signal->unit != NULL ? signal->unit : "counts");
        }
    }
}

static void watch(struct cia420_decoder *decoder, unsigned node)
{
    int64_t status = 0;
    char line[256];
    while (fgets(line, sizeof line, stdin) != NULL) {
        const struct cia420_message *message = decode_line(decoder, line);
        const struct cia420_signal *first = message != NULL ? cia420_message_signal(message, 0) : NULL;
        if (first != NULL && message->node == node && first->index == STATUS_WORD && first->word != NULL) {
            if (print_changes(line, first, status)) {
                print_values(message);
            }
            status = first->raw;
        }
    }
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: faults NODE PROFILE|FILE < LOG\n", stderr);
        return EXIT_FAILURE;
    }
    const unsigned node = (unsigned)strtoul(argv[1], NULL, 10);
    struct cia420_decoder *decoder = cia420_decoder_create();
    const bool named = decoder != NULL && cia420_decoder_set_device(decoder, node, argv[2]);
    if (named) {
        watch(decoder, node);
    } else {
        fprintf(stderr, "%s\n", decoder != NULL ? cia420_decoder_error(decoder) : "out of memory");
    }
    cia420_decoder_free(decoder);
    return named ? EXIT_SUCCESS : EXIT_FAILURE;
}
