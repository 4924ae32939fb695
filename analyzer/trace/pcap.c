/* pcap captures, read by libpcap from our own stream so that they may be gzipped or come down a pipe. */
#include "analyzer/trace/packet.h"

#include <pcap/pcap.h>
#include <stdio.h>
#include <stdio_ext.h>

#define MAGIC_MICROSECONDS UINT32_C(0xA1B2C3D4)
#define MAGIC_NANOSECONDS UINT32_C(0xA1B23C4D)

enum {
    FILE_HEADER_SIZE = 24,
    RECORD_HEADER_SIZE = 16,
    RECORD_CAPTURED_SIZE = 8,
};

struct capture {
    pcap_t *handle;
    bool big_endian;
    uint64_t offset;
    enum input_result stream_result; /* of the last read on behalf of libpcap */
    struct capture_quirks quirks;
    bool saw_can;
};

static bool is_magic(uint32_t magic)
{
    return magic == MAGIC_MICROSECONDS || magic == MAGIC_NANOSECONDS;
}

static bool owns_magic(uint32_t magic)
{
    return is_magic(magic) || is_magic(__builtin_bswap32(magic));
}

static ssize_t read_stream(void *context, char *buffer, size_t size)
{
    struct trace *trace = context;
    struct capture *capture = trace->state;
    const int64_t deadline = trace->origin.deadline;
    trace->origin.deadline = NEVER; /* only a record larger than the buffer has to be waited for here */
    capture->stream_result = input_need(trace->input, 1);
    trace->origin.deadline = deadline;
    if (capture->stream_result != INPUT_OK) {
        return capture->stream_result == INPUT_END ? 0 : -1;
    }
    size = size < input_available(trace->input) ? size : input_available(trace->input);
    memcpy(buffer, input_bytes(trace->input), size);
    input_consume(trace->input, size);
    return (ssize_t)size;
}

static enum input_result open_handle(struct trace *trace, struct capture *capture)
{
    char cause[PCAP_ERRBUF_SIZE] = "out of memory";
    const enum input_result result = input_need(trace->input, FILE_HEADER_SIZE);
    if (result != INPUT_OK && result != INPUT_END) {
        return result;
    }
    capture->big_endian = !is_magic(get_ordered(input_bytes(trace->input), 4, false));
    const bool is_fine = get_ordered(input_bytes(trace->input), 4, capture->big_endian) == MAGIC_NANOSECONDS;
    trace_note_step(trace, is_fine ? 1 : MICROSECOND);
    FILE *stream = fopencookie(trace, "r", (cookie_io_functions_t){.read = read_stream});
    if (stream != NULL && trace->facts.live) {
        setvbuf(stream, NULL, _IONBF, 0); /* so that await_record() sees all that has come */
    }
    capture->handle =
        stream ? pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, cause) : NULL;
    if (capture->handle == NULL) {
        if (stream != NULL) {
            fclose(stream);
        }
        error_set(&trace->origin.error, "%s: the header of this pcap file is not usable: %s", trace->facts.name, cause);
        return INPUT_FAILED;
    }
    /* Versions from before CAN was captured order a record's sizes otherwise. */
    if (pcap_major_version(capture->handle) != PCAP_VERSION_MAJOR ||
        pcap_minor_version(capture->handle) != PCAP_VERSION_MINOR) {
        error_set(&trace->origin.error, "%s: this pcap file does not have version 2.4; save it again with Wireshark",
                  trace->facts.name);
        return INPUT_FAILED;
    }
    const int link_type = pcap_datalink(capture->handle);
    if (!link_type_carries_can(link_type)) {
        error_set(&trace->origin.error, "%s is a capture of %s, not of CAN; capture on the CAN interface",
                  trace->facts.name, pcap_datalink_val_to_description_or_dlt(link_type));
        return INPUT_FAILED;
    }
    capture->offset = FILE_HEADER_SIZE;
    if (!link_type_names_interface(link_type)) {
        trace_set_channel(trace, span_of(""));
    }
    return INPUT_OK;
}

