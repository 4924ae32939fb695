/* Files as people save them, and files that are something else. */
#include "tests/eds/reading.h"

#include <string.h>

static struct eds_file *filtered(const char *filter)
{
    struct error error;
    REQUIRE(shell("{ %s; } <\"$SOURCE_DIR/examples/saw.eds\" >saved.eds", filter).status == 0);
    struct eds_file *file = eds_read("saved.eds", &error);
    REQUIRE(file != NULL);
    return file;
}

static void a_habit_changes_nothing_and_warns_once_at_most(void)
{
    static const char *const habits[] = {
        "sed 's/$/\\r/'",
        "tr '\\n' '\\r'",
        "printf '\\xEF\\xBB\\xBF'; cat",
        "printf '\\xFF\\xFE'; iconv -t UTF-16LE",
        "printf '\\xFE\\xFF'; iconv -t UTF-16BE",
        "iconv -t UTF-16LE",
        "sed 's/^\\[.*/\\U&/; s/^[^=]*=/\\U&/; s/^ACCESSTYPE=.*/\\U&/'",
        "sed 's/^\\[.*/\\L&/; s/^[^=]*=/\\L&/; s/\\$NODEID/$NodeId/'",
        "sed 's/sub\\([0-9]\\)/Sub\\1/'",
        "sed 's/=/ = /'",
        "sed 's/$/ \\t/'",
        "sed 's/^/  /'",
        "sed 's/^$/; a comment, [1000] x=1/'",
        "sed 's/^$/# a comment/'",
        "sed 's/^DataType=.*/& ; why/'",
        "sed 's/^DataType=0x0007/&\\nLowLimit=\\nHighLimit=/'",
        "head -c -1",
        "cat; printf '\\x1A'",
    };
    struct eds_file *clean = filtered("cat");
    EXPECT(eds_finding_at(clean, 0) == NULL);
    for (size_t i = 0; i < COUNT_OF(habits); i++) {
        struct eds_file *file = filtered(habits[i]);
        const struct eds_finding *first = eds_finding_at(file, 0);
        EXPECT_THAT(strcmp(dictionary_text(eds_dictionary(file)), dictionary_text(eds_dictionary(clean))) == 0,
                    "the same dictionary after %s", habits[i]);
        EXPECT_THAT(eds_finding_at(file, 1) == NULL && (first == NULL || !first->is_mandatory),
                    "one warning at most after %s", habits[i]);
        EXPECT_THAT(eds_line(file, 100) != NULL, "lines are counted after %s", habits[i]);
        eds_free(file);
    }
    eds_free(clean);
}

static void names_outside_ascii_become_utf8(void)
{
    static const char *const names[][2] = {
        {"Sp\xFClung", "Spülung"},
        {"\x80 \x84x\x93", "€ „x“"},
        {"Spülung", "Spülung"},
        {"Größe \xB5m", "Größe µm"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct eds_file *file = accepted(label_format("[2000]\nParameterName=%s\n", names[i][0]).text);
        EXPECT_STRING(dictionary_object(eds_dictionary(file), 0x2000)->name, names[i][1]);
        EXPECT_CONTAINS(findings_of(file, EDS_RULE_ENCODING), "warn 2: the line contains characters outside ASCII");
        eds_free(file);
    }
}

static void a_guessed_code_page_is_never_silent(void)
{
    write_file("old.eds", "[2000]\nParameterName=Sp\xFClung\n");
    EXPECT_CONTAINS(shell("cia420 dictionary old.eds").err, "old.eds is not UTF-8 and was read as Windows-1252");
}

static void another_kind_of_file_is_named(void)
{
    static const char *const files[][2] = {
        {"$ an adapter\n[File]\n  DescText = \"Adapter\";\n[Device]\n  VendCode = 1;\n", "EtherNet/IP"},
        {"\177ELF\2\1\1", "a binary file (a program)"},
        {"PK\3\4", "ZIP"},
        {"\1\2\3\4\5\6\7\1\2", "a binary file"},
        {"<?xml version=\"1.0\"?><Drive><Object index=\"1000\"/></Drive>", "XML of another format"},
        {"<ISO15745ProfileContainer><ObjectList/></ISO15745ProfileContainer>", "of another format"},
        {"(0.1) can0 080#\n", "not a CANopen device description"},
        {" \n", "the file is empty"},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        write_file("other.eds", files[i][0]);
        const struct outcome outcome = shell("cia420 check other.eds");
        EXPECT_INT(outcome.status, 2);
        EXPECT_CONTAINS(outcome.err, "other.eds: ");
        EXPECT_CONTAINS(outcome.err, files[i][1]);
    }
}

const struct test_case test_cases[] = {
    TEST(a_habit_changes_nothing_and_warns_once_at_most),
    TEST(names_outside_ascii_become_utf8),
    TEST(a_guessed_code_page_is_never_silent),
    TEST(another_kind_of_file_is_named),
    {0},
};
