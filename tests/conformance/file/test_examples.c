/* The shipped examples, and the `dictionary` command that writes them. */
#include "tests/conformance/file/edits.h"

#include <string.h>

#define WITHOUT_DATES "grep -Ev '^(Creation|Modification)(Time|Date)='"

static void each_profile_has_a_current_example_that_passes_strictly(void)
{
    for (size_t i = 0; catalog_builtin(catalog(), i) != NULL; i++) {
        const char *name = catalog_builtin(catalog(), i)->name;
        const struct outcome difference = shell("diff <(" WITHOUT_DATES " \"$SOURCE_DIR/examples/%s.eds\") "
                                                "<(cia420 dictionary --profile %s --format eds | " WITHOUT_DATES ")",
                                                name, name);
        EXPECT_THAT(difference.status == 0,
                    "renew it: cia420 dictionary --profile %s --format eds > examples/%s.eds\n%s", name, name,
                    difference.out);
        EXPECT_INT(shell("cia420 check \"$SOURCE_DIR/examples/%s.eds\" --profile %s --strict", name, name).status, 0);
        EXPECT_INT(shell("cia420 check \"$SOURCE_DIR/examples/%s.eds\" --strict", name).status, 0);
    }
}

static void a_saw_written_from_the_standard_passes(void)
{
    const struct outcome outcome = shell("cia420 check --strict \"$SOURCE_DIR/tests/eds/bench-saw.eds\"");
    EXPECT_INT(outcome.status, 0);
    EXPECT_CONTAINS(outcome.out, "profile saw (");
}

static void the_faulty_example_shows_off_its_findings(void)
{
    struct run *run = judged(read_file(SOURCE_DIR "/examples/faulty-saw.eds"), NULL);
    EXPECT_STRING(run->profile, "saw");
    EXPECT_STRING(findings(run),
                  "fail dictionary.pdo-count, fail dictionary.mapping-direction 1600:03, fail profile.default 1800:01, "
                  "fail profile.default 1A01:02, fail dictionary.mapping-length 1A01:02, fail profile.access 6002:00, "
                  "fail eds.values 6003:00, fail profile.range 6005:00, warn profile.default 6006:00, "
                  "warn eds.keys 6006, fail eds.sub-objects 6009");
    run_free(run);
}

static void the_listing_resolves_the_node_when_it_is_given(void)
{
    const char *csv = shell("cia420 dictionary \"$SOURCE_DIR/examples/saw.eds\" --format csv --node 10").out;
    EXPECT(strstr(csv, "object,name,type,access,default,value,low,high,mappable\n") == csv);
    EXPECT_CONTAINS(csv, "\n1800:01,COB-ID,UNSIGNED32,const,1073742218,,,,no\n");
    EXPECT_CONTAINS(csv, "\n6005:00,Saw sync speed set value,UNSIGNED16,rww,0,,0,10000,yes\n");
    EXPECT_CONTAINS(shell("cia420 dictionary --profile saw --format csv").out, ",const,$NODEID+0x40000180,");
    EXPECT_CONTAINS(shell("cia420 dictionary --profile saw --node 10").out, " 0x4000018A");
    EXPECT_CONTAINS(shell("cia420 dictionary --profile corrugator --format csv").out, ",,-10000,10000,yes");
}

static void the_listing_keeps_names_from_acting(void)
{
    write_file("saw.eds", edited("saw", "6003 ParameterName==cmd()\x1B[2J"));
    const char *csv = shell("cia420 dictionary saw.eds --format csv").out;
    EXPECT_LACKS(csv, ",=cmd");
    EXPECT_LACKS(csv, ",\"=cmd");
    EXPECT_LACKS(csv, "\x1B");
    EXPECT_CONTAINS(shell("cia420 dictionary saw.eds").out, "=cmd()\\x1B[2J");
}

static void a_faulty_file_is_1_and_no_verdict_is_2(void)
{
    EXPECT_INT(shell("cia420 check \"$SOURCE_DIR/examples/faulty-saw.eds\"").status, 1);
    const struct outcome outcome = shell("cia420 check absent.eds \"$SOURCE_DIR/examples/saw.eds\"");
    EXPECT_INT(outcome.status, 2);
    EXPECT_CONTAINS(outcome.err, "absent.eds");
    EXPECT_CONTAINS(outcome.out, "PASS");
    EXPECT_INT(shell("cia420 dictionary --profile saw --probe-all").status, 2);
}

const struct test_case test_cases[] = {
    TEST(each_profile_has_a_current_example_that_passes_strictly),
    TEST(a_saw_written_from_the_standard_passes),
    TEST(the_faulty_example_shows_off_its_findings),
    TEST(the_listing_resolves_the_node_when_it_is_given),
    TEST(the_listing_keeps_names_from_acting),
    TEST(a_faulty_file_is_1_and_no_verdict_is_2),
    {0},
};
