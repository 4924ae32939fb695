/* Roles against literals typed from the standards, and in tables that were written without them. */
#include "profiles/catalog.h"
#include "tests/harness/harness.h"

#define SAW_ENTRIES                                                                                           \
    "6000 counter, 6001 length, 6002 set_length, 6003 scaling_factor, 6004 minimum_length, 6005 sync_speed, " \
    "6006 speed_set_maximum, 6007 product_speed, 6008 speed_maximum, 6031 grooves, 6032 set_grooves"
#define SAW_CONTROL_WITH(f1_stop)                                            \
    "0 program_on, 2 new_length, 3 manual_cut, 5 stop_immediately, " f1_stop \
    "7 f1_start, 8 f2_stop, 9 f2_start, 10 f3_stop, 11 f3_start, 12 groove_mode"
#define SAW_CONTROL SAW_CONTROL_WITH("6 f1_stop, ")
#define FUNCTION_CONTROL ", 7 f1_stop, 8 f1_start, 9 f2_stop, 10 f2_start, 11 f3_stop, 12 f3_start"
#define FUNCTION_STATUS ", 8 f1_running, 9 f1_ready, 10 f2_running, 11 f2_ready, 12 f3_running, 13 f3_ready"
#define CORRUGATOR_ENTRIES PULLER_ENTRIES ", 600B temperature_1"
#define PULLER_ENTRIES                                                                              \
    "6000 speed, 6001 speed_maximum, 6002 set_speed, 6003 speed_set_maximum, 6004 set_speed_echo, " \
    "6005 speed_step, 6006 load, 6007 scaling_factor, 6008 product_speed"
#define COEXTRUDER_ENTRIES                                                                                          \
    "6000 speed, 6001 speed_maximum, 6002 set_speed, 6003 speed_set_maximum, 6004 set_speed_back, "                 \
    "6005 speed_step, 6006 load, 6007 ramp, 600B temperature_1, 6045 melt_temperature, 6046 melt_pressure_1, 6047 " \
    "output"
#define DRIVE_STATUS "0 running, 1 ready, 3 fault, 4 alarm, 5 increase, 6 decrease"
#define CORRUGATOR_REST "4 move_in, 5 move_out, 6 extruder_running" FUNCTION_CONTROL

static struct catalog *catalog;
static struct error error;

/* Valid until the next call. */
static const struct profile *load(const char *name)
{
    catalog_free(catalog);
    catalog = catalog_create();
    return catalog_find(catalog, name, &error);
}

static const struct profile *extend(const char *base, const char *body)
{
    write_file("mine.xml",
               arena_format(test_arena(), "<profile format='1' name='x' extends='%s'>\n%s</profile>", base, body));
    return load("mine.xml");
}

static const char *joined(const char *list, const char *place, enum role role)
{
    return role == ROLE_NONE
               ? list
               : arena_format(test_arena(), "%s%s%s %s", list, list[0] != '\0' ? ", " : "", place, role_name(role));
}

static const char *entry_roles(const struct profile *profile)
{
    const char *list = "";
    REQUIRE(profile != NULL);
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct profile_object *object = &profile->objects[i];
        for (size_t at = 0; at < object->entry_count; at++) {
            list = joined(list, label_format("%04X", object->index).text, object->entries[at].role);
        }
    }
    return list;
}

static const char *bit_roles(const struct profile *profile, enum word_kind kind)
{
    const char *list = "";
    REQUIRE(profile != NULL);
    for (unsigned bit = 0; bit < profile->words[kind].width; bit++) {
        list = joined(list, label_format("%u", bit).text, profile->words[kind].bits[bit].role);
    }
    return list;
}

