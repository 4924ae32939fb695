/* The tables against values typed from the profile texts. The simulator shares the tables, so only this proves them. */
#include "profiles/catalog.h"
#include "tests/harness/harness.h"

#include <stdlib.h>
#include <string.h>

static const struct profile *table(const char *name)
{
    static struct catalog *catalog;
    struct error error;
    catalog = catalog != NULL ? catalog : catalog_create();
    const struct profile *profile = catalog_find(catalog, name, &error);
    REQUIRE(profile != NULL);
    return profile;
}

/* "INDEX:SUB category type access mapping | range | default | one count in its unit" */
static const char *describe(const struct profile *profile, uint16_t index, uint8_t sub)
{
    const struct profile_entry *entry = profile_entry(profile, index, sub);
    if (entry == NULL || entry->category == CATEGORY_FORBIDDEN) {
        return arena_format(test_arena(), "%04X:%02X %s", index, sub, entry == NULL ? "absent" : "forbidden");
    }
    const struct profile_object *object = profile_object(profile, index);
    const bool mandatory = (sub == 0 ? object->category : entry->category) == CATEGORY_MANDATORY;
    static const char *const mappings[] = {[MAPPING_OPTIONAL] = "opt", [MAPPING_NO] = "no", [MAPPING_DEFAULT] = "def"};
    struct label initial = value_label(&entry->initial, entry->type, 0);
    if (entry->initial.kind == VALUE_INTEGER && !entry->initial.plus_node && entry_is_hexadecimal(index, sub)) {
        initial = label_format("0x%08X", (unsigned)entry->initial.integer);
    }
    return arena_format(test_arena(), "%04X:%02X %c %s %s %s | %s | %s | %s", index, sub, mandatory ? 'M' : 'O',
                        datatype_label(entry->type).text, access_name(entry->access), mappings[entry->mapping],
                        entry->range.count > 0 ? profile_range_label(entry, 0).text : "any", initial.text,
                        profile_quantity_label(entry, 1).text);
}

static void expect_rows(const char *name, const char *const *rows)
{
    for (; *rows != NULL; rows++) {
        const uint16_t index = (uint16_t)strtoul(*rows, NULL, 16);
        EXPECT_STRING(describe(table(name), index, (uint8_t)strtoul(*rows + strlen("6000:"), NULL, 16)), *rows);
    }
}

static const char *const parts_3_to_5[] = {
    "1400:00 M UNSIGNED8 const no | 2 to 5 | none | 1",
    "1400:02 M UNSIGNED8 rw opt | any | 1 | 1",
    "1400:03 O UNSIGNED16 rw no | any | 0 | 0.1 ms",
    "1400:04 forbidden",
    "1400:05 O UNSIGNED16 rw no | any | 0 | 1 ms",
    "1600:01 M UNSIGNED32 const no | 0x60200010 | 0x60200010 | 1",
    "1800:02 M UNSIGNED8 rw opt | any | 1 | 1",
    "1800:03 O UNSIGNED16 rw no | any | 0 | 0.1 ms",
    "1800:04 forbidden",
    "1800:05 O UNSIGNED16 rw no | any | 0 | 1 ms",
    "1801:01 M UNSIGNED32 const no | $NODEID+0x40000280 | $NODEID+0x40000280 | 1",
    "1801:02 M UNSIGNED8 rw opt | any | 1 | 1",
    "1801:04 forbidden",
    "1A00:01 M UNSIGNED32 const no | 0x60300010 | 0x60300010 | 1",
    "6010:00 M UNSIGNED32 ro no | any | none | 1",
    "6020:00 M UNSIGNED16 rw def | any | 0 | 1",
    "6030:00 M UNSIGNED16 ro def | any | none | 1",
    NULL,
};

