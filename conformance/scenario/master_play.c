#include "conformance/scenario/master_play.h"

#include "canopen/emcy.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine.h"
#include "conformance/live/bench/machine_stop.h"

#include <string.h>

bool master_goes_on(struct master_play *master)
{
    if (bench_halted(master->bench)) {
        play_end(&master->play, PLAY_NOT_TESTED, "%s", master->bench->halt_reason.message);
    }
    return master->play.state == PLAY_RUNNING;
}

bool master_cannot_go_on(struct master_play *master)
{
    const char *reason = master->bench->attempt.skip_reason;
    return master_goes_on(master) &&
           play_end(&master->play, PLAY_NOT_TESTED, "%s", reason != NULL ? reason : "the node cannot be started");
}

void master_lose_node(struct master_play *master)
{
    bench_end_cycle(master->bench);
    master->image = NULL;
    master->shows_state = false;
}

static void take_boot_up(struct master_play *master)
{
    master->boot_ups++;
    master_lose_node(master);
    if (!master->may_restart) {
        play_end(&master->play, PLAY_FAILED, "the node restarted by itself");
    }
}

bool master_take_frame(struct master_play *master, int64_t until)
{
    struct bench *bench = master->bench;
    const struct logged_frame *logged = bench_next(bench, &master->cursor, until);
    const struct frame *frame = logged != NULL && logged->frame.flags == 0 ? &logged->frame : NULL;
    const uint32_t emergency_id = bench_value(bench, OD_EMCY_COB_ID, 0, ID_EMCY + (uint32_t)bench->node) & COB_ID_MASK;
    if (frame == NULL || frame->length == 0) {
        return logged != NULL;
    }
    if (frame->id == ID_HEARTBEAT + (uint32_t)bench->node && frame->data[0] == NMT_BOOT_UP) {
        take_boot_up(master);
    } else if (frame->id == emergency_id) {
        if (master->emergency_count == MOST_EMERGENCIES) {
            memmove(master->emergencies, master->emergencies + 1, --master->emergency_count * sizeof(uint16_t));
        }
        master->emergencies[master->emergency_count++] = emcy_code_of(frame);
    }
    return true;
}

void master_begin_command(struct master_play *master)
{
    struct bench *bench = master->bench;
    bench->attempt.evidence_from = bench_cursor(bench);
    while (master->cursor < bench->tap.frame_count && master_take_frame(master, 0)) {
    }
    master->boot_ups = 0;
    master->emergency_count = 0;
}

bool master_start_node(struct master_play *master)
{
    struct bench *bench = master->bench;
    if (!bench_stop_machine(bench)) { /* what ran before a restart */
        bench_halt(bench, HALT_NOT_STOPPED, "node %u did not show that its machine stopped", bench->node);
    }
    memset(master->is_dropped, 0, sizeof master->is_dropped);
    master->image = bench_halted(bench) ? NULL : bench_play_master(bench);
    master->heartbeat_period = bench->master->heartbeat_period;
    master->may_restart = false;
    return master->image != NULL ? master_goes_on(master) : master_cannot_go_on(master);
}
