/* One fault at a time in an otherwise clean line: exactly the finding that names it, and no other. */
#include "tests/conformance/traffic/benches.h"

#include <linux/can/error.h>
#include <string.h>

#define AT(milliseconds) (cycle_time(MIDDLE) + (milliseconds)*MILLISECOND)

static void slow_master(struct recording *line)
{
    for (size_t i = 0; i < line->count; i++) {
        line->frames[i].time += (line->frames[i].time - ORIGIN) / 4;
    }
}

static void silent_bus(struct recording *line)
{
    remove_all(line, MIDDLE, MIDDLE + 15);
}

static void skipped_cycles(struct recording *line, unsigned first, unsigned end)
{
    remove_id(line, ID_SYNC, first, end);
    remove_tpdos(line, COEXTRUDER, first, end);
    remove_tpdos(line, CORRUGATOR, first, end);
    remove_tpdos(line, SAW, first, end);
}

static void skipped_cycle(struct recording *line)
{
    skipped_cycles(line, MIDDLE, MIDDLE + 1);
}

static void skipped_second_cycles(struct recording *line)
{
    skipped_cycles(line, 1, 5);
}

static void skipped_last_cycle(struct recording *line)
{
    skipped_cycles(line, CYCLES - 3, CYCLES - 1);
}

static void sync_ends(struct recording *line)
{
    skipped_cycles(line, MIDDLE, CYCLES);
}

static void only_sync_lost(struct recording *line)
{
    remove_id(line, ID_SYNC, MIDDLE, MIDDLE + 1);
}

static void missing_tpdo(struct recording *line)
{
    remove_id(line, 0x18A, MIDDLE, MIDDLE + 1);
}

static void missing_early_tpdo(struct recording *line)
{
    remove_id(line, 0x18A, 3, 4);
}

static void missing_last_tpdo(struct recording *line)
{
    remove_id(line, 0x186, CYCLES - 2, CYCLES - 1);
}

static void missing_every_tenth(struct recording *line)
{
    for (unsigned cycle = 10; cycle < CYCLES; cycle += 10) {
        remove_id(line, 0x28A, cycle, cycle + 1);
    }
}

static void tpdo_ends(struct recording *line)
{
    remove_id(line, 0x286, MIDDLE, CYCLES);
}

static void missing_tpdo_of_unknown_node(struct recording *line)
{
    line->profiles[SAW] = NULL;
    missing_tpdo(line);
}

static void missing_tpdo_of_configured_type(struct recording *line)
{
    insert_write(line, ORIGIN - 2 * MILLISECOND, SAW, 0x1801, 2, 1, 2);
    for (unsigned cycle = 1; cycle < CYCLES; cycle += 2) {
        remove_id(line, 0x28A, cycle, cycle + 1);
    }
    remove_id(line, 0x28A, MIDDLE, MIDDLE + 1);
}

static void doubled_tpdo(struct recording *line)
{
    insert(line, AT(4), 0x186, "83008813740E");
}

static void doubled_late_in_cycle(struct recording *line)
{
    insert(line, AT(18), 0x186, "83008813740E");
}

static void late_tpdo(struct recording *line)
{
    delay(line, 0x18A, MIDDLE, 16 * MILLISECOND);
}

static void tpdo_after_next_sync(struct recording *line)
{
    delay(line, 0x18A, MIDDLE, 22 * MILLISECOND);
}

static void tpdo_outside_window(struct recording *line)
{
    line->limits.line.pdo_window = 3 * MILLISECOND;
    delay(line, 0x184, MIDDLE, 9 * MILLISECOND);
}

static void short_tpdo(struct recording *line)
{
    set_length(line, 0x18A, MIDDLE, MIDDLE + 1, 4);
}

static void always_long_tpdo(struct recording *line)
{
    set_length(line, 0x286, 0, CYCLES, 8);
}

static void short_rpdo(struct recording *line)
{
    set_length(line, 0x20A, MIDDLE, MIDDLE + 1, 6);
}

static void long_rpdo(struct recording *line)
{
    set_length(line, 0x204, 0, CYCLES, 8);
}

