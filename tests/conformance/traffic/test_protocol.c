/* Breaches of CiA 301 in short recordings that are typed from its figures, and their legal neighbours. */
#include "tests/conformance/traffic/recording.h"

#include <stdlib.h>
#include <string.h>

/* "100:70A#05 150:70A#R": the time in milliseconds, then the frame. "100*9+20:..." repeats it 9 times, 20 ms apart. */
static struct recording *typed(const char *frames)
{
    struct recording *line = clean_line();
    line->count = 0;
    memset((void *)line->profiles, 0, sizeof line->profiles);
    for (char *at = (char *)frames; *at != '\0'; at += *at == ' ') {
        const double time = strtod(at, &at);
        const long count = *at == '*' ? strtol(at + 1, &at, 10) : 1;
        const long step = *at == '+' ? strtol(at + 1, &at, 10) : 0;
        const uint32_t id = (uint32_t)strtoul(at + 1, &at, 16);
        const int length = (int)strcspn(++at, " ");
        for (long i = 0; i < count; i++) {
            const int64_t when = ORIGIN + (int64_t)(time * MILLISECOND) + i * step * MILLISECOND;
            insert(line, when, id, *at == 'R' ? "" : label_format("%.*s", length, at).text)->flags =
                *at == 'R' ? FRAME_REMOTE : 0;
        }
        at += length;
    }
    return line;
}

#define BOOT "0:70A#00 "
#define READ BOOT "100:60A#4018100100000000 "
#define BLOCK BOOT "100:60A#C2001F0115000000 101:58A#A0001F017F000000 "
#define GUARDED BOOT "100*5+400:70A#R 101*5+400:70A#7F 300*5+400:70A#R 301*5+400:70A#FF "
#define STOPPED BOOT "50:000#020A 100*2+100:70A#04 "