/* libpcap cannot resume a record, so on a pipe it is called only when one is whole. */
static enum input_result await_record(struct input *input, bool big_endian)
{
    enum input_result result = input_need(input, RECORD_HEADER_SIZE);
    if (result == INPUT_OK) {
        const uint32_t size = get_ordered(input_bytes(input) + RECORD_CAPTURED_SIZE, 4, big_endian);
        result = input_need(input, (size_t)earlier((int64_t)size + RECORD_HEADER_SIZE, INPUT_CAPACITY / 2));
    }
    return result == INPUT_END ? INPUT_OK : result;
}

static enum trace_result judge_stop(struct trace *trace, const struct capture *capture, int status)
{
    if (capture->stream_result == INPUT_FAILED) {
        return TRACE_FAILED;
    }
    if (status == PCAP_ERROR_BREAK) {
        return capture->saw_can || capture->offset == FILE_HEADER_SIZE ? TRACE_END : refuse_without_can(trace);
    }
    if (capture->stream_result == INPUT_END) {
        return record_unfinished(trace, INPUT_END, capture->offset);
    }
    record_damaged(trace, capture->offset, "the rest of the file cannot be read: %s", pcap_geterr(capture->handle));
    return TRACE_FAILED;
}

static enum trace_result read_record(struct trace *trace, struct frame *frame)
{
    struct capture *capture = trace->state;
    enum input_result ready = capture->handle == NULL ? open_handle(trace, capture) : INPUT_OK;
    for (;;) {
        ready = ready == INPUT_OK && trace->facts.live ? await_record(trace->input, capture->big_endian) : ready;
        if (ready != INPUT_OK) {
            return trace_result_of(ready);
        }
        struct pcap_pkthdr *header = NULL;
        const uint8_t *bytes = NULL;
        const int status = pcap_next_ex(capture->handle, &header, &bytes);
        if (status != 1) {
            return judge_stop(trace, capture, status);
        }
        if (header->caplen == 0 && owns_magic((uint32_t)header->ts.tv_sec)) {
            record_damaged(trace, capture->offset,
                           "a second pcap file begins here; join captures with 'mergecap -a -w ALL FIRST SECOND'");
            return TRACE_FAILED;
        }
        /* libpcap turns a cooked frame's identifier into the byte order of this machine. */
        const int link_type = pcap_datalink(capture->handle);
        const bool big_endian =
            link_type == LINK_EXPORTED_PDU ? capture->big_endian : __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
        const struct packet packet = {link_type, big_endian, bytes, header->caplen, capture->offset};
        capture->offset += RECORD_HEADER_SIZE + (uint64_t)header->caplen;
        if (header->ts.tv_usec < 0 || header->ts.tv_usec > SECOND) { /* in nanoseconds, as it was opened */
            capture->saw_can = true;
            return record_damaged(trace, packet.offset, "the timestamp's fraction is more than a second");
        }
        const enum packet_result result = packet_read(trace, &packet, &capture->quirks, frame);
        if (result != PACKET_OTHER) {
            capture->saw_can = true;
            frame->time = (int64_t)(uint32_t)header->ts.tv_sec * SECOND + header->ts.tv_usec;
            return result == PACKET_FRAME ? TRACE_FRAME : TRACE_DAMAGED;
        }
    }
}

static void release(struct trace *trace)
{
    const struct capture *capture = trace->state;
    if (capture->handle != NULL) {
        pcap_close(capture->handle);
    }
}

static uint64_t drop_read_ahead(struct trace *trace)
{
    const struct capture *capture = trace->state;
    __fpurge(pcap_file(capture->handle));
    clearerr(pcap_file(capture->handle));
    return capture->offset;
}

const struct trace_format pcap_format = {"pcap",
                                         sizeof(struct capture),
                                         .owns_magic = owns_magic,
                                         .read = read_record,
                                         .release = release,
                                         .drop_read_ahead = drop_read_ahead};