static void short_tpdo_of_unknown_node(struct recording *line)
{
    line->profiles[SAW] = NULL;
    short_tpdo(line);
}

static void short_tpdo_of_inferred_mapping(struct recording *line)
{
    line->profiles[CORRUGATOR] = "puller";
    set_field(line, 0x186, 0, CYCLES, 0, 2, 0x0003);
    set_length(line, 0x286, MIDDLE, MIDDLE + 1, 4);
}

static void reserved_status_bit(struct recording *line)
{
    set_field(line, 0x18A, MIDDLE, MIDDLE + 1, 0, 2, 0x5001);
}

static void reserved_control_bit(struct recording *line)
{
    set_field(line, 0x206, MIDDLE, CYCLES, 0, 2, 0x0044);
}

static void inferred_reserved_bit(struct recording *line)
{
    set_field(line, 0x184, MIDDLE, MIDDLE + 1, 0, 2, 0x0007);
}

static void reserved_configuration_bit(struct recording *line)
{
    insert(line, AT(10), 0x60A, "4010600000000000");
    insert(line, AT(11), 0x58A, "4310600008000000");
}

static void speed_too_low(struct recording *line)
{
    set_field(line, 0x186, MIDDLE, MIDDLE + 1, 2, 2, (uint16_t)-10001);
}

static void set_value_too_high(struct recording *line)
{
    set_field(line, 0x20A, MIDDLE, MIDDLE + 1, 2, 2, 10001);
}

static void accepted_write_too_high(struct recording *line)
{
    insert_write(line, AT(10), SAW, 0x6005, 0, 2, 10001);
}

static void stop_with_start(struct recording *line)
{
    set_field(line, 0x206, MIDDLE, MIDDLE + 10, 0, 2, 0x0043);
}

static void short_command(struct recording *line)
{
    set_field(line, 0x20A, MIDDLE, MIDDLE + 2, 0, 2, 0x0009);
}

static void short_request(struct recording *line)
{
    set_field(line, 0x186, MIDDLE, MIDDLE + 3, 0, 2, 0x00A3);
}

static void short_command_on_change(struct recording *line)
{
    short_command(line);
    remove_id(line, 0x20A, 1, MIDDLE);
    remove_id(line, 0x20A, MIDDLE + 1, MIDDLE + 2);
}

static void never_confirmed(struct recording *line)
{
    set_field(line, 0x204, MIDDLE, CYCLES, 2, 2, 6000);
}

static void ramp_never_confirmed(struct recording *line)
{
    for (unsigned cycle = MIDDLE; cycle < CYCLES; cycle++) {
        set_field(line, 0x204, cycle, cycle + 1, 2, 2, SET_SPEED + cycle);
    }
}

static void never_echoed(struct recording *line)
{
    set_field(line, 0x206, MIDDLE, CYCLES, 2, 2, 6000);
}

static void one_heartbeat_lost(struct recording *line)
{
    remove_id(line, 0x706, MIDDLE, MIDDLE + HEARTBEAT_CYCLES);
}

static void heartbeats_lost(struct recording *line)
{
    remove_id(line, 0x706, MIDDLE, MIDDLE + 50);
}

static void node_dies(struct recording *line)
{
    remove_id(line, 0x70A, CYCLES - 30, CYCLES);
    remove_tpdos(line, SAW, CYCLES - 32, CYCLES);
}

static void heartbeats_lost_while_1017h_is_polled(struct recording *line)
{
    remove_id(line, 0x706, MIDDLE, CYCLES);
    for (unsigned cycle = 0; cycle < CYCLES; cycle += HEARTBEAT_CYCLES) {
        insert(line, cycle_time(cycle) + 10 * MILLISECOND, 0x606, "4017100000000000");
        insert(line, cycle_time(cycle) + 11 * MILLISECOND, 0x586, "4B17100064000000");
    }
}

static void guarding_ends(struct recording *line)
{
    for (unsigned cycle = 0; cycle < CYCLES; cycle += 10) {
        insert(line, cycle_time(cycle) + 10 * MILLISECOND, 0x714, "00")->flags = FRAME_REMOTE;
        if (cycle < MIDDLE) {
            insert(line, cycle_time(cycle) + 11 * MILLISECOND, 0x714, cycle % 20 == 0 ? "05" : "85");
        }
    }
}

