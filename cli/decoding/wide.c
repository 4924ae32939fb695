#include "cli/decoding/wide.h"

#include "analyzer/decoder/append.h"
#include "analyzer/decoder/describe.h"
#include "analyzer/decoder/variable.h"
#include "analyzer/trace/frame_time.h"
#include "cli/decoding/formats.h"
#include "support/csv.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* A recording without any frame for longer than this has a gap, which gets no rows. */
#define LONGEST_SILENCE (10 * SECOND)

enum {
    MOST_SIGNALS = 4096,
    SLOT_COUNT = 2 * MOST_SIGNALS,
    ENTRY_ROW = MOST_SIGNALS,
    ENTRY_UNTIMED_ROW,
};

/* One signal of one node; a word takes a further cell for each bit that has a name. */
struct wide_signal {
    const char *channel;
    uint8_t node;
    char node_name[sizeof((struct node_facts *)0)->name];
    struct variable variable;
    bool has_value;
    int64_t raw;
};

/* In the temporary file: a signal's new value, or the time of a row. */
struct spooled {
    int64_t value;
    uint64_t signal; /* its position, or one of the ENTRY_ constants */
};

struct wide {
    struct wide_options options;
    FILE *spool;
    bool has_time;
    int64_t last_time;
    int64_t next_row;
    bool overflowed;
    size_t count;
    struct wide_signal *signals[MOST_SIGNALS];
    struct wide_signal *by_node[MOST_SIGNALS]; /* in the order of the columns */
    uint16_t slots[SLOT_COUNT];                /* a hash table of positions plus one */
    struct text line;
    struct text cell;
};

static const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder != NULL && folder[0] != '\0' ? folder : "/tmp";
}

static bool spool_failed(struct error *error)
{
    return error_set(error, "cannot store the table in %s: %s; set TMPDIR to a folder with free space",
                     temporary_folder(), strerror(errno));
}

struct wide *wide_open(const struct wide_options *options, struct error *error)
{
    struct wide *wide = allocate(1, sizeof *wide);
    wide->options = *options;
    text_format(&wide->line, "%s/cia420-XXXXXX", temporary_folder());
    const int descriptor = mkostemp(wide->line.data, O_CLOEXEC);
    wide->spool = descriptor >= 0 && unlink(wide->line.data) == 0 ? fdopen(descriptor, "w+") : NULL;
    if (wide->spool == NULL) {
        spool_failed(error);
        wide_free(wide);
        return NULL;
    }
    return wide;
}

static void spool(struct wide *wide, uint64_t signal, int64_t value)
{
    fwrite(&(struct spooled){value, signal}, sizeof(struct spooled), 1, wide->spool);
}

/* Rows fall on round times of the clock, or on round printed times where there is no clock or time is relative. */
static int64_t first_row_from(int64_t time, int64_t every, const struct time_scale *scale)
{
    const int64_t past = (scale->zero != 0 ? time - scale->zero : time + scale->start_time) % every;
    return past > 0 ? time + every - past : time - past;
}

static void add_rows_before(struct wide *wide, int64_t time)
{
    for (; wide->next_row < time; wide->next_row += wide->options.every) {
        if (wide->count > 0) {
            spool(wide, ENTRY_ROW, wide->next_row);
        }
    }
}

void wide_advance(struct wide *wide, const struct frame *frame, const struct time_scale *scale)
{
    if (wide->options.every == 0 || (frame->flags & FRAME_UNTIMED) != 0) {
        return;
    }
    const bool follows = wide->has_time && llabs(frame->time - wide->last_time) <= LONGEST_SILENCE;
    if (wide->has_time) {
        add_rows_before(wide, follows ? frame->time : wide->last_time + 1);
    }
    if (!follows) {
        wide->next_row = first_row_from(frame->time, wide->options.every, scale);
    }
    wide->has_time = true;
    wide->last_time = frame->time;
}

/* An entry that the node's profile has come to define gets a column of its own, since its unit is new. */
static bool is_signal_of(const struct wide_signal *signal, const char *channel, uint8_t node,
                         const struct variable *variable)
{
    return signal->channel == channel && signal->node == node && signal->variable.index == variable->index &&
           signal->variable.sub == variable->sub && signal->variable.entry == variable->entry;
}

