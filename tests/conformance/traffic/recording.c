#include "tests/conformance/traffic/recording.h"

#include "canopen/sdo.h"
#include "conformance/traffic/stop_report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define FRAME_GAP (300 * MICROSECOND)

int64_t cycle_time(unsigned cycle)
{
    return ORIGIN + cycle * PERIOD;
}

static struct frame *place(struct recording *recording, struct frame frame)
{
    REQUIRE(recording->count < MOST_FRAMES);
    size_t at = recording->count++;
    for (; at > 0 && recording->frames[at - 1].time > frame.time; at--) {
        recording->frames[at] = recording->frames[at - 1];
    }
    recording->frames[at] = frame;
    return &recording->frames[at];
}

struct frame *insert(struct recording *recording, int64_t time, uint32_t id, const char *data)
{
    struct frame frame = {.time = time, .id = id};
    for (; data[0] != '\0'; data += 2) {
        frame.data[frame.length++] = (uint8_t)strtoul(label_format("%.2s", data).text, NULL, 16);
    }
    return place(recording, frame);
}

void insert_write(struct recording *recording, int64_t time, uint8_t node, uint16_t index, uint8_t sub, size_t size,
                  uint32_t value)
{
    struct frame request =
        sdo_frame(ID_SDO_REQUEST + node, SDO_REQUEST_DOWNLOAD | sdo_expedited_bits(size), index, sub, value);
    struct frame reply = sdo_frame(ID_SDO_REPLY + node, SDO_REPLY_DOWNLOAD, index, sub, 0);
    request.time = time;
    reply.time = time + FRAME_GAP;
    place(recording, request);
    place(recording, reply);
}

static void add_cycle(struct recording *recording, unsigned cycle)
{
    static const struct {
        uint32_t id;
        const char *data;
    } frames[] = {
        {0x080, ""},
        {0x184, "03008813A00F8813"},
        {0x186, "83008813740E"},
        {0x18A, "011000000000"},
        {0x284, "0807A4064006B603"},
        {0x286, "881320BF0200"},
        {0x28A, "0000000050460000"},
        {0x204, "40008813"},
        {0x206, "40008813"},
        {0x20A, "0100881360EA0000"},
    };
    static const uint8_t nodes[] = {COEXTRUDER, CORRUGATOR, SAW};
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        struct frame *frame =
            insert(recording, cycle_time(cycle) + (int64_t)i * FRAME_GAP, frames[i].id, frames[i].data);
        if (frame->id == 0x18A || frame->id == 0x28A) { /* the saw's counters never stand still */
            put_le(frame->data + (frame->id == 0x18A ? 2 : 0), 4, UINT64_C(60) * cycle);
        }
    }
    for (size_t i = 0; i < COUNT_OF(nodes) && cycle % HEARTBEAT_CYCLES == 0; i++) {
        insert(recording, cycle_time(cycle) + 7 * MILLISECOND + (int64_t)i * FRAME_GAP, ID_HEARTBEAT + nodes[i], "05");
    }
}

struct recording *clean_line(void)
{
    static struct recording original;
    static struct recording copy;
    if (original.count == 0) {
        original.profiles[COEXTRUDER] = "coextruder-simple";
        original.profiles[CORRUGATOR] = "corrugator";
        original.profiles[SAW] = "saw";
        original.limits = (struct rule_limits)RULE_DEFAULT_LIMITS;
        for (unsigned cycle = 0; cycle < CYCLES; cycle++) {
            add_cycle(&original, cycle);
        }
    }
    copy = original;
    return &copy;
}

static bool lies_in(const struct frame *frame, unsigned first, unsigned end)
{
    return frame->time >= cycle_time(first) && frame->time < cycle_time(end);
}

struct frame *frame_at(struct recording *recording, uint32_t id, unsigned cycle)
{
    size_t at = 0;
    while (at < recording->count &&
           (recording->frames[at].id != id || recording->frames[at].time < cycle_time(cycle))) {
        at++;
    }
    REQUIRE(at < recording->count);
    return &recording->frames[at];
}

void remove_between(struct recording *recording, size_t first_frame, size_t end_frame)
{
    memmove(&recording->frames[first_frame], &recording->frames[end_frame],
            (recording->count - end_frame) * sizeof *recording->frames);
    recording->count -= end_frame - first_frame;
}

void delay(struct recording *recording, uint32_t id, unsigned cycle, int64_t by)
{
    const size_t at = (size_t)(frame_at(recording, id, cycle) - recording->frames);
    struct frame frame = recording->frames[at];
    remove_between(recording, at, at + 1);
    frame.time += by;
    place(recording, frame);
}

static void remove_where(struct recording *recording, uint32_t id, uint32_t mask, unsigned first, unsigned end)
{
    size_t kept = 0;
    for (size_t i = 0; i < recording->count; i++) {
        if ((recording->frames[i].id & mask) != id || !lies_in(&recording->frames[i], first, end)) {
            recording->frames[kept++] = recording->frames[i];
        }
    }
    recording->count = kept;
}

void remove_id(struct recording *recording, uint32_t id, unsigned first, unsigned end)
{
    remove_where(recording, id, UINT32_MAX, first, end);
}