static void reboot(struct recording *line)
{
    remove_tpdos(line, SAW, MIDDLE - 2, MIDDLE + 22);
    set_field(line, 0x70A, MIDDLE, MIDDLE + 22, 0, 1, 0x7F);
    insert(line, AT(5), 0x70A, "00");
    insert(line, AT(21 * 20 + 10), ID_NMT, "010A");
}

static void ignored_reset(struct recording *line)
{
    line->limits.line.boot_timeout = SECOND;
    insert(line, AT(15), ID_NMT, "810A");
}

static void dies_in_reset(struct recording *line)
{
    ignored_reset(line);
    remove_tpdos(line, SAW, MIDDLE + 2, CYCLES);
    remove_id(line, 0x70A, MIDDLE + 1, CYCLES);
}

static void stays_dead_through_repeated_resets(struct recording *line)
{
    dies_in_reset(line);
    for (int64_t time = 400; time < 2400; time += 400) {
        insert(line, AT(time), ID_NMT, "820A");
    }
}

/* Node 1 is the master, which does not reset itself. */
static void no_boot_up_after_reset_of_all(struct recording *line)
{
    line->limits.line.boot_timeout = SECOND;
    for (unsigned cycle = 0; cycle < CYCLES; cycle += HEARTBEAT_CYCLES) {
        insert(line, cycle_time(cycle) + 9 * MILLISECOND, 0x701, "05");
    }
    insert(line, AT(15), ID_NMT, "8200");
    insert(line, AT(16), 0x704, "00");
    insert(line, AT(17), 0x706, "00");
}

static void emergency(struct recording *line)
{
    insert(line, AT(10), 0x086, "1042090000000000");
    insert(line, AT(500), 0x086, "0000000000000000");
}

static void aborted_read(struct recording *line)
{
    insert(line, AT(10), 0x60A, "4000700000000000");
    insert(line, AT(11), 0x58A, "8000700000000206");
}

static void unanswered_read(struct recording *line)
{
    insert(line, AT(10), 0x60A, "4000100000000000");
}

static void read_given_up(struct recording *line)
{
    unanswered_read(line);
    insert(line, AT(110), 0x60A, "8000100000000405");
}

static void read_repeated(struct recording *line)
{
    unanswered_read(line);
    insert(line, AT(110), 0x60A, "4000100000000000");
    insert(line, AT(111), 0x58A, "43001000A4010000");
}

static void read_of_absent_node(struct recording *line)
{
    insert(line, AT(10), 0x614, "4000100000000000");
}

static void error_frame(struct recording *line)
{
    insert(line, AT(10), CAN_ERR_PROT | CAN_ERR_BUSERROR, "0000040000000000")->flags = FRAME_ERROR;
}

static void slow_bus(struct recording *line)
{
    line->bit_rate = 62500;
}

static void tpdo_outside_own_window(struct recording *line)
{
    insert_write(line, ORIGIN - 2 * MILLISECOND, SAW, 0x1007, 0, 4, 4000);
    delay(line, 0x18A, MIDDLE, 16 * MILLISECOND);
}

static void tpdo_dropped_under_window(struct recording *line)
{
    insert_write(line, ORIGIN - 2 * MILLISECOND, SAW, 0x1007, 0, 4, 15000);
    missing_tpdo(line);
}

static void counter_drops_out_twice(struct recording *line)
{
    remove_id(line, 0x18A, 40, 50);
    remove_id(line, 0x18A, 140, 150);
}

static void rpdo_pauses(struct recording *line)
{
    remove_id(line, 0x20A, MIDDLE, MIDDLE + 15);
}

static void second_echo_in_table(struct recording *line)
{
    write_file("second-echo.xml", "<profile format='1' name='e' extends='coextruder-simple'><variable index='6100' "
                                  "name='Ramp echo' type='UNSIGNED32' access='ro' echoes='6007'/></profile>");
    line->profiles[COEXTRUDER] = "second-echo.xml";
    never_confirmed(line);
}

