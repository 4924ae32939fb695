#include "tests/monitor/saw_log.h"

#include <string.h>

static void line_view_shows_a_device_in_its_own_words(void)
{
    replay_saw_log(80, 24, "--speed max --bitrate 250000 --device 20=corrugator");
    AWAIT("END");
    AWAIT("▸ saw 10 .* Operational +heartbeat 0.1 s");
    AWAIT("FAULT▲ +ALARM▲ +ready▼ +cutting▼ +enabled");
    AWAIT("length +1234.5 mm +set 6000.0 mm");
    AWAIT("counter +74764");
    AWAIT("product_speed +12000 mm/min");
    AWAIT("corrugator 20 .* not heard");
    /* Each second has 50 cycles of 55, 115, 135 and 135 bits, and 10 heartbeats of 65. */
    AWAIT("Replay frame 843 +250 kbit/s +Error frames 0 +Damaged 0");
    AWAIT("Load \\[\\| +] +9.1 % +210 frames/s +SYNC 20.00 ms +Jitter 0.00 ms");
}

static void line_view_names_the_simulated_line(void)
{
    tmux_start(80, 24, "cia420 monitor --bus sim:line");
    AWAIT("Link up +500 kbit/s .* Dropped 0");
    AWAIT("coextruder-advanced 4 .*Operational");
    AWAIT("corrugator 6 .*Operational");
    AWAIT("puller 8 .*Operational");
    AWAIT("saw 10 .*Operational");
    AWAIT("SYNC (19|20)\\.[0-9]+ ms");
    AWAIT("melt_pressure_3 [0-9.]+ bar +output [0-9.]+ kg/h");
    tmux_press("End Up Enter");
    AWAIT("puller 8 +\\(4 of 5\\)");
    tmux_press("Escape");
    AWAIT("▸ puller 8");
}

static void line_view_scrolls_through_a_full_bus(void)
{
    shell("for n in $(seq 127); do for t in 1 2 3; do printf '(%%d.%%03d) can0 %%03X#7F\\n' $t $n $((0x700 + n)); "
          "done; done | sort >full.log");
    tmux_start(80, 24, "cia420 monitor full.log --speed max");
    AWAIT("nodes 1 to 19 of 127");
    tmux_press("End");
    AWAIT("▸ node 127 .*Pre-operational");
    AWAIT("nodes 109 to 127 of 127");
    tmux_press("3 v");
    AWAIT("^ 715 .*↓ more");
    tmux_press("End");
    AWAIT("^▸77F +3 +1.0 s heartbeat node 127");
}

static void line_view_shows_a_lost_heartbeat(void)
{
    write_saw_log();
    shell("awk 'NR < 400 || !/70A#/' saw.log >lost.log");
    tmux_start(80, 24, "cia420 monitor lost.log --speed max --device 10=saw");
    AWAIT("saw 10 .* HEARTBEAT LOST +2\\.[0-9] s");
}

static void line_view_shows_a_node_that_never_booted(void)
{
    write_saw_log();
    shell("printf '(1004.0) can0 000#810A\\n' >>saw.log; seq -f '(%%.1f) can0 701#05' 1005 1012 "
          ">>saw.log");
    tmux_start(80, 24, "cia420 monitor saw.log --speed max --device 10=saw");
    AWAIT("saw 10 .* NO BOOT-UP");
}

static void device_view_shows_every_bit(void)
{
    static const char *const expected[] = {
        "Status 1030h",
        "○ ready",
        "○ sample",
        "● FAULT",
        "● ALARM",
        "○ f3_ready\\?",
        "● enabled",
        "○ start_program",
        "Control 0001h",
        "● program_on",
        "○ f1_stop\\?",
        "○ groove_mode",
        "● speed_measuring",
        "● cut_depth",
        "○ height_adjustment",
        "○ groove_count",
        "length +1234.5 mm +6000.0 mm +▃+$",
        "counter +74764 +▁.*▆$",
        "TPDO 1 1.00 ms",
        "TPDO 2 2.00 ms",
        "3.005 .*2310h",
    };
    replay_saw_log_to_end(80, 24);
    tmux_press("2");
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        AWAIT(expected[i]);
    }
    tmux_press("End");
    AWAIT("0.506 read 6010:00");
    AWAIT("↑ more");
}

static void a_renamed_set_value_stays_beside_its_actual_value(void)
{
    write_saw_log();
    write_file("renamed.xml", "<profile format='1' name='s' extends='saw'>"
                              "<variable index='6002' signal='cut_length'/></profile>");
    tmux_start(80, 24, "cia420 monitor saw.log --speed max --device 10=renamed.xml");
    AWAIT("length +1234.5 mm +set 6000.0 mm");
}

static void a_short_pulse_stays_marked(void)
{
    write_saw_log();
    shell("head -n 400 saw.log >cut.log; cp saw.log late.log; echo '(1010.0) can0 080#' >>late.log");
    tmux_start(160, 50, "cia420 monitor cut.log --speed max --device 10=saw");
    AWAIT("END");
    tmux_press("2");
    AWAIT("1 ○ cutting▼ +A cut is in progress +was on 100 ms");
    AWAIT("TPDO 2 +95( +2.00){5}");
    tmux_start(160, 50, "cia420 monitor late.log --speed max --device 10=saw");
    AWAIT("END");
    tmux_press("2");
    AWAIT("1 ○ cutting +A cut is in progress +8.9 s ago");
}