void remove_all(struct recording *recording, unsigned first, unsigned end)
{
    remove_where(recording, 0, 0, first, end);
}

void remove_tpdos(struct recording *recording, uint8_t node, unsigned first, unsigned end)
{
    remove_id(recording, ID_TPDO1 + node, first, end);
    remove_id(recording, ID_TPDO1 + ID_PDO_STEP + node, first, end);
}

void set_field(struct recording *recording, uint32_t id, unsigned first, unsigned end, size_t offset, size_t size,
               uint64_t value)
{
    for (struct frame *frame = recording->frames; frame < recording->frames + recording->count; frame++) {
        if (frame->id == id && lies_in(frame, first, end)) {
            put_le(frame->data + offset, size, value);
        }
    }
}

void set_length(struct recording *recording, uint32_t id, unsigned first, unsigned end, uint8_t length)
{
    for (struct frame *frame = recording->frames; frame < recording->frames + recording->count; frame++) {
        if (frame->id == id && lies_in(frame, first, end)) {
            frame->length = length;
        }
    }
}

static struct decoder *create_decoder(const struct recording *recording)
{
    static struct catalog *catalog;
    catalog = catalog != NULL ? catalog : catalog_create();
    struct decoder *decoder = decoder_create(catalog);
    for (unsigned node = 1; node <= NODE_ID_MAX; node++) {
        if (recording->profiles[node] != NULL) {
            struct error error;
            const struct named_device device = {.profile = catalog_find(catalog, recording->profiles[node], &error)};
            REQUIRE(device.profile != NULL);
            decoder_name_node(decoder, (uint8_t)node, &device);
        }
    }
    return decoder;
}

const struct run *judge(const struct recording *recording)
{
    static struct run *run;
    struct decoder *decoder = create_decoder(recording);
    struct line *line = line_create(decoder, &recording->limits.line);
    struct rule_engine *engine = rule_engine_create(line, &recording->limits);
    struct plots *plots = plots_create(line);
    struct stops *stops = stops_create(line);
    int64_t next_sample = INT64_MIN;
    line_set_bit_rate(line, recording->bit_rate);
    /* This saw counts by cycles, so its counter is off wherever a test stretches them. */
    rule_engine_suspend(engine, rule_by_id("saw.length-rate"), true);
    for (const struct frame *frame = recording->frames; frame < recording->frames + recording->count; frame++) {
        if (frame->id == LOSS_MARK) {
            line_lose(line, LOSS_DROPPED_FRAMES);
        } else {
            stops_take(stops, line_feed(line, frame));
            next_sample = line->clock.now >= next_sample ? plots_sample(plots) : next_sample;
        }
    }
    line_finish(line);
    stops_finish(stops);
    plots_sample(plots);
    run_free(run);
    run = run_create(RUN_TRAFFIC, "made-up line");
    traffic_suite_run(run, engine, plots);
    stop_report_add(run, stops, plots);
    stops_free(stops);
    plots_free(plots);
    rule_engine_free(engine);
    line_free(line);
    decoder_free(decoder);
    return run;
}

static const char *keep(struct text *text)
{
    const char *string = arena_string(test_arena(), text_string(text));
    text_free(text);
    return string;
}

const char *findings(const struct recording *recording)
{
    const struct run *run = judge(recording);
    struct text text = {0};
    for (size_t i = 0; i < run->results.count; i++) {
        const struct result *result = run->results.items[i];
        if (result->verdict != VERDICT_PASS && result->verdict != VERDICT_SKIP) {
            text_format(&text, "%s%u %s %s", text.length > 0 ? "; " : "", result->place.node,
                        verdict_name(result->verdict), result->check->id + strlen("traffic."));
        }
    }
    return keep(&text);
}

const struct result *result_of(const struct run *run, const char *check_id)
{
    size_t at = 0;
    while (at < run->results.count && strcmp(run->results.items[at]->check->id, check_id) != 0) {
        at++;
    }
    REQUIRE(at < run->results.count);
    return run->results.items[at];
}

const char *properties_of(const struct run *run)
{
    struct text text = {0};
    for (size_t i = 0; i < run->properties.count; i++) {
        text_format(&text, "%s: %s\n", run->properties.items[i].name, run->properties.items[i].value);
    }
    return keep(&text);
}

const char *timeline_of(const struct run *run)
{
    struct text text = {0};
    for (size_t i = 0; i < run->timeline.count; i++) {
        const struct timeline_event *event = &run->timeline.items[i];
        text_format(&text, "%.3f %u %s\n", to_seconds(event->time), event->node, event->text);
    }
    return keep(&text);
}

const char *notes_of(const struct run *run)
{
    struct text text = {0};
    for (size_t i = 0; i < run->notes.count; i++) {
        text_format(&text, "%s\n", run->notes.items[i]);
    }
    return keep(&text);
}

void write_recording(const struct recording *recording, const char *path)
{
    struct text text = {0};
    for (const struct frame *frame = recording->frames; frame < recording->frames + recording->count; frame++) {
        text_format(&text, "(%" PRId64 ".%06" PRId64 ") can0 %s\n", frame->time / SECOND,
                    frame->time % SECOND / MICROSECOND, frame_text(frame).text);
    }
    write_file(path, keep(&text));
}