static void speed_changed_at_the_machine(struct recording *line)
{
    write_file("local.xml", "<profile format='1' name='l' extends='coextruder-simple'>"
                            "<variable index='6004' set-locally='true'/></profile>");
    line->profiles[COEXTRUDER] = "local.xml";
    set_field(line, 0x184, MIDDLE, CYCLES, 6, 2, 6000);
}

static void speed_of_inferred_type_too_low(struct recording *line)
{
    write_file("inferred-type.xml", "<profile format='1' name='t' extends='corrugator'>"
                                    "<variable index='6000' inferred='type'/></profile>");
    line->profiles[CORRUGATOR] = "inferred-type.xml";
    speed_too_low(line);
}

static void length_counts_without_program(struct recording *line)
{
    set_field(line, 0x20A, MIDDLE, CYCLES, 0, 2, 0);
}

static void length_stands_without_program(struct recording *line)
{
    length_counts_without_program(line);
    set_field(line, 0x28A, 0, CYCLES, 0, 4, 1000);
}

static void long_sync(struct recording *line)
{
    insert(line, AT(10), ID_SYNC, "1122334455667788");
}

static void sync_counter_sticks(struct recording *line)
{
    set_length(line, ID_SYNC, MIDDLE, MIDDLE + 2, 1);
    set_field(line, ID_SYNC, MIDDLE, MIDDLE + 2, 0, 1, 7);
}

static void short_time(struct recording *line)
{
    insert(line, AT(10), ID_TIME, "00");
}

static void short_nmt(struct recording *line)
{
    insert(line, AT(10), ID_NMT, "01");
}

static void short_emergency(struct recording *line)
{
    insert(line, AT(10), 0x086, "000000");
}

static void long_heartbeat(struct recording *line)
{
    set_length(line, 0x706, MIDDLE, MIDDLE + 1, 2);
}

static void tpdo_on_restricted_id(struct recording *line)
{
    insert_write(line, AT(10), SAW, 0x1804, 1, 4, 0x180);
    insert(line, AT(15), 0x180, "00");
}

static void guard_five_times(struct recording *line, const char *second_reply)
{
    for (unsigned i = 0; i < 5; i++) {
        insert(line, cycle_time(10 * i) + 10 * MILLISECOND, 0x714, "00")->flags = FRAME_REMOTE;
        insert(line, cycle_time(10 * i) + 11 * MILLISECOND, 0x714, i % 2 == 0 ? "05" : second_reply);
    }
}

static void guarding_requests_end(struct recording *line)
{
    guard_five_times(line, "85");
}

static void toggle_sticks(struct recording *line)
{
    guard_five_times(line, "05");
    remove_all(line, 50, CYCLES);
}

static void ignored_stop(struct recording *line)
{
    insert(line, AT(10), ID_NMT, "020A");
}

static void tpdos_in_pre_operational(struct recording *line)
{
    set_field(line, 0x70A, 0, CYCLES, 0, 1, 0x7F);
    remove_id(line, 0x28A, 0, CYCLES);
}

static void stop_saw(struct recording *line)
{
    remove_tpdos(line, SAW, 0, CYCLES);
    set_field(line, 0x70A, 0, CYCLES, 0, 1, 0x04);
}

static void reply_in_stopped(struct recording *line)
{
    stop_saw(line);
    insert_write(line, AT(10), SAW, 0x1017, 0, 2, 100);
}

static void emergency_in_stopped(struct recording *line)
{
    stop_saw(line);
    insert(line, AT(10), 0x08A, "0000000000000000");
}

static void reply_for_another_entry(struct recording *line)
{
    unanswered_read(line);
    insert(line, AT(11), 0x58A, "4318100101000000");
}

static void reply_with_an_unused_bit(struct recording *line)
{
    unanswered_read(line);
    insert(line, AT(11), 0x58A, "53001000A4010000");
}

static void two_replies(struct recording *line)
{
    unanswered_read(line);
    insert(line, AT(11), 0x58A, "43001000A4010000");
    insert(line, AT(12), 0x58A, "4300100092010200");
}