static void traffic_view_scrolls_searches_and_filters(void)
{
    replay_saw_log_to_end(80, 24);
    tmux_press("3");
    AWAIT("3.981 18A TPDO1 saw 10 +status: fault alarm enabled +counter 74764");
    tmux_press("Home");
    AWAIT("^▸ +0.000 080 SYNC");
    tmux_press("Down");
    AWAIT("TPDO1 saw 10 0.001 +18A#011045230100");
    tmux_press("End /");
    tmux_type("CUTTING");
    tmux_press("Enter");
    AWAIT("^▸ +1.081 18A");
    tmux_press("n n N");
    AWAIT("^▸ +1.061 18A");
    tmux_press("/ x y z Enter");
    AWAIT("No row matches: xyz");
    tmux_press("End f");
    tmux_type("emcy|sdox");
    tmux_press("BSpace Enter");
    AWAIT("filter: emcy\\|sdo$");
    AWAIT("0.505 60A SDO>.*\n +0.506 58A SDO<.*\n! +3.005 08A EMCY.*\n *\n");
    tmux_press("Escape");
    AWAIT("3.983 20A RPDO1");
    tmux_press("Right");
    AWAIT("RPDO1 saw 10 +…_on +sync_speed 45.00 %");
    tmux_press("Left c");
    AWAIT_GONE("RPDO1");
    AWAIT("3.961 18A.*\n +3.981 18A");
}

static void traffic_view_has_a_row_per_identifier(void)
{
    replay_saw_log_to_end(160, 50);
    tmux_press("3 v");
    AWAIT("^ 080 +200 +20 ms +SYNC.*\n!08A +1 +1023030000000000 EMCY.*\n 18A +200 +20 ms +30100C240100 +TPDO1");
    EXPECT_HIDES(tmux_screen(), "↓ more");
    AWAIT("^ 70A +40 +100 ms +05 +heartbeat saw 10 +Operational");
}

/* Waits until the heading counts more frames than before, and so until the drawing before that one is complete. */
static const char *await_newer_frames(void)
{
    const char *heading = strstr(AWAIT("PAUSED, [0-9]+ newer"), "PAUSED, ");
    AWAIT_GONE(label_format("%.*s", (int)strcspn(heading, "\n"), heading).text);
    return AWAIT("PAUSED, [0-9]+ newer");
}

static const char *rows_under_heading(const char *screen)
{
    return strchr(strstr(screen, "PAUSED, "), '\n');
}

static void pausing_a_live_list_keeps_it_while_frames_come(void)
{
    tmux_start(80, 24, "cia420 monitor --bus sim:line");
    AWAIT("q Quit");
    tmux_press("3");
    AWAIT("TPDO1");
    tmux_press("Space");
    const char *before = rows_under_heading(await_newer_frames());
    EXPECT_SHOWS(before, "^ [0-9:.]+ [0-9A-F]{3} ");
    EXPECT_STRING(rows_under_heading(await_newer_frames()), before);
    tmux_press("Space");
    AWAIT_GONE("PAUSED");
}

static void events_view_has_findings_and_timeline(void)
{
    replay_saw_log_to_end(80, 24);
    tmux_press("4");
    AWAIT("4 Events] 1! ");
    AWAIT("Findings 0 failures, 1 warning");
    AWAIT("WARN +saw 10 .*2310h");
    AWAIT("1.001 saw 10 .*\\+cutting.*\n! +2.001 saw 10 .*\\+alarm.*\n! +3.001 saw 10 .*\\+fault");
    tmux_press("v");
    AWAIT("WARN +saw 10 traffic.emcy");
    AWAIT("3.005 08A#1023030000000000");
    tmux_press("/");
    tmux_type("cutting");
    tmux_press("Enter Enter");
    AWAIT("^▸ +1.001 18A TPDO1 saw 10 +status: ready cutting");
    tmux_press("Escape");
    AWAIT("^▸ +1.001 saw 10 .*\\+cutting");
}

static void a_node_gets_a_profile_from_the_menu(void)
{
    write_saw_log();
    tmux_start(80, 24, "cia420 monitor saw.log --paused");
    AWAIT("Paused before the first frame");
    tmux_press(". . . . . . . . . .");
    AWAIT("node 10 no profile");
    AWAIT("press p and choose its profile");
    tmux_press("i");
    AWAIT("That key needs a bus");
    tmux_press("p");
    AWAIT("Profile of node 10");
    tmux_press("s");
    AWAIT("▸ saw +Saw");
    tmux_press("Enter");
    AWAIT("▸ saw 10");
    AWAIT("status +ready +enabled");
    AWAIT("saw 10 +is Operational");
    AWAIT("length +1234.5 mm");
}

static void help_and_footer_name_the_keys(void)
{
    replay_saw_log(80, 24, "--paused");
    AWAIT("Space Resume +\\. Step +e Event .*\\? Help +q Quit");
    tmux_press("?");
    AWAIT("e jump to the next event");
    AWAIT("i identify it by SDO reads");
    EXPECT_HIDES(AWAIT("3! findings"), "…");
    tmux_press("q");
    AWAIT("saw 10 .*not heard");
}

const struct test_case test_cases[] = {
    TEST(line_view_shows_a_device_in_its_own_words),
    TEST(line_view_names_the_simulated_line),
    TEST(line_view_scrolls_through_a_full_bus),
    TEST(line_view_shows_a_lost_heartbeat),
    TEST(line_view_shows_a_node_that_never_booted),
    TEST(device_view_shows_every_bit),
    TEST(a_renamed_set_value_stays_beside_its_actual_value),
    TEST(a_short_pulse_stays_marked),
    TEST(traffic_view_scrolls_searches_and_filters),
    TEST(traffic_view_has_a_row_per_identifier),
    TEST(pausing_a_live_list_keeps_it_while_frames_come),
    TEST(events_view_has_findings_and_timeline),
    TEST(a_node_gets_a_profile_from_the_menu),
    TEST(help_and_footer_name_the_keys),
    {0},
};
