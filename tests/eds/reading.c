#include "tests/eds/reading.h"

#include <string.h>

struct eds_file *accepted(const char *text)
{
    struct error error = {""};
    struct eds_file *file = eds_read_memory("input", text, strlen(text), &error);
    EXPECT_STRING(error.message, "");
    REQUIRE(file != NULL);
    return file;
}

const char *refusal(const void *bytes, size_t size)
{
    struct error error = {""};
    eds_free(eds_read_memory("input", bytes, size, &error));
    return arena_string(test_arena(), error.message);
}

static const char *kept(struct text *text)
{
    const char *copy = arena_string(test_arena(), text_string(text));
    text_free(text);
    return copy;
}

static void append_entry(struct text *text, const struct entry *entry)
{
    const struct value *const values[] = {&entry->initial, &entry->configured, &entry->low, &entry->high};
    text_format(text, "%04X:%02X %s|%s|%s|%d", entry->index, entry->sub, entry->name, datatype_label(entry->type).text,
                access_name(entry->access), entry->mappable);
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        text_append(text, values[i]->kind == VALUE_INVALID ? "|?" : "|");
        eds_append_value(text, values[i], entry->type, 0);
    }
    text_format(text, "|%u", entry->flags);
}

const char *entry_text(const struct dictionary *dictionary, uint16_t index, uint8_t sub)
{
    const struct entry *entry = dictionary_entry(dictionary, index, sub);
    struct text text = {0};
    if (entry == NULL) {
        return "absent";
    }
    append_entry(&text, entry);
    return kept(&text);
}

const char *dictionary_text(const struct dictionary *dictionary)
{
    struct text text = {0};
    FOR_EACH_OBJECT (object, dictionary) {
        text_format(&text, "%04X %s %s\n", object->index, object_code_name(object->code), object->name);
        for (size_t i = 0; i < object->entry_count; i++) {
            append_entry(&text, object->entries[i]);
            text_append(&text, "\n");
        }
    }
    return kept(&text);
}

const char *findings_of(const struct eds_file *file, enum eds_rule rule)
{
    struct text text = {0};
    for (size_t i = 0; eds_finding_at(file, i) != NULL; i++) {
        const struct eds_finding *finding = eds_finding_at(file, i);
        if (finding->rule == rule) {
            text_format(&text, "%s %u: %s\n", finding->is_mandatory ? "fail" : "warn", finding->place.line,
                        finding->message);
        }
    }
    return kept(&text);
}
