#include "eds/encoding.h"
#include "eds/ini/reader.h"
#include "eds/xml/reader.h"
#include "support/file.h"

#include <stdlib.h>
#include <string.h>

/* A CR ends a line by itself only in a file without any LF, so that line numbers are those of an editor. */
static void mend_line_ends(struct text *content)
{
    if (strchr(content->data, '\n') == NULL) {
        for (char *at = strchr(content->data, '\r'); at != NULL; at = strchr(at, '\r')) {
            *at = '\n';
        }
    }
}

static bool split_lines(struct eds_file *file)
{
    char *const first = file->content.data;
    char *const last = first + file->content.length;
    size_t capacity = 0;
    for (char *start = first; start < last;) {
        if (file->line_count == EDS_MAX_LINES) {
            return file_refuse(file, 0, "the file has more than the limit of %d lines", EDS_MAX_LINES);
        }
        file->line_starts = array_grow(file->line_starts, file->line_count, &capacity, sizeof *file->line_starts);
        file->line_starts[file->line_count++] = (uint32_t)(start - first);
        char *end = strchrnul(start, '\n');
        *end = '\0';
        for (char *before = end; before > start && before[-1] == '\r'; before--) {
            before[-1] = '\0';
        }
        start = end + 1;
    }
    return true;
}

static void read_content(struct eds_file *file, const char *bytes, size_t size)
{
    if (size > EDS_MAX_BYTES) {
        file_refuse(file, 0, "the file is larger than the limit of %d KiB; check that it is the right file",
                    EDS_MAX_BYTES / 1024);
        return;
    }
    if (!decode_content(file, bytes, size)) {
        return;
    }
    mend_line_ends(&file->content);
    if (file->content.data[strspn(file->content.data, " \t\r\n")] == '\0') {
        file_refuse(file, 0, "the file is empty; check that it is the right file, and that it was saved");
    } else if (file_is_xml(file)) {
        xml_read(file);
        split_lines(file);
    } else if (split_lines(file)) {
        ini_read(file);
    }
}

struct eds_file *eds_read_memory(const char *name, const void *bytes, size_t size, struct error *error)
{
    struct eds_file *file = allocate(1, sizeof *file);
    file->facts = (struct eds_facts){.name = arena_string(&file->arena, name), .size = size};
    file->dictionary = dictionary_create();
    read_content(file, size > 0 ? bytes : "", size);
    if (file->refused) {
        *error = file->refusal;
        eds_free(file);
        return NULL;
    }
    return file;
}

struct eds_file *eds_read(const char *path, struct error *error)
{
    struct text bytes = {0};
    struct eds_file *file =
        file_read(path, EDS_MAX_BYTES, &bytes, error) ? eds_read_memory(path, bytes.data, bytes.length, error) : NULL;
    text_free(&bytes);
    return file;
}

void eds_free(struct eds_file *file)
{
    if (file != NULL) {
        dictionary_free(file->dictionary);
        text_free(&file->content);
        free(file->line_starts);
        for (size_t i = 0; i < file->finding_count; i++) {
            free(file->findings[i].folded);
        }
        free(file->findings);
        arena_free(&file->arena);
        free(file);
    }
}

const struct dictionary *eds_dictionary(const struct eds_file *file)
{
    return file->dictionary;
}

const struct eds_facts *eds_facts(const struct eds_file *file)
{
    return &file->facts;
}

const char *eds_format_name(enum eds_format format)
{
    static const char *const names[] = {"EDS", "DCF", "XDD", "XDC"};
    return names[format];
}

const char *eds_line(const struct eds_file *file, uint32_t line)
{
    return line >= 1 && line <= file->line_count ? file->content.data + file->line_starts[line - 1] : NULL;
}

uint32_t eds_list_line(const struct eds_file *file, uint16_t index)
{
    return file->list_lines[list_of_index(index)];
}

const struct eds_finding *eds_finding_at(const struct eds_file *file, size_t position)
{
    return position < file->finding_count ? &file->findings[position] : NULL;
}

bool eds_rule_applied(const struct eds_file *file, enum eds_rule rule)
{
    return file->rules[rule].applied;
}
