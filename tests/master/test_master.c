#include "canopen/bus/memory_bus.h"
#include "canopen/sdo_client.h"
#include "master/master_bus.h"
#include "profiles/catalog.h"
#include "tests/harness/harness.h"

static struct {
    struct catalog *catalog;
    struct master *master;
    struct master_node *saw;
    struct master_bus host;
    struct bus *bus;
} rig;

/* A master on an empty bus, with the PDOs that CiA 420-4 gives a saw on node 10. */
static void begin(void)
{
    struct error error;
    rig.catalog = catalog_create();
    rig.master = master_create();
    rig.bus = master_bus_init(&rig.host, rig.master, memory_bus_open("empty"));
    rig.saw = master_add_node(rig.master, 10, catalog_find(rig.catalog, "saw", &error), NULL);
    image_add_pdo(&rig.saw->image,
                  &(struct pdo){0x1400, 0x20A, 1, 3, {{0x6020, 0, 16}, {0x6005, 0, 16}, {0x6002, 0, 32}}});
    image_add_pdo(&rig.saw->image, &(struct pdo){0x1800, 0x18A, 1, 2, {{0x6030, 0, 16}, {0x6000, 0, 32}}});
    image_add_pdo(&rig.saw->image, &(struct pdo){0x1801, 0x28A, 1, 2, {{0x6001, 0, 32}, {0x6007, 0, 32}}});
}

static void end(void)
{
    bus_close(rig.host.inner);
    master_free(rig.master);
    catalog_free(rig.catalog);
}

/* "20:080# " for each frame until that time, with its time in ms. */
static const char *frames_until(int milliseconds)
{
    const char *all = "";
    for (struct frame frame; bus_receive(rig.bus, &frame, milliseconds * MILLISECOND) == BUS_OK;) {
        all = arena_format(test_arena(), "%s%d:%s ", all, (int)(frame.time / MILLISECOND), frame_text(&frame).text);
    }
    return all;
}

static void a_new_master_is_silent_and_sync_counts(void)
{
    begin();
    EXPECT_STRING(frames_until(100), "");
    master_set_sync(rig.master, 10 * MILLISECOND, 0x90, 2, false);
    master_set_heartbeat(rig.master, 126, 25 * MILLISECOND);
    EXPECT_STRING(frames_until(129), "100:090#01 100:77E#05 110:090#02 120:090#01 125:77E#05 ");
    master_set_heartbeat(rig.master, 126, 0);
    rig.master->sync.held = true;
    EXPECT_STRING(frames_until(200), "");
    master_step_sync(rig.master, bus_now(rig.bus));
    master_send_nmt(rig.master, NMT_START, 10);
    EXPECT_INT(rig.master->sync.due, 210 * MILLISECOND);
    EXPECT_STRING(frames_until(300), "200:090#02 200:000#010A ");
    end();
}

static void rpdos_carry_the_image_once_it_is_whole(void)
{
    begin();
    struct process_image *image = &rig.saw->image;
    master_set_sync(rig.master, 20 * MILLISECOND, ID_SYNC, 0, false);
    rig.saw->sends_rpdos = true;
    EXPECT(image_set_role(image, ROLE_SET_LENGTH, 10000));
    EXPECT(image_set_bits(image, image_control_bit(image, ROLE_PROGRAM_ON), true));
    EXPECT(!image_set_role(image, ROLE_SET_SPEED, 1) && !image_set(image, 0x6000, 0, 1));
    EXPECT_STRING(frames_until(19), "0:080# ");
    image_set(image, 0x6005, 0, 0);
    EXPECT(image_pulse(image, image_control_bit(image, ROLE_MANUAL_CUT), 30 * MILLISECOND));
    EXPECT_STRING(frames_until(79), "20:080# 30:20A#0900000010270000 40:080# 50:20A#0900000010270000 60:080# "
                                    "70:20A#0100000010270000 ");
    image_pulse(image, image_control_bit(image, ROLE_MANUAL_CUT), SECOND);
    image_set(image, 0x6020, 0, 0);
    EXPECT_STRING(frames_until(99), "80:080# 90:20A#0000000010270000 ");
    rig.saw->sends_rpdos = false;
    EXPECT_STRING(frames_until(119), "100:080# ");
    end();
}

static void tpdos_and_heartbeats_are_kept(void)
{
    begin();
    const struct frame frames[] = {frame_make(0x18A, (const uint8_t[]){3, 0, 1, 0, 0, 0}, 6),
                                   frame_make(0x18A, (const uint8_t[]){0, 0, 2, 0, 0}, 5),
                                   frame_make(0x28A, (const uint8_t[]){0, 0, 0, 0, 0xFE, 0xFF, 0xFF, 0xFF}, 8),
                                   frame_make(0x70A, NULL, 1), frame_make(0x70A, (const uint8_t[]){0x7F}, 1)};
    EXPECT(image_status_word(&rig.saw->image) == NULL);
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        rig.master->station.receive(&rig.master->station, &frames[i]);
    }
    EXPECT(image_status_bit(&rig.saw->image, ROLE_CUTTING) && !image_status_bit(&rig.saw->image, ROLE_FAULT));
    EXPECT_INT(image_input_role(&rig.saw->image, ROLE_COUNTER)->value, 1);
    EXPECT_INT(image_input_role(&rig.saw->image, ROLE_PRODUCT_SPEED)->value, -2);
    EXPECT_INT(rig.saw->boot_ups, 1);
    EXPECT_INT(rig.saw->state, NMT_PRE_OPERATIONAL);
    end();
}

static void sync_goes_on_during_an_sdo_transfer(void)
{
    begin();
    master_set_sync(rig.master, 20 * MILLISECOND, ID_SYNC, 0, false);
    struct sdo_client client = sdo_client_make(rig.bus, 10, 990 * MILLISECOND);
    uint8_t bytes[4];
    EXPECT_INT(sdo_upload(&client, 0x1000, 0, bytes, sizeof bytes).status, SDO_SILENT);
    EXPECT_INT(rig.host.inner->sent, 50 + 2); /* with the request and its abort */
    end();
}

const struct test_case test_cases[] = {
    TEST(a_new_master_is_silent_and_sync_counts),
    TEST(rpdos_carry_the_image_once_it_is_whole),
    TEST(tpdos_and_heartbeats_are_kept),
    TEST(sync_goes_on_during_an_sdo_transfer),
    {0},
};