static const struct {
    const char *frames;
    const char *findings;
    const char *words; /* in the message of the first */
    uint64_t count;
    enum party party;
} cases[] = {
    {"0*20+20:080# 41*3+100:081#2082110000000000", "1 warn emcy", "8220h", 3},
    {"0*20+20:080# 41*4+100:081#2082110000000000", "1 warn emcy", "error register 11h", 4},
    {BOOT "10:08A#1042", "10 fail emcy-frame; 10 warn emcy", "an EMCY frame has 2 bytes, not 8", 1},
    {BOOT "10:08A#10", "10 fail emcy-frame", "has 1 byte,", 1},

    {"0:70A#05 0.2:70A#05 100*20+100:70A#05", ""},
    {"0*4+2:70A#05 100*20+100:70A#05", ""},
    {"0:70A#05 300*4+2000:70A#05 0*70+100:701#05", ""},
    {"0:70A#05 1000*9+100:70A#05", "10 fail heartbeat", "lost for 1 s", 1},
    {"0*2+100:70A#05 400*9+100:70A#05", "10 warn heartbeat", "lost for 300 ms, at 0.200 s", 1},
    {"0:60A#4000100000000000 1:58A#43001000A4010000 100*10+100:70A#", "10 fail heartbeat-frame", "has 0 bytes", 10},
    {"0*5+100:70A#0500000000000000", "10 fail heartbeat-frame", "a heartbeat has 8 bytes, not 1 byte", 5},
    {"0:70A#0000", "10 fail heartbeat-frame", "a boot-up has 2 bytes", 1},
    {BOOT "100:70A#06", "10 fail heartbeat-frame", "the state 06h", 1},
    {BOOT "1:60A#2B17100064000000 2:58A#6017100000000000 100*3+100:70A#FF", "10 fail heartbeat-frame", "bit 7", 3},
    {"0*3+200:70A#85 100*3+200:70A#05", "10 warn heartbeat-frame", "request was not recorded", 2},
    {BOOT "100:70A#R 101:70A#", "10 fail heartbeat-frame", "a guarding reply has 0 bytes", 1},

    {GUARDED, ""},
    {BOOT "100*5+100:70A#R 101*5+100:70A#7F", "10 fail guarding-toggle", "does not alternate", 4},
    {BOOT "100:70A#R 101:70A#FF", "10 fail guarding-toggle", "first guarding reply", 1},
    {BOOT "10*20+100:70A#7F 505*9+100:70A#R", ""},
    {GUARDED "10:60A#2B0C1000C8000000 11:58A#600C100000000000 20:60A#2F0D100003000000 21:58A#600D100000000000 "
             "2500:08A#3081110000000000 3000:18A#01",
     "10 warn guarding-requests; 10 warn emcy", "guarding requests ended, at 1.900 s", 1, PARTY_MASTER},
    {GUARDED "0*40+100:701#05 3900:70A#R 3901:70A#7F", "10 warn guarding-requests", "paused for 2 s", 1, PARTY_MASTER},

    {BOOT "10:000#01", "0 fail nmt-frame", "has 1 byte, not 2 bytes", 1, PARTY_MASTER},
    {BOOT "10:000#030A", "0 fail nmt-frame", "command 03h", 1, PARTY_MASTER},
    {BOOT "10:000#0180", "0 fail nmt-frame", "node 128", 1, PARTY_MASTER},
    {BOOT "10:080#0102", "0 fail sync-frame", "has 2 bytes", 1, PARTY_MASTER},
    {BOOT "10:100#01020304", "0 fail time-frame", "has 4 bytes, not 6", 1, PARTY_MASTER},
    {"0:080#01 20:080#02 40:080#03 60:080#01 80:080#02 100:080#03 120:080#01", ""},
    {"0:080#01 20:080#02 40:080#03 60:080#05", "0 fail sync-counter", "from 3 to 5, not to 4", 1, PARTY_MASTER},
    {"0*5+20:080#01", "0 fail sync-counter", "from 1 to 1", 4, PARTY_MASTER},
    {"0*5+20:080#00", "0 fail sync-counter", "counter is 0", 5, PARTY_MASTER},

    {BOOT "100*19+100:70A#7F 350*3+500:000#010A", "10 fail nmt-command",
     "stays Pre-operational after NMT start, at 0.350 s; also at 0.850 s, 1.350 s", 3},
    {"0*20+100:70A#05 350:000#020A", "10 fail nmt-command", "stays Operational after NMT stop", 1},
    {BOOT "100*19+100:70A#7F 350:000#010A 360:08A#0010010000000000", "10 warn nmt-command; 10 warn emcy", "error", 1},
    {BOOT "1400*3+1400:70A#7F 1500:000#010A 1510:18A#0100", ""},
    {"0*20+100:701#05 350:000#0200", ""},
    {"0:000#020A 1000*20+100:70A#05", ""},

    {BOOT "10*24+20:080# 11*24+20:18A#01 100*4+100:70A#7F", "10 fail pdo-state", "TPDO 1 while it was Pre-op", 20},
    {BOOT "10*24+20:080# 11*24+20:18A#01 100*4+100:70A#05", ""},
    {STOPPED "250:18A#01", "10 fail pdo-state", "while it was Stopped", 1},
    {BOOT "50:000#020A 1000:18A#01", "10 fail pdo-state", "after it was commanded to be Stopped", 1},
    {STOPPED "250:60A#4000100000000000 251:58A#43001000A4010000", "10 fail stopped-sdo", "an SDO reply", 1},
    {STOPPED "250:08A#0000000000000000", "10 fail stopped-emcy", "an EMCY while it was Stopped", 1},
    {STOPPED "250:000#800A 251:08A#0000000000000000", ""},
    {BOOT "5:60A#2304180180010000 6:58A#6004180100000000 50:000#010A 60*20+20:080# 61*20+20:180#01",
     "10 fail pdo-identifier", "TPDO 5 is sent on the identifier 180h", 1},

    {READ "101:58A#43001000A4010000 1000:70A#7F", "10 fail sdo-protocol", "read of 1018:01 is answered with 1000:00",
     1},
    {READ "101:58A#4F18100101", "10 fail sdo-protocol", "too short", 1},
    {READ "101:58A#E018100100000000", "10 fail sdo-protocol", "unknown command", 1},
    {READ "101:58A#4318100101000000 110:60A#40181001", "10 fail sdo-protocol", "the client", 1, PARTY_MASTER},
    {BOOT "100:60A#4008100000000000 101:58A#4108100008000000 102:60A#6000000000000000 103:58A#1041414141414141",
     "10 fail sdo-protocol", "wrong toggle bit", 1},
    {BLOCK "102:60A#0111121314151617 102.5:58A#0111121314151617 103:60A#0221222324252627 103.5:58A#0221222324252627 "
           "104:60A#8331323334353637 105:58A#A2037F0000000000 106:60A#C100000000000000 107:58A#A100000000000000",
     "10 fail sdo-protocol", "echoes a block segment", 2},
    {READ "150:60A#4000100000000000 151:58A#4318100101000000 152:58A#43001000A4010000", "10 warn sdo-unanswered",
     "was not answered", 1},
    {"0:58A#0011223344556677 1:60A#7000000000000000 2:58A#1111223344556677 10:70A#05", ""},

    {READ "101:58A#4318100111010000 102:58A#4318100122020000", "10 fail node-id", "may share node-ID 10", 1, PARTY_BUS},
    {READ "101*2+1:58A#4318100111010000", "10 warn node-id", "got two replies", 1, PARTY_BUS},
    {"0:000#8200 20*2+15:70A#00", "10 warn reboot; 10 warn node-id", "reboot", 1},
    {READ "150:60A#4018100100000000 151*2+1:58A#4318100111010000", "10 warn sdo-unanswered", "was not answered", 1},
};