enum endurance {
    NEEDS_EXACT_TIMES,
    SURVIVES_JITTER,
    NEEDS_NO_TIMES,
};

#define FAULT(spoil, findings, endurance)  \
    {                                      \
#spoil, spoil, findings, endurance \
    }

static const struct fault {
    const char *name;
    void (*spoil)(struct recording *line);
    const char *findings;
    enum endurance endurance;
} faults[] = {
    FAULT(slow_master, "0 warn sync-period", SURVIVES_JITTER),
    FAULT(silent_bus, "0 warn sync-gap", SURVIVES_JITTER),
    FAULT(skipped_cycle, "0 warn sync-gap", SURVIVES_JITTER),
    FAULT(skipped_second_cycles, "0 warn sync-gap", SURVIVES_JITTER),
    FAULT(skipped_last_cycle, "0 warn sync-gap", SURVIVES_JITTER),
    FAULT(sync_ends, "0 warn sync-gap", SURVIVES_JITTER),
    FAULT(only_sync_lost, "0 warn sync-gap", NEEDS_NO_TIMES),
    FAULT(missing_tpdo, "10 fail pdo-missing", NEEDS_NO_TIMES),
    FAULT(missing_early_tpdo, "10 fail pdo-missing", SURVIVES_JITTER),
    FAULT(missing_last_tpdo, "6 fail pdo-missing", NEEDS_NO_TIMES),
    FAULT(missing_every_tenth, "10 fail pdo-missing", NEEDS_NO_TIMES),
    FAULT(tpdo_ends, "6 fail pdo-missing", NEEDS_NO_TIMES),
    FAULT(missing_tpdo_of_unknown_node, "10 warn pdo-missing", NEEDS_NO_TIMES),
    FAULT(missing_tpdo_of_configured_type, "10 fail pdo-missing", NEEDS_NO_TIMES),
    FAULT(doubled_tpdo, "6 fail pdo-doubled", NEEDS_NO_TIMES),
    FAULT(doubled_late_in_cycle, "6 fail pdo-doubled", NEEDS_NO_TIMES),
    FAULT(late_tpdo, "10 warn pdo-late", SURVIVES_JITTER),
    FAULT(tpdo_after_next_sync, "10 fail pdo-late", NEEDS_NO_TIMES),
    FAULT(tpdo_outside_window, "4 warn pdo-late", NEEDS_EXACT_TIMES),
    FAULT(short_tpdo, "10 fail pdo-length", NEEDS_NO_TIMES),
    FAULT(always_long_tpdo, "6 fail pdo-length", NEEDS_NO_TIMES),
    FAULT(short_rpdo, "10 fail pdo-length", NEEDS_NO_TIMES),
    FAULT(long_rpdo, "4 warn pdo-length", NEEDS_NO_TIMES),
    FAULT(short_tpdo_of_unknown_node, "10 warn pdo-length", NEEDS_NO_TIMES),
    FAULT(short_tpdo_of_inferred_mapping, "6 warn pdo-length", NEEDS_NO_TIMES),
    FAULT(reserved_status_bit, "10 fail reserved-bits", NEEDS_NO_TIMES),
    FAULT(reserved_control_bit, "6 fail reserved-bits", NEEDS_NO_TIMES),
    FAULT(inferred_reserved_bit, "4 warn reserved-bits", NEEDS_NO_TIMES),
    FAULT(reserved_configuration_bit, "10 fail reserved-bits", NEEDS_NO_TIMES),
    FAULT(speed_too_low, "6 fail range", NEEDS_NO_TIMES),
    FAULT(set_value_too_high, "10 fail range", NEEDS_NO_TIMES),
    FAULT(accepted_write_too_high, "10 fail range", NEEDS_NO_TIMES),
    FAULT(stop_with_start, "6 warn stop-start", NEEDS_NO_TIMES),
    FAULT(short_command, "10 warn button-pulse", SURVIVES_JITTER),
    FAULT(short_request, "6 warn button-pulse", SURVIVES_JITTER),
    FAULT(short_command_on_change, "10 warn button-pulse", SURVIVES_JITTER),
    FAULT(never_confirmed, "4 fail confirmation", NEEDS_NO_TIMES),
    FAULT(ramp_never_confirmed, "4 fail confirmation", NEEDS_NO_TIMES),
    FAULT(never_echoed, "6 warn confirmation", NEEDS_NO_TIMES),
    FAULT(one_heartbeat_lost, "6 warn heartbeat", SURVIVES_JITTER),
    FAULT(heartbeats_lost, "6 fail heartbeat", SURVIVES_JITTER),
    FAULT(node_dies, "10 fail heartbeat", SURVIVES_JITTER),
    FAULT(heartbeats_lost_while_1017h_is_polled, "6 fail heartbeat", SURVIVES_JITTER),
    FAULT(guarding_ends, "20 warn heartbeat", NEEDS_NO_TIMES),
    FAULT(reboot, "10 warn reboot", NEEDS_NO_TIMES),
    FAULT(ignored_reset, "10 fail boot-up", SURVIVES_JITTER),
    FAULT(dies_in_reset, "10 warn boot-up", SURVIVES_JITTER),
    FAULT(stays_dead_through_repeated_resets, "10 warn boot-up", SURVIVES_JITTER),
    FAULT(no_boot_up_after_reset_of_all, "10 fail boot-up", SURVIVES_JITTER),
    FAULT(emergency, "6 warn emcy", NEEDS_NO_TIMES),
    FAULT(aborted_read, "10 warn sdo-abort", NEEDS_NO_TIMES),
    FAULT(unanswered_read, "10 warn sdo-unanswered", SURVIVES_JITTER),
    FAULT(read_given_up, "10 warn sdo-unanswered", NEEDS_NO_TIMES),
    FAULT(read_repeated, "10 warn sdo-unanswered", NEEDS_NO_TIMES),
    FAULT(read_of_absent_node, "20 warn sdo-unanswered", SURVIVES_JITTER),
    FAULT(error_frame, "0 warn error-frames", NEEDS_NO_TIMES),
    FAULT(slow_bus, "0 warn bus-load", SURVIVES_JITTER),
    FAULT(tpdo_outside_own_window, "10 warn pdo-late", NEEDS_EXACT_TIMES),
    FAULT(tpdo_dropped_under_window, "10 warn pdo-missing", NEEDS_NO_TIMES),
    FAULT(counter_drops_out_twice, "10 warn pdo-missing", NEEDS_NO_TIMES),
    FAULT(rpdo_pauses, "10 warn rpdo-pause", NEEDS_NO_TIMES),
    FAULT(second_echo_in_table, "4 fail confirmation", NEEDS_NO_TIMES),
    FAULT(speed_changed_at_the_machine, "4 warn confirmation", NEEDS_NO_TIMES),
    FAULT(speed_of_inferred_type_too_low, "6 warn range", NEEDS_NO_TIMES),
    FAULT(length_counts_without_program, "10 fail zero-while-off", NEEDS_NO_TIMES),
    FAULT(length_stands_without_program, "10 fail zero-while-off", NEEDS_NO_TIMES),
    FAULT(long_sync, "0 fail sync-frame", NEEDS_NO_TIMES),
    FAULT(sync_counter_sticks, "0 fail sync-counter", NEEDS_NO_TIMES),
    FAULT(short_time, "0 fail time-frame", NEEDS_NO_TIMES),
    FAULT(short_nmt, "0 fail nmt-frame", NEEDS_NO_TIMES),
    FAULT(short_emergency, "6 fail emcy-frame", NEEDS_NO_TIMES),
    FAULT(long_heartbeat, "6 fail heartbeat-frame", NEEDS_NO_TIMES),
    FAULT(tpdo_on_restricted_id, "10 fail pdo-identifier", NEEDS_NO_TIMES),
    FAULT(guarding_requests_end, "20 warn guarding-requests", SURVIVES_JITTER),
    FAULT(toggle_sticks, "20 fail guarding-toggle", NEEDS_NO_TIMES),
    FAULT(ignored_stop, "10 fail nmt-command", SURVIVES_JITTER),
    FAULT(tpdos_in_pre_operational, "10 fail pdo-state", NEEDS_NO_TIMES),
    FAULT(reply_in_stopped, "10 fail stopped-sdo", NEEDS_NO_TIMES),
    FAULT(emergency_in_stopped, "10 fail stopped-emcy", NEEDS_NO_TIMES),
    FAULT(reply_for_another_entry, "10 fail sdo-protocol", NEEDS_NO_TIMES),
    FAULT(reply_with_an_unused_bit, "10 fail sdo-fields", NEEDS_NO_TIMES),
    FAULT(two_replies, "10 fail node-id", NEEDS_NO_TIMES),
};

