#include "conformance/live/checks/rpdo_steps.h"

void for_each_rpdo(struct bench *bench, uint8_t type, void (*test)(struct rpdo_probe *probe))
{
    struct rpdo_probe probe;
    for (uint16_t index = OD_RPDO_COMMUNICATION; rpdo_prepare_next(&probe, bench, &index, type);) {
        bench->attempt.evidence_from = bench_cursor(bench);
        test(&probe);
        bench_restore(bench);
    }
}

bool rpdo_start(struct rpdo_probe *probe)
{
    struct bench *bench = probe->bench;
    if (!bench_start(bench)) {
        return false;
    }
    bench_settle(bench);
    sync_producer_cycle(&probe->producer);
    bench->attempt.evidence_from = bench_cursor(bench);
    return true;
}

void rpdo_send_and_wait(struct rpdo_probe *probe, int extra)
{
    rpdo_send(probe, extra);
    bench_pause(probe->bench, probe->bench->settings->sync_period / 2);
}

void rpdo_send_with_sync(struct rpdo_probe *probe, int extra)
{
    rpdo_send_and_wait(probe, extra);
    sync_producer_cycle(&probe->producer);
    bench_settle(probe->bench);
}

bool entry_holds(struct bench *bench, const struct item *item, int64_t wanted)
{
    int64_t value = 0;
    return bench_read(bench, item, &value) && value == wanted;
}

/* A node may have limits that no description shows. Then it does not take the value by SDO either. */
static bool takes_by_sdo(struct rpdo_probe *probe, const struct changed_value *change)
{
    struct bench *bench = probe->bench;
    if (bench_value_obstacle(bench, change->item, change->value) != NULL ||
        bench_write(bench, change->item, change->value).status != SDO_DONE) {
        return false;
    }
    bench_settle(bench);
    return entry_holds(bench, change->item, change->value);
}

static void report_value(struct rpdo_probe *probe, const struct item *item, struct citation citation, const char *what,
                         int64_t wanted, int64_t value, const struct evidence *evidence)
{
    struct bench *bench = probe->bench;
    const struct label expected = item_number_label(item, wanted);
    const struct label observed = item_number_label(item, value);
    struct result *result = bench_breach(bench, citation, item_place(item), "%s %s: the value is %s, not %s",
                                         pdo_name(probe->pdo.index).text, what, observed.text, expected.text);
    bench_cite(bench, bench_compare(bench, result, expected, observed), evidence);
}

bool rpdo_expect_applied(struct rpdo_probe *probe, struct citation citation, const char *what)
{
    struct bench *bench = probe->bench;
    FOR_EACH_CHANGE(change, probe)
    {
        int64_t value = 0;
        if (!bench_read(bench, change->item, &value)) {
            continue;
        }
        const struct evidence evidence = bench_evidence(bench, bench->attempt.evidence_from);
        if (value != change->value && !takes_by_sdo(probe, change)) {
            bench_skip(bench, "the node also refuses the test value by SDO; state its limits in the EDS");
        } else if (bench_tests(bench, value != change->value)) {
            report_value(probe, change->item, citation, what, change->value, value, &evidence);
            return false;
        }
    }
    return true;
}

bool rpdo_expect_ignored(struct rpdo_probe *probe, struct citation citation, const char *what)
{
    FOR_EACH_CHANGE(change, probe)
    {
        int64_t value = 0;
        if (bench_read(probe->bench, change->item, &value) && value != item_number(change->item)) {
            const struct evidence evidence = bench_evidence(probe->bench, probe->bench->attempt.evidence_from);
            report_value(probe, change->item, citation, what, item_number(change->item), value, &evidence);
            return false;
        }
    }
    return true;
}

void rpdo_prove_applied(struct rpdo_probe *probe)
{
    probe->extended = false;
    rpdo_send_with_sync(probe, 0);
    bench_skip(probe->bench, NOT_APPLIED);
    FOR_EACH_CHANGE(change, probe)
    {
        if (entry_holds(probe->bench, change->item, change->value)) {
            bench_tests(probe->bench, false);
        }
    }
}