static const char *const saw[] = {
    "1400:01 M UNSIGNED32 const no | $NODEID+0x40000200 | $NODEID+0x40000200 | 1",
    "1600:00 M UNSIGNED8 const no | 3 | 3 | 1",
    "1600:02 M UNSIGNED32 const no | 0x60050010 | 0x60050010 | 1",
    "1600:03 M UNSIGNED32 const no | 0x60020020 | 0x60020020 | 1",
    "1800:00 M UNSIGNED8 const no | 2 to 6 | none | 1",
    "1800:01 M UNSIGNED32 const no | $NODEID+0x40000180 or $NODEID+0xC0000180 | $NODEID+0x40000180 | 1",
    "1800:06 O UNSIGNED8 rw no | any | 0 | 1",
    "1A00:00 M UNSIGNED8 rw no | 0 or 2 to 3 | 2 | 1",
    "1A00:02 M UNSIGNED32 const no | 0x60000020 | 0x60000020 | 1",
    "1A00:03 M UNSIGNED32 const no | 0x00000000 or 0x20000000 to 0x5FFFFFFF | none | 1",
    "1A01:00 M UNSIGNED8 const no | 2 | 2 | 1",
    "1A01:01 M UNSIGNED32 const no | 0x60010020 | 0x60010020 | 1",
    "1A01:02 M UNSIGNED32 const no | 0x60070020 | 0x60070020 | 1",
    "6000:00 M UNSIGNED32 ro def | any | none | 1",
    "6001:00 M INTEGER32 ro def | any | none | 0.1 mm",
    "6002:00 M UNSIGNED32 rw def | any | 0 | 0.1 mm",
    "6003:00 M UNSIGNED32 rw opt | any | none | 1 pulse/m",
    "6004:00 M UNSIGNED32 ro opt | any | none | 0.1 mm",
    "6005:00 M UNSIGNED16 rw def | 0 to 10000 | 0 | 0.01 %",
    "6006:00 M UNSIGNED32 rw opt | any | 0 | 1 mm/min",
    "6007:00 M INTEGER32 ro def | any | none | 1 mm/min",
    "6008:00 M UNSIGNED32 ro opt | any | none | 1 mm/min",
    "6009:00 O UNSIGNED8 const no | 1 to 10 | none | 1",
    "6009:01 M INTEGER16 rw opt | any | 0 | 0.1 mm",
    "6009:0A O INTEGER16 rw opt | any | 0 | 0.1 mm",
    "6009:0B absent",
    "600A:00 O UNSIGNED16 rw opt | any | 0 | 1 mm",
    "600B:00 O UNSIGNED32 rw opt | any | 0 | 0.1 mm",
    "6031:00 O UNSIGNED32 ro opt | any | none | 1",
    "6032:00 O UNSIGNED32 rw opt | any | 0 | 1",
    NULL,
};

static const char *const drives[] = {
    "6000:00 M INTEGER16 ro def | -10000 to 10000 | none | 0.01 %",
    "6002:00 M INTEGER16 rw def | -10000 to 10000 | 0 | 0.01 %",
    "6004:00 M INTEGER16 ro def | -10000 to 10000 | none | 0.01 %",
    "6006:00 M INTEGER16 ro def | any | none | 0.01 %",
    NULL,
};

