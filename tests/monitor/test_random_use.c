/* Keys, frames and sizes at random, without a terminal. The sanitizers see the rest. */
#include "monitor/keys.h"
#include "monitor/screen/terminal.h"
#include "monitor/views/views.h"
#include "simulator/simulation.h"
#include "tests/harness/harness.h"

#include <locale.h>

static uint32_t random_key(uint64_t *seed)
{
    size_t count = 1;
    while (binding_at(count) != NULL) {
        count++;
    }
    const struct binding *binding = binding_at(test_random(seed) % count);
    const uint32_t key = binding->keys[test_random(seed) % COUNT_OF(binding->keys)];
    const uint32_t others[] = {binding->keys[0], binding->keys[0], PRESS_ENTER, PRESS_BACKSPACE, 0x5207};
    return key != PRESS_NONE ? key : others[test_random(seed) % COUNT_OF(others)];
}

static void feed_a_little(struct receiver *receiver, struct bus *bus, uint64_t *seed, bool noisy)
{
    for (uint64_t count = test_random(seed) % 40; count > 0; count--) {
        struct frame frame;
        REQUIRE(bus_receive(bus, &frame, NEVER) == BUS_OK);
        if (noisy && test_random(seed) % 50 == 0) {
            frame.id = (uint32_t)(test_random(seed) % FRAME_ID_COUNT);
        }
        if (noisy && test_random(seed) % 20 == 0) {
            put_le(frame.data, FRAME_CLASSIC_SIZE, test_random(seed));
        }
        receiver_accept(receiver, &frame);
    }
}

static bool is_plain_ascii(const struct canvas *canvas)
{
    for (int i = 0; i < canvas->width * canvas->height; i++) {
        const uint32_t code = canvas->cells[i].code;
        if (code < ' ' || code > '~') {
            return false;
        }
    }
    return true;
}

static void use_at_random(uint64_t seed, bool live, bool noisy)
{
    struct error error;
    struct catalog *catalog = catalog_create();
    struct bus *bus = simulation_open(&(struct simulation_request){"line"}, catalog, &error);
    struct decoder *decoder = decoder_create(catalog);
    const char *path = "a-name-that-is-longer-than-the-room-in-the-top-bar";
    const struct source_request request = {0};
    write_file(path, "(1.0) can0 080#\n");
    struct source *source = live ? source_of_bus(bus, &request) : source_of_trace(path, &request, &error);
    struct receiver *receiver = receiver_create(source, decoder, catalog, NULL, (struct replay){.speed = 1});
    receiver->facts.name = path;
    struct ui ui = ui_create(receiver);
    struct canvas canvas = {0};
    unsigned views = 0;
    for (int turn = 0; turn < 1500; turn++) {
        canvas.ascii = turn % 2 == 0;
        canvas_reset(&canvas, 70 + (int)(test_random(&seed) % 130), 20 + (int)(test_random(&seed) % 45));
        screen_draw(&ui, &canvas);
        REQUIRE(!canvas.ascii || is_plain_ascii(&canvas));
        keys_press(&ui, random_key(&seed));
        views |= 1U << ui.view;
        if (turn > 100) { /* the empty screens get their turn first */
            feed_a_little(receiver, bus, &seed, noisy);
        }
    }
    EXPECT_INT(views, (1U << VIEW_COUNT) - 1);
    struct text summary = {0};
    EXPECT(recording_finish(&receiver->recording, &summary, &error));
    text_free(&summary);
    canvas_free(&canvas);
    ui_free(&ui);
    receiver_free(receiver);
    source_close(source);
    decoder_free(decoder);
    bus_close(bus);
    catalog_free(catalog);
}

static void survives_any_keys_at_any_size(void)
{
    REQUIRE(setlocale(LC_CTYPE, "C.UTF-8") != NULL);
    for (uint64_t seed = 1; seed <= 4; seed++) {
        use_at_random(seed, seed % 2 == 0, seed > 2);
    }
}

const struct test_case test_cases[] = {
    TEST(survives_any_keys_at_any_size),
    {0},
};
