/* set() and pulse(). */
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine_stop.h"
#include "conformance/scenario/arguments.h"
#include "conformance/scenario/master_methods.h"
#include "conformance/scenario/master_play.h"
#include "conformance/scenario/signals.h"

#include <stdlib.h>

#define READ_BACK_DELAY (500 * MILLISECOND)

struct set_value {
    struct signal_name signal;
    int64_t count;
    int64_t pulse; /* or 0 */
    bool is_in_rpdo;
};

static bool take_setting(struct play *play, const struct datum *name, const struct datum *value,
                         struct set_value *setting)
{
    const struct entry_target *target = &setting->signal.target;
    if (!take_signal(play, name, SENT_BY_MASTER, &setting->signal)) {
        return false;
    }
    if (target->row != NULL && target->row->access != ACCESS_UNKNOWN && !access_writable(target->row->access)) {
        return play_end(play, PLAY_BROKEN, "'%s' is sent by the device, not by the master", name->string);
    }
    if (bench_item(as_master(play)->bench, target->index, target->sub) == NULL) {
        return play_end(play, PLAY_DOES_NOT_APPLY, "the node has no %s that can be read", target_label(target).text);
    }
    return take_count(play, value, &setting->signal, &setting->count);
}

static bool refuse(struct master_play *master, const struct set_value *settings, size_t count, const char *reason)
{
    struct label what = {""};
    for (size_t i = 0; i < count; i++) {
        label_append(&what, "%s%s", i > 0 ? ", " : "", settings[i].signal.name.text);
    }
    bench_end_cycle(master->bench); /* the image may hold what was refused */
    return play_end(&master->play, PLAY_NOT_TESTED, "%s %s not sent: %s", what.text, count == 1 ? "was" : "were",
                    reason);
}

static bool put_in_image(struct process_image *image, const struct set_value *setting)
{
    const struct signal_name *signal = &setting->signal;
    if (signal->mask == 0) {
        return image_set(image, signal->target.index, signal->target.sub, setting->count);
    }
    return setting->pulse > 0 ? image_pulse(image, signal->mask, setting->pulse)
                              : image_set_bits(image, signal->mask, setting->count != 0);
}

/* Why the guard would refuse a part of it, or NULL. The image has the new values afterwards. */
static const char *find_obstacle(struct master_play *master, struct set_value *settings, size_t count)
{
    struct bench *bench = master->bench;
    struct process_image *image = master->image;
    const char *reason = NULL;
    for (struct set_value *setting = settings; setting < settings + count && reason == NULL; setting++) {
        const struct entry_target *target = &setting->signal.target;
        setting->is_in_rpdo = put_in_image(image, setting);
        if (!setting->is_in_rpdo) {
            reason =
                setting->signal.mask != 0
                    ? "no RPDO of the node carries the control word"
                    : guard_judge_value(bench->guard, bench->node, target->index, target->sub, setting->count).reason;
        }
    }
    for (size_t i = 0; i < image->pdo_count && reason == NULL; i++) {
        struct frame frame;
        if (image_pack_rpdo(image, &image->pdos[i], bus_now(bench->tap.real), &frame)) {
            reason = guard_judge_frame(bench->guard, &frame).reason;
        }
    }
    return reason;
}

/* The guard is asked about all of it first, so that nothing is sent of a command that is allowed only in part. */
static void send_settings(struct master_play *master, struct set_value *settings, size_t count)
{
    struct bench *bench = master->bench;
    struct master_node *node = bench->master->nodes[bench->node];
    if (!guard_node(bench->guard, bench->node)->is_commanded) {
        bench_look_at_machine(bench);
    }
    master_begin_command(master);
    if (!master_goes_on(master)) {
        return;
    }
    if (master->image == NULL) {
        play_end(&master->play, PLAY_BROKEN, "the node is not started; call nmt(\"start\") first, or use write()");
        return;
    }
    for (size_t i = 0; i < count; i++) {
        plot_signal(&master->play, &settings[i].signal, NULL);
    }
    const char *obstacle = find_obstacle(master, settings, count);
    if (obstacle != NULL) {
        refuse(master, settings, count, obstacle);
        return;
    }
    const bool sends_rpdos = node->sends_rpdos;
    node->sends_rpdos = false; /* until the values that go by SDO are there */
    for (const struct set_value *setting = settings; setting < settings + count; setting++) {
        const struct entry_target *target = &setting->signal.target;
        const struct sdo_outcome outcome =
            setting->is_in_rpdo ? (struct sdo_outcome){SDO_DONE}
                                : bench_write(bench, bench_item(bench, target->index, target->sub), setting->count);
        if (master_goes_on(master) && outcome.status != SDO_DONE) {
            play_end(&master->play, PLAY_FAILED, "%s could not be written: %s", target_label(target).text,
                     sdo_outcome_label(&outcome).text);
        }
        if (master->play.state != PLAY_RUNNING) {
            return;
        }
        plot_signal(&master->play, &setting->signal, setting->is_in_rpdo ? NULL : &setting->count);
    }
    node->sends_rpdos = sends_rpdos;
    if (sends_rpdos) {
        master_send_rpdos(bench->master, node, bus_now(bench->tap.real));
    }
    master->read_back_at = bench_now(bench) + READ_BACK_DELAY;
}

/* A Lua table has no order. This one puts a whole control word before its bits. */
static int by_place(const void *left, const void *right)
{
    const struct signal_name *a = &((const struct set_value *)left)->signal;
    const struct signal_name *b = &((const struct set_value *)right)->signal;
    if (a->target.index != b->target.index || a->target.sub != b->target.sub) {
        return a->target.index != b->target.index ? a->target.index - b->target.index : a->target.sub - b->target.sub;
    }
    return (a->mask > b->mask) - (a->mask < b->mask);
}

static void set(struct play *play, const struct datum *arguments)
{
    const struct datum *table = &arguments[0];
    if (!take_settings_table(play, table)) {
        return;
    }
    struct set_value *settings = allocate(table->length, sizeof *settings);
    for (size_t i = 0; i < table->length; i++) {
        take_setting(play, &table->fields[2 * i], &table->fields[2 * i + 1], &settings[i]);
    }
    if (play->state == PLAY_RUNNING) {
        qsort(settings, table->length, sizeof *settings, by_place);
        send_settings(as_master(play), settings, table->length);
    }
    free(settings);
}

static void pulse(struct play *play, const struct datum *arguments)
{
    struct set_value setting = {0};
    if (take_bit(play, &arguments[0], SENT_BY_MASTER, &setting.signal) &&
        take_duration(play, &arguments[1], USUAL_PULSE, &setting.pulse)) {
        setting.pulse = later(setting.pulse, 1);
        send_settings(as_master(play), &setting, 1);
    }
}

const struct method rpdo_methods[] = {{"set", 2, set}, {"pulse", 2, pulse}, {0}};