static const char *const corrugator_3[] = {
    "1400:01 M UNSIGNED32 const no | $NODEID+0x40000200 or $NODEID+0xC0000200 | $NODEID+0x40000200 | 1",
    "1600:00 M UNSIGNED8 rw no | 0 or 2 to 3 | none | 1",
    "1600:02 M UNSIGNED32 const no | 0x60020010 | 0x60020010 | 1",
    "1600:03 O UNSIGNED32 const no | 0x00000000 to 0x001B0040 or 0x20000000 to 0x5FFFFFFF | none | 1",
    "1800:01 M UNSIGNED32 rw no | $NODEID+0x40000180 or $NODEID+0xC0000180 | $NODEID+0x40000180 | 1",
    "1A00:00 M UNSIGNED8 rw no | 0 or 3 to 4 | none | 1",
    "1A00:02 M UNSIGNED32 const no | 0x60000010 | 0x60000010 | 1",
    "1A00:03 M UNSIGNED32 const no | 0x60060010 | 0x60060010 | 1",
    "1A00:04 O UNSIGNED32 const no | 0x00000000 or 0x20000000 to 0x5FFFFFFF | none | 1",
    "1A01:00 M UNSIGNED8 const no | 2 | 2 | 1",
    "1A01:01 M UNSIGNED32 const no | 0x60040010 | 0x60040010 | 1",
    "1A01:02 M UNSIGNED32 const no | 0x60080020 | 0x60080020 | 1",
    "6001:00 M UNSIGNED32 const opt | any | none | 1 mm/min",
    "6003:00 M UNSIGNED32 rw opt | any | none | 1 mm/min",
    "6005:00 M UNSIGNED16 rw opt | 0 to 10000 | 0 | 0.01 %",
    "6007:00 M UNSIGNED32 rw opt | any | none | 1 pulse/m",
    "6008:00 M INTEGER32 ro def | any | none | 0.1 mm/min",
    "6009:00 O UNSIGNED8 const no | 1 to 10 | none | 1",
    "6009:01 M INTEGER16 rw opt | any | 0 | 0.1 mm",
    "600A:00 O UNSIGNED8 const no | 1 to 10 | none | 1",
    "600A:01 M UNSIGNED16 rw opt | 0 to 10000 | 0 | 0.01 %",
    "600A:0A O UNSIGNED16 rw opt | 0 to 10000 | 0 | 0.01 %",
    "600B:00 O UNSIGNED8 const no | 1 to 10 | none | 1",
    "600B:01 M INTEGER16 ro opt | -2732 to 32767 | none | 0.1 °C",
    NULL,
};

static const char *const corrugator_1[] = {
    "1400:02 M UNSIGNED8 rw opt | any | 1 | 1",
    "1600:00 M UNSIGNED8 unknown opt | 2 to 3 | none | 1",
    "1600:02 M UNSIGNED32 unknown opt | any | 0x60020010 | 1",
    "1800:04 O UNSIGNED8 unknown opt | any | none | 1",
    "1A00:00 M UNSIGNED8 unknown opt | 3 to 4 | none | 1",
    "1A00:03 M UNSIGNED32 unknown opt | any | 0x60060010 | 1",
    "1A01:00 M UNSIGNED8 unknown opt | any | 2 | 1",
    "1A01:02 M UNSIGNED32 unknown opt | any | 0x60080020 | 1",
    "6001:00 M UNSIGNED32 ro opt | any | none | 1 mm/min",
    "6003:00 M UNSIGNED32 rw opt | any | 10000 | 1 mm/min",
    "6005:00 M INTEGER16 rw opt | 0 to 10000 | 0 | 0.01 %",
    "6007:00 M UNSIGNED32 rw opt | any | 0 | 1 pulse/m",
    "6008:00 M INTEGER32 ro def | 0 to 10000 | none | 0.1 mm/min",
    "6009:00 M UNSIGNED16 rw opt | any | 0 | 0.1 mm",
    "6009:01 absent",
    "600A:00 M UNSIGNED16 rw opt | 0 to 10000 | 0 | 0.01 %",
    "600B:00 M INTEGER16 ro opt | any | none | 0.1 °C",
    "600F:00 M INTEGER16 ro opt | any | none | 0.1 °C",
    NULL,
};