/* MOST_SIGNALS if there is no room. */
static size_t find_signal(struct wide *wide, const char *channel, const struct node_facts *facts,
                          const struct variable *variable)
{
    size_t slot = ((facts->id * 65599U + variable->index) * 257U + variable->sub) % SLOT_COUNT;
    for (; wide->slots[slot] != 0; slot = (slot + 1) % SLOT_COUNT) {
        if (is_signal_of(wide->signals[wide->slots[slot] - 1], channel, facts->id, variable)) {
            return wide->slots[slot] - 1U;
        }
    }
    if (wide->count == MOST_SIGNALS) {
        wide->overflowed = true;
        return MOST_SIGNALS;
    }
    struct wide_signal *signal = allocate(1, sizeof *signal);
    *signal = (struct wide_signal){channel, facts->id, .variable = *variable};
    memcpy(signal->node_name, facts->name, sizeof signal->node_name);
    wide->signals[wide->count++] = signal;
    wide->slots[slot] = (uint16_t)wide->count;
    return wide->count - 1;
}

bool wide_take(struct wide *wide, const char *channel, const struct message *message, const struct filter *filter)
{
    const struct transfer *transfer = message->transfer;
    bool has_signal = false;
    /* A master may read a whole dictionary, so the values of SDO transfers get a column only on request. */
    if (transfer != NULL && (filter->signals.count == 0 || !variable_is_number(&transfer->variable, transfer->size))) {
        return false;
    }
    for (size_t i = 0; i < message->signal_count; i++) {
        const struct signal *signal = &message->signals[i];
        const size_t position = filter_takes_signal(filter, signal->variable)
                                    ? find_signal(wide, channel, message->facts, signal->variable)
                                    : MOST_SIGNALS;
        struct wide_signal *known = position < MOST_SIGNALS ? wide->signals[position] : NULL;
        if (known != NULL && (!known->has_value || known->raw != signal->raw)) {
            known->has_value = true;
            known->raw = signal->raw;
            spool(wide, position, signal->raw);
        }
        has_signal |= known != NULL;
    }
    return has_signal;
}

void wide_add_row(struct wide *wide, const struct frame *frame)
{
    if (wide->options.every == 0) {
        spool(wide, (frame->flags & FRAME_UNTIMED) != 0 ? ENTRY_UNTIMED_ROW : ENTRY_ROW, frame->time);
    }
}

static int compare_signals(const void *first, const void *second)
{
    const struct wide_signal *a = *(struct wide_signal *const *)first;
    const struct wide_signal *b = *(struct wide_signal *const *)second;
    const int keys[] = {strcmp(a->channel, b->channel), a->node - b->node, a->variable.index - b->variable.index,
                        a->variable.sub - b->variable.sub, strcmp(a->node_name, b->node_name)};
    size_t i = 0;
    while (i + 1 < COUNT_OF(keys) && keys[i] == 0) {
        i++;
    }
    return keys[i];
}

static uint32_t named_bits(const struct variable *variable)
{
    uint32_t bits = 0;
    for (unsigned bit = 0; variable->word != NULL && bit < variable->word->width; bit++) {
        bits |= variable->word->bits[bit].name != NULL ? UINT32_C(1) << bit : 0;
    }
    return bits;
}

static void next_cell(struct wide *wide)
{
    append_string(&wide->line, wide->options.decimal_comma ? ";" : ",");
}

/* "saw 10 actual_speed [mm/min]", "saw 10 status", "saw 10 status.ready" */
static void put_signal_heading(struct wide *wide, const struct wide_signal *signal, bool names_channel)
{
    const struct variable *variable = &signal->variable;
    struct text *cell = &wide->cell;
    text_clear(cell);
    text_format(cell, "%s%s%s %s%s", names_channel ? signal->channel : "", names_channel ? " " : "", signal->node_name,
                variable->name, variable->inferred ? "?" : "");
    if (variable->entry != NULL && variable->entry->unit != NULL) {
        text_format(cell, " [%s]", variable->entry->unit);
    }
    next_cell(wide);
    csv_append_cell(&wide->line, text_string(cell));
    const size_t length = cell->length;
    for (uint32_t bits = named_bits(variable); bits != 0; bits &= bits - 1) {
        cell->length = length;
        append_string(cell, ".");
        describe_bits(cell, variable->word, bits & -bits);
        next_cell(wide);
        csv_append_cell(&wide->line, text_string(cell));
    }
}

