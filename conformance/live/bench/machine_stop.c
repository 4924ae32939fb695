#include "conformance/live/bench/machine_stop.h"

#include "master/guard/stop.h"

/* Below the tap, which sends nothing once the run is halted. */
bool bench_stop_machine(struct bench *bench)
{
    struct sdo_client client = sdo_client_make(bench->tap.real, bench->node, bench->settings->tolerate.sdo_timeout);
    client.request = bench->sdo.request;
    if (bench_halted(bench)) {
        bench_end_cycle(bench);
    }
    const enum stop_result result = machine_stop(bench->guard, bench->node, &client, bench->master);
    if (result != STOP_NOT_NEEDED) {
        bench->tap.last_awake = bus_now(bench->tap.real); /* that was no stall */
        bench->needs_reset = true;
    }
    return result != STOP_NOT_SEEN;
}

void bench_end_cycle(struct bench *bench)
{
    master_set_sync(bench->master, 0, ID_SYNC, 0, true);
    if (bench->master->nodes[bench->node] != NULL) {
        bench->master->nodes[bench->node]->sends_rpdos = false;
    }
}
