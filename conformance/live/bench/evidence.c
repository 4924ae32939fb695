/* The frames and the setup that go with a finding. */
#include "conformance/live/bench/findings.h"

#include "analyzer/decoder/decoder.h"
#include "analyzer/decoder/describe.h"
#include "conformance/live/bench/items.h"

static bool concerns_node(const struct bench *bench, const struct frame *frame)
{
    if ((frame->flags & (FRAME_OWN | FRAME_ERROR)) != 0) {
        return true;
    }
    if (!frame_is_plain(frame)) {
        return false;
    }
    const uint8_t sender = frame->id & ID_NODE_MASK;
    return sender == bench->node || !node_scan_has_node(&bench->tap.node_scan, sender);
}

struct evidence bench_evidence(const struct bench *bench, uint64_t from)
{
    const struct bus_tap *tap = &bench->tap;
    struct evidence evidence = {.setup = bench->setup_log.setup};
    from = tap->frame_count - from > HISTORY_LENGTH ? tap->frame_count - HISTORY_LENGTH : from;
    for (; from < tap->frame_count; from++) {
        const struct frame *frame = &tap->history[from % HISTORY_LENGTH].frame;
        if (!concerns_node(bench, frame)) {
            continue;
        }
        for (size_t i = EVIDENCE_HEAD; evidence.count == EVIDENCE_LENGTH && i + 1 < EVIDENCE_LENGTH; i++) {
            evidence.frames[i] = evidence.frames[i + 1];
        }
        evidence.count -= evidence.count == EVIDENCE_LENGTH;
        evidence.frames[evidence.count++] = *frame;
    }
    return evidence;
}

struct evidence bench_latest_frames(const struct bench *bench)
{
    const uint64_t count = bench->tap.frame_count;
    return bench_evidence(bench, count > EVIDENCE_LENGTH ? count - EVIDENCE_LENGTH : 0);
}

struct evidence evidence_of_exchange(const struct frame *request, const struct frame *reply)
{
    return (struct evidence){{*request, *reply}, reply->id != 0 ? 2 : 1};
}

/* "Operational, after writing 1800:02 = 1, 1017:00 = 25". Writes of a starting value are left out. */
static const char *describe_setup(struct bench *bench, const struct setup *setup)
{
    struct text text = {0};
    const char *joint = setup->has_more ? ", after writing, among others," : ", after writing";
    if (setup->state == NMT_BOOT_UP) {
        return NULL;
    }
    text_append(&text, nmt_state_name(setup->state));
    for (const struct setup_write *write = setup->writes; write < setup->writes + setup->count; write++) {
        const struct item *item = bench_item(bench, write->index, write->sub);
        uint8_t bytes[sizeof(uint64_t)];
        put_le(bytes, sizeof bytes, write->value);
        if (item != NULL && item_is_number(item) && item_decode(item, bytes) != item_number(item)) {
            text_format(&text, "%s %s = %s", joint, place_label(item_place(item)).text,
                        item_number_label(item, item_decode(item, bytes)).text);
            joint = ",";
        }
    }
    const char *description = arena_string(&bench->run->arena, text_string(&text));
    text_free(&text);
    return description;
}

struct result *bench_cite(struct bench *bench, struct result *result, const struct evidence *evidence)
{
    if (result == &bench->attempt.discarded || evidence->count == 0) {
        result->frame_count = 0;
        return result;
    }
    struct arena *arena = &bench->run->arena;
    struct evidence_frame *frames = arena_allocate(arena, evidence->count * sizeof *frames);
    struct decoder *decoder = decoder_create(bench->catalog);
    struct text text = {0};
    decoder_name_node(decoder, bench->node,
                      &(struct named_device){.profile = bench->profile, .dictionary = bench->eds});
    for (size_t i = 0; i < evidence->count; i++) {
        text_clear(&text);
        /* Frames may have been left out, so the decoder cannot tell what went unanswered or unasked. */
        struct message message = *decoder_feed(decoder, &evidence->frames[i]);
        message.remarks &= ~(unsigned)REMARK_STRAY;
        message.dropped = NULL;
        describe_message(&text, &message);
        frames[i] = (struct evidence_frame){evidence->frames[i], arena_string(arena, text_string(&text))};
    }
    text_free(&text);
    decoder_free(decoder);
    result->setup = describe_setup(bench, &evidence->setup);
    result->frames = frames;
    result->frame_count = evidence->count;
    return result;
}

struct result *bench_cite_item(struct bench *bench, struct result *result, const struct item *item)
{
    const struct evidence evidence = evidence_of_exchange(&item->request, &item->reply);
    return bench_cite(bench, result, &evidence);
}

struct result *bench_cite_transfer(struct bench *bench, struct result *result)
{
    const struct evidence evidence = bench_evidence(bench, bench->attempt.transfer_from);
    return bench_cite(bench, result, &evidence);
}