static void put_signal_cells(struct wide *wide, const struct wide_signal *signal)
{
    next_cell(wide);
    if (signal->has_value && isfinite(variable_scale(&signal->variable, signal->raw))) {
        describe_number(&wide->line, &signal->variable, signal->raw);
    }
    for (uint32_t bits = named_bits(&signal->variable); bits != 0; bits &= bits - 1) {
        next_cell(wide);
        if (signal->has_value) {
            append_string(&wide->line, ((uint32_t)signal->raw & bits & -bits) != 0 ? "1" : "0");
        }
    }
}

static void end_line(struct wide *wide, const char *last_cell, FILE *stream)
{
    next_cell(wide);
    fprintf(stream, "%s%s\n", text_string(&wide->line), last_cell);
    text_clear(&wide->line);
}

static void print_heading(struct wide *wide, FILE *stream)
{
    text_clear(&wide->line);
    append_string(&wide->line, "time");
    next_cell(wide);
    append_string(&wide->line, "clock");
    for (size_t i = 0; i < wide->count; i++) {
        put_signal_heading(wide, wide->by_node[i],
                           wide->by_node[0]->channel != wide->by_node[wide->count - 1]->channel);
    }
    end_line(wide, "format", stream);
}

static void print_row(struct wide *wide, struct spooled row, const struct time_scale *scale, FILE *stream)
{
    if (row.signal == ENTRY_ROW) {
        append_end(&wide->line, put_time(append_begin(&wide->line, NUMBER_ROOM), row.value - scale->zero));
    }
    next_cell(wide);
    append_string(&wide->line, row.signal == ENTRY_ROW ? frame_date_text(scale->start_time, row.value, 3).text : "");
    for (size_t i = 0; i < wide->count; i++) {
        put_signal_cells(wide, wide->by_node[i]);
    }
    for (char *point = wide->line.data; wide->options.decimal_comma && (point = strchr(point, '.')) != NULL;) {
        *point = ',';
    }
    end_line(wide, DECODE_FORMAT_VERSION, stream);
}

bool wide_print(struct wide *wide, const struct time_scale *scale, FILE *stream, struct error *error)
{
    if (wide->has_time) {
        add_rows_before(wide, wide->last_time + 1);
    }
    if (fflush(wide->spool) != 0 || ferror(wide->spool) || fseek(wide->spool, 0, SEEK_SET) != 0) {
        return spool_failed(error);
    }
    for (size_t i = 0; i < wide->count; i++) {
        wide->signals[i]->has_value = false;
        wide->by_node[i] = wide->signals[i];
    }
    qsort(wide->by_node, wide->count, sizeof *wide->by_node, compare_signals);
    print_heading(wide, stream);
    for (struct spooled entry; !ferror(stream) && fread(&entry, sizeof entry, 1, wide->spool) == 1;) {
        if (entry.signal < wide->count) {
            wide->signals[entry.signal]->has_value = true;
            wide->signals[entry.signal]->raw = entry.value;
        } else {
            print_row(wide, entry, scale, stream);
        }
    }
    if (ferror(wide->spool)) {
        return spool_failed(error);
    }
    return !wide->overflowed ||
           error_set(error, "only the first %d signals have a column; select fewer with --node or --signal",
                     MOST_SIGNALS);
}

void wide_free(struct wide *wide)
{
    if (wide == NULL) {
        return;
    }
    if (wide->spool != NULL) {
        fclose(wide->spool);
    }
    for (size_t i = 0; i < wide->count; i++) {
        free(wide->signals[i]);
    }
    text_free(&wide->line);
    text_free(&wide->cell);
    free(wide);
}