static void each_recording_gives_its_findings_alone(void)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *found = findings(typed(cases[i].frames));
        EXPECT_THAT(strcmp(found, cases[i].findings) == 0, "%s: \"%s\"", cases[i].frames, found);
        const struct result *first = judge(typed(cases[i].frames))->results.items[0];
        EXPECT_THAT(cases[i].words == NULL || (strstr(first->message, cases[i].words) != NULL &&
                                               first->repeats + 1 == cases[i].count && first->party == cases[i].party),
                    "%s: \"%s\", %u repeats, %s", cases[i].frames, first->message, (unsigned)first->repeats,
                    party_name(first->party));
    }
}

static void no_byte_is_reported_that_was_not_sent(void)
{
    EXPECT_LACKS(result_of(judge(typed(BOOT "10:08A#1042")), "traffic.emcy")->message, "register");
}

static void a_short_first_interval_is_not_the_period(void)
{
    const struct run *run = judge(typed("0:70A#05 0.2:70A#05 100*20+100:70A#05"));
    REQUIRE(run->series.count > 0);
    EXPECT(run->series.items[0]->high_limit == 170); /* 100 ms, 50 % and twice the jitter */
    EXPECT_INT(result_of(run, "traffic.heartbeat")->verdict, VERDICT_PASS);
}

static void a_state_rule_passes_only_if_it_could_have_been_broken(void)
{
    EXPECT_INT(result_of(judge(typed(STOPPED "10*20+20:080#")), "traffic.pdo-state")->verdict, VERDICT_SKIP);
    EXPECT_INT(result_of(judge(typed(STOPPED "10*20+20:080# 500:000#010A 510:18A#01")), "traffic.pdo-state")->verdict,
               VERDICT_PASS);
    EXPECT_INT(result_of(judge(typed(STOPPED)), "traffic.stopped-sdo")->verdict, VERDICT_SKIP);
    EXPECT_INT(result_of(judge(typed(STOPPED "250:60A#4000100000000000")), "traffic.stopped-sdo")->verdict,
               VERDICT_PASS);
}

const struct test_case test_cases[] = {
    TEST(each_recording_gives_its_findings_alone),
    TEST(no_byte_is_reported_that_was_not_sent),
    TEST(a_short_first_interval_is_not_the_period),
    TEST(a_state_rule_passes_only_if_it_could_have_been_broken),
    {0},
};