static const char *const coextruder[] = {
    "1400:01 M UNSIGNED32 const no | $NODEID+0x40000200 | $NODEID+0x40000200 | 1",
    "1600:02 M UNSIGNED32 const no | 0x60020010 | 0x60020010 | 1",
    "1800:01 M UNSIGNED32 const no | $NODEID+0x40000180 | $NODEID+0x40000180 | 1",
    "1801:00 O UNSIGNED8 const no | 2 to 6 | none | 1",
    "1A00:00 M UNSIGNED8 const no | 4 | 4 | 1",
    "1A00:02 M UNSIGNED32 const no | 0x60000010 | 0x60000010 | 1",
    "1A00:03 M UNSIGNED32 const no | 0x60060010 | 0x60060010 | 1",
    "1A00:04 M UNSIGNED32 const no | 0x60040010 | 0x60040010 | 1",
    "1A01:00 O UNSIGNED8 const no | 4 | 4 | 1",
    "1A01:01 M UNSIGNED32 const no | 0x60460110 | 0x60460110 | 1",
    "1A01:02 M UNSIGNED32 const no | 0x60460210 | 0x60460210 | 1",
    "1A01:03 M UNSIGNED32 const no | 0x60460310 | 0x60460310 | 1",
    "1A01:04 M UNSIGNED32 const no | 0x60470010 | 0x60470010 | 1",
    "6001:00 M UNSIGNED32 ro opt | any | none | 0.001 1/min",
    "6003:00 M UNSIGNED32 rw opt | any | 0 | 0.001 1/min",
    "6005:00 M UNSIGNED16 rw opt | 0 to 10000 | 1 | 0.01 %",
    "600B:00 O UNSIGNED8 const no | 1 to 10 | none | 1",
    "600B:01 M INTEGER16 ro opt | -2732 to 32767 | none | 0.1 °C",
    "600C:00 O UNSIGNED8 const no | 2 to 11 | none | 1",
    "600C:01 M UNSIGNED16 rw opt | any | 0 | 1",
    "600C:02 M INTEGER16 rw opt | -2732 to 32767 | none | 0.1 °C",
    "600C:0B O INTEGER16 rw opt | -2732 to 32767 | none | 0.1 °C",
    "6045:00 O INTEGER16 ro opt | -2732 to 32767 | none | 0.1 °C",
    "6046:00 O UNSIGNED8 const no | 3 to 10 | none | 1",
    "6046:03 M UNSIGNED16 ro def | any | none | 0.1 bar",
    "6046:04 O UNSIGNED16 ro opt | any | none | 0.1 bar",
    "6047:00 O UNSIGNED16 ro def | any | none | 0.1 kg/h",
    NULL,
};

static void the_saw_follows_part_4(void)
{
    expect_rows("saw", parts_3_to_5);
    expect_rows("saw", saw);
    EXPECT_STRING(profile_entry(table("saw"), 0x6005, 0)->clause, "CiA 420-4, 6.6");
    EXPECT_STRING(profile_entry(table("saw"), 0x1801, 2)->clause, "CiA 420-4, 5.3");
    EXPECT(!fact_binds(profile_entry(table("saw"), 0x1A00, 3)->basis, FACT_PRESENCE));
}

static void the_corrugators_follow_part_3(void)
{
    static const char *const versions[] = {"corrugator", "corrugator-3.0"};
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        expect_rows(versions[i], parts_3_to_5);
        expect_rows(versions[i], drives);
        expect_rows(versions[i], corrugator_3);
        EXPECT_INT(profile_entry(table(versions[i]), 0x6003, 0)->initial_from, 0x6001);
    }
    expect_rows("corrugator", (const char *const[]){"1801:00 M UNSIGNED8 const no | 2 to 6 | none | 1", NULL});
    expect_rows("corrugator-3.0",
                (const char *const[]){"1801:00 M UNSIGNED8 const no | 2 to 5 | none | 1", "1800:06 forbidden", NULL});
    expect_rows("corrugator-1.0", drives);
    expect_rows("corrugator-1.0", corrugator_1);
    EXPECT_INT(profile_entry(table("corrugator-1.0"), 0x6003, 0)->initial_from, 0);
    EXPECT(!fact_binds(profile_entry(table("corrugator-1.0"), 0x6008, 0)->basis, FACT_RANGE));
}

static void the_coextruders_follow_part_5(void)
{
    static const char *const classes[] = {"coextruder-simple", "coextruder-advanced"};
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        expect_rows(classes[i], parts_3_to_5);
        expect_rows(classes[i], drives);
        expect_rows(classes[i], coextruder);
        EXPECT_INT(profile_object(table(classes[i]), 0x1A01)->required_with, 0x1801);
        EXPECT_INT(profile_object(table(classes[i]), 0x6046)->required_with, 0x1801);
        EXPECT_INT(profile_object(table(classes[i]), 0x6047)->required_with, 0x1801);
    }
    expect_rows(classes[0],
                (const char *const[]){"1600:00 M UNSIGNED8 const no | 2 | 2 | 1", "1600:03 absent",
                                      "6007:00 O UNSIGNED32 rw def | 1 to 4294967295 | 4294967295 | 1 ms", NULL});
    expect_rows(classes[1],
                (const char *const[]){"1600:00 M UNSIGNED8 const no | 3 | 3 | 1",
                                      "1600:03 M UNSIGNED32 const no | 0x60070020 | 0x60070020 | 1",
                                      "6007:00 M UNSIGNED32 rw def | 1 to 4294967295 | 4294967295 | 1 ms", NULL});
}

