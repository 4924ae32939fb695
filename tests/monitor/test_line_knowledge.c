/* What the monitor makes of nodes that nobody has named, and of a line file. */
#include "tests/monitor/saw_log.h"

#include <string.h>

/* Five seconds from the middle of production, with an I/O module that has one byte in each direction. */
static void write_unnamed_line(void)
{
    REQUIRE(shell("cia420 simulate --bus sim:line --duration 8s --record all.log && tail -n 3500 all.log | "
                  "sed -E 's/(.*) 701#05/&\\n\\1 720#05\\n\\1 1A0#01\\n\\1 220#80/' >line.log")
                .status == 0);
}

static void a_machine_and_the_master_are_guessed_and_marked(void)
{
    static const char *const sources[] = {"line.log", "- < <(cat line.log)"};
    write_unnamed_line();
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        tmux_start(100, 30, "cia420 monitor --speed max %s", sources[i]);
        AWAIT("END");
        AWAIT("master 1 \\(guessed\\) ─");
        AWAIT("saw 10 \\(guessed\\) ─");
        AWAIT("node 32 no profile ─");
        AWAIT("length +[0-9.]+ mm +set 1000.0 mm");
        tmux_press("2 End");
        AWAIT("by a guess from its PDOs");
        tmux_press("Left");
        AWAIT("This node seems to be the master");
    }
}

static void guesses_apply_from_the_first_frame_and_after_a_jump(void)
{
    write_unnamed_line();
    tmux_start(100, 30, "cia420 monitor line.log --paused");
    AWAIT("q Quit");
    tmux_type("..............."); /* one cycle */
    AWAIT("Replay frame 15 ");
    AWAIT("counter +[0-9]+");
    tmux_press("> t 1 Enter");
    AWAIT("PAUSED.*\n Replay frame 7[0-9]{2} ");
    AWAIT("master 1 \\(guessed\\) ─");
    AWAIT("saw 10 \\(guessed\\) ─");
    AWAIT("node 32 no profile ─");
}

static void the_master_of_named_machines_is_called_master(void)
{
    tmux_start(80, 24, "cia420 monitor --bus sim:line");
    AWAIT("master 1 \\(guessed\\) ─");
    AWAIT("saw 10 ─");
}

static void names_come_from_the_line_file(void)
{
    write_saw_log();
    shell("sed -E 's/(.*) 70A#05/&\\n\\1 720#05\\n\\1 1A0#01\\n\\1 701#05/' saw.log >line.log");
    write_file("plant.line",
               "format 1\ndevice 10 saw\nname 10 Große Säge am Ende der Linie 3\nname 32 Door switches\nname 1 PLC\n");
    tmux_start(160, 50, "cia420 monitor line.log --line plant.line --speed max");
    AWAIT("END");
    tmux_press("t 3 . 5 Enter");
    AWAIT("3.500 s +PAUSED");
    AWAIT("Große Säge am Ende der Linie 3 \\(node 10\\) saw ─");
    AWAIT("PLC \\(node 1\\) master \\(guessed\\) ─");
    AWAIT("Door switches \\(node 32\\) no profile ─");
    AWAIT("3.001 Große Säge am Ende der Linie 3 \\(node 10\\) .*\\+fault");
    tmux_resize(80, 24);
    AWAIT("3.001 Gro. 10 .*\\+fault");
}

static void tolerances_come_from_the_line_file_and_the_options(void)
{
    static const char *const cases[][2] = {
        {"", "4 Events] 1! "},
        {"--line plant.line", "4 Events] 2! "},
        {"--sync-period 10", "4 Events] 2! "},
        {"--line plant.line --sync-period 20", "4 Events] 1! "},
    };
    write_saw_log();
    write_file("plant.line", "format 1\nsync-period 10\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        tmux_start(120, 24, "cia420 monitor saw.log --device 10=saw --speed max %s", cases[i][0]);
        AWAIT("END");
        tmux_press("4");
        AWAIT(cases[i][1]);
        if (strstr(cases[i][1], "2!") != NULL) {
            AWAIT("(WARN|FAIL) .*SYNC");
        }
    }
}

const struct test_case test_cases[] = {
    TEST(a_machine_and_the_master_are_guessed_and_marked),    TEST(guesses_apply_from_the_first_frame_and_after_a_jump),
    TEST(the_master_of_named_machines_is_called_master),      TEST(names_come_from_the_line_file),
    TEST(tolerances_come_from_the_line_file_and_the_options), {0},
};
