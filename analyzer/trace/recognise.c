/* Tells a trace's wrapping and format from its first bytes, consuming none, so that it can be tried again. */
#include "analyzer/trace/format.h"

enum {
    MAGIC_SIZE = 4,
    MOST_LINES_EXAMINED = 200,
};

static const struct trace_format *const formats[] = {
    &blf_format,        &pcap_format,        &pcapng_format,   &candump_format, &asc_format,       &trc_format,
    &python_csv_format, &python_text_format, &savvycan_format, &kvaser_format,  &busmaster_format, &ixxat_format,
};

static bool starts_with(const struct input *input, const char *magic)
{
    return input_available(input) >= strlen(magic) && memcmp(input_bytes(input), magic, strlen(magic)) == 0;
}

static const char *foreign_kind(const struct input *input)
{
    static const struct {
        const char *magic;
        const char *kind;
    } kinds[] = {
        {"PK\x03\x04", "a zip archive; unpack it first"},
        {"7z\xBC\xAF", "a 7-Zip archive; unpack it first"},
        {"\xFD\x37zX", "xz data; pipe it in with 'xzcat FILE | cia420 COMMAND -'"},
        {"\x28\xB5\x2F\xFD", "zstd data; pipe it in with 'zstdcat FILE | cia420 COMMAND -'"},
        {"BZh", "bzip2 data; pipe it in with 'bzcat FILE | cia420 COMMAND -'"},
        {"\x1F\x8B", "compressed twice with gzip; unpack it first"},
        {"MDF ", "an ASAM MDF file; export it as ASC or BLF"},
        {"UnFinMF", "an ASAM MDF file; export it as ASC or BLF"},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (starts_with(input, kinds[i].magic)) {
            return kinds[i].kind;
        }
    }
    return "not a recording in a known format (candump, Vector ASC or BLF, PEAK TRC, IXXAT, SavvyCAN, python-can, "
           "Kvaser CanKing, BUSMASTER, pcap or pcapng); export it in one of these formats";
}

static const struct trace_format *owner_of_rows(const struct trace *trace)
{
    struct span rest = buffered_text(trace->input);
    struct line_buffer buffer;
    struct span line;
    for (size_t examined = 0; examined < MOST_LINES_EXAMINED && !span_is_empty(rest); examined++) {
        if (!take_line(&rest, trace->lines.terminator, &buffer, &line)) {
            line = line_content(rest, &buffer);
            rest.at = rest.end;
        }
        for (size_t i = 0; i < COUNT_OF(formats); i++) {
            if (formats[i]->is_row != NULL && formats[i]->is_row(line)) {
                return formats[i];
            }
        }
    }
    return NULL;
}

static enum input_result refuse(struct trace *trace)
{
    const struct trace_format *format = trace->origin.cut_off ? NULL : owner_of_rows(trace);
    if (format != NULL) {
        error_set(&trace->origin.error,
                  "%s looks like %s without its header, and the lines cannot be read without it; copy the header of "
                  "the original file to the top",
                  trace->facts.name, format->name);
        return INPUT_FAILED;
    }
    const bool is_empty = span_is_empty(span_trim(buffered_text(trace->input)));
    const char *kind = is_empty ? "empty" : foreign_kind(trace->input);
    error_set(&trace->origin.error, "%s is %s", trace->facts.name,
              trace->origin.cut_off ? "gzip data that is cut off before its first record" : kind);
    return INPUT_FAILED;
}

static enum input_result adopt(struct trace *trace, const struct trace_format *format)
{
    trace->format = format;
    trace->facts.format = format->name;
    trace->state = allocate(1, format->state_size);
    return INPUT_OK;
}

/* A trace starts with ASCII or a byte-order mark, so the places of the zeros tell the encoding. */
static struct input *open_wide_text(struct input *input)
{
    const uint8_t *bytes = input_bytes(input);
    const bool little = (bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0);
    const bool big = (bytes[0] == 0xFE && bytes[1] == 0xFF) || (bytes[0] == 0 && bytes[3] != 0);
    if (little) {
        return wide_text_open(input, bytes[2] == 0 && bytes[3] == 0 ? 4 : 2, false);
    }
    return big ? wide_text_open(input, bytes[0] == 0 && bytes[1] == 0 ? 4 : 2, true) : NULL;
}

static bool add_layer(struct trace *trace)
{
    struct input *layer = NULL;
    if (!trace->unzipped && !trace->narrowed && starts_with(trace->input, "\x1F\x8B")) {
        layer = gzip_open(trace->input);
        trace->unzipped = true;
    } else if (!trace->narrowed) {
        layer = open_wide_text(trace->input);
        trace->narrowed = layer != NULL;
    }
    trace->input = layer != NULL ? layer : trace->input;
    return layer != NULL;
}

static const struct trace_format *owner_of_magic(const struct input *input)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i]->owns_magic != NULL &&
            formats[i]->owns_magic((uint32_t)get_le(input_bytes(input), MAGIC_SIZE))) {
            return formats[i];
        }
    }
    return NULL;
}

static const struct trace_format *owner_of_line(struct span line)
{
    for (size_t i = 0; i < COUNT_OF(formats) && !span_is_empty(line); i++) {
        if (formats[i]->owns_line != NULL && formats[i]->owns_line(line)) {
            return formats[i];
        }
    }
    return NULL;
}

/* A carriage return at the very end may still get its line feed. */
static char terminator_of(struct span text)
{
    const bool only_returns = memchr(text.at, '\n', span_length(text)) == NULL &&
                              memchr(text.at, '\r', span_length(text)) != NULL &&
                              (const char *)memchr(text.at, '\r', span_length(text)) + 2 < text.end;
    return only_returns ? '\r' : '\n';
}

/* Lines that no format owns may come first: a title, or the torn start of an excerpt. */
static enum input_result recognise_text(struct trace *trace)
{
    for (enum input_result result = INPUT_OK;; result = input_fill(trace->input)) {
        if (result != INPUT_OK && result != INPUT_END) {
            return result;
        }
        struct span rest = buffered_text(trace->input);
        struct line_buffer buffer;
        struct span line;
        const struct trace_format *format = NULL;
        size_t examined = 0;
        trace->lines.terminator = terminator_of(rest);
        while (format == NULL && examined < MOST_LINES_EXAMINED &&
               take_line(&rest, trace->lines.terminator, &buffer, &line)) {
            format = owner_of_line(line);
            examined += !span_is_empty(line);
        }
        if (format == NULL && result == INPUT_END) {
            format = owner_of_line(line_content(rest, &buffer));
        }
        if (format != NULL) {
            return adopt(trace, format);
        }
        if (result == INPUT_END || examined == MOST_LINES_EXAMINED || input_available(trace->input) >= LONGEST_LINE) {
            return refuse(trace);
        }
    }
}

enum input_result trace_recognise(struct trace *trace)
{
    do {
        const enum input_result result = input_need(trace->input, MAGIC_SIZE);
        if (result != INPUT_OK) {
            return result == INPUT_END ? refuse(trace) : result;
        }
        const struct trace_format *format = owner_of_magic(trace->input);
        if (format != NULL) {
            return adopt(trace, format);
        }
    } while (add_layer(trace));
    return recognise_text(trace);
}
