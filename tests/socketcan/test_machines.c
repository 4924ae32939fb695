/* `test --allow-run` against the saw and the corrugator of machines.py, which share no code with the simulator. */
#include "tests/socketcan/simulated.h"

#define SAW "--only 'behaviour.saw-*' "
#define DRIVE "--profile corrugator --only 'behaviour.drive-*' "

struct verdicts {
    int status;
    const char *passed;   /* the ids without their group, sorted, each followed by a blank */
    const char *failed;   /* likewise */
    const char *warned;   /* likewise */
    const char *happened; /* by the machine's own account */
};

static const char *ids_with(const char *verdict)
{
    return shell("sed -n 's/.* %s: .*\\[behaviour\\.\\(.*\\)\\]$/\\1/p' out.txt | LC_ALL=C sort -u | tr '\\n' ' '",
                 verdict)
        .out;
}

static struct verdicts run_machine(const char *machine, const char *options)
{
    const struct outcome outcome =
        shell("rm -f told; $SOURCE_DIR/tests/socketcan/machines.py \"${CIA420_VCAN:-vcan0}\" 10 %s >told & machine=$!;"
              "while kill -0 $machine && ! grep -qs ready told; do sleep 0.1; done;"
              "cia420 test " VCAN
              "--node 10 --allow-run --yes --verbose --reaction-time 600ms --reaction-limit 1500ms %s >out.txt;"
              "status=$?; kill $machine; exit $status",
              machine, options);
    EXPECT_THAT(outcome.status < 2, "%s: %s%s", machine, read_file("out.txt"), outcome.err);
    return (struct verdicts){outcome.status, ids_with("pass"), ids_with("fail"), ids_with("warn"), read_file("told")};
}

static void a_good_saw_passes(void)
{
    const struct verdicts saw = run_machine("saw", SAW);
    EXPECT_INT(saw.status, 0);
    EXPECT_STRING(saw.passed, "saw-counter-rate saw-counting saw-cut-due saw-length-rate saw-manual-cut saw-new-length "
                              "saw-piece-length saw-program-off saw-status saw-stop ");
    EXPECT_STRING(saw.happened, "ready\ncut\n");
}

static void the_faults_of_a_saw_are_found(void)
{
    const struct verdicts deaf =
        run_machine("saw ignores-manual-cut ignores-stop cuts-while-off",
                    "--only behaviour.saw-manual-cut,behaviour.saw-stop,behaviour.saw-program-off");
    EXPECT_STRING(deaf.failed, "saw-manual-cut saw-program-off ");
    EXPECT_STRING(deaf.warned, "saw-stop ");
    EXPECT_STRING(run_machine("saw never-cuts", "--only behaviour.saw-cut-due").failed, "saw-cut-due ");
}

static void a_good_corrugator_passes_with_its_start_on_the_other_bit(void)
{
    const struct verdicts drive = run_machine("corrugator start-is-bit-0", DRIVE "--allow-reverse");
    EXPECT_INT(drive.status, 0);
    EXPECT_STRING(drive.passed, "drive-held-stop drive-product-speed drive-speed drive-start drive-stop ");
    EXPECT_STRING(drive.happened, "ready\nbackwards\nforwards\n");
}

static void the_faults_of_a_corrugator_are_found(void)
{
    const struct verdicts drive = run_machine("corrugator starts-against-stop half-speed", DRIVE);
    EXPECT_STRING(drive.failed, "drive-held-stop ");
    EXPECT_STRING(drive.warned, "drive-speed ");
    EXPECT_STRING(drive.happened, "ready\nforwards\n");
}

const struct test_case test_cases[] = {
    TEST(a_good_saw_passes),
    TEST(the_faults_of_a_saw_are_found),
    TEST(a_good_corrugator_passes_with_its_start_on_the_other_bit),
    TEST(the_faults_of_a_corrugator_are_found),
    {0},
};