static void only_four_puller_objects_bind(void)
{
    const struct profile *puller = table("puller");
    struct label binding = {""};
    for (size_t i = 0; i < puller->object_count; i++) {
        const struct profile_object *object = &puller->objects[i];
        for (size_t j = 0; j < object->entry_count && !clause_is_cia301(object->clause); j++) {
            if (object->entries[j].basis.inferred != FACT_ALL) {
                label_append(&binding, "%04X ", object->index);
            }
        }
    }
    EXPECT_STRING(binding.text, "6002 6003 6006 6007 ");
}

static void words_have_their_bits(void)
{
    static const struct {
        const char *profile;
        enum word_kind kind;
        uint32_t reserved_inferred;
        const char *bits; /* from bit 0; "-" is reserved and "?" marks an inferred position */
    } words[] = {
        {"saw", WORD_CONFIGURATION, 0, "s ha sd - f1 f2 f3 ew cm gc"},
        {"saw", WORD_CONTROL, 0, "s w c m t si f1? f1? f2? f2? f3? f3? cm"},
        {"saw", WORD_STATUS, 0, "sr sc s mc f a f1? f1? f2? f2? f3? f3? e ls - sp"},
        {"corrugator", WORD_CONFIGURATION, 0, "s ha ps ta f1 f2 f3"},
        {"corrugator", WORD_CONTROL, 0, "d? d? - - mi mo e f1? f1? f2? f2? f3? f3?"},
        {"corrugator", WORD_STATUS, 0, "dr ds - f a i d e f1? f1? f2? f2? f3? f3? cp"},
        {"corrugator-3.0", WORD_STATUS, 0xC004, "dr? ds? - f? a? i? d? e? f1? f1? f2? f2? f3? f3?"},
        {"corrugator-1.0", WORD_CONFIGURATION, 0xFFFFFFC0, "s? t1? t2? t3? t4? t5?"},
        {"coextruder-simple", WORD_CONFIGURATION, 0xFFFFFF00, "ta? ts? mt? mp? o? f1? f2? f3?"},
        {"coextruder-simple", WORD_CONTROL, 0xE03C, "d? d? - - - - e? f1? f1? f2? f2? f3? f3?"},
        {"coextruder-advanced", WORD_STATUS, 0xC084, "dr? ds? - f? a? i? d? - f1? f1? f2? f2? f3? f3?"},
        {"puller", WORD_STATUS, 0, "dr ds  f a i d - f1? f1? f2? f2? f3? f3? rd "},
        {"puller", WORD_CONTROL, 0, ""},
    };
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        const struct profile_word *word = &table(words[i].profile)->words[words[i].kind];
        const uint32_t named = ~word->reserved & (uint32_t)((UINT64_C(1) << word->width) - 1);
        struct label bits = {""};
        for (unsigned n = 0; n < word->width && named >> n != 0; n++) {
            label_append(&bits, "%s%s%s", n > 0 ? " " : "", (named >> n & 1) ? word->bits[n].symbol : "-",
                         (word->inferred >> n & 1) ? "?" : "");
        }
        EXPECT_STRING(bits.text, words[i].bits);
        EXPECT_INT(word->reserved_inferred, words[i].reserved_inferred);
    }
}

const struct test_case test_cases[] = {
    TEST(the_saw_follows_part_4),        TEST(the_corrugators_follow_part_3), TEST(the_coextruders_follow_part_5),
    TEST(only_four_puller_objects_bind), TEST(words_have_their_bits),         {0},
};