static struct recording *spoilt(const struct fault *fault)
{
    struct recording *line = clean_line();
    fault->spoil(line);
    return line;
}

static void expect_findings(const struct recording *line, const struct fault *fault, const char *bench)
{
    const char *found = findings(line);
    EXPECT_THAT(strcmp(found, fault->findings) == 0, "%s, %s: \"%s\" is not \"%s\"", fault->name, bench, found,
                fault->findings);
}

static void each_fault_gives_its_finding_alone(void)
{
    for (const struct fault *fault = faults; fault < faults + COUNT_OF(faults); fault++) {
        expect_findings(spoilt(fault), fault, "exact times");
    }
}

static void jitter_and_milliseconds_hide_no_fault(void)
{
    for (const struct fault *fault = faults; fault < faults + COUNT_OF(faults); fault++) {
        for (uint64_t seed = 1; seed <= 4 && fault->endurance >= SURVIVES_JITTER; seed++) {
            struct recording *line = spoilt(fault);
            make_jittery(line, seed);
            make_coarse(line, seed % 2 == 0 ? MILLISECOND : MICROSECOND);
            expect_findings(line, fault, label_format("seed %u", (unsigned)seed).text);
        }
    }
}

static void faults_of_order_and_content_need_no_times(void)
{
    for (const struct fault *fault = faults; fault < faults + COUNT_OF(faults); fault++) {
        if (fault->endurance == NEEDS_NO_TIMES) {
            struct recording *line = spoilt(fault);
            make_untimed(line);
            expect_findings(line, fault, "no times");
            line = spoilt(fault);
            make_coarse(line, 100 * MILLISECOND);
            expect_findings(line, fault, "steps of 100 ms");
        }
    }
}

