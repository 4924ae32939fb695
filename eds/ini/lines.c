/* Lines to sections and keys. */
#include "eds/ini/reader.h"

#include <string.h>

enum {
    LONGEST_LINE = 255, /* characters, by CiA 306 */
};

#define NO_BREAK_SPACE "\xC2\xA0"

static bool is_blank(char character)
{
    return character == ' ' || character == '\t' || character == '\f' || character == '\r';
}

/* Text pasted from a document brings no-break spaces with it. */
static const char *skip_blanks(const char *at)
{
    while (is_blank(*at) || strncmp(at, NO_BREAK_SPACE, 2) == 0) {
        at += is_blank(*at) ? 1 : 2;
    }
    return at;
}

static const char *trimmed(struct eds_file *file, const char *start, const char *end)
{
    start = skip_blanks(start);
    while (end > start && (is_blank(end[-1]) || (end - start >= 2 && strncmp(end - 2, NO_BREAK_SPACE, 2) == 0))) {
        end -= is_blank(end[-1]) ? 1 : 2;
    }
    if (end <= start) {
        return "";
    }
    return *end == '\0' ? start : arena_copy(&file->arena, start, (size_t)(end - start));
}

static bool is_comment(const char *text)
{
    return text[0] == ';' || text[0] == '#' || strncmp(text, "//", 2) == 0;
}

static void parse_section(struct ini *ini, const char *text, uint32_t line)
{
    struct eds_file *file = ini->file;
    const char *end = strchrnul(text, ']');
    ini->sections = array_grow(ini->sections, ini->section_count, &ini->section_capacity, sizeof *ini->sections);
    struct section *section = &ini->sections[ini->section_count++];
    *section = (struct section){.name = trimmed(file, text + 1, end), .line = line, .first_key = ini->key_count};
    ini_classify_section(file, section);
    const struct eds_place place = ini_section_place(section);
    const char *rest = *end == ']' ? skip_blanks(end + 1) : end;
    if (*end != ']') {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_FAIL, place, "the section name has no closing ']'");
    } else if (strlen(section->name) != (size_t)(end - text - 1)) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_FAIL, place,
                  "there are spaces inside the brackets, so other tools do not find [%.60s]", section->name);
    } else if (is_comment(rest)) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_WARN_ONCE, place,
                  "a comment follows the section name; put the comment on its own line");
    } else if (*rest != '\0') {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_FAIL, place, QUOTED " follows the section name", rest);
    }
}

static void parse_key(struct ini *ini, const char *text, uint32_t line)
{
    struct eds_file *file = ini->file;
    const char *equals = strchr(text, '=');
    if (ini->section_count == 0) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_WARN_ONCE, at_line(line),
                  "the text before the first section was ignored; a comment must start with ';'");
        return;
    }
    struct section *section = &ini->sections[ini->section_count - 1];
    if (equals == NULL || equals == text) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_FAIL, moved_to(ini_section_place(section), line),
                  QUOTED " is neither a [section], a key=value nor a ;comment", text);
        return;
    }
    const char *name = trimmed(file, text, equals);
    const char *value = trimmed(file, equals + 1, strchr(equals, '\0'));
    if (strlen(name) != (size_t)(equals - text)) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_WARN_ONCE, at_line(line),
                  "there is a space before '='; other tools may read it as part of the key");
    }
    ini->keys = array_grow(ini->keys, ini->key_count, &ini->key_capacity, sizeof *ini->keys);
    ini->keys[ini->key_count++].field = (struct field){name, value[0] != '\0' ? value : NULL, line};
    section->key_count++;
}

/* Blanks at the end do not count, as values are trimmed. */
static void check_length(struct eds_file *file, const char *text, uint32_t line)
{
    const size_t size = strlen(text);
    if (size <= LONGEST_LINE) {
        return;
    }
    const size_t characters = utf8_count(trimmed(file, text, text + size));
    if (characters > LONGEST_LINE) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_FAIL, at_line(line),
                  "the line has %zu characters, but the maximum is %d", characters, LONGEST_LINE);
    }
}

static void parse_line(struct ini *ini, const char *whole, uint32_t line)
{
    struct eds_file *file = ini->file;
    const char *text = skip_blanks(whole);
    if (*text == '\0') {
        return;
    }
    if (is_comment(text)) {
        if (whole[0] != ';') {
            file_note(file, EDS_RULE_SYNTAX, SEVERITY_WARN_ONCE, at_line(line),
                      "other tools recognise a comment only by a ';' in the first column");
        }
        return;
    }
    if (text != whole) {
        file_note(file, EDS_RULE_SYNTAX, SEVERITY_WARN_ONCE, at_line(line),
                  "the line is indented; other tools expect sections and keys in the first column");
    }
    check_length(file, text, line);
    if (*text == '[') {
        parse_section(ini, text, line);
    } else {
        parse_key(ini, text, line);
    }
}

void ini_parse_lines(struct ini *ini)
{
    struct eds_file *file = ini->file;
    file_apply(file, EDS_RULE_SYNTAX);
    for (uint32_t line = 1; line <= file->line_count; line++) {
        const char *text = eds_line(file, line);
        if (strlen(text) > EDS_MAX_LINE_BYTES) {
            file_refuse(file, line, "the line is longer than the limit of %d KiB", EDS_MAX_LINE_BYTES / 1024);
            return;
        }
        parse_line(ini, text, line);
    }
}
