#include "tests/analyzer/decoder/bench.h"

#include "analyzer/decoder/describe.h"
#include "canopen/sdo.h"

#include <stdlib.h>
#include <string.h>

enum {
    NODE = 10,
};

static struct {
    struct catalog *catalog;
    struct decoder *decoder;
    struct named_device devices[NODE_ID_MAX + 1];
    struct frame frame;
} bench;

void start(const char *device)
{
    bench.catalog = bench.catalog != NULL ? bench.catalog : catalog_create();
    decoder_free(bench.decoder);
    for (size_t node = 0; node < COUNT_OF(bench.devices); node++) {
        named_device_free(&bench.devices[node]);
        bench.devices[node] = (struct named_device){0};
    }
    bench.decoder = decoder_create(bench.catalog);
    if (device != NULL) {
        name_node(NODE, device);
    }
}

void name_node(uint8_t node, const char *device)
{
    struct error error = {""};
    REQUIRE(EXPECT_THAT(named_device_add(&bench.devices[node], device, bench.catalog, &error), "%s", error.message));
    decoder_name_node(bench.decoder, node, &bench.devices[node]);
}

struct decoder *the_decoder(void)
{
    return bench.decoder;
}

const struct message *feed_frame(struct frame frame)
{
    frame.time += bench.frame.time + MILLISECOND;
    bench.frame = frame;
    /* Nothing may rely on the bytes past the length. */
    memset(bench.frame.data + frame.length, 0xA5, sizeof frame.data - frame.length);
    return decoder_feed(bench.decoder, &bench.frame);
}

const struct message *feed(const char *frames)
{
    const struct message *message = NULL;
    for (char *rest = arena_string(test_arena(), frames); rest != NULL;) {
        char *at = NULL;
        struct frame frame = {.id = (uint32_t)strtoul(strsep(&rest, " "), &at, 16)};
        REQUIRE(*at++ == '#');
        frame.flags = *at == 'R' ? FRAME_REMOTE : 0;
        for (; strlen(at) >= 2; at += 2) {
            const char digits[] = {at[0], at[1], '\0'};
            frame.data[frame.length++] = (uint8_t)strtoul(digits, NULL, 16);
        }
        message = feed_frame(frame);
    }
    return message;
}

const char *words_of(const struct message *message)
{
    struct text text = {0};
    describe_message(&text, message);
    const char *copy = arena_string(test_arena(), text_string(&text));
    text_free(&text);
    return copy;
}

const char *words(const char *frames)
{
    return words_of(feed(frames));
}

const struct message *sdo_read(uint16_t index, uint8_t sub, uint32_t value, size_t size)
{
    feed_frame(sdo_frame(ID_SDO_REQUEST + NODE, SDO_REQUEST_UPLOAD, index, sub, 0));
    return feed_frame(sdo_frame(ID_SDO_REPLY + NODE, SDO_REPLY_UPLOAD | sdo_expedited_bits(size), index, sub, value));
}

const struct message *sdo_write(uint16_t index, uint8_t sub, uint32_t value, size_t size)
{
    feed_frame(sdo_frame(ID_SDO_REQUEST + NODE, SDO_REQUEST_DOWNLOAD | sdo_expedited_bits(size), index, sub, value));
    return feed_frame(sdo_frame(ID_SDO_REPLY + NODE, SDO_REPLY_DOWNLOAD, index, sub, 0));
}