static void every_check_has_a_fault_that_trips_it(void)
{
    const struct check *check = NULL;
    for (size_t position = 0; (check = traffic_check_at(position)) != NULL; position++) {
        bool is_tripped = strncmp(check->id, "traffic.", strlen("traffic.")) != 0; /* see tests/conformance/rules/ */
        for (size_t i = 0; i < COUNT_OF(faults); i++) {
            is_tripped = is_tripped || strcmp(strrchr(faults[i].findings, ' ') + 1, strchr(check->id, '.') + 1) == 0;
        }
        EXPECT_THAT(is_tripped, "%s has no fault", check->id);
        EXPECT(&rule_by_id(check->id)->check == check);
    }
}

static void each_finding_has_its_time_clause_and_frames(void)
{
    for (const struct fault *fault = faults; fault < faults + COUNT_OF(faults); fault++) {
        const struct result *result = judge(spoilt(fault))->results.items[0];
        EXPECT_THAT(strstr(result->message, ", at ") != NULL && result->clause != NULL, "%s", fault->name);
        EXPECT_THAT(result->frame_count > 0 || fault->spoil == slow_bus, "%s has no frames", fault->name);
        for (size_t i = 0; i < result->frame_count; i++) {
            EXPECT_THAT(result->frames[i].text != NULL &&
                            (i == 0 || result->frames[i].frame.time >= result->frames[i - 1].frame.time),
                        "%s, frame %zu", fault->name, i);
        }
    }
}

const struct test_case test_cases[] = {
    TEST(each_fault_gives_its_finding_alone),          TEST(jitter_and_milliseconds_hide_no_fault),
    TEST(faults_of_order_and_content_need_no_times),   TEST(every_check_has_a_fault_that_trips_it),
    TEST(each_finding_has_its_time_clause_and_frames), {0},
};