static void the_builtin_tables_have_the_roles_of_the_standards(void)
{
    static const char *const cases[][4] = {
        {"saw", SAW_ENTRIES, SAW_CONTROL,
         "0 ready, 1 cutting, 2 sample, 3 manual_cut, 4 fault, 5 alarm, 6 f1_running, 7 f1_ready, "
         "8 f2_running, 9 f2_ready, 10 f3_running, 11 f3_ready, 12 enabled, 13 limit_switch, 15 start_program"},
        {"corrugator", CORRUGATOR_ENTRIES, "0 drive_stop, 1 drive_start, " CORRUGATOR_REST,
         DRIVE_STATUS ", 7 extruder_enabled" FUNCTION_STATUS ", 14 cut_pulse"},
        {"corrugator-1.0", CORRUGATOR_ENTRIES, "0 drive_stop, 1 drive_start, " CORRUGATOR_REST,
         DRIVE_STATUS ", 7 extruder_enabled" FUNCTION_STATUS},
        {"coextruder-advanced", COEXTRUDER_ENTRIES, "0 drive_stop, 1 drive_start, 6 extruder_running" FUNCTION_CONTROL,
         DRIVE_STATUS FUNCTION_STATUS},
        {"puller", PULLER_ENTRIES, "", DRIVE_STATUS FUNCTION_STATUS},
        {"generic", "", "", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct profile *profile = load(cases[i][0]);
        EXPECT_STRING(entry_roles(profile), cases[i][1]);
        EXPECT_STRING(bit_roles(profile, WORD_CONTROL), cases[i][2]);
        EXPECT_STRING(bit_roles(profile, WORD_STATUS), cases[i][3]);
    }
}

static void a_name_takes_no_role_from_an_entry(void)
{
    static const char *const bodies[] = {
        "<variable index='6002' signal='cut_length'/>",
        "<variable index='6007' signal='speed'/>",
        "<variable index='2000' name='A' type='UNSIGNED8' signal='set_length'/>",
        "<variable index='6003' replace='true' name='A' type='UNSIGNED32'/>",
    };
    for (size_t i = 0; i < COUNT_OF(bodies); i++) {
        EXPECT_STRING(entry_roles(extend("saw", bodies[i])), SAW_ENTRIES);
    }
}

static void acts_as_moves_or_clears_a_role_and_gives_it_once(void)
{
    const char *roles = entry_roles(extend("saw", "<variable index='6100' name='A' type='UNSIGNED8' acts-as='counter'/>"
                                                  "<variable index='6003' acts-as=''/>"));
    EXPECT_CONTAINS(roles, "6100 counter");
    EXPECT_LACKS(roles, "6000");
    EXPECT_LACKS(roles, "6003");
    EXPECT(extend("saw", "<array index='6009'><entry sub='01' last='02' acts-as='load'/></array>") == NULL);
    EXPECT_CONTAINS(error.message, "mine.xml:2: acts-as gives the role 'load' a second time");
    EXPECT(extend("saw",
                  "<word kind='control'><bit number='0' acts-as='fault'/><bit number='1' acts-as='fault'/></word>") ==
           NULL);
    EXPECT_CONTAINS(error.message, "'fault' a second time");
    EXPECT(extend("saw", "<variable index='6000' acts-as='count'/>") == NULL);
    EXPECT_CONTAINS(error.message, "mine.xml:2: acts-as names 'count', which is not a role");
}

static void stop_and_start_change_places_with_their_names(void)
{
    const struct profile *profile =
        extend("corrugator", "<word kind='control' inferred='false'>"
                             "<bit number='0' name='drive_start'/><bit number='1' name='drive_stop'/></word>");
    EXPECT_STRING(bit_roles(profile, WORD_CONTROL), "0 drive_start, 1 drive_stop, " CORRUGATOR_REST);
    EXPECT_STRING(profile->words[WORD_CONTROL].bits[0].opposes, "drive_stop");
    EXPECT(profile->words[WORD_CONTROL].bits[1].opposes == NULL);
}

static void a_renamed_inferred_bit_has_no_role_until_it_is_stated(void)
{
    EXPECT_STRING(bit_roles(extend("corrugator", "<word kind='control' inferred='false'>"
                                                 "<bit number='0' name='go'/><bit number='1' name='halt'/></word>"),
                            WORD_CONTROL),
                  CORRUGATOR_REST);
    EXPECT_STRING(
        bit_roles(extend("corrugator", "<word kind='control'><bit number='0' name='go' acts-as='drive_start'/>"
                                       "<bit number='1' name='halt' acts-as='drive_stop'/></word>"),
                  WORD_CONTROL),
        "0 drive_start, 1 drive_stop, " CORRUGATOR_REST);
}

static void a_renamed_bit_keeps_its_role_and_what_refers_to_it(void)
{
    const struct profile *profile = extend(
        "saw",
        "<word kind='control'><bit number='0' name='running'/>"
        "<bit number='6' name='f1_off'/><bit number='12' name='grooves'/><bit number='14' name='manual_cut'/></word>");
    EXPECT_STRING(bit_roles(profile, WORD_CONTROL), SAW_CONTROL_WITH("")); /* bit 6 is inferred */
    EXPECT_STRING(profile_entry(profile, 0x6001, 0)->zero_unless, "running");
    EXPECT_STRING(profile_entry(profile, 0x6001, 0)->ignored_while, "grooves");
    EXPECT_STRING(profile_entry(profile, 0x6031, 0)->ignored_unless, "grooves");
    EXPECT_STRING(profile->words[WORD_CONTROL].bits[7].opposes, "f1_off");
}

static void a_table_that_stands_alone_needs_no_acts_as(void)
{
    static const char *const cases[][2] = {
        {"saw", SAW_ENTRIES}, {"corrugator", CORRUGATOR_ENTRIES}, {"coextruder-simple", COEXTRUDER_ENTRIES}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell("sed 's/acts-as=\"[a-z_]*\"//' \"$SOURCE_DIR/profiles/tables/%s.xml\" > alone.xml", cases[i][0]);
        EXPECT_STRING(entry_roles(load("alone.xml")), cases[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(the_builtin_tables_have_the_roles_of_the_standards),
    TEST(a_name_takes_no_role_from_an_entry),
    TEST(acts_as_moves_or_clears_a_role_and_gives_it_once),
    TEST(stop_and_start_change_places_with_their_names),
    TEST(a_renamed_inferred_bit_has_no_role_until_it_is_stated),
    TEST(a_renamed_bit_keeps_its_role_and_what_refers_to_it),
    TEST(a_table_that_stands_alone_needs_no_acts_as),
    {0},
};
